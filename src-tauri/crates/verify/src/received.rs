//! Finds the checklist in what was received: DER, base64, PEM, a zip or a saved mail, under any name.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use holdmark_formats::archive::{Archive, HEAD_BYTES, Kind, Nature, refuse_piped};
use holdmark_formats::checklist::{self, MAX_ARMOURED_BYTES};
use holdmark_formats::input;
use holdmark_objects::text::some_of;
use holdmark_objects::{Checklist, Fault, Problem, Result, sha256};

use crate::Content;
use crate::evidence::{self, Recorded};
use crate::fellows::{MAX_CHECKLISTS, leader};

const NOT_ONE: Fault =
    Fault::refused("zip.no-single-checklist", "Unpack the zip and give the checklist that you mean.");
const NOT_ONE_IN_MAIL: Fault =
    Fault::refused("mail.no-single-checklist", "Save the attachments, and give the checklist that you mean.");
pub(crate) const SEVERAL: Fault = Fault::refused("checklist.several", "Verify one at a time, each with its own files.");

pub(crate) struct Received {
    pub(crate) der: Vec<u8>,
    /// The zip or the mail, and the checklist's place in it.
    pub(crate) archive: Option<(Arc<Archive>, usize)>,
    /// The places in it of the checklists that answer with this one.
    pub(crate) fellows: Vec<usize>,
    pub(crate) is_evidence: bool,
    pub(crate) recorded: Recorded,
}

impl Received {
    pub(crate) fn of(content: &Content) -> Result<Self> {
        match content {
            Content::Path(path) => Self::read(path),
            Content::Bytes(bytes) => Self::from_bytes(bytes.clone(), "the pasted text".as_ref()),
        }
    }

    pub(crate) fn bare(der: Vec<u8>) -> Self {
        Self { der, archive: None, fellows: Vec::new(), is_evidence: false, recorded: Recorded::default() }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        if let Some(archive) = Archive::open(path)? {
            return Self::from_archive(archive);
        }
        if path.is_file() {
            checklist::check_size(path.metadata().map_or(0, |found| found.len()))?;
        }
        Self::from_bytes(input::read_head(path, MAX_ARMOURED_BYTES + 1)?, path)
    }

    /// For a small file, a pipe or pasted text. `path` only names it in messages.
    fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Self> {
        refuse_piped(&bytes)?;
        checklist::check_size(bytes.len() as u64)?;
        let mail =
            (Kind::of(&bytes) == Some(Kind::Mail)).then(|| Archive::from_mail(bytes.clone(), path)).transpose()?;
        match mail.flatten() {
            Some(mail) => Self::from_archive(mail),
            None => checklist::unwrap(bytes).map(Self::bare),
        }
    }

    /// The name and the DER of each checklist in its archive that answers with it.
    pub(crate) fn read_fellows(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let Some((archive, _)) = &self.archive else { return Ok(Vec::new()) };
        self.fellows.iter().map(|at| Ok((archive.members()[*at].path.clone(), read_member(archive, *at)?))).collect()
    }

    pub(crate) fn is_mail(&self) -> bool {
        self.archive.as_ref().is_some_and(|(archive, _)| archive.kind() == Kind::Mail)
    }

    fn from_archive(archive: Archive) -> Result<Self> {
        let (packed, recorded) = evidence::checklist_in(&archive)?.unzip();
        let (member, fellows) = match packed {
            Some(member) => (member, evidence::fellows_in(&archive, member)),
            None => find_members(&archive)?,
        };
        let der = read_member(&archive, member)?;
        // A mail that is all text is only a way of saving a checklist, so its files are looked for beside it.
        let has_files = archive.members().iter().any(|member| member.nature == Nature::File);
        Ok(Self {
            der,
            archive: has_files.then(|| (Arc::new(archive), member)),
            fellows,
            is_evidence: packed.is_some(),
            recorded: recorded.unwrap_or_default(),
        })
    }
}

/// The DER of the checklist in a file.
pub fn read_checklist(path: &Path) -> Result<Vec<u8>> {
    Ok(Received::read(path)?.der)
}

/// The DER of the checklist in a zip or a mail that is open already.
pub fn checklist_in(archive: &Archive) -> Result<Vec<u8>> {
    match evidence::checklist_in(archive)? {
        Some((member, _)) => read_member(archive, member),
        None => read_member(archive, find_members(archive)?.0),
    }
}

/// Whether this refusal says that there was no one checklist to judge, as opposed to one that failed.
pub(crate) fn is_no_checklist(problem: &Problem) -> bool {
    holdmark_objects::is_another_object(problem)
        || problem.is_any(&[checklist::OPENPGP, checklist::UNRECOGNISED, NOT_ONE, NOT_ONE_IN_MAIL, SEVERAL])
}

/// A checklist may sign other checklists, so of several the one is meant that `covers` all the others by name.
pub(crate) fn outermost(
    count: usize,
    read: impl Fn(usize) -> Result<Vec<u8>>,
    covers: impl Fn(&HashSet<&str>, usize) -> bool,
) -> Option<usize> {
    (0..count.min(MAX_CHECKLISTS)).find(|candidate| {
        let Ok(checklist) = read(*candidate).and_then(|der| Checklist::decode(&der)) else { return false };
        let listed = checklist.claims.entries.iter().filter_map(|entry| entry.name.as_deref()).collect();
        (0..count).all(|other| other == *candidate || covers(&listed, other))
    })
}

fn read_member(archive: &Archive, member: usize) -> Result<Vec<u8>> {
    checklist::check_size(archive.members()[member].size)?;
    checklist::unwrap(archive.read_head(member, MAX_ARMOURED_BYTES)?)
}

/// The checklist, and those that answer with it.
fn find_members(archive: &Archive) -> Result<(usize, Vec<usize>)> {
    let (members, noun, found) = (archive.members(), archive.kind().noun(), candidates(archive)?);
    let fault = if archive.kind() == Kind::Mail { NOT_ONE_IN_MAIL } else { NOT_ONE };
    let covers = |listed: &HashSet<&str>, other: usize| {
        let member = &members[found[other]];
        archive.containers_of(member).chain([member]).any(|member| listed.contains(member.split().1))
    };
    match found[..] {
        [] => Err(fault
            .because(format!("The {noun} holds no checklist."))
            .with_remedy("Ask the sender for the checklist; its name usually ends in .sig.")),
        [only] => Ok((only, Vec::new())),
        _ => {
            let read = |index: usize| read_member(archive, found[index]);
            let are_attached = found.iter().all(|index| members[*index].nature == Nature::File);
            let with_others = |index: usize| (found[index], [&found[..index], &found[index + 1..]].concat());
            let alone = outermost(found.len(), read, covers).map(|index| (found[index], Vec::new()));
            alone.or_else(|| leader(found.len(), read).filter(|_| are_attached).map(with_others)).ok_or_else(|| {
                let (count, names) = (found.len(), some_of(found.iter().map(|index| &members[*index].path)));
                fault
                    .because(format!("The {noun} holds {count} checklists, which do not sign the same files: {names}."))
            })
        }
    }
}

/// The checklists among the files named `.sig`; failing that, among the other files; failing that, in a mail's text.
fn candidates(archive: &Archive) -> Result<Vec<usize>> {
    let rank = |index: &usize| match &archive.members()[*index] {
        member if member.nature == Nature::File => usize::from(!member.path.ends_with(".sig")),
        member if member.nature == Nature::Text => 2,
        _ => 3,
    };
    let mut found = Vec::new();
    for (wanted, head_bytes) in [HEAD_BYTES, HEAD_BYTES, input::TEXT_LIMIT].into_iter().enumerate() {
        for index in (0..archive.members().len()).filter(|index| rank(index) == wanted) {
            found.extend(checklist::sniff(&archive.read_head(index, head_bytes)?).then_some(index));
        }
        if !found.is_empty() {
            break;
        }
    }
    if archive.kind() == Kind::Mail && (2..=MAX_CHECKLISTS).contains(&found.len()) {
        // Whoever forwards a mail often attaches its files again, and a text comes in plain and in HTML.
        let mut seen = HashSet::new();
        let digest = |index: usize| read_member(archive, index).map(|der| sha256(&der));
        found.retain(|index| digest(*index).map_or(rank(index) < 2, |digest| seen.insert(digest)));
    }
    Ok(found)
}
