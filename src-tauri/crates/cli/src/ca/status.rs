//! `ca list`, `ca status` and `ca files`.

use holdmark_service::ca::{CaKind, CaList, CaReport, CaStatus, FileList, KeyInfo, KeyStage};
use holdmark_service::dates;

use super::count;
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

pub(super) fn list(list: &CaList, page: &mut Page) {
    if list.cas.is_empty() {
        return page.line(NONE);
    }
    let row = |ca: &CaStatus| {
        let state = if ca.needs_attention { "needs attention" } else { "ok" };
        [ca.name.clone(), kind(ca).into(), state.into(), ca.resources.summary()]
    };
    page.table(["Name", "Kind", "State", "Resources"], list.cas.iter().map(row));
}

pub(super) fn statuses(list: &CaList, page: &mut Page) {
    if list.cas.is_empty() {
        page.line(NONE);
    }
    for ca in &list.cas {
        page.gap();
        status(ca, page);
        page.findings(&ca.problems, &ca.warnings);
    }
}

pub(super) fn status(ca: &CaStatus, page: &mut Page) {
    let tone = match ca.kind {
        CaKind::Practice => Tone::Practice,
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
    if ca.steps.iter().rev().skip(1).any(|step| !step.done) {
        steps(ca, page);
    }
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

fn steps(ca: &CaStatus, page: &mut Page) {
    page.gap();
    for step in &ca.steps {
        page.line(format_args!("  [{}] {}", if step.done { 'x' } else { ' ' }, step.title));
        step.commands.iter().filter(|_| !step.done).for_each(|command| page.line(format_args!("        {command}")));
    }
}

pub(super) fn report(report: &CaReport, page: &mut Page) {
    status(&report.ca, page);
    page.findings(&[], &report.warnings);
}

pub(super) fn files(list: &FileList, page: &mut Page) {
    let rows = list.files.iter().map(|file| [file.what.clone(), dates::show(file.expires_at), file.uri.clone()]);
    page.table(["Object", "Expires", "Address"], rows);
}
