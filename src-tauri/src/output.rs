//! The few files that the shell writes itself.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use holdmark_service::{Fault, Problem, Result};

const UNWRITABLE: Fault = Fault::local("file.unwritable", "Check the folder, its permissions and the free space.");

pub(crate) fn unwritable(path: &Path, error: impl Display) -> Problem {
    UNWRITABLE.because(format!("{} cannot be written: {error}.", path.display()))
}

/// Whole or not at all, replacing what is there.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        Ok(file.persist(path).map(drop)?)
    };
    write().map_err(|error| unwritable(path, error))
}
