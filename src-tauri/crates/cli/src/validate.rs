//! `holdmark validate`.

use std::path::PathBuf;

use holdmark_service::validate::{AnchorResult, SaveValidation, ValidateAnswer, ValidateRequest};
use holdmark_service::{Result, blames_clock};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};
use crate::verify::SourceArguments;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Write what was seen as a CCR, gzipped if the name ends in .gz
    #[arg(long, value_name = "OUT")]
    ccr: Option<PathBuf>,
    /// Write the validated ROA payloads as CSV
    #[arg(long, value_name = "OUT.csv")]
    vrps: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
}

pub(crate) fn run(Arguments { ccr, vrps, source }: Arguments, context: &Context) -> Result<Exit> {
    let save = SaveValidation { ccr, vrps, force: context.force };
    let request = ValidateRequest { source: source.into(), save, max_findings: None };
    let answer = context.service.validate_rpki(&request, &context.job)?;
    context.show(&answer, describe)?;
    Ok(answer.report.problems.first().map_or(Exit::Done, Exit::from))
}

fn describe(ValidateAnswer { report, warnings, .. }: &ValidateAnswer, page: &mut Page) {
    let (clock, warnings): (Vec<_>, Vec<_>) = warnings.iter().partition(|warning| blames_clock(warning));
    let (failed_clock, problems): (Vec<_>, Vec<_>) = report.problems.iter().cloned().partition(blames_clock);
    clock.into_iter().chain(&failed_clock).for_each(|clock| page.warning(clock));
    page.gap();
    for warning in warnings {
        page.line(format_args!("warning: {warning} ({})", warning.code));
    }
    for finding in &report.findings {
        let (uri, problem) = (&finding.uri, &finding.problem);
        // Only so that the line does not give the address twice.
        let subject = if problem.message.starts_with(uri.as_str()) { String::new() } else { format!("{uri}: ") };
        page.line(format_args!("{subject}{problem} ({})", problem.code));
    }
    page.gap();
    page.table(
        ["Trust anchor", "CAs", "Manifests", "ROAs", "Payloads", "ASPAs", "Routers", "Failed points", "Bad objects"],
        report.anchors.iter().map(row),
    );
    page.gap();
    let (counts, tone) = (report.counts, if report.problems.is_empty() { Tone::Plain } else { Tone::Bad });
    page.headline(
        tone,
        format_args!(
            "Payloads: {}. Failed points: {}. Bad objects: {}.",
            report.payloads, counts.failed_points, counts.bad_objects
        ),
    );
    report.saved.iter().for_each(|path| page.line(format_args!("Wrote {path}")));
    page.findings(&problems, &[]);
}

fn row(anchor: &AnchorResult) -> [String; 9] {
    let mark = match anchor {
        AnchorResult { problem: Some(_), .. } => " (failed)",
        AnchorResult { practice: true, .. } => " (practice)",
        AnchorResult { test_bed: true, .. } => " (test bed)",
        _ => "",
    };
    let counts = anchor.counts;
    let numbers = [
        counts.certificates,
        counts.manifests,
        counts.roas,
        anchor.payloads,
        counts.aspas,
        counts.router_certificates,
        counts.failed_points,
        counts.bad_objects,
    ];
    std::array::from_fn(|column| {
        column.checked_sub(1).map_or_else(|| format!("{}{mark}", anchor.name), |column| numbers[column].to_string())
    })
}
