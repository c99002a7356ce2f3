//! `holdmark review`.

mod describe;
mod list;

use std::path::PathBuf;

use holdmark_service::review::{
    CheckRequest, DecideRequest, DecisionVerdict, EvidenceRequest, ExportRequest, ImportRequest, NoteRequest,
    OpenRequest, Review, ReviewState, Submission,
};
use holdmark_service::verify::CheckState;
use holdmark_service::watch::Alert;
use holdmark_service::{Fault, Result, Service};

use crate::context::{Context, Exit};
use crate::lookup::Registration;
use crate::verify::{self, Given, Search};

const UNCONFIRMED: Fault = Fault::local("review.unconfirmed", "Add --yes. To keep its record, close it instead.");

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Your name, for the history of decisions, notes, imports and deletions [default: your login name]
    #[arg(long, global = true, value_name = "NAME", help_heading = "Global options")]
    by: Option<String>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Verdict {
    Accept,
    Reject,
}

#[derive(Debug, clap::Args)]
struct Opening {
    /// Your own name for it, such as a ticket's number
    name: String,
    /// The AS numbers and addresses that an answer must cover
    #[arg(long, value_name = "RESOURCES", required = true)]
    require: Vec<String>,
    /// The AS that is to announce them: a signed letter must name it, and ROAs allow it
    #[arg(long, value_name = "ASN")]
    origin: Option<String>,
    /// Your own name, which the message gives and a signed letter must have
    #[arg(long, value_name = "TEXT")]
    party: Option<String>,
    /// For a letter that you did not ask for, and want watched
    #[arg(long)]
    no_challenge: bool,
}

#[derive(Debug, clap::Args)]
struct Checking {
    /// [default: every open review]
    name: Option<String>,
    /// Exit with the worst outcome of the reviews checked: 0 for yes, 1 for no, 3 for unknown or none
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    registration: Registration,
    #[command(flatten)]
    search: Search,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Open a review, and print a message with a fresh challenge to send to the holder
    Open(Opening),
    /// Verify an answer to a review, and keep it
    Answer {
        /// The review's
        name: String,
        #[command(flatten)]
        given: Given,
    },
    /// The same, for whichever review's challenge it signs
    Receive(Given),
    /// List the reviews, or save them all for an auditor
    List(list::Arguments),
    /// Show a review, its proofs, its message and its history
    Show {
        name: String,
        /// Exit with its outcome: 0 for yes, 1 for no, 3 for unknown
        #[arg(long)]
        strict: bool,
    },
    /// Verify the accepted answers again and look up the ROAs, in the repositories as they are now
    Check(Checking),
    /// Record your decision. The review is still watched afterwards
    Decide {
        name: String,
        verdict: Verdict,
        /// Why
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
    },
    /// Add a note to a review's history
    Note {
        name: String,
        text: String,
        /// Keep a copy of this file with it, such as an unsigned letter; may be repeated
        #[arg(long, value_name = "FILE", num_args = 1..)]
        attach: Vec<PathBuf>,
    },
    /// Ask again with a new challenge, and print the message
    Ask { name: String },
    /// Put the message in your own words, which must keep the challenge; no text brings the usual ones back
    Reword { name: String, text: Option<String> },
    /// Stop relying on one accepted answer, by the number that `show` gives it
    SetAside { name: String, answer: i64 },
    /// Stop checking a review, and keep its record
    Close { name: String },
    /// Go on with a closed review
    Reopen { name: String },
    /// Save a review's history and evidence for an auditor or a colleague
    Export {
        name: String,
        #[arg(value_name = "OUT.zip")]
        out: PathBuf,
        /// Only the evidence or the attachments of this line of the history
        #[arg(long, value_name = "N")]
        line: Option<i64>,
    },
    /// Make a review of an export, and verify its answers again
    Import {
        #[arg(value_name = "ZIP")]
        file: PathBuf,
        /// In place of the name that it has
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        search: Search,
    },
    /// Remove a review for good, with its history and evidence. One line stays
    Delete {
        name: String,
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
}

pub(crate) fn run(Arguments { command, by }: Arguments, context: &Context) -> Result<Exit> {
    let (service, job) = (&context.service.clone().with_user(by), &context.job);
    match command {
        Command::Open(Opening { name, require, origin, party, no_challenge }) => {
            let mut request = OpenRequest::default();
            (request.name, request.require, request.origin) = (name, require.join("\n"), origin);
            (request.party, request.no_challenge) = (party, no_challenge);
            message(&service.review_open(&request)?, context)?;
        }
        Command::Ask { name } => message(&service.review_ask_again(&name)?, context)?,
        Command::Reword { name, text } => message(&service.review_reword(&name, &text.unwrap_or_default())?, context)?,
        Command::Answer { name, given } => return answer(Some(name), given, context),
        Command::Receive(given) => return answer(None, given, context),
        Command::List(arguments) => return list::run(arguments, context),
        Command::Show { name, strict } => {
            let review = service.review_show(&name)?;
            context.show(&review, describe::review)?;
            return Ok(if strict { review.row.outcome.into() } else { Exit::Done });
        }
        Command::Check(arguments) => return check(arguments, context),
        Command::Decide { name, verdict, note } => {
            let verdict =
                if matches!(verdict, Verdict::Accept) { DecisionVerdict::Accepted } else { DecisionVerdict::Rejected };
            let review = service.review_decide(&DecideRequest::new(name, verdict, note.unwrap_or_default()))?;
            context.show(&review, describe::last_line)?;
        }
        Command::Note { name, text, attach } => {
            let mut request = NoteRequest::default();
            (request.name, request.text, request.files) = (name, text, holdmark_system::arguments::files(attach)?);
            context.show(&service.review_note(&request, job)?, describe::last_line)?;
        }
        Command::SetAside { name, answer } => {
            context.show(&service.review_set_aside(&name, answer)?, describe::last_line)?
        }
        Command::Close { name } => context.show(&service.review_close(&name)?, describe::closed)?,
        Command::Reopen { name } => context.show(&service.review_reopen(&name)?, describe::review)?,
        Command::Export { name, out, line } => return export(name, out, line, context),
        Command::Import { file, name, search } => {
            let mut request = ImportRequest::default();
            (request.file, request.name, request.seeking) = (file, name, search.into());
            let report = service.review_import(&request, job)?;
            context.show(&report, describe::import)?;
            return Ok(if report.lost.is_empty() { exit_for([report.review.row.state]) } else { Exit::Refused });
        }
        Command::Delete { name, yes } => delete(&name, yes, service, context)?,
    }
    Ok(Exit::Done)
}

fn message(review: &Review, context: &Context) -> Result<()> {
    if !context.json {
        context.aside(|page| describe::asking(review, page));
    }
    context.show(review, |review, page| page.lines(&review.message))
}

fn answer(name: Option<String>, given: Given, context: &Context) -> Result<Exit> {
    let (is_strict, (given, seeking)) = (given.strict, given.into_parts()?);
    let report = context.service.review_submit(&Submission::new(name, given, seeking), &context.job)?;
    context.show(&report, describe::answer)?;
    Ok(verify::exit_for(&report.answer, is_strict))
}

fn exit_for(states: impl IntoIterator<Item = ReviewState>) -> Exit {
    let outcome = |state| match state {
        ReviewState::Invalid => CheckState::No,
        ReviewState::Undetermined => CheckState::Unknown,
        _ => CheckState::Yes,
    };
    states.into_iter().map(outcome).max().map_or(Exit::Done, Exit::from)
}

fn check(Checking { name, strict, registration, search }: Checking, context: &Context) -> Result<Exit> {
    let (Search { practice, quick, source }, mut request) = (search, CheckRequest::default());
    (request.name, request.source, request.practice, request.quick) = (name, source.into(), practice, quick);
    request.asking = registration.into();
    let report = context.service.review_check(&request, &context.job)?;
    context.show(&report, describe::check)?;
    // What is not told now stays owed, and the report has said it anyway.
    context.service.tell_of_reviews(&Alert::show_through_app).ok();
    let exit = match strict {
        true => report.reviews.iter().map(|review| review.row.outcome).max().unwrap_or(CheckState::Unknown).into(),
        false => exit_for(report.reviews.iter().filter(|review| review.answered).map(|review| review.row.state)),
    };
    Ok(match exit {
        Exit::Refused => exit,
        _ if !report.failures.is_empty() => Exit::Usage,
        _ if !report.unanswered.is_empty() => Exit::Undetermined,
        _ => exit,
    })
}

fn export(name: String, out: PathBuf, line: Option<i64>, context: &Context) -> Result<Exit> {
    if let Some(event) = line {
        let mut request = EvidenceRequest::default();
        (request.name, request.event, request.out, request.force) = (name, event, out, context.force);
        context.service.review_evidence(&request)?;
        let out = request.out.display().to_string();
        return context
            .show(&serde_json::json!({ "out": out }), |_, page| page.line(format_args!("Wrote {out}.")))
            .map(|()| Exit::Done);
    }
    let mut request = ExportRequest::default();
    (request.name, request.out, request.force) = (name, out, context.force);
    let report = context.service.review_export(&request, &context.job)?;
    context.show(&report, describe::export)?;
    Ok(if report.problems.is_empty() { Exit::Done } else { Exit::Refused })
}

fn delete(name: &str, is_confirmed: bool, service: &Service, context: &Context) -> Result<()> {
    if !is_confirmed {
        let review = service.review_show(name)?;
        UNCONFIRMED.unless(context.can_ask(), "Deleting a review cannot be undone, and must be confirmed.")?;
        context.confirm(|page| describe::deletion(&review, page))?;
    }
    context.show(&service.review_delete(name)?, |row, page| page.line(format_args!("Deleted {}.", row.name)))
}
