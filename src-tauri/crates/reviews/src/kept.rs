//! All that is needed to verify an answer again. Its files were hashed once, and are not.

use std::collections::BTreeSet;

use holdmark_objects::Digest;
use holdmark_validator::{Object, Path, PathCertificate};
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
    /// The checklists that answer with it.
    #[serde(default)]
    pub fellows: Vec<KeptFellow>,
    /// What was checked against it.
    pub objects: Vec<KeptObject>,
    /// Those that the user named in place of the usual ones. Under the usual ones it would have no path.
    pub anchors: Vec<KeptAnchor>,
    /// Whether the user let the practice anchor count.
    pub practice: bool,
    /// What was reported of its files, for showing with each later check. Nothing is decided from it.
    pub of_files: serde_json::Value,
}

impl Kept {
    /// Whether both are of the same checklists, whatever files came with them.
    pub fn is_like(&self, other: &[&[u8]]) -> bool {
        let own = [&self.der].into_iter().chain(self.fellows.iter().map(|fellow| &fellow.der));
        own.map(Vec::as_slice).collect::<BTreeSet<_>>() == other.iter().copied().collect()
    }
}

/// A further checklist of an answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeptFellow {
    /// What reports call it.
    pub label: String,
    /// As it was accepted.
    #[serde(with = "hex")]
    pub der: Vec<u8>,
    /// The address and the hexadecimal of each certificate of its first pass.
    path: Vec<(String, String)>,
}

impl KeptFellow {
    /// `path` is empty if it did not pass.
    pub fn new(label: String, der: Vec<u8>, path: &Path) -> Self {
        Self { label, der, path: path.certificates().iter().map(|it| (it.uri.clone(), hex::encode(&it.der))).collect() }
    }

    /// A certificate on it may since have been revoked and withdrawn.
    pub fn path(&self) -> Path {
        let certificate =
            |(uri, der): &(String, String)| Some(PathCertificate::new(uri.clone(), hex::decode(der).ok()?));
        self.path.iter().filter_map(certificate).collect()
    }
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeptAnchor {
    /// As verdicts show it.
    pub name: String,
    /// As a file has it.
    pub tal: String,
    /// As a file has them. `None` where an earlier release kept it.
    #[serde(default)]
    pub constraints: Option<String>,
}

impl KeptAnchor {
    /// From a name, and the text of a TAL and of its constraints.
    pub fn new(name: String, tal: String, constraints: String) -> Self {
        Self { name, tal, constraints: Some(constraints) }
    }
}
