//! Decides which objects are checked, and hashes them.
//!
//! A listed name is only ever compared with names found in a folder or a zip. It is never made into a path.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use holdmark_fetch::{Job, Task, Unit};
use holdmark_objects::{Digest, Fault, Result};
use holdmark_validator::{FileStatus, Listing};
use rayon::prelude::*;
use tempfile::NamedTempFile;

use super::VerifyRequest;
use super::received::Received;
use crate::archive::Archive;
use crate::evidence::Part;
use crate::{hashing, input, output};

/// Larger files are not read just to give a hint.
const HINT_BYTES: u64 = 16 << 20;

const STDIN_TWICE: Fault = Fault::local("usage", "Give standard input once.");

#[derive(Clone)]
enum Origin {
    File(PathBuf),
    Member(Arc<Archive>, usize),
    Text(String),
    /// Standard input or a pipe, kept so that it can be read again for the evidence.
    Kept(Arc<NamedTempFile>),
}

impl Origin {
    /// `None` for what can be read only once.
    fn size(&self) -> Option<u64> {
        match self {
            Self::File(path) => {
                path.metadata().ok().filter(|found| found.is_file() && !input::is_stdin(path)).map(|found| found.len())
            }
            Self::Member(archive, member) => Some(archive.members()[*member].size),
            Self::Text(text) => Some(text.len() as u64),
            Self::Kept(file) => Some(file.path().metadata().ok()?.len()),
        }
    }

    fn stream<T>(&self, read: impl FnOnce(&mut dyn Read, &Path) -> Result<T>) -> Result<T> {
        match self {
            Self::File(path) => read(&mut input::open(path)?, path),
            Self::Member(archive, member) => archive.stream(*member, |stream| read(stream, archive.path())),
            Self::Text(text) => read(&mut text.as_bytes(), Path::new("The text")),
            Self::Kept(file) => read(&mut input::open(file.path())?, file.path()),
        }
    }
}

/// When an object counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The user gave it, or its name is listed.
    Checked,
    /// Found with others, and checked only if it matches a nameless entry.
    IfNameless,
    /// Found with others, and not listed.
    Unsigned,
}

pub(crate) struct Supplied {
    pub(crate) label: String,
    /// `None` in the filename-unaware mode.
    pub(crate) name: Option<String>,
    pub(crate) digest: Digest,
    origin: Origin,
    role: Role,
}

impl Supplied {
    fn new(label: &str, is_named: bool, origin: Origin, role: Role) -> Self {
        Self {
            label: label.to_owned(),
            name: is_named.then(|| label.to_owned()),
            digest: Digest::default(),
            origin,
            role,
        }
    }

    /// Whether it was found among other files, and counts only for its content.
    pub(super) fn is_found_nameless(&self) -> bool {
        self.role == Role::IfNameless
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.origin.size()
    }

    pub(super) fn location(&self) -> Option<String> {
        if let Origin::File(path) = &self.origin { Some(path.display().to_string()) } else { None }
    }

    pub(super) fn small_content(&self) -> Option<Vec<u8>> {
        self.size().filter(|size| *size <= HINT_BYTES)?;
        let mut content = Vec::new();
        self.origin
            .stream(|stream, path| stream.read_to_end(&mut content).map_err(|error| input::unreadable(path, &error)))
            .ok()?;
        Some(content)
    }

    /// Hands the content to `sink`, and returns its digest.
    pub(crate) fn copy(&self, buffer: &mut [u8], task: &Task, sink: impl FnMut(&[u8]) -> Result<()>) -> Result<Digest> {
        self.origin.stream(|mut stream, path| hashing::copy_hashed(&mut stream, path, buffer, task, sink))
    }

    fn keep_if_fleeting(&mut self) -> Result<()> {
        if self.size().is_none() {
            let failed = |error: io::Error| output::unwritable(&std::env::temp_dir(), &error);
            let mut file = NamedTempFile::new().map_err(failed)?;
            self.origin.stream(|stream, _| io::copy(stream, &mut file).map_err(failed))?;
            self.origin = Origin::Kept(Arc::new(file));
        }
        Ok(())
    }
}

pub(super) struct Gathered {
    pub(super) supplied: Vec<Supplied>,
    /// The other files of a folder or zip. Their digests are known only where they could give a hint.
    pub(super) unsigned: Vec<Supplied>,
}

/// A wrong path is wrong usage, whatever the checklist turns out to be.
pub(super) fn check_present(request: &VerifyRequest) -> Result<()> {
    let all = || request.files.iter().chain(&request.data).chain([&request.checklist]);
    STDIN_TWICE
        .unless(all().filter(|path| input::is_stdin(path)).count() < 2, "Standard input can be read only once.")?;
    all()
        .filter(|path| !input::is_stdin(path))
        .try_for_each(|path| path.metadata().map(drop).map_err(|error| input::unreadable(path, &error)))
}

pub(super) fn gather(
    request: &VerifyRequest,
    received: &Received,
    listing: &Listing<'_>,
    job: &Job,
) -> Result<Gathered> {
    let mut all = from_arguments(request, listing)?;
    if let Some((archive, checklist)) = &received.archive {
        all.extend(from_zip(archive, *checklist, received.is_evidence, request.nameless, listing));
    } else if all.is_empty() && request.files.iter().all(|path| !path.is_dir()) && request.checklist.is_file() {
        // The folder may be unlistable although the checklist in it is readable.
        let beside = from_folder(output::folder_of(&request.checklist), request, listing).unwrap_or_default();
        all.extend(beside.into_iter().filter(|object| object.role != Role::Unsigned));
    }
    let is_beside = received.archive.is_none() && request.files.iter().all(|path| !path.is_dir());
    if request.evidence.is_some() {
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
    let (supplied, unsigned): (Vec<_>, Vec<_>) = all.into_iter().partition(counts);
    Ok(Gathered { supplied, unsigned: if is_beside { Vec::new() } else { unsigned } })
}

fn hash(mut objects: Vec<&mut Supplied>, job: &Job) -> Result<()> {
    let task = job.task("Reading files", Unit::Bytes, objects.iter().map(|object| object.size()).sum());
    let hash_one = |buffer: &mut Vec<u8>, object: &mut &mut Supplied| {
        match object.copy(buffer, &task, |_| Ok(())) {
            Ok(digest) => object.digest = digest,
            Err(_) if object.role == Role::Unsigned => job.check()?,
            Err(problem) => return Err(problem),
        }
        Ok(())
    };
    match objects.as_mut_slice() {
        [] => Ok(()),
        [only] => hash_one(&mut hashing::buffer(), only),
        several => several.par_iter_mut().try_for_each_init(hashing::buffer, hash_one),
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.file_name() == other.file_name()
        && one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

fn from_arguments(request: &VerifyRequest, listing: &Listing<'_>) -> Result<Vec<Supplied>> {
    let file = |path: &PathBuf, is_named: bool| {
        let label = if input::is_stdin(path) { "(standard input)".to_owned() } else { input::file_name(path) };
        let object =
            Supplied::new(&label, is_named && !input::is_stdin(path), Origin::File(path.clone()), Role::Checked);
        Supplied { name: request.checked_as.get(path).cloned().or(object.name), ..object }
    };
    let mut all = Vec::new();
    for path in &request.files {
        if path.is_dir() {
            all.extend(from_folder(path, request, listing)?);
        // `verify checklist.sig *` names the checklist twice.
        } else if !is_same_file(path, &request.checklist) {
            all.push(file(path, !request.nameless));
        }
    }
    all.extend(request.data.iter().map(|path| file(path, false)));
    all.extend(
        request.text.iter().map(|text| Supplied::new("(text)", false, Origin::Text(text.clone()), Role::Checked)),
    );
    Ok(all)
}

/// `may_be_nameless` says whether a file that is not listed by name is tried against the nameless entries.
fn found(name: &str, origin: Origin, nameless: bool, may_be_nameless: bool, listing: &Listing<'_>) -> Supplied {
    if listing.has_name(name) {
        Supplied::new(name, !nameless, origin, Role::Checked)
    } else if may_be_nameless && listing.has_nameless() {
        Supplied::new(name, false, origin, Role::IfNameless)
    } else {
        Supplied::new(name, true, origin, Role::Unsigned)
    }
}

fn from_folder(folder: &Path, request: &VerifyRequest, listing: &Listing<'_>) -> Result<Vec<Supplied>> {
    let files = input::files_in(folder)?.into_iter().filter(|path| !is_same_file(path, &request.checklist));
    Ok(files
        .map(|path| found(&input::file_name(&path), Origin::File(path), request.nameless, request.nameless, listing))
        .collect())
}

/// The files that count lie in the checklist's own folder. A zip cannot hold an object without a name.
fn from_zip(
    archive: &Arc<Archive>,
    checklist: usize,
    is_evidence: bool,
    nameless: bool,
    listing: &Listing<'_>,
) -> Vec<Supplied> {
    let home = archive.members()[checklist].split().0;
    let members = archive.members().iter().enumerate().filter(|(index, _)| *index != checklist);
    let objects = members.filter_map(|(index, member)| {
        let (origin, (folder, name)) = (Origin::Member(archive.clone(), index), member.split());
        let part = if is_evidence {
            Part::of(&member.path[home.len().min(member.path.len())..]).filter(|_| folder.starts_with(home))
        } else {
            (folder == home).then_some(Part::Listed)
        };
        Some(match part {
            Some(Part::Own) if !listing.has_name(name) => return None,
            Some(Part::Listed) => found(name, origin, nameless, true, listing),
            Some(Part::Nameless) => Supplied::new(name, false, origin, Role::Checked),
            Some(Part::Unlisted) => Supplied::new(name, true, origin, Role::Checked),
            Some(Part::Own) | None => Supplied::new(&member.path, true, origin, Role::Unsigned),
        })
    });
    objects.collect()
}
