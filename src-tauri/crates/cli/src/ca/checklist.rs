//! `checklist list`, `revoke`, `renew` and `save`.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use holdmark_service::ca::{
    Acceptance, ChecklistInfo, ChecklistStatus, ListedChecklist, RevokeReport, RevokeRequest, SaveRequest,
};
use holdmark_service::{Job, Result, Service, dates};

use super::{Care, exit_for, letter, sign};
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the checklists signed here and the letters written, newest first
    List {
        /// Only those with these words, such as a provider's name, or with some of these resources
        search: Option<String>,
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
    /// Write a letter again, for another 90 days
    Renew(letter::Renew),
    /// Write a checklist to a file again, with the copies of any renamed files; FILE.pdf is for a letter itself
    Save { serial: String, file: PathBuf },
}

pub(super) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    match command {
        Command::List { search, csv } => {
            let mut register = service.checklist_register(job)?;
            if let Some(wanted) = &search {
                let found: HashSet<_> = service.checklist_search(wanted, job)?.into_iter().collect();
                register.checklists.retain(|listed| found.contains(&listed.checklist.serial));
            }
            context.show(&register, |list, page| match &list.checklists[..] {
                _ if csv => page.lines(&list.as_csv()),
                [] if search.is_some() => page.line("Nothing in the register matches."),
                [] => page.line("No checklist has been signed here."),
                checklists => {
                    table(checklists, page);
                    page.findings(&[], &ListedChecklist::contradictions(checklists));
                }
            })?
        }
        Command::Renew(arguments) => return letter::renew(arguments, context),
        Command::Save { serial, file } => {
            let request = SaveRequest { serial, out: Some(file), force: context.force, ..SaveRequest::default() };
            context.show(&service.checklist_hand_over(&request, job)?, |answer, page| {
                let paths = answer.letter.iter().chain(&answer.saved.out).chain(&answer.more);
                paths.for_each(|path| page.line(format!("Wrote {path}.")));
                sign::copies(&answer.saved.copies, page);
                page.findings(&[], &answer.warnings);
            })?;
        }
        Command::Revoke { checklist, care } => {
            let revoke =
                |dry_run| service.checklist_revoke(&RevokeRequest { checklist: checklist.clone(), dry_run }, job);
            return Ok(exit_for(&care.run(context, revoke, |report, page| describe(report, service, page))?.problems));
        }
    }
    Ok(Exit::Done)
}

fn describe(report: &RevokeReport, service: &Service, page: &mut Page) {
    let is_done = report.checklist.status == ChecklistStatus::Revoked;
    page.headline(if is_done { Tone::Good } else { Tone::Warning }, &report.summary);
    table_of(std::slice::from_ref(&report.checklist), service, page);
    page.findings(&report.problems, &report.warnings);
}

const COLUMNS: [&str; 6] = ["Serial", "Status", "CA", "Ends", "Resources", "Contents"];

fn row(checklist: &ChecklistInfo, listed: Option<&ListedChecklist>) -> [String; 6] {
    let is_refused = listed.is_some_and(|listed| listed.outlook.accepted == Acceptance::No);
    let status = match checklist.status {
        ChecklistStatus::Active if is_refused => "failed its check",
        ChecklistStatus::Active if listed.is_some_and(|it| it.letter.renewed) => "active, renewed",
        ChecklistStatus::Active if listed.is_some_and(|it| it.letter.needs_renewal) => "active, ends soon",
        status => status.name(),
    };
    let (end, title) =
        listed.map_or_else(|| (checklist.expires_at, checklist.contents()), |it| (it.ends_at, title(it)));
    [
        checklist.serial.clone(),
        status.into(),
        if listed.is_some_and(|it| it.unsigned) { "(unsigned)".into() } else { checklist.ca.clone() },
        dates::show(end),
        checklist.resources.summary(),
        title,
    ]
}

fn title(ListedChecklist { title, letter, .. }: &ListedChecklist) -> String {
    if letter.origins.is_empty() { title.clone() } else { format!("{title}, from {}", letter.origins.join(", ")) }
}

pub(super) fn table(checklists: &[ListedChecklist], page: &mut Page) {
    page.table(COLUMNS, checklists.iter().map(|listed| row(&listed.checklist, Some(listed))));
}

/// For a report that has no labels of its own.
pub(super) fn table_of(checklists: &[ChecklistInfo], service: &Service, page: &mut Page) {
    let all = service.checklist_register(&Job::default()).unwrap_or_default().checklists;
    let by_serial: HashMap<_, _> = all.iter().map(|listed| (&listed.checklist.serial, listed)).collect();
    page.table(COLUMNS, checklists.iter().map(|checklist| row(checklist, by_serial.get(&checklist.serial).copied())));
}
