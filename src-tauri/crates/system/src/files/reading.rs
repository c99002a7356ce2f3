//! Internal: opens files of which anything may stand in the place, such as those of a mirror.

use std::fs::File;
use std::io;
use std::path::Path;

/// Does not wait for a writer if it is a named pipe.
pub fn open(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    return open_at(rustix::fs::CWD, path);
    #[cfg(not(unix))]
    File::open(path)
}

/// A folder that is held open, which saves the system from walking its whole path again for each file.
pub struct OpenFolder(#[cfg_attr(not(unix), expect(dead_code, reason = "none is made there"))] File);

impl OpenFolder {
    /// `None` if it cannot be opened, and where files cannot be opened relative to a folder.
    pub fn new(path: &Path) -> Option<Self> {
        cfg!(unix).then(|| open(path).ok().map(Self)).flatten()
    }

    /// As [`open`], for a file directly in it.
    pub fn open(&self, name: &Path) -> io::Result<File> {
        #[cfg(unix)]
        return open_at(&self.0, name);
        #[cfg(not(unix))]
        Err(io::Error::new(io::ErrorKind::Unsupported, name.display().to_string()))
    }
}

#[cfg(unix)]
fn open_at(folder: impl std::os::fd::AsFd, path: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, openat};
    Ok(openat(folder, path, OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK, Mode::empty())?.into())
}
