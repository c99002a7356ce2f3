//! `ca backup` and `ca restore`.

use std::path::PathBuf;

use holdmark_service::ca::{BackupRequest, Restoration, RestoreAnswer};
use holdmark_service::{Result, Service, dates};

use super::{Care, count, status, sync};
use crate::context::Context;
use crate::page::{Page, Tone};

#[derive(Debug, clap::Args)]
struct BackupFile {
    file: PathBuf,
    /// The backup's passphrase, if it is not the one in HOLDMARK_PASSPHRASE_FILE
    #[arg(long, value_name = "FILE")]
    backup_passphrase_file: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Backup {
    name: String,
    #[command(flatten)]
    given: BackupFile,
    /// The CA is moving to another computer: stop publishing from this one
    #[arg(long)]
    hand_over: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Restore {
    #[command(flatten)]
    given: BackupFile,
    /// Take the place of a CA of that name, also a damaged one or one whose keys no longer open. It is set aside
    #[arg(long)]
    replace: bool,
    /// The keys' passphrase is forgotten: ask for a new one instead
    #[arg(long, requires = "replace")]
    forgotten: bool,
    /// Publish at once, so that a copy on any other computer stops
    #[arg(long)]
    stop_other: bool,
    #[command(flatten)]
    care: Care,
}

pub(super) fn backup(Backup { name, given, hand_over }: Backup, context: &Context) -> Result<()> {
    let request =
        BackupRequest { name, file: given.file, passphrase_file: given.backup_passphrase_file, force: context.force };
    let make = if hand_over { Service::ca_hand_over } else { Service::ca_backup };
    context.show(&make(&context.service, &request, &context.job)?, |report, page| {
        let name = &report.ca.name;
        page.headline(Tone::Good, format_args!("Backed up {name} to {}", request.file.display()));
        if hand_over {
            page.line("This copy has stopped publishing. Run `holdmark ca restore FILE` on the other computer soon,");
            page.line(format_args!(
                "then `holdmark ca sync {name}` here to see that, and `holdmark ca forget {name}`."
            ));
        } else {
            page.line(
                "Keep it, and its passphrase, away from this computer. `holdmark status` says when it is out of date.",
            );
        }
        page.findings(&[], &report.warnings);
    })
}

pub(super) fn restore(
    Restore { given, replace, forgotten, stop_other, care }: Restore,
    context: &Context,
) -> Result<()> {
    let mut request = Restoration::default();
    (request.file, request.passphrase_file) = (given.file, given.backup_passphrase_file);
    (request.options.replace, request.options.forgotten, request.options.stop_other) = (replace, forgotten, stop_other);
    let restore = |dry_run| {
        let mut request = request.clone();
        request.dry_run = dry_run;
        context.service.ca_bring_back(&request, &context.job)
    };
    if care.dry_run {
        return context.show(&restore(true)?, |answer, page| {
            page.headline(Tone::Good, "The backup opens. Nothing was restored");
            plan(answer, page);
            page.findings(&[], answer.plan.check(request.options).err().as_slice());
        });
    }
    if care.asks(context) {
        let preview = restore(true)?;
        preview.plan.check(request.options)?;
        context.confirm(|page| plan(&preview, page))?;
    }
    context.show(&restore(false)?, |answer, page| describe(answer, &context.service, page))
}

fn plan(RestoreAnswer { restored, plan, .. }: &RestoreAnswer, page: &mut Page) {
    page.field("CA", &restored.report.ca.name);
    page.field("Made", dates::show(plan.made_at));
    plan.repository.iter().for_each(|base| page.field("Repository", base));
    page.field("Holds", format_args!("{}, {}", count(plan.routes, "route"), count(plan.checklists, "checklist")));
    page.gap();
    plan.effects.iter().for_each(|effect| page.line(effect));
    plan.pending.iter().for_each(|change| page.status(Tone::Warning, "pending", change));
    plan.loses.iter().for_each(|lost| page.status(Tone::Warning, "loses", lost));
}

fn describe(RestoreAnswer { restored, plan, set_aside, .. }: &RestoreAnswer, service: &Service, page: &mut Page) {
    let (ca, made) = (&restored.report.ca, dates::show(plan.made_at));
    match ca.needs_attention {
        true => page.headline(Tone::Warning, format_args!("Restored from a backup of {made}, but it needs attention")),
        false => page.headline(Tone::Good, format_args!("Restored from a backup of {made}")),
    }
    set_aside.iter().for_each(|folder| page.field("Set aside", folder));
    sync::changes(&restored.changes, false, page);
    page.gap();
    status::report(&restored.report, service, page);
}
