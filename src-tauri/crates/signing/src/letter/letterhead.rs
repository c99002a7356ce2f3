//! The holder's details from the last letter, kept in the data folder for the next.

use std::io;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use holdmark_authority::LETTERHEAD_FILE as FILE;
use holdmark_formats::letter::Logo;
use holdmark_objects::{Fault, Result, text};
use holdmark_system::files::{self, Existing, Output};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const VERSION: u64 = 1;

const DAMAGED: Fault = Fault::local("letterhead.unreadable", "Give the holder's details again.");
const NEWER: Fault = Fault::refused("letterhead.newer", "Upgrade Holdmark, or give the holder's details each time.");

/// What stays the same from one letter to the next. Only the holder is needed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Letterhead {
    /// Who holds the prefixes.
    pub holder: String,
    /// On one line or several.
    pub address: String,
    /// The name of the person who signs.
    pub signer: String,
    /// That person's position.
    pub title: String,
    /// Where questions go.
    pub contact: String,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Remembered {
    version: u64,
    #[serde(flatten)]
    pub(super) letterhead: Letterhead,
    /// A PNG file, in base64.
    pub(super) logo: Option<String>,
}

impl Remembered {
    /// Empty before the first letter.
    pub(super) fn read(home: &Path) -> Result<Self> {
        let path = home.join(FILE);
        let damaged = |cause: String| DAMAGED.because(format!("{} cannot be read: {cause}.", path.display()));
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            other => other.map_err(|error| damaged(files::cause(&error)))?,
        };
        let document: serde_json::Value = serde_json::from_slice(&bytes).map_err(|error| damaged(error.to_string()))?;
        NEWER.unless(document["version"].as_u64() <= Some(VERSION), "The letterhead was saved by a newer Holdmark.")?;
        serde_json::from_value(document).map_err(|error| damaged(error.to_string()))
    }

    pub(super) fn logo(&self) -> Result<Option<Logo>> {
        self.logo.as_deref().map(|logo| Logo::read(&text::base64(logo).unwrap_or_default())).transpose()
    }

    /// Replaces a damaged file, but not a newer one.
    pub(super) fn write(home: &Path, letterhead: &Letterhead, logo: Option<&Logo>) -> Result<()> {
        Self::read(home).err().filter(|problem| problem.is(NEWER)).map_or(Ok(()), Err)?;
        let (path, this) =
            (home.join(FILE), Self { version: VERSION, letterhead: letterhead.clone(), logo: encode(logo)? });
        let json = serde_json::to_vec_pretty(&this).map_err(|error| files::unwritable(&path, &error.into()))?;
        Output::create_private(&path, Existing::Replace)?.write(&json)
    }
}

/// As a PNG file, in base64.
pub(super) fn encode(logo: Option<&Logo>) -> Result<Option<String>> {
    logo.map(|logo| Ok(BASE64_STANDARD.encode(logo.to_png()?))).transpose()
}

#[test]
fn a_letterhead_of_version_1_opens_and_a_newer_one_is_left_alone() {
    let old = Remembered::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/letterhead-1")).unwrap();
    assert_eq!((&*old.letterhead.holder, &*old.letterhead.title), ("Société Exemple", "Network manager"));
    assert!(old.logo().unwrap().is_some());

    let (home, newer) = (tempfile::tempdir().unwrap(), r#"{"version":2,"holder":[]}"#);
    std::fs::write(home.path().join(FILE), newer).unwrap();
    assert!(Remembered::write(home.path(), &old.letterhead, None).unwrap_err().is(NEWER));
    assert_eq!(std::fs::read_to_string(home.path().join(FILE)).unwrap(), newer);
}
