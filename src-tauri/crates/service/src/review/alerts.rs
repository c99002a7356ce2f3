//! The checks that run by themselves, and the notifications that come of them.
//!
//! An alert is stored with its event until it has reached the user, so one that a schedule finds with nobody logged in
//! is told by the app later.

use holdmark_fetch::Job;
use holdmark_objects::Result;
use holdmark_reviews::{Store, show_revocations};
use holdmark_system::clock;

use super::CheckRequest;
use crate::Service;
use crate::watch::Alert;

impl Service {
    /// Checks the open reviews if one of them is due or is known to be revoked, and tells what is still owed.
    ///
    /// Fails for as long as any review is damaged, or its last check could not run.
    pub(crate) fn watch_reviews(&self, tell: &dyn Fn(&Alert) -> bool, job: &Job) -> Result<()> {
        let Some(store) = Store::existing(self.home())? else { return Ok(()) };
        let (mut all, now) = (store.all()?, clock::now());
        let is_due = all.reviews.iter().any(|review| review.is_check_due(now));
        let troubles = if is_due || show_revocations(&mut all.reviews, &self.memory_as_stored(), now) {
            self.review_check(&CheckRequest::default(), job).map(|report| report.failures)
        } else {
            Ok(all.reviews.iter().filter_map(|review| review.trouble(now)).chain(all.damaged).collect())
        };
        let checked = troubles.and_then(|troubles| troubles.into_iter().next().map_or(Ok(()), Err));
        self.tell_of_reviews(tell).and(checked).and(store.remove_discarded())
    }

    /// Offers `tell` each alert that has not yet reached the user. It says whether this one has.
    pub fn tell_of_reviews(&self, tell: &dyn Fn(&Alert) -> bool) -> Result<()> {
        let Some(store) = Store::existing(self.home())? else { return Ok(()) };
        store.tell(&|title, body| tell(&Alert::new(title, body)))
    }
}
