//! Signing, importing and checking, with the reports that were released.

use holdmark_objects::Result;
use serde::Deserialize;
use ts_rs::TS;

use crate::ca::{
    CaCheckRequest, CaReport, ChecklistList, ImportRequest, LetterReport, LetterRequest, Precheck, SaveRequest, Saved,
    SignReport, SignRequest, Visibility,
};
use crate::{Job, Service};

/// Asks whether validators can see what a CA has published.
#[deprecated(note = "use `CaCheckRequest`")]
#[derive(Clone, Debug, Deserialize, TS)]
pub struct VisibilityRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Keep looking for this long while the public copy differs.
    #[serde(default)]
    pub wait_seconds: u32,
}

impl Service {
    #[deprecated(note = "use `Service::sign_checklist`")]
    #[doc(hidden)]
    pub fn sign(&self, request: &SignRequest, job: &Job) -> Result<SignReport> {
        Ok(self.sign_checklist(&request.clone().into(), Precheck::Local, job)?.report)
    }

    #[deprecated(note = "use `Service::write_letter`")]
    #[doc(hidden)]
    pub fn letter(&self, request: &LetterRequest, job: &Job) -> Result<LetterReport> {
        self.write_letter(request, Precheck::Local, job)
    }

    #[deprecated(note = "use `Service::checklist_hand_over`")]
    #[doc(hidden)]
    pub fn checklist_save(&self, request: &SaveRequest, job: &Job) -> Result<Saved> {
        Ok(self.checklist_hand_over(request, job)?.saved)
    }

    #[deprecated(note = "use `Service::checklist_register`")]
    #[doc(hidden)]
    pub fn checklist_list(&self, job: &Job) -> Result<ChecklistList> {
        let listed = self.checklist_register(job)?.checklists;
        Ok(ChecklistList {
            checklists: listed.into_iter().filter(|one| !one.unsigned).map(|one| one.checklist).collect(),
        })
    }

    #[deprecated(note = "use `Service::ca_import_key`")]
    #[doc(hidden)]
    pub fn ca_import(&self, request: &ImportRequest, job: &Job) -> Result<CaReport> {
        Ok(self.ca_import_key(request, job)?.report)
    }

    #[deprecated(note = "use `Service::ca_check`")]
    #[doc(hidden)]
    pub fn ca_visibility(&self, request: &VisibilityRequest, job: &Job) -> Result<Visibility> {
        let VisibilityRequest { name, wait_seconds } = request.clone();
        Ok(self.ca_check(&CaCheckRequest { name, wait_seconds, ..CaCheckRequest::default() }, job)?.visibility)
    }
}
