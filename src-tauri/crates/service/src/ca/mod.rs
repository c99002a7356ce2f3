//! What a CA does: signing, enrolment, publication and recovery.

mod backup;
mod check;
mod checklists;
mod enrol;
pub(crate) mod host;
mod import;
mod practice;
mod recovery;
pub(crate) mod routes;
mod schedule;
mod sign;
mod status;
mod sync;

pub use backup::{BackupRequest, Restoration, RestoreAnswer, RestoreReport};
pub use check::CaCheckRequest;
pub use checklists::{RevokeReport, RevokeRequest};
pub use enrol::{CreateRequest, ResponseReport, ResponseRequest, SaveXmlRequest, SetupXml};
pub use holdmark_authority::{
    Acceptance, AspaInfo, CaCheck, CaEntries, CaEntry, CaKind, CaList, CaStatus, Change, ChangeKind, ChecklistInfo,
    ChecklistList, ChecklistStatus, Choices, Ending, Forgetting, HistoryItem, HistoryKind, KeyInfo, KeyProtection,
    KeyStage, LetterInfo, ListedChecklist, ListedRoa, Move, MoveStep, Outlook, PointVisibility, Publication,
    PublishedFile, Register, RestoreOptions, RestorePlan, RoaInfo, RouteChanges, RouteList, RouteState, RouteTable,
    ServerInfo, SetupPreview, Step, StepKind, SyncOptions, SyncOutcome, SyncReport, Visibility,
};
pub use holdmark_formats::roas::import::{ListColumn, ListReading};
pub use holdmark_formats::roas::{RoaRow, UnusableRow};
use holdmark_objects::Problem;
pub use holdmark_objects::{Payload, Providers};
pub use holdmark_routes::{
    AspaInput, EditText, Effects, FieldCheck, Harm, HarmKind, NeededRoa, RoaInput, RouteField, Terms, TermsChange,
};
pub use holdmark_schedule::{ScheduleAction, ScheduleReport, WINDOWLESS};
pub use holdmark_signing::{
    ImportOffer, ImportSource, KrillCa, LastLetter, LetterPreview, LetterReport, LetterRequest, LetterText, Letterhead,
    Renaming, SaveAnswer, SaveRequest, Saved, SignAnswer, SignOrder, SignPlan, SignReport, SignRequest, SignedFile,
};
pub(crate) use import::follow;
pub use import::{ImportAnswer, ImportRequest};
pub use practice::{PracticeReport, PracticeRequest};
pub use recovery::{
    EndingReport, ForgetRequest, MoveAction, MoveReport, RemoveParentRequest, RetireRequest, RollRequest,
};
pub use routes::{
    RoaCopyRequest, RouteChangeRequest, RouteEditReport, RouteImportReport, RouteImportRequest, RouteListRequest,
    RouteOutcome,
};
pub use schedule::{ScheduleRequest, run_scheduled_sync};
use serde::{Deserialize, Serialize};
pub use sign::Precheck;
pub use status::{FileList, History, MessagesRequest, MessagesSaved};
pub use sync::SyncRequest;
use ts_rs::TS;

#[expect(deprecated, reason = "released names")]
pub use crate::compat::{
    GuidedImportReport, GuidedImportRequest, RestoreRequest, RoaImportReport, RoaImportRequest, RoaList,
    RouteEditRequest, VisibilityRequest,
};
#[doc(hidden)]
pub use {holdmark_authority::is_urgent, holdmark_schedule::is_stopped};

/// For an action on one CA that takes nothing else.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CaRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
}

/// A CA as it is after an action.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CaReport {
    /// As stored; no server is asked for it.
    pub ca: CaStatus,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}
