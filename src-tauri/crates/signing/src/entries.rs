//! Makes a checklist's entries from what has been read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use holdmark_authority::Renamed;
use holdmark_formats::{input, portable_name};
use holdmark_objects::{Action, ChecklistEntry, Digest, Fault, Problem, Result, sha256};
use holdmark_system::files;

use crate::SignedFile;
use crate::names::{self, Named};

pub(crate) const RENAMED: Fault = Fault::refused("sign.renamed", "Hand over the file under its listed name.")
    .rule("RFC 9323 section 4.4.1")
    .action(Action::HandOverCopy);
const REPEATED: Fault = Fault::refused("sign.repeated", "Nothing needs doing.").rule("RFC 9323 section 4.4.1");
const NAME_TAKEN: Fault = Fault::refused("sign.name-taken", "If that is an old copy, move it away and sign again.");
const NOT_LISTED: Fault = Fault::refused("save.not-listed", "Give the files that this checklist was signed over.");

const WARNINGS_OF_A_KIND: usize = 10;

/// One thing to be signed.
pub(crate) struct Item {
    /// `None` for a nameless one.
    pub(crate) own: Option<String>,
    pub(crate) chosen: Option<String>,
    pub(crate) digest: Digest,
    /// `None` unless it can be read again.
    pub(crate) path: Option<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Listed {
    /// The rows of the report.
    pub(crate) files: Vec<SignedFile>,
    pub(crate) entries: Vec<ChecklistEntry>,
    pub(crate) renamed: Vec<Renamed>,
    pub(crate) warnings: Vec<Problem>,
}

impl Item {
    fn named(&self) -> Option<Named<'_>> {
        Some(Named { own: self.own.as_deref()?, chosen: self.chosen.as_deref(), content: self.digest })
    }
}

/// One for each item: `None` for a nameless one.
pub(crate) fn listed_names(items: &[Item]) -> Result<Vec<Option<String>>> {
    let mut names = names::assign(&items.iter().filter_map(Item::named).collect::<Vec<_>>())?.into_iter();
    Ok(items.iter().map(|item| item.own.as_ref().and_then(|_| names.next())).collect())
}

/// For a file that is yet to be written at `path`.
pub(crate) fn of_new_file(path: &Path, content: &[u8]) -> Result<Listed> {
    let (own, path) = (Some(input::file_name(path)), Some(path.to_owned()));
    list(vec![Item { own, chosen: None, digest: sha256(content), path }])
}

pub(crate) fn list(items: Vec<Item>) -> Result<Listed> {
    let (mut listed, mut seen, mut repeated) = (Listed::default(), HashSet::new(), Vec::new());
    for (name, Item { own, digest, path, .. }) in listed_names(&items)?.into_iter().zip(items) {
        let (source, sha256) = (path.as_ref().map(|path| path.display().to_string()), hex::encode(digest));
        if !seen.insert((name.clone(), digest)) {
            let what = source.or(name).unwrap_or(sha256);
            repeated.push(REPEATED.because(format!("{what} repeats another entry, so it is listed once.")));
            continue;
        }
        if let Some((original, name)) = own.zip(name.clone()).filter(|(own, name)| own != name) {
            let source = path.as_deref().map(whole_path);
            listed.renamed.push(Renamed { name, sha256: sha256.clone(), original, source, copies: Vec::new() });
        }
        listed.entries.push(ChecklistEntry { name: name.clone(), digest });
        listed.files.push(SignedFile { name, source, sha256, path });
    }
    let renamed = listed.renamed.iter().map(|Renamed { name, original, .. }| {
        let why = match ChecklistEntry::is_portable(original) {
            true => "",
            false => ": a listed name has only letters, digits, '.', '_' and '-'",
        };
        RENAMED.because(format!("\"{original}\" is signed as {name}{why}."))
    });
    listed.warnings = [
        first_few(repeated),
        first_few(displaced(&listed)),
        first_few(renamed),
        first_few(names::unstorable(&listed.entries)),
    ]
    .concat();
    Ok(listed)
}

/// Renamed files whose name another file has, which may be a copy that is not on record.
fn displaced(Listed { entries, renamed, .. }: &Listed) -> impl Iterator<Item = Problem> {
    let made_up: HashSet<_> = renamed.iter().map(|file| &file.name).collect();
    let own: HashSet<_> = entries.iter().filter_map(|it| it.name.as_ref()).filter(|it| !made_up.contains(it)).collect();
    renamed.iter().filter_map(move |Renamed { original, .. }| {
        let wanted = Some(portable_name(original)).filter(|wanted| wanted != original && own.contains(wanted))?;
        Some(NAME_TAKEN.because(format!("Another file, {wanted}, is signed as well as \"{original}\".")))
    })
}

/// Of warnings of one kind. The last one counts those that are left out.
pub(crate) fn first_few(warnings: impl IntoIterator<Item = Problem>) -> Vec<Problem> {
    let mut warnings = warnings.into_iter();
    let mut first: Vec<Problem> = warnings.by_ref().take(WARNINGS_OF_A_KIND).collect();
    if let (Some(last), more @ 1..) = (first.last_mut(), warnings.count()) {
        last.message += &format!(" The same goes for {more} more.");
    }
    first
}

/// As it is recorded: the same for one place, from wherever and through whichever links to folders it is named.
pub(crate) fn whole_path(path: &Path) -> String {
    let folder = files::folder_of(path).canonicalize().ok().zip(path.file_name());
    folder.map_or_else(|| path.to_owned(), |(folder, name)| folder.join(name)).to_string_lossy().into_owned()
}

pub(crate) fn check_listed(files: &[SignedFile], entries: &[ChecklistEntry]) -> Result<()> {
    let listed: HashSet<_> = entries.iter().map(|entry| (&entry.name, hex::encode(entry.digest))).collect();
    let all = files.iter().all(|file| listed.contains(&(&file.name, file.sha256.clone())));
    NOT_LISTED.unless(all, "One of the files is not on this checklist.")
}
