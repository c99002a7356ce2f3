//! The `ca` commands.

use holdmark_service::Result;
use holdmark_service::ca::{CaRequest, CreateRequest, MoveAction};

use super::{Care, backup, check, enrol, import, log, recovery, status, sync};
use crate::context::{Context, Exit};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the CAs
    List,
    /// Make a CA to enrol with a registry
    Create(Settings),
    /// Import the key of a CA that another program runs, for signing only
    Import(import::Arguments),
    /// Print the XML that asks a repository to publish for this CA
    PublisherRequest { name: String },
    /// Accept a repository's response. Another repository than the present one starts a move
    SetRepository(enrol::Response),
    /// Show how far a move to another repository has got, or call it off
    Move {
        name: String,
        /// Stay in the old repository, under the present key
        #[arg(long)]
        call_off: bool,
        /// Stop asking an old repository that is gone to withdraw the CA's files
        #[arg(long, conflicts_with = "call_off")]
        drop_old: bool,
    },
    /// Print the XML that asks a registry to be this CA's parent
    ChildRequest { name: String },
    /// Accept a parent's response
    AddParent(enrol::Response),
    /// Leave a parent: withdraw what it certified, and have it revoke the keys; --force does not wait for that
    RemoveParent {
        name: String,
        parent: String,
        #[command(flatten)]
        care: Care,
    },
    /// Show the next deadline, and exit with 1 if anything needs attention
    Status { name: Option<String> },
    /// Do all that is due: certificates, renewals, routes, revocations and key rolls
    Sync(sync::Arguments),
    /// Validate the CA's path on fresh data, as a recipient would, and say whether all that it decided is published
    Check(check::Arguments),
    /// List the files that a CA publishes
    Files { name: String },
    /// Show what a CA has done
    Log(log::Arguments),
    /// Change how long a CA's manifests last
    Configure(Settings),
    /// Replace a CA's key, which ends the checklists that it signed
    Roll {
        name: String,
        /// Replace every key at once, without the 24 hours of staging, if one may be stolen
        #[arg(long)]
        now: bool,
        #[command(flatten)]
        care: Care,
    },
    /// Withdraw everything and have the parent revoke the key; delete a practice or imported CA
    Retire {
        name: String,
        #[command(flatten)]
        care: Care,
    },
    /// Write a CA, with its keys, to one encrypted file
    Backup(backup::Backup),
    /// Bring a CA back from a backup, and catch up with what it has published since
    Restore(backup::Restore),
    /// Remove a CA from this computer, which tells no server and ends nothing; --force even if it has no backup
    Forget {
        name: String,
        #[command(flatten)]
        care: Care,
    },
}

#[derive(Debug, clap::Args)]
pub(crate) struct Settings {
    name: String,
    /// How long a manifest lasts, and so how long the CA may be offline [default: 7]
    #[arg(long, value_name = "DAYS")]
    manifest_days: Option<u16>,
}

pub(super) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    let settings = |Settings { name, manifest_days }| CreateRequest { name, manifest_days };
    let report = |report: &_, page: &mut _| status::report(report, service, page);
    match command {
        Command::List => context.show(&service.ca_entries(None, job)?, status::list)?,
        Command::Create(given) => context.show(&service.ca_create(&settings(given), job)?, report)?,
        Command::Configure(given) => context.show(&service.ca_configure(&settings(given), job)?, report)?,
        Command::Import(arguments) => import::run(arguments, context)?,
        Command::PublisherRequest { name } => {
            enrol::request(&service.ca_publisher_request(&CaRequest { name }, job)?, context)?
        }
        Command::ChildRequest { name } => {
            enrol::request(&service.ca_child_request(&CaRequest { name }, job)?, context)?
        }
        Command::SetRepository(response) => {
            response.accept(context, |request| service.ca_set_repository(request, job))?
        }
        Command::AddParent(response) => response.accept(context, |request| service.ca_add_parent(request, job))?,
        Command::Status { name } => {
            let list = service.ca_entries(name.as_deref(), job)?;
            context.show(&list, |list, page| status::statuses(list, service, page))?;
            return Ok(if list.needs_attention { Exit::Refused } else { Exit::Done });
        }
        Command::Sync(arguments) => return sync::run(arguments, context),
        Command::Check(arguments) => return check::run(arguments, context),
        Command::Files { name } => context.show(&service.ca_files(&CaRequest { name }, job)?, status::files)?,
        Command::Log(arguments) => log::run(arguments, context)?,
        Command::Roll { name, now, care } => return recovery::roll(&name, now, &care, context),
        Command::RemoveParent { name, parent, care } => return recovery::remove_parent(name, parent, &care, context),
        Command::Retire { name, care } => return recovery::retire(&name, &care, context),
        Command::Move { name, call_off, drop_old } => {
            let other = if drop_old { MoveAction::DropOld } else { MoveAction::Show };
            return recovery::moving(&name, if call_off { MoveAction::CallOff } else { other }, context);
        }
        Command::Backup(arguments) => backup::backup(arguments, context)?,
        Command::Restore(arguments) => backup::restore(arguments, context)?,
        Command::Forget { name, care } => recovery::forget(&name, &care, context)?,
    }
    Ok(Exit::Done)
}
