//! `holdmark review list`.

use std::path::PathBuf;

use holdmark_service::review::{ExportAllRequest, ReviewList, ReviewOrder, ReviewQuery, ReviewRow};
use holdmark_service::{Result, dates};

use super::describe;
use crate::context::{Context, Exit};
use crate::page::Page;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Order {
    Changed,
    Name,
    State,
    Decision,
    Expires,
    Opened,
}

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Part of a name or a challenge, or resources that a review must share
    search: Option<String>,
    /// Only those with an answer or a ROA that has stopped holding, cannot be checked, is overdue, or will soon expire
    #[arg(long)]
    attention: bool,
    /// Only those on which nothing has been decided
    #[arg(long)]
    undecided: bool,
    /// Only those that were opened, decided or deleted on this day or later
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// The same, on this day or earlier
    #[arg(long, value_name = "DATE")]
    until: Option<String>,
    /// What to sort by
    #[arg(long, value_name = "BY", default_value = "changed")]
    sort: Order,
    /// Also write the list as a table
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write that table and the export of each review in it, as one zip
    #[arg(long, value_name = "OUT.zip", conflicts_with = "csv")]
    export: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments, context: &Context) -> Result<Exit> {
    let Arguments { search, attention, undecided, since, until, sort, csv, export } = arguments;
    let (mut query, mut saving) = (ReviewQuery::default(), ExportAllRequest::default());
    (query.search, query.attention, query.undecided) = (search.unwrap_or_default(), attention, undecided);
    (query.since, query.until) = (since, until);
    query.sort = match sort {
        Order::Changed => ReviewOrder::Changed,
        Order::Name => ReviewOrder::Name,
        Order::State => ReviewOrder::State,
        Order::Decision => ReviewOrder::Decision,
        Order::Expires => ReviewOrder::Expires,
        Order::Opened => ReviewOrder::Opened,
    };
    (saving.query, saving.force) = (query, context.force);
    if let Some(out) = export {
        saving.out = out;
        let report = context.service.review_export_all(&saving, &context.job)?;
        context.show(&report, describe::export)?;
        return Ok(if report.problems.is_empty() { Exit::Done } else { Exit::Refused });
    }
    if let Some(out) = csv {
        saving.out = out;
        context.service.review_export_csv(&saving)?;
    }
    let list = context.service.review_list(&saving.query)?;
    context.show(&list, table)?;
    Ok(if list.problems.is_empty() { Exit::Done } else { Exit::Usage })
}

fn table(list: &ReviewList, page: &mut Page) {
    let cells = |row: &ReviewRow| {
        let more = row.required.len().checked_sub(2).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
        let required = row.required.iter().take(2).cloned().collect::<Vec<_>>().join(", ") + &more.unwrap_or_default();
        let [opened, checked, expires] =
            [Some(row.opened_at), row.checked_at, row.expires].map(|time| time.map(dates::show).unwrap_or_default());
        let state = [describe::state(row).1, if row.needs_attention { " (!)" } else { "" }].concat();
        let decision = row.decision.as_ref().map(|decision| decision.label());
        [row.name.clone(), state, decision.unwrap_or_default(), required, opened, checked, expires]
    };
    let header = ["Name", "State", "Decision", "Must cover", "Opened", "Last checked", "Expires"];
    match (list.total, list.matching) {
        (0, _) => page.line("There is no review. `holdmark review open NAME --require RESOURCES` opens one."),
        (_, 0) => page.line("No review matches."),
        _ => page.table(header, list.reviews.iter().map(cells)),
    }
    if list.reviews.iter().any(|row| row.needs_attention) {
        page.line("(!) needs attention: `holdmark review show NAME` says why.");
    }
    for gone in &list.deleted {
        page.line(format_args!("{} was deleted by {} on {}.", gone.name, gone.by, dates::show(gone.at)));
    }
    page.findings(&list.problems, &[]);
}
