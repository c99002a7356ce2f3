//! `checklist list`, `revoke` and `save`.

use std::path::PathBuf;

use holdmark_service::ca::{ChecklistInfo, ChecklistStatus, RevokeReport, RevokeRequest, SaveRequest};
use holdmark_service::{Result, dates};

use super::{Care, count, exit_for};
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the checklists signed here, newest first
    List {
        /// Print CSV
        #[arg(long)]
        csv: bool,
    },
    /// Revoke a checklist, and publish that at once
    Revoke {
        #[arg(value_name = "SERIAL|FILE")]
        checklist: String,
        #[command(flatten)]
        care: Care,
    },
    /// Write a checklist that was signed here to a file again
    Save { serial: String, file: PathBuf },
}

pub(super) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    match command {
        Command::List { csv } => {
            context.show(&service.checklist_list(job)?, |list, page| match &list.checklists[..] {
                _ if csv => page.lines(&list.as_csv()),
                [] => page.line("No checklist has been signed here."),
                checklists => table(checklists, page),
            })?
        }
        Command::Save { serial, file } => {
            let request = SaveRequest { serial, out: Some(file), force: context.force, ..SaveRequest::default() };
            let saved = service.checklist_save(&request, job)?;
            context
                .show(&saved, |saved, page| saved.out.iter().for_each(|path| page.line(format!("Wrote {path}."))))?;
        }
        Command::Revoke { checklist, care } => {
            let revoke =
                |dry_run| service.checklist_revoke(&RevokeRequest { checklist: checklist.clone(), dry_run }, job);
            return Ok(exit_for(&care.run(context, revoke, describe)?.problems));
        }
    }
    Ok(Exit::Done)
}

fn describe(report: &RevokeReport, page: &mut Page) {
    let is_done = report.checklist.status == ChecklistStatus::Revoked;
    page.headline(if is_done { Tone::Good } else { Tone::Warning }, &report.summary);
    table(std::slice::from_ref(&report.checklist), page);
    page.findings(&report.problems, &report.warnings);
}

pub(super) fn table(checklists: &[ChecklistInfo], page: &mut Page) {
    let row = |checklist: &ChecklistInfo| {
        let contents = match (checklist.names.first(), checklist.entries) {
            (Some(name), 1) => name.clone(),
            (Some(name), entries) => format!("{name} and {} more", entries - 1),
            (None, entries) => count(entries, "nameless item"),
        };
        let (serial, ca, expires) = (checklist.serial.clone(), checklist.ca.clone(), dates::show(checklist.expires_at));
        [serial, checklist.status.name().into(), ca, expires, checklist.resources.summary(), contents]
    };
    page.table(["Serial", "Status", "CA", "Expires", "Resources", "Contents"], checklists.iter().map(row));
}
