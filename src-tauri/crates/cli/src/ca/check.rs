//! `ca check`, and `--check` for the commands that sign.

use std::path::PathBuf;

use holdmark_service::ca::{Acceptance, CaCheckRequest, CaEntry, ChecklistInfo, Outlook, Precheck};
use holdmark_service::verify::Verdict;
use holdmark_service::{Result, SourceOptions};

use crate::context::{Context, Exit};
use crate::network::RelayFlag;
use crate::page::{Page, Tone};

#[derive(Debug, clap::Args)]
#[group(id = "check-source", multiple = true, args = ["tal", "mirror", "relay"])]
#[command(next_help_heading = "Checking it as a recipient would")]
struct Source {
    /// Use this trust anchor in place of the usual ones; may be repeated
    #[arg(long, value_name = "FILE")]
    tal: Vec<PathBuf>,
    /// Read rsync://HOST/PATH at DIR/HOST/PATH, and use no network
    #[arg(long, value_name = "DIR", conflicts_with = "relay")]
    mirror: Option<PathBuf>,
    #[command(flatten)]
    _relay: RelayFlag,
}

impl From<Source> for SourceOptions {
    fn from(Source { tal, mirror, .. }: Source) -> Self {
        Self { tals: tal, mirror, ..Self::default() }
    }
}

#[derive(Debug, clap::Args)]
#[command(mut_group("check-source", |group| group.requires("check")))]
pub(super) struct CheckFirst {
    #[command(flatten)]
    source: Source,
    /// First validate the CA's path on fresh data, and sign nothing if it is invalid
    #[arg(long)]
    check: bool,
}

impl CheckFirst {
    pub(super) fn run<T>(self, sign: impl FnOnce(Precheck<'_>) -> T) -> T {
        let source = self.source.into();
        sign(if self.check { Precheck::Path(&source) } else { Precheck::Local })
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    name: String,
    /// Keep looking for this long while the repositories lag
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    wait: u32,
    #[command(flatten)]
    source: Source,
}

pub(super) fn run(Arguments { name, wait, source }: Arguments, context: &Context) -> Result<Exit> {
    let mut request = CaCheckRequest::default();
    (request.name, request.wait_seconds, request.source) = (name, wait, source.into());
    let report = context.service.ca_check(&request, &context.job)?;
    let (is_visible, is_pending) = (report.visibility.visible, !report.may_pass_later());
    context.show(&report, |report, page| {
        let tone = match report.verdict {
            Verdict::Valid if is_visible && report.warnings.is_empty() => Tone::Good,
            Verdict::Invalid => Tone::Bad,
            _ if report.problems.iter().any(CaEntry::is_alarm) => Tone::Bad,
            _ => Tone::Warning,
        };
        page.headline(tone, &report.visibility.summary);
        for point in &report.visibility.points {
            page.field(&format!("Manifest {}", point.manifest_number), &point.manifest_uri);
        }
        page.findings(&report.problems, &report.warnings);
    })?;
    Ok(match report.problems.first() {
        _ if is_visible => Exit::Done,
        Some(_) if !is_pending => Exit::Undetermined,
        _ => Exit::Refused,
    })
}

/// Green only for a yes.
pub(super) fn tone(checklist: &ChecklistInfo, outlook: &Outlook) -> Tone {
    match outlook.accepted {
        _ if checklist.practice => Tone::Practice,
        Acceptance::Yes => Tone::Good,
        Acceptance::No => Tone::Bad,
        _ => Tone::Warning,
    }
}

pub(super) fn answers(checklist: &ChecklistInfo, outlook: &Outlook, page: &mut Page) {
    let is_unchecked = outlook.accepted == Acceptance::Unknown && outlook.reasons.is_empty() && !checklist.practice;
    let hint = if is_unchecked { format!(" `holdmark ca check {}` tells.", checklist.ca) } else { String::new() };
    page.gap();
    page.status(tone(checklist, outlook), "Will it verify? ", format_args!("{}{hint}", outlook.verifies));
    page.field("Until when?     ", &outlook.until);
    page.field("Can I revoke it?", &outlook.revocable);
}
