//! `holdmark server`.

use holdmark_service::Result;

use crate::context::{Context, Exit};

/// Flattened into the top level.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {}

pub(crate) fn run(command: Command, _: &Context) -> Result<Exit> {
    match command {}
}
