//! Sources that use no network: a mirror on disk, and objects in memory.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use holdmark_objects::{Digest, Fault, Problem, Result, RsyncUri, Tal, Timestamp};
use holdmark_system::files::reading::OpenFolder;
use holdmark_validator::source::{Objects, Provenance};
use holdmark_validator::{Anchor, Completeness, Copies, Folder, Freshness, ValidCa};

use crate::Job;
use crate::disk::{MirrorFolder, read_object};

const NO_ANCHOR: Fault =
    Fault::refused("anchor.missing", "Check that the TAL belongs to these objects, which a mirror keeps as HOST/PATH.");

/// Objects by `HOST/PATH`.
pub trait Files: Send + Sync + 'static {
    /// `folder` ends in a slash or is empty. `None` means that there is no such file, and `Err` that it cannot be read.
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>>;

    /// Whether a file that a manifest lists may be absent without failing its point.
    fn completeness(&self) -> Completeness {
        Completeness::Unchecked
    }

    /// A quicker way to read many files of one folder, if there is one.
    fn open(&self, _folder: &str) -> Option<Box<dyn Folder>> {
        None
    }
}

/// Reads `rsync://HOST/PATH` at `DIR/HOST/PATH`.
pub struct Mirror(pub PathBuf);

impl Mirror {
    /// Internal: as [`crate::Network::fetch_own`], but only the manifest and what that lists.
    #[doc(hidden)]
    pub fn read_own(&self, access: &holdmark_objects::CaAccess) -> Result<std::collections::BTreeMap<String, Vec<u8>>> {
        let (folder, manifest) = (access.repository.relative(), access.manifest.split().1);
        let listing = self.read(folder, manifest)?.and_then(|der| holdmark_objects::Manifest::decode(&der).ok());
        let names = listing.iter().flat_map(|listing| listing.files()).map(|(name, _)| name).chain([manifest]);
        names.filter_map(|name| self.read(folder, name).transpose().map(|der| Ok((name.to_owned(), der?)))).collect()
    }

    /// Not `join`, which would let a part such as `c:` replace the root on Windows.
    fn path(&self, folder: &str, name: &str) -> PathBuf {
        std::ffi::OsString::from_iter([self.0.as_os_str(), "/".as_ref(), folder.as_ref(), name.as_ref()]).into()
    }
}

impl Files for Mirror {
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>> {
        read_object(&self.path(folder, name))
    }

    fn open(&self, folder: &str) -> Option<Box<dyn Folder>> {
        Some(Box::new(MirrorFolder(OpenFolder::new(&self.path(folder, ""))?)))
    }
}

/// Objects by their URIs, as the practice CA holds them. Made with `collect`.
pub struct Memory(HashMap<String, Vec<u8>>);

impl FromIterator<(RsyncUri, Vec<u8>)> for Memory {
    fn from_iter<I: IntoIterator<Item = (RsyncUri, Vec<u8>)>>(objects: I) -> Self {
        Self(objects.into_iter().map(|(uri, bytes)| (uri.relative().to_owned(), bytes)).collect())
    }
}

impl Files for Memory {
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>> {
        Ok(self.0.get(&[folder, name].concat()).cloned())
    }
}

/// A source over [`Files`]. It has no last good copies. Files that are all there are taken as current.
pub struct Local {
    files: Arc<dyn Files>,
    job: Job,
}

impl Local {
    /// `job` is only asked whether it has been cancelled.
    pub fn new(files: impl Files, job: &Job) -> Self {
        Self { files: Arc::new(files), job: job.clone() }
    }
}

struct LocalFolder {
    files: Arc<dyn Files>,
    folder: String,
}

impl Folder for LocalFolder {
    fn read(&self, name: &str, _: Option<&Digest>) -> Result<Option<Vec<u8>>> {
        self.files.read(&self.folder, name)
    }

    fn completeness(&self, _: &Digest) -> Completeness {
        self.files.completeness()
    }

    fn is_current(&self) -> bool {
        self.files.completeness() != Completeness::PathOnly
    }
}

impl Objects for Local {
    fn provenance(&self) -> Provenance {
        Provenance::Given
    }

    fn anchor(&self, tal: &Tal, _: Freshness, at: Timestamp) -> Result<Anchor> {
        let mut failure: Option<Problem> = None;
        for uri in &tal.uris {
            // An HTTPS address is looked up like an rsync one, which also keeps it inside the folder.
            let Ok(place) = uri.as_str().replacen("https://", "rsync://", 1).parse::<RsyncUri>() else { continue };
            let Some(der) = self.files.read("", place.relative())? else { continue };
            match ValidCa::anchor(tal, uri.as_str(), &der, at) {
                Ok(ca) => return Ok(Anchor { ca, der, warning: None }),
                Err(problem) => failure = failure.or(Some(problem.about(uri))),
            }
        }
        let uri = tal.uris.last().map(ToString::to_string).unwrap_or_default();
        Err(failure.unwrap_or_else(|| NO_ANCHOR.because(format!("The trust anchor's certificate, {uri}, is missing."))))
    }

    fn is_anchor_current(&self, _: &Tal) -> bool {
        self.files.completeness() != Completeness::PathOnly
    }

    fn copies(&self, ca: &ValidCa, _: Freshness) -> Copies {
        let folder = ca.access().repository.relative();
        let plain =
            || Box::new(LocalFolder { files: self.files.clone(), folder: folder.to_owned() }) as Box<dyn Folder>;
        Copies { current: Ok(self.files.open(folder).unwrap_or_else(plain)), fetch_failure: None, last_good: None }
    }

    fn check_cancelled(&self) -> Result<()> {
        self.job.check()
    }
}
