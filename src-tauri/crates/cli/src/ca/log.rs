//! `ca log`.

use std::path::PathBuf;

use holdmark_service::Result;
use holdmark_service::ca::{CaRequest, HistoryKind, MessagesRequest};

use crate::context::Context;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    name: String,
    /// Also show each signed exchange, with its number
    #[arg(long)]
    all: bool,
    /// Write the signed messages of this exchange into DIR, for `holdmark inspect` or the registry
    #[arg(long, value_name = "NUMBER")]
    save: Option<i64>,
    /// Where --save writes
    #[arg(long, value_name = "DIR", default_value = ".", requires = "save")]
    into: PathBuf,
}

pub(super) fn run(Arguments { name, all, save, into }: Arguments, context: &Context) -> Result<()> {
    let Context { service, job, force, .. } = context;
    if let Some(id) = save {
        let saved = service.ca_messages(&MessagesRequest { name, id, folder: into, force: *force }, job)?;
        return context
            .show(&saved, |saved, page| saved.files.iter().for_each(|path| page.line(format!("Wrote {path}."))));
    }
    context.show(&service.ca_log(&CaRequest { name }, job)?, |history, page| {
        for entry in history
            .entries
            .iter()
            .filter(|entry| all || matches!(entry.kind, HistoryKind::Event | HistoryKind::Problem))
        {
            let number = if entry.has_messages { format!(" [{}]", entry.id) } else { String::new() };
            page.line(format_args!("{}  {}{number}", entry.at.strftime("%Y-%m-%d %H:%M:%SZ"), entry.message));
        }
    })
}
