//! Reads the objects that match the checklist, within limits for each and for all of them together.

use std::collections::HashSet;
use std::io::Read;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use holdmark_formats::document::{self, Gap, HEAD_BYTES, Kind, MAX_BYTES, Reading};
use holdmark_formats::mentions::Mentions;
use holdmark_formats::{hashing, input};
use holdmark_objects::{Digest, Resources, Result, sha256};
use holdmark_reviews::Challenge;
use holdmark_system::job::{Job, Unit};
use holdmark_validator::{FileStatus, Listing};

use crate::pdf_reader::{self, MAX_TIME};
use crate::supplied::{Mode, Origin, Role, Supplied};

/// The limits for all the files of a checklist. No file is begun once one of them is reached.
const ALL_FILES: usize = 1000;
const ALL_BYTES: usize = 64 << 20;
const ALL_MENTIONS: usize = 100_000;
const ALL_TIME: Duration = Duration::from_secs(10);

/// A longer line says something.
const BARE_WORDS: usize = 8;
/// More files than this are no letter, and are not read for a proposal.
const FEW_FILES: usize = 10;

/// What one matching object says.
pub(crate) struct Letter {
    /// As its row among the files has it.
    pub(crate) file: String,
    /// From the very bytes that were signed. With a gap it is empty, or only a part.
    pub(crate) text: String,
    pub(crate) gap: Option<Gap>,
    /// Each once, in the order of the text.
    pub(crate) mentions: Vec<Resources>,
    pub(crate) digest: Digest,
    /// False for data that no person reads, and for a bare challenge.
    pub(crate) is_document: bool,
}

impl Letter {
    /// Whether it is a challenge and no more: a short nameless line, one long word, or a review's with a label.
    fn is_bare(&self, is_nameless: bool) -> bool {
        let text = self.text.trim();
        let words = text.split_whitespace().take(BARE_WORDS + 1).count();
        let is_line = is_nameless && words <= BARE_WORDS && !text.contains('\n');
        let is_token = words == 1 && text.len() >= 16 && !text.contains("://");
        let is_ours = || words <= 3 && !Challenge::all_in(text).is_empty();
        let is_plain = self.gap.is_none() && self.mentions.is_empty() && text.is_ascii() && text.len() <= 1024;
        is_plain && (is_line || is_token || is_ours())
    }
}

/// What has been used of the limits.
struct Spent {
    since: Instant,
    files: usize,
    bytes: usize,
    mentions: usize,
}

/// One for each object that matches, the likeliest letters first. Fails only if the job is cancelled.
pub(crate) fn read(objects: &[Supplied], listing: &Listing<'_>, job: &Job) -> Result<Vec<Letter>> {
    let matches =
        |object: &&Supplied| listing.find(object.name.as_deref(), &object.digest).status == FileStatus::Matches;
    let mut matching: Vec<_> = objects.iter().filter(matches).collect();
    matching
        .sort_by_cached_key(|object| object.name.as_ref().is_some_and(|name| !name.to_lowercase().ends_with(".pdf")));
    let task = job.task("Reading what the files say", Unit::Items, Some(matching.len() as u64));
    let mut spent = Spent::new();
    matching.into_iter().map(|object| task.advance(1).and_then(|()| spent.letter(object, job))).collect()
}

/// The addresses that are written in a few files, as a recipient would read them. It is only a proposal for the signer,
/// so what cannot be read is passed over.
pub fn addresses_in(paths: &[PathBuf], job: &Job) -> Result<Resources> {
    let (mut spent, mut all) = (Spent::new(), Vec::new());
    let is_small =
        |path: &&PathBuf| path.metadata().is_ok_and(|found| found.is_file() && found.len() <= MAX_BYTES as u64);
    for path in paths.iter().filter(|_| paths.len() <= FEW_FILES).filter(is_small) {
        let mut file = Supplied::new(&input::file_name(path), Mode::Named, Origin::File(path.clone()), Role::Checked);
        file.digest = hashing::hash_files(std::slice::from_ref(path), job)?[0];
        all.extend(spent.letter(&file, job)?.mentions.iter().flat_map(Resources::prefixes));
    }
    Ok(Resources::from_prefixes(all))
}

impl Spent {
    fn new() -> Self {
        Self { since: Instant::now(), files: 0, bytes: 0, mentions: 0 }
    }

    fn letter(&mut self, object: &Supplied, job: &Job) -> Result<Letter> {
        let deadline = Instant::now() + MAX_TIME;
        let (mut bytes, mut is_document) = (Vec::new(), true);
        let Reading { text, gap } = match self.content(object, &mut bytes) {
            Ok(Kind::Text) => document::read_text(&bytes),
            Ok(Kind::Pdf) => pdf_reader::read(bytes, deadline, job)?,
            Err(gap) => {
                is_document = gap != Gap::OtherFormat || document::is_for_people(object.own_name(), &bytes);
                gap.into()
            }
        };
        self.bytes += text.len();
        let (file, digest) = (object.label.clone(), object.digest);
        let mut letter = Letter { file, text, gap, mentions: Vec::new(), digest, is_document };
        let cut_short = self.search(&mut letter, &|| Instant::now() < deadline && job.check().is_ok());
        job.check()?;
        letter.gap = gap.or(cut_short);
        Ok(Letter { is_document: is_document && !letter.is_bare(object.name.is_none()), ..letter })
    }

    /// Reads the object again, so the bytes are hashed again. Of anything but a document, only the start is read.
    fn content(&mut self, object: &Supplied, bytes: &mut Vec<u8>) -> Result<Kind, Gap> {
        let counts = [(self.files, ALL_FILES), (self.bytes, ALL_BYTES), (self.mentions, ALL_MENTIONS)];
        if counts.iter().any(|(used, limit)| used >= limit) || self.since.elapsed() >= ALL_TIME {
            return Err(Gap::TooMany);
        }
        self.files += 1;
        let read = |stream: &mut dyn Read| {
            let mut more = |bytes: &mut _, count| stream.take(count as u64).read_to_end(bytes).or(Err(Gap::Changed));
            more(bytes, HEAD_BYTES)?;
            let kind = Kind::of(bytes).ok_or(Gap::OtherFormat)?;
            if object.size() > Some(MAX_BYTES as u64) || more(bytes, MAX_BYTES)? + HEAD_BYTES > MAX_BYTES {
                return Err(Gap::TooLarge);
            }
            if sha256(bytes) == object.digest { Ok(kind) } else { Err(Gap::Changed) }
        };
        object.read_again(read).unwrap_or(Err(Gap::Changed))
    }

    /// Fills in the mentions, and says why if it had to stop.
    fn search(&mut self, letter: &mut Letter, goes_on: &dyn Fn() -> bool) -> Option<Gap> {
        let mut seen = HashSet::new();
        for found in Mentions::of_while(&letter.text, goes_on) {
            if seen.insert(found.clone()) {
                if self.mentions == ALL_MENTIONS {
                    return Some(Gap::TooMany);
                }
                self.mentions += 1;
                letter.mentions.push(found);
            }
        }
        (!goes_on()).then_some(Gap::TooSlow)
    }
}
