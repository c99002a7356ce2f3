//! Gets the dump at hand: from RIPE RIS or a copy of it, or from files. Both families are replaced together, or neither.

use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use holdmark_formats::bgp::{Dump, MAX_DUMP_BYTES, Table};
use holdmark_formats::input;
use holdmark_objects::{Fault, HttpsUri, Problem, ProblemKind, Result, Timestamp, names_paths};
use holdmark_system::clock;
use holdmark_system::files::{self, Output, unwritable};
use holdmark_system::job::Job;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Dumps;
use super::reading::read;
use super::store::{KeptDump, Store, Turn};
use crate::{Http, Validators};

const RIS: &str = "https://www.ris.ripe.net/dumps/";
const FAMILIES: [&str; 2] = ["IPv4", "IPv6"];
/// From this many rows on, a table that halves has been cut short rather than changed.
const LARGE_ROWS: u64 = 1000;

const UNFIT: Fault =
    Fault::unreachable("bgp.bad-download", "Try again later. If it lasts, check the address that dumps come from.");

/// Replaces the dump at hand.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct DumpRequest {
    /// The HTTPS folder that has `riswhoisdump.IPv4.gz` and `riswhoisdump.IPv6.gz`. It is remembered; empty means RIS.
    pub address: Option<String>,
    /// Copy these, and download nothing.
    pub files: Vec<PathBuf>,
}

/// The dump at hand, and what is done with it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct BgpStatus {
    /// Where a download comes from.
    pub address: String,
    /// The addresses or files that the dump came from. Empty without one.
    pub sources: Vec<String>,
    /// Of the dump as it is kept, which is mostly gzipped.
    pub bytes: u64,
    /// Of the older part, as its comment says.
    #[ts(type = "string | null")]
    pub made_at: Option<Timestamp>,
    /// When it was last downloaded, copied, or found to be unchanged.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// Whether the running app and the schedule refresh it daily, and tell of announcements that turn invalid.
    pub watching: bool,
    /// The resources that are watched beside every CA's own.
    pub watched: Vec<String>,
    /// Why the last daily refresh could not be finished.
    pub warnings: Vec<Problem>,
}

impl Dumps<'_> {
    /// Creates nothing, and uses no network.
    pub fn status(&self) -> Result<BgpStatus> {
        let state = self.store.read()?;
        Ok(BgpStatus {
            address: state.address.unwrap_or_else(|| RIS.into()),
            sources: state.dumps.iter().map(|dump| dump.source.clone()).collect(),
            bytes: state.dumps.iter().map(|dump| dump.bytes).sum(),
            made_at: state.dumps.iter().filter_map(|dump| dump.made_at).min(),
            checked_at: state.checked_at,
            watching: state.watch.is_some(),
            watched: state.watch.iter().flat_map(|watch| watch.resources.clone()).collect(),
            warnings: state.watch.and_then(|watch| watch.failure).into_iter().collect(),
        })
    }

    /// Downloads only what has changed. After an `Err`, the earlier dump is still at hand.
    pub fn refresh(&self, request: &DumpRequest, job: &Job) -> Result<BgpStatus> {
        let store = &self.store;
        // First, so that no later try falls back on an address that the user has left.
        if let Some(address) = request.address.as_deref().map(folder).transpose()? {
            store.change(|state| state.address = Some(address).filter(|address| address != RIS))?;
        }
        self.replace(&request.files, &store.turn(job)?, job)?;
        self.status()
    }

    /// Removes the dump and the address, and ends the daily refresh.
    pub fn forget(&self, job: &Job) -> Result<BgpStatus> {
        let store = &self.store;
        store.reset(&store.turn(job)?)?;
        self.at_hand(job)?;
        self.status()
    }

    /// With copies of `files` or, if there are none, with a download.
    pub fn replace(&self, files: &[PathBuf], turn: &Turn, job: &Job) -> Result<()> {
        let (store, http) = (&self.store, Http::over(&self.uplink));
        let (state, intake) = (store.read()?, Intake { store, turn, job });
        let download = |family| {
            let uri = format!("{}riswhoisdump.{family}.gz", state.address.as_deref().unwrap_or(RIS));
            intake.download(&http, &uri.parse()?, family, state.dumps.iter().find(|dump| dump.source == uri))
        };
        let dumps: Result<Vec<_>> = match files {
            [] => FAMILIES.into_iter().map(download).collect(),
            files => files.iter().map(|path| intake.copy(path)).collect(),
        };
        let taken = dumps.and_then(|dumps| {
            store.change(|state| {
                (state.dumps, state.is_from_files, state.checked_at) = (dumps, !files.is_empty(), Some(clock::now()));
            })
        });
        taken.and(store.sweep(turn))
    }
}

/// With its last slash. The address of either dump stands for its folder.
fn folder(address: &str) -> Result<String> {
    let address = Some(address.trim()).filter(|address| !address.is_empty()).unwrap_or(RIS);
    let uri = address.parse::<HttpsUri>().map_err(|problem| {
        problem.with_kind(ProblemKind::Local).with_remedy("Give the https:// address of the folder with the dumps.")
    })?;
    let folder = uri.as_str().split_once("/riswhoisdump.").map_or(uri.as_str(), |(folder, _)| folder);
    Ok(format!("{}/", folder.trim_end_matches('/')))
}

/// Writes new dumps, and reads each to its end before it gets a name.
struct Intake<'a> {
    store: &'a Store,
    turn: &'a Turn,
    job: &'a Job,
}

impl Intake<'_> {
    fn copy(&self, path: &Path) -> Result<KeptDump> {
        let (id, mut output) = self.store.new_dump(self.turn)?;
        let mut file = io::Read::take(input::open(path)?, MAX_DUMP_BYTES + 1);
        io::copy(&mut file, output.file()).map_err(|error| input::unreadable(path, &error))?;
        self.keep(id, output, &path.display().to_string(), Validators::default(), |_| Ok(()))
    }

    fn download(&self, http: &Http, uri: &HttpsUri, family: &str, earlier: Option<&KeptDump>) -> Result<KeptDump> {
        // The server must not be told that we have a file which has since been damaged.
        let rows_of = |kept: &KeptDump| {
            let file = input::open(&self.store.path_of(kept)).ok()?;
            Some(read(&mut Table::default(), file, &kept.source, self.job).ok()?.rows())
        };
        let (earlier, rows) = earlier.and_then(|kept| Some((kept, rows_of(kept)?))).unzip();
        let known = earlier.map(|kept| kept.validators.clone()).unwrap_or_default();
        let (id, mut output) = self.store.new_dump(self.turn)?;
        let answer = http.download(uri, &known, MAX_DUMP_BYTES, &mut output, self.job);
        self.job.check()?;
        match (answer.map_err(|problem| problem.about(uri))?, earlier) {
            (None, Some(kept)) => Ok(kept.clone()),
            (validators, _) => self
                .keep(id, output, uri.as_str(), validators.unwrap_or_default(), |dump| check(dump, family, rows))
                .map_err(|problem| match files::is_write_failure(&problem) || problem.is_cancelled() {
                    true => problem,
                    false => UNFIT.because(format!("The download was not taken. {problem}")),
                }),
        }
    }

    fn keep(
        &self,
        id: u32,
        mut output: Output,
        source: &str,
        validators: Validators,
        check: impl Fn(&Dump) -> Result<()>,
    ) -> Result<KeptDump> {
        let measured = output.file().stream_position().and_then(|bytes| output.file().rewind().map(|()| bytes));
        let bytes = measured.map_err(|error| unwritable(output.path(), &error))?;
        let dump = read(&mut Table::default(), output.file(), source, self.job)?;
        check(&dump).map_err(|problem| problem.about(source))?;
        output.finish()?;
        Ok(KeptDump { id, source: source.into(), bytes, made_at: dump.made_at, validators })
    }
}

/// Nobody has looked at a download, so it is held to more than a file that the user names.
fn check(dump: &Dump, family: &str, earlier_rows: Option<u64>) -> Result<()> {
    let rows = if family == FAMILIES[0] { dump.ipv4_rows } else { dump.ipv6_rows };
    UNFIT.unless(rows > 0, &format!("It has no {family} route."))?;
    UNFIT.unless(!dump.is_unfinished, "It ends in the middle of a line.")?;
    UNFIT.unless(dump.skipped <= rows / 1000, &format!("Lines that are no announcements: {}.", dump.skipped))?;
    let earlier = earlier_rows.filter(|earlier| *earlier >= LARGE_ROWS).unwrap_or_default();
    UNFIT.unless(dump.rows() >= earlier / 2, &format!("It has {} rows, and the last one had {earlier}.", dump.rows()))
}

names_paths! { DumpRequest { address, files } }
