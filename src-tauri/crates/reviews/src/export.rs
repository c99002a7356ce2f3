//! One zip for an auditor: the history, and all the evidence. docs/reviews.md gives its layout.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use holdmark_formats::{csv, html, input, packing, portable_name};
use holdmark_objects::{Fault, Problem, Result, when};
use holdmark_system::clock;
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Unit};
use holdmark_validator::source::Memory;
use serde::Serialize;
use ts_rs::TS;
use zip::result::{ZipError, ZipResult};
use zip::{ZipArchive, ZipWriter};

use crate::{CheckState, Decision, Proof, Review, ReviewEvent, ReviewEventKind, ReviewList, ReviewState, Store};

pub(crate) const DATA: &str = "holdmark-review.json";
/// The evidence of the answer that the review shows is unpacked here, so that `verify` takes the export as it is.
pub(crate) const ANSWER: &str = "answer/";
const OTHERS: &str = "evidence/";

const LOST: Fault =
    Fault::refused("review.evidence-lost", "Put the file back from a copy of the data folder, and export again.");

const NO_EVIDENCE: Fault = Fault::refused("review.no-evidence", "Choose a line of the history that has some.");

/// An export that was written, and the evidence that it had to leave out.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ExportReport {
    /// As it was given.
    pub out: String,
    /// How many reviews are in it.
    pub reviews: usize,
    /// Lines of history.
    pub events: usize,
    /// Verifications whose evidence is in it.
    pub evidence: usize,
    /// Set if the evidence of an answer that counts is lost or damaged. The zip then does not verify.
    pub problems: Vec<Problem>,
    /// The same for other evidence, which is left out too.
    pub warnings: Vec<Problem>,
}

/// One event's evidence.
struct Exhibit {
    path: PathBuf,
    /// A folder or a file in the export.
    place: String,
}

impl Store {
    /// The zip names none of this computer's folders.
    pub fn export(
        &self,
        name: &str,
        (out, force): (&Path, bool),
        memory: &dyn Memory,
        job: &Job,
    ) -> Result<ExportReport> {
        self.find(name)?;
        let mut output = Output::create(out, force)?;
        let report = self.write_export(name, (output.file(), out), memory, job)?;
        job.check().and_then(|()| output.finish()).map(|()| report)
    }

    /// `list` as a table, and the export of each review in it.
    pub fn export_all(
        &self,
        list: &ReviewList,
        (out, force): (&Path, bool),
        memory: &dyn Memory,
        job: &Job,
    ) -> Result<ExportReport> {
        let (mut output, options) = (Output::create(out, force)?, packing::stored_at(clock::now()));
        let failed = |error: io::Error| files::unwritable(out, &error);
        let mut zip = ZipWriter::new(BufWriter::new(output.file()));
        zip.start_file("reviews.csv", options).map_err(io::Error::from).map_err(failed)?;
        zip.write_all(list.to_csv().as_bytes()).map_err(failed)?;
        let (out_text, problems) = (out.display().to_string(), list.problems.clone());
        let mut all =
            ExportReport { out: out_text, reviews: 0, events: 0, evidence: 0, problems, warnings: Vec::new() };
        for row in &list.reviews {
            // Beside the output, since the folder for temporary files may be small, and is shared.
            let mut one = tempfile::tempfile_in(files::folder_of(out)).map_err(failed)?;
            let report = self.write_export(&row.name, (&mut one, out), memory, job)?;
            all.reviews += 1;
            let name = format!("reviews/{:04}-{:.80}.zip", all.reviews, portable_name(&row.name.replace('.', " ")));
            zip.start_file(name, options.large_file(true)).map_err(io::Error::from).map_err(failed)?;
            one.rewind().and_then(|()| io::copy(&mut one, &mut zip)).map_err(failed)?;
            (all.events, all.evidence) = (all.events + report.events, all.evidence + report.evidence);
            all.problems.extend(report.problems.into_iter().map(|problem| problem.about(&row.name)));
            all.warnings.extend(report.warnings.into_iter().map(|warning| warning.about(&row.name)));
        }
        zip.finish().map_err(io::Error::from).and_then(|mut file| file.flush()).map_err(failed)?;
        job.check().and_then(|()| output.finish()).map(|()| all)
    }

    /// A copy of one event's evidence, or of a note's attachments.
    pub fn save_evidence(&self, name: &str, event: i64, (out, force): (&Path, bool)) -> Result<()> {
        let path = self.evidence_of(&self.find(name)?, event)?;
        let path = path.ok_or_else(|| NO_EVIDENCE.because(format!("Line {event} of the history has no evidence.")))?;
        flaw_in(&path, event, self)?
            .map_or(Ok(()), |flaw| Err(LOST.because(format!("The evidence cannot be saved: {flaw}."))))?;
        let mut output = Output::create(out, force)?;
        io::copy(&mut input::open(&path)?, output.file()).map_err(|error| files::unwritable(out, &error))?;
        output.finish()
    }

    /// `out` only names the file in messages.
    fn write_export(
        &self,
        name: &str,
        (file, out): (&mut File, &Path),
        memory: &dyn Memory,
        job: &Job,
    ) -> Result<ExportReport> {
        let (record, mut review) = self.snapshot(|| {
            let record = self.find(name)?;
            self.describe(&record, memory, clock::now()).map(|review| (record, review))
        })?;
        let is_answer = |event: &&ReviewEvent| event.evidence.is_some() && event.kind != ReviewEventKind::Noted;
        let main = review.answer_event.or(review.history.iter().rfind(is_answer).map(|event| event.id));
        let counting: Vec<_> = review.answers.iter().filter(|answer| answer.counts).map(|answer| answer.id).collect();
        let (mut exhibits, mut problems, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let task = job.task("Checking the evidence", Unit::Items, Some(review.history.len() as u64));
        for event in &mut review.history {
            task.advance(1)?;
            let Some(name) = event.evidence.take() else { continue };
            let (path, is_main) = (self.evidence_path(&record, &name), Some(event.id) == main);
            if let Some(flaw) = flaw_in(&path, event.id, self)? {
                let what =
                    if is_main { "The zip was written without the answer, whose evidence" } else { "The evidence" };
                let problem = LOST.because(format!("{what} {} is left out: {flaw}.", path.display()));
                if is_main || counting.contains(&event.id) { &mut problems } else { &mut warnings }.push(problem);
                event.message.push_str(&format!(" Its evidence is left out: {flaw}."));
                continue;
            }
            let place = event.evidence.insert(if is_main { ANSWER.into() } else { [OTHERS, &name].concat() }).clone();
            exhibits.push(Exhibit { path, place });
        }
        forget_folders(&mut review);
        let (events, evidence) = (review.history.len(), exhibits.len());
        pack(file, &review, exhibits, job).map_err(|error| files::unwritable(out, &error.into()))?;
        job.check()?;
        Ok(ExportReport { out: out.display().to_string(), reviews: 1, events, evidence, problems, warnings })
    }
}

/// What is wrong with a piece of evidence itself. `Err` means that it cannot be read just now.
fn flaw_in(path: &Path, event: i64, store: &Store) -> Result<Option<&'static str>> {
    let unreadable = |error: io::Error| input::unreadable(path, &error);
    let mut file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some("it is missing")),
        other => other.map_err(unreadable)?,
    };
    let is_whole = store.is_as_saved(event, &mut file)?.map_err(unreadable)?
        && match read_through(file) {
            Err(ZipError::Io(error)) if error.raw_os_error().is_some() => return Err(unreadable(error)),
            other => other.is_ok(),
        };
    Ok((!is_whole).then_some("it is damaged"))
}

/// Fails unless every member fits its checksum.
fn read_through(file: File) -> ZipResult<()> {
    let mut zip = ZipArchive::new(BufReader::new(file))?;
    (0..zip.len()).try_for_each(|index| Ok(io::copy(&mut zip.by_index(index)?, &mut io::sink()).map(drop)?))
}

fn forget_folders(review: &mut Review) {
    let reports = review.answers.iter_mut().map(|answer| &mut answer.report).chain([&mut review.answer]);
    for report in reports.flatten().filter_map(serde_json::Value::as_object_mut) {
        report.insert("checklist".into(), "checklist.sig".into());
        let files = report.get_mut("files").and_then(serde_json::Value::as_array_mut).into_iter().flatten();
        files.filter_map(|file| file.get_mut("location")).for_each(|location| *location = serde_json::Value::Null);
    }
}

/// Stops early if the job is cancelled.
fn pack(file: &mut File, review: &Review, exhibits: Vec<Exhibit>, job: &Job) -> ZipResult<()> {
    let (mut zip, options) = (ZipWriter::new(BufWriter::new(file)), packing::stored_at(clock::now()));
    for (name, content) in [
        ("holdmark-review.html", page(review)),
        (DATA, serde_json::to_string_pretty(review).map_err(io::Error::from)?),
        ("holdmark-history.csv", csv::table(COLUMNS, review.history.iter().map(cells))),
    ] {
        zip.start_file(name, options)?;
        zip.write_all(content.as_bytes())?;
    }
    let task = job.task("Packing the evidence", Unit::Items, Some(exhibits.len() as u64));
    for Exhibit { path, place } in exhibits.into_iter().take_while(|_| task.advance(1).is_ok()) {
        // One at a time: a review may have more of them than a process may have files open.
        let mut whole = File::open(path)?;
        if place == ANSWER {
            let mut evidence = ZipArchive::new(BufReader::new(whole))?;
            for index in 0..evidence.len() {
                let member = evidence.by_index_raw(index)?;
                let name = [ANSWER, &member.name()?].concat();
                zip.raw_copy_file_rename(member, name)?;
            }
        } else {
            let size = whole.metadata()?.len();
            zip.start_file(place, options.large_file(size >= u32::MAX.into()))?;
            io::copy(&mut whole, &mut zip)?;
        }
    }
    Ok(zip.finish()?.flush()?)
}

const COLUMNS: [&str; 4] = ["When", "State", "What happened", "Evidence"];

fn cells(event: &ReviewEvent) -> [String; 4] {
    let message = [if event.imported { "(imported) " } else { "" }, &event.message].concat();
    [event.at.to_string(), event.state.word().into(), message, event.evidence.clone().unwrap_or_default()]
}

fn page(review: &Review) -> String {
    let row = &review.row;
    let (class, state) = match row.state {
        ReviewState::Valid if row.practice => ("practice", "valid for practice only"),
        ReviewState::Valid if row.overdue => ("undetermined", "valid at its last check, which is overdue"),
        ReviewState::Valid if row.outcome == CheckState::No => ("invalid", "valid, but a check says no"),
        ReviewState::Valid if row.outcome != CheckState::Yes => ("undetermined", "valid, but not all is known"),
        state => (state.word(), state.word()),
    };
    let facts = [
        ("Required", Some(row.required.join(", "))),
        ("Origin", row.origin.clone()),
        ("Party", row.party.clone()),
        ("Challenge", Some(review.challenge.clone()).filter(|challenge| !challenge.is_empty())),
        ("Outcome", Some(format!("{}: {}", row.outcome.word(), row.reason))),
        ("Decision", row.decision.as_ref().map(Decision::sentence)),
        ("Opened", Some(when::show(row.opened_at))),
        ("Last checked", row.checked_at.map(when::show)),
        ("Answer expires", row.expires.map(when::show)),
        ("Exported", Some(when::show(clock::now()))),
    ];
    let proof = |proof: &Proof| [proof.kind.words().into(), proof.shows.clone(), proof.limit.into()];
    let about_evidence = "This page is not signed. Each piece of evidence has a report.html, which gives the verdict as \
                          it was then and says how to repeat the check. A later line above may have overtaken it.";
    html::page(
        "Review",
        &[
            html::element(&format!("h1 class={class}"), format_args!("Review {}: {state}", row.name)),
            html::element("p", &row.summary),
            html::facts(facts),
            html::table(
                "Checks",
                ["Check", "Result", "Why"],
                review.checks.iter().map(|(name, check)| check.cells(name)),
            ),
            html::table("Proofs", ["Kind", "Shows", "Does not show"], review.proofs.iter().map(proof)),
            html::table("History", COLUMNS, review.history.iter().map(cells)),
            html::element("p", about_evidence),
        ],
    )
}
