//! Locks between processes. They are the operating system's, so they end with their holder.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;

use holdmark_objects::{Result, sha256};

use super::unusable;

pub(crate) struct Lock {
    _held: File,
}

impl Lock {
    /// Calls `waiting` until the lock is free, and gives up if that fails.
    pub(crate) fn wait(home: &Path, name: &str, waiting: impl Fn() -> Result<()>) -> Result<Self> {
        let folder = home.join("locks");
        let path = folder.join(hex::encode(&sha256(name.to_ascii_lowercase().as_bytes())[..8]));
        let opened =
            fs::create_dir_all(&folder).and_then(|()| File::options().create(true).append(true).read(true).open(path));
        let file = opened.map_err(|error| unusable(home, &error))?;
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _held: file }),
                Err(TryLockError::Error(error)) => return Err(unusable(home, &error)),
                Err(TryLockError::WouldBlock) => waiting()?,
            }
            std::thread::sleep(Duration::from_millis(25));
        }
    }
}
