//! Reads the user's files. A path of `-` is standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use holdmark_objects::{Fault, Problem, Result, text};
use zeroize::Zeroizing;

/// For TALs, keys, passphrases and set-up XML.
pub const TEXT_LIMIT: u64 = 1 << 20;

const UNREADABLE: Fault = Fault::local("file.unreadable", "Check the path and its permissions.");
/// The refusal of a file that is past its limit.
pub const TOO_LARGE: Fault = Fault::refused("limit.file-size", "Check that this is the right file.");

/// A local problem, never a verdict on the file's content.
pub fn unreadable(path: &Path, error: &io::Error) -> Problem {
    UNREADABLE.because(format!("{} cannot be read: {}.", path.display(), cause(error)))
}

/// An I/O error without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// A file that is really named `-` is given as `./-`.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Unbuffered. Standard input and pipes can be opened and read only once.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| unreadable(path, &error))?))
}

/// At most the first `count` bytes.
pub fn read_head(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(count).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

/// Refuses a file of more than `limit` bytes, a whole number of MiB.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large =
        || TOO_LARGE.because(format!("{} is larger than the limit of {} MiB.", path.display(), limit >> 20));
    if path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > limit) {
        return Err(too_large());
    }
    Some(read_head(path, limit + 1)?).filter(|bytes| bytes.len() as u64 <= limit).ok_or_else(too_large)
}

/// The regular files directly in a folder, sorted by name.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut files = Vec::new();
    for path in entries.map_err(|error| unreadable(folder, &error))? {
        match path.metadata() {
            Ok(found) => files.extend(found.is_file().then_some(path)),
            // In a folder that can be listed but not entered, every file would pass for absent.
            Err(error) if path.symlink_metadata().is_err_and(|error| error.kind() != io::ErrorKind::NotFound) => {
                return Err(unreadable(&path, &error));
            }
            Err(_) => {}
        }
    }
    files.sort();
    Ok(files)
}

/// The last part of a path, as text. A path without one, such as `..`, stands for itself.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Internal: for stored data, `false` only if it is surely absent.
#[doc(hidden)]
pub fn is_there(path: &Path) -> Result<bool> {
    holdmark_system::files::exists(path).map_err(|error| unreadable(path, &error))
}

/// Internal: the first line of a file, in whatever encoding it was saved.
#[doc(hidden)]
pub fn read_passphrase(path: &Path) -> Result<Zeroizing<String>> {
    let text = Zeroizing::new(text::decode(&Zeroizing::new(read(path, TEXT_LIMIT)?)));
    Ok(Zeroizing::new(text.lines().next().unwrap_or_default().to_owned()))
}
