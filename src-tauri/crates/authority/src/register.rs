//! The checklists signed here, in words and as a table.

use holdmark_formats::csv;
use holdmark_objects::{Problem, Result};
use serde::Serialize;
use ts_rs::TS;

use crate::time::shown;
use crate::{CaEntry, ChecklistInfo, ChecklistStatus, ListedChecklist, Session};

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
    /// As [`ChecklistList::as_csv`], with more columns.
    pub fn as_csv(&self) -> String {
        fn longer<T>([a, b, c, d, e, f, g, h]: [T; 8], [i, j, k, l, m]: [T; 5]) -> [T; 13] {
            [a, b, c, d, e, f, g, h, i, j, k, l, m]
        }
        let row = |one @ ListedChecklist { letter, .. }: &ListedChecklist| {
            let [label, to, reference] =
                [&one.label, &letter.authorised, &letter.reference].map(|it| it.clone().unwrap_or_default());
            longer(one.checklist.cells(), [label, one.ends_at.to_string(), to, letter.origins.join(" "), reference])
        };
        csv::table(
            longer(COLUMNS, ["Label", "Ends", "Authorised", "Origins", "Reference"]),
            self.checklists.iter().map(row),
        )
    }
}

/// Internal: all that the stored state says of the holder's network, read once.
#[derive(Default)]
pub struct Holdings {
    /// By name.
    pub cas: Vec<CaEntry>,
    /// The newest first.
    pub checklists: Vec<ListedChecklist>,
    /// Why `checklists` may not be all.
    pub damage: Option<Problem>,
}

impl Session<'_> {
    /// Internal: it unlocks no key and asks no server.
    #[doc(hidden)]
    pub fn holdings(&self) -> Result<Holdings> {
        let cas = self.store.each_ca()?;
        let (entries, listed) = (self.entries_of(&cas)?, self.listed_among(cas));
        let damage = listed.as_ref().err().cloned().or_else(|| self.check_letters().err());
        Ok(Holdings { cas: entries, checklists: listed.unwrap_or_default(), damage })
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
