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
    /// Empty the cache; keys, CAs, anchors and the memory of revocations stay
    Clear {
        /// Also forget every revocation that has been read, so that an older copy can pass again
        #[arg(long)]
        forget: bool,
    },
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
        CacheCommand::Clear { forget: false } => context.service.cache_clear(),
        CacheCommand::Clear { forget: true } => context.service.cache_forget(),
    };
    let describe = |status: &CacheStatus, page: &mut Page| {
        describe_cache(status, page);
        match command {
            CacheCommand::Status => {}
            CacheCommand::Clear { forget: false } => page.line("The memory of revocations has been left as it is."),
            CacheCommand::Clear { forget: true } => page.line("Revocations that had been read are forgotten."),
        }
    };
    context.show(&status?, describe).map(|()| Exit::Done)
}

fn describe_cache(status: &CacheStatus, page: &mut Page) {
    // The start of a snapshot takes room, but has no objects yet.
    if status.repositories.is_empty() && status.bytes <= 1 << 20 {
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
