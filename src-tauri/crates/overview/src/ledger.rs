//! `status.json`: the findings that have been acknowledged, and those that a notification has told of.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::Path;

use holdmark_objects::{Action, Fault, Result, Timestamp};
use holdmark_system::files::{self, Existing, Output};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const FILE: &str = "status.json";
const VERSION: u64 = 1;

const DAMAGED: Fault =
    Fault::local("status.unreadable", "Put back a copy of the file, or delete it and acknowledge the findings again.");
const NEWER: Fault = Fault::local("status.newer", "Upgrade Holdmark.");
pub(crate) const UNKNOWN: Fault =
    Fault::refused("status.unknown-finding", "`holdmark status` shows the findings as they are now.")
        .action(Action::SeeOverview);

/// Who put a finding to rest, and why.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Acknowledgement {
    /// The user's name. Nothing checks it.
    pub by: String,
    /// By this computer's clock.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// Foreign text.
    pub note: Option<String>,
}

/// Both are by the finding's id.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    version: u64,
    pub(crate) acknowledged: BTreeMap<String, Acknowledgement>,
    pub(crate) told: BTreeSet<String>,
}

impl Ledger {
    /// The default, where nothing is stored.
    pub fn read(home: &Path) -> Result<Self> {
        let path = home.join(FILE);
        let damaged = |cause: String| DAMAGED.because(format!("{} cannot be read: {cause}.", path.display()));
        let document: serde_json::Value = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            read => serde_json::from_slice(&read.map_err(|error| damaged(files::cause(&error)))?)
                .map_err(|error| damaged(error.to_string()))?,
        };
        NEWER
            .unless(document["version"].as_u64() <= Some(VERSION), "A newer Holdmark has stored its findings here.")?;
        serde_json::from_value(document).map_err(|error| damaged(error.to_string()))
    }

    /// Whether the finding with this id has been acknowledged.
    pub fn has(&self, id: &str) -> bool {
        self.acknowledged.contains_key(id)
    }

    /// Reads, changes and writes it, while no other process does.
    pub(crate) fn change(home: &Path, change: impl FnOnce(&mut Self)) -> Result<()> {
        let (path, lock) = (files::make_home(home)?.join(FILE), home.join("status.lock"));
        let held = File::options().create(true).append(true).read(true).open(&lock);
        let _held =
            held.and_then(|file| file.lock().map(|()| file)).map_err(|error| files::unwritable(&lock, &error))?;
        let mut ledger = Self { version: VERSION, ..Self::read(home)? };
        change(&mut ledger);
        let json = serde_json::to_vec_pretty(&ledger).map_err(|error| files::unwritable(&path, &error.into()))?;
        Output::create_private(&path, Existing::Replace)?.write(&json)
    }
}

#[test]
fn version_1_opens_and_a_newer_one_is_left_alone() {
    let old = Ledger::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/status-1")).unwrap();
    assert_eq!(old.acknowledged.values().map(|it| it.note.as_deref()).collect::<Vec<_>>(), [Some("Sold in May")]);

    let (home, newer) = (tempfile::tempdir().unwrap(), r#"{"version":2}"#);
    fs::write(home.path().join(FILE), newer).unwrap();
    assert!(Ledger::change(home.path(), |_| {}).unwrap_err().is(NEWER));
    assert_eq!(fs::read_to_string(home.path().join(FILE)).unwrap(), newer);
}
