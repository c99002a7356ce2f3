//! Turns what the user gave into a checklist's entries, under names that RFC 9323 section 4.4.1 allows.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use holdmark_formats::sums::{self, Sum};
use holdmark_formats::{hashing, input, portable_name};
use holdmark_objects::{Action, ChecklistEntry, Claims, Digest, Fault, MAX_OBJECT_BYTES, Problem, Result, sha256};
use holdmark_system::job::Job;
use holdmark_system::names;

use crate::{SignRequest, SignedFile};

pub(crate) const NOTHING: Fault =
    Fault::local("sign.nothing", "Give files, a folder, --text, --data or --sums.").action(Action::GiveContent);
const STDIN_TWICE: Fault = Fault::local("sign.stdin-twice", "Give `-` only once.");
pub(crate) const RENAMED: Fault =
    Fault::refused("sign.renamed", "Hand over the file under its listed name.").rule("RFC 9323 section 4.4.1");
pub(crate) const SAME_NAME: Fault =
    Fault::refused("checklist.duplicate-name", "Rename one of the files, or sign them with --nameless.")
        .rule("RFC 9323 section 4.4.1")
        .action(Action::RenameEntry);
const UNSTORABLE: Fault = Fault::refused(
    "sign.name-not-storable",
    "Rename it and sign again, or hand over a zip, which is checked without being unpacked.",
);
const REPEATED: Fault = Fault::refused("sign.repeated", "Nothing needs doing.").rule("RFC 9323 section 4.4.1");
const SUBFOLDERS: Fault = Fault::refused("sign.subfolders", "Name each folder whose files should be signed.");
const NOT_LISTED: Fault = Fault::refused("save.not-listed", "Give the files that this checklist was signed over.");

const UNSTORABLE_SHOWN: usize = 10;

/// What is to be signed, before any of it is read.
#[derive(Default)]
pub(crate) struct Inputs {
    paths: Vec<PathBuf>,
    /// The first so many paths are listed by name.
    named: usize,
    sums: Vec<Sum>,
    warnings: Vec<Problem>,
}

impl Inputs {
    pub(crate) fn gather(request: &SignRequest) -> Result<Self> {
        let mut inputs = Self::default();
        let stdin_uses =
            request.files.iter().chain(&request.data).chain(&request.sums).filter(|path| input::is_stdin(path));
        STDIN_TWICE.unless(stdin_uses.count() < 2, "Standard input can be read only once.")?;
        let outputs: Vec<PathBuf> =
            request.out.iter().chain(&request.zip).flat_map(|path| path.canonicalize()).collect();
        let is_output =
            |path: &PathBuf| !outputs.is_empty() && path.canonicalize().is_ok_and(|path| outputs.contains(&path));
        for path in request.files.iter().filter(|path| !input::is_stdin(path)) {
            if !path.is_dir() {
                inputs.paths.push(path.clone());
                continue;
            }
            inputs.paths.extend(input::files_in(path)?.into_iter().filter(|file| !is_output(file)));
            if path.read_dir().into_iter().flatten().flatten().any(|entry| entry.path().is_dir()) {
                inputs.warnings.push(SUBFOLDERS.because(format!("The folders in {} are not signed.", path.display())));
            }
        }
        inputs.named = if request.nameless { 0 } else { inputs.paths.len() };
        inputs.paths.extend(request.files.iter().filter(|path| input::is_stdin(path)).chain(&request.data).cloned());
        for path in inputs.paths.iter().filter(|path| !input::is_stdin(path)) {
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
        Ok(inputs)
    }

    pub(crate) fn hash(self, job: &Job) -> Result<Listed> {
        let Self { paths, named, sums, warnings } = self;
        let digests = hashing::hash_files(&paths, job)?;
        let files = paths.into_iter().zip(digests).enumerate().map(|(index, (path, digest))| {
            let name = (index < named).then(|| input::file_name(&path));
            (Sum { name, digest }, Some(path).filter(|path| !input::is_stdin(path) && path.is_file()))
        });
        list(files.chain(sums.into_iter().map(|sum| (sum, None))).collect(), warnings)
    }
}

/// The rows of the report, the entries of the checklist, and the warnings.
type Listed = (Vec<SignedFile>, Vec<ChecklistEntry>, Vec<Problem>);

/// For a file that is yet to be written at `path`.
pub(crate) fn of_new_file(path: &Path, content: &[u8]) -> Result<Listed> {
    list(vec![(Sum { name: Some(input::file_name(path)), digest: sha256(content) }, Some(path.to_owned()))], Vec::new())
}

fn list(all: Vec<(Sum, Option<PathBuf>)>, mut warnings: Vec<Problem>) -> Result<Listed> {
    let mut names = Names::of(all.iter().map(|(sum, _)| sum))?;
    let (mut seen, mut files, mut entries) = (HashSet::new(), Vec::new(), Vec::new());
    for (Sum { name: own, digest }, path) in all {
        let name = own.as_deref().map(|own| names.portable(own, digest));
        let source = path.as_ref().map(|path| path.display().to_string());
        if !seen.insert((name.clone(), digest)) {
            let what = source.or(name).unwrap_or_else(|| hex::encode(digest));
            warnings.push(REPEATED.because(format!("{what} repeats another entry, so it is listed once.")));
            continue;
        }
        if let Some((own, name)) = own.zip(name.as_ref()).filter(|(own, name)| own != *name) {
            let why = "a listed name has only letters, digits, '.', '_' and '-'";
            warnings.push(RENAMED.because(format!("\"{own}\" is signed as {name}: {why}.")));
        }
        entries.push(ChecklistEntry { name: name.clone(), digest });
        files.push(SignedFile { name, source, sha256: hex::encode(digest), path });
    }
    warnings.extend(unstorable(&entries));
    Ok((files, entries, warnings))
}

/// Names that are legal in a checklist, but under which a recipient on Windows or a Mac cannot save the files.
fn unstorable(entries: &[ChecklistEntry]) -> Vec<Problem> {
    let mut first_with = HashMap::new();
    let warning = |name| {
        let name: &String = name;
        let twin = *first_with.entry(names::folded(name)).or_insert(name);
        match names::flaw_on_windows(name) {
            Some(flaw) => Some(format!("Windows cannot keep a file named {name}, because {flaw}.")),
            None => (twin != name).then(|| format!("On Windows and macOS, {twin} and {name} are one file.")),
        }
    };
    let messages = entries.iter().filter_map(|entry| entry.name.as_ref()).filter_map(warning);
    messages.take(UNSTORABLE_SHOWN).map(|message| UNSTORABLE.because(message)).collect()
}

/// The names in use, each with the content it stands for.
struct Names {
    listed: HashMap<String, Digest>,
    /// A name that we make up must not differ from another only in case, or its copy could replace that file.
    folded: HashSet<String>,
}

impl Names {
    fn of<'a>(sums: impl Iterator<Item = &'a Sum>) -> Result<Self> {
        let mut listed = HashMap::new();
        for (name, digest) in sums.filter_map(|sum| Some((sum.name.clone()?, sum.digest))) {
            if *listed.entry(name.clone()).or_insert(digest) != digest {
                return Err(SAME_NAME.because(format!("Two different files are both named {name}.")));
            }
        }
        Ok(Self { folded: listed.keys().map(|name| names::folded(name)).collect(), listed })
    }

    fn portable(&mut self, own: &str, digest: Digest) -> String {
        if ChecklistEntry::is_portable(own) {
            return own.into();
        }
        let is_taken =
            |name: &str| self.listed.get(name) != Some(&digest) && self.folded.contains(&names::folded(name));
        let name = unused_name(&names::storable(&portable_name(own)), is_taken);
        self.listed.insert(name.clone(), digest);
        self.folded.insert(names::folded(&name));
        name
    }
}

/// `name`, or else the first free one of `name-2.ext`, `name-3.ext` and so on.
pub(crate) fn unused_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, extension) = name.split_at(name.rfind('.').filter(|dot| *dot > 0).unwrap_or(name.len()));
    let mut candidates =
        std::iter::once(name.to_owned()).chain((2..).map(|count: u32| format!("{stem}-{count}{extension}")));
    candidates.find(|candidate| !is_taken(candidate)).unwrap_or_default()
}

pub(crate) fn check_listed(files: &[SignedFile], entries: &[ChecklistEntry]) -> Result<()> {
    let listed: HashSet<_> = entries.iter().map(|entry| (&entry.name, hex::encode(entry.digest))).collect();
    let all = files.iter().all(|file| listed.contains(&(&file.name, file.sha256.clone())));
    NOT_LISTED.unless(all, "One of the files is not on this checklist.")
}
