//! Checks every path in an action against what the user chose. Each request lists its own.

use holdmark_service::{NamesPaths, Paths, Result};

use super::{Action, VerifyAction};
use crate::app::App;

impl Action {
    /// Also sets `force`, which is the save dialog's to give and not the web view's.
    pub(crate) fn authorise(&mut self, app: &App) -> Result<()> {
        let (mut paths, grants) = (Paths::default(), &*app.grants());
        self.add_paths(app, &mut paths);
        grants.read(paths.read)?;
        let replaces = grants.write(paths.written)?;
        paths.force.into_iter().for_each(|force| *force = replaces);
        Ok(())
    }

    fn add_paths<'a>(&'a mut self, app: &App, paths: &mut Paths<'a>) {
        match self {
            Self::Verify(VerifyAction { given, question, seeking, saving }) => {
                let parts: [&mut dyn NamesPaths; 4] = [given, question, seeking, saving];
                parts.into_iter().for_each(|part| part.add_paths(paths));
            }
            Self::ShowLetter { given, query: _ } => given.add_paths(paths),
            Self::LetterPreview(request) => {
                request.add_paths(paths);
                // A preview saves nothing.
                paths.written.clear();
            }
            Self::ExportRoas { ca: _, out }
            | Self::ExportChecklists(out)
            | Self::ExportSuggestions { roas: _, out } => {
                paths.written.push(out);
            }
            Self::AnchorAdd(request) => {
                let removed = app.service().anchor_list().map(|list| list.removed).unwrap_or_default();
                if !removed.iter().any(|name| request.file.as_os_str() == name.as_str()) {
                    request.add_paths(paths);
                }
            }
            Self::ChangeSettings(settings) if settings.https_root == app.settings().https_root => {}
            Self::ChangeSettings(settings) => settings.https_root.add_paths(paths),

            Self::SortDropped(request) | Self::AddsUp(request) | Self::CaImportOffer(request) => {
                request.add_paths(paths)
            }
            Self::Inspect(request) | Self::HoldsChecklist(request) | Self::ShowInFolder(request) => {
                request.add_paths(paths)
            }
            Self::ReviewList(request) => request.add_paths(paths),
            Self::ReviewOpen(request) => request.add_paths(paths),
            Self::ReviewShow(request)
            | Self::ReviewAskAgain(request)
            | Self::ReviewClose(request)
            | Self::ReviewReopen(request)
            | Self::ReviewDelete(request)
            | Self::ReadReviewRequest(request)
            | Self::ChecklistText(request)
            | Self::ChecklistSearch(request)
            | Self::LetterAgain(request)
            | Self::ChecklistCheck(request)
            | Self::AnchorRemove(request) => request.add_paths(paths),
            Self::ReviewAnswer(request) => request.add_paths(paths),
            Self::ReviewCheck(request) => request.add_paths(paths),
            Self::ReviewExport(request) => request.add_paths(paths),
            Self::ReviewExportAll(request) | Self::ReviewExportCsv(request) => request.add_paths(paths),
            Self::ReviewEvidence(request) => request.add_paths(paths),
            Self::ReviewImport(request) => request.add_paths(paths),
            Self::ReviewDecide(request) => request.add_paths(paths),
            Self::ReviewNote(request) => request.add_paths(paths),
            Self::ReviewReword { name: _, text: _ }
            | Self::ReviewSetAside { name: _, answer: _ }
            | Self::ReviewLetter { name: _, event: _, query: _ } => {}
            Self::LookUp(request) => request.add_paths(paths),
            Self::PrepareSigning(request)
            | Self::Status(request)
            | Self::LastLetter(request)
            | Self::ChecklistList(request)
            | Self::CaList(request)
            | Self::EnrolmentWarning(request)
            | Self::KeysStatus(request)
            | Self::BgpStatus(request)
            | Self::BgpForget(request)
            | Self::AnchorList(request)
            | Self::CacheStatus(request)
            | Self::CacheClear(request)
            | Self::CacheForget(request)
            | Self::NetworkStatus(request)
            | Self::Settings(request) => request.add_paths(paths),
            Self::Sign(request) | Self::SignPlan(request) => request.add_paths(paths),
            Self::Letter(request) => request.add_paths(paths),
            Self::ChecklistSave(request) => request.add_paths(paths),
            Self::ChecklistRevoke(request) => request.add_paths(paths),
            Self::Practice(request) => request.add_paths(paths),
            Self::CaImport(request) => request.add_paths(paths),
            Self::CaLog(request)
            | Self::CaFiles(request)
            | Self::SignChoices(request)
            | Self::CaImportAgain(request)
            | Self::CaChildRequest(request)
            | Self::CaPublisherRequest(request) => request.add_paths(paths),
            Self::CaCreate(request) | Self::CaConfigure(request) => request.add_paths(paths),
            Self::CaSaveRequest(request) => request.add_paths(paths),
            Self::CaAddParent(request) | Self::CaSetRepository(request) => request.add_paths(paths),
            Self::CaSync(request) => request.add_paths(paths),
            Self::CaCheck(request) => request.add_paths(paths),
            Self::CaMessages(request) => request.add_paths(paths),
            Self::CaBackup(request) | Self::CaHandOver(request) => request.add_paths(paths),
            Self::CaRestore(request) => request.add_paths(paths),
            Self::CaForget(request) => request.add_paths(paths),
            Self::CaMove { name: _, action: _ } | Self::KeysProtect(_) | Self::NetworkChange(_) => {}
            Self::NetworkTest(request) => request.add_paths(paths),
            Self::CaRoll(request) => request.add_paths(paths),
            Self::CaRetire(request) => request.add_paths(paths),
            Self::CaRemoveParent(request) => request.add_paths(paths),
            Self::Schedule(request) => request.add_paths(paths),
            Self::RouteList(request) => request.add_paths(paths),
            Self::Acknowledge(request) => request.add_paths(paths),
            Self::RouteFields(request) => request.add_paths(paths),
            Self::RouteChange(request) => request.add_paths(paths),
            Self::RouteImport(request) => request.add_paths(paths),
            Self::RouteCopy(request) => request.add_paths(paths),
            Self::Bgp(request) => request.add_paths(paths),
            Self::BgpRefresh(request) => request.add_paths(paths),
            Self::BgpWatch(request) => request.add_paths(paths),
            Self::Validate(request) => request.add_paths(paths),
            Self::SaveValidation(request) => request.add_paths(paths),
            Self::SearchPayloads(request) => request.add_paths(paths),
            Self::OpenCcr(request) => request.add_paths(paths),
            Self::SearchCcr(request) => request.add_paths(paths),
            Self::DiffCcrs(request) => request.add_paths(paths),
            Self::FindInCcr(request) => request.add_paths(paths),
        }
    }
}
