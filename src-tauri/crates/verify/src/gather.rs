//! Decides which objects are checked, and hashes them.

use std::collections::HashSet;
use std::path::PathBuf;

use holdmark_formats::{hashing, input};
use holdmark_objects::{Fault, Result};
use holdmark_system::files;
use holdmark_system::job::{Job, Unit};
use holdmark_validator::{FileStatus, Listing};
use rayon::prelude::*;

use crate::Given;
use crate::finder::Finder;
use crate::received::Received;
use crate::supplied::{HINT_BYTES, Role, Supplied};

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

pub(crate) fn gather(
    given: &Given,
    received: &Received,
    listing: &Listing<'_>,
    reading: Reading,
    job: &Job,
) -> Result<Gathered> {
    let finder = Finder { given, listing };
    let mut all = finder.in_arguments()?;
    if let Some((archive, checklist)) = &received.archive {
        all.extend(if received.is_evidence {
            finder.in_evidence(archive, *checklist)
        } else {
            finder.in_archive(archive, *checklist)
        });
    } else if all.is_empty()
        && given.files.iter().all(|path| !path.is_dir())
        && let Some(checklist) = given.checklist.path().filter(|path| path.is_file())
    {
        // The folder may be unlistable although the checklist in it is readable.
        let beside = finder.in_folder(files::folder_of(checklist)).unwrap_or_default();
        all.extend(beside.into_iter().filter(|object| object.role != Role::Unsigned));
    }
    let is_beside = received.archive.is_none() && given.files.iter().all(|path| !path.is_dir());
    if reading == Reading::Twice {
        all.iter_mut().try_for_each(Supplied::keep_if_fleeting)?;
    }
    let could_be_renamed = all.iter().filter(|object| object.role == Role::Checked).count() < listing.entries().len();
    let is_wanted =
        |object: &Supplied| object.role != Role::Unsigned || could_be_renamed && object.size() <= Some(HINT_BYTES);
    hash(all.iter_mut().filter(|object| is_wanted(object)).collect(), job)?;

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
    Ok(Gathered { supplied, unsigned: if is_beside { Vec::new() } else { unsigned } })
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
