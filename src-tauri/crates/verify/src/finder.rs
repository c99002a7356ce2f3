//! Finds the objects in arguments, folders and archives, and says when each one counts.
//!
//! A listed name is only ever compared with names that were found. It is never made into a path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use holdmark_formats::archive::{Archive, Kind, Member, Nature};
use holdmark_formats::input;
use holdmark_objects::Result;
use holdmark_system::files;
use holdmark_validator::Listing;

use crate::Given;
use crate::evidence::Part;
use crate::received::Received;
use crate::supplied::{Mode, Origin, Role, Supplied};

pub(crate) struct Finder<'a> {
    pub(crate) given: &'a Given,
    pub(crate) listing: &'a Listing<'a>,
    /// The checklists that answer with the one given: as files, and as members of its archive.
    pub(crate) fellows: (&'a [PathBuf], &'a [usize]),
}

impl Finder<'_> {
    /// Those of the arguments and of the archive or, with none at all, the listed files beside the checklist.
    ///
    /// Also gives the other files beside it that could be listed ones under another name.
    pub(crate) fn all(&self, received: &Received) -> Result<(Vec<Supplied>, Vec<Supplied>)> {
        let mut all = self.in_arguments()?;
        match (&received.archive, self.given.checklist.path().filter(|path| path.is_file())) {
            (Some((archive, checklist)), _) if received.is_evidence => {
                all.extend(self.in_evidence(archive, *checklist))
            }
            (Some((archive, checklist)), _) => all.extend(self.in_archive(archive, *checklist)),
            (None, Some(checklist)) if self.given.files.iter().all(|path| !path.is_dir()) => {
                // The folder may be unlistable although the checklist in it is readable.
                let beside = || self.in_folder(files::folder_of(checklist)).unwrap_or_default();
                if all.is_empty() {
                    return Ok(beside().into_iter().partition(|object| object.role != Role::Unsigned));
                } else if self.given.beside {
                    return Ok((all, beside()));
                }
            }
            (None, _) => {}
        }
        Ok((all, Vec::new()))
    }

    /// What the user named, which is checked whether it is listed or not, and the files of the folders named.
    fn in_arguments(&self) -> Result<Vec<Supplied>> {
        let mut all = Vec::new();
        for path in &self.given.files {
            if path.is_dir() {
                all.extend(self.in_folder(path)?);
            } else if !self.is_checklist(path) {
                all.push(self.named(path, self.mode()));
            }
        }
        all.extend(self.given.data.iter().map(|path| self.named(path, Mode::Nameless)));
        let text = |text: &String| Supplied::new("(text)", Mode::Nameless, Origin::Text(text.clone()), Role::Checked);
        all.extend(self.given.text.iter().map(text));
        Ok(all)
    }

    /// Unlisted files are tried against nameless entries only if the user asks, since a folder may hold anything.
    fn in_folder(&self, folder: &Path) -> Result<Vec<Supplied>> {
        let mut all = Vec::new();
        for path in input::files_in(folder)?.into_iter().filter(|path| !self.is_checklist(path)) {
            let (name, origin) = (input::file_name(&path), Origin::File(path));
            all.push(match self.mode() {
                Mode::Named => self.by_name(&name, origin),
                Mode::Nameless => self.by_name_or_content(&name, origin),
            });
        }
        Ok(all)
    }

    /// A listed name counts in any folder, so a second file of that name cannot hide. An archive cannot hold an object
    /// without a name, so the files beside the checklist are tried against the nameless entries too.
    fn in_archive(&self, archive: &Arc<Archive>, checklist: usize) -> Vec<Supplied> {
        let home = archive.members()[checklist].split().0;
        let object = |(member, origin): (&Member, Origin)| match member.split() {
            (folder, name) if folder == home => self.by_name_or_content(name, origin),
            _ => self.elsewhere(member, origin),
        };
        self.others(archive, checklist).map(object).collect()
    }

    /// An evidence zip keeps each object in the folder for the way in which it was checked.
    fn in_evidence(&self, archive: &Arc<Archive>, checklist: usize) -> Vec<Supplied> {
        let home = archive.members()[checklist].split().0;
        let object = |(member, origin): (&Member, Origin)| {
            let name = member.split().1;
            Some(match member.path.strip_prefix(home).and_then(Part::of) {
                Some(Part::Own) if !self.listing.has_name(name) => return None,
                Some(Part::Listed) => self.by_name_or_content(name, origin),
                Some(Part::Nameless) => Supplied::new(name, Mode::Nameless, origin, Role::Checked),
                Some(Part::Unlisted) => Supplied::new(name, Mode::Named, origin, Role::Checked),
                Some(Part::Own) => unsigned(&member.path, origin),
                None => self.elsewhere(member, origin),
            })
        };
        self.others(archive, checklist).filter_map(object).collect()
    }

    /// Every member but the checklist that a reader might take for a signed file.
    fn others<'a>(&'a self, archive: &'a Arc<Archive>, checklist: usize) -> impl Iterator<Item = (&'a Member, Origin)> {
        let is_listed = |member: &Member| self.listing.has_name(member.split().1);
        let counts = move |(index, member): &(usize, &Member)| {
            let is_object = member.nature == Nature::File || member.nature == Nature::Container && is_listed(member);
            // An attached zip or mail that is listed is signed as a whole.
            let mut checklists = [&checklist].into_iter().chain(self.fellows.1);
            !checklists.any(|checklist| is_copy(archive, *index, *checklist))
                && is_object
                && !archive.containers_of(member).any(is_listed)
        };
        let members = archive.members().iter().enumerate().filter(counts);
        members.map(|(index, member)| (member, Origin::Member(archive.clone(), index)))
    }

    /// A member outside the checklist's folder is shown with its own.
    fn elsewhere(&self, member: &Member, origin: Origin) -> Supplied {
        let mut object = self.by_name(member.split().1, origin);
        object.label.clone_from(&member.path);
        object
    }

    fn mode(&self) -> Mode {
        if self.given.nameless { Mode::Nameless } else { Mode::Named }
    }

    /// `verify checklist.sig *` names the checklist twice.
    fn is_checklist(&self, path: &Path) -> bool {
        self.given.checklist.path().into_iter().chain(self.fellows.0.iter().map(PathBuf::as_path)).any(|checklist| {
            path.file_name() == checklist.file_name()
                && path.canonicalize().is_ok_and(|path| checklist.canonicalize().is_ok_and(|other| path == other))
        })
    }

    fn named(&self, path: &Path, mode: Mode) -> Supplied {
        let (label, mode) = if input::is_stdin(path) {
            ("(standard input)".to_owned(), Mode::Nameless)
        } else {
            (input::file_name(path), mode)
        };
        let mut object = Supplied::new(&label, mode, Origin::File(path.to_owned()), Role::Checked);
        object.name = self.given.checked_as.get(path).cloned().or(object.name);
        object
    }

    /// A file that was found among others is checked if its name is listed.
    fn by_name(&self, name: &str, origin: Origin) -> Supplied {
        if self.listing.has_name(name) {
            Supplied::new(name, self.mode(), origin, Role::Checked)
        } else {
            unsigned(name, origin)
        }
    }

    /// As [`Finder::by_name`], but a file whose name is not listed may still match a nameless entry.
    fn by_name_or_content(&self, name: &str, origin: Origin) -> Supplied {
        if self.listing.has_nameless() && !self.listing.has_name(name) {
            Supplied::new(name, Mode::Nameless, origin, Role::IfNameless)
        } else {
            self.by_name(name, origin)
        }
    }
}

fn unsigned(label: &str, origin: Origin) -> Supplied {
    Supplied::new(label, Mode::Named, origin, Role::Unsigned)
}

/// Whoever forwards a mail often attaches its checklist again.
fn is_copy(archive: &Archive, member: usize, checklist: usize) -> bool {
    let (size, content) = (|index: usize| archive.members()[index].size, |index| archive.read_head(index, u64::MAX));
    member == checklist
        || archive.kind() == Kind::Mail && size(member) == size(checklist) && content(member) == content(checklist)
}
