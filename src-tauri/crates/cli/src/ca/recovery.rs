//! `ca roll`, `move`, `remove-parent`, `retire` and `forget`.

use holdmark_service::ca::{
    ChecklistInfo, Ending, EndingReport, ForgetRequest, Forgetting, Move, MoveAction, RemoveParentRequest,
    RetireRequest, RollRequest,
};
use holdmark_service::{Result, Service};

use super::{Care, checklist, count, exit_for, rest, status};
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

const ROUTES_SHOWN: usize = 50;

pub(super) fn roll(name: &str, now: bool, care: &Care, context: &Context) -> Result<Exit> {
    let roll = |dry_run| context.service.ca_roll(&RollRequest { name: name.into(), now, dry_run }, &context.job);
    Ok(exit_for(
        &care.run(context, roll, |report, page| describe(report, &context.service, page))?.publication.problems,
    ))
}

pub(super) fn retire(name: &str, care: &Care, context: &Context) -> Result<Exit> {
    let retire = |dry_run| context.service.ca_retire(&RetireRequest { name: name.into(), dry_run }, &context.job);
    Ok(exit_for(
        &care.run(context, retire, |report, page| describe(report, &context.service, page))?.publication.problems,
    ))
}

pub(super) fn remove_parent(name: String, parent: String, care: &Care, context: &Context) -> Result<Exit> {
    let request = RemoveParentRequest { name, parent, force: context.force, dry_run: false };
    let remove =
        |dry_run| context.service.ca_remove_parent(&RemoveParentRequest { dry_run, ..request.clone() }, &context.job);
    Ok(exit_for(
        &care.run(context, remove, |report, page| describe(report, &context.service, page))?.publication.problems,
    ))
}

pub(super) fn forget(name: &str, care: &Care, context: &Context) -> Result<()> {
    let forget = |dry_run| {
        let mut request = ForgetRequest::default();
        (request.name, request.force, request.dry_run) = (name.into(), context.force, dry_run);
        context.service.ca_forget(&request, &context.job)
    };
    let describe = |report: &Forgetting, page: &mut Page| {
        page.line(&report.effect);
        report.risk.iter().for_each(|risk| page.status(Tone::Warning, "at risk", risk));
        report.unpublished_routes.iter().for_each(|change| page.status(Tone::Warning, "loses", change));
        checklists(
            "Revoke these again where the CA runs, since this copy never published that:",
            &report.unpublished_revocations,
            &context.service,
            page,
        );
    };
    care.run(context, forget, describe).map(drop)
}

pub(super) fn moving(name: &str, action: MoveAction, context: &Context) -> Result<Exit> {
    let report = context.service.ca_move(name, action, &context.job)?;
    context.show(&report, |report, page| {
        match (action, &report.under_way) {
            (MoveAction::CallOff, _) => page.line("The move is called off. The CA keeps its key and its checklists."),
            (_, Some(under_way)) => steps_of_move(under_way, name, &context.service, page),
            (MoveAction::DropOld, None) => page.line("The old repository is dropped, and the move is over."),
            (_, None) => page.line("No move is under way. `holdmark ca set-repository` starts one."),
        }
        page.findings(&report.publication.problems, &report.publication.warnings);
    })?;
    Ok(exit_for(&report.publication.problems))
}

pub(super) fn steps_of_move(under_way: &Move, name: &str, service: &Service, page: &mut Page) {
    let Move { from, to, .. } = under_way;
    page.line(if under_way.is_called_off {
        format!("Staying at {to}, and leaving {from}")
    } else {
        format!("Moving from {from} to {to}")
    });
    for step in &under_way.steps {
        page.line(format_args!("  [{}] {}", if step.done { 'x' } else { ' ' }, step.title));
    }
    if under_way.can_call_off {
        page.line(format_args!("To stay where it is: holdmark ca move {name} --call-off"));
    }
    ended(&under_way.checklists, service, page);
}

fn describe(report: &EndingReport, service: &Service, page: &mut Page) {
    ending(&report.ending, service, page);
    if let Some(ca) = &report.ca {
        page.gap();
        status::status(ca, page);
    }
    page.findings(&report.publication.problems, &report.publication.warnings);
}

pub(super) fn ending(Ending { effect, checklists, routes }: &Ending, service: &Service, page: &mut Page) {
    page.line(effect);
    routes.iter().take(ROUTES_SHOWN).for_each(|route| page.status(Tone::Warning, "withdraw", route));
    rest(routes.len(), ROUTES_SHOWN, page);
    ended(checklists, service, page);
}

fn ended(all: &[ChecklistInfo], service: &Service, page: &mut Page) {
    checklists(&format!("This ends {}:", count(all.len(), "checklist")), all, service, page);
}

fn checklists(headline: &str, all: &[ChecklistInfo], service: &Service, page: &mut Page) {
    if !all.is_empty() {
        page.gap();
        page.headline(Tone::Warning, headline);
        checklist::table_of(all, service, page);
    }
}
