//! The copies of renamed files that go beside a checklist. Only a copy that Holdmark made is ever replaced, and it is
//! known by its recorded name and digest alone.

use std::path::{Path, PathBuf};

use holdmark_authority::{Renamed, Session};
use holdmark_formats::{hashing, input};
use holdmark_objects::{Fault, Problem, Result};
use holdmark_system::files::{self, Existing, Output};
use holdmark_system::job::Job;

const MISSING: Fault =
    Fault::refused("save.copy-missing", "Send the file that was signed, under the name that the checklist lists.");

fn digest_of(path: &Path, job: &Job) -> Result<Option<String>> {
    let digests = path.is_file().then(|| hashing::hash_files(&[path.to_owned()], job)).transpose()?;
    Ok(digests.and_then(|digests| digests.first().map(hex::encode)))
}

/// The name of the file that Holdmark made this one from, if it did, and if `is_wanted` takes that name.
pub(crate) fn original_of(
    path: &Path,
    is_wanted: impl Fn(&str) -> bool,
    cas: &Session<'_>,
    job: &Job,
) -> Result<Option<String>> {
    let mut copies = cas.copies_named(&input::file_name(path))?;
    copies.retain(|copy| is_wanted(&copy.original));
    let digest = if copies.is_empty() { None } else { digest_of(path, job)? };
    Ok(copies.into_iter().find(|copy| Some(&copy.sha256) == digest.as_ref()).map(|copy| copy.original))
}

/// Opens the copy at `target`, unless a file with this digest is there already.
pub(crate) fn open(target: &Path, sha256: &str, force: bool, cas: &Session<'_>, job: &Job) -> Result<Option<Output>> {
    if target.symlink_metadata().is_err() {
        return Output::create(target, Existing::Keep).map(Some);
    }
    if digest_of(target, job)?.is_some_and(|digest| digest == sha256) {
        return Ok(None);
    }
    let (shown, refusal) = (target.display(), files::already_exists(target));
    match original_of(target, |_| true, cas, job)? {
        Some(_) if force => Output::create(target, Existing::Replace).map(Some),
        Some(_) => Err(Problem { message: format!("{shown} is the copy for an earlier checklist."), ..refusal }),
        None => Err(Problem {
            message: format!(
                "A renamed copy is to be put at {shown}, but that is another file, and is never replaced."
            ),
            ..refusal.with_remedy("Move that file away, save in another folder, or choose a name with --rename.")
        }),
    }
}

/// Where the content of a renamed file still is: in the original, or else in the last copy.
pub(crate) fn find_content(file: &Renamed, job: &Job) -> Result<PathBuf> {
    for path in file.source.iter().chain(&file.copy).map(PathBuf::from) {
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
