//! The one memory of what CA keys have signed. Every source reads it, and it outlasts the cache.

pub(crate) mod file;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use file::File;
pub(crate) use file::Row;
use holdmark_objects::{Digest, Fault, Problem, Result, Timestamp};
use holdmark_validator::Lesson;
use holdmark_validator::source::Memory;

use crate::Cache;
use crate::lock;

/// Lessons are written when a search ends, or else for this many keys at a time.
const BATCH: usize = 2000;

const NOT_SAVED: Fault = Fault::local(
    "memory.not-saved",
    "Check the data folder's permissions and free space, and repeat this. Until then an older copy could pass.",
);

/// Whether what a run learns outlasts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Learning {
    /// It is stored, and every later run reads it.
    ForGood,
    /// It is laid over what is stored, and ends with the [`Histories`].
    ForThisRun,
}

/// The revocations and manifests that have been read, over all runs. Nothing is opened until a history is asked for.
pub struct Histories {
    path: PathBuf,
    /// Where an earlier release kept them.
    cache: PathBuf,
    learning: Learning,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Unset until it has been looked for, and then `None` if there is no file.
    file: Option<Option<File>>,
    unwritten: HashMap<Digest, Vec<Lesson>>,
    /// Histories with all that will never be written.
    laid_over: HashMap<Digest, Vec<u8>>,
    unread: Option<Problem>,
    unsaved: Option<Problem>,
}

impl Histories {
    /// Those that are kept in `folder`. While there are none, any that the cache in `cache` has are moved there.
    pub fn new(folder: &Path, cache: &Path, learning: Learning) -> Self {
        Self { path: folder.join(file::NAME), cache: cache.to_owned(), learning, state: Mutex::default() }
    }

    /// Whether nothing has ever been stored.
    pub fn is_new(&self) -> bool {
        holdmark_system::files::exists(&self.path).is_ok_and(|is_there| !is_there)
    }

    /// Call it before the cache is emptied, which may have the only copy.
    pub fn rescue(&self) -> Result<()> {
        if self.is_new() { self.adopt().map(drop) } else { Ok(()) }
    }

    /// Drops them all, however damaged. Clear the cache first, which may have those of an earlier release.
    pub fn forget(self) -> Result<()> {
        *self.lock() = State::default();
        File::remove(&self.path)
    }

    /// Fails if a history could not be read since the last [`Memory::settle`].
    pub(crate) fn check_read(&self) -> Result<()> {
        self.lock().unread.clone().map_or(Ok(()), Err)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn file<'s>(&self, slot: &'s mut Option<Option<File>>) -> Result<&'s mut Option<File>> {
        let file = match slot.take() {
            Some(known) => known,
            None => File::open(&self.path)?.map_or_else(|| self.adopt(), |file| Ok(Some(file)))?,
        };
        Ok(slot.insert(file))
    }

    fn adopt(&self) -> Result<Option<File>> {
        let rows = Cache::old_histories(&self.cache)?;
        (!rows.is_empty()).then(|| File::create(&self.path, &rows)).transpose()
    }

    fn write(&self, state: &mut State) -> Result<()> {
        let file = self.file(&mut state.file)?;
        let file = &*match file {
            Some(file) => file,
            None => file.insert(File::create(&self.path, &[])?),
        };
        let newest = state.unwritten.values().flatten().map(Lesson::issued).max().unwrap_or_default();
        // Both this computer's clock and a CA's have to say that the time has passed.
        file.change(newest.min(Timestamp::now()), || {
            state.unwritten.iter().try_for_each(|(key, lessons)| {
                let stored = file.history(key)?;
                let (bytes, is_followed) = (apply(lessons, stored.clone()), lessons.iter().any(Lesson::is_followed));
                if bytes == stored { Ok(()) } else { file.store(&Row { key: *key, is_followed, bytes }) }
            })
        })
    }

    /// What cannot be written still counts for this run.
    fn flush(&self, state: &mut State) {
        if self.learning == Learning::ForGood && !state.unwritten.is_empty() {
            state.unsaved = self.write(state).err();
            if state.unsaved.is_none() {
                state.unwritten.clear();
            }
        }
    }
}

fn apply(lessons: &[Lesson], stored: Vec<u8>) -> Vec<u8> {
    lessons.iter().fold(stored, |stored, lesson| lesson.apply(&stored))
}

impl Memory for Histories {
    fn history(&self, key: &Digest) -> Vec<u8> {
        let state = &mut *self.lock();
        let stored = state.laid_over.remove(key).unwrap_or_else(|| {
            let read = |file: &mut Option<File>| file.as_ref().map_or(Ok(Vec::new()), |file| file.history(key));
            self.file(&mut state.file).and_then(read).unwrap_or_else(|problem| {
                state.unread.get_or_insert(problem);
                Vec::new()
            })
        });
        let history = apply(state.unwritten.get(key).map_or(&[], Vec::as_slice), stored);
        if self.learning == Learning::ForThisRun && state.unread.is_none() {
            state.unwritten.remove(key);
            state.laid_over.insert(*key, history.clone());
        }
        history
    }

    fn learn(&self, lesson: Lesson) {
        let state = &mut *self.lock();
        state.unwritten.entry(*lesson.key()).or_default().push(lesson);
        if state.unwritten.len() >= BATCH && state.unsaved.is_none() {
            self.flush(state);
        }
    }

    fn settle(&self) -> Result<Option<Problem>> {
        let state = &mut *self.lock();
        self.flush(state);
        let unsaved = |cause| NOT_SAVED.because(format!("What was read just now will not be remembered. {cause}"));
        state.unread.take().map_or_else(|| Ok(state.unsaved.as_ref().map(unsaved)), Err)
    }
}

/// A cancelled run has still read what it has read.
impl Drop for Histories {
    fn drop(&mut self) {
        self.flush(&mut self.lock());
    }
}
