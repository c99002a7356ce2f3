//! Turns the comparison of each object with the checklist into rows and warnings.

use std::collections::HashSet;

use holdmark_objects::text::some_of;
use holdmark_objects::{Checklist, ChecklistEntry, Fault, Problem};
use holdmark_validator::{FileMatch, FileStatus, Listing};

use crate::FileRow;
use crate::gather::Gathered;
use crate::supplied::Supplied;

const NOT_SUPPLIED: Fault =
    Fault::refused("file.not-supplied", "If you expected it, ask the sender for it.").rule("RFC 9323 section 6");
pub(crate) const NOT_SIGNED: Fault =
    Fault::refused("file.not-signed", "Do not rely on it: the verdict says nothing about it.");
const DISPLACED: Fault = Fault::refused("file.displaced", "Do not open it by mistake: it may be an older one.");
const NAME_NOT_SIGNED: Fault = Fault::refused("file.name-not-signed", "Judge it by its content alone.");
const CHECKED_AS: Fault = Fault::refused("file.checked-as", "Use the listed name when you pass the file on.");

/// A row for each object and each entry left over, with the warnings. `matches` go with the supplied objects.
pub(crate) fn describe(
    checklist: &Checklist,
    gathered: &Gathered,
    matches: &[FileMatch],
) -> (Vec<FileRow>, Vec<Problem>) {
    let entries = &checklist.claims.entries;
    let used: HashSet<usize> = matches.iter().filter_map(|found| found.entry).collect();
    let unused = entries.iter().enumerate().filter(|(index, _)| !used.contains(index));
    let unused: Vec<_> = unused.map(|(_, entry)| unused_row(entry)).collect();

    let mut warnings: Vec<_> = gathered.supplied.iter().flat_map(name_warnings).flatten().collect();
    warnings.extend(left_over(&unused));
    if !gathered.unsigned.is_empty() {
        let (listing, apart) = (Listing::new(&checklist.claims), gathered.unsigned.iter().filter(|it| !it.is_inline()));
        let (litter, others): (Vec<_>, Vec<_>) = apart.partition(|object| object.is_litter());
        warnings.extend(others.into_iter().map(|object| not_signed(&listing, object)));
        warnings.extend(system_files(&litter));
    }
    let older = |name| DISPLACED.because(format!("The {name} beside the checklist is not the file that was signed."));
    warnings.extend(gathered.displaced.iter().map(older));
    let rows = gathered.supplied.iter().zip(matches).map(|(object, found)| row(object, *found, entries));
    (rows.chain(unused).collect(), warnings)
}

/// The files that came with the checklist and that a person could take for signed ones.
pub(crate) fn unsigned(gathered: &Gathered) -> impl Iterator<Item = &str> {
    gathered.unsigned.iter().filter(|it| !it.is_inline() && !it.is_litter()).map(|object| object.label.as_str())
}

fn row(object: &Supplied, found: FileMatch, entries: &[ChecklistEntry]) -> FileRow {
    FileRow {
        name: object.label.clone(),
        status: found.status,
        digest: hex::encode(object.digest),
        listed_as: found.entry.and_then(|entry| entries[entry].name.clone()).filter(|name| name != object.own_name()),
        location: object.location(),
    }
}

fn unused_row(entry: &ChecklistEntry) -> FileRow {
    let digest = hex::encode(entry.digest);
    let name = entry.name.clone().unwrap_or_else(|| format!("(nameless {})", &digest[..12]));
    FileRow { name, status: FileStatus::NotSupplied, digest, listed_as: None, location: None }
}

/// For an object whose own name took no part in its check.
fn name_warnings(object: &Supplied) -> [Option<Problem>; 2] {
    let (label, other_name) = (&object.label, object.other_name());
    let nameless = || NAME_NOT_SIGNED.because(format!("The content of {label} is signed, but not its name."));
    [
        other_name.map(|name| CHECKED_AS.because(format!("{label} was checked as if it were named {name}."))),
        object.is_found_nameless().then(nameless),
    ]
}

fn left_over(rows: &[FileRow]) -> Option<Problem> {
    let names = some_of(rows.iter().map(|row| row.name.as_str()));
    (!rows.is_empty())
        .then(|| NOT_SUPPLIED.because(format!("The checklist also lists {names}, which was not checked.")))
}

/// One note for all that Finder and Explorer leave in folders and zips.
fn system_files(objects: &[&Supplied]) -> Option<Problem> {
    let names = some_of(objects.iter().map(|object| object.label.as_str()));
    let note = NOT_SIGNED.because(format!("Files that Finder or Explorer adds by itself are not signed: {names}."));
    (!objects.is_empty()).then(|| note.with_remedy("Nothing needs doing: leave them unopened."))
}

fn not_signed(listing: &Listing<'_>, object: &Supplied) -> Problem {
    let found = listing.find(Some(""), &object.digest);
    let hint = match found.entry.map(|entry| &listing.entries()[entry].name) {
        Some(Some(name)) => format!(" It has the content that is listed as {name}, so it may have been renamed."),
        Some(None) => " Its content is listed without a name: check it with --nameless.".to_owned(),
        None => String::new(),
    };
    NOT_SIGNED.because(format!("{} is not signed.{hint}", object.label))
}
