//! Shows a signed letter, with what was recognised in it. The window gets a picture or plain text, and never the file.

use std::io::Read;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use holdmark_formats::document::picture::{Picture, is_drawable};
use holdmark_formats::document::{Gap, HEAD_BYTES, Kind, MAX_BYTES};
use holdmark_formats::mentions::marks::{self, Recognised};
use holdmark_objects::{Checklist, Fault, Resources, Result, sha256, text};
use holdmark_system::job::Job;
use holdmark_validator::Listing;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::finder::Finder;
use crate::received::Received;
use crate::{Given, Question, QuestionText, arguments, pdf_reader, read_checklist};

/// Of a text, for one page.
const PAGE_CHARS: usize = 20_000;

const GONE: Fault = Fault::refused("letter.gone", "Check again, to see what is there now.");
const NOT_SHOWN: Fault =
    Fault::refused("letter.not-shown", "Open the file in a program that you trust with it, and read it there.");

/// Asks for one page of a signed document.
#[derive(Clone, Debug, Deserialize, TS)]
#[non_exhaustive]
pub struct LetterQuery {
    /// Where to look first.
    pub file: String,
    /// In hexadecimal. Only bytes with this SHA-256 are shown, and only if the checklist lists it.
    pub digest: String,
    /// From zero.
    pub page: usize,
    /// What is marked as asked for.
    pub question: QuestionText,
}

/// What something in a letter was recognised as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MarkKind {
    /// A required prefix, the origin or the party.
    Asked,
    /// Another prefix of the checklist, or another AS number.
    Other,
    /// Addresses that the checklist does not cover.
    Beyond,
}

/// A stretch of a page's text.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Stretch {
    /// Foreign text.
    pub text: String,
    /// Null for what was not recognised as anything.
    pub mark: Option<MarkKind>,
    /// Where a mark lies on the picture, line by line: left, top, right and bottom, each from 0 to 1.
    pub areas: Vec<[f32; 4]>,
}

/// One page of a signed document.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ShownLetter {
    /// How many it has.
    pub pages: usize,
    /// A PNG in base64. Null for plain text.
    pub picture: Option<String>,
    /// All the text that was read on it, in order.
    pub stretches: Vec<Stretch>,
}

/// Reads the file anew, from among what was `given`. It says nothing of whether the checklist is valid.
pub fn show_letter(given: &Given, query: &LetterQuery, job: &Job) -> Result<ShownLetter> {
    let (question, (bytes, covered)) = (query.question.parse()?, signed_bytes(given, query, job)?);
    let not_shown = |gap: Gap| NOT_SHOWN.because(format!("{} cannot be shown: {gap}.", query.file));
    let picture = match Kind::of(&bytes[..bytes.len().min(HEAD_BYTES)]) {
        _ if is_drawable(&bytes) => pdf_reader::draw(bytes, query.page, job)?.map_err(not_shown)?,
        Some(Kind::Text) => page_of(&text::decode(&bytes), query.page),
        _ => return Err(not_shown(Gap::OtherFormat)),
    };
    let stretches = stretches(&picture, &question, &covered);
    let png = Some(&picture.png).filter(|png| !png.is_empty());
    Ok(ShownLetter { pages: picture.pages, picture: png.map(|png| BASE64_STANDARD.encode(png)), stretches })
}

/// With all that its checklists claim.
fn signed_bytes(given: &Given, query: &LetterQuery, job: &Job) -> Result<(Vec<u8>, Resources)> {
    let (given, fellows) = arguments::arranged(given)?;
    let received = Received::of(&given.checklist)?;
    let checklist = Checklist::decode(&received.der)?;
    let gone = || GONE.because(format!("{} is no longer there as it was signed.", query.file));
    let entry =
        checklist.claims.entries.iter().find(|entry| hex::encode(entry.digest) == query.digest).ok_or_else(gone)?;
    let mut others =
        received.read_fellows()?.into_iter().map(|(_, der)| Ok(der)).chain(fellows.iter().map(|it| read_checklist(it)));
    let covered = others.try_fold(checklist.claims.resources.clone(), |all, der| {
        Checklist::decode(&der?).map(|other| all.union(&other.claims.resources))
    })?;
    let finder =
        Finder { given: &given, listing: &Listing::new(&checklist.claims), fellows: (&fellows, &received.fellows) };
    let (found, beside) = finder.all(&received)?;
    let mut objects: Vec<_> = found.iter().chain(beside.iter().filter(|it| it.label == query.file)).collect();
    objects.sort_by_key(|object| object.label != query.file);
    for object in objects {
        job.check()?;
        // A pipe has no size, and would be waited for.
        let Some(size) = object.size() else { continue };
        if size > MAX_BYTES as u64 && object.label == query.file {
            return Err(NOT_SHOWN.because(format!("{} cannot be shown: {}.", query.file, Gap::TooLarge)));
        }
        let mut bytes = Vec::new();
        object.read_again(|stream| stream.take(MAX_BYTES as u64).read_to_end(&mut bytes)).ok();
        if sha256(&bytes) == entry.digest {
            return Ok((bytes, covered));
        }
    }
    Err(gone())
}

/// A page ends with a line, so that no address is cut in two.
fn page_of(mut text: &str, wanted: usize) -> Picture {
    let mut page = Picture::default();
    while !text.is_empty() {
        let most = text.char_indices().nth(PAGE_CHARS).map(|(at, _)| at);
        let end = most.map_or(text.len(), |most| text[..most].rfind(['\n', ' ']).map_or(most, |at| at + 1));
        if page.pages == wanted {
            page.text = text[..end].to_owned();
        }
        (text, page.pages) = (&text[end..], page.pages + 1);
    }
    page
}

fn stretches(Picture { text, areas, .. }: &Picture, question: &Question, covered: &Resources) -> Vec<Stretch> {
    let kind = |found: &Recognised| match found {
        Recognised::Addresses(named) if !covered.contains(named) => MarkKind::Beyond,
        Recognised::Addresses(named) if question.required().is_some_and(|it| !it.intersection(named).is_empty()) => {
            MarkKind::Asked
        }
        Recognised::Asn(asn) if question.origin() == Some(*asn) => MarkKind::Asked,
        Recognised::Party => MarkKind::Asked,
        Recognised::Addresses(_) | Recognised::Asn(_) => MarkKind::Other,
    };
    let chars: Vec<char> = text.chars().collect();
    let stretch = |place: Range<usize>, mark: Option<MarkKind>| Stretch {
        text: chars[place.clone()].iter().collect(),
        mark,
        areas: areas.get(place).filter(|_| mark.is_some()).map(joined).unwrap_or_default(),
    };
    let (mut all, mut end) = (Vec::new(), 0);
    for (place, found) in marks::find(text, question.party()) {
        all.push(stretch(std::mem::replace(&mut end, place.end)..place.start, None));
        all.push(stretch(place, Some(kind(&found))));
    }
    all.push(stretch(end..chars.len(), None));
    all.retain(|stretch| !stretch.text.is_empty());
    all
}

/// One area for each run of characters that lie next to each other.
fn joined(areas: &[[f32; 4]]) -> Vec<[f32; 4]> {
    let mut all: Vec<_> = areas.iter().copied().filter(|[left, _, right, _]| left < right).collect();
    all.dedup_by(|[left, top, right, bottom], kept| {
        let (middle, reach) = (f32::midpoint(*top, *bottom), 2.0 * (*bottom - *top));
        let touches = (kept[1]..kept[3]).contains(&middle) && *left < kept[2] + reach && *right > kept[0] - reach;
        if touches {
            *kept = [kept[0].min(*left), kept[1].min(*top), kept[2].max(*right), kept[3].max(*bottom)];
        }
        touches
    });
    all
}
