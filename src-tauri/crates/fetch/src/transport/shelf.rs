//! Holds received files on disk until their session is over, so that a slow server never holds the cache's write lock.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use holdmark_objects::Result;

use crate::cache::unusable;

const BUFFER_BYTES: usize = 128 << 10;

/// Where one file lies. Slots sort in the order in which they were filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    start: u64,
    length: u32,
}

/// The file has no name, so even a killed process leaves nothing behind.
pub(super) struct Shelf {
    file: BufWriter<File>,
    length: u64,
    folder: PathBuf,
}

impl Shelf {
    pub(super) fn new(folder: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|error| unusable(folder, &error))?;
        Ok(Self { file: BufWriter::with_capacity(BUFFER_BYTES, file), length: 0, folder: folder.to_owned() })
    }

    pub(super) fn put(&mut self, bytes: &[u8]) -> Result<Slot> {
        self.file.write_all(bytes).map_err(|error| unusable(&self.folder, &error))?;
        let slot = Slot { start: self.length, length: bytes.len() as u32 };
        self.length += bytes.len() as u64;
        Ok(slot)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.length
    }

    pub(super) fn close(self) -> Result<FullShelf> {
        let rewound = self.file.into_inner().map_err(io::Error::from).and_then(|mut file| file.rewind().map(|()| file));
        let file = rewound.map_err(|error| unusable(&self.folder, &error))?;
        Ok(FullShelf { file: BufReader::with_capacity(32 << 10, file), position: 0, folder: self.folder })
    }
}

/// Quickest when read in order.
pub(super) struct FullShelf {
    file: BufReader<File>,
    position: u64,
    folder: PathBuf,
}

impl FullShelf {
    pub(super) fn get(&mut self, slot: Slot) -> Result<Vec<u8>> {
        let mut bytes = vec![0; slot.length as usize];
        let moved = self.file.seek_relative(slot.start.cast_signed() - self.position.cast_signed());
        moved.and_then(|()| self.file.read_exact(&mut bytes)).map_err(|error| unusable(&self.folder, &error))?;
        self.position = slot.start + u64::from(slot.length);
        Ok(bytes)
    }
}
