//! What a copy says once it has published without knowing what was published before.

use holdmark_objects::{Action, Fault, Problem};

use super::Run;
use crate::model::Doubt;
use crate::time::shown;

pub(crate) const UNLEARNT: Fault = Fault::refused(
    "restore.nothing-published",
    "Check the routes, and revoke again what you revoked since. Then clear this with `holdmark ca sync --take-over`.",
)
.action(Action::Acknowledge);
pub(crate) const REFILLED: Fault = Fault::refused(
    "repository.emptied",
    "If another copy has run, check the routes and revoke again what it revoked. \
     Then clear this with `holdmark ca sync --take-over`.",
)
.action(Action::Acknowledge);

impl Doubt {
    pub(crate) fn problem(self) -> Problem {
        match self {
            Self::Unlearnt(at) => UNLEARNT.because(format!(
                "On {} the CA's last manifest was not found, so later changes could not be learnt. \
                 Checklists that another copy revoked may be valid again, and routes that it removed may be back.",
                shown(at)
            )),
            Self::Refilled(at) => REFILLED.because(format!(
                "On {} the repository had no manifest of this CA, so this copy published its own. \
                 If a backup was restored elsewhere, checklists that were revoked there may be valid again.",
                shown(at)
            )),
        }
    }
}

impl Run<'_> {
    /// It stays until the user takes over. As an event, routine trouble cannot push it out of the history.
    pub(super) fn raise(&mut self, doubt: Doubt) {
        self.ca.doubt = Some(doubt);
        self.ca.note(self.session.now(), doubt.problem().message);
    }
}
