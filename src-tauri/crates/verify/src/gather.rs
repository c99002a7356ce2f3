//! Decides which objects are checked, and hashes them.

use std::collections::HashSet;
use std::path::PathBuf;

use holdmark_formats::{hashing, input};
use holdmark_objects::{Fault, Result};
use holdmark_system::job::{Job, Unit};
use holdmark_validator::{FileMatch, FileStatus};
use rayon::prelude::*;

use crate::Given;
use crate::finder::Finder;
use crate::received::Received;
use crate::supplied::{HINT_BYTES, Role, Supplied};

/// Of the files beside a checklist, how many are tried for being a listed one under another name.
const MAX_COPIES: usize = 200;

const STDIN_TWICE: Fault = Fault::local("usage", "Give standard input once.");

/// Whether the objects are read again after they have been hashed. Standard input must then be kept.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// For a verdict alone.
    Once,
    /// For evidence too, which copies each of them.
    Twice,
}

pub(crate) struct Gathered {
    pub(crate) supplied: Vec<Supplied>,
    /// The other files of a folder or zip. Their digests are known only where they could give a hint.
    pub(crate) unsigned: Vec<Supplied>,
    /// Files beside the checklist that have a listed name, but were passed over for a copy with the listed content.
    pub(crate) displaced: Vec<String>,
}

/// A wrong path is wrong usage, whatever the checklist turns out to be.
pub(crate) fn check_present(given: &Given) -> Result<()> {
    let all = || given.files.iter().chain(&given.data).map(PathBuf::as_path).chain(given.checklist.path());
    STDIN_TWICE
        .unless(all().filter(|path| input::is_stdin(path)).count() < 2, "Standard input can be read only once.")?;
    all()
        .filter(|path| !input::is_stdin(path))
        .try_for_each(|path| path.metadata().map(drop).map_err(|error| input::unreadable(path, &error)))
}

pub(crate) fn gather(finder: &Finder<'_>, received: &Received, reading: Reading, job: &Job) -> Result<Gathered> {
    let Finder { given, listing, .. } = finder;
    let (mut all, beside) = finder.all(received)?;
    let is_beside = received.archive.is_none() && given.files.iter().all(|path| !path.is_dir());
    if reading == Reading::Twice {
        all.iter_mut().try_for_each(Supplied::keep_if_fleeting)?;
    }
    let could_be_renamed = all.iter().filter(|object| object.role == Role::Checked).count() < listing.entries().len();
    let is_wanted = |object: &Supplied| {
        object.role != Role::Unsigned || given.renamed || could_be_renamed && object.size() <= Some(HINT_BYTES)
    };
    hash(all.iter_mut().filter(|object| is_wanted(object)).collect(), job)?;
    let displaced = add_copies(&mut all, beside, finder, job)?;
    if given.renamed {
        all.iter_mut().for_each(|object| object.take_listed_name(listing));
    }

    let counts = |object: &Supplied| {
        object.role == Role::Checked
            || object.role == Role::IfNameless && listing.find(None, &object.digest).status == FileStatus::Matches
    };
    let (mut supplied, unsigned): (Vec<_>, Vec<_>) = all.into_iter().partition(counts);
    // Copies of one file in an archive are one file. Two that differ both stay, so one of them fails.
    let mut seen = HashSet::new();
    supplied.retain(|object| {
        !object.is_packed() || seen.insert((object.own_name().to_owned(), object.name.is_some(), object.digest))
    });
    Ok(Gathered { supplied, unsigned: if is_beside { Vec::new() } else { unsigned }, displaced })
}

/// A browser saves a second `note.txt` as `note (1).txt`, so a listed file that is absent or differs may be among the
/// others `beside` the checklist. Gives the names of the files that such a copy has taken the place of.
fn add_copies(
    all: &mut Vec<Supplied>,
    mut beside: Vec<Supplied>,
    finder: &Finder<'_>,
    job: &Job,
) -> Result<Vec<String>> {
    let Finder { given, listing, .. } = finder;
    let status = |object: &Supplied| listing.find(object.name.as_deref(), &object.digest);
    let is_there = |found: &FileMatch| matches!(found.status, FileStatus::Matches | FileStatus::Renamed);
    let met: HashSet<_> = all.iter().map(status).filter(is_there).map(|found| found.entry).collect();
    let unmet = listing.entries().iter().enumerate().filter(|(at, _)| !met.contains(&Some(*at)));
    let mut unmet: HashSet<&str> = unmet.filter_map(|(_, entry)| entry.name.as_deref()).take(MAX_COPIES).collect();
    let could_be_one = |name: &str| unmet.iter().any(|listed| given.renamed || is_copy_of(name, listed));
    beside.retain(|object| {
        unmet.contains(&*object.label) || could_be_one(&object.label) && object.size() <= Some(HINT_BYTES)
    });
    beside.sort_by_cached_key(|object| {
        (object.role == Role::Unsigned, !unmet.iter().any(|listed| is_copy_of(&object.label, listed)))
    });
    beside.truncate(MAX_COPIES);
    hash(beside.iter_mut().collect(), job)?;
    let mut displaced = Vec::new();
    for mut copy in beside {
        let listed = Some(status(&copy))
            .filter(is_there)
            .and_then(|found| found.entry)
            .and_then(|entry| listing.entries()[entry].name.as_deref());
        let Some(listed) = listed.filter(|listed| unmet.remove(listed)) else { continue };
        displaced.extend(
            all.extract_if(.., |older| given.renamed && given.files.is_empty() && older.label == listed)
                .map(|older| older.label),
        );
        copy.role = Role::Checked;
        all.insert(0, copy);
    }
    Ok(displaced)
}

/// As `note (1).txt`, `note-2.txt` and `note copy.txt` are of `note.txt`.
fn is_copy_of(name: &str, listed: &str) -> bool {
    let (stem, ending) = listed.split_at(listed.rfind('.').unwrap_or(listed.len()));
    let added = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(ending));
    added.is_some_and(|added| added.len() <= 12 && added.starts_with([' ', '(', '[', '-', '_']))
}

fn hash(mut objects: Vec<&mut Supplied>, job: &Job) -> Result<()> {
    let task = job.task("Reading files", Unit::Bytes, objects.iter().map(|object| object.size()).sum());
    let hash_one = |buffer: &mut Vec<u8>, object: &mut &mut Supplied| match object.hash(buffer, &task) {
        Err(_) if object.role == Role::Unsigned => job.check(),
        done => done,
    };
    match objects.as_mut_slice() {
        [] => Ok(()),
        [only] => hash_one(&mut hashing::buffer(), only),
        several => several.par_iter_mut().try_for_each_init(hashing::buffer, hash_one),
    }
}
