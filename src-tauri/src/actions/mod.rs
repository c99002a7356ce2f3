//! Everything that the window can ask of the service, and what it gets back.
//!
//! A reply has the name of its action, which is how the UI's types pair them.

mod authorise;
mod perform;

use std::path::PathBuf;

use holdmark_service::{
    AddAnchorRequest, AnchorList, CacheStatus, Problem, bgp, ca, ccr, inspect, keys, lookup, network, review, status,
    validate, verify,
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::settings::{Settings, SettingsReport};

/// The parts of a verification, which the window keeps as one form.
#[derive(Debug, Deserialize, TS)]
pub(crate) struct VerifyAction {
    #[serde(flatten)]
    given: verify::Given,
    #[serde(flatten)]
    question: verify::QuestionText,
    #[serde(flatten)]
    seeking: verify::Seeking,
    #[serde(flatten)]
    saving: verify::Saving,
}

/// A verification's answer, with what "Copy summary" copies: a web view lets only a click write to the clipboard.
#[derive(Debug, Serialize, TS)]
pub(crate) struct Verified {
    #[serde(flatten)]
    answer: verify::VerifyAnswer,
    ticket: String,
}

#[derive(Debug, Deserialize, TS)]
#[serde(tag = "action", content = "request", rename_all = "snake_case")]
pub(crate) enum Action {
    SortDropped(Vec<PathBuf>),
    AddsUp(Vec<PathBuf>),
    HoldsChecklist(PathBuf),
    Verify(VerifyAction),
    ShowLetter { given: verify::Given, query: verify::LetterQuery },
    LookUp(lookup::LookupRequest),
    Inspect(PathBuf),

    ReviewList(review::ReviewQuery),
    ReviewOpen(review::OpenRequest),
    ReviewShow(String),
    ReviewAnswer(review::Submission),
    ReviewCheck(review::CheckRequest),
    ReviewDecide(review::DecideRequest),
    ReviewNote(review::NoteRequest),
    ReviewAskAgain(String),
    ReviewReword { name: String, text: String },
    ReviewSetAside { name: String, answer: i64 },
    ReviewLetter { name: String, event: i64, query: verify::LetterQuery },
    ReviewClose(String),
    ReviewReopen(String),
    ReviewDelete(String),
    ReviewExport(review::ExportRequest),
    ReviewExportAll(review::ExportAllRequest),
    ReviewExportCsv(review::ExportAllRequest),
    ReviewEvidence(review::EvidenceRequest),
    ReviewImport(review::ImportRequest),
    ReadReviewRequest(String),

    Status(()),
    Acknowledge(status::AcknowledgeRequest),

    PrepareSigning(()),
    SignChoices(ca::CaRequest),
    SignPlan(ca::SignOrder),
    Sign(ca::SignOrder),
    LastLetter(()),
    LetterPreview(ca::LetterRequest),
    Letter(ca::LetterRequest),
    LetterAgain(String),
    ChecklistSearch(String),
    ChecklistSave(ca::SaveRequest),
    ChecklistText(String),
    ChecklistCheck(String),
    ShowInFolder(PathBuf),
    ChecklistList(()),
    ChecklistRevoke(ca::RevokeRequest),
    ExportChecklists(PathBuf),

    Practice(ca::PracticeRequest),
    CaImportOffer(Vec<PathBuf>),
    CaImport(ca::ImportRequest),
    CaImportAgain(ca::CaRequest),
    CaList(()),
    CaLog(ca::CaRequest),
    CaFiles(ca::CaRequest),
    EnrolmentWarning(()),
    CaCreate(ca::CreateRequest),
    CaConfigure(ca::CreateRequest),
    CaChildRequest(ca::CaRequest),
    CaPublisherRequest(ca::CaRequest),
    CaSaveRequest(ca::SaveXmlRequest),
    CaAddParent(ca::ResponseRequest),
    CaSetRepository(ca::ResponseRequest),
    CaSync(ca::SyncRequest),
    CaCheck(ca::CaCheckRequest),
    CaMessages(ca::MessagesRequest),
    CaBackup(ca::BackupRequest),
    CaHandOver(ca::BackupRequest),
    CaRestore(ca::Restoration),
    CaForget(ca::ForgetRequest),
    CaMove { name: String, action: ca::MoveAction },
    CaRoll(ca::RollRequest),
    CaRetire(ca::RetireRequest),
    CaRemoveParent(ca::RemoveParentRequest),
    Schedule(ca::ScheduleRequest),
    KeysStatus(()),
    KeysProtect(keys::KeyProtection),

    RouteList(ca::RouteListRequest),
    RouteFields(ca::EditText),
    RouteChange(ca::RouteChangeRequest),
    RouteImport(ca::RouteImportRequest),
    RouteCopy(ca::RoaCopyRequest),
    ExportRoas { ca: String, out: PathBuf },

    Bgp(bgp::BgpRequest),
    BgpStatus(()),
    BgpRefresh(bgp::DumpRequest),
    BgpWatch(bgp::WatchRequest),
    BgpForget(()),
    ExportSuggestions { roas: Vec<bgp::NamedRoa>, out: PathBuf },

    Validate(validate::ValidateRequest),
    SaveValidation(validate::SaveValidation),
    SearchPayloads(validate::PayloadQuery),
    OpenCcr(ccr::CcrRequest),
    SearchCcr(ccr::CcrSearch),
    DiffCcrs(ccr::CcrComparing),
    FindInCcr(ccr::CcrFindRequest),

    AnchorList(()),
    AnchorAdd(AddAnchorRequest),
    AnchorRemove(String),
    CacheStatus(()),
    CacheClear(()),
    CacheForget(()),
    NetworkStatus(()),
    NetworkChange(network::NetworkChange),
    NetworkTest(network::ConnectionRequest),
    Settings(()),
    ChangeSettings(Settings),
}

#[derive(Debug, Serialize, TS)]
#[serde(tag = "action", content = "report", rename_all = "snake_case")]
pub(crate) enum Reply {
    SortDropped(verify::Dropped),
    AddsUp(bool),
    HoldsChecklist(bool),
    Verify(Verified),
    ShowLetter(verify::ShownLetter),
    LookUp(lookup::LookupReport),
    Inspect(inspect::Inspection),

    ReviewList(review::ReviewList),
    ReviewOpen(review::Review),
    ReviewShow(review::Review),
    ReviewAnswer(Box<review::AnswerReport>),
    ReviewCheck(review::CheckReport),
    ReviewDecide(review::Review),
    ReviewNote(review::Review),
    ReviewAskAgain(review::Review),
    ReviewReword(review::Review),
    ReviewSetAside(review::Review),
    ReviewLetter(verify::ShownLetter),
    ReviewClose(review::Review),
    ReviewReopen(review::Review),
    ReviewDelete(review::ReviewRow),
    ReviewExport(review::ExportReport),
    ReviewExportAll(review::ExportReport),
    ReviewExportCsv(()),
    ReviewEvidence(()),
    ReviewImport(review::ImportReport),
    ReadReviewRequest(Option<review::ReviewRequest>),

    Status(status::Status),
    Acknowledge(status::Status),

    PrepareSigning(()),
    SignChoices(ca::Choices),
    SignPlan(ca::SignPlan),
    Sign(ca::SignAnswer),
    LastLetter(ca::LastLetter),
    LetterPreview(ca::LetterPreview),
    Letter(ca::LetterReport),
    LetterAgain(ca::LetterText),
    ChecklistSearch(Vec<String>),
    ChecklistSave(ca::SaveAnswer),
    ChecklistText(String),
    ChecklistCheck(()),
    ShowInFolder(()),
    ChecklistList(ca::Register),
    ChecklistRevoke(ca::RevokeReport),
    ExportChecklists(()),

    Practice(ca::PracticeReport),
    CaImportOffer(ca::ImportOffer),
    CaImport(ca::ImportAnswer),
    CaImportAgain(ca::ImportAnswer),
    CaList(ca::CaEntries),
    CaLog(ca::History),
    CaFiles(ca::FileList),
    EnrolmentWarning(Problem),
    CaCreate(ca::CaReport),
    CaConfigure(ca::CaReport),
    CaChildRequest(ca::SetupXml),
    CaPublisherRequest(ca::SetupXml),
    CaSaveRequest(ca::SetupXml),
    CaAddParent(ca::ResponseReport),
    CaSetRepository(ca::ResponseReport),
    CaSync(ca::SyncReport),
    CaCheck(ca::CaCheck),
    CaMessages(ca::MessagesSaved),
    CaBackup(ca::CaReport),
    CaHandOver(ca::CaReport),
    CaRestore(ca::RestoreAnswer),
    CaForget(ca::Forgetting),
    CaMove(ca::MoveReport),
    CaRoll(ca::EndingReport),
    CaRetire(ca::EndingReport),
    CaRemoveParent(ca::EndingReport),
    Schedule(ca::ScheduleReport),
    KeysStatus(keys::KeysReport),
    KeysProtect(keys::KeysReport),

    RouteList(ca::RouteTable),
    RouteFields(ca::FieldCheck),
    RouteChange(ca::RouteOutcome),
    RouteImport(ca::RouteImportReport),
    RouteCopy(ca::RouteOutcome),
    ExportRoas(()),

    Bgp(bgp::BgpPicture),
    BgpStatus(bgp::BgpStatus),
    BgpRefresh(bgp::BgpStatus),
    BgpWatch(bgp::BgpStatus),
    BgpForget(bgp::BgpStatus),
    ExportSuggestions(()),

    Validate(validate::ValidateAnswer),
    SaveValidation(()),
    SearchPayloads(validate::PayloadPage),
    OpenCcr(ccr::CcrSummary),
    SearchCcr(ccr::CcrMatches),
    DiffCcrs(ccr::CcrComparison),
    FindInCcr(ccr::CcrFindReport),

    AnchorList(AnchorList),
    AnchorAdd(AnchorList),
    AnchorRemove(AnchorList),
    CacheStatus(CacheStatus),
    CacheClear(CacheStatus),
    CacheForget(CacheStatus),
    NetworkStatus(network::NetworkStatus),
    NetworkChange(network::NetworkStatus),
    NetworkTest(network::ConnectionTest),
    Settings(SettingsReport),
    ChangeSettings(SettingsReport),
}
