//! A review's record on its way out and in: its letters, its evidence, exports and imports.

use std::path::PathBuf;

use holdmark_fetch::Job;
use holdmark_fetch::stock::Opened;
use holdmark_objects::{Problem, Result};
use holdmark_reviews::{ExportReport, Import, Review, ReviewQuery, Store};
use holdmark_system::clock;
use holdmark_system::files::Output;
use holdmark_verify::{Examination, Reading, show_letter};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::answer::Judged;
use crate::Service;
use crate::verify::{Content, Given, LetterQuery, Question, Seeking, ShownLetter};

/// Saves one review for an auditor, with its history and all its evidence.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ExportRequest {
    /// Of a review in any state.
    pub name: String,
    /// The zip to write.
    pub out: PathBuf,
    /// Replace it if it exists.
    pub force: bool,
}

/// Saves many reviews at once.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ExportAllRequest {
    /// Which of them.
    pub query: ReviewQuery,
    /// The file to write.
    pub out: PathBuf,
    /// Replace it if it exists.
    pub force: bool,
}

/// Saves what was kept with one line of a review's history.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct EvidenceRequest {
    /// Of a review in any state.
    pub name: String,
    /// The line's id.
    pub event: i64,
    /// The zip to write.
    pub out: PathBuf,
    /// Replace it if it exists.
    pub force: bool,
}

/// Makes a review of a colleague's export.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[ts(rename = "ReviewImportRequest")]
#[serde(default)]
#[non_exhaustive]
pub struct ImportRequest {
    /// The export of one review.
    pub file: PathBuf,
    /// In place of the one that it has.
    pub name: Option<String>,
    /// Where the paths of its answers are sought. No anchor is ever taken from the export.
    pub seeking: Seeking,
}

/// An imported review, as its answers stand here and now.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "ReviewImportReport")]
#[non_exhaustive]
pub struct ImportReport {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub review: Review,
    /// One for each answer that counted in the export, and could not be taken.
    pub lost: Vec<Problem>,
}

impl Service {
    /// The zip names none of this computer's folders.
    pub fn review_export(&self, ExportRequest { name, out, force }: &ExportRequest, job: &Job) -> Result<ExportReport> {
        Store::holding(self.home(), name)?.export(name, (out, *force), &self.memory_as_stored(), job)
    }

    /// One zip, with the list as a table and the export of each review in it.
    pub fn review_export_all(&self, request: &ExportAllRequest, job: &Job) -> Result<ExportReport> {
        let (list, store) = (self.review_list(&request.query)?, Store::create(self.make_home()?)?);
        store.export_all(&list, (&request.out, request.force), &self.memory_as_stored(), job)
    }

    /// Only the table, with a line for each deleted review too.
    pub fn review_export_csv(&self, request: &ExportAllRequest) -> Result<()> {
        Output::create(&request.out, request.force)?.write(self.review_list(&request.query)?.to_csv().as_bytes())
    }

    /// An answer's evidence, or the attachments of a note.
    pub fn review_evidence(&self, EvidenceRequest { name, event, out, force }: &EvidenceRequest) -> Result<()> {
        Store::holding(self.home(), name)?.save_evidence(name, *event, (out, *force))
    }

    /// As [`show_letter`], from the evidence of one line of its history.
    pub fn review_letter(&self, name: &str, event: i64, query: &LetterQuery, job: &Job) -> Result<ShownLetter> {
        let store = Store::holding(self.home(), name)?;
        let zip = store.evidence_of(&store.find(name)?, event)?.unwrap_or_default();
        show_letter(&Given::new(Content::Path(zip)), query, job)
    }

    /// Verifies its answers again. All of it is stored or nothing, and it is open whatever it was.
    pub fn review_import(
        &self,
        ImportRequest { file, name, seeking }: &ImportRequest,
        job: &Job,
    ) -> Result<ImportReport> {
        let mut import = Import::read(file, name.as_deref(), clock::now())?;
        let store = Store::create(self.make_home()?)?;
        store.check_free(import.review().name())?;
        let imported = self.take_import(&store, &mut import, seeking, job);
        // Its own trouble says more than that of tidying up.
        imported.inspect_err(|_| drop(import.abandon(&store)))
    }

    fn take_import(&self, store: &Store, import: &mut Import, seeking: &Seeking, job: &Job) -> Result<ImportReport> {
        let (writing, world, memory) = (store.writing()?, &self.world(), &self.memory_for_reviews(&seeking.source));
        let (mut judged, mut seeking) = (Vec::new(), seeking.clone());
        seeking.fresh = true;
        for (zip, challenge) in import.unpack(store, &writing, job)? {
            let examination =
                Examination::read(world, &Given::new(Content::Path(zip)), seeking.clone(), Reading::Twice, job)?;
            let is_fit = challenge.is_none_or(|challenge| examination.signed().has(&challenge));
            let question = Question::of_review(import.review().terms(), challenge)?;
            let examined = examination.judge(question, Opened::new(memory, None))?;
            judged.push((Judged::new(&examined, is_fit, (store, import.review(), &writing), job)?, challenge));
        }
        let answers: Vec<_> =
            judged.iter().map(|(judged, challenge)| (&judged.finding, judged.came(), *challenge)).collect();
        store.change(|| {
            let (review, lost) = import.store(store, &answers, (&self.user(), clock::now()))?;
            Ok(ImportReport { review: self.describe(store, &review)?, lost })
        })
    }
}
