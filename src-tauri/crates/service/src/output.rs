//! Writes the user's files: whole or not at all, and over an existing one only when forced.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use holdmark_objects::{Fault, Problem, Result};
use tempfile::NamedTempFile;

use crate::input;

const EXISTS: Fault = Fault::local("file.exists", "Choose another name, or replace it with --force.");
const UNWRITABLE: Fault = Fault::local("file.unwritable", "Check the folder, its permissions and the free space.");

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Problem {
    UNWRITABLE.because(format!("{} cannot be written: {}.", path.display(), input::cause(error)))
}

/// Create it before long work, so that a bad path fails early. Dropped without [`Output::finish`], it leaves nothing.
pub(crate) struct Output {
    path: PathBuf,
    force: bool,
    temporary: NamedTempFile,
}

impl Output {
    pub(crate) fn create(path: &Path, force: bool) -> Result<Self> {
        match path.symlink_metadata() {
            Ok(_) if path.metadata().is_ok_and(|found| !found.is_file()) => {
                return Err(UNWRITABLE.because(format!("{} is a folder or a device, not a file.", path.display())));
            }
            Ok(_) if !force => return Err(exists(path)),
            _ => {}
        }
        let mut builder = tempfile::Builder::new();
        // As for any new file, the umask narrows this.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let temporary = builder.prefix(".holdmark-").tempfile_in(folder_of(path));
        let temporary = temporary.map_err(|error| unwritable(path, &error.kind().into()))?;
        Ok(Self { path: path.to_owned(), force, temporary })
    }

    pub(crate) fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn write(mut self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|error| unwritable(&self.path, &error))?;
        self.finish()
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Self { path, force, temporary } = self;
        temporary.as_file().sync_all().map_err(|error| unwritable(&path, &error))?;
        match if force { temporary.persist(&path) } else { temporary.persist_noclobber(&path) } {
            Ok(_) => {
                // Not every system can sync a folder, and the file itself is whole either way.
                File::open(folder_of(&path)).and_then(|folder| folder.sync_all()).ok();
                Ok(())
            }
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Err(exists(&path)),
            Err(failed) => Err(unwritable(&path, &failed.error)),
        }
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn exists(path: &Path) -> Problem {
    EXISTS.because(format!("{} already exists.", path.display()))
}

/// Keeps a spreadsheet from running a cell as a formula.
pub(crate) fn csv_text(text: &str) -> String {
    let text = holdmark_objects::text::printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}
