//! The holder's question: is my network all right? Nothing here uses the network or a key.

use holdmark_objects::Result;
use holdmark_overview::Picture;
use holdmark_system::clock;
use serde::Deserialize;
use ts_rs::TS;

use crate::review::ReviewQuery;
use crate::watch::Alert;
use crate::{Job, Service};

pub use holdmark_overview::{
    Acknowledged, Acknowledgement, AnnouncementTally, CaLine, Finding, Severity, Status, Subject, SubjectKind,
};

/// Puts a finding to rest until its facts change.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct AcknowledgeRequest {
    /// As the status has it.
    pub id: String,
    /// Why, for whoever looks later.
    pub note: String,
    /// Bring an acknowledged one back instead.
    pub undo: bool,
}

impl Service {
    /// What cannot be read is a finding, so `Err` means only that the user cancelled.
    pub fn status(&self, job: &Job) -> Result<Status> {
        let (mut picture, mut calling) = (self.picture(job), ReviewQuery::default());
        calling.attention = true;
        picture.add_announcements(&self.dumps(), job);
        picture.add_reviews(self.review_list(&calling));
        picture.add_schedule(self.own_schedule().watch().map(|schedule| schedule.troubles()));
        job.check().map(|()| picture.finish())
    }

    /// Gives the status as it is afterwards.
    pub fn acknowledge(&self, AcknowledgeRequest { id, note, undo }: &AcknowledgeRequest, job: &Job) -> Result<Status> {
        let now = holdmark_formats::dates::whole_seconds(clock::now());
        self.status(job)?.acknowledge(self.home(), id, ((!undo).then(|| self.user()), note), now)?;
        self.status(job)
    }

    fn picture(&self, job: &Job) -> Picture<'_> {
        let holdings = self.with_any_cas(job, |cas| {
            crate::ca::follow(cas);
            cas.holdings()
        });
        Picture::new(self.home(), holdings, clock::now())
    }

    /// Validates the CAs for which that is due, and tells once of each loss and of each letter that is about to end.
    pub(crate) fn watch_holdings(&self, tell: &dyn Fn(&Alert) -> bool, job: &Job) -> Result<()> {
        let mut picture = self.picture(job);
        for name in picture.due_checks() {
            self.check_keys(&name, job)?;
            picture = self.picture(job);
        }
        picture.tell(&|title, body| tell(&Alert::new(title, body)))
    }
}
