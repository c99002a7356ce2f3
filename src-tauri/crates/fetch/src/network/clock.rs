//! Learns from the trust anchors' servers whether the local clock is right.

use std::sync::Mutex;

use holdmark_objects::{HttpsUri, Timestamp};
use holdmark_validator::Skew;

use crate::{Http, Job, lock};

/// The servers of the anchors met so far. A holder's server is never asked, since anyone can run one.
#[derive(Default)]
pub(super) struct Witnesses(Mutex<Vec<Witness>>);

struct Witness {
    uri: HttpsUri,
    /// Set once it has been asked, to how far the local clock is ahead if it answered.
    answer: Option<Option<i64>>,
}

impl Witnesses {
    pub(super) fn add(&self, uri: &HttpsUri) {
        let mut all = lock(&self.0);
        if all.iter().all(|known| known.uri.host_and_port() != uri.host_and_port()) {
            all.push(Witness { uri: uri.clone(), answer: None });
        }
    }

    /// The least difference that all answers agree on. A server that has sent a date already is not asked again.
    pub(super) fn skew(&self, http: &Http, job: &Job) -> Skew {
        let ask = |uri: &HttpsUri| {
            http.skew_heard(uri).or_else(|| {
                let date = http.date(uri.as_str(), job)?;
                Some(Timestamp::now().as_second() - date.as_second())
            })
        };
        let mut all = lock(&self.0);
        let answers = all.iter_mut().filter_map(|witness| *witness.answer.get_or_insert_with(|| ask(&witness.uri)));
        let agreed = |one: i64, other: i64| 0.clamp(one.min(other), one.max(other));
        answers.reduce(agreed).map_or(Skew::Unknown, Skew::Seconds)
    }
}
