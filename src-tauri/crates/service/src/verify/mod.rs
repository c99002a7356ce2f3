//! Verifies a checklist and its files (RFC 9323 sections 5 to 7).
//!
//! This module reads, gathers and reports. The verdict is [`holdmark_validator::judge`]'s alone.

mod arguments;
mod derive;
mod evidence;
mod examination;
mod files;
mod finder;
mod gather;
mod input;
mod kept;
pub(crate) mod letters;
mod mentions;
mod pdf_reader;
pub(crate) mod received;
mod report;
mod route;
mod signed;
mod supplied;

pub use arguments::{Dropped, sort_dropped};
use examination::Grounds;
pub(crate) use examination::{Examination, Examined};
pub(crate) use gather::Reading;
use holdmark_fetch::Job;
use holdmark_objects::Result;
pub use holdmark_validator::Verdict;
pub use input::{Content, Given, Question, QuestionText, Saving, Seeking, Verification};
pub use mentions::{Mention, NotRead, Said};
pub use pdf_reader::act_as_pdf_reader;
pub use report::{FileRow, LinkKind, PathLink, PointSummary, Requirement, VerifyAnswer, VerifyReport};
pub(crate) use signed::Signed;

use crate::Service;
use crate::cache::Opened;
#[expect(deprecated, reason = "released names")]
pub use crate::compat::{VerifyOptions, VerifyRequest};
use crate::output::Output;

impl Service {
    /// A checklist that fails is still a report; `Err` means that the check could not run.
    pub fn verify_checklist(&self, verification: &Verification, saving: &Saving, job: &Job) -> Result<VerifyAnswer> {
        let Verification { given, question, seeking } = verification;
        let output = saving.evidence.as_deref().map(|path| Output::create(path, saving.force)).transpose()?;
        let reading = if output.is_some() { Reading::Twice } else { Reading::Once };
        let memory = &self.memory(seeking.source.learning(), job);
        let examination = Examination::read(self, given, seeking.clone(), reading, job)?;
        let mut examined = examination.judge(question.clone(), Opened { memory, shared: None })?;
        if let Some(output) = output.filter(|_| examined.has_evidence()) {
            let path = output.path().display().to_string();
            examined.save_evidence(output, job)?;
            examined.answer.report.evidence = Some(path);
        }
        Ok(examined.answer)
    }
}
