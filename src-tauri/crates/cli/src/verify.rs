//! `holdmark verify`.

use std::path::PathBuf;

use holdmark_service::verify::{
    self, Content, QuestionText, Saving, Seeking, Verdict, Verification, VerifyAnswer, VerifyReport,
};
use holdmark_service::{FileStatus, Result, SourceOptions, dates};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

/// Beyond this many, files that match or were not supplied are only counted.
const MAX_QUIET_ROWS: usize = 50;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Where objects come from")]
pub(crate) struct SourceArguments {
    /// Use this trust anchor in place of the usual ones; may be repeated
    #[arg(long, value_name = "FILE")]
    tal: Vec<PathBuf>,
    /// Read rsync://HOST/PATH at DIR/HOST/PATH, and use no network
    #[arg(long, value_name = "DIR")]
    mirror: Option<PathBuf>,
    /// Fetch nothing: use the cache, or the objects in an evidence zip
    #[arg(long)]
    offline: bool,
    /// Judge at this time, such as 2027-03-31T12:00:00Z
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
}

impl From<SourceArguments> for SourceOptions {
    fn from(SourceArguments { tal, mirror, offline, at }: SourceArguments) -> Self {
        Self { tals: tal, mirror, offline, at }
    }
}

/// How a checklist's path is sought.
#[derive(Debug, clap::Args)]
pub(crate) struct Search {
    /// Accept this installation's practice trust anchor
    #[arg(long)]
    pub(crate) practice: bool,
    /// Fetch only the manifests, CRLs and certificates of the path; the full check follows if that finds none
    #[arg(long)]
    pub(crate) quick: bool,
    #[command(flatten)]
    pub(crate) source: SourceArguments,
}

/// A checklist and its objects.
#[derive(Debug, clap::Args)]
pub(crate) struct Given {
    /// The checklist, as DER, base64 or PEM, or a zip or saved mail with its files; it may also stand among them
    checklist: PathBuf,
    /// What to check; by default, the listed files beside the checklist
    #[arg(value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// Ignore the names of the files
    #[arg(long)]
    nameless: bool,
    /// Check this file, or standard input, as a nameless object
    #[arg(long, value_name = "FILE|-")]
    data: Vec<PathBuf>,
    /// Check this text, with no newline added, as a nameless object
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<String>,
    #[command(flatten)]
    search: Search,
}

impl Given {
    pub(crate) fn into_parts(self) -> Result<(verify::Given, Seeking)> {
        let Self { checklist, files, nameless, data, text, search: Search { practice, quick, source } } = self;
        let mut files = holdmark_system::arguments::files([vec![checklist], files].concat())?;
        let (mut given, mut seeking) = (verify::Given::new(Content::Path(files.remove(0))), Seeking::default());
        (given.files, given.nameless, given.data, given.text) = (files, nameless, data, text);
        (seeking.source, seeking.practice, seeking.quick) = (source.into(), practice, quick);
        Ok((given, seeking))
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Fail unless the checklist covers these AS numbers and addresses
    #[arg(long, value_name = "RESOURCES")]
    require: Vec<String>,
    /// Save all that the verdict rests on, with a readable report
    #[arg(long, value_name = "OUT.zip")]
    evidence: Option<PathBuf>,
    /// Also say whether ROAs let this AS announce the required prefixes, or else the checklist's
    #[arg(long, value_name = "ASN")]
    origin: Option<String>,
    /// Fail unless the checklist signs this challenge of a review
    #[arg(long, value_name = "TEXT")]
    challenge: Option<String>,
    #[command(flatten)]
    given: Given,
}

pub(crate) fn run(
    Arguments { require, evidence, origin, challenge, given }: Arguments,
    context: &Context,
) -> Result<Exit> {
    let ((given, seeking), mut question, mut saving) =
        (given.into_parts()?, QuestionText::default(), Saving::default());
    question.require = (!require.is_empty()).then(|| require.join("\n"));
    (question.origin, question.challenge) = (origin, challenge);
    (saving.evidence, saving.force) = (evidence, context.force);
    let verification = Verification::new(given, question.parse()?, seeking);
    let answer = context.service.verify_checklist(&verification, &saving, &context.job)?;
    context.show(&answer, describe)?;
    Ok(exit_for(&answer))
}

pub(crate) fn exit_for(answer: &VerifyAnswer) -> Exit {
    match answer.report.verdict {
        Verdict::Valid => Exit::Done,
        Verdict::Invalid => Exit::Refused,
        Verdict::Undetermined => Exit::Undetermined,
    }
}

pub(crate) fn describe(VerifyAnswer { report, registry, routes, said, caveat, .. }: &VerifyAnswer, page: &mut Page) {
    let good = if report.practice || report.test_bed { Tone::Practice } else { Tone::Good };
    let tone = match report.verdict {
        Verdict::Valid if caveat.is_some() => Tone::Warning,
        Verdict::Valid => good,
        Verdict::Invalid => Tone::Bad,
        Verdict::Undetermined => Tone::Warning,
    };
    page.headline(tone, &report.headline);
    page.line(&report.summary);
    caveat.iter().for_each(|caveat| page.line(caveat));
    page.gap();
    if !report.resources.is_empty() {
        let claimed = if report.resources_validated { "" } else { " (claimed, not proved)" };
        page.field("Resources", format_args!("{}{claimed}", report.resources.join(", ")));
    }
    if let Some(required) =
        report.required.as_ref().filter(|required| required.missing.is_empty() && report.resources_validated)
    {
        page.field("Covers", required.resources.join(", "));
    }
    let step = |link: &holdmark_service::verify::PathLink| {
        format!("{}{}", link.label, if link.problem.is_some() { " (fails)" } else { "" })
    };
    let path = Some(report.path.iter().map(step).collect::<Vec<_>>().join(" > ")).filter(|path| !path.is_empty());
    let age = report
        .data_age_seconds
        .map(|age| if age < 5 { "just now".into() } else { format!("{} ago", dates::show_span(age)) });
    for (label, value) in [
        ("Trust anchor", registry.clone().or_else(|| report.trust_anchor.clone())),
        ("Path", path),
        ("Expires", report.expires.map(dates::show)),
        ("Data fetched", age),
        ("Evidence", report.evidence.clone()),
    ] {
        value.into_iter().for_each(|value| page.field(label, value));
    }
    page.gap();
    let proven = if report.resources_validated { good } else { Tone::Plain };
    describe_files(report, proven, page);
    crate::mentions::describe(said, proven, page);
    crate::bgp::describe_routes(routes, good, page);
    page.findings(&report.problems, &report.warnings);
}

fn describe_files(report: &VerifyReport, good: Tone, page: &mut Page) {
    let mut quiet = 0;
    for file in &report.files {
        let tone = match file.status {
            FileStatus::Matches => good,
            FileStatus::NotSupplied => Tone::Warning,
            _ => Tone::Bad,
        };
        quiet += usize::from(tone != Tone::Bad);
        if tone == Tone::Bad || quiet <= MAX_QUIET_ROWS {
            page.status(tone, file.status.words(), &file.name);
        }
    }
    if quiet > MAX_QUIET_ROWS {
        page.field(
            "",
            format_args!("and {} more that match or were not supplied; --json lists all", quiet - MAX_QUIET_ROWS),
        );
    }
}
