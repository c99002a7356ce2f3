//! All that is needed to verify an answer again. Its files were hashed once, and are not.

use holdmark_objects::Digest;
use holdmark_validator::{Object, Path};
use serde::{Deserialize, Serialize};

/// An accepted answer. Its serialised keys are part of the stored format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Kept {
    /// The checklist as it was accepted, which every later check judges again.
    #[serde(skip)]
    pub der: Vec<u8>,
    /// That of its last pass. Empty until there has been one.
    #[serde(skip)]
    pub path: Path,
    /// What was checked against it.
    pub objects: Vec<KeptObject>,
    /// Those that the user named in place of the usual ones. Under the usual ones it would have no path.
    pub anchors: Vec<KeptAnchor>,
    /// Whether the user let the practice anchor count.
    pub practice: bool,
    /// What was reported of its files, for showing with each later check. Nothing is decided from it.
    pub of_files: serde_json::Value,
}

/// One object of an answer, by its digest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeptObject {
    label: String,
    name: Option<String>,
    #[serde(with = "hex")]
    digest: Digest,
}

impl KeptObject {
    /// All that a check reads of `object`.
    pub fn of(object: &impl Object) -> Self {
        Self { label: object.label().into(), name: object.name().map(str::to_owned), digest: *object.digest() }
    }
}

impl Object for KeptObject {
    fn label(&self) -> &str {
        &self.label
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn digest(&self) -> &Digest {
        &self.digest
    }
}

/// A trust anchor that an answer came under.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeptAnchor {
    /// As verdicts show it.
    pub name: String,
    /// As a file has it.
    pub tal: String,
}

impl KeptAnchor {
    /// From a name and a TAL's text.
    pub fn new(name: String, tal: String) -> Self {
        Self { name, tal }
    }
}
