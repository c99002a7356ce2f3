//! Turns the comparison of each object with the checklist into rows, problems and warnings.

use holdmark_objects::{Fault, Problem};
use holdmark_validator::{FileStatus, Listing};

use super::gather::{Gathered, Supplied};
use super::{FileRow, VerifyReport};

const NOT_SUPPLIED: Fault =
    Fault::refused("file.not-supplied", "If you expected it, ask the sender for it.").rule("RFC 9323 section 6");
const NOT_SIGNED: Fault = Fault::refused("file.not-signed", "Do not rely on it: the verdict says nothing about it.");
const NAME_NOT_SIGNED: Fault = Fault::refused("file.name-not-signed", "Judge it by its content alone.");
const CHECKED_AS: Fault = Fault::refused("file.checked-as", "Use the listed name when you pass the file on.");

pub(super) fn compare(listing: &Listing<'_>, gathered: &Gathered, report: &mut VerifyReport) {
    let entries = listing.entries();
    let mut is_used = vec![false; entries.len()];
    for object in &gathered.supplied {
        let found = listing.find(object.name.as_deref(), &object.digest);
        if let Some(problem) = listing.problem(found, &object.label, || object.small_content()) {
            report.refute(problem);
        }
        if let Some(name) = object.name.as_ref().filter(|name| **name != object.label) {
            report
                .warnings
                .push(CHECKED_AS.because(format!("{} was checked as if it were named {name}.", object.label)));
        }
        if object.is_found_nameless() {
            report
                .warnings
                .push(NAME_NOT_SIGNED.because(format!("The content of {} is signed, but not its name.", object.label)));
        }
        found.entry.into_iter().for_each(|entry| is_used[entry] = true);
        report.files.push(FileRow {
            name: object.label.clone(),
            status: found.status,
            digest: hex::encode(object.digest),
            listed_as: found.entry.and_then(|entry| entries[entry].name.clone()).filter(|name| *name != object.label),
            location: object.location(),
        });
    }

    let checked = report.files.len();
    for (entry, _) in entries.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
        let digest = hex::encode(entry.digest);
        let name = entry.name.clone().unwrap_or_else(|| format!("(nameless {})", &digest[..12]));
        report.files.push(FileRow { name, status: FileStatus::NotSupplied, digest, listed_as: None, location: None });
    }
    report.warnings.extend(left_over(&report.files[checked..]));
    report.warnings.extend(gathered.unsigned.iter().map(|object| not_signed(listing, object)));
}

fn left_over(rows: &[FileRow]) -> Option<Problem> {
    let names = rows.iter().take(5).map(|row| row.name.as_str()).collect::<Vec<_>>().join(", ");
    let more = if rows.len() > 5 { format!(" and {} more", rows.len() - 5) } else { String::new() };
    (!rows.is_empty())
        .then(|| NOT_SUPPLIED.because(format!("The checklist also lists {names}{more}, which was not checked.")))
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
