//! Verifies a checklist and its files (RFC 9323 sections 5 to 7).

use std::path::PathBuf;

use holdmark_authority::PracticeWorld;
use holdmark_fetch::stock::{Opened, Stock};
use holdmark_objects::Result;
use holdmark_system::files::Output;
use holdmark_verify::{Examination, Reading, World};

use crate::{Job, Service};

pub use holdmark_reviews::{Check, CheckName, CheckState, Checks};
pub use holdmark_validator::Verdict;
pub use holdmark_verify::{
    Content, Dropped, FileRow, Given, LetterQuery, LinkKind, MarkKind, Mention, NotRead, OtherChecklist, PathLink,
    PointSummary, Question, QuestionText, Requirement, Said, Saving, Seeking, ShownLetter, SignedLetter, Stretch,
    Verification, VerifyAnswer, VerifyReport, act_as_pdf_reader, adds_up, holds_checklist, show_letter, sort_dropped,
};

#[expect(deprecated, reason = "released names")]
pub use crate::compat::{VerifyOptions, VerifyRequest};

pub(crate) struct Installation<'a>(&'a Service);

impl World for Installation<'_> {
    fn stock(&self) -> Stock<'_> {
        self.0.stock()
    }

    fn practice(&self, job: &Job) -> Result<Option<PracticeWorld>> {
        self.0.with_any_cas(job, |cas| cas.practice_world())
    }
}

impl Service {
    pub(crate) fn world(&self) -> Installation<'_> {
        Installation(self)
    }

    /// A checklist that fails is still a report; `Err` means that the check could not run.
    pub fn verify_checklist(&self, verification: &Verification, saving: &Saving, job: &Job) -> Result<VerifyAnswer> {
        let Verification { given, question, seeking, .. } = verification;
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| Output::create(path, saving.force)).transpose();
        let (output, pdf) = (create(&saving.evidence)?, create(&saving.report)?);
        let reading = if output.is_some() { Reading::Twice } else { Reading::Once };
        let (memory, world) = (&self.memory(seeking.source.learning(), job), &self.world());
        let examination = Examination::read(world, given, seeking.clone(), reading, job)?;
        let examined = examination.judge(question.clone(), Opened::new(memory, None))?;
        let output = output.filter(|_| examined.has_evidence());
        let evidence = output.as_ref().map(|output| output.path().display().to_string());
        output.map(|output| examined.save_evidence(output, job)).transpose()?;
        let mut answer = examined.into_answer();
        answer.report.evidence = evidence;
        pdf.map(|pdf| pdf.write(&answer.to_pdf()?)).transpose()?;
        Ok(answer)
    }
}
