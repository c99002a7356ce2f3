//! What the user allows a run to cost: a relay in place of a snapshot, and the snapshots of other trust anchors.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use holdmark_objects::{Action, Fault, HttpsUri, Problem, Result};

use super::plan::NOT_NEEDED;
use super::site::{Site, Transport};
use super::{Network, Purpose};
use crate::lock;
use crate::transport::erik::relay_in;
use crate::transport::rsync::Patience;
use crate::uplink::{Asker, NetworkChange, Relay, RelayUse, Relaying, SnapshotAnswer, SnapshotQuestion, Uplink};

pub(crate) const DECLINED: Fault =
    Fault::unreachable("rrdp.snapshot-declined", "Try again, and allow the download.").action(Action::CheckAgain);
pub(crate) const BLOCKED: Fault = Fault::unreachable(
    "fetch.rsync-blocked",
    "Have port 873 opened, or name a relay for quick checks: see `holdmark network --help`.",
)
.action(Action::ChooseRelay);

/// Lives for one run.
pub(super) struct Consent {
    relaying: Mutex<Relaying>,
    is_relay_alone: bool,
    is_verification: AtomicBool,
    is_frugal: AtomicBool,
    /// Set for a full check, and while a question is asked again that a relay has left open.
    is_insisting: AtomicBool,
}

impl Consent {
    pub(super) fn new(uplink: Option<&Uplink>) -> Self {
        let relaying = uplink.map_or(Relaying::Never, Uplink::relaying);
        let is_relay_alone = relaying.is_alone();
        Self {
            relaying: Mutex::new(relaying),
            is_relay_alone,
            is_verification: AtomicBool::default(),
            is_frugal: AtomicBool::default(),
            is_insisting: AtomicBool::default(),
        }
    }

    /// The one that this run may use.
    pub(super) fn relay(&self) -> Option<Relay> {
        match &*lock(&self.relaying) {
            Relaying::Named(relay) | Relaying::Always(relay) => Some(relay.clone()),
            Relaying::WhenBlocked(relay) if self.is_verification.load(Relaxed) => Some(relay.clone()),
            _ => None,
        }
    }

    pub(super) fn is_relay_alone(&self) -> bool {
        self.is_relay_alone
    }

    /// Whether a wide point is to be read in part, and not by thousands of requests.
    pub(super) fn is_frugal(&self) -> bool {
        self.is_frugal.load(Relaxed)
    }

    /// Whether a snapshot goes before the relay.
    pub(super) fn is_insisting(&self) -> bool {
        self.is_insisting.load(Relaxed)
    }

    pub(super) fn relent(&self) {
        self.is_insisting.store(false, Relaxed);
    }

    /// `Some`, with the relay to offer, while the user has yet to choose.
    fn offer(&self) -> Option<Option<Relay>> {
        match &*lock(&self.relaying) {
            Relaying::Undecided(relay) if self.is_verification.load(Relaxed) => Some(relay.clone()),
            _ => None,
        }
    }
}

impl Network {
    /// Internal: this run verifies checklists, so it may follow the user's choice of a quick check through a relay.
    #[doc(hidden)]
    pub fn for_verifying(&self, is_quick: bool, is_full: bool) {
        let Consent { relaying, is_relay_alone, is_verification, is_frugal, is_insisting } = &self.consent;
        let is_named = matches!(*lock(relaying), Relaying::Named(_));
        is_verification.store(true, Relaxed);
        is_frugal.store(is_quick || !(is_named || is_full && *is_relay_alone), Relaxed);
        is_insisting.store(is_full && !is_relay_alone, Relaxed);
    }

    /// See [`Fetcher::insist`](holdmark_validator::source::Fetcher::insist).
    pub(super) fn put_relay_last(&self, is_owed: bool) -> bool {
        let can_ask = self.clients.as_ref().is_some_and(|clients| clients.uplink.asker.is_some());
        let stands_in = self.consent.relay().is_some() && !self.consent.is_relay_alone();
        let is_new = stands_in && (is_owed || can_ask) && !self.consent.is_insisting.swap(true, Relaxed);
        if is_new {
            lock(&self.fetched).retain(|address, _| relay_in(address).is_none());
            lock(&self.failed).clear();
        }
        is_new
    }

    /// Asked before a large snapshot, of `bytes` if the server says so. If it fails, the snapshot is not fetched.
    pub(super) fn before_bulk(&self, site: Site<'_>, notify: &HttpsUri, bytes: Option<u64>) -> Result<()> {
        let Some(clients) = self.clients.as_ref().filter(|_| self.purpose == Purpose::Path) else { return Ok(()) };
        // The computer may have left the office since. Three seconds are little beside this download.
        let is_served =
            clients.rsync.doubt_blockage(&site.access.repository) && self.fetch_rsync(site, Patience::Hurried).is_ok();
        NOT_NEEDED.unless(!is_served, "Its snapshot was not needed.")?;
        let host = notify.host_and_port().0;
        let blocked = self.blockage(site).map(|cause| {
            let (server, port) = site.access.repository.host_and_port();
            (format!("rsync does not get through to port {port} of {server}, probably because of a firewall."), cause)
        });
        let Some((asker, anchor)) = clients.uplink.asker.as_ref().zip(site.anchor) else {
            let notice = blocked.filter(|_| self.consent.offer().is_some()).map(|(blocked, cause)| {
                BLOCKED.because(format!(
                    "{blocked} {cause} So the whole snapshot of {host} was needed, not just one path."
                ))
            });
            lock(&self.notices).extend(notice);
            return Ok(());
        };
        let had_relay = self.consent.relay().is_some();
        let said = &mut *lock(&asker.said);
        // Another point's question may have been answered while this one waited.
        NOT_NEEDED.unless(had_relay || blocked.is_none() || self.consent.relay().is_none(), "A relay was chosen.")?;
        let offer = self.consent.offer().filter(|_| blocked.is_some() && !self.consent.is_insisting());
        let message = match blocked {
            Some((blocked, _)) if offer.is_some() => {
                format!("{blocked} Without it, a check takes the whole snapshot of {host}.")
            }
            Some(_) if had_relay && !said.agreed.contains(&anchor) => match self.outcome(site, Transport::Relay) {
                Some(Err(why)) if !self.consent.is_insisting() => {
                    format!("{why} Without it, a check takes the whole snapshot of {host}.")
                }
                _ => format!(
                    "A quick check through the relay is not enough here. The full one takes the whole snapshot of {host}."
                ),
            },
            _ if said.allowed.contains(&anchor) => return Ok(()),
            _ => format!(
                "The answer may lie under any trust anchor, and searching this one takes the whole snapshot of {host}."
            ),
        };
        let relay = offer.clone().flatten().map(|relay| relay.to_string());
        let question =
            SnapshotQuestion { message, host: host.into(), bytes, offers_relay: offer.is_some(), relay, refusal: None };
        let answer = match said.for_all {
            Some(true) if offer.is_none() => SnapshotAnswer::DownloadAll,
            Some(false) => SnapshotAnswer::Decline,
            _ => self.ask(&clients.uplink, asker, question)?,
        };
        match answer {
            SnapshotAnswer::Relay(_) => return Err(NOT_NEEDED.because("A relay was chosen.")),
            SnapshotAnswer::Download => {
                said.allowed.insert(anchor);
                said.agreed.insert(anchor);
            }
            for_all => said.for_all = Some(matches!(for_all, SnapshotAnswer::DownloadAll)),
        }
        DECLINED.unless(said.for_all != Some(false), &format!("You chose not to download the snapshot of {host}."))
    }

    /// Asks until there is an answer that can be taken, and remembers a choice between snapshot and relay.
    fn ask(&self, uplink: &Uplink, asker: &Asker, mut question: SnapshotQuestion) -> Result<SnapshotAnswer> {
        loop {
            self.job.check()?;
            let answer = (asker.ask)(&question)?;
            let (address, when, relaying) = match &answer {
                SnapshotAnswer::Relay(_) if !question.offers_relay => return Ok(SnapshotAnswer::Decline),
                SnapshotAnswer::Relay(address) => match address.parse() {
                    Ok(relay) => (Some(address.clone()), RelayUse::WhenBlocked, Relaying::WhenBlocked(relay)),
                    Err(refusal) => {
                        (question.relay, question.refusal) = (Some(address.clone()), Some::<Problem>(refusal));
                        continue;
                    }
                },
                SnapshotAnswer::Decline => return Ok(answer),
                _ if question.offers_relay => (uplink.status().relay, RelayUse::Never, Relaying::Never),
                _ => return Ok(answer),
            };
            *lock(&self.consent.relaying) = relaying;
            lock(&self.notices).extend(uplink.change(&NetworkChange::Relay { address, when }).err());
            return Ok(answer);
        }
    }
}
