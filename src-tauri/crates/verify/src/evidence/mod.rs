//! The evidence zip: all that one verification rested on. docs/verifying.md gives its layout.

mod html;
mod write;

use std::sync::Arc;

use holdmark_fetch::Files;
use holdmark_formats::archive::{Archive, Kind};
use holdmark_objects::{Fault, MAX_OBJECT_BYTES, Manifest, Problem, Result, Tal};
use holdmark_validator::{Completeness, is_lapse};
use serde::{Deserialize, Serialize};

use crate::fellows::MAX_CHECKLISTS;
use crate::{Question, QuestionText, Verdict};

pub(crate) use write::write;

/// A question may name many thousands of prefixes.
const MAX_INDEX_BYTES: u64 = 8 << 20;
const FORMAT: u64 = 1;
const INDEX: &str = "holdmark-evidence.json";
const CHECKLIST: &str = "checklist.sig";
const REPORT_PAGE: &str = "report.html";
const REPORT_DATA: &str = "report.json";
const CCR: &str = "path.ccr";
const LISTED: &str = "files/";
const NAMELESS: &str = "nameless/";
const UNLISTED: &str = "unlisted/";
const OBJECTS: &str = "repository/";

const NEWER: Fault = Fault::local("evidence.newer-format", "Update Holdmark.");
const DAMAGED: Fault = Fault::refused("evidence.damaged", "Get a fresh copy of the zip.");

#[derive(Serialize, Deserialize)]
struct Index {
    version: u64,
    /// Absent if nothing was asked, and in zips from before questions were recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    question: Option<QuestionText>,
    /// The answer to that question.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    verdict: Option<Verdict>,
    /// The first names of the files that came with the checklist and were not signed, which are not packed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unsigned: Option<Vec<String>>,
    /// What a release before that key said of such files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    noted: Option<String>,
}

/// What an evidence zip says was asked and answered. Anyone can write that, so it is shown and never applied.
#[derive(Default)]
pub(crate) struct Recorded {
    pub(crate) question: Question,
    pub(crate) verdict: Option<Verdict>,
    /// These do count, since they can only make a check worse.
    pub(crate) unsigned: Vec<String>,
    pub(crate) noted: Option<String>,
}

/// What a member of an evidence zip is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Own,
    Listed,
    Nameless,
    /// Given by the user although the checklist has no such name, so that it fails again.
    Unlisted,
}

impl Part {
    /// `path` starts at the checklist's folder.
    pub(crate) fn of(path: &str) -> Option<Self> {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let is_object =
            || Manifest::check_name(name).is_ok() && [".cer", ".mft", ".crl"].iter().any(|end| name.ends_with(end));
        match folder {
            "" if [INDEX, REPORT_PAGE, REPORT_DATA, CCR].contains(&name) => Some(Self::Own),
            LISTED => Some(Self::Listed),
            NAMELESS => Some(Self::Nameless),
            UNLISTED => Some(Self::Unlisted),
            _ => (folder.starts_with(OBJECTS) && is_object()).then_some(Self::Own),
        }
    }
}

/// The checklist's place and the recorded question, if this is an evidence zip, perhaps packed again inside a folder.
pub(crate) fn checklist_in(archive: &Archive) -> Result<Option<(usize, Recorded)>> {
    // A mail may bring such a zip, but its own attachments are no parts of one.
    let is_zipped = |member| archive.kind() != Kind::Mail || archive.containers_of(member).next().is_some();
    let indexes = archive.members().iter().enumerate().filter(|(_, it)| it.split().1 == INDEX && is_zipped(it));
    let Some((index, member)) = indexes.min_by_key(|(_, member)| member.path.len()) else { return Ok(None) };
    let Index { version, question, verdict, unsigned, noted } =
        serde_json::from_slice(&archive.read_head(index, MAX_INDEX_BYTES)?)
            .map_err(|_| DAMAGED.because(format!("{INDEX} does not give the version of the evidence.")))?;
    if version > FORMAT {
        return Err(NEWER.because(format!("The evidence is of version {version}; this Holdmark reads up to {FORMAT}.")));
    }
    let checklist = archive.find(&[member.split().0, CHECKLIST].concat());
    let checklist = checklist.ok_or_else(|| DAMAGED.because(format!("The evidence has no {CHECKLIST}.")))?;
    let question = question.unwrap_or_default().parse();
    let question = question.map_err(|_| DAMAGED.because(format!("The question in {INDEX} cannot be read.")))?;
    let noted = noted.or_else(|| unsigned.is_none().then(|| warning_of_unsigned(archive, member.split().0))?);
    Ok(Some((checklist, Recorded { question, verdict, unsigned: unsigned.unwrap_or_default(), noted })))
}

fn warning_of_unsigned(archive: &Archive, home: &str) -> Option<String> {
    let report = archive.read_head(archive.find(&[home, REPORT_DATA].concat())?, MAX_INDEX_BYTES).ok()?;
    let report: serde_json::Value = serde_json::from_slice(&report).ok()?;
    let warning = report["warnings"].as_array()?.iter().find(|warning| warning["code"] == "file.not-signed")?;
    warning["message"].as_str().map(str::to_owned)
}

/// The name of the checklist that answers with the leading one, counted from zero.
fn fellow_name(index: usize) -> String {
    format!("checklist-{}.sig", index + 2)
}

/// The places of the checklists that answer with the one at `checklist`.
pub(crate) fn fellows_in(archive: &Archive, checklist: usize) -> Vec<usize> {
    let home = archive.members()[checklist].split().0;
    (0..MAX_CHECKLISTS).map_while(|index| archive.find(&[home, &fellow_name(index)].concat())).collect()
}

/// Old evidence has expired by now, which is no reason to doubt it.
pub(crate) fn suggest_time(problems: &mut [Problem]) {
    for problem in problems.iter_mut().filter(|problem| is_lapse(problem)) {
        problem.remedy = "To repeat the check as it was made, give --at with the time in the zip's report.html.".into();
    }
}

/// The repository objects in an evidence zip.
pub(crate) struct PackedObjects {
    archive: Arc<Archive>,
    root: String,
}

impl PackedObjects {
    pub(crate) fn new(archive: &Arc<Archive>, checklist: usize) -> Self {
        Self { archive: archive.clone(), root: [archive.members()[checklist].split().0, OBJECTS].concat() }
    }

    pub(crate) fn has_anchor(&self, tal: &Tal) -> bool {
        tal.uris.iter().any(|uri| self.archive.find(&[&self.root, without_scheme(uri.as_str())].concat()).is_some())
    }
}

fn without_scheme(uri: &str) -> &str {
    uri.split_once("://").map_or(uri, |(_, rest)| rest)
}

impl Files for PackedObjects {
    fn read(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>> {
        let member = self.archive.find(&[&self.root, folder, name].concat());
        member.map(|member| self.archive.read_head(member, MAX_OBJECT_BYTES as u64 + 1)).transpose()
    }

    fn completeness(&self) -> Completeness {
        Completeness::PathOnly
    }
}
