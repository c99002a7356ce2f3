//! The copies of renamed files that go beside a checklist. Only a copy that Holdmark made is ever replaced, and it is
//! known by its recorded place and digest.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use holdmark_authority::{Renamed, Session};
use holdmark_formats::{hashing, input};
use holdmark_objects::{Fault, Problem, Result};
use holdmark_system::files::{self, Existing, Output};
use holdmark_system::job::Job;

use crate::entries::whole_path;

const MISSING: Fault =
    Fault::refused("save.copy-missing", "Send the file that was signed, under the name that the checklist lists.");

fn digest_of(path: &Path, job: &Job) -> Result<Option<String>> {
    let digests = path.is_file().then(|| hashing::hash_files(&[path.to_owned()], job)).transpose()?;
    Ok(digests.and_then(|digests| digests.first().map(hex::encode)))
}

/// The name of the file that this one is a copy of, by a record that `counts`.
fn original_of(path: &Path, counts: impl Fn(&Renamed) -> bool, cas: &Session<'_>, job: &Job) -> Result<Option<String>> {
    let mut records = cas.renamed_to(&input::file_name(path))?;
    records.retain(counts);
    let digest = if records.is_empty() { None } else { digest_of(path, job)? };
    Ok(records.into_iter().find(|record| Some(&record.sha256) == digest.as_ref()).map(|record| record.original))
}

/// As [`original_of`], if that is among the `inputs`: where it was then, or beside the copy. This copy may also have
/// been unpacked from a zip.
pub(crate) fn original_among(
    path: &Path,
    inputs: &HashSet<String>,
    cas: &Session<'_>,
    job: &Job,
) -> Result<Option<String>> {
    let is_given = |record: &Renamed| {
        record.source.iter().chain([&whole_path(&path.with_file_name(&record.original))]).any(|it| inputs.contains(it))
    };
    original_of(path, is_given, cas, job)
}

/// Opens the copy of `file` at `target`, unless its content is there already.
pub(crate) fn open(
    target: &Path,
    file: &Renamed,
    force: bool,
    inputs: &HashSet<String>,
    cas: &Session<'_>,
    job: &Job,
) -> Result<Option<Output>> {
    if target.symlink_metadata().is_err() {
        return Output::create(target, Existing::Keep).map(Some);
    }
    if digest_of(target, job)?.is_some_and(|digest| digest == file.sha256) {
        return Ok(None);
    }
    let (shown, whole, refusal) = (target.display(), whole_path(target), files::already_exists(target));
    // A folder may have been moved with both the original and its copy.
    let beside = Some(whole_path(&target.with_file_name(&file.original)));
    let has_moved =
        |record: &Renamed| record.original == file.original && !record.copies.is_empty() && file.source == beside;
    let is_ours = |record: &Renamed| !inputs.contains(&whole) && (record.copies.contains(&whole) || has_moved(record));
    match original_of(target, is_ours, cas, job)? {
        Some(_) if force => Output::create(target, Existing::Replace).map(Some),
        Some(_) => Err(Problem {
            message: format!("{shown} is the copy for an earlier checklist, and is replaced only together with one."),
            ..refusal
        }),
        None => Err(Problem {
            message: format!(
                "A renamed copy is to be put at {shown}, but that is another file, and is never replaced."
            ),
            ..refusal.with_remedy("Move that file away, save in another folder, or choose a name with --rename.")
        }),
    }
}

/// Where the content of a renamed file still is: in the original, or else in a copy.
pub(crate) fn find_content(file: &Renamed, job: &Job) -> Result<PathBuf> {
    for path in file.source.iter().chain(&file.copies).map(PathBuf::from) {
        if digest_of(&path, job).ok().flatten().is_some_and(|digest| digest == file.sha256) {
            return Ok(path);
        }
        job.check()?;
    }
    Err(MISSING.because("The file has changed or is gone."))
}

/// For a copy that could not be handed over again.
pub(crate) fn missing(Renamed { original, name, .. }: &Renamed, cause: &Problem) -> Problem {
    MISSING.because(format!("\"{original}\" was signed as {name}, and no such copy is beside the checklist. {cause}"))
}
