//! Sources that use no network and keep no history: a mirror on disk, and objects in memory.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use holdmark_objects::{Digest, Fault, MAX_OBJECT_BYTES, Problem, Result, RsyncUri, Tal, Timestamp};
use holdmark_validator::{Anchor, Completeness, Copies, Folder, Freshness, Source, ValidCa};

use crate::Job;

const NO_ANCHOR: Fault =
    Fault::refused("anchor.missing", "Check that the TAL belongs to these objects, which a mirror keeps as HOST/PATH.");
const UNREADABLE: Fault = Fault::refused("mirror.unreadable", "Check the file and its permissions.");
const TOO_LARGE: Fault = Fault::refused("limit.object-size", "Tell the operator of this CA.");

/// Objects by `HOST/PATH`.
pub trait Files: Send + Sync + 'static {
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>>;

    fn completeness(&self) -> Completeness {
        Completeness::Unchecked
    }
}

/// Reads `rsync://HOST/PATH` at `DIR/HOST/PATH`.
pub struct Mirror(pub PathBuf);

impl Files for Mirror {
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>> {
        // Not `join`, which would let a part such as `c:` replace the root on Windows.
        let mut path = std::ffi::OsString::with_capacity(self.0.as_os_str().len() + folder.len() + name.len() + 1);
        path.extend([self.0.as_os_str(), "/".as_ref(), folder.as_ref(), name.as_ref()]);
        read_object(path.as_ref())
    }
}

/// `None` unless a regular file is there.
pub(crate) fn read_object(path: &Path) -> Result<Option<Vec<u8>>> {
    let unreadable = |error: io::Error| UNREADABLE.because(format!("{} cannot be read: {error}.", path.display()));
    let mut file = match open_without_waiting(path) {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        other => other.map_err(unreadable)?,
    };
    let metadata = file.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Ok(None);
    }
    TOO_LARGE.unless(metadata.len() <= MAX_OBJECT_BYTES as u64, "The object is larger than the limit of 32 MiB.")?;
    let mut bytes = vec![0; metadata.len() as usize];
    file.read_exact(&mut bytes).map_err(unreadable)?;
    Ok(Some(bytes))
}

/// Opening a named pipe would otherwise wait for a writer.
fn open_without_waiting(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
    options.read(true).open(path)
}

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

pub struct Local {
    files: Arc<dyn Files>,
    job: Job,
}

impl Local {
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
}

impl Source for Local {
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

    fn copies(&self, ca: &ValidCa, _: Freshness) -> Copies {
        let folder = LocalFolder { files: self.files.clone(), folder: ca.access().repository.relative().to_owned() };
        Copies { current: Ok(Box::new(folder)), fetch_failure: None, last_good: None }
    }

    fn check_cancelled(&self) -> Result<()> {
        self.job.check()
    }
}
