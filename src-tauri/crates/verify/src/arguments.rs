//! Tells the checklist from its files, in whatever order they were named or dropped.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use holdmark_formats::archive::{HEAD_BYTES, Kind};
use holdmark_formats::{checklist, input};
use holdmark_objects::Result;
use holdmark_objects::text::some_of;
use serde::Serialize;
use ts_rs::TS;

use crate::fellows::leader;
use crate::received::{Received, SEVERAL, outermost, read_checklist};
use crate::{Content, Given};

/// Paths that came together, sorted by what they are.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Dropped {
    /// Checklists by content or, if there are none, zips, mails and other `.sig` files.
    pub checklists: Vec<PathBuf>,
    /// The rest, in the order given.
    pub files: Vec<PathBuf>,
}

/// Tells the checklist from its files, in whatever order they came. A lone folder is searched for its checklist.
pub fn sort_dropped(paths: &[PathBuf]) -> Dropped {
    let is_bundle = |path: &Path| if paths.len() == 1 { is_archive(path) } else { holds_checklist(path) };
    let tests: [&dyn Fn(&Path) -> bool; 3] = [&is_checklist, &is_bundle, &is_named_sig];
    for test in tests {
        let (checklists, files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| test(path));
        if !checklists.is_empty() {
            return Dropped { checklists, files };
        }
    }
    let mut inside = if let [folder] = paths { input::files_in(folder).unwrap_or_default() } else { Vec::new() };
    inside.retain(|path| can_join(path));
    Dropped { checklists: inside, files: paths.to_vec() }
}

/// Whether it is a zip or a saved mail with a checklist in it.
pub fn holds_checklist(path: &Path) -> bool {
    is_archive(path) && Received::read(path).is_ok()
}

/// Whether it is taken for a further checklist when it stands among the files of one.
pub(crate) fn can_join(path: &Path) -> bool {
    is_named_sig(path) && is_checklist(path)
}

/// What was given, with the checklist in its place wherever among the arguments it stood, and those that answer with it.
///
/// If nothing resembles one, it stays as it is, and fails on its first argument.
pub(crate) fn arranged(given: &Given) -> Result<(Cow<'_, Given>, Vec<PathBuf>)> {
    let Content::Path(first) = &given.checklist else { return Ok((Cow::Borrowed(given), Vec::new())) };
    let is_pipe = input::is_stdin(first) || !first.is_file() && !first.is_dir();
    if is_pipe || given.files.is_empty() && first.is_file() {
        return Ok((Cow::Borrowed(given), Vec::new()));
    }
    crate::gather::check_present(given)?;
    let all: Vec<PathBuf> = [first].into_iter().chain(&given.files).cloned().collect();
    let mut found = if is_checklist(first) || holds_checklist(first) {
        // The others are not all opened, since there may be a hundred thousand.
        let could_be_listed = |path: &PathBuf| given.nameless || given.checked_as.contains_key(path);
        let is_rival = |path: &&PathBuf| !could_be_listed(path) && can_join(path);
        [first].into_iter().chain(given.files.iter().filter(is_rival)).cloned().collect()
    } else {
        let found = sort_dropped(&all).checklists;
        // What is a checklist by its name alone is only there to be refused as what it is.
        let count =
            if found.first().is_some_and(|path| is_checklist(path) || is_archive(path)) { found.len() } else { 1 };
        found.into_iter().take(count).collect::<Vec<_>>()
    };
    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    let (Some(checklist), fellows) = choose(found)? else { return Ok((Cow::Borrowed(given), Vec::new())) };
    let files = all.into_iter().filter(|path| *path != checklist && !fellows.contains(path)).collect();
    Ok((Cow::Owned(Given { checklist: Content::Path(checklist), files, ..given.clone() }), fellows))
}

fn choose(mut found: Vec<PathBuf>) -> Result<(Option<PathBuf>, Vec<PathBuf>)> {
    if found.len() < 2 {
        return Ok((found.pop(), found));
    }
    let read = |index: usize| read_checklist(&found[index]);
    let covers = |listed: &HashSet<&str>, other: usize| listed.contains(&*input::file_name(&found[other]));
    if let Some(index) = outermost(found.len(), read, covers) {
        return Ok((Some(found.remove(index)), Vec::new()));
    }
    // A zip or a mail has files of its own, which would go unchecked.
    match leader(found.len(), read).filter(|_| found.iter().all(|path| is_checklist(path))) {
        Some(index) => Ok((Some(found.remove(index)), found)),
        None => {
            let (count, names) = (found.len(), some_of(found.iter().map(|path| path.display())));
            Err(SEVERAL
                .because(format!("{count} of the files are checklists, which do not sign the same files: {names}.")))
        }
    }
}

fn is_checklist(path: &Path) -> bool {
    path.is_file()
        && !input::is_stdin(path)
        && input::read_head(path, HEAD_BYTES).is_ok_and(|head| checklist::sniff(&head))
}

fn is_archive(path: &Path) -> bool {
    Kind::of_file(path).is_ok_and(|kind| kind.is_some())
}

fn is_named_sig(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sig"))
}
