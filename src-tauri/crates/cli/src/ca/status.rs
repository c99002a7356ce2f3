//! `ca list`, `ca status` and `ca files`.

use holdmark_service::ca::{
    CaEntries, CaEntry, CaKind, CaReport, CaStatus, FileList, KeyInfo, KeyStage, MoveAction, StepKind,
};
use holdmark_service::{Job, Service, dates};

use super::{count, recovery};
use crate::page::{Page, Tone};

const NONE: &str = "There is no CA yet. Try `holdmark practice`, or `holdmark ca create NAME` for a real one.";

fn kind(ca: &CaStatus) -> &'static str {
    match ca.kind {
        CaKind::Practice => "practice",
        CaKind::Imported => "sign-only",
        CaKind::Delegated if ca.retired => "retired",
        CaKind::Delegated => "delegated",
    }
}

pub(super) fn list(list: &CaEntries, page: &mut Page) {
    if list.cas.is_empty() {
        return page.line(NONE);
    }
    let row = |CaEntry { status: ca, .. }: &CaEntry| {
        let state = if ca.needs_attention { "needs attention" } else { "ok" };
        [ca.name.clone(), kind(ca).into(), state.into(), ca.resources.summary()]
    };
    page.table(["Name", "Kind", "State", "Resources"], list.cas.iter().map(row));
}

pub(super) fn statuses(list: &CaEntries, service: &Service, page: &mut Page) {
    if list.cas.is_empty() {
        page.line(NONE);
    }
    for CaEntry { status: ca, backup_lacks, .. } in &list.cas {
        page.gap();
        status(ca, page);
        if ca.backed_up_at.is_some() && !backup_lacks.is_empty() {
            page.field("", format_args!("out of date: it lacks {}", backup_lacks.join(", ")));
        }
        next_steps(ca, service, page);
        page.findings(&ca.problems, &ca.warnings);
    }
}

pub(super) fn status(ca: &CaStatus, page: &mut Page) {
    let tone = match ca.kind {
        CaKind::Practice => Tone::Practice,
        _ if ca.problems.iter().any(CaEntry::is_alarm) => Tone::Bad,
        _ if ca.needs_attention => Tone::Warning,
        _ => Tone::Good,
    };
    page.headline(tone, format_args!("{}: {}", ca.name, ca.headline));
    page.field("Resources", if ca.resources.is_empty() { "none".into() } else { ca.resources.to_string() });
    ca.deadline.iter().for_each(|deadline| page.field("Deadline", dates::show(*deadline)));
    ca.parents
        .iter()
        .for_each(|parent| page.field("Parent", format_args!("{} at {}", parent.name, parent.service_uri)));
    ca.repository.iter().for_each(|repository| page.field("Repository", &repository.name));
    ca.keys.iter().for_each(|info| key(info, ca.keys.len() > 1, page));
    ca.synced_at.iter().for_each(|at| page.field("Last sync", dates::show(*at)));
    ca.backed_up_at.iter().for_each(|at| page.field("Last backup", dates::show(*at)));
}

fn key(key: &KeyInfo, is_one_of_several: bool, page: &mut Page) {
    let label = match key.stage {
        KeyStage::Current => "Key",
        KeyStage::New => "New key",
        KeyStage::Old => "Old key",
    };
    let until = key.expires_at.map_or("not certified yet".into(), |at| format!("certified until {}", dates::show(at)));
    page.field(label, format_args!("{}, {until}", key.key_id));
    if is_one_of_several {
        page.field("", format_args!("under {}, class {}", key.parent, key.class));
    }
    if let Some(number) = &key.manifest_number {
        page.field("", format_args!("manifest {number}, {}, {}", count(key.roas, "ROA"), count(key.aspas, "ASPA")));
    }
    key.takes_over_at
        .iter()
        .for_each(|at| page.field("", format_args!("takes over at the first sync after {}", dates::show(*at))));
}

/// Every step of enrolment until the CA has published, and from then on those that are left. A move's come first.
pub(super) fn next_steps(ca: &CaStatus, service: &Service, page: &mut Page) {
    if ca.steps.is_empty() {
        return;
    }
    if let Some(under_way) =
        service.ca_move(&ca.name, MoveAction::Show, &Job::default()).ok().and_then(|it| it.under_way)
    {
        page.gap();
        recovery::steps_of_move(&under_way, &ca.name, service, page);
    }
    let schedule = ["holdmark schedule on".to_owned()];
    let steps = ca.steps.iter().map(|step| (step.done, step.title.as_str(), step.commands.as_slice()));
    let steps = steps.chain([(service.has_schedule(), "Keep it valid while Holdmark is closed", schedule.as_slice())]);
    let is_enrolled = ca.steps.iter().all(|step| step.done || step.kind == StepKind::Backup);
    let mut shown = steps.filter(|(done, ..)| !(is_enrolled && *done)).peekable();
    if shown.peek().is_some() {
        page.gap();
    }
    for (done, title, commands) in shown {
        page.line(format_args!("  [{}] {title}", if done { 'x' } else { ' ' }));
        commands.iter().filter(|_| !done).for_each(|command| page.line(format_args!("        {command}")));
    }
}

pub(super) fn report(report: &CaReport, service: &Service, page: &mut Page) {
    status(&report.ca, page);
    next_steps(&report.ca, service, page);
    page.findings(&[], &report.warnings);
}

pub(super) fn files(list: &FileList, page: &mut Page) {
    let rows = list.files.iter().map(|file| [file.what.clone(), dates::show(file.expires_at), file.uri.clone()]);
    page.table(["Object", "Expires", "Address"], rows);
}
