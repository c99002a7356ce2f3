//! Finds and reads what the user gave. Whatever is left out is named.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use holdmark_authority::{ChecklistRef, Session};
use holdmark_formats::sums::{self, Sum};
use holdmark_formats::{hashing, input};
use holdmark_objects::{Action, Claims, Digest, Fault, MAX_OBJECT_BYTES, Problem, Result, sha256};
use holdmark_system::files::{self, Stamp};
use holdmark_system::job::Job;

use crate::entries::{self, Item, Listed, first_few, whole_path};
use crate::names::BAD_NAME;
use crate::{SignRequest, copies};

pub(crate) const NOTHING: Fault =
    Fault::local("sign.nothing", "Give files, a folder, --text, --data or --sums.").action(Action::GiveContent);
pub(crate) const CHANGED: Fault = Fault::refused("sign.file-changed", "Sign it again once nothing is writing to it.");
const STDIN_TWICE: Fault = Fault::local("sign.stdin-twice", "Give `-` only once.");
const SUBFOLDERS: Fault = Fault::refused("sign.subfolders", "Name each folder whose files should be signed.");
const NO_FILE: Fault = Fault::refused("sign.not-a-file", "If it should be signed, put the file there and sign again.");
const DRAFT: Fault = Fault::refused("sign.draft", "If it is a file of yours, give it by its name.");
const OWN_CHECKLIST: Fault = Fault::refused("sign.own-checklist", "To sign it all the same, give it by its name.");
const OWN_COPY: Fault = Fault::refused("sign.own-copy", "Nothing needs doing: the original is signed.");

/// What is to be signed, before any of it is read.
#[derive(Default)]
pub(crate) struct Inputs {
    /// Each with whether it is listed by name.
    paths: Vec<(PathBuf, bool)>,
    /// Those of them that were not given, but found in a folder, and are named like a checklist.
    found_checklists: HashSet<PathBuf>,
    sums: Vec<Sum>,
    /// The user's choices, by a file's path or by its own name.
    names: BTreeMap<PathBuf, String>,
    pub(crate) warnings: Vec<Problem>,
}

impl Inputs {
    pub(crate) fn gather(request: &SignRequest, names: &BTreeMap<PathBuf, String>) -> Result<Self> {
        let mut inputs = Self { names: names.clone(), ..Self::default() };
        let stdin_uses =
            request.files.iter().chain(&request.data).chain(&request.sums).filter(|path| input::is_stdin(path));
        STDIN_TWICE.unless(stdin_uses.count() < 2, "Standard input can be read only once.")?;
        let outputs: Vec<PathBuf> =
            request.out.iter().chain(&request.zip).flat_map(|path| path.canonicalize()).collect();
        let is_output =
            |path: &PathBuf| !outputs.is_empty() && path.canonicalize().is_ok_and(|path| outputs.contains(&path));
        for path in request.files.iter().filter(|path| !input::is_stdin(path)) {
            let mut found = if path.is_dir() { inputs.files_in(path)? } else { vec![path.clone()] };
            found.retain(|file| file == path || !is_output(file));
            inputs.paths.extend(found.into_iter().map(|file| (file, !request.nameless)));
        }
        let nameless = request.files.iter().filter(|path| input::is_stdin(path)).chain(&request.data);
        inputs.paths.extend(nameless.map(|path| (path.clone(), false)));
        for path in inputs.paths().filter(|path| !input::is_stdin(path)) {
            path.metadata().map_err(|error| input::unreadable(path, &error))?;
            NOTHING.unless(!is_output(path), &format!("{} would be replaced by its own checklist.", path.display()))?;
        }
        if let Some(path) = &request.sums {
            let list = sums::read(&input::read(path, MAX_OBJECT_BYTES as u64)?);
            let (sums, warnings) = list.map_err(|problem| problem.about(path.display()))?;
            inputs.sums =
                sums.into_iter().map(|sum| Sum { name: sum.name.filter(|_| !request.nameless), ..sum }).collect();
            inputs.warnings.extend(warnings);
        }
        inputs.sums.extend(request.text.iter().map(|text| Sum { name: None, digest: sha256(text.as_bytes()) }));
        Claims::check_count(inputs.paths.len() + inputs.sums.len())?;
        NOTHING.unless(inputs.paths.len() + inputs.sums.len() > 0, "There is nothing to sign.")?;
        inputs.check_names().map(|()| inputs)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().map(|(path, _)| path)
    }

    /// The files directly in a folder, but for the drafts that a killed run has left there.
    fn files_in(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        let found = input::files_in(folder)?;
        let all = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let (folders, mut others): (Vec<_>, Vec<_>) =
            all.filter(|path| found.binary_search(path).is_err()).partition(|path| path.is_dir());
        let message = format!("The folders in {} are not signed.", folder.display());
        self.warnings.extend((!folders.is_empty()).then(|| SUBFOLDERS.because(message)));
        others.sort();
        self.warnings.extend(first_few(others.iter().map(|path| {
            let what = if path.exists() { "no regular file" } else { "a link that leads nowhere" };
            NO_FILE.because(format!("{} is not signed: it is {what}.", path.display()))
        })));
        self.found_checklists
            .extend(found.iter().filter(|path| path.extension().is_some_and(|end| end == "sig")).cloned());
        let (drafts, found): (Vec<_>, _) = found.into_iter().partition(|path| files::is_draft(&input::file_name(path)));
        self.warnings.extend(first_few(drafts.iter().map(|path| {
            DRAFT.because(format!("{} is not signed: it is named like what a killed run leaves.", path.display()))
        })));
        Ok(found)
    }

    /// Each choice must be about something that is listed by name.
    fn check_names(&self) -> Result<()> {
        let named = self.paths.iter().filter(|(_, is_named)| *is_named && !self.names.is_empty());
        let of_sums = self.sums.iter().filter_map(|sum| sum.name.as_deref().map(Path::new));
        let of_files = named.flat_map(|(path, _)| [path.as_path(), path.file_name().map_or(path.as_path(), Path::new)]);
        let known: HashSet<&Path> = of_files.chain(of_sums).collect();
        let Some(unknown) = self.names.keys().find(|path| !known.contains(path.as_path())) else { return Ok(()) };
        let problem = BAD_NAME.because(format!("{} is not among what is listed by name.", unknown.display()));
        Err(problem.with_remedy("Give another name only to a file that is being signed."))
    }

    /// A copy that Holdmark made for an earlier checklist would be signed under the name that its original needs.
    /// That checklist, in a folder, would stand beside the new one and be taken for it.
    pub(crate) fn leave_out_own(&mut self, cas: &Session<'_>, job: &Job) -> Result<()> {
        let all: HashSet<String> = self.paths().map(|path| whole_path(path)).collect();
        let (mut kept, mut warnings) = (Vec::new(), Vec::new());
        let is_own = |path: &Path| {
            input::read(path, MAX_OBJECT_BYTES as u64).is_ok_and(|der| cas.checklist(ChecklistRef::File(&der)).is_ok())
        };
        for (path, is_named) in std::mem::take(&mut self.paths) {
            if self.found_checklists.contains(&path) && is_own(&path) {
                warnings.push(
                    OWN_CHECKLIST
                        .because(format!("{} is not signed: it is an earlier checklist of yours.", path.display())),
                );
                continue;
            }
            match copies::original_among(&path, &all, cas, job)? {
                Some(original) => warnings.push(
                    OWN_COPY
                        .because(format!("{} is not signed: it is an earlier copy of \"{original}\".", path.display())),
                ),
                None => kept.push((path, is_named)),
            }
        }
        NOTHING
            .unless(kept.len() + self.sums.len() > 0, "All of these are what Holdmark wrote for earlier checklists.")?;
        self.paths = kept;
        self.warnings.extend(first_few(warnings));
        Ok(())
    }

    /// `digests` has one for each path.
    pub(crate) fn items(&self, digests: impl IntoIterator<Item = Digest>) -> Vec<Item> {
        let chosen =
            |path: &Path| self.names.get(path).or_else(|| self.names.get(Path::new(path.file_name()?))).cloned();
        let of_files = self.paths.iter().zip(digests).map(|((path, is_named), digest)| Item {
            own: is_named.then(|| input::file_name(path)),
            chosen: chosen(path),
            digest,
            path: Some(path.clone()).filter(|path| !input::is_stdin(path) && path.is_file()),
        });
        let of_sum = |Sum { name, digest }: &Sum| {
            let chosen = name.as_deref().and_then(|name| self.names.get(Path::new(name))).cloned();
            Item { own: name.clone(), chosen, digest: *digest, path: None }
        };
        of_files.chain(self.sums.iter().map(of_sum)).collect()
    }

    /// Fails if any file is written to before the last has been read.
    pub(crate) fn hash(self, job: &Job) -> Result<Listed> {
        let paths: Vec<PathBuf> = self.paths().cloned().collect();
        let stamp = |path: &PathBuf| Stamp::of(path).filter(|_| !input::is_stdin(path));
        let before: Vec<_> = paths.iter().map(stamp).collect();
        let digests = hashing::hash_files(&paths, job)?;
        for ((path, before), digest) in paths.iter().zip(before).zip(&digests) {
            let is_same = match (before, stamp(path)) {
                (None, _) => true,
                (before, after) if before == after => true,
                // A cloud drive or a scanner may only have set an attribute.
                (Some(before), Some(after)) if !before.shows_writing(after) => {
                    hashing::hash_files(std::slice::from_ref(path), job)? == [*digest]
                }
                _ => false,
            };
            CHANGED.unless(is_same, &format!("{} changed while it was being read.", path.display()))?;
        }
        let listed = entries::list(self.items(digests))?;
        Ok(Listed { warnings: [self.warnings, listed.warnings].concat(), ..listed })
    }
}
