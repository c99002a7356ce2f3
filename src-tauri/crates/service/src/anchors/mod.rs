//! The trust anchors: the five registries' and those that the user added.
//!
//! An added one is `anchors/NAME.tal` in the data folder; `anchors/NAME.removed` switches a built-in one off.

mod named;

use std::path::{Path, PathBuf};

use holdmark_objects::{Fault, Result};
use named::built_in;
pub(crate) use named::{NamedTal, is_practice_uri};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::output::{self, Output};
use crate::service::is_there;
use crate::{Service, input};

pub(crate) const NO_ANCHORS: Fault = Fault::local("anchor.none", "Add one with `holdmark anchor add`, or give --tal.");
const EXISTS: Fault =
    Fault::refused("anchor.exists", "Remove that anchor first, or give a new key another name with --name.");
const UNKNOWN: Fault = Fault::refused("anchor.unknown", "`holdmark anchor list` shows the names.");
const BAD_NAME: Fault = Fault::local("anchor.name", "Use up to 64 letters, digits, '-' and '_'.");
const PRACTICE: Fault =
    Fault::refused("anchor.practice", "Verify with --practice, or give this TAL with --tal for one run.");

/// Adds a trust anchor, which can then vouch for any resources.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct AddAnchorRequest {
    /// A TAL, or the name of a built-in anchor that was removed.
    pub file: PathBuf,
    /// Else the file's name.
    pub name: Option<String>,
}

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

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '_')
}

impl Service {
    fn anchor_file(&self, name: &str, extension: &str) -> PathBuf {
        self.home().join("anchors").join(format!("{name}.{extension}"))
    }

    /// The built-in anchors that are switched off. A folder that cannot be read must not switch them on again.
    fn removed(&self) -> Result<Vec<String>> {
        let mut removed = Vec::new();
        for NamedTal { name, .. } in built_in() {
            removed.extend(is_there(&self.anchor_file(&name, "removed"))?.then_some(name));
        }
        Ok(removed)
    }

    /// The TALs in `files` or, if there are none, the user's anchors.
    pub(crate) fn anchors_for(&self, files: &[PathBuf]) -> Result<Vec<NamedTal>> {
        if !files.is_empty() {
            // A bad TAL is wrong usage: exit 1 would say that the checklist is at fault.
            let read =
                |path: &PathBuf| NamedTal::read(path).map_err(|problem| problem.with_kind(crate::ProblemKind::Local));
            return files.iter().map(read).collect();
        }
        let folder = self.home().join("anchors");
        let mut added = if is_there(&folder)? { input::files_in(&folder)? } else { Vec::new() };
        added.retain(|path| path.extension().is_some_and(|extension| extension == "tal"));
        let added = if added.is_empty() { Vec::new() } else { self.anchors_for(&added)? };
        let removed = self.removed()?;
        Ok(built_in().filter(|anchor| !removed.contains(&anchor.name)).chain(added).collect())
    }

    /// Those that count when no `--tal` is given.
    pub fn anchor_list(&self) -> Result<AnchorList> {
        let row = |anchor: NamedTal| AnchorRow {
            built_in: built_in().any(|known| known.tal == anchor.tal),
            test_bed: anchor.is_test_bed(),
            key_id: anchor.tal.key.id().to_string(),
            uris: anchor.tal.uris.iter().map(ToString::to_string).collect(),
            name: anchor.name,
        };
        let removed = self.removed()?;
        Ok(AnchorList { anchors: self.anchors_for(&[])?.into_iter().map(row).collect(), removed })
    }

    /// Refuses a practice anchor, and a second one of a name or key. Adding the same TAL again changes nothing.
    pub fn anchor_add(&self, request: &AddAnchorRequest) -> Result<AnchorList> {
        let by_name = built_in().find(|known| Path::new(&known.name) == request.file && !request.file.exists());
        let anchor = by_name.map_or_else(|| NamedTal::read(&request.file), Ok)?;
        PRACTICE.unless(!anchor.is_practice(), "This is a practice anchor, which must never count by default.")?;
        let name = request
            .name
            .clone()
            .unwrap_or_else(|| anchor.name.chars().take(64).map(|c| if is_name_char(c) { c } else { '-' }).collect());
        if !(1..=64).contains(&name.len()) || !name.chars().all(is_name_char) {
            return Err(BAD_NAME.because(format!("\"{name}\" cannot be the name of an anchor.")));
        }
        let present = self.anchors_for(&[])?;
        if present.iter().any(|other| other.tal == anchor.tal) {
            return self.anchor_list();
        }
        if let Some(other) =
            present.iter().find(|other| other.name.eq_ignore_ascii_case(&name) || other.tal.key == anchor.tal.key)
        {
            return Err(EXISTS.because(format!("The anchor {} already has this name or this key.", other.name)));
        }
        match built_in().find(|known| known.tal == anchor.tal) {
            Some(known) => remove_file(&self.anchor_file(&known.name, "removed"))?,
            None => self.write_anchor_file(&name, "tal", &anchor.tal.encode())?,
        }
        self.anchor_list()
    }

    /// A built-in anchor is only switched off, and can be added again by its name.
    pub fn anchor_remove(&self, name: &str) -> Result<AnchorList> {
        let added = self.anchor_file(name, "tal");
        if name.chars().all(is_name_char) && is_there(&added)? {
            remove_file(&added)?;
        } else if built_in().any(|known| known.name == name) && !self.removed()?.iter().any(|removed| removed == name) {
            self.write_anchor_file(name, "removed", "")?;
        } else {
            return Err(UNKNOWN.because(format!("There is no anchor named {name}.")));
        }
        self.anchor_list()
    }

    fn write_anchor_file(&self, name: &str, extension: &str, text: &str) -> Result<()> {
        let folder = self.make_home()?.join("anchors");
        std::fs::create_dir_all(&folder).map_err(|error| output::unwritable(&folder, &error))?;
        Output::create(&self.anchor_file(name, extension), false)?.write(text.as_bytes())
    }
}

fn remove_file(path: &Path) -> Result<()> {
    std::fs::remove_file(path).map_err(|error| output::unwritable(path, &error))
}
