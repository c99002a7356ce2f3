//! Writes a file beside its place, and renames it into that place once it is whole.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use holdmark_objects::{Action, Fault, Problem, Result};
use tempfile::{NamedTempFile, TempPath};

use super::{UNWRITABLE, create_private_file, folder_of, patiently, rename, unlimited, unwritable};
use crate::names;

const DRAFT: &str = ".holdmark-";
/// A draft is made before long work, but no work takes this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

pub(crate) const EXISTS: Fault =
    Fault::local("file.exists", "Choose another name, or replace it with --force.").action(Action::RenameOutput);

/// What happens to a file that already has the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// It stays, even if it appears while ours is being written, and ours fails.
    Keep,
    /// Readers see the old file or the new one, never a mixture.
    Replace,
}

/// From a request's `force`.
impl From<bool> for Existing {
    fn from(force: bool) -> Self {
        if force { Self::Replace } else { Self::Keep }
    }
}

/// Create it before long work, so that a bad path fails early. Dropped without [`Output::finish`], it leaves nothing.
pub struct Output {
    path: PathBuf,
    existing: Existing,
    temporary: NamedTempFile,
}

impl Output {
    /// With the permissions of any new file in that folder.
    pub fn create(path: &Path, existing: impl Into<Existing>) -> Result<Self> {
        Self::start(path, existing.into(), |draft| File::options().read(true).write(true).create_new(true).open(draft))
    }

    /// For its owner alone from before its first byte, wherever the file system has permissions.
    pub fn create_private(path: &Path, existing: impl Into<Existing>) -> Result<Self> {
        Self::start(path, existing.into(), create_private_file)
    }

    fn start(path: &Path, existing: Existing, open: fn(&Path) -> io::Result<File>) -> Result<Self> {
        // Windows would write to a device, to a hidden stream of another file, or under another name.
        if let Some(flaw) = path.file_name().and_then(|name| names::flaw_here(&name.to_string_lossy())) {
            let problem = UNWRITABLE.because(format!("Windows cannot keep {}, because {flaw}.", path.display()));
            return Err(problem.with_remedy("Choose another name."));
        }
        match path.symlink_metadata() {
            Ok(_) if path.metadata().is_ok_and(|found| !found.is_file()) => {
                return Err(UNWRITABLE.because(format!("{} is a folder or a device, not a file.", path.display())));
            }
            // Told by name, since closing a database's file would drop this process's locks on it.
            Ok(_) if path.extension().is_some_and(|end| end == "sqlite" || end == "sqlite-wal") => {
                let problem = UNWRITABLE.because(format!("{} is a database, and is never replaced.", path.display()));
                return Err(problem.with_remedy("Choose another name."));
            }
            Ok(_) if existing == Existing::Keep => return Err(exists(path)),
            _ => {}
        }
        sweep_drafts(folder_of(path));
        let temporary = tempfile::Builder::new().prefix(DRAFT).make_in(unlimited(folder_of(path)), open);
        // The error's own text would name the temporary file.
        let temporary = temporary.map_err(|error| unwritable(path, &error.kind().into()))?;
        Ok(Self { path: path.to_owned(), existing, temporary })
    }

    /// For streaming. Nothing written here is seen under [`Output::path`] before [`Output::finish`].
    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    /// As [`Output::write`], for what can only write to a path.
    pub(crate) fn write_by_path(self, write: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        // Windows lets nothing else open a private file until it has been closed here.
        let draft = self.temporary.into_temp_path();
        write(&draft)?;
        let temporary = NamedTempFile::from_parts(File::options().write(true).open(&draft)?, draft);
        Self { temporary, ..self }.finish().map_err(io::Error::other)
    }

    /// As it was given, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the whole content and finishes.
    pub fn write(mut self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|error| unwritable(&self.path, &error))?;
        self.finish()
    }

    /// Flushes the file to disk before it takes its name, so that a crash cannot leave half of one.
    pub fn finish(self) -> Result<()> {
        let folder = folder_of(&self.path).to_owned();
        self.close()?.place()?;
        // Not every system can sync a folder, and the file itself is whole either way.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }

    /// Internal: the first half of [`Output::finish`], for more files than may be open at once.
    #[doc(hidden)]
    pub fn close(self) -> Result<Written> {
        let Self { path, existing, temporary } = self;
        temporary.as_file().sync_all().map_err(|error| unwritable(&path, &error))?;
        Ok(Written { path, existing, draft: temporary.into_temp_path() })
    }
}

/// Internal: a whole file that has yet to take its name. Dropped, it leaves nothing.
pub struct Written {
    path: PathBuf,
    existing: Existing,
    draft: TempPath,
}

impl Written {
    /// Gives it its name.
    pub fn place(self) -> Result<()> {
        let Self { path, existing, draft } = self;
        let placed = match existing {
            Existing::Keep => place_new(draft, &path),
            Existing::Replace => place_over(draft, &path),
        };
        placed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists(&path),
            _ => unwritable(&path, &error),
        })
    }
}

/// Whether an [`Output`] gives this name to a file while it is being written.
pub fn is_draft(name: &str) -> bool {
    let random = name.strip_prefix(DRAFT).and_then(|rest| rest.split('-').next());
    random.is_some_and(|random| random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// Removes the drafts that killed runs left in `folder` a day or more ago. One that cannot be removed does no harm.
fn sweep_drafts(folder: &Path) {
    // Many files may be written to one folder in a row.
    static LAST: Mutex<Option<PathBuf>> = Mutex::new(None);
    if LAST.lock().is_ok_and(|mut last| last.replace(folder.to_owned()).is_some_and(|last| last == folder)) {
        return;
    }
    let age = |entry: &std::fs::DirEntry| entry.metadata().ok()?.modified().ok()?.elapsed().ok();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        // Such as `.holdmark-backup`, which a person chose.
        let is_word = name.bytes().skip(DRAFT.len()).take(6).all(|byte| byte.is_ascii_lowercase());
        if is_draft(&name) && !is_word && age(&entry) > Some(ABANDONED_AFTER) {
            std::fs::remove_file(entry.path()).ok();
        }
    }
}

fn place_new(draft: TempPath, path: &Path) -> io::Result<()> {
    let mut draft = Some(draft);
    patiently(|| {
        let Some(Err(failed)) = draft.take().map(|draft| draft.persist_noclobber(unlimited(path))) else {
            return Ok(());
        };
        draft = Some(failed.path);
        Err(failed.error)
    })
}

/// The standard library's rename also replaces a file that is open, if its reader allows that.
fn place_over(mut draft: TempPath, path: &Path) -> io::Result<()> {
    rename(&draft, path).map(|()| draft.disable_cleanup(true))
}

/// Internal: the refusal to replace a file.
pub fn exists(path: &Path) -> Problem {
    EXISTS.because(format!("{} already exists.", path.display()))
}
