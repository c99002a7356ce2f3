//! The checklists signed here, in words and as a table.

use holdmark_formats::csv;
use serde::Serialize;
use ts_rs::TS;

use crate::time::shown;
use crate::{ChecklistInfo, ChecklistStatus};

/// What all CAs in this data folder have signed.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct ChecklistList {
    /// Newest first, those that have ended among them.
    pub checklists: Vec<ChecklistInfo>,
}

impl ChecklistList {
    /// Safe to open in a spreadsheet: no cell is run as a formula.
    pub fn as_csv(&self) -> String {
        let row = |item: &ChecklistInfo| {
            let (signed, expires) = (item.signed_at.to_string(), item.expires_at.to_string());
            [
                item.serial.clone(),
                item.status.name().into(),
                item.ca.clone(),
                signed,
                expires,
                item.resources.to_string(),
                item.entries.to_string(),
                item.names.join(" "),
            ]
        };
        csv::table(
            ["Serial", "Status", "CA", "Signed", "Expires", "Resources", "Entries", "First names"],
            self.checklists.iter().map(row),
        )
    }
}

impl ChecklistInfo {
    /// Internal: what revoking it would do or, once that is done or needless, how it stands.
    #[doc(hidden)]
    pub fn revocation_summary(&self) -> String {
        match self.status {
            ChecklistStatus::Active | ChecklistStatus::ResourcesLost => format!(
                "Revoking makes this checklist for {} invalid for everyone who has it. It cannot be undone.",
                self.resources.summary()
            ),
            ChecklistStatus::Revoked => "The checklist is revoked.".into(),
            ChecklistStatus::RevocationPending => {
                "The revocation is pending: the checklist still verifies until a sync publishes it.".into()
            }
            ChecklistStatus::Expired => format!(
                "By this computer's clock the checklist expired on {}. Revoking it makes sure, in case that is wrong.",
                shown(self.expires_at)
            ),
            ChecklistStatus::Ended => "The checklist has ended with the key that signed it.".into(),
        }
    }
}
