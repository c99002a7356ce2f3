//! Enrolment: make the CA, hand over two requests, and accept two responses.

use std::path::PathBuf;

use holdmark_authority::{HOSTED_ROAS, Session};
use holdmark_formats::archive::read_document;
use holdmark_objects::{Problem, Result};
use holdmark_protocol::setup::Setup;
use holdmark_system::files::Output;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CaReport, CaRequest, CaStatus, SetupPreview};
use crate::{Job, Service};

/// Makes a delegated CA, or changes its settings.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CreateRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// How long a manifest lasts, and so how long the CA may stay offline. 7 by default.
    pub manifest_days: Option<u16>,
}

/// An RFC 8183 request, for the user to hand to their registry.
#[derive(Clone, Debug, Serialize, TS)]
pub struct SetupXml {
    /// It holds no secret.
    pub xml: String,
    /// A name to save it under.
    pub file_name: String,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// Saves a set-up request as a file.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct SaveXmlRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// The child request, or else the publisher request.
    pub for_parent: bool,
    /// Written whole or not at all.
    pub out: PathBuf,
    /// Replace an output file that exists.
    #[serde(default)]
    pub force: bool,
}

/// A registry's RFC 8183 response. Its addresses will be contacted, and its key trusted.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct ResponseRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// The response as a file, or else as pasted `text`.
    pub file: Option<PathBuf>,
    /// Ignored if `file` is given.
    pub text: String,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// What a response says, and where the CA stands with it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ResponseReport {
    /// False only in a dry run.
    pub accepted: bool,
    /// For the user to compare with the registry's portal.
    pub response: SetupPreview,
    /// After the sync that follows once both responses are in.
    pub ca: CaStatus,
    /// About the response, and why the sync that followed did not finish.
    pub warnings: Vec<Problem>,
}

type Accept = fn(&Session<'_>, &str, &[u8], bool) -> Result<(SetupPreview, Vec<Problem>)>;

impl Service {
    /// What going delegated does to hosted ROAs, to be shown before enrolment.
    pub fn enrolment_warning(&self) -> Problem {
        HOSTED_ROAS.0.because(HOSTED_ROAS.1)
    }

    /// Makes its identity key. It can sign only once it has a parent and a repository.
    pub fn ca_create(&self, request: &CreateRequest, job: &Job) -> Result<CaReport> {
        self.with_cas(job, |cas| {
            cas.create(&request.name, request.manifest_days)?;
            let warnings = [vec![self.enrolment_warning()], cas.take_warnings()].concat();
            Ok(CaReport { ca: cas.status(&request.name)?, warnings })
        })
    }

    /// Changes the settings of [`Service::ca_create`] that are given.
    pub fn ca_configure(&self, request: &CreateRequest, job: &Job) -> Result<CaReport> {
        self.with_cas(job, |cas| {
            request.manifest_days.map(|days| cas.set_manifest_days(&request.name, days)).transpose()?;
            let published = self.publish(cas, &request.name, job)?;
            Ok(CaReport { ca: cas.status(&request.name)?, warnings: [published.problems, published.warnings].concat() })
        })
    }

    /// For the parent. Asking again gives the same identity.
    pub fn ca_child_request(&self, request: &CaRequest, job: &Job) -> Result<SetupXml> {
        let xml = self.with_cas(job, |cas| cas.child_request(&request.name))?;
        Ok(SetupXml { xml, file_name: "child-request.xml".into(), warnings: vec![self.enrolment_warning()] })
    }

    /// For the repository. Asking again gives the same identity.
    pub fn ca_publisher_request(&self, request: &CaRequest, job: &Job) -> Result<SetupXml> {
        let xml = self.with_cas(job, |cas| cas.publisher_request(&request.name))?;
        Ok(SetupXml { xml, file_name: "publisher-request.xml".into(), warnings: Vec::new() })
    }

    /// Writes either request to a file, and returns it too.
    pub fn ca_save_request(&self, request: &SaveXmlRequest, job: &Job) -> Result<SetupXml> {
        let make = if request.for_parent { Self::ca_child_request } else { Self::ca_publisher_request };
        let made = make(self, &CaRequest { name: request.name.clone() }, job)?;
        Output::create(&request.out, request.force)?.write(made.xml.as_bytes()).map(|()| made)
    }

    /// Takes a parent response, and syncs if the CA has a repository.
    pub fn ca_add_parent(&self, request: &ResponseRequest, job: &Job) -> Result<ResponseReport> {
        self.take_response(request, job, |cas, name, xml, dry_run| cas.add_parent(name, xml, dry_run))
    }

    /// Takes a repository response, and syncs if the CA has a parent.
    pub fn ca_set_repository(&self, request: &ResponseRequest, job: &Job) -> Result<ResponseReport> {
        self.take_response(request, job, |cas, name, xml, dry_run| cas.set_repository(name, xml, dry_run))
    }

    fn take_response(&self, request: &ResponseRequest, job: &Job, accept: Accept) -> Result<ResponseReport> {
        let ResponseRequest { name, file, text, dry_run } = request;
        let xml =
            file.as_deref().map_or_else(|| Ok(text.clone().into_bytes()), |path| read_document(path, Setup::sniff))?;
        self.with_cas(job, |cas| {
            let (response, mut warnings) = accept(cas, name, &xml, *dry_run)?;
            let ca = cas.status(name)?;
            if !dry_run && ca.repository.is_some() && !ca.parents.is_empty() {
                let (before, published) = (cas.ever_held(name), self.publish(cas, name, job)?);
                warnings.extend(self.left_behind(cas, name, &before, job));
                warnings.extend(published.problems.into_iter().chain(published.warnings));
            }
            Ok(ResponseReport { accepted: !dry_run, response, ca: cas.status(name)?, warnings })
        })
    }
}
