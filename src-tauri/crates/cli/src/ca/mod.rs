//! The commands of a CA: signing, enrolment, publication and recovery.

mod authority;
mod backup;
mod check;
mod checklist;
mod enrol;
mod import;
mod letter;
mod log;
mod recovery;
mod routes;
mod sign;
mod status;
mod sync;

use holdmark_service::{Problem, Result};

use crate::context::{Context, Exit};
use crate::page::Page;

/// Flattened into the top level.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Sign files, or a challenge, with AS numbers and addresses that a CA holds
    Sign(sign::Sign),
    /// Write a letter of authority as a PDF, and sign it
    Letter(letter::Letter),
    /// Make a practice CA under a trust anchor of its own, to try everything without a registry
    Practice(sign::Practice),
    /// List, renew and revoke the checklists and letters from here
    #[command(subcommand)]
    Checklist(checklist::Command),
    /// Make, enrol, run and recover CAs
    #[command(subcommand)]
    Ca(authority::Command),
    /// Say which AS may announce which prefix
    Roa(routes::Arguments<routes::Roa>),
    /// Say which providers an AS has
    Aspa(routes::Arguments<routes::Aspa>),
    /// Keep the CAs valid, and reviews and routes watched, while the app is closed
    #[command(subcommand)]
    Schedule(sync::Schedule),
}

impl Command {
    /// Such a run must start even where a [`Context`] cannot be made, to record why.
    pub(crate) fn is_scheduled_sync(&self) -> bool {
        matches!(self, Self::Ca(authority::Command::Sync(sync)) if sync.scheduled)
    }
}

pub(crate) fn run(command: Command, context: &Context) -> Result<Exit> {
    match command {
        Command::Sign(arguments) => sign::sign(arguments, context),
        Command::Letter(arguments) => letter::run(arguments, context),
        Command::Practice(arguments) => sign::practice(arguments, context),
        Command::Checklist(command) => checklist::run(command, context),
        Command::Ca(command) => authority::run(command, context),
        Command::Roa(arguments) => routes::roa(arguments, context),
        Command::Aspa(arguments) => routes::aspa(arguments, context),
        Command::Schedule(command) => sync::schedule(&command, context),
    }
}

/// For what cannot be undone.
#[derive(Debug, clap::Args)]
pub(crate) struct Care {
    /// Show what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask first. Without a terminal nothing is asked anyway
    #[arg(long, short)]
    yes: bool,
}

impl Care {
    fn asks(&self, context: &Context) -> bool {
        !self.dry_run && !self.yes && context.can_ask()
    }

    /// At a terminal, first shows the effect and asks. `act` is told whether it is a dry run.
    fn run<T: serde::Serialize>(
        &self,
        context: &Context,
        act: impl Fn(bool) -> Result<T>,
        describe: impl Fn(&T, &mut Page),
    ) -> Result<T> {
        if self.asks(context) {
            let preview = act(true)?;
            context.confirm(|page| describe(&preview, page))?;
        }
        let report = act(self.dry_run)?;
        context.show(&report, |report, page| {
            describe(report, page);
            if self.dry_run {
                page.gap();
                page.line("This was a dry run: nothing was changed.");
            }
        })?;
        Ok(report)
    }
}

/// Ends a list that was cut short.
fn rest(all: usize, shown: usize, page: &mut Page) {
    if all > shown {
        page.field("", format_args!("and {} more", all - shown));
    }
}

fn exit_for(problems: &[Problem]) -> Exit {
    problems.first().map_or(Exit::Done, Exit::from)
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
