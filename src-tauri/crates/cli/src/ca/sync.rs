//! `ca sync` and `schedule`.

use holdmark_service::Result;
use holdmark_service::ca::{Change, ChangeKind, ScheduleAction, ScheduleRequest, SyncOptions, SyncReport, SyncRequest};
use holdmark_service::watch::Alert;

use super::{count, exit_for, rest};
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

const CHANGES_SHOWN: usize = 50;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// [default: every delegated CA]
    name: Option<String>,
    /// Ask the servers and show what would be done, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// For timers: do nothing within ten minutes of the last sync, or while backing off, and never prompt
    #[arg(long)]
    routine: bool,
    /// What `schedule on` has the system run: the sync, under a time limit and with a record of how it went
    #[arg(long, hide = true, requires = "routine", conflicts_with_all = ["name", "dry_run"])]
    pub(super) scheduled: bool,
    /// Never prompt, but do not skip either
    #[arg(long, hide = true)]
    no_prompt: bool,
    /// Withdraw this file, although the CA did not publish it
    #[arg(long, value_name = "URI")]
    withdraw: Vec<String>,
    /// Withdraw every file that the CA did not publish
    #[arg(long)]
    withdraw_unknown: bool,
    /// Have the parent revoke this key, which the CA does not have
    #[arg(long, value_name = "KEY")]
    revoke_key: Vec<String>,
    /// Carry on from what another copy has published, under a new key if ours was revoked; with --force, even if
    /// that cannot be read
    #[arg(long)]
    take_over: bool,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Schedule {
    /// Have the system sync every 15 minutes, as this user and with the present proxies and roots, and try it once
    On,
    /// Remove the schedule
    Off,
    /// Say whether it is on, how its last run went, and what it lacks
    Status,
    /// What each scheduled run does after its sync: whatever checks are due, with their notifications
    #[command(hide = true)]
    Watch,
}

pub(super) fn run(arguments: Arguments, context: &Context) -> Result<Exit> {
    let Arguments { name, dry_run, routine, withdraw, withdraw_unknown, revoke_key: revoke_keys, take_over, .. } =
        arguments;
    let options =
        SyncOptions { dry_run, routine, withdraw, withdraw_unknown, revoke_keys, take_over, force: context.force };
    let service = if arguments.no_prompt { &context.service.clone().unattended() } else { &context.service };
    let report = service.ca_sync(&SyncRequest { name, options }, &context.job)?;
    context.show(&report, describe)?;
    Ok(exit_for(&report.problems))
}

fn describe(report: &SyncReport, page: &mut Page) {
    if report.cas.is_empty() {
        page.line("There is no delegated CA to sync.");
    }
    for ca in &report.cas {
        let (tone, state) = match ca.changes.len() {
            _ if ca.skipped => (Tone::Plain, "too soon after the last sync".into()),
            _ if !ca.problems.is_empty() => (Tone::Bad, "not finished".into()),
            0 => (Tone::Good, "nothing is due".into()),
            changes if report.dry_run => (Tone::Warning, format!("a sync would make {}", count(changes, "change"))),
            changes => (Tone::Good, format!("made {}", count(changes, "change"))),
        };
        page.headline(tone, format_args!("{}: {state}", ca.ca));
        changes(&ca.changes, report.dry_run, page);
    }
    page.findings(&report.problems, &report.warnings);
}

pub(super) fn changes(changes: &[Change], in_full: bool, page: &mut Page) {
    let shown = if in_full { changes.len() } else { CHANGES_SHOWN };
    for Change { kind, what, uri } in changes.iter().take(shown) {
        let verb = match kind {
            ChangeKind::Publish => "publish",
            ChangeKind::Replace => "replace",
            ChangeKind::Withdraw => "withdraw",
            ChangeKind::Certify => "certify",
            ChangeKind::Revoke => "revoke",
            ChangeKind::Update => "update",
        };
        let tone = if matches!(kind, ChangeKind::Withdraw | ChangeKind::Revoke) { Tone::Warning } else { Tone::Plain };
        page.status(
            tone,
            verb,
            uri.as_ref().filter(|_| in_full).map_or(what.clone(), |uri| format!("{what}  ({uri})")),
        );
    }
    rest(changes.len(), shown, page);
}

pub(super) fn schedule(command: &Schedule, context: &Context) -> Result<Exit> {
    let action = match command {
        Schedule::On => ScheduleAction::On,
        Schedule::Off => ScheduleAction::Off,
        Schedule::Status => ScheduleAction::Status,
        Schedule::Watch => {
            let problems = context.service.watch(Alert::show_through_app, &context.job);
            return problems.into_iter().next().map_or(Ok(Exit::Done), Err);
        }
    };
    context.show(&context.service.schedule(&ScheduleRequest { action }, &context.job)?, |report, page| {
        page.headline(
            if report.unattended {
                Tone::Good
            } else if report.enabled {
                Tone::Warning
            } else {
                Tone::Plain
            },
            &report.summary,
        );
        report.files.iter().for_each(|path| page.field("File", path));
        page.findings(&[], &report.warnings);
    })?;
    Ok(Exit::Done)
}
