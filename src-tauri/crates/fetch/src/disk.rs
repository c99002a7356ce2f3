//! Reads one object from disk, within the size limit. Anything but a regular file counts as missing.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use holdmark_objects::{Digest, Fault, MAX_OBJECT_BYTES, Result};
use holdmark_system::files::reading::{self, OpenFolder};
use holdmark_validator::Folder;

const UNREADABLE: Fault = Fault::refused("mirror.unreadable", "Check the file and its permissions.");
const TOO_LARGE: Fault = Fault::refused("limit.object-size", "Tell the operator of this CA.");

pub(crate) fn read_object(path: &Path) -> Result<Option<Vec<u8>>> {
    // A manifest may list `nul.roa`, which Windows would open as a device.
    if path.file_name().and_then(|name| holdmark_system::names::flaw_here(name.to_str()?)).is_some() {
        return Ok(None);
    }
    read(reading::open(path), path)
}

fn read(opened: io::Result<File>, path: &Path) -> Result<Option<Vec<u8>>> {
    let unreadable = |error: io::Error| UNREADABLE.because(format!("{} cannot be read: {error}.", path.display()));
    let mut file = match opened {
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

/// One folder of a mirror.
pub(crate) struct MirrorFolder(pub(crate) OpenFolder);

impl Folder for MirrorFolder {
    fn read(&self, name: &str, _: Option<&Digest>) -> Result<Option<Vec<u8>>> {
        read(self.0.open(name.as_ref()), name.as_ref())
    }

    fn is_current(&self) -> bool {
        true
    }
}
