//! `holdmark review`.

mod describe;

use std::path::PathBuf;

use holdmark_service::review::{CheckRequest, ExportRequest, OpenRequest, ReviewQuery, ReviewState, Submission};
use holdmark_service::watch::Alert;
use holdmark_service::{Fault, Result};

use crate::context::{Context, Exit};
use crate::verify::{self, Given, Search};

const UNCONFIRMED: Fault = Fault::local("review.unconfirmed", "Add --yes. To keep its record, close it instead.");

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Open a review, and print a message with a fresh challenge to send to the holder
    Open {
        /// Your own name for it, such as a ticket's number
        name: String,
        /// The AS numbers and addresses that an answer must cover
        #[arg(long, value_name = "RESOURCES", required = true)]
        require: Vec<String>,
        /// Also show whether ROAs let this AS announce them
        #[arg(long, value_name = "ASN")]
        origin: Option<String>,
    },
    /// Verify an answer to a review, and keep it
    Answer {
        /// The review's
        name: String,
        #[command(flatten)]
        given: Given,
    },
    /// The same, for whichever review's challenge it signs
    Receive(Given),
    /// List the reviews, the last to have changed first
    List {
        /// Part of a name or a challenge, or resources that a review must share
        search: Option<String>,
        /// Only those whose accepted answer has stopped holding, cannot be checked, is overdue, or will soon expire
        #[arg(long)]
        attention: bool,
    },
    /// Show a review, its message and its history
    Show { name: String },
    /// Verify the accepted answers again, against the repositories as they are now
    Check {
        /// [default: every open review]
        name: Option<String>,
        #[command(flatten)]
        search: Search,
    },
    /// Stop checking a review, and keep its record
    Close { name: String },
    /// Go on with a closed review
    Reopen { name: String },
    /// Save a review's history and evidence for an auditor
    Export {
        name: String,
        #[arg(value_name = "OUT.zip")]
        out: PathBuf,
    },
    /// Remove a review for good, with its history and evidence
    Delete {
        name: String,
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
}

pub(crate) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    match command {
        Command::Open { name, require, origin } => {
            let mut request = OpenRequest::default();
            (request.name, request.require, request.origin) = (name, require.join("\n"), origin);
            let review = service.review_open(&request)?;
            if !context.json {
                context.aside(|page| describe::opened(&review, page));
            }
            context.show(&review, |review, page| page.lines(&review.message))?;
        }
        Command::Answer { name, given } => return answer(Some(name), given, context),
        Command::Receive(given) => return answer(None, given, context),
        Command::List { search, attention } => {
            let mut query = ReviewQuery::default();
            (query.search, query.attention) = (search.unwrap_or_default(), attention);
            let list = service.review_list(&query)?;
            context.show(&list, describe::list)?;
            return Ok(if list.problems.is_empty() { Exit::Done } else { Exit::Usage });
        }
        Command::Show { name } => context.show(&service.review_show(&name)?, describe::review)?,
        Command::Check { name, search } => return check(name, search, context),
        Command::Close { name } => context.show(&service.review_close(&name)?, describe::closed)?,
        Command::Reopen { name } => context.show(&service.review_reopen(&name)?, describe::review)?,
        Command::Export { name, out } => {
            let mut request = ExportRequest::default();
            (request.name, request.out, request.force) = (name, out, context.force);
            let report = service.review_export(&request, job)?;
            context.show(&report, describe::export)?;
            return Ok(if report.problems.is_empty() { Exit::Done } else { Exit::Refused });
        }
        Command::Delete { name, yes } => {
            if !yes {
                let review = service.review_show(&name)?;
                UNCONFIRMED.unless(context.can_ask(), "Deleting a review cannot be undone, and must be confirmed.")?;
                context.confirm(|page| describe::deletion(&review, page))?;
            }
            context
                .show(&service.review_delete(&name)?, |row, page| page.line(format_args!("Deleted {}.", row.name)))?;
        }
    }
    Ok(Exit::Done)
}

fn answer(name: Option<String>, given: Given, context: &Context) -> Result<Exit> {
    let (given, seeking) = given.into_parts()?;
    let report = context.service.review_submit(&Submission::new(name, given, seeking), &context.job)?;
    context.show(&report, describe::answer)?;
    Ok(verify::exit_for(&report.answer))
}

fn check(name: Option<String>, Search { practice, quick, source }: Search, context: &Context) -> Result<Exit> {
    let mut request = CheckRequest::default();
    (request.name, request.source, request.practice, request.quick) = (name, source.into(), practice, quick);
    let report = context.service.review_check(&request, &context.job)?;
    context.show(&report, describe::check)?;
    // What is not told now stays owed, and the report has said it anyway.
    context.service.tell_of_reviews(&Alert::show_through_app).ok();
    let has = |state| report.reviews.iter().any(|review| review.row.state == state);
    Ok(match (has(ReviewState::Invalid), has(ReviewState::Undetermined)) {
        (true, _) => Exit::Refused,
        _ if !report.failures.is_empty() => Exit::Usage,
        (false, true) => Exit::Undetermined,
        (false, false) => Exit::Done,
    })
}
