//! Enrolment as a list of steps. Which are done follows from the state, so it can be left and resumed anywhere.

use serde::Serialize;
use ts_rs::TS;

use crate::model::{Ca, CaKind};

/// In the order suggested. The first two can be done either way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    /// Hand over the publisher request, and accept the repository response.
    Repository,
    /// Hand over the child request, and accept the parent response.
    Parent,
    /// A sync gets the certificate and publishes.
    Publish,
    /// Undone again by every new key. It alone is never a problem while undone.
    Backup,
}

/// One step of enrolment, with its wording for both the window and the command line.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Step {
    /// Tells a front end which controls to show.
    pub kind: StepKind,
    /// A short imperative, with no full stop.
    pub title: String,
    /// Follows from the state, so it is right whichever front end did it.
    pub done: bool,
    /// What to do, in the window's terms.
    pub detail: String,
    /// The same on the command line.
    pub commands: Vec<String>,
}

impl Ca {
    pub(super) fn steps(&self) -> Vec<Step> {
        if self.kind != CaKind::Delegated || self.retired.is_some() || self.stopped().is_some() {
            return Vec::new();
        }
        let step = |kind, done, title: &str, detail: &str, commands: &[&str]| Step {
            kind,
            title: title.into(),
            done,
            detail: detail.into(),
            commands: commands
                .iter()
                .map(|command| format!("holdmark ca {}", command.replace("{}", &self.name)))
                .collect(),
        };
        vec![
            step(
                StepKind::Repository,
                !self.repositories.is_empty(),
                "Choose where to publish",
                "Give the publisher request to your registry's publication service, and bring back its response.",
                &["publisher-request {} > publisher-request.xml", "set-repository {} repository-response.xml"],
            ),
            step(
                StepKind::Parent,
                !self.parents.is_empty(),
                "Enrol with your registry",
                "Give the child request to your registry, and bring back its response.",
                &["child-request {} > child-request.xml", "add-parent {} parent-response.xml"],
            ),
            step(
                StepKind::Publish,
                self.keys().any(|key| key.published_until.is_some()),
                "Get the certificate and publish",
                "A sync asks the registry for your certificate and publishes under it.",
                &["sync {}"],
            ),
            step(
                StepKind::Backup,
                !self.needs_backup(),
                "Make a backup",
                "Keep it away from this computer. It is the only other copy of the keys.",
                &["backup {} FILE"],
            ),
        ]
    }
}
