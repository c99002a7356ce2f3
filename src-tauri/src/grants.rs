//! The paths that the web view may name: those that the user picked, dropped or opened.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use holdmark_service::{Fault, Result};

const NOT_CHOSEN: Fault = Fault::local("window.not-chosen", "Choose it in the dialog, or drop it on the window.");

#[derive(Debug, Default)]
pub(crate) struct Grants {
    readable: HashSet<PathBuf>,
    /// What the last save dialog gave.
    writable: Vec<PathBuf>,
    last_folder: Option<PathBuf>,
}

impl Grants {
    /// Where the next dialog opens.
    pub(crate) fn last_folder(&self) -> Option<PathBuf> {
        self.last_folder.clone().or_else(std::env::home_dir)
    }

    /// The paths as the web view will know them.
    fn note(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
        let show = |path: PathBuf| {
            self.last_folder = path.parent().map(Path::to_owned);
            path.to_string_lossy().into_owned()
        };
        paths.into_iter().map(show).collect()
    }

    pub(crate) fn allow_reading(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
        let shown = self.note(paths);
        self.readable.extend(shown.iter().map(PathBuf::from));
        shown
    }

    pub(crate) fn allow_writing(&mut self, paths: Vec<PathBuf>) -> Vec<String> {
        let shown = self.note(paths);
        self.writable = shown.iter().map(PathBuf::from).collect();
        shown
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

    /// Tells whether the dialog has asked about replacing a file.
    pub(crate) fn write(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<bool> {
        paths.into_iter().try_fold(false, |replaces, path| {
            let path = path.as_ref();
            let message = format!("{} was not chosen for saving.", path.display());
            NOT_CHOSEN
                .unless(self.writable.iter().any(|chosen| chosen == path), &message)
                .map(|()| replaces || path.is_file())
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
    fn only_the_last_choice_for_saving_can_be_written() {
        let mut grants = Grants::default();
        grants.allow_reading(["/read".into()]);
        grants.allow_writing(vec!["/first".into()]);
        grants.allow_writing(vec!["/second".into()]);
        assert!(grants.write(["/read"]).is_err());
        assert!(grants.write(["/first"]).is_err());
        assert_eq!(grants.write(["/second"]), Ok(false));
    }
}
