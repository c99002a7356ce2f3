//! What a CA does: signing, enrolment, publication and recovery.

mod checklists;
mod host;
mod import;
mod krill;
mod practice;
mod sign;
mod status;

use std::sync::OnceLock;

pub use checklists::{ChecklistList, RevokeReport, RevokeRequest};
use holdmark_authority::Authority;
pub use holdmark_authority::{
    CaKind, CaStatus, ChecklistInfo, ChecklistStatus, HistoryItem, HistoryKind, KeyInfo, KeyProtection, KeyStage,
    PublishedFile, ServerInfo, Step, StepKind,
};
use holdmark_objects::Problem;
pub use import::{ImportRequest, ImportSource};
pub use practice::{PracticeReport, PracticeRequest};
use serde::{Deserialize, Serialize};
pub use sign::{SaveRequest, Saved, SignReport, SignRequest, SignedFile};
pub use status::{CaList, FileList, History};
use ts_rs::TS;

/// What is kept in memory between actions: the unlocked master key and a prepared one-time key.
#[derive(Default)]
pub(crate) struct Session(OnceLock<Authority>);

#[derive(Clone, Debug, Deserialize, TS)]
#[ts(export)]
pub struct CaRequest {
    pub name: String,
}

/// A CA as it is after an action.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(export)]
pub struct CaReport {
    pub ca: CaStatus,
    pub warnings: Vec<Problem>,
}
