//! Released names that have been superseded. Each goes on working through what replaced it.

#![expect(deprecated, reason = "these are the deprecated names")]

mod ccr;
mod lists;
mod restore;
mod routes;
mod signing;
mod verify;

pub use ccr::CcrDiffRequest;
#[doc(hidden)]
pub use holdmark_authority::lists::RoaList;
pub use restore::RestoreRequest;
pub use routes::{
    GuidedImportReport, GuidedImportRequest, RoaImportReport, RoaImportRequest, RouteEditRequest, is_bgp_effect,
};
pub use signing::VisibilityRequest;
pub use verify::{AnswerRequest, VerifyOptions, VerifyRequest};

use crate::ca::{SyncReport, SyncRequest};
use crate::validate::{ValidateAnswer, ValidateReport, ValidateRequest};
use crate::{Job, Result, Service};

/// It never had a public item.
#[deprecated(note = "use `Service::inspect`")]
#[doc(hidden)]
pub mod message {}

impl Service {
    #[deprecated(note = "use `Service::unattended` and `Service::ca_sync`")]
    #[doc(hidden)]
    pub fn ca_sync_unattended(&self, request: &SyncRequest, job: &Job) -> Result<SyncReport> {
        self.clone().unattended().ca_sync(request, job)
    }

    #[deprecated(note = "use `Service::validate_rpki`")]
    #[doc(hidden)]
    pub fn validate(&self, request: &ValidateRequest, job: &Job) -> Result<ValidateReport> {
        Ok(self.validate_rpki(request, job)?.report)
    }

    #[deprecated(note = "use `Service::validate_rpki`")]
    #[doc(hidden)]
    pub fn validate_with_warnings(&self, request: &ValidateRequest, job: &Job) -> Result<ValidateAnswer> {
        self.validate_rpki(request, job)
    }
}
