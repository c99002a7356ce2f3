//! Removes a CA from this computer. No server is told, and nothing that it signed ends.

use holdmark_objects::{Action, Fault, KeyId, Result};
use serde::Serialize;
use ts_rs::TS;

use crate::model::{Ca, Record};
use crate::store::DAMAGED;
use crate::time::shown;
use crate::{ChecklistInfo, ChecklistStatus, Session};

pub(crate) const ONLY_COPY: Fault =
    Fault::refused("ca.only-copy", "Run `holdmark ca backup` first, or add --force to lose that.")
        .action(Action::BackUp);

/// What forgetting a CA does, and what it may cost.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Forgetting {
    /// As it was stored.
    pub name: String,
    /// Whole sentences.
    pub effect: String,
    /// What would be lost for good, and so needs `force`.
    pub risk: Option<String>,
    /// Changes of ROAs and ASPAs that were decided since the last backup, and never published.
    pub unpublished_routes: Vec<String>,
    /// Revoked here and never published. They stay valid unless they are revoked where the CA runs.
    pub unpublished_revocations: Vec<ChecklistInfo>,
}

impl Session<'_> {
    /// Deletes its keys, state and history. The records of its checklists stay. A dry run never needs `force`.
    pub fn forget(&self, name: &str, force: bool, dry_run: bool) -> Result<Forgetting> {
        let _lock = self.lock(name)?;
        let (forgetting, ca) = match self.load(name) {
            Ok(ca) => (self.forgetting(&ca)?, Some(ca)),
            Err(problem) if problem.is(DAMAGED) => {
                let risk = Some("It is damaged, so it is not known whether a backup has its keys.".into());
                (
                    Forgetting {
                        name: name.into(),
                        effect: EFFECT.into(),
                        risk,
                        unpublished_routes: Vec::new(),
                        unpublished_revocations: Vec::new(),
                    },
                    None,
                )
            }
            Err(problem) => return Err(problem),
        };
        if dry_run {
            return Ok(forgetting);
        }
        forgetting.risk.as_ref().filter(|_| !force).map_or(Ok(()), |risk| Err(ONLY_COPY.because(risk)))?;
        let keys: Vec<KeyId> = self.keys_of(name)?;
        let lives_on = |record: &Record| match &ca {
            Some(ca) => ca.key(record.key).is_some_and(|key| {
                !key.custody.ended && !key.revocation(record.serial).is_some_and(|entry| entry.published)
            }),
            None => keys.contains(&record.key),
        };
        self.host.progress("Removing the CA", 0, 0)?;
        self.store.delete(name, |record| record.elsewhere |= lives_on(record)).map(|()| forgetting)
    }

    fn forgetting(&self, ca: &Ca) -> Result<Forgetting> {
        let (status, is_stopped) = (self.status_of(ca)?, ca.is_stopped_whole());
        let is_decided_since = ca.backup.as_ref().and_then(|backup| backup.decisions) != Some(self.decisions(ca)?);
        let routes =
            if is_decided_since && ca.retired.is_none() { ca.unpublished_routes(self.now()) } else { Vec::new() };
        let risk = if is_stopped || ca.is_finished() {
            None
        } else if !ca.key_ids().into_iter().all(|id| ca.is_in_backup(id)) {
            Some("No backup has this CA's present keys, so they would be lost for good.".into())
        } else {
            let lacks = self.backup_lacks(ca)?.join(", ");
            (status.pending && is_decided_since || !routes.is_empty())
                .then(|| "Changes that are in no backup are not published yet.".into())
                .or_else(|| (!lacks.is_empty()).then(|| format!("The last backup lacks {lacks}.")))
        };
        let is_last_known = !ca.is_overtaken() && !ca.repositories.is_empty();
        let runs_out = status.deadline.filter(|_| is_last_known).map(|deadline| {
            format!(" Unless it runs on another computer, what it has published runs out on {}.", shown(deadline))
        });
        let mut checklists = self.checklists_of(ca)?;
        checklists.retain(|checklist| {
            checklist.status == ChecklistStatus::RevocationPending && checklist.revoked_at.is_some()
        });
        let doubt =
            ca.doubt.map(|doubt| format!(" This finding goes with it: {}", doubt.problem())).unwrap_or_default();
        let effect = format!("{EFFECT}{}{doubt}", runs_out.unwrap_or_default());
        Ok(Forgetting {
            name: ca.name.clone(),
            effect,
            risk,
            unpublished_routes: routes,
            unpublished_revocations: checklists,
        })
    }
}

const EFFECT: &str = "The CA's keys and history are deleted from this computer. No server is told, and nothing ends.";

impl Ca {
    /// Whether this copy publishes nothing at all.
    fn is_stopped_whole(&self) -> bool {
        let has_lost_all = self.keys().next().is_some() && self.keys().all(|key| key.custody.ended);
        self.stopped().is_some() || has_lost_all
    }
}
