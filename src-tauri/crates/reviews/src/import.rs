//! Reads a colleague's export. All in it is that colleague's word, but for its answers, which are verified again.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use holdmark_formats::archive::Archive;
use holdmark_formats::packing;
use holdmark_objects::{Fault, Problem, Result, Timestamp, parse_asn};
use holdmark_routes::OriginState;
use holdmark_routes::bgp::OriginRoute;
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Unit};
use ipnet::IpNet;
use serde::Deserialize;
use zip::ZipWriter;

use crate::export::{ANSWER, DATA};
use crate::proofs::Roas;
use crate::{
    Arrival, Came, Challenge, Decision, Evidence, Finding, Input, NewEvent, Record, ReviewEvent, ReviewEventKind,
    Store, Terms, Writing, parse_by,
};

const MAX_DATA_BYTES: u64 = 64 << 20;

const NO_EXPORT: Fault = Fault::refused(
    "review.no-export",
    "Give the export of one review. An export of all reviews has those in its folder, once it is unpacked.",
);
const LOST: Fault = Fault::refused("review.answer-not-imported", "Ask for a new export, or for that answer itself.");

/// The keys of `holdmark-review.json` that are read. Those with a default are not in an earlier release's.
#[derive(Deserialize)]
struct Data {
    name: String,
    required: Vec<String>,
    #[serde(default)]
    blocks: Vec<String>,
    origin: Option<String>,
    party: Option<String>,
    challenge: Option<String>,
    opened_at: Timestamp,
    expires: Option<Timestamp>,
    decision: Option<Decision>,
    answers: Option<Vec<Listed>>,
    history: Vec<ReviewEvent>,
    #[serde(default)]
    routes: Vec<OriginRoute>,
    #[serde(default)]
    withdrawn: Vec<IpNet>,
}

#[derive(Deserialize)]
struct Listed {
    id: i64,
    counts: bool,
    challenge: Option<String>,
}

/// An answer's evidence, and the challenge that it had to sign.
type Exhibit = (PathBuf, Option<Challenge>);

/// An export that has been read, and is not yet stored.
pub struct Import {
    archive: Archive,
    review: Record,
    /// Each with its evidence, once that has been copied.
    history: Vec<(ReviewEvent, Option<Evidence>)>,
    /// The events of the accepted answers, each with the challenge that it had to sign.
    answers: Vec<(i64, Option<Challenge>)>,
    /// Whether each of them counted.
    counted: Vec<bool>,
}

fn unreadable(cause: impl std::fmt::Display) -> Problem {
    NO_EXPORT.because(format!("The {DATA} in it cannot be read: {:.200}.", cause.to_string().trim_end_matches('.')))
}

impl Import {
    /// `name` is taken in place of the one in the export.
    pub fn read(zip: &Path, name: Option<&str>, now: Timestamp) -> Result<Self> {
        let none = || NO_EXPORT.because(format!("{} is not the export of a review.", zip.display()));
        zip.metadata().map_err(|error| holdmark_formats::input::unreadable(zip, &error))?;
        let archive = Archive::open(zip)?.ok_or_else(none)?;
        let data = archive.read_head(archive.find(DATA).ok_or_else(none)?, MAX_DATA_BYTES)?;
        let data: Data = serde_json::from_slice(&data).map_err(unreadable)?;
        let challenge = |text: &Option<String>| text.as_deref().map(str::parse).transpose().map_err(unreadable);
        let require = if data.blocks.is_empty() { &data.required } else { &data.blocks }.join(" ");
        let origin = data.origin.as_deref().map(parse_asn).transpose().map_err(unreadable)?;
        let terms =
            Terms::new(&require, origin, data.party.as_deref(), challenge(&data.challenge)?).map_err(unreadable)?;
        let has_evidence = |id| {
            let place = data.history.iter().find(|event| event.id == id).and_then(|event| event.evidence.as_deref());
            place.is_some_and(|place| place == ANSWER || archive.find(place).is_some())
        };
        let listed = data.answers.iter().flatten().filter(|it| it.counts || has_evidence(it.id));
        let counted = listed.clone().map(|it| it.counts).collect();
        let mut answers = match &data.answers {
            Some(_) => listed.map(|it| Ok((it.id, challenge(&it.challenge)?))).collect::<Result<_>>()?,
            None => {
                let accepted = data.history.iter().rfind(|event| event.kind == ReviewEventKind::Accepted);
                Vec::from_iter(accepted.filter(|_| data.expires.is_some()).map(|event| (event.id, terms.challenge)))
            }
        };
        // An answer without one is only of a review that was asked again later, which its history then shows.
        let was_asked = data.history.iter().any(|event| event.kind == ReviewEventKind::Asked);
        answers.iter_mut().filter(|_| !was_asked).for_each(|(_, challenge)| *challenge = terms.challenge);
        let mut review = Record::new(name.unwrap_or(&data.name), terms, now)?;
        // The original may be here too, with a folder by that challenge.
        (review.key, review.opened_at) = (Challenge::new()?, data.opened_at.min(now));
        review.decision = data.decision.map(|decision| Decision { imported: true, ..decision });
        // Only so that their absence is told as a withdrawal.
        let valid = data.routes.iter().filter(|route| route.state == OriginState::Valid).map(|route| route.prefix);
        let allowed: Vec<_> = valid.chain(data.withdrawn).collect();
        review.roas = (!allowed.is_empty()).then(|| Roas { allowed, ..Roas::default() });
        let history = data.history.into_iter().map(|event| (event, None)).collect();
        Ok(Self { archive, review, history, answers, counted })
    }

    /// As it will be stored, before its answers.
    pub fn review(&self) -> &Record {
        &self.review
    }

    /// Copies all evidence into the review's folder. Gives that of each answer, and fails if one has none.
    pub fn unpack(&mut self, store: &Store, writing: &Writing, job: &Job) -> Result<Vec<Exhibit>> {
        let task = job.task("Copying the evidence", Unit::Items, Some(self.history.len() as u64));
        let mut seen = std::collections::HashSet::new();
        for (event, copy) in &mut self.history {
            task.advance(1)?;
            let Some(place) = event.evidence.as_deref().filter(|place| seen.insert(place.to_string())) else {
                continue;
            };
            let whole = self.archive.find(place);
            if whole.is_some() || place == ANSWER {
                *copy = Some(store.add_evidence(&self.review, writing, |out| copy_out(&self.archive, whole, out))?);
            }
        }
        let evidence = |(id, challenge): &(i64, _)| {
            let copy = self.history.iter().find(|(event, _)| event.id == *id).and_then(|(_, copy)| copy.as_ref());
            let copy = copy.ok_or_else(|| LOST.because("The export lacks the evidence of an answer that counted."))?;
            Ok((store.evidence_path(&self.review, &copy.name), *challenge))
        };
        self.answers.iter().map(evidence).collect()
    }

    /// For inside [`Store::change`]. `answers` are those of [`Import::unpack`], verified.
    ///
    /// Gives a problem for each that could not be taken as an answer at all. If others were, it fails: they would hide it.
    pub fn store(
        &self,
        store: &Store,
        answers: &[(&Finding, Came<'_>, Option<Challenge>)],
        (by, now): (&str, Timestamp),
    ) -> Result<(Record, Vec<Problem>)> {
        let (mut review, mut problems) = (store.insert_bare(self.review.clone())?, Vec::new());
        self.history.iter().try_for_each(|(line, copy)| store.note_imported(&review, line, copy.clone()).map(drop))?;
        let line = format!(
            "Imported by {}. The lines before this one are the export's word, and are not signed.",
            parse_by(by)?
        );
        store.note(&review, &NewEvent::new(ReviewEventKind::Imported, line), now)?;
        for (at, (finding, came, challenge)) in answers.iter().enumerate() {
            let has_counted = self.counted.get(at).is_none_or(|counted| *counted);
            let arrival = came.arrival(|end| Arrival::Imported(end, *challenge));
            let step = store.apply(&review, Input::Answer(finding, arrival), came.kept(), now)?;
            let why = finding.problems.first().filter(|_| has_counted && !step.accepts);
            problems.extend(
                why.map(|why| LOST.because(format!("An answer that counted in the export was refused. {why}"))),
            );
            review = step.review;
            if let Some(ended) = review.answers.last().filter(|_| step.accepts && !has_counted).map(|it| it.id) {
                review = store.apply(&review, Input::SetAside(ended, "The export"), None, now)?.review;
            }
        }
        problems.first().filter(|_| review.is_watched(now)).cloned().map_or(Ok((review, problems)), Err)
    }

    /// For an import that has failed: removes what [`Import::unpack`] copied.
    pub fn abandon(&self, store: &Store) -> Result<()> {
        store.discard(&self.review).and_then(|()| store.remove_discarded())
    }
}

/// The member `whole`, or else the folder of the answer as a zip again.
fn copy_out(archive: &Archive, whole: Option<usize>, mut output: Output) -> Result<()> {
    let path = output.path().to_owned();
    let failed = |error: io::Error| error.downcast().unwrap_or_else(|error| files::unwritable(&path, &error));
    let copy = |member, to: &mut dyn Write| archive.stream(member, |from| io::copy(from, to).map(drop).map_err(failed));
    if let Some(member) = whole {
        return copy(member, output.file()).and_then(|()| output.finish());
    }
    let mut zip = ZipWriter::new(BufWriter::new(output.file()));
    for (index, member) in archive.members().iter().enumerate() {
        if let Some(name) = member.path.strip_prefix(ANSWER) {
            let options = packing::stored_at(Timestamp::now()).large_file(member.size >= u32::MAX.into());
            zip.start_file(name, options).map_err(|error| failed(error.into()))?;
            copy(index, &mut zip)?;
        }
    }
    zip.finish().map_err(io::Error::from).and_then(|mut file| file.flush()).map_err(failed)?;
    output.finish()
}
