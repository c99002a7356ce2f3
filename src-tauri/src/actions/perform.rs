//! Each action is one call.

use std::path::Path;

use holdmark_service::ca::{Precheck, RouteListRequest};
use holdmark_service::{Job, Result, Service, bgp, review, verify};
use holdmark_system::files::{Existing, Output};

use super::{Action, Reply, Verified, VerifyAction};
use crate::app::App;
use crate::{dialogs, watcher};

impl Action {
    /// Whether the user is waiting for it, and so may be asked about a download. A CA is checked without their asking.
    pub(crate) fn may_ask(&self) -> bool {
        matches!(
            self,
            Self::Verify(_) | Self::LookUp(_) | Self::ReviewAnswer(_) | Self::ReviewCheck(_) | Self::ReviewImport(_)
        )
    }

    pub(crate) fn perform(self, app: &App, service: &Service, job: &Job) -> Result<Reply> {
        Ok(match self {
            Self::SortDropped(paths) => Reply::SortDropped(verify::sort_dropped(&paths)),
            Self::Verify(VerifyAction { given, question, seeking, saving }) => {
                let verification = verify::Verification::new(given, question.parse()?, seeking);
                let answer = service.verify_checklist(&verification, &saving, job)?;
                Reply::Verify(Verified { ticket: answer.to_summary(), answer })
            }
            Self::HoldsChecklist(path) => Reply::HoldsChecklist(verify::holds_checklist(&path)),
            Self::AddsUp(paths) => Reply::AddsUp(verify::adds_up(&paths)),
            Self::ShowLetter { given, query } => Reply::ShowLetter(verify::show_letter(&given, &query, job)?),
            Self::LookUp(request) => Reply::LookUp(service.look_up(&request, job)?),
            Self::Inspect(path) => Reply::Inspect(service.inspect(&path)?),

            Self::ReviewList(query) => Reply::ReviewList(service.review_list(&query)?),
            Self::ReviewOpen(request) => Reply::ReviewOpen(service.review_open(&request)?),
            Self::ReviewShow(name) => Reply::ReviewShow(service.review_show(&name)?),
            Self::ReviewAnswer(request) => Reply::ReviewAnswer(service.review_submit(&request, job)?.into()),
            Self::ReviewCheck(request) => {
                let report = service.review_check(&request, job)?;
                service.tell_of_reviews(&watcher::tell)?;
                Reply::ReviewCheck(report)
            }
            Self::ReviewDecide(request) => Reply::ReviewDecide(service.review_decide(&request)?),
            Self::ReviewNote(request) => Reply::ReviewNote(service.review_note(&request, job)?),
            Self::ReviewAskAgain(name) => Reply::ReviewAskAgain(service.review_ask_again(&name)?),
            Self::ReviewReword { name, text } => Reply::ReviewReword(service.review_reword(&name, &text)?),
            Self::ReviewSetAside { name, answer } => Reply::ReviewSetAside(service.review_set_aside(&name, answer)?),
            Self::ReviewLetter { name, event, query } => {
                Reply::ReviewLetter(service.review_letter(&name, event, &query, job)?)
            }
            Self::ReviewClose(name) => Reply::ReviewClose(service.review_close(&name)?),
            Self::ReviewReopen(name) => Reply::ReviewReopen(service.review_reopen(&name)?),
            Self::ReviewDelete(name) => Reply::ReviewDelete(service.review_delete(&name)?),
            Self::ReviewExport(request) => Reply::ReviewExport(service.review_export(&request, job)?),
            Self::ReviewExportAll(request) => Reply::ReviewExportAll(service.review_export_all(&request, job)?),
            Self::ReviewExportCsv(request) => Reply::ReviewExportCsv(service.review_export_csv(&request)?),
            Self::ReviewEvidence(request) => Reply::ReviewEvidence(service.review_evidence(&request)?),
            Self::ReviewImport(request) => Reply::ReviewImport(service.review_import(&request, job)?),
            Self::ReadReviewRequest(text) => Reply::ReadReviewRequest(review::read_review_request(&text)),

            Self::Status(()) => Reply::Status(service.status(job)?),
            Self::Acknowledge(request) => Reply::Acknowledge(service.acknowledge(&request, job)?),

            Self::PrepareSigning(()) => {
                service.prepare_signing();
                Reply::PrepareSigning(())
            }
            Self::SignChoices(request) => Reply::SignChoices(service.sign_choices(&request, job)?),
            Self::SignPlan(order) => Reply::SignPlan(service.sign_plan(&order, job)?),
            Self::Sign(order) => Reply::Sign(service.sign_checklist(&order, Precheck::None, job)?),
            Self::LastLetter(()) => Reply::LastLetter(service.last_letter()?),
            Self::LetterPreview(request) => Reply::LetterPreview(service.letter_preview(&request, job)?),
            Self::Letter(request) => Reply::Letter(service.write_letter(&request, Precheck::None, job)?),
            Self::LetterAgain(serial) => Reply::LetterAgain(service.letter_again(&serial, job)?),
            Self::ChecklistSearch(wanted) => Reply::ChecklistSearch(service.checklist_search(&wanted, job)?),
            Self::ChecklistSave(request) => Reply::ChecklistSave(service.checklist_hand_over(&request, job)?),
            Self::ChecklistText(serial) => Reply::ChecklistText(service.checklist_text(&serial, job)?),
            Self::ChecklistCheck(serial) => Reply::ChecklistCheck(service.checklist_check(&serial, job)?),
            Self::ShowInFolder(path) => Reply::ShowInFolder(dialogs::show_in_folder(&path)?),
            Self::ChecklistList(()) => Reply::ChecklistList(service.checklist_register(job)?),
            Self::ChecklistRevoke(request) => Reply::ChecklistRevoke(service.checklist_revoke(&request, job)?),
            Self::ExportChecklists(out) => {
                Reply::ExportChecklists(write_whole(&out, service.checklist_register(job)?.as_csv().as_bytes())?)
            }

            Self::Practice(request) => Reply::Practice(service.practice(&request, job)?),
            Self::CaImportOffer(paths) => Reply::CaImportOffer(service.ca_import_offer(&paths)?),
            Self::CaImport(request) => Reply::CaImport(service.ca_import_key(&request, job)?),
            Self::CaImportAgain(request) => Reply::CaImportAgain(service.ca_import_again(&request, job)?),
            Self::CaList(()) => Reply::CaList(service.ca_entries(None, job)?),
            Self::CaLog(request) => Reply::CaLog(service.ca_log(&request, job)?),
            Self::CaFiles(request) => Reply::CaFiles(service.ca_files(&request, job)?),
            Self::EnrolmentWarning(()) => Reply::EnrolmentWarning(service.enrolment_warning()),
            Self::CaCreate(request) => Reply::CaCreate(service.ca_create(&request, job)?),
            Self::CaConfigure(request) => Reply::CaConfigure(service.ca_configure(&request, job)?),
            Self::CaChildRequest(request) => Reply::CaChildRequest(service.ca_child_request(&request, job)?),
            Self::CaPublisherRequest(request) => {
                Reply::CaPublisherRequest(service.ca_publisher_request(&request, job)?)
            }
            Self::CaSaveRequest(request) => Reply::CaSaveRequest(service.ca_save_request(&request, job)?),
            Self::CaAddParent(request) => Reply::CaAddParent(service.ca_add_parent(&request, job)?),
            Self::CaSetRepository(request) => Reply::CaSetRepository(service.ca_set_repository(&request, job)?),
            Self::CaSync(request) => Reply::CaSync(service.ca_sync(&request, job)?),
            Self::CaCheck(request) => Reply::CaCheck(service.ca_check(&request, job)?),
            Self::CaMessages(request) => Reply::CaMessages(service.ca_messages(&request, job)?),
            Self::CaBackup(request) => Reply::CaBackup(service.ca_backup(&request, job)?),
            Self::CaHandOver(request) => Reply::CaHandOver(service.ca_hand_over(&request, job)?),
            Self::CaRestore(request) => Reply::CaRestore(service.ca_bring_back(&request, job)?),
            Self::CaForget(request) => Reply::CaForget(service.ca_forget(&request, job)?),
            Self::CaMove { name, action } => Reply::CaMove(service.ca_move(&name, action, job)?),
            Self::CaRoll(request) => Reply::CaRoll(service.ca_roll(&request, job)?),
            Self::CaRetire(request) => Reply::CaRetire(service.ca_retire(&request, job)?),
            Self::CaRemoveParent(request) => Reply::CaRemoveParent(service.ca_remove_parent(&request, job)?),
            Self::Schedule(request) => Reply::Schedule(service.schedule(&request, job)?),
            Self::KeysStatus(()) => Reply::KeysStatus(service.keys_status(job)?),
            Self::KeysProtect(under) => Reply::KeysProtect(service.keys_protect(under, job)?),

            Self::RouteList(request) => Reply::RouteList(service.route_table(&request, job)?),
            Self::RouteFields(edit) => Reply::RouteFields(service.route_fields(&edit)),
            Self::RouteChange(request) => Reply::RouteChange(service.route_change(&request, job)?),
            Self::RouteImport(request) => Reply::RouteImport(service.route_import(&request, job)?),
            Self::RouteCopy(request) => Reply::RouteCopy(service.route_copy(&request, job)?),
            Self::ExportRoas { ca, out } => {
                let routes = service.route_table(&RouteListRequest { ca: Some(ca) }, job)?;
                Reply::ExportRoas(write_whole(&out, routes.roas_as_csv().as_bytes())?)
            }

            Self::Bgp(request) => Reply::Bgp(service.bgp(&request, job)?.into()),
            Self::BgpStatus(()) => Reply::BgpStatus(service.bgp_status()?),
            Self::BgpRefresh(request) => Reply::BgpRefresh(service.bgp_refresh(&request, job)?),
            Self::BgpWatch(request) => Reply::BgpWatch(service.bgp_watch(&request)?),
            Self::BgpForget(()) => Reply::BgpForget(service.bgp_forget(job)?),
            Self::ExportSuggestions { roas, out } => {
                Reply::ExportSuggestions(write_whole(&out, bgp::roas_as_csv(&roas).as_bytes())?)
            }

            Self::Validate(request) => Reply::Validate(service.validate_rpki(&request, job)?),
            Self::SaveValidation(request) => Reply::SaveValidation(service.save_validation(&request)?),
            Self::SearchPayloads(query) => Reply::SearchPayloads(service.search_payloads(&query)?),
            Self::OpenCcr(request) => Reply::OpenCcr(service.open_ccr(&request, job)?),
            Self::SearchCcr(request) => Reply::SearchCcr(service.search_ccr(&request, job)?),
            Self::DiffCcrs(request) => Reply::DiffCcrs(service.compare_ccrs(&request, job)?),
            Self::FindInCcr(request) => Reply::FindInCcr(service.find_in_ccr(&request, job)?),

            Self::AnchorList(()) => Reply::AnchorList(service.anchor_list()?),
            Self::AnchorAdd(request) => Reply::AnchorAdd(service.anchor_add(&request)?),
            Self::AnchorRemove(name) => Reply::AnchorRemove(service.anchor_remove(&name)?),
            Self::CacheStatus(()) => Reply::CacheStatus(service.cache_status()?),
            Self::CacheClear(()) => Reply::CacheClear(service.cache_clear()?),
            Self::CacheForget(()) => Reply::CacheForget(service.cache_forget()?),
            Self::NetworkStatus(()) => Reply::NetworkStatus(service.network_status()),
            Self::NetworkChange(change) => Reply::NetworkChange(service.network_change(&change)?),
            Self::NetworkTest(request) => Reply::NetworkTest(service.network_test(&request, job)?),
            Self::Settings(()) => Reply::Settings(app.settings_report()),
            Self::ChangeSettings(settings) => Reply::ChangeSettings(app.change_settings(settings)?),
        })
    }
}

/// The save dialog has already asked about a file that exists.
fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Output::create(path, Existing::Replace)?.write(bytes)
}
