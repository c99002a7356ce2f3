//! Internal: tells whether a file has been written to, without reading it.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

/// What the file system says of a regular file at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    written: (u64, Option<SystemTime>),
    /// Its inode and when that changed, which no program can set back. It also moves with any attribute.
    touched: (u64, i64, i64),
}

impl Stamp {
    /// `None` for anything but a regular file.
    pub fn of(path: &Path) -> Option<Self> {
        let found = path.metadata().ok().filter(Metadata::is_file)?;
        Some(Self { written: (found.len(), found.modified().ok()), touched: touched(&found) })
    }

    /// Whether the content has surely been written to between the two. If they differ otherwise, it may have been.
    pub fn shows_writing(self, later: Self) -> bool {
        self.written != later.written
    }
}

#[cfg(unix)]
fn touched(found: &Metadata) -> (u64, i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (found.ino(), found.ctime(), found.ctime_nsec())
}

#[cfg(not(unix))]
fn touched(_: &Metadata) -> (u64, i64, i64) {
    (0, 0, 0)
}
