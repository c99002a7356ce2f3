//! Reviews as text.

use holdmark_service::dates;
use holdmark_service::review::{
    AnswerReport, CheckReport, ExportReport, ImportReport, Review, ReviewEvent, ReviewRow, ReviewState,
};
use holdmark_service::verify::CheckState;

use crate::ca::count;
use crate::page::{Page, Tone};
use crate::verify;

/// Beyond this many, reviews that are still valid are only counted.
const MAX_QUIET_ROWS: usize = 50;

pub(super) fn state(row: &ReviewRow) -> (Tone, &'static str) {
    let tone = match row.state {
        ReviewState::Valid if row.outcome == CheckState::No => return (Tone::Bad, "valid, but no"),
        ReviewState::Valid if row.overdue => return (Tone::Warning, "check overdue"),
        ReviewState::Valid if row.practice => return (Tone::Practice, "practice only"),
        ReviewState::Valid if row.outcome != CheckState::Yes => return (Tone::Warning, "valid, unknown"),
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
pub(super) fn asking(review: &Review, page: &mut Page) {
    headline(&review.row, page);
    page.line("Send the holder this message, and give what comes back to `holdmark review answer`.");
    page.gap();
}

/// What an action has added to the history, and how the review then stands.
pub(super) fn last_line(review: &Review, page: &mut Page) {
    headline(&review.row, page);
    review.history.last().into_iter().for_each(|event| page.lines(&event.message));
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
    if row.state == ReviewState::Valid && row.outcome != CheckState::Yes && !row.practice {
        page.line(&row.reason);
    } else if review.problems.first().is_none_or(|problem| problem.message != row.summary) {
        page.line(&row.summary);
    }
    let good = if row.practice { Tone::Practice } else { Tone::Good };
    if row.expires.is_some() {
        verify::describe_checks(&review.checks, good, page);
    }
    page.gap();
    for (label, value) in [
        ("Must cover", Some(review.blocks.join(", "))),
        ("Origin", row.origin.clone()),
        ("Party", row.party.clone()),
        ("Challenge", Some(review.challenge.clone()).filter(|challenge| !challenge.is_empty())),
        ("ROAs", review.roas.as_ref().filter(|_| row.expires.is_none()).map(|check| check.message.clone())),
        ("Registry", review.registration.as_ref().filter(|it| !it.found).map(|it| it.message.clone())),
        ("Last checked", row.checked_at.map(dates::show)),
        ("Expires", row.expires.map(dates::show)),
        ("Decision", row.decision.as_ref().map(|decision| decision.sentence())),
    ] {
        value.into_iter().for_each(|value| page.field(label, value));
    }
    proofs(review, page);
    page.findings(&review.problems, &review.warnings);
    page.gap();
    let line = |event: &ReviewEvent| {
        let message = [if event.imported { "(imported) " } else { "" }, &event.message].concat();
        [event.id.to_string(), dates::show(event.at), event.state.word().into(), message]
    };
    page.table(["Line", "When", "State after", "What happened"], review.history.iter().map(line));
    if row.expires.is_none() && row.decision.is_none() && row.state != ReviewState::Closed {
        page.gap();
        page.headline(Tone::Plain, "The message to send");
        page.lines(&review.message);
    }
}

fn proofs(review: &Review, page: &mut Page) {
    if review.answers.len() > 1 {
        page.gap();
        let rows = review.answers.iter().map(|answer| {
            let counts = if answer.counts { answer.outcome.word() } else { "no longer counts" };
            [
                answer.id.to_string(),
                dates::show(answer.at),
                answer.state.word().into(),
                counts.into(),
                dates::show(answer.expires),
            ]
        });
        page.table(["Answer", "Came", "State", "Outcome", "Expires"], rows);
    }
    for proof in &review.proofs {
        page.gap();
        page.headline(Tone::Plain, format_args!("Proof by {}, as of {}", proof.kind.words(), dates::show(proof.at)));
        page.line(format_args!("  {}", proof.shows));
        page.line(format_args!("  {}", proof.limit));
    }
}

pub(super) fn import(report: &ImportReport, page: &mut Page) {
    review(&report.review, page);
    page.findings(&report.lost, &[]);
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

pub(super) fn check(report: &CheckReport, page: &mut Page) {
    if report.reviews.is_empty() && report.warnings.is_empty() && report.problems.is_empty() {
        page.line("No open review has an accepted answer or an origin.");
    }
    let mut quiet = 0;
    for review in &report.reviews {
        let (row, is_same) = (&review.row, review.was == review.row.state);
        let is_quiet = is_same && row.outcome == CheckState::Yes;
        quiet += usize::from(is_quiet);
        if !is_quiet || quiet <= MAX_QUIET_ROWS {
            let ((tone, word), was) = (state(row), review.was.word());
            page.status(tone, word, if is_same { row.name.clone() } else { format!("{} (was {was})", row.name) });
            let reason =
                Some(&row.reason).filter(|_| row.state == ReviewState::Valid && row.outcome != CheckState::Yes);
            let roas = review.roas.as_ref().filter(|_| !review.answered).map(|check| &check.message);
            let lines = [reason, roas, review.registration.as_ref().map(|it| &it.message)];
            lines.into_iter().flatten().for_each(|line| page.field("", line));
        }
    }
    if quiet > MAX_QUIET_ROWS {
        page.field("", format_args!("and {} more that are still valid; --json lists all", quiet - MAX_QUIET_ROWS));
    }
    page.findings(&report.problems, &report.warnings);
}

pub(super) fn export(report: &ExportReport, page: &mut Page) {
    let evidence = count(report.evidence, "verification");
    let reviews = if report.reviews == 1 { String::new() } else { format!(" of {}", count(report.reviews, "review")) };
    page.line(format_args!("Wrote {}, with the history{reviews} and the evidence of {evidence}.", report.out));
    page.findings(&report.problems, &report.warnings);
}
