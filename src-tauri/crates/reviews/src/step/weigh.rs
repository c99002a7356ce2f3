//! What a verification makes of one answer. Old data never improves a state, and never counts as a check.

use holdmark_objects::{Fault, Timestamp, when};
use holdmark_validator::Verdict;

use crate::accepted::Standing;
use crate::finding::Loss;
use crate::{Accepted, Currency, Finding, Record};

const OLD_DATA: Fault =
    Fault::refused("review.old-data", "Check the review again once the repositories can be reached.");

/// `before` is that very answer as the review has it, or `None` for a new one.
pub(super) fn weigh(review: &Record, before: Option<&Accepted>, finding: &Finding, now: Timestamp) -> Standing {
    let was = before.map(|answer| &answer.standing);
    let checked_at = counts_as_of(review, before, &finding.currency, now);
    let (verdict, problems) = match (finding.verdict, &checked_at) {
        (Verdict::Valid, Err(why)) => {
            let message = format!("The answer holds on old data only, which would not show a revocation. {why}");
            (Verdict::Undetermined, vec![OLD_DATA.because(message)])
        }
        (verdict, _) => (verdict, finding.problems.clone()),
    };
    let checked_at = checked_at.ok().filter(|_| verdict != Verdict::Undetermined);
    Standing {
        verdict,
        loss: finding.loss,
        summary: problems.first().map_or(&finding.summary, |first| &first.message).clone(),
        problems,
        checks: finding.checks.as_ref().or(was.map(|was| &was.checks)).cloned().unwrap_or_default(),
        // Without a path nothing is known of the anchor.
        is_practice: finding.is_practice || was.is_some_and(|was| was.is_practice) && finding.path.is_none(),
        checked_at: checked_at.or(was.and_then(|was| was.checked_at)),
        tried_at: (checked_at != Some(now)).then_some(now),
    }
}

/// The time of the check that this data makes, or why it makes none.
fn counts_as_of(
    review: &Record,
    before: Option<&Accepted>,
    data: &Currency,
    now: Timestamp,
) -> Result<Timestamp, String> {
    let was = before.map(|answer| &answer.standing);
    let was_valid = was.is_some_and(|was| was.verdict == Verdict::Valid);
    // A time that is still to come was read from a wrong clock.
    let times = [was.and_then(|was| was.checked_at), before.map(|answer| answer.changed_at)];
    let [last, changed_at] = times.map(|time| time.filter(|time| *time <= now));
    // Then the fault may be the CA's, and an older mirror would hide it from any checklist.
    let has_lost_path = review.answers.iter().any(|Accepted { standing, .. }| {
        standing.verdict == Verdict::Invalid && !matches!(standing.loss, Some(Loss::Revoked | Loss::Expired))
    });
    match data {
        Currency::Live => Ok(now),
        Currency::Recent(_) if before.is_none() => Ok(now),
        Currency::Overtaken if before.is_none() && !has_lost_path => Ok(now),
        Currency::Recent(at) if was_valid || Some(*at) > changed_at => Ok(last.map_or(*at, |last| last.max(*at))),
        Currency::Recent(at) => Err(format!("The data is of {}, before the review last changed.", when::show(*at))),
        Currency::Overtaken => {
            times[0].filter(|_| was_valid).ok_or_else(|| "The mirror is older than what has been seen before.".into())
        }
        Currency::Old(why) => Err(why.clone()),
    }
}
