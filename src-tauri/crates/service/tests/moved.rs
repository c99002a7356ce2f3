//! Released names that have moved to another crate, used as programs used them before.

use holdmark_service::review::{
    self, ReviewEvent, ReviewEventKind, ReviewList, ReviewQuery, ReviewRequest, ReviewRow, ReviewState,
    read_review_request,
};
use holdmark_service::verify::Verdict;
use holdmark_service::{Options, Service};

#[test]
fn reviews_are_opened_listed_and_read_under_their_old_names() {
    let home = tempfile::tempdir().unwrap();
    let service = Service::new(Options { home: Some(home.path().into()), ..Options::default() }).unwrap();
    let mut request = review::OpenRequest::default();
    (request.name, request.require) = ("case".into(), "AS64496".into());
    let opened = service.review_open(&request).unwrap();

    let mut query = ReviewQuery::default();
    (query.search, query.states, query.attention) = ("case".into(), vec![ReviewState::Waiting], false);
    (query.offset, query.limit) = (0, Some(1));
    let ReviewList { reviews, matching, total, open, attention, .. } = service.review_list(&query).unwrap();
    assert_eq!((matching, total, open, attention), (1, 1, 1, 0));
    let ReviewRow {
        name,
        state,
        summary: _,
        required,
        origin,
        practice,
        needs_attention,
        opened_at,
        changed_at,
        checked_at,
        expires,
        ..
    } = &reviews[0];
    assert_eq!(
        (&**name, state.word(), &*required[0], origin, opened_at),
        ("case", "waiting", "AS64496", &None, changed_at)
    );
    assert_eq!((practice, needs_attention, checked_at, expires), (&false, &false, &None, &None));

    let ReviewEvent { id: _, at, kind, state, message: _, evidence, .. } = &opened.history[0];
    assert_eq!((at, *kind, *state, evidence), (opened_at, ReviewEventKind::Opened, ReviewState::Waiting, &None));
    let ReviewRequest { challenge, resources, origin, .. } = read_review_request(&opened.message).unwrap();
    assert_eq!((challenge, &resources, origin), (opened.challenge, required, None));
}

#[test]
fn a_verdict_is_still_matched_whole_and_written_as_a_word() {
    for verdict in [Verdict::Valid, Verdict::Invalid, Verdict::Undetermined] {
        let word = match verdict {
            Verdict::Valid => "valid",
            Verdict::Invalid => "invalid",
            Verdict::Undetermined => "undetermined",
        };
        assert_eq!(serde_json::from_value::<Verdict>(word.into()).unwrap(), verdict);
    }
}
