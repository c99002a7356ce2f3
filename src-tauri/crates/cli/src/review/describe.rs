//! Reviews as text.

use holdmark_service::dates;
use holdmark_service::review::{AnswerReport, CheckReport, ExportReport, Review, ReviewList, ReviewRow, ReviewState};

use crate::ca::count;
use crate::page::{Page, Tone};
use crate::verify;

/// Beyond this many, reviews that are still valid are only counted.
const MAX_QUIET_ROWS: usize = 50;

fn state(row: &ReviewRow) -> (Tone, &'static str) {
    let tone = match row.state {
        ReviewState::Valid if row.overdue => return (Tone::Warning, "check overdue"),
        ReviewState::Valid if row.practice => return (Tone::Practice, "practice only"),
        ReviewState::Valid => Tone::Good,
        ReviewState::Invalid => Tone::Bad,
        ReviewState::Undetermined => Tone::Warning,
        _ => Tone::Plain,
    };
    (tone, row.state.word())
}

fn headline(row: &ReviewRow, page: &mut Page) {
    let (tone, word) = state(row);
    page.headline(tone, format_args!("Review {}: {word}", row.name));
}

/// Beside the message, which alone goes to stdout.
pub(super) fn opened(review: &Review, page: &mut Page) {
    page.headline(Tone::Plain, format_args!("Opened the review {}.", review.row.name));
    page.line("Send the holder this message, and give what comes back to `holdmark review answer`.");
    page.gap();
}

pub(super) fn closed(review: &Review, page: &mut Page) {
    page.line(format_args!(
        "The review {} is closed. It is no longer checked, and its record is kept.",
        review.row.name
    ));
}

pub(super) fn deletion(review: &Review, page: &mut Page) {
    headline(&review.row, page);
    let evidence = review.history.iter().filter(|event| event.evidence.is_some()).count();
    page.line(format_args!("This removes it for good, with its history and {}.", count(evidence, "evidence zip")));
}

pub(super) fn review(review: &Review, page: &mut Page) {
    let row = &review.row;
    headline(row, page);
    if review.problems.first().is_none_or(|problem| problem.message != row.summary) {
        page.line(&row.summary);
    }
    page.gap();
    for (label, value) in [
        ("Must cover", Some(row.required.join(", "))),
        ("Origin", row.origin.clone()),
        ("Challenge", Some(review.challenge.clone())),
        ("Last checked", row.checked_at.map(dates::show)),
        ("Expires", row.expires.map(dates::show)),
    ] {
        value.into_iter().for_each(|value| page.field(label, value));
    }
    page.findings(&review.problems, &review.warnings);
    page.gap();
    let events = review.history.iter();
    page.table(
        ["When", "State after", "What happened"],
        events.map(|event| [dates::show(event.at), event.state.word().into(), event.message.clone()]),
    );
    if row.expires.is_none() && row.state != ReviewState::Closed {
        page.gap();
        page.headline(Tone::Plain, "The message to send");
        page.lines(&review.message);
    }
}

pub(super) fn answer(report: &AnswerReport, page: &mut Page) {
    verify::describe(&report.answer, page);
    page.gap();
    headline(&report.review.row, page);
    page.line(match report.accepted {
        true => "This answer is kept. The app, the schedule and `holdmark review check` verify it again.",
        false => "This answer was not accepted. It is in the review's history.",
    });
}

pub(super) fn list(list: &ReviewList, page: &mut Page) {
    let cells = |row: &ReviewRow| {
        let more = row.required.len().checked_sub(2).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
        let required = row.required.iter().take(2).cloned().collect::<Vec<_>>().join(", ") + &more.unwrap_or_default();
        let [checked, expires] = [row.checked_at, row.expires].map(|time| time.map(dates::show).unwrap_or_default());
        [row.name.clone(), state(row).1.into(), required, checked, expires]
    };
    match (list.total, list.matching) {
        (0, _) => page.line("There is no review. `holdmark review open NAME --require RESOURCES` opens one."),
        (_, 0) => page.line("No review matches."),
        _ => page.table(["Name", "State", "Must cover", "Last checked", "Expires"], list.reviews.iter().map(cells)),
    }
    page.findings(&list.problems, &[]);
}

pub(super) fn check(report: &CheckReport, page: &mut Page) {
    if report.reviews.is_empty() && report.warnings.is_empty() && report.problems.is_empty() {
        page.line("No open review has an accepted answer.");
    }
    let mut quiet = 0;
    for review in &report.reviews {
        let (row, is_same) = (&review.row, review.was == review.row.state);
        let is_quiet = is_same && row.state == ReviewState::Valid;
        quiet += usize::from(is_quiet);
        if !is_quiet || quiet <= MAX_QUIET_ROWS {
            let ((tone, word), was) = (state(row), review.was.word());
            page.status(tone, word, if is_same { row.name.clone() } else { format!("{} (was {was})", row.name) });
        }
    }
    if quiet > MAX_QUIET_ROWS {
        page.field("", format_args!("and {} more that are still valid; --json lists all", quiet - MAX_QUIET_ROWS));
    }
    page.findings(&report.problems, &report.warnings);
}

pub(super) fn export(report: &ExportReport, page: &mut Page) {
    let evidence = count(report.evidence, "verification");
    page.line(format_args!("Wrote {}, with the history and the evidence of {evidence}.", report.out));
    page.findings(&report.problems, &report.warnings);
}
