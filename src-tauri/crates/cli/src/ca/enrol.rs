//! The XML of enrolment: requests to stdout, responses from files.

use std::path::PathBuf;

use holdmark_service::ca::{ResponseReport, ResponseRequest, SetupXml};
use holdmark_service::{Result, Service};

use super::{Care, recovery, status};
use crate::context::Context;
use crate::page::{Page, Tone};

#[derive(Debug, clap::Args)]
pub(crate) struct Response {
    name: String,
    /// The response XML, or an e-mail that quotes it; - is standard input
    file: PathBuf,
    #[command(flatten)]
    care: Care,
}

pub(super) fn request(request: &SetupXml, context: &Context) -> Result<()> {
    if !context.json {
        context.aside(|page| page.findings(&[], &request.warnings));
    }
    context.show(request, |request, page| page.lines(&request.xml))
}

impl Response {
    pub(super) fn accept(
        self,
        context: &Context,
        accept: impl Fn(&ResponseRequest) -> Result<ResponseReport>,
    ) -> Result<()> {
        let Self { name, file, mut care } = self;
        // What is pasted or piped can be read only once.
        care.yes |= !file.is_file();
        let request = ResponseRequest { name, file: Some(file), ..ResponseRequest::default() };
        let describe = |report: &_, page: &mut _| describe(report, &context.service, page);
        care.run(context, |dry_run| accept(&ResponseRequest { dry_run, ..request.clone() }), describe).map(drop)
    }
}

fn describe(ResponseReport { accepted, response, ca, warnings }: &ResponseReport, service: &Service, page: &mut Page) {
    page.headline(
        Tone::Plain,
        format_args!("{} {}", if *accepted { "Accepted the response of" } else { "Response of" }, response.name),
    );
    page.field("Server", &response.service_uri);
    page.field("Calls us", &response.our_handle);
    response.rrdp_uri.iter().for_each(|uri| page.field("RRDP", uri));
    page.field("Identity key", &response.identity_key);
    recovery::ending(&response.ending, service, page);
    if *accepted {
        page.gap();
        status::status(ca, page);
        status::next_steps(ca, service, page);
    }
    page.findings(&[], warnings);
}
