use super::*;
use crate::{CheckState, Currency, ReviewState, Terms};

const DAY: i64 = 86_400;

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(1_800_000_000 + second).unwrap()
}

fn found(verdict: Verdict, loss: Option<Loss>, currency: Currency) -> Finding {
    Finding { loss, ..Finding::bare(verdict, Vec::new(), currency) }
}

fn pass() -> Finding {
    found(Verdict::Valid, None, Currency::Live)
}

fn revocation() -> Finding {
    found(Verdict::Invalid, Some(Loss::Revoked), Currency::Live)
}

/// As the store would, it numbers the answers from one.
fn after(review: &Record, input: Input<'_>, second: i64) -> Record {
    let mut review = step(review, input, at(second)).review;
    (1..).zip(&mut review.answers).for_each(|(id, answer)| answer.id = id);
    review
}

fn waiting() -> Record {
    Record::new("case", Terms::new("192.0.2.0/24", Some(64500), None, Challenge::new().ok()).unwrap(), at(0)).unwrap()
}

fn answered() -> Record {
    after(&waiting(), Input::Answer(&pass(), Arrival::New(at(90 * DAY))), 0)
}

fn decided(review: &Record, second: i64) -> Record {
    let (verdict, by) = (DecisionVerdict::Accepted, "me".into());
    let decision = Decision { verdict, by, at: at(second), note: None, basis: Vec::new(), imported: false };
    after(review, Input::Decide(&decision), second)
}

/// The review after each way in which a check can end.
fn each_state() -> Vec<Record> {
    let losses = [None, Some(Loss::Revoked), Some(Loss::CaRevoked), Some(Loss::Resources)];
    let ends = losses
        .map(|loss| (Verdict::Invalid, loss))
        .into_iter()
        .chain([(Verdict::Valid, None), (Verdict::Undetermined, None)]);
    ends.map(|(verdict, loss)| after(&answered(), Input::Check(1, &found(verdict, loss, Currency::Live)), 100))
        .collect()
}

#[test]
fn a_pass_on_old_data_improves_nothing_and_is_no_check() {
    for before in each_state() {
        for currency in [Currency::Old(String::new()), Currency::Overtaken, Currency::Recent(at(100))] {
            let pass = found(Verdict::Valid, None, currency);
            for input in [Input::Check(1, &pass), Input::Answer(&pass, Arrival::Again(1))] {
                let (was, now) = (before.row(at(200)), after(&before, input, 200).row(at(200)));
                assert_eq!(now.checked_at, was.checked_at, "{before:?} {input:?}");
                assert!(was.state == ReviewState::Valid || now.state == was.state, "{before:?} {input:?}");
            }
        }
    }
}

#[test]
fn a_pass_on_current_data_mends_all_but_a_revocation_of_the_answer_itself() {
    for before in each_state() {
        for currency in [Currency::Live, Currency::Recent(at(101))] {
            let now = after(&before, Input::Check(1, &found(Verdict::Valid, None, currency)), 200);
            assert_eq!(now.state(at(200)) == ReviewState::Valid, !before.answers[0].is_revoked());
        }
    }
}

#[test]
fn no_other_checklist_that_fails_changes_an_accepted_answer() {
    for before in each_state() {
        for arrival in [Arrival::NoChecklist, Arrival::Unfit, Arrival::New(at(DAY))] {
            assert_eq!(after(&before, Input::Answer(&revocation(), arrival), 200), before);
        }
    }
}

#[test]
fn the_outcome_is_never_better_than_the_state() {
    for (review, second) in each_state().iter().flat_map(|review| [(review, 200), (review, 91 * DAY)]) {
        let row = review.row(at(second));
        assert!(row.outcome >= row.state.badness(), "{row:?}");
    }
}

#[test]
fn an_answer_that_cannot_be_checked_joins_only_one_that_has_ended_and_spoils_nothing_for_good() {
    let unchecked = found(Verdict::Undetermined, None, Currency::Live);
    let arrives = Input::Answer(&unchecked, Arrival::New(at(200 * DAY)));
    assert_eq!([89, 91].map(|day| step(&answered(), arrives, at(day * DAY)).accepts), [false, true]);
    let honest = after(&after(&waiting(), arrives, 0), Input::Answer(&pass(), Arrival::New(at(90 * DAY))), 1);
    assert_eq!(honest.state(at(2)), ReviewState::Valid);
}

#[test]
fn an_earlier_answer_counts_until_it_expires_or_a_decision_follows_its_revocation() {
    let both = after(&answered(), Input::Answer(&pass(), Arrival::New(at(200 * DAY))), 10);
    let stands = |review: &Record, second| (review.state(at(second)), review.needs_attention(at(second)));
    let revoked = after(&decided(&both, 20), Input::Check(1, &revocation()), 30);
    assert_eq!(stands(&revoked, 40), (ReviewState::Invalid, true));
    assert_eq!(stands(&after(&revoked, Input::Check(2, &pass()), 40), 50), (ReviewState::Invalid, true));
    assert_eq!(stands(&decided(&revoked, 40), 50), (ReviewState::Valid, false));
    assert_eq!(stands(&after(&both, Input::Check(2, &pass()), 91 * DAY), 91 * DAY), (ReviewState::Valid, false));

    let alone = decided(&after(&answered(), Input::Check(1, &revocation()), 30), 40);
    assert_eq!((stands(&alone, 50), alone.row(at(50)).outcome), ((ReviewState::Invalid, false), CheckState::Unknown));
}

#[test]
fn a_withdrawn_roa_needs_attention_until_it_is_back_or_decided_on() {
    let looked = |review: &Record, state, is_current| {
        let route = serde_json::json!({ "prefix": "192.0.2.0/24", "origin": "AS64500", "state": state, "roas": [] });
        let routes = vec![serde_json::from_value(route).unwrap()];
        after(review, Input::Roas(&RoaFinding { routes, is_current, ..RoaFinding::default() }), 10)
    };
    let allowed = looked(&waiting(), "valid", true);
    let lost = looked(&looked(&allowed, "undetermined", true), "not-found", true);
    for (case, review, expected) in [
        ("never there", looked(&waiting(), "not-found", true), false),
        ("not reached", looked(&allowed, "undetermined", true), false),
        ("absent from old data", looked(&allowed, "not-found", false), false),
        ("withdrawn", lost.clone(), true),
        ("still there in old data", looked(&lost, "valid", false), true),
        ("back", looked(&lost, "valid", true), false),
        ("decided on", looked(&decided(&lost, 10), "not-found", true), false),
    ] {
        assert_eq!(review.needs_attention(at(20)), expected, "{case}");
    }
}

#[test]
fn a_check_is_overdue_after_a_day_and_also_when_it_lies_a_day_ahead() {
    let needs = |second| answered().row(at(second)).needs_attention;
    assert_eq!([-DAY - 1, 0, DAY, DAY + 1].map(needs), [true, false, false, true]);
}
