//! Internal: the trust anchors: the five registries' and those that the user added.
//!
//! An added one is `anchors/NAME.tal` in the data folder; `anchors/NAME.removed` switches a built-in one off, and
//! `anchors/NAME.constraints` says what either may vouch for.

mod iana;
mod named;

use std::path::{Path, PathBuf};

use holdmark_formats::input;
use holdmark_objects::{Action, Fault, ProblemKind, Result};
use holdmark_system::files::{self, Output};
use named::{CONSTRAINTS, built_in};
pub use named::{NamedTal, for_roas, is_first_clear, is_practice_uri, sort_by_likeness, tals};
use serde::Serialize;
use ts_rs::TS;

pub(crate) const NO_ANCHORS: Fault =
    Fault::local("anchor.none", "Add one with `holdmark anchor add`, or give --tal.").action(Action::AddAnchor);
pub(crate) const EXISTS: Fault =
    Fault::refused("anchor.exists", "Remove that anchor first, or give a new key another name with --name.")
        .action(Action::RenameAnchor);
pub(crate) const UNKNOWN: Fault =
    Fault::refused("anchor.unknown", "`holdmark anchor list` shows the names.").action(Action::SeeAnchors);
const BAD_NAME: Fault = Fault::local("anchor.name", "Use up to 64 letters, digits, '-' and '_'.");
pub(crate) const PRACTICE: Fault =
    Fault::refused("anchor.practice", "Verify with --practice, or give this TAL with --tal for one run.")
        .action(Action::VerifyAsPractice);

/// One trust anchor that is in force.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AnchorRow {
    /// As verdicts show it. Only `built_in` says whose it really is.
    pub name: String,
    /// Its TAL is one of the five registries' that ship with Holdmark.
    pub built_in: bool,
    /// Such an anchor says nothing about who really holds a resource.
    pub test_bed: bool,
    /// In hexadecimal, to compare with what its publisher states.
    pub key_id: String,
    /// Where its certificate is fetched from.
    pub uris: Vec<String>,
}

/// The trust anchors as they stand after an action.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AnchorList {
    /// The built-in ones first.
    pub anchors: Vec<AnchorRow>,
    /// Built-in anchors that are switched off.
    pub removed: Vec<String>,
}

/// Fails as wrong usage if there is nothing to start a path from.
pub fn check_any(anchors: &[NamedTal]) -> Result<()> {
    NO_ANCHORS.unless(!anchors.is_empty(), "There is no trust anchor.")
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '_')
}

/// Those of the data folder that it holds.
pub struct Anchors<'a>(pub(crate) &'a Path);

impl Anchors<'_> {
    fn file(&self, name: &str, extension: &str) -> PathBuf {
        self.0.join("anchors").join(format!("{name}.{extension}"))
    }

    /// The built-in anchors that are switched off. A folder that cannot be read must not switch them on again.
    fn removed(&self) -> Result<Vec<String>> {
        let mut removed = Vec::new();
        for NamedTal { name, .. } in built_in() {
            removed.extend(input::is_there(&self.file(&name, "removed"))?.then_some(name));
        }
        Ok(removed)
    }

    /// The TALs in `files` or, if there are none, the user's anchors.
    pub fn named_or_usual(&self, files: &[PathBuf]) -> Result<Vec<NamedTal>> {
        if !files.is_empty() {
            // A bad TAL is wrong usage: exit 1 would say that the checklist is at fault.
            let read = |path: &PathBuf| NamedTal::read(path).map_err(|problem| problem.with_kind(ProblemKind::Local));
            return files.iter().map(read).collect();
        }
        let folder = self.0.join("anchors");
        let mut added = if input::is_there(&folder)? { input::files_in(&folder)? } else { Vec::new() };
        added.retain(|path| path.extension().is_some_and(|extension| extension == "tal"));
        let added = if added.is_empty() { Vec::new() } else { self.named_or_usual(&added)? };
        let removed = self.removed()?;
        let constrained = |anchor: NamedTal| {
            let file = self.file(&anchor.name, CONSTRAINTS);
            anchor.constrained_by(&file)
        };
        let in_force = built_in().filter(|anchor| !removed.contains(&anchor.name));
        in_force.map(constrained).chain(added.into_iter().map(Ok)).collect()
    }

    /// Those that count when no `--tal` is given.
    pub fn list(&self) -> Result<AnchorList> {
        let row = |anchor: NamedTal| AnchorRow {
            built_in: built_in().any(|known| known.tal == anchor.tal),
            test_bed: anchor.is_test_bed(),
            key_id: anchor.tal.key.id().to_string(),
            uris: anchor.tal.uris.iter().map(ToString::to_string).collect(),
            name: anchor.name,
        };
        let removed = self.removed()?;
        Ok(AnchorList { anchors: self.named_or_usual(&[])?.into_iter().map(row).collect(), removed })
    }

    /// Refuses a practice anchor, and a second one of a name or key. Of a TAL that is there, only new constraints
    /// are taken.
    pub fn add(&self, file: &Path, name: Option<&str>) -> Result<AnchorList> {
        let by_name = built_in().find(|known| Path::new(&known.name) == file && !file.exists());
        let anchor = by_name.map_or_else(|| NamedTal::read(file), Ok)?;
        PRACTICE.unless(!anchor.is_practice(), "This is a practice anchor, which must never count by default.")?;
        let name = name
            .map(str::to_owned)
            .unwrap_or_else(|| anchor.name.chars().take(64).map(|c| if is_name_char(c) { c } else { '-' }).collect());
        if !(1..=64).contains(&name.len()) || !name.chars().all(is_name_char) {
            return Err(BAD_NAME.because(format!("\"{name}\" cannot be the name of an anchor.")));
        }
        let present = self.named_or_usual(&[])?;
        let copy_constraints = |name: &str| match file.is_file() && input::is_there(&file.with_extension(CONSTRAINTS))?
        {
            true => self.write_file(name, CONSTRAINTS, &anchor.constraints.encode()),
            false => Ok(()),
        };
        if let Some(same) = present.iter().find(|other| other.tal == anchor.tal) {
            return copy_constraints(&same.name).and_then(|()| self.list());
        }
        if let Some(other) =
            present.iter().find(|other| other.name.eq_ignore_ascii_case(&name) || other.tal.key == anchor.tal.key)
        {
            return Err(EXISTS.because(format!("The anchor {} already has this name or this key.", other.name)));
        }
        match built_in().find(|known| known.tal == anchor.tal) {
            Some(known) => {
                copy_constraints(&known.name).and_then(|()| remove_file(&self.file(&known.name, "removed")))?
            }
            // Its constraints come first, so that it never counts without them.
            None => copy_constraints(&name).and_then(|()| self.write_file(&name, "tal", &anchor.tal.encode()))?,
        }
        self.list()
    }

    /// A built-in anchor is only switched off, and can be added again by its name.
    pub fn remove(&self, name: &str) -> Result<AnchorList> {
        let added = self.file(name, "tal");
        if name.chars().all(is_name_char) && input::is_there(&added)? {
            remove_file(&added)?;
            let constraints = self.file(name, CONSTRAINTS);
            input::is_there(&constraints)?.then(|| remove_file(&constraints)).transpose()?;
        } else if built_in().any(|known| known.name == name) && !self.removed()?.iter().any(|removed| removed == name) {
            self.write_file(name, "removed", "")?;
        } else {
            return Err(UNKNOWN.because(format!("There is no anchor named {name}.")));
        }
        self.list()
    }

    fn write_file(&self, name: &str, extension: &str, text: &str) -> Result<()> {
        let folder = files::make_home(self.0)?.join("anchors");
        std::fs::create_dir_all(&folder).map_err(|error| files::unwritable(&folder, &error))?;
        Output::create(&self.file(name, extension), extension == CONSTRAINTS)?.write(text.as_bytes())
    }
}

fn remove_file(path: &Path) -> Result<()> {
    std::fs::remove_file(path).map_err(|error| files::unwritable(path, &error))
}
