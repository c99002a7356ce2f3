//! `holdmark anchor` and `holdmark cache`.

use std::path::PathBuf;

use holdmark_service::{AddAnchorRequest, AnchorList, AnchorRow, CacheStatus, Result, dates};
use indicatif::{HumanBytes, HumanCount};

use crate::context::{Context, Exit};
use crate::page::Page;

const MAX_ROWS: usize = 40;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum AnchorCommand {
    /// Show the trust anchors
    List,
    /// Trust the anchor in a TAL file, or a removed built-in one by its name
    Add {
        file: PathBuf,
        /// By default, the file's name
        #[arg(long)]
        name: Option<String>,
    },
    /// Stop trusting an anchor
    Remove { name: String },
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum CacheCommand {
    /// Show what is cached, and how old it is
    Status,
    /// Empty the cache; keys, CAs and anchors stay
    Clear,
}

pub(crate) fn anchor(command: AnchorCommand, context: &Context) -> Result<Exit> {
    let list = match command {
        AnchorCommand::List => context.service.anchor_list(),
        AnchorCommand::Add { file, name } => context.service.anchor_add(&AddAnchorRequest { file, name }),
        AnchorCommand::Remove { name } => context.service.anchor_remove(&name),
    };
    context.show(&list?, describe_anchors).map(|()| Exit::Done)
}

fn describe_anchors(list: &AnchorList, page: &mut Page) {
    let kind = |anchor: &AnchorRow| match anchor {
        AnchorRow { test_bed: true, .. } => "test bed",
        AnchorRow { built_in: true, .. } => "built in",
        _ => "added",
    };
    let row = |anchor: &AnchorRow| {
        [anchor.name.clone(), kind(anchor).into(), anchor.uris.first().cloned().unwrap_or_default()]
    };
    page.table(["Name", "Kind", "Address"], list.anchors.iter().map(row));
    if !list.removed.is_empty() {
        page.gap();
        page.line(format_args!("Removed: {}. `holdmark anchor add NAME` brings one back.", list.removed.join(", ")));
    }
}

pub(crate) fn cache(command: &CacheCommand, context: &Context) -> Result<Exit> {
    let status = match command {
        CacheCommand::Status => context.service.cache_status(),
        CacheCommand::Clear => context.service.cache_clear(),
    };
    context.show(&status?, describe_cache).map(|()| Exit::Done)
}

fn describe_cache(status: &CacheStatus, page: &mut Page) {
    if status.repositories.is_empty() {
        return page.line(format_args!("The cache in {} is empty.", status.folder));
    }
    page.line(format_args!(
        "{} objects, {}, in {}",
        HumanCount(status.objects.cast_unsigned()),
        HumanBytes(status.bytes),
        status.folder
    ));
    page.gap();
    let rows = status
        .repositories
        .iter()
        .take(MAX_ROWS)
        .map(|one| [one.objects.to_string(), dates::show(one.fetched_at), one.address.clone()]);
    page.table(["Objects", "Fetched", "Repository"], rows);
    if status.repositories.len() > MAX_ROWS {
        page.line(format_args!("and {} more; --json lists all", status.repositories.len() - MAX_ROWS));
    }
}
