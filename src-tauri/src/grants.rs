//! The paths that the web view may name: those that the user picked, dropped or opened.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use holdmark_service::{Fault, Result};

const NOT_CHOSEN: Fault = Fault::local("window.not-chosen", "Choose it in the dialog, or drop it on the window.");

#[derive(Debug, Default)]
pub(crate) struct Grants {
    readable: HashSet<PathBuf>,
    writable: HashSet<PathBuf>,
}

fn allow(set: &mut HashSet<PathBuf>, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
    let shown: Vec<String> = paths.into_iter().map(|path| path.to_string_lossy().into_owned()).collect();
    set.extend(shown.iter().map(PathBuf::from));
    shown
}

impl Grants {
    pub(crate) fn allow_reading(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
        allow(&mut self.readable, paths)
    }

    pub(crate) fn allow_writing(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
        allow(&mut self.writable, paths)
    }

    /// A folder stands for the files directly in it.
    pub(crate) fn read(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        paths.into_iter().try_for_each(|path| {
            let path = path.as_ref();
            let is_inside = || path.parent().is_some_and(|folder| self.readable.contains(folder)) && !path.is_dir();
            let message = format!("{} was not chosen for reading.", path.display());
            NOT_CHOSEN.unless(self.readable.contains(path) || is_inside(), &message)
        })
    }

    /// Each choice is good for one write. Tells whether the dialog has asked about replacing a file.
    pub(crate) fn write(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<bool> {
        paths.into_iter().try_fold(false, |replaces, path| {
            let path = path.as_ref();
            let message = format!("{} was not chosen for saving.", path.display());
            NOT_CHOSEN.unless(self.writable.remove(path), &message).map(|()| replaces || path.is_file())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chosen_folder_opens_only_the_files_directly_in_it() {
        let (mut grants, root) = (Grants::default(), Path::new(env!("CARGO_MANIFEST_DIR")));
        grants.allow_reading([root.join("ui")]);
        for (path, expected) in [
            ("ui", true),
            ("ui/index.html", true),
            ("ui/src", false),
            ("ui/src/main.ts", false),
            ("ui/..", false),
            ("ui/../Cargo.toml", false),
            ("Cargo.toml", false),
        ] {
            assert_eq!(grants.read([root.join(path)]).is_ok(), expected, "{path}");
        }
    }

    #[test]
    fn reading_and_writing_are_granted_apart_and_a_write_only_once() {
        let mut grants = Grants::default();
        grants.allow_reading(["/in".into()]);
        grants.allow_writing(["/out".into()]);
        assert!(grants.write(["/in"]).is_err());
        assert!(grants.read(["/out"]).is_err());
        assert_eq!(grants.write(["/out"]), Ok(false));
        assert!(grants.write(["/out"]).is_err());
    }
}
