//! `holdmark bgp`.

mod report;

use std::path::PathBuf;

use holdmark_service::bgp::{BgpRequest, BgpStatus, DumpRequest, OriginState, WatchRequest};
use holdmark_service::{Result, SourceOptions, dates};
pub(crate) use report::describe_routes;

use crate::USAGE;
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};
use crate::verify::SourceArguments;

#[derive(Debug, clap::Args)]
#[command(
    subcommand_precedence_over_arg = true,
    after_help = "\
Without --dump, --offline or --mirror, this downloads RIPE RIS's dumps of the routing table if they have changed.

Exit codes: 1 if an announcement is invalid, else 3 if one is undetermined."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Take this CA's own ROAs; by default, those of the only CA
    #[arg(long, value_name = "NAME", conflicts_with = "resources")]
    ca: Option<String>,
    /// Take the validated RPKI's ROAs for these prefixes, and for what these AS numbers originate
    #[arg(long)]
    resources: Vec<String>,
    /// Read these RIS dumps, plain or gzipped, and download none
    #[arg(long, value_name = "FILE", num_args = 1..)]
    dump: Vec<PathBuf>,
    /// Leave out announcements that fewer of RIS's peers see [default: 5]
    #[arg(long, value_name = "N")]
    min_peers: Option<u16>,
    /// Write the suggested additions, for `roa import` or a registry's portal
    #[arg(long, value_name = "OUT.csv")]
    suggest: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show the dump at hand, and whether it is refreshed daily
    Status,
    /// Download the dump if it has changed; changes of ROAs are then compared with it
    Download {
        /// The HTTPS folder with riswhoisdump.IPv4.gz and .IPv6.gz, from now on; '' means RIPE RIS again
        #[arg(long, value_name = "URL")]
        from: Option<String>,
    },
    /// Keep these files as the dump at hand, in place of a download
    Load {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Have the app and the schedule refresh the dump daily, and tell when an announcement turns invalid
    Watch {
        /// Beside every CA's routes, watch these in the validated RPKI; '' means none
        #[arg(long)]
        resources: Vec<String>,
    },
    /// End the daily refresh
    Unwatch,
    /// Remove the dump and its address, and end the daily refresh
    Forget,
}

fn joined(resources: Vec<String>) -> Option<String> {
    (!resources.is_empty()).then(|| resources.join("\n"))
}

pub(crate) fn run(arguments: Arguments, context: &Context) -> Result<Exit> {
    let Arguments { command, ca, resources, dump, min_peers, suggest, source } = arguments;
    let source = SourceOptions::from(source);
    if let Some(command) = command {
        // clap's own check for this would refuse the global flags too.
        let compares = ca.is_some() || !resources.is_empty() || !dump.is_empty() || min_peers.is_some();
        let has_source = !source.tals.is_empty() || source.mirror.is_some() || source.offline || source.at.is_some();
        let is_alone = !compares && !has_source && suggest.is_none();
        USAGE.unless(is_alone, "The flags of a comparison cannot stand before a subcommand of `bgp`.")?;
        return context.show(&manage(command, context)?, describe_status).map(|()| Exit::Done);
    }
    let mut request = BgpRequest::default();
    (request.ca, request.resources, request.min_peers) = (ca, joined(resources), min_peers);
    (request.dumps, request.download, request.source) = (holdmark_system::arguments::files(dump)?, true, source);
    (request.suggest, request.force, request.check) = (suggest, context.force, true);
    let found = context.service.bgp(&request, &context.job)?;
    context.show(&found, report::describe)?;
    Ok(if found.count(OriginState::is_invalid) > 0 {
        Exit::Refused
    } else if found.count(|state| state == OriginState::Undetermined) > 0 {
        Exit::Undetermined
    } else {
        Exit::Done
    })
}

fn manage(command: Command, Context { service, job, .. }: &Context) -> Result<BgpStatus> {
    let (mut dump, mut watch) = (DumpRequest::default(), WatchRequest::default());
    match command {
        Command::Status => service.bgp_status(),
        Command::Forget => service.bgp_forget(job),
        Command::Download { from } => {
            dump.address = from;
            service.bgp_refresh(&dump, job)
        }
        Command::Load { files } => {
            dump.files = holdmark_system::arguments::files(files)?;
            service.bgp_refresh(&dump, job)
        }
        Command::Watch { resources } => {
            (watch.on, watch.resources) = (true, joined(resources));
            service.bgp_watch(&watch)
        }
        Command::Unwatch => service.bgp_watch(&watch),
    }
}

fn describe_status(status: &BgpStatus, page: &mut Page) {
    let has_dump = !status.sources.is_empty();
    page.headline(Tone::Plain, if has_dump { "A BGP dump is at hand" } else { "No BGP dump is at hand" });
    status.sources.iter().for_each(|source| page.field("From", source));
    status.made_at.into_iter().for_each(|time| page.field("Made", report::age(time)));
    status.checked_at.into_iter().for_each(|time| page.field("Refreshed", dates::show(time)));
    page.field("Downloads from", &status.address);
    if status.watching {
        page.field("Daily refresh", "on, while the app runs or the schedule is on (`holdmark schedule on`)");
        page.field("Watched", [&["every CA's own routes".to_owned()], &status.watched[..]].concat().join(", "));
    } else {
        page.field("Daily refresh", "off");
    }
    page.findings(&[], &status.warnings);
}
