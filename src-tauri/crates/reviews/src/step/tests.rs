use super::*;
use crate::{Challenge, Terms};

const DAY: i64 = 86_400;

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(1_800_000_000 + second).unwrap()
}

fn found(verdict: Verdict, loss: Option<Loss>, currency: Currency) -> Finding {
    Finding { loss, ..Finding::bare(verdict, Vec::new(), currency) }
}

fn answered() -> Record {
    let review = Record::new("case", Terms::new("192.0.2.0/24", None, Challenge::new().unwrap()).unwrap(), at(0));
    let pass = found(Verdict::Valid, None, Currency::Live);
    step(&review.unwrap(), Input::Answer(&pass, Arrival::New(at(90 * DAY))), at(0)).review
}

/// The review after each way in which a check can end.
fn each_state() -> Vec<Record> {
    let losses = [None, Some(Loss::Revoked), Some(Loss::CaRevoked), Some(Loss::Resources)];
    let ends = losses
        .map(|loss| (Verdict::Invalid, loss))
        .into_iter()
        .chain([(Verdict::Valid, None), (Verdict::Undetermined, None)]);
    ends.map(|(verdict, loss)| step(&answered(), Input::Check(&found(verdict, loss, Currency::Live)), at(100)).review)
        .collect()
}

#[test]
fn a_pass_on_old_data_improves_nothing_and_is_no_check() {
    for before in each_state() {
        for currency in [Currency::Old(String::new()), Currency::Overtaken, Currency::Recent(at(100))] {
            let pass = found(Verdict::Valid, None, currency);
            for input in [Input::Check(&pass), Input::Answer(&pass, Arrival::Again)] {
                let (was, after) = (before.state(at(200)), step(&before, input, at(200)).review);
                assert_eq!(after.standing.checked_at, before.standing.checked_at, "{before:?} {input:?}");
                assert!(was == ReviewState::Valid || after.state(at(200)) == was, "{before:?} {input:?}");
            }
        }
    }
}

#[test]
fn a_pass_on_current_data_mends_all_but_a_revocation_of_the_answer_itself() {
    for before in each_state() {
        for currency in [Currency::Live, Currency::Recent(at(101))] {
            let after = step(&before, Input::Check(&found(Verdict::Valid, None, currency)), at(200)).review;
            assert_eq!(after.state(at(200)) == ReviewState::Valid, before.standing.loss != Some(Loss::Revoked));
        }
    }
}

#[test]
fn no_other_checklist_that_fails_changes_an_accepted_answer() {
    for before in each_state() {
        for arrival in [Arrival::NoChecklist, Arrival::Unfit, Arrival::New(at(DAY))] {
            let forged = found(Verdict::Invalid, Some(Loss::Revoked), Currency::Live);
            assert_eq!(step(&before, Input::Answer(&forged, arrival), at(200)).review, before);
        }
    }
}

#[test]
fn an_answer_that_cannot_be_checked_displaces_only_one_that_has_ended() {
    let unchecked = found(Verdict::Undetermined, None, Currency::Live);
    let accepts = |now| step(&answered(), Input::Answer(&unchecked, Arrival::New(at(200 * DAY))), now).accepts;
    assert_eq!((accepts(at(89 * DAY)), accepts(at(91 * DAY))), (false, true));
}

#[test]
fn a_check_is_overdue_after_a_day_and_also_when_it_lies_a_day_ahead() {
    let needs = |second| answered().row(at(second)).needs_attention;
    assert_eq!([-DAY - 1, 0, DAY, DAY + 1].map(needs), [true, false, false, true]);
}
