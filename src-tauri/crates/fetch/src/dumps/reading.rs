//! Reads dumps: those that the user names, or the one at hand, which is kept in memory for the next preview.

use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use holdmark_formats::bgp::{Dump, Table};
use holdmark_formats::input;
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_routes::bgp::Seen;
use holdmark_system::job::{Job, Unit};

use super::store::KeptDump;
use super::{DumpRequest, Dumps};
use crate::lock;

pub(crate) const NONE: Fault =
    Fault::unreachable("bgp.no-dump", "Run `holdmark bgp download`, or give a file with --dump.")
        .action(Action::GetDump);
const NOT_REFRESHED: Fault = Fault::unreachable("bgp.not-refreshed", "Check the network connection and try again.");

/// Read once, for any number of previews.
type Shared = Arc<Seen<Table>>;

/// The dump at hand as last read. Its files never change under their names.
#[derive(Default)]
pub struct LastRead(Mutex<Option<(Vec<KeptDump>, Shared)>>);

/// Adds a dump to `table`. A problem names `source`.
pub(super) fn read(table: &mut Table, file: impl Read, source: &str, job: &Job) -> Result<Dump> {
    let task = job.task("Reading the routing table", Unit::Bytes, None);
    let named = |problem: Problem| if problem.is_cancelled() { problem } else { problem.about(source) };
    table.read(file, &|bytes| task.advance(bytes)).map_err(named)
}

/// Each file with the name that it goes by.
fn read_all(files: impl Iterator<Item = (PathBuf, String)>, job: &Job) -> Result<Seen<Table>> {
    let mut seen = Seen::default();
    for (path, source) in files {
        let dump = read(&mut seen.table, input::open(&path)?, &source, job)?;
        seen.dumps.push(dump.as_source(source));
    }
    Ok(seen)
}

impl Dumps<'_> {
    /// Those in `files` or else the one at hand, and why that could not be brought up to date.
    ///
    /// One that came from files is never replaced by a download.
    pub fn seen(&self, files: &[PathBuf], may_download: bool, job: &Job) -> Result<(Shared, Option<Problem>)> {
        if !files.is_empty() {
            let files = files.iter().map(|path| (path.clone(), path.display().to_string()));
            return Ok((Arc::new(read_all(files, job)?), None));
        }
        let downloads = may_download && !self.store.read()?.is_from_files;
        let failure = downloads.then(|| self.refresh(&DumpRequest::default(), job).err()).flatten();
        job.check()?;
        let stale = |cause| NOT_REFRESHED.because(format!("The earlier dump was used. {cause}"));
        match self.at_hand(job)? {
            Some(seen) => Ok((seen, failure.map(stale))),
            None => Err(failure.unwrap_or_else(|| NONE.because("No BGP dump has been downloaded."))),
        }
    }

    /// Creates nothing, and uses no network.
    pub fn at_hand(&self, job: &Job) -> Result<Option<Shared>> {
        let (store, mut last) = (&self.store, lock(&self.last.0));
        loop {
            let kept = store.read()?.dumps;
            last.take_if(|(read, _)| *read != kept);
            if last.is_some() || kept.is_empty() {
                return Ok(last.as_ref().map(|(_, seen)| seen.clone()));
            }
            match read_all(kept.iter().map(|dump| (store.path_of(dump), dump.source.clone())), job) {
                Ok(seen) => *last = Some((kept, Arc::new(seen))),
                // Another process has just replaced it.
                Err(_) if store.read()?.dumps != kept => {}
                Err(problem) => return Err(problem),
            }
        }
    }
}
