//! Files that are written whole or not at all, and files that only their owner can read.

mod link;
pub(crate) mod output;
mod private;
#[doc(hidden)]
pub mod reading;
mod stamp;

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use holdmark_objects::{Fault, Problem};
pub use link::{link_folder, remove_link, replace_link};
pub use output::{Existing, Output, is_draft};
pub use private::{create_private_file, create_private_folder};
#[doc(hidden)]
pub use {
    output::{Written, exists as already_exists},
    stamp::Stamp,
};

const UNWRITABLE: Fault = Fault::local("file.unwritable", "Check the folder, its permissions and the free space.");
/// How long a virus scanner, an indexer or a reader is given to let go of a file.
const PATIENCE: Duration = Duration::from_secs(5);

/// The problem that every failed write is reported as.
pub fn unwritable(path: &Path, error: &io::Error) -> Problem {
    let problem = UNWRITABLE.because(format!("{} cannot be written: {}.", path.display(), cause(error)));
    match may_be_in_use(error) {
        true => problem.with_remedy("Close it in any program that has it open, or check its permissions."),
        false => problem,
    }
}

/// Internal: whether it says that an [`Output`] could not be made or written, and so nothing of its content.
#[doc(hidden)]
pub fn is_write_failure(problem: &Problem) -> bool {
    problem.is_any(&[UNWRITABLE, output::EXISTS])
}

/// An I/O error as a clause: without its number, and without the full stop that Windows gives it.
pub fn cause(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_owned()
}

/// As [`Path::try_exists`], for stored data: `false` only if it is surely absent. A link that leads nowhere, or a drive
/// that is not there, may be hiding it.
pub fn exists(path: &Path) -> io::Result<bool> {
    let whole = std::path::absolute(path)?;
    for (height, place) in whole.ancestors().enumerate() {
        match place.metadata() {
            Ok(_) => return Ok(height == 0),
            Err(error) if error.kind() == io::ErrorKind::NotFound && place.symlink_metadata().is_err() => {}
            Err(error) if error.kind() == io::ErrorKind::NotFound && !place.exists() => {
                return Err(io::Error::other(format!("{} is a link that leads nowhere", place.display())));
            }
            // It has appeared just now.
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(height == 0),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its drive is not there"))
}

/// The folder that holds `path`, which for a bare name is the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// As [`std::fs::rename`], but waits a few seconds where Windows refuses because either file is open elsewhere.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| std::fs::rename(from, to))
}

fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if may_be_in_use(&error) && started.elapsed() < PATIENCE => {
                std::thread::sleep(Duration::from_millis(50));
            }
            result => return result,
        }
    }
}

/// ERROR_ACCESS_DENIED, which is what replacing an open file gives, ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
fn may_be_in_use(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33))
}

/// The path in a form that is not cut off at Windows' 260 characters. The standard library does this for itself;
/// SQLite and others that call the system directly do not. Short paths, and those of other systems, stay as they are.
pub fn unlimited(path: &Path) -> Cow<'_, Path> {
    // Leaves room for a temporary name, or SQLite's endings.
    const SHORT: usize = 220;
    let whole = cfg!(windows).then(|| std::path::absolute(path).ok()).flatten();
    match whole.as_deref().and_then(Path::to_str).filter(|text| text.len() > SHORT) {
        Some(text) => Cow::Owned(verbatim(text).into()),
        None => Cow::Borrowed(path),
    }
}

fn verbatim(absolute: &str) -> String {
    match absolute.strip_prefix(r"\\") {
        Some(rest) if rest.starts_with(['?', '.']) => absolute.into(),
        Some(share) => format!(r"\\?\UNC\{share}"),
        None => format!(r"\\?\{absolute}"),
    }
}

#[test]
fn drives_and_shares_each_have_their_verbatim_form() {
    assert_eq!(verbatim(r"C:\é\a"), r"\\?\C:\é\a");
    assert_eq!(verbatim(r"\\server\share\a"), r"\\?\UNC\server\share\a");
    assert_eq!(verbatim(r"\\?\C:\a"), r"\\?\C:\a");
}

/// Internal: where this system keeps a user's data for Holdmark. On Windows that is the folder which does not roam.
#[doc(hidden)]
pub fn usual_home() -> Option<PathBuf> {
    directories::ProjectDirs::from("", "", "Holdmark").map(|dirs| dirs.data_local_dir().to_owned())
}

/// Internal: creates the data folder, for its owner alone, unless it is there.
#[doc(hidden)]
pub fn make_home(home: &Path) -> Result<&Path, Problem> {
    create_private_folder(home).map(|()| home).map_err(|error| unwritable(home, &error))
}
