//! What is asked to be signed or saved, and what is reported of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use holdmark_authority::{ChecklistInfo, Outlook};
use holdmark_objects::paths::{NamesPaths, Paths};
use holdmark_objects::{Problem, Timestamp, names_paths};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// What to sign. Files are hashed as they are, and never stored.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SignRequest {
    /// Files, and folders whose files are meant.
    pub files: Vec<PathBuf>,
    /// As people write them. The checklist proves control of exactly these.
    pub resources: String,
    /// Else the one CA that holds them, and the practice CA only if there is no other.
    pub ca: Option<String>,
    /// A span such as `30d`, or a date.
    pub expires: Option<String>,
    /// List `files` and `sums` without their names.
    pub nameless: bool,
    /// Nameless objects; `-` is standard input.
    pub data: Vec<PathBuf>,
    /// A nameless object: its UTF-8 bytes, with no newline added.
    pub text: Option<String>,
    /// A list of digests, for files that are not at hand.
    pub sums: Option<PathBuf>,
    /// With neither `out` nor `zip` the checklist is only recorded, for `Service::checklist_hand_over`.
    pub out: Option<PathBuf>,
    /// For the checklist together with its files.
    pub zip: Option<PathBuf>,
    /// Replace an output file that exists.
    pub force: bool,
}

/// A [`SignRequest`], with what has been added since that was released.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct SignOrder {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub request: SignRequest,
    /// What the list of checklists calls it. It is not signed.
    pub label: Option<String>,
    /// The names to list files under, each by the file's path or by its own name.
    pub names: BTreeMap<PathBuf, String>,
}

impl From<SignRequest> for SignOrder {
    fn from(request: SignRequest) -> Self {
        Self { request, ..Self::default() }
    }
}

/// A [`SignReport`], with the answers to the signer's questions.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct SignAnswer {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub report: SignReport,
    /// As the list of checklists has it.
    pub label: Option<String>,
    /// The earlier of its expiry and a planned end of its key.
    #[ts(type = "string")]
    pub ends_at: Timestamp,
    /// Never a yes without a check.
    pub outlook: Outlook,
}

/// A checklist that is recorded, and has been checked against its CA's certificate.
#[derive(Clone, Debug, Serialize, TS)]
pub struct SignReport {
    /// As the list of checklists will show it.
    #[serde(flatten)]
    pub checklist: ChecklistInfo,
    /// One for each entry.
    pub files: Vec<SignedFile>,
    /// Empty unless the request named an output.
    pub saved: Saved,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// One entry of a checklist, and where its content came from.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct SignedFile {
    /// As listed, which is not always the file's own name. `None` for a nameless entry.
    pub name: Option<String>,
    /// `None` for text, standard input and sums.
    pub source: Option<String>,
    /// Of the content as it was read, in hexadecimal.
    pub sha256: String,
    /// `source` exactly, where it is not Unicode.
    #[serde(skip)]
    pub(crate) path: Option<PathBuf>,
}

impl NamesPaths for SignedFile {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        let Self { source, path, name: _, sha256: _ } = self;
        paths.read.extend(source.as_deref().map(Path::new).into_iter().chain(path.as_deref()));
    }
}

/// Writes out a checklist that was signed before.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SaveRequest {
    /// In hexadecimal, as listed.
    pub serial: String,
    /// For the checklist alone.
    pub out: Option<PathBuf>,
    /// For the checklist together with `files`.
    pub zip: Option<PathBuf>,
    /// From the report of signing: the files to put in the zip, or to copy beside `out` if they were renamed.
    /// Without any, the renamed ones are copied from where they were.
    pub files: Vec<SignedFile>,
    /// Replace an output file that exists.
    pub force: bool,
}

/// The paths that were written.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Saved {
    /// Of the checklist alone.
    pub out: Option<String>,
    /// Of the checklist with its files.
    pub zip: Option<String>,
    /// Copies of files under the names that they were signed with.
    pub copies: Vec<String>,
}

/// What was written of a checklist that had been signed before.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct SaveAnswer {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub saved: Saved,
    /// The path of a letter's PDF.
    pub letter: Option<String>,
    /// The paths of a letter's checklists beside the first.
    pub more: Vec<String>,
    /// Why it may not do for a recipient, such as a renamed copy that could not be put beside it.
    pub warnings: Vec<Problem>,
}

names_paths! { SignOrder { request, label, names } }

names_paths! { SaveRequest { serial, files; writes out, zip if force } }

names_paths! { SignRequest { files, resources, ca, expires, nameless, data, text, sums; writes out, zip if force } }
