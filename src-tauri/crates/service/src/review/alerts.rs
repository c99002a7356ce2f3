//! The checks that run by themselves, and the notifications that come of them.
//!
//! An alert is stored with its event until it has reached the user, so one that a schedule finds with nobody logged in
//! is told by the app later.

use holdmark_fetch::Job;
use holdmark_objects::Result;
use holdmark_reviews::{Record, Store};

use super::CheckRequest;
use crate::watch::Alert;
use crate::{Service, dates};

/// Of more alerts than this, one tells of all.
const MAX_AT_ONCE: usize = 3;

impl Service {
    /// Checks the open reviews if one of them is due or is known to be revoked, and tells what is still owed.
    ///
    /// Fails for as long as any review is damaged, or its last check could not run.
    pub(crate) fn watch_reviews(&self, tell: &dyn Fn(&Alert) -> bool, job: &Job) -> Result<()> {
        let Some(store) = Store::existing(self.home())? else { return Ok(()) };
        let mut all = store.all()?;
        let troubles = if store.is_check_due(dates::now())? || self.show_revocations(&mut all.reviews) {
            self.review_check(&CheckRequest::default(), job).map(|report| report.failures)
        } else {
            Ok(all.reviews.iter().filter_map(Record::trouble).chain(all.damaged).collect())
        };
        let checked = troubles.and_then(|troubles| troubles.into_iter().next().map_or(Ok(()), Err));
        self.tell_of_reviews(tell).and(checked).and(store.remove_discarded())
    }

    /// Offers `tell` each alert that has not yet reached the user. It says whether this one has.
    pub fn tell_of_reviews(&self, tell: &dyn Fn(&Alert) -> bool) -> Result<()> {
        let Some(store) = Store::existing(self.home())? else { return Ok(()) };
        let untold = store.untold()?;
        let told: Vec<_> = match &untold[..] {
            [.., last] if untold.len() > MAX_AT_ONCE => {
                let body = format!("{}, and {} more. Reviews lists them.", last.title, untold.len() - 1);
                let is_told = tell(&Alert::new("Several reviews have changed", body));
                untold.iter().filter(|_| is_told).collect()
            }
            few => few.iter().filter(|owed| tell(&Alert::new(&owed.title, &owed.body))).collect(),
        };
        if told.is_empty() { Ok(()) } else { store.mark_told(told.iter().map(|owed| owed.event)) }
    }
}
