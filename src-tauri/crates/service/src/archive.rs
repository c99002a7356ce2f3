//! Reads a zip as streams. Nothing is unpacked, so no name in it can reach the disk.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use holdmark_objects::{Fault, Problem, Result};
use zip::ZipArchive;

use crate::input;

const MAX_ENTRIES: u64 = 100_100;
const FREE_BYTES: u64 = 64 << 20;
const MAX_RATIO: u64 = 1000;

const REPACK: &str = "Ask the sender for a plain zip without a password, or unpack it yourself and verify the files.";
const DAMAGED: Fault = Fault::refused("zip.damaged", REPACK);
const AMBIGUOUS: Fault = Fault::refused("zip.ambiguous", "Do not rely on it. Ask the sender to make the zip again.");
const PIPED: Fault = Fault::local("zip.piped", "Save it as a file, and give that.");
const TOO_MANY: Fault = Fault::refused("limit.zip-entries", REPACK);
const BOMB: Fault =
    Fault::refused("limit.zip-inflation", "Do not unpack it. Ask the sender for the files without compression.");

pub(crate) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// For input that is no regular file. A zip's index is at its end.
pub(crate) fn refuse_piped(head: &[u8]) -> Result<()> {
    PIPED.unless(!is_zip(head), "A zip cannot be read from a pipe.")
}

pub(crate) struct Member {
    index: usize,
    /// With forward slashes.
    pub(crate) path: String,
    pub(crate) size: u64,
}

impl Member {
    /// The folder, with its slash unless it is the top, and the name.
    pub(crate) fn split(&self) -> (&str, &str) {
        self.path.split_at(self.path.rfind('/').map_or(0, |slash| slash + 1))
    }
}

pub(crate) struct Archive {
    path: PathBuf,
    zip: Mutex<ZipArchive<BufReader<File>>>,
    /// Sorted by path, without folders.
    members: Vec<Member>,
}

impl Archive {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let unreadable = |error| input::unreadable(path, &error);
        let mut file = File::open(path).map_err(unreadable)?;
        let (length, declared) = declared_entries(&mut file).map_err(unreadable)?;
        let few_enough =
            |count| TOO_MANY.unless(count <= MAX_ENTRIES, "The zip has more entries than the limit of 100,100.");
        few_enough(declared)?;
        let mut zip = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        few_enough(zip.len() as u64)?;
        // Otherwise one program would unpack another file than the one checked here.
        let twice = "The zip holds two files under one name.";
        AMBIGUOUS.unless(!zip.has_duplicate_names(), twice)?;
        zip.validate_header_consistency().map_err(damaged)?;
        let (mut members, mut total) = (Vec::new(), 0_u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            total = total.saturating_add(entry.size());
            check_ratio(entry.size(), entry.compressed_size())?;
            AMBIGUOUS
                .unless(!entry.is_symlink(), "The zip holds a symbolic link, which would unpack as something else.")?;
            if !entry.is_dir() || entry.size() > 0 {
                members.push(Member { index, path: normalised(&entry.name().map_err(damaged)?), size: entry.size() });
            }
        }
        check_ratio(total, length)?;
        members.sort_by(|a, b| a.path.cmp(&b.path));
        // Unpackers drop `..`, each in its own way.
        let mut unpacked = HashSet::new();
        AMBIGUOUS.unless(members.iter().all(|member| unpacked.insert(member.path.replace("../", ""))), twice)?;
        Ok(Self { path: path.to_owned(), zip: Mutex::new(zip), members })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn members(&self) -> &[Member] {
        &self.members
    }

    /// Its place in [`Archive::members`].
    pub(crate) fn find(&self, path: &str) -> Option<usize> {
        self.members.binary_search_by(|member| member.path.as_str().cmp(path)).ok()
    }

    /// A failed read carries a [`Problem`].
    pub(crate) fn stream<T>(&self, member: usize, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let Member { index, size, .. } = self.members[member];
        let mut zip = self.zip.lock().unwrap_or_else(PoisonError::into_inner);
        read(&mut Declared { inner: zip.by_index(index).map_err(damaged)?, left: size })
    }

    /// At most the first `count` bytes.
    pub(crate) fn read_head(&self, member: usize, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream(member, |stream| {
            stream.take(count).read_to_end(&mut bytes).map_err(|error| error.downcast().unwrap_or_else(damaged))
        })?;
        Ok(bytes)
    }
}

/// Windows has written backslashes, and `tar` writes `./`.
fn normalised(name: &str) -> String {
    name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect::<Vec<_>>().join("/")
}

fn damaged(error: impl std::fmt::Display) -> Problem {
    DAMAGED.because(format!("The zip cannot be read: {error}."))
}

fn check_ratio(inflated: u64, packed: u64) -> Result<()> {
    let is_modest = inflated <= FREE_BYTES || inflated <= packed.saturating_mul(MAX_RATIO);
    BOMB.unless(is_modest, "The zip inflates past 64 MiB at more than the limit of 1000:1.")
}

/// The file's length and its Zip64 entry count, read before the library loads every entry.
fn declared_entries(file: &mut File) -> io::Result<(u64, u64)> {
    let length = file.seek(SeekFrom::End(0))?;
    file.seek(SeekFrom::Start(length.saturating_sub(66_000)))?;
    let mut tail = Vec::new();
    file.read_to_end(&mut tail)?;
    file.rewind()?;
    // The Zip64 record of 56 bytes and its locator of 20 stand right before the end record.
    let end = tail.windows(4).rposition(|window| window == b"PK\x05\x06");
    let record =
        end.and_then(|end| tail.get(end.checked_sub(76)?..end)).filter(|record| record.starts_with(b"PK\x06\x06"));
    Ok((length, record.and_then(|record| record[32..].first_chunk().copied()).map_or(0, u64::from_le_bytes)))
}

/// Holds an entry to the size that the limits were checked against.
struct Declared<R> {
    inner: R,
    left: u64,
}

impl<R: Read> Read for Declared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer).map_err(|error| io::Error::other(damaged(error)))?;
        let lied = || io::Error::other(damaged("an entry is larger than it says"));
        self.left = self.left.checked_sub(count as u64).ok_or_else(lied)?;
        Ok(count)
    }
}
