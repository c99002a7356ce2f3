//! Finds the checklist in what was received: DER, base64, PEM or a zip, under any name.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use holdmark_objects::{Checklist, ContentType, Fault, Result, text};
use serde::Serialize;
use ts_rs::TS;

use crate::archive::{Archive, is_zip, refuse_piped};
use crate::{evidence, input};

/// An object of 32 MiB, as base64 with line ends.
pub(crate) const ARMOURED_LIMIT: u64 = 46 << 20;
const HEAD_BYTES: u64 = 4096;

const OPENPGP: Fault =
    Fault::refused("checklist.openpgp", "Check it with `gpg --verify`, or ask for an RPKI checklist.");
const UNKNOWN: Fault =
    Fault::refused("checklist.unrecognised", "Give the checklist first; its name usually ends in .sig.");
const TOO_LARGE: Fault = Fault::refused("limit.object-size", "Give the checklist first, then the files that it lists.");
const NOT_ONE: Fault =
    Fault::refused("zip.no-single-checklist", "Unpack the zip and give the checklist that you mean.");

pub(super) struct Received {
    pub(super) der: Vec<u8>,
    /// The zip and the checklist's place in it.
    pub(super) archive: Option<(Arc<Archive>, usize)>,
    pub(super) is_evidence: bool,
}

impl Received {
    pub(super) fn read(path: &Path) -> Result<Self> {
        if path.is_file() {
            if is_zip(&input::read_head(path, 4)?) {
                return Self::from_zip(Archive::open(path)?);
            }
            check_size(path.metadata().map_or(0, |found| found.len()))?;
        }
        let bytes = input::read_head(path, ARMOURED_LIMIT + 1)?;
        refuse_piped(&bytes)?;
        Ok(Self { der: unwrap(bytes)?, archive: None, is_evidence: false })
    }

    fn from_zip(archive: Archive) -> Result<Self> {
        let packed = evidence::checklist_in(&archive)?;
        let member = packed.map_or_else(|| find_member(&archive), Ok)?;
        Ok(Self {
            der: read_member(&archive, member)?,
            archive: Some((Arc::new(archive), member)),
            is_evidence: packed.is_some(),
        })
    }
}

/// The DER of the checklist in a file.
pub(crate) fn read_checklist(path: &Path) -> Result<Vec<u8>> {
    Ok(Received::read(path)?.der)
}

fn check_size(size: u64) -> Result<()> {
    TOO_LARGE.unless(size <= ARMOURED_LIMIT, "The file is larger than the limit of 32 MiB for a checklist.")
}

fn read_member(archive: &Archive, member: usize) -> Result<Vec<u8>> {
    check_size(archive.members()[member].size)?;
    unwrap(archive.read_head(member, ARMOURED_LIMIT)?)
}

fn unwrap(bytes: Vec<u8>) -> Result<Vec<u8>> {
    check_size(bytes.len() as u64)?;
    OPENPGP.unless(!is_openpgp(&bytes), "This is an OpenPGP signature, not an RPKI checklist.")?;
    let der = text::unarmour(&bytes, "").unwrap_or(bytes);
    UNKNOWN.unless(!der.is_empty(), "The file is empty.")?;
    UNKNOWN.unless(der[0] == 0x30, "This is not a checklist in DER, base64 or PEM, nor a zip with one.")?;
    Ok(der)
}

/// Armoured, or a signature packet in the old or the new format (RFC 9580 section 4.2).
pub(crate) fn is_openpgp(bytes: &[u8]) -> bool {
    let is_armoured = || text::decode(&bytes[..bytes.len().min(HEAD_BYTES as usize)]).contains("-----BEGIN PGP ");
    match bytes {
        [0x88 | 0xc2, _, 3..=6, ..] | [0x89 | 0xc2, _, _, 3..=6, ..] | [0x8a, _, _, _, _, 3..=6, ..] => true,
        [0x30, ..] => false,
        _ => is_armoured(),
    }
}

/// Judged by the first few bytes alone.
fn is_checklist(head: &[u8]) -> bool {
    let from_armour = || {
        let text = text::decode(head);
        let start = text.find("MI")?;
        let digits = text[start..].chars().filter(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '/'));
        ContentType::sniff(&text::base64(&digits.take(160).collect::<String>())?)
    };
    matches!(ContentType::sniff(head).or_else(from_armour), Some(ContentType::Checklist | ContentType::DraftChecklist))
}

fn find_member(archive: &Archive) -> Result<usize> {
    let members = archive.members();
    let search = |is_sig: bool| -> Result<Vec<usize>> {
        let named = (0..members.len()).filter(|index| members[*index].path.ends_with(".sig") == is_sig);
        named
            .filter_map(|index| {
                archive.read_head(index, HEAD_BYTES).map(|head| is_checklist(&head).then_some(index)).transpose()
            })
            .collect()
    };
    let mut found = search(true)?;
    if found.is_empty() {
        found = search(false)?;
    }
    // A checklist may sign other checklists.
    let lists_the_others = |index: &&usize| {
        let Ok(checklist) = read_member(archive, **index).and_then(|der| Checklist::decode(&der)) else { return false };
        let listed: HashSet<_> = checklist.claims.entries.iter().filter_map(|entry| entry.name.as_deref()).collect();
        found.iter().all(|other| other == *index || listed.contains(members[*other].split().1))
    };
    match found.as_slice() {
        [] => Err(NOT_ONE.because("The zip holds no checklist.")),
        [only] => Ok(*only),
        several => several
            .iter()
            .take(20)
            .find(lists_the_others)
            .copied()
            .ok_or_else(|| NOT_ONE.because(format!("The zip holds {} checklists.", several.len()))),
    }
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Dropped {
    /// Checklists by content or, if there are none, zips and other `.sig` files.
    pub checklists: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
}

/// Tells the checklist from its files, in whatever order they came. A lone folder is searched for its checklist.
pub fn sort_dropped(paths: &[PathBuf]) -> Dropped {
    let head =
        |path: &Path| if path.is_file() { input::read_head(path, HEAD_BYTES).unwrap_or_default() } else { Vec::new() };
    let is_sig = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sig"));
    let holds_checklist = |path: &Path| is_zip(&head(path)) && (paths.len() == 1 || Received::read(path).is_ok());
    let tests: [&dyn Fn(&Path) -> bool; 3] = [&|path| is_checklist(&head(path)), &holds_checklist, &is_sig];
    for test in tests {
        let (checklists, files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| test(path));
        if !checklists.is_empty() {
            return Dropped { checklists, files };
        }
    }
    let mut inside = if let [folder] = paths { input::files_in(folder).unwrap_or_default() } else { Vec::new() };
    inside.retain(|path| is_sig(path) && is_checklist(&head(path)));
    Dropped { checklists: inside, files: paths.to_vec() }
}
