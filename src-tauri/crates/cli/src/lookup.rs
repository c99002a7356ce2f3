//! `holdmark lookup`.

use holdmark_service::bgp::OriginState;
use holdmark_service::lookup::{Asking, Holder, LookupReport, LookupRequest, RegistryRecord};
use holdmark_service::{Result, dates, some_of};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};
use crate::verify::SourceArguments;

/// Of each list.
const MAX_ROWS: usize = 50;

/// Whether the registry is asked.
#[derive(Debug, clap::Args)]
pub(crate) struct Registration {
    /// Also read the registry's record by RDAP, which tells the registry what is asked
    #[arg(long)]
    registration: bool,
    /// The RDAP server to ask [default: the one that IANA's tables give]
    #[arg(long, value_name = "URL", requires = "registration")]
    rdap: Option<String>,
}

impl From<Registration> for Asking {
    fn from(Registration { registration, rdap }: Registration) -> Self {
        let mut asking = Self::default();
        (asking.registration, asking.rdap) = (registration, rdap);
        asking
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Prefixes, addresses and AS numbers
    #[arg(required = true)]
    resources: Vec<String>,
    /// Also say whether ROAs let this AS announce the prefixes
    #[arg(long, value_name = "ASN")]
    origin: Option<String>,
    #[command(flatten)]
    registration: Registration,
    /// Fetch again, however new the cache is
    #[arg(long, conflicts_with = "offline")]
    fresh: bool,
    #[command(flatten)]
    source: SourceArguments,
}

pub(crate) fn run(
    Arguments { resources, origin, registration, fresh, source }: Arguments,
    context: &Context,
) -> Result<Exit> {
    let mut request = LookupRequest::default();
    (request.resources, request.origin, request.asking) = (resources.join("\n"), origin, registration.into());
    (request.source, request.fresh) = (source.into(), fresh);
    let report = context.service.look_up(&request, &context.job)?;
    context.show(&report, describe)?;
    Ok(if is_answered(&report) && report.problems.is_empty() { Exit::Done } else { Exit::Undetermined })
}

fn is_answered(report: &LookupReport) -> bool {
    report.complete && report.routes.iter().all(|route| route.state != OriginState::Undetermined)
}

fn describe(report: &LookupReport, page: &mut Page) {
    let good = match (report.practice, report.current && report.complete) {
        (true, _) => Tone::Practice,
        (_, true) => Tone::Good,
        _ => Tone::Warning,
    };
    let is_bad = report.routes.iter().any(|route| route.state.is_invalid());
    page.headline(
        if is_bad {
            Tone::Bad
        } else if is_answered(report) {
            Tone::Plain
        } else {
            Tone::Warning
        },
        &report.headline,
    );
    report.data_fetched_at.iter().for_each(|at| page.field("Data fetched", dates::show(*at)));
    for Holder { trust_anchor, holds, resources, expires, repository, .. } in report.holders.iter().take(MAX_ROWS) {
        page.gap();
        page.line(format_args!("A CA under {trust_anchor} holds {}:", some_of(holds)));
        page.field("Certified for", some_of(resources));
        page.field("Until", dates::show(*expires));
        page.field("Publishes at", repository);
    }
    page.gap();
    let none = if report.complete && report.relay.is_none() { "none" } else { "none found" };
    let (roas, aspas) = (report.roas.iter().map(ToString::to_string), report.aspas.iter().map(crate::ccr::aspa));
    let has = |is_asn| report.resources.iter().any(|block| block.starts_with("AS") == is_asn);
    for (label, rows, is_asked) in [("ROAs", Vec::from_iter(roas), has(false)), ("ASPAs", aspas.collect(), has(true))] {
        let more = rows
            .len()
            .checked_sub(MAX_ROWS)
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more; --json lists all"));
        let empty = (rows.is_empty() && is_asked).then(|| none.to_owned());
        for (index, row) in rows.into_iter().take(MAX_ROWS).chain(more).chain(empty).enumerate() {
            page.field(if index == 0 { label } else { "" }, row);
        }
    }
    crate::bgp::describe_routes(&report.routes, good, page);
    report.registration.iter().for_each(|records| describe_records(records, page));
    page.findings(&report.problems, &report.warnings);
}

fn describe_records(records: &[RegistryRecord], page: &mut Page) {
    page.gap();
    if records.is_empty() {
        page.line("The registry has no record of it.");
    }
    for record in records {
        page.gap();
        page.line(format_args!("The record {}, which is not signed:", record.label()));
        page.field("Is for", &record.resources);
        record.kind.iter().for_each(|kind| page.field("Kind", kind));
        record.holders.iter().for_each(|holder| page.field("Registrant", holder));
        record.remarks.iter().take(MAX_ROWS).for_each(|remark| page.field("Remark", remark));
    }
}
