//! The commands of a CA: signing, enrolment, publication and recovery.

mod authority;
mod checklist;
mod sign;
mod status;

use std::io::{self, IsTerminal, Write};

use holdmark_service::{Fault, Problem, Result};

use crate::context::{Context, Exit};
use crate::page::Page;

const DECLINED: Fault = Fault::refused("cancelled", "Run it again when you are ready.");

/// Flattened into the top level.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Sign files, or a challenge, with AS numbers and addresses that a CA holds
    Sign(sign::Sign),
    /// Make a practice CA under a trust anchor of its own, to try everything without a registry
    Practice(sign::Practice),
    /// List and revoke the checklists signed here
    #[command(subcommand)]
    Checklist(checklist::Command),
    /// Make, enrol, run and recover CAs
    #[command(subcommand)]
    Ca(authority::Command),
}

pub(crate) fn run(command: Command, context: &Context) -> Result<Exit> {
    match command {
        Command::Sign(arguments) => sign::sign(arguments, context),
        Command::Practice(arguments) => sign::practice(arguments, context),
        Command::Checklist(command) => checklist::run(command, context),
        Command::Ca(command) => authority::run(command, context),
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
    fn should_ask(&self, context: &Context) -> bool {
        !self.dry_run && !self.yes && !context.json && io::stdin().is_terminal() && io::stderr().is_terminal()
    }
}

fn confirm(context: &Context, effect: impl FnOnce(&mut Page)) -> Result<()> {
    context.aside(effect);
    let mut answer = String::new();
    let asked = write!(io::stderr(), "\nGo ahead? [y/N] ").and_then(|()| io::stdin().read_line(&mut answer));
    DECLINED.unless(asked.is_ok() && matches!(answer.trim(), "y" | "Y" | "yes"), "Nothing was changed.")
}

fn exit_for(problems: &[Problem]) -> Exit {
    problems.first().map_or(Exit::Done, Exit::from)
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
