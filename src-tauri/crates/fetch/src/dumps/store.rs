//! The folder `bgp`: the dump at hand, and `state.json`, which names its files and holds what the user has chosen.
//!
//! Every dump gets a new file, so replacing `state.json` is the one step that takes it into use.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use holdmark_formats::input;
use holdmark_objects::{Action, Fault, Result, Timestamp, fill_random};
use holdmark_routes::bgp::Watch;
use holdmark_system::files::{self, Existing, Output};
use holdmark_system::job::{Job, Unit};
use serde::{Deserialize, Serialize};

use crate::Validators;

const VERSION: u64 = 1;

pub(crate) const DAMAGED: Fault =
    Fault::local("bgp.state-damaged", "Start afresh with `holdmark bgp forget`.").action(Action::ForgetDump);
const NEWER: Fault = Fault::local("bgp.state-newer", "Upgrade Holdmark.");

/// One file of the dump at hand, as it was received.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct KeptDump {
    /// Names its file.
    pub(super) id: u32,
    /// The address or the path that it came from.
    pub(super) source: String,
    pub(super) bytes: u64,
    pub(super) made_at: Option<Timestamp>,
    pub(super) validators: Validators,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct State {
    version: u64,
    /// Of the folder with both dumps, if it is not RIS's.
    pub(super) address: Option<String>,
    pub(super) dumps: Vec<KeptDump>,
    /// The user gave the dump as files, and so has not asked for downloads.
    pub(super) is_from_files: bool,
    /// When the dump was last known to be the newest.
    pub(super) checked_at: Option<Timestamp>,
    /// Set while the daily refresh is on.
    pub(super) watch: Option<Watch>,
}

pub(super) struct Store(pub(super) PathBuf);

/// The right to download, and to add and remove the files of dumps. It ends with its process.
pub struct Turn {
    _held: File,
}

impl Store {
    pub(super) fn path_of(&self, dump: &KeptDump) -> PathBuf {
        self.dump_path(dump.id)
    }

    /// It is swept with the dumps.
    pub(super) fn excerpt_path(&self) -> PathBuf {
        self.0.join("own.excerpt")
    }

    fn dump_path(&self, id: u32) -> PathBuf {
        self.0.join(format!("{id:08x}.dump"))
    }

    /// A file for a new dump, and its id.
    pub(super) fn new_dump(&self, _: &Turn) -> Result<(u32, Output)> {
        let mut id = [0; 4];
        fill_random(&mut id)?;
        let id = u32::from_le_bytes(id);
        Ok((id, Output::create(&self.dump_path(id), Existing::Keep)?))
    }

    /// The default, where nothing is stored.
    pub(super) fn read(&self) -> Result<State> {
        let path = self.0.join("state.json");
        let damaged = |error| DAMAGED.because(format!("{} is damaged: {error}.", path.display()));
        let document: serde_json::Value = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(State::default()),
            read => {
                serde_json::from_slice(&read.map_err(|error| input::unreadable(&path, &error))?).map_err(damaged)?
            }
        };
        NEWER
            .unless(document["version"].as_u64() <= Some(VERSION), "A newer Holdmark has stored its BGP data here.")?;
        serde_json::from_value(document).map_err(damaged)
    }

    /// Reads, changes and writes the state, while no other process does.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> Result<T> {
        let lock = self.lock_file("state.lock")?;
        lock.lock().map_err(|error| files::unwritable(&self.0, &error))?;
        let mut state = State { version: VERSION, ..self.read()? };
        let result = change(&mut state);
        let path = self.0.join("state.json");
        let json = serde_json::to_vec_pretty(&state).map_err(|error| files::unwritable(&path, &error.into()))?;
        Output::create_private(&path, Existing::Replace)?.write(&json).map(|()| result)
    }

    /// Back to the default, also from a damaged state but not from a newer one.
    pub(super) fn reset(&self, turn: &Turn) -> Result<()> {
        if self.read().is_err_and(|problem| problem.is(DAMAGED)) {
            let path = self.0.join("state.json");
            fs::remove_file(&path).map_err(|error| files::unwritable(&path, &error))?;
        }
        self.change(|state| *state = State { version: VERSION, ..State::default() })?;
        self.sweep(turn)
    }

    /// Removes replaced dumps, and whatever a killed download has left.
    pub(super) fn sweep(&self, _: &Turn) -> Result<()> {
        // Under the lock, since the draft of a new state looks like a leftover.
        self.change(|state| {
            let kept: Vec<_> = state.dumps.iter().map(|dump| self.path_of(dump)).collect();
            let is_ours =
                |name: String| name.ends_with(".dump") || name.ends_with(".excerpt") || name.starts_with(".holdmark-");
            for path in input::files_in(&self.0).unwrap_or_default() {
                // One that is still being read goes next time.
                if is_ours(input::file_name(&path)) && !kept.contains(&path) {
                    fs::remove_file(path).ok();
                }
            }
        })
    }

    /// `None` while another has it.
    pub(super) fn try_turn(&self) -> Result<Option<Turn>> {
        let file = self.lock_file("turn.lock")?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Turn { _held: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(files::unwritable(&self.0, &error)),
        }
    }

    pub(super) fn turn(&self, job: &Job) -> Result<Turn> {
        let mut waiting = None;
        loop {
            if let Some(turn) = self.try_turn()? {
                return Ok(turn);
            }
            waiting.get_or_insert_with(|| job.task("Waiting for another refresh", Unit::Items, None)).advance(0)?;
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn lock_file(&self, name: &str) -> Result<File> {
        let open = |()| File::options().create(true).append(true).read(true).open(self.0.join(name));
        let made = files::create_private_folder(files::folder_of(&self.0)).and_then(|()| fs::create_dir_all(&self.0));
        made.and_then(open).map_err(|error| files::unwritable(&self.0, &error))
    }
}
