//! The checklists signed here, in words and as a table.

use holdmark_formats::csv;
use serde::Serialize;
use ts_rs::TS;

use crate::time::shown;
use crate::{ChecklistInfo, ChecklistStatus, ListedChecklist};

/// What all CAs in this data folder have signed.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct ChecklistList {
    /// Newest first, those that have ended among them.
    pub checklists: Vec<ChecklistInfo>,
}

/// The same, each with its label and with what a recipient would make of it.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct Register {
    /// Newest first, those that have ended among them.
    pub checklists: Vec<ListedChecklist>,
}

const COLUMNS: [&str; 8] = ["Serial", "Status", "CA", "Signed", "Expires", "Resources", "Entries", "First names"];

impl ChecklistList {
    /// Safe to open in a spreadsheet: no cell is run as a formula.
    pub fn as_csv(&self) -> String {
        csv::table(COLUMNS, self.checklists.iter().map(ChecklistInfo::cells))
    }
}

impl Register {
    /// As [`ChecklistList::as_csv`], with two more columns.
    pub fn as_csv(&self) -> String {
        fn longer<T>([a, b, c, d, e, f, g, h]: [T; 8], label: T, end: T) -> [T; 10] {
            [a, b, c, d, e, f, g, h, label, end]
        }
        let row = |one: &ListedChecklist| {
            longer(one.checklist.cells(), one.label.clone().unwrap_or_default(), one.ends_at.to_string())
        };
        csv::table(longer(COLUMNS, "Label", "Ends"), self.checklists.iter().map(row))
    }
}

impl ChecklistInfo {
    fn cells(&self) -> [String; 8] {
        [
            self.serial.clone(),
            self.status.name().into(),
            self.ca.clone(),
            self.signed_at.to_string(),
            self.expires_at.to_string(),
            self.resources.to_string(),
            self.entries.to_string(),
            self.names.join(" "),
        ]
    }

    /// Internal: its first names, for one that has no label.
    #[doc(hidden)]
    pub fn contents(&self) -> String {
        let shown = &self.names[..self.names.len().min(3)];
        match (shown.len(), self.entries) {
            (0, 1) => "1 entry without a name".into(),
            (0, entries) => format!("{entries} entries without names"),
            (named, entries) if named == entries => shown.join(", "),
            (named, entries) => format!("{} and {} more", shown.join(", "), entries - named),
        }
    }

    /// Internal: what revoking it would do or, once that is done or needless, how it stands.
    #[doc(hidden)]
    pub fn revocation_summary(&self) -> String {
        match self.status {
            ChecklistStatus::RevocationPending if self.revoked_at.is_some() => {
                "The revocation is pending: the checklist still verifies until a sync publishes it.".into()
            }
            ChecklistStatus::Active | ChecklistStatus::ResourcesLost | ChecklistStatus::RevocationPending => format!(
                "Revoking makes this checklist for {} invalid for everyone who has it. It cannot be undone.",
                self.resources.summary()
            ),
            ChecklistStatus::Revoked => "The checklist is revoked.".into(),
            ChecklistStatus::Expired => format!(
                "By this computer's clock the checklist expired on {}. Revoking it makes sure, in case that is wrong.",
                shown(self.expires_at)
            ),
            ChecklistStatus::Ended => "The checklist has ended with the key that signed it.".into(),
        }
    }
}
