//! What is kept about the schedule in the data folder: what it was turned on with, and how its last run went.
//!
//! A schedule from version 0.1.0 has neither file, and runs `ca sync --routine` itself.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_system::files::{self, Existing, Output};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const UNREADABLE: Fault = Fault::local("schedule.unreadable", "Turn the schedule on again.");
const NEWER: Fault = Fault::refused("schedule.newer", "Upgrade Holdmark, or turn the schedule off and on again.");

/// Written when the schedule is turned on.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub since: Timestamp,
    /// Kept when the schedule is turned on again from where the variable is not set, as it seldom is in the app.
    pub passphrase_file: Option<String>,
    /// Those that the scheduler's own definition cannot carry, or must not: a proxy's password.
    pub variables: BTreeMap<String, String>,
}

/// Written as each scheduled run starts. It is a file of its own because another process writes it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Runs {
    /// `None` until the first has ended.
    pub last: Option<Run>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    /// Of its sync.
    pub ended: Timestamp,
    /// Of the last run that was not skipped.
    pub failures: Vec<Failure>,
    /// Set until the checks of reviews and announcements, which follow the sync, have ended.
    #[serde(default)]
    pub is_checking: bool,
    /// Why the last of those checks to have ended failed.
    pub check_failure: Option<Failure>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub at: Timestamp,
    /// `None` if the run failed for all of them.
    pub ca: Option<String>,
    pub problem: Problem,
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    version: u64,
    #[serde(flatten)]
    content: &'a T,
}

/// A JSON file for its owner alone.
pub(crate) trait Record: Serialize + DeserializeOwned {
    const FILE: &str;
    const VERSION: u64;

    fn read(home: &Path) -> Result<Option<Self>> {
        let path = home.join(Self::FILE);
        // A parser's message may quote the file, and so a password.
        let damaged = |_| UNREADABLE.because(format!("{} is damaged.", path.display()));
        let document: serde_json::Value = match std::fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(damaged)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                return Err(UNREADABLE.because(format!(
                    "{} cannot be read: {}.",
                    path.display(),
                    files::cause(&error)
                )));
            }
        };
        NEWER.unless(
            document["version"].as_u64() <= Some(Self::VERSION),
            "The schedule was set up by a newer Holdmark.",
        )?;
        serde_json::from_value(document).map(Some).map_err(damaged)
    }

    fn write(&self, home: &Path) -> Result<()> {
        let path = home.join(Self::FILE);
        let json = serde_json::to_vec_pretty(&Versioned { version: Self::VERSION, content: self });
        let json = json.map_err(|error| files::unwritable(&path, &error.into()))?;
        Output::create_private(&path, Existing::Replace)?.write(&json)
    }

    fn remove(home: &Path) -> Result<()> {
        let path = home.join(Self::FILE);
        match std::fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(files::unwritable(&path, &error)),
            _ => Ok(()),
        }
    }
}

impl Record for Setup {
    const FILE: &str = "schedule.json";
    const VERSION: u64 = 1;
}

impl Record for Runs {
    const FILE: &str = "schedule-runs.json";
    const VERSION: u64 = 2;
}

#[test]
fn the_files_of_each_version_open_and_newer_ones_are_refused() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/schedule-1");
    assert_eq!(Setup::read(&fixtures).unwrap().unwrap().variables["HTTPS_PROXY"], "http://me:example@proxy.test:3128");
    let last = Runs::read(&fixtures).unwrap().unwrap().last.unwrap();
    assert_eq!((last.failures[0].ca.as_deref(), &*last.failures[0].problem.code), (Some("mine"), "fetch.failed"));
    assert!(!last.is_checking && last.check_failure.is_none());

    let last = Runs::read(&fixtures.with_file_name("schedule-2")).unwrap().unwrap().last.unwrap();
    assert_eq!((last.is_checking, &*last.check_failure.unwrap().problem.code), (true, "review.store-damaged"));

    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join(Runs::FILE), r#"{"version":3,"last":null}"#).unwrap();
    assert!(Runs::read(home.path()).unwrap_err().is(NEWER));
}
