//! Verifying, from before its input was typed.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use ts_rs::TS;

use crate::review::{AnswerReport, Submission};
use crate::verify::{Content, Given, QuestionText, Saving, Seeking, Verification, VerifyAnswer, VerifyReport};
use crate::{Job, Result, Service, SourceOptions};

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[deprecated(note = "use `Verification` and `Saving`")]
#[doc(hidden)]
pub struct VerifyRequest {
    pub checklist: PathBuf,
    pub files: Vec<PathBuf>,
    pub nameless: bool,
    pub data: Vec<PathBuf>,
    pub text: Option<String>,
    pub checked_as: BTreeMap<PathBuf, String>,
    pub require: Option<String>,
    pub practice: bool,
    pub source: SourceOptions,
    pub evidence: Option<PathBuf>,
    pub force: bool,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
#[deprecated(note = "use `Verification`")]
#[doc(hidden)]
pub struct VerifyOptions {
    pub quick: bool,
    pub pasted: Option<String>,
    pub origin: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
#[deprecated(note = "use `Submission`")]
#[doc(hidden)]
pub struct AnswerRequest {
    pub name: Option<String>,
    pub verify: VerifyRequest,
    pub options: VerifyOptions,
}

fn parts(request: &VerifyRequest, options: &VerifyOptions) -> (Given, Seeking) {
    let VerifyRequest { checklist, files, nameless, data, text, checked_as, practice, source, .. } = request.clone();
    let checklist = options.pasted.clone().map_or(Content::Path(checklist), |text| Content::Bytes(text.into_bytes()));
    let (mut given, mut seeking) = (Given::new(checklist), Seeking::default());
    (given.files, given.nameless, given.data, given.text, given.checked_as) = (files, nameless, data, text, checked_as);
    (seeking.source, seeking.practice, seeking.quick) = (source, practice, options.quick);
    (given, seeking)
}

impl Service {
    #[deprecated(note = "use `Service::verify_checklist`")]
    #[doc(hidden)]
    pub fn verify(&self, request: &VerifyRequest, job: &Job) -> Result<VerifyReport> {
        Ok(self.verify_with(request, &VerifyOptions::default(), job)?.report)
    }

    #[deprecated(note = "use `Service::verify_checklist`")]
    #[doc(hidden)]
    pub fn verify_with(&self, request: &VerifyRequest, options: &VerifyOptions, job: &Job) -> Result<VerifyAnswer> {
        let (given, seeking) = parts(request, options);
        let (mut question, mut saving) = (QuestionText::default(), Saving::default());
        (question.require, question.origin) = (request.require.clone(), options.origin.clone());
        (saving.evidence, saving.force) = (request.evidence.clone(), request.force);
        self.verify_checklist(&Verification::new(given, question.parse()?, seeking), &saving, job)
    }

    #[deprecated(note = "use `Service::review_submit`")]
    #[doc(hidden)]
    pub fn review_answer(&self, request: &AnswerRequest, job: &Job) -> Result<AnswerReport> {
        let (given, seeking) = parts(&request.verify, &request.options);
        self.review_submit(&Submission { name: request.name.clone(), given, seeking }, job)
    }
}
