//! What the reviewer has decided or noted, in their own name. Holdmark never decides by itself.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use holdmark_formats::{hashing, input, packing};
use holdmark_objects::text::some_of;
use holdmark_objects::{Fault, Result, Timestamp, names_no_paths, when};
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Unit};
use holdmark_validator::Lookout;
use holdmark_validator::source::Memory;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zip::ZipWriter;

use crate::terms::one_line;
use crate::{Input, ProofKind, Record, Store, unknown};

const MAX_NOTE_CHARS: usize = 10_000;

const BAD_BY: Fault = Fault::local("review.by", "Give your name, on one line of up to 200 characters.");
const BAD_NOTE: Fault = Fault::local("review.note", "Write up to 10,000 characters, and attach what is longer.");

/// The reviewer's own, apart from any verdict on a checklist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DecisionVerdict {
    /// The reviewer will act on it. It is still watched.
    Accepted,
    /// The reviewer will not.
    Rejected,
}

impl DecisionVerdict {
    /// As in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
        }
    }
}

/// The last decision on a review. Earlier ones stay in its history. Its serialised keys are a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Decision {
    /// It says nothing of how the review stands now.
    pub verdict: DecisionVerdict,
    /// As they named themselves. Nothing checks it.
    pub by: String,
    /// By the clock of the computer on which it was made.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// Why, in the reviewer's words.
    pub note: Option<String>,
    /// The kinds of proof that held at that time.
    #[serde(default)]
    pub basis: Vec<ProofKind>,
    /// It was read from an export, which anyone could have edited.
    #[serde(default)]
    pub imported: bool,
}

impl Decision {
    /// For a cell of a table.
    #[doc(hidden)]
    pub fn label(&self) -> String {
        [self.verdict.word(), if self.imported { " (imported)" } else { "" }].concat()
    }

    /// All of it, for people.
    pub fn sentence(&self) -> String {
        let Self { verdict, by, at, note, imported, .. } = self;
        let what = match verdict {
            DecisionVerdict::Accepted => format!("Accepted by {by} on {}, {}.", when::show(*at), self.grounds()),
            DecisionVerdict::Rejected => format!("Rejected by {by} on {}.", when::show(*at)),
        };
        let note = note.as_ref().map(|note| format!(" Note: {note}")).unwrap_or_default();
        format!("{}{what}{note}", if *imported { "As its export says: " } else { "" })
    }

    /// Such as "resting on ROAs, and on no signed checklist".
    pub fn grounds(&self) -> String {
        let kinds = self.basis.iter().map(|kind| kind.words()).collect::<Vec<_>>().join(" and ");
        match self.basis.first() {
            None => "with no proof that held".into(),
            Some(ProofKind::Checklist) => format!("resting on {kinds}"),
            Some(_) => format!("resting on {kinds}, and on no signed checklist"),
        }
    }
}

names_no_paths!(DecisionVerdict);

/// Fails as wrong usage.
pub fn parse_by(name: &str) -> Result<String> {
    one_line(name, "The name of who did it", BAD_BY)
}

fn parse_note(note: &str) -> Result<Option<String>> {
    BAD_NOTE.unless(note.chars().count() <= MAX_NOTE_CHARS, "The note is too long.")?;
    Ok(Some(note.trim().to_owned()).filter(|note| !note.is_empty()))
}

impl Store {
    /// For inside [`Store::change`]. A revocation that the review already shows is recorded first, as known.
    pub fn decide(
        &self,
        mut review: Record,
        (verdict, by, note): (DecisionVerdict, &str, &str),
        memory: &dyn Memory,
        now: Timestamp,
    ) -> Result<Record> {
        let (by, note) = (parse_by(by)?, parse_note(note)?);
        review.check_open()?;
        for (answer, finding) in review.overtaken(&mut Lookout::new(memory), now) {
            review = self.apply(&review, Input::Check(answer, &finding), None, now)?.review;
        }
        let mut basis: Vec<_> = review.proofs(&self.history(&review)?, now).iter().map(|proof| proof.kind).collect();
        basis.dedup();
        let decision = Decision { verdict, by, at: now, note, basis, imported: false };
        Ok(self.apply(&review, Input::Decide(&decision), None, now)?.review)
    }

    /// Keeps copies of `files` with the note, in one zip.
    pub fn add_note(&self, review: &Record, (by, text): (&str, &str), files: &[PathBuf], job: &Job) -> Result<Record> {
        let (by, text) = (parse_by(by)?, parse_note(text)?);
        let text = text.ok_or_else(|| BAD_NOTE.because("The note is empty."))?;
        let (writing, now) = (self.writing()?, holdmark_system::clock::now());
        let evidence =
            (!files.is_empty()).then(|| self.add_evidence(review, &writing, |out| pack(out, files, now, job)));
        let (evidence, names) = (evidence.transpose()?, some_of(files.iter().map(|path| input::file_name(path))));
        let attached = if files.is_empty() { names } else { format!(" (attached: {names})") };
        self.change(|| {
            let review = self.again(review)?.ok_or_else(|| unknown(review.name()))?;
            Ok(self
                .apply(&review, Input::Note(&format!("{by} noted: {text}{attached}"), evidence.as_ref()), None, now)?
                .review)
        })
    }
}

fn pack(mut output: Output, paths: &[PathBuf], now: Timestamp, job: &Job) -> Result<()> {
    let (place, task) = (output.path().to_owned(), job.task("Keeping the attachments", Unit::Bytes, None));
    let failed = |error: io::Error| files::unwritable(&place, &error);
    let (mut zip, mut names) = (ZipWriter::new(BufWriter::new(output.file())), Vec::new());
    for path in paths {
        let (mut file, name) = (input::open(path)?, input::file_name(path).replace('\\', "_"));
        let entry = if names.contains(&name) { format!("{}/{name}", names.len() + 1) } else { name.clone() };
        names.push(name);
        zip.start_file(entry, packing::stored_at(now).large_file(true)).map_err(|error| failed(error.into()))?;
        hashing::copy_hashed(&mut file, path, &mut hashing::buffer(), &task, |piece| {
            zip.write_all(piece).map_err(failed)
        })?;
    }
    zip.finish().map_err(io::Error::from).and_then(|mut file| file.flush()).map_err(failed)?;
    output.finish()
}
