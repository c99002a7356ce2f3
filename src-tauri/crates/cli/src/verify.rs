//! `holdmark verify`.

use std::path::PathBuf;

use holdmark_service::verify::{
    self, CheckName, CheckState, Checks, Content, QuestionText, Saving, Seeking, Verdict, Verification, VerifyAnswer,
    VerifyReport,
};
use holdmark_service::{FileStatus, Result, SourceOptions, dates};

use crate::context::{Context, Exit};
use crate::network::RelayFlag;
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
    #[arg(long, value_name = "DIR", conflicts_with = "relay")]
    mirror: Option<PathBuf>,
    #[command(flatten)]
    _relay: RelayFlag,
    /// Fetch nothing: use the cache, or the objects in an evidence zip
    #[arg(long)]
    offline: bool,
    /// Judge at this time, such as 2027-03-31T12:00:00Z
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
}

impl From<SourceArguments> for SourceOptions {
    fn from(SourceArguments { tal, mirror, offline, at, .. }: SourceArguments) -> Self {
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

impl From<Search> for Seeking {
    fn from(Search { practice, quick, source }: Search) -> Self {
        let mut seeking = Self::default();
        (seeking.source, seeking.practice, seeking.quick) = (source.into(), practice, quick);
        seeking
    }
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
    /// Take a file whose content is listed under another name, with a warning
    #[arg(long)]
    renamed: bool,
    /// Fetch again, however new the cache is
    #[arg(long, conflicts_with = "offline")]
    fresh: bool,
    /// Make the full check, also where `network relay` allows a quick one
    #[arg(long, conflicts_with = "quick")]
    full: bool,
    /// Exit with the outcome of all the checks, not with the verdict: 0 for yes, 1 for no, 3 for unknown
    #[arg(long)]
    pub(crate) strict: bool,
    #[command(flatten)]
    search: Search,
}

impl Given {
    pub(crate) fn into_parts(self) -> Result<(verify::Given, Seeking)> {
        let Self { checklist, files, nameless, data, text, renamed, fresh, full, search, strict: _ } = self;
        let mut files = holdmark_system::arguments::files([vec![checklist], files].concat())?;
        let (mut given, mut seeking) = (verify::Given::new(Content::Path(files.remove(0))), Seeking::from(search));
        (given.files, given.nameless, given.data, given.text) = (files, nameless, data, text);
        (given.renamed, seeking.fresh, seeking.full) = (renamed, fresh, full);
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
    /// Save the question, the checks and the path, for a ticket
    #[arg(long, value_name = "OUT.pdf")]
    report: Option<PathBuf>,
    /// Your own name, which a signed letter must have
    #[arg(long, value_name = "TEXT")]
    party: Option<String>,
    /// The AS that is to announce the prefixes: a signed letter must name it, and ROAs allow it
    #[arg(long, value_name = "ASN")]
    origin: Option<String>,
    /// Fail unless the checklist signs this challenge of a review
    #[arg(long, value_name = "TEXT")]
    challenge: Option<String>,
    #[command(flatten)]
    given: Given,
}

pub(crate) fn run(arguments: Arguments, context: &Context) -> Result<Exit> {
    let Arguments { require, evidence, report, party, origin, challenge, given } = arguments;
    let (is_strict, (given, seeking)) = (given.strict, given.into_parts()?);
    let (mut question, mut saving) = (QuestionText::default(), Saving::default());
    question.require = (!require.is_empty()).then(|| require.join("\n"));
    (question.origin, question.challenge, question.party) = (origin, challenge, party);
    (saving.evidence, saving.report, saving.force) = (evidence, report, context.force);
    let verification = Verification::new(given, question.parse()?, seeking);
    let answer = context.service.verify_checklist(&verification, &saving, &context.job)?;
    context.show(&answer, describe)?;
    Ok(exit_for(&answer, is_strict))
}

pub(crate) fn exit_for(answer: &VerifyAnswer, is_strict: bool) -> Exit {
    if is_strict { answer.outcome } else { answer.report.verdict.into() }.into()
}

impl From<CheckState> for Exit {
    fn from(state: CheckState) -> Self {
        match state {
            CheckState::Yes => Self::Done,
            CheckState::No => Self::Refused,
            CheckState::Unknown => Self::Undetermined,
        }
    }
}

/// `good` is the tone of a pass, which a practice checklist does not get.
pub(crate) fn tone_of(state: CheckState, good: Tone) -> Tone {
    match state {
        CheckState::Yes => good,
        CheckState::No => Tone::Bad,
        CheckState::Unknown => Tone::Warning,
    }
}

pub(crate) fn describe_checks(checks: &Checks, good: Tone, page: &mut Page) {
    page.gap();
    for (name, check) in checks.iter() {
        page.status(
            tone_of(check.state, good),
            &format!("{:<10} {:<7}", name.label(), check.state.word()),
            &check.message,
        );
    }
    if checks.get(CheckName::Letter).is_some() {
        page.line("  Reading the letter for names and prefixes is only an aid: read it yourself before you act on it.");
    }
}

pub(crate) fn describe(answer: &VerifyAnswer, page: &mut Page) {
    let VerifyAnswer { report, registry, routes, said, caveat, others, .. } = answer;
    let good = if report.practice || report.test_bed { Tone::Practice } else { Tone::Good };
    let is_valid = report.verdict == Verdict::Valid;
    let tone = match answer.outcome {
        CheckState::Unknown if is_valid && good == Tone::Practice => good,
        CheckState::Yes if caveat.is_some() => Tone::Warning,
        outcome => tone_of(outcome, good),
    };
    let but = match answer.outcome {
        CheckState::No if is_valid => ", but do not act on it",
        CheckState::Unknown if is_valid && good == Tone::Good => ", but not all is known",
        _ => "",
    };
    page.headline(tone, format_args!("{}{but}", report.headline));
    page.line(if but.is_empty() { &report.summary } else { &answer.reason });
    caveat.iter().for_each(|caveat| page.line(caveat));
    if answer.has_checklist {
        describe_checks(&answer.checks, good, page);
    }
    page.gap();
    if !report.resources.is_empty() {
        let claimed = if report.resources_validated { "" } else { " (claimed, not proved)" };
        page.field("Resources", format_args!("{}{claimed}", report.resources.join(", ")));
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
        ("Relay", answer.relay.clone()),
        ("Evidence", report.evidence.clone()),
    ] {
        value.into_iter().for_each(|value| page.field(label, value));
    }
    others.iter().for_each(|other| {
        page.field("Together with", format_args!("{}, for {}", other.checklist, other.resources.join(", ")))
    });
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
