//! Changing routes, from before edits had an order and their harms were data.

use std::path::PathBuf;

use holdmark_objects::{Problem, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::ca::{
    AspaInput, EditText, HarmKind, ListColumn, ListReading, RoaCopyRequest, RoaInput, RoaList, RouteChangeRequest,
    RouteEditReport, RouteImportReport, RouteImportRequest,
};
use crate::{Job, Service};

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[deprecated(note = "use `RouteChangeRequest`")]
#[doc(hidden)]
pub struct RouteEditRequest {
    pub ca: Option<String>,
    pub add: Vec<RoaInput>,
    pub remove: Vec<RoaInput>,
    pub set_aspas: Vec<AspaInput>,
    pub remove_aspas: Vec<String>,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[deprecated(note = "use `RouteImportRequest`")]
#[doc(hidden)]
pub struct RoaImportRequest {
    pub ca: Option<String>,
    pub file: Option<PathBuf>,
    pub text: String,
    pub skip_unusable: bool,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
#[deprecated(note = "use `RouteImportReport`")]
#[doc(hidden)]
pub struct RoaImportReport {
    #[serde(flatten)]
    pub list: RoaList,
    #[serde(flatten)]
    pub edit: RouteEditReport,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
#[deprecated(note = "use `RouteImportRequest`")]
#[doc(hidden)]
pub struct GuidedImportRequest {
    #[serde(flatten)]
    pub import: RoaImportRequest,
    pub columns: String,
    pub sheet: Option<String>,
}

impl From<RoaImportRequest> for GuidedImportRequest {
    fn from(import: RoaImportRequest) -> Self {
        Self { import, ..Self::default() }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
#[deprecated(note = "use `RouteImportReport`")]
#[doc(hidden)]
pub struct GuidedImportReport {
    #[serde(flatten)]
    pub import: RoaImportReport,
    pub format: String,
    pub format_words: String,
    pub sheet: Option<String>,
    pub sheets: Vec<String>,
    pub columns: Vec<ListColumn>,
}

#[deprecated(note = "use `RouteOutcome::bgp`")]
#[doc(hidden)]
pub fn is_bgp_effect(warning: &Problem) -> bool {
    warning.is_any(&[HarmKind::TurnsInvalid.fault(), HarmKind::LosesRoa.fault()])
}

impl Service {
    #[deprecated(note = "use `Service::route_change`")]
    #[doc(hidden)]
    pub fn route_edit(&self, request: &RouteEditRequest, job: &Job) -> Result<RouteEditReport> {
        let RouteEditRequest { ca, add, remove, set_aspas, remove_aspas, dry_run } = request.clone();
        let mut edit = EditText::default();
        (edit.add, edit.remove, edit.set_aspas, edit.remove_aspas) = (add, remove, set_aspas, remove_aspas);
        self.route_change(&RouteChangeRequest { ca, edits: vec![edit], previewed: None, dry_run }, job).map(Into::into)
    }

    #[deprecated(note = "use `Service::route_copy`")]
    #[doc(hidden)]
    pub fn roa_copy(&self, request: &RoaCopyRequest, job: &Job) -> Result<RouteEditReport> {
        self.route_copy(request, job).map(Into::into)
    }

    #[deprecated(note = "use `Service::route_import`")]
    #[doc(hidden)]
    pub fn roa_import(&self, request: &RoaImportRequest, job: &Job) -> Result<RoaImportReport> {
        self.roa_import_guided(&request.clone().into(), job).map(|report| report.import)
    }

    #[deprecated(note = "use `Service::route_import`")]
    #[doc(hidden)]
    pub fn roa_import_guided(&self, request: &GuidedImportRequest, job: &Job) -> Result<GuidedImportReport> {
        let GuidedImportRequest { import, columns, sheet } = request.clone();
        let RoaImportRequest { ca, file, text, skip_unusable, dry_run } = import;
        let request = RouteImportRequest {
            ca,
            file,
            text,
            columns,
            sheet,
            skip_unusable,
            dry_run,
            ..RouteImportRequest::default()
        };
        let RouteImportReport { list, outcome } = self.route_import(&request, job)?;
        let ListReading { rows, unusable, skipped, format, format_words, sheet, sheets, columns, .. } = list;
        let import = RoaImportReport { list: RoaList { rows, unusable, skipped }, edit: outcome.into() };
        Ok(GuidedImportReport { import, format, format_words, sheet, sheets, columns })
    }
}
