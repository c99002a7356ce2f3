//! Tells a file by its content, and makes every check that needs no issuer and no clock.

mod ccr;
mod message;
mod objects;

use std::io::Read;
use std::path::{Path, PathBuf};

use holdmark_formats::archive::{self, Archive};
use holdmark_formats::{checklist, input};
use holdmark_objects::{Fault, Problem, ProblemKind, Result};
use holdmark_protocol::setup::Setup;
use serde::Serialize;
use serde_json::{Map, Value};
use ts_rs::TS;

/// A protocol message, the largest thing that is read whole.
const READ_LIMIT: u64 = 64 << 20;

const UNKNOWN: Fault =
    Fault::refused("inspect.unknown-type", "Give an RPKI object, a TAL, a CCR, or a set-up, protocol or RRDP file.");

/// What one file is.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Description {
    /// Such as `checklist`, `manifest` or `unknown`.
    #[serde(rename = "type")]
    pub kind: String,
    /// With snake_case keys, in the order in which they are shown.
    #[ts(type = "Record<string, unknown>")]
    pub details: Map<String, Value>,
    /// Empty if the file passes.
    pub problems: Vec<Problem>,
    /// Harmless slips, which do not fail the file.
    pub warnings: Vec<Problem>,
}

impl Description {
    pub(crate) fn new(kind: &str) -> Self {
        Self { kind: kind.to_owned(), details: Map::new(), problems: Vec::new(), warnings: Vec::new() }
    }

    /// Adds a detail, unless it is null.
    pub(crate) fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.details.extend(
            serde_json::to_value(value).ok().filter(|value| !value.is_null()).map(|value| (key.to_owned(), value)),
        );
        self
    }

    pub(crate) fn failed(mut self, problem: Problem) -> Self {
        self.problems.push(problem);
        self
    }
}

/// A file that passes is well-formed and no more: nothing ties it to a trust anchor.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Inspection {
    /// As it was given.
    pub file: PathBuf,
    /// Its keys stand beside `file` in JSON.
    #[serde(flatten)]
    pub description: Description,
}

/// Gives the DER of the one checklist in a zip or a mail.
type ChecklistIn = fn(&Archive) -> Result<Vec<u8>>;

/// A file that fails is still a report; `Err` means that it could not be read.
pub fn inspect(path: &Path, checklist_in: ChecklistIn) -> Result<Inspection> {
    let description = match describe(path, checklist_in) {
        Err(problem) if problem.kind == ProblemKind::Refused => Description::new("unknown").failed(problem),
        other => other?,
    };
    Ok(Inspection { file: path.to_string_lossy().into_owned().into(), description })
}

fn describe(path: &Path, checklist_in: ChecklistIn) -> Result<Description> {
    if let Some(archive) = Archive::open(path)? {
        return in_archive(&archive, checklist_in);
    }
    if path.is_file() {
        let head = input::read_head(path, 4096)?;
        if let Some(found) = streamed(path, &head, || input::open(path))? {
            return Ok(found);
        }
        if let Some(found) = message::describe(path, &head)? {
            return Ok(found);
        }
        if head.first() == Some(&0x30) && path.metadata().is_ok_and(|found| found.len() > checklist::MAX_ARMOURED_BYTES)
        {
            return Err(input::TOO_LARGE.because("The file is larger than the limit of 32 MiB for an RPKI object."));
        }
    }
    let bytes = input::read(path, READ_LIMIT)?;
    archive::refuse_piped(&bytes)?;
    if !path.is_file()
        && let Some(found) = streamed(path, &bytes, || Ok(&bytes[..]))?
    {
        return Ok(found);
    }
    if checklist::is_openpgp(&bytes) {
        return Ok(
            Description::new("openpgp").failed(UNKNOWN.because("This is an OpenPGP signature, not an RPKI object."))
        );
    }
    let unknown = || {
        UNKNOWN.because(if bytes.is_empty() {
            "The file is empty."
        } else {
            "This is no file of the RPKI that Holdmark knows."
        })
    };
    message::describe_bytes(&bytes).or_else(|| objects::describe(&bytes)).ok_or_else(unknown)
}

/// The checklist in a zip or a mail or, if it has none, its set-up XML.
fn in_archive(archive: &Archive, checklist_in: ChecklistIn) -> Result<Description> {
    let found = match checklist_in(archive) {
        Ok(der) => objects::checklist(&der),
        Err(problem) => {
            archive.texts(Setup::sniff).ok().and_then(|xml| message::describe_bytes(&xml)).ok_or(problem)?
        }
    };
    Ok(found.with("container", archive.kind().noun()))
}

/// CCRs and RRDP files, which may be gzipped and very large. `open` gives the input from its first byte.
fn streamed<R: Read>(path: &Path, head: &[u8], open: impl Fn() -> Result<R>) -> Result<Option<Description>> {
    match ccr::describe(path, head, open()?)? {
        None => Ok(message::describe_rrdp(head, open()?)),
        found => Ok(found),
    }
}
