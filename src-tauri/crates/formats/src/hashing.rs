//! Internal: hashes files as streams, several at once, with progress.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use holdmark_objects::{Digest, Hasher, Problem, Result};
use holdmark_system::job::{Job, Task, Unit};
use rayon::prelude::*;

use crate::input;

/// Small enough to stay in the processor's cache between reading and hashing.
const BUFFER_BYTES: usize = 128 << 10;

/// The digests of `paths`, in their order. `-` is standard input.
pub fn hash_files(paths: &[PathBuf], job: &Job) -> Result<Vec<Digest>> {
    let size = |path: &PathBuf| path.metadata().ok().filter(std::fs::Metadata::is_file).map(|found| found.len());
    let task = job.task("Reading files", Unit::Bytes, paths.iter().map(size).sum());
    let hash = |buffer: &mut Vec<u8>, path: &PathBuf| hash_stream(&mut input::open(path)?, path, buffer, &task);
    match paths {
        [] => Ok(Vec::new()),
        [only] => Ok(vec![hash(&mut buffer(), only)?]),
        _ => paths.par_iter().map_init(buffer, hash).collect(),
    }
}

/// One to read into, of the size that hashes fastest.
pub fn buffer() -> Vec<u8> {
    vec![0; BUFFER_BYTES]
}

/// `path` only names the stream in a problem. A reader may fail with a [`Problem`] of its own.
pub fn hash_stream(stream: &mut impl Read, path: &Path, buffer: &mut [u8], task: &Task) -> Result<Digest> {
    copy_hashed(stream, path, buffer, task, |_| Ok(()))
}

/// Like [`hash_stream`], handing each piece to `sink` as well.
pub fn copy_hashed(
    stream: &mut impl Read,
    path: &Path,
    buffer: &mut [u8],
    task: &Task,
    mut sink: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Digest> {
    let mut hasher = Hasher::default();
    loop {
        match stream.read(buffer) {
            Ok(0) => return Ok(hasher.finish()),
            Ok(count) => {
                hasher.update(&buffer[..count]);
                sink(&buffer[..count])?;
                task.advance(count as u64)?;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => {
                return Err(error.downcast::<Problem>().unwrap_or_else(|error| input::unreadable(path, &error)));
            }
        }
    }
}
