//! Notes the data that a search read without knowing it to be current, and says what that leaves open.

use holdmark_objects::{Action, Fault, KeyId, Problem, Timestamp, when};

use crate::point::Known;
use crate::source::Fetcher;
use crate::{Anchor, Completeness, Link, Point, ValidCa};

pub(crate) const NOT_IN_EVIDENCE: Fault =
    Fault::refused("path.not-in-evidence", "Verify without --offline, to search the repositories themselves.")
        .action(Action::CheckOnline);
pub(crate) const OLD_CACHE: Fault =
    Fault::refused("path.old-cache", "Verify without --offline, to fetch what is current.").action(Action::CheckOnline);
pub(crate) const OLD_COPY: Fault = Fault::refused(
    "path.old-copy",
    "Check the network connection and verify again. If it lasts, tell the operator of that repository.",
)
.rule("RFC 9286 section 6.6")
.action(Action::CheckAgain);

pub(crate) const RELAYED: Fault = Fault::refused(
    "path.not-at-relay",
    "Verify with --full and without --relay, to search the repositories themselves.",
)
.action(Action::ChooseRelay);

#[derive(Default)]
pub(super) struct OldData {
    is_met: bool,
    /// The first relay that a point came through.
    relay: Option<String>,
    /// Whether an earlier copy was used where a relay was to give the present one.
    is_withheld: bool,
    /// The CAs whose points came through a relay, or are earlier copies.
    unsure: Vec<KeyId>,
    /// Those whose newer manifest lists a new certificate and could not be used.
    overtaken: Vec<KeyId>,
    /// Why a point was read only in part.
    too_wide: Option<Problem>,
    is_evidence: bool,
    oldest: Option<Timestamp>,
    /// The first reason why nothing newer could be had. Offline there is none.
    cause: Option<Problem>,
}

impl OldData {
    pub(super) fn is_none(&self) -> bool {
        !self.is_met
    }

    pub(super) fn has_relayed(&self) -> bool {
        self.relay.is_some()
    }

    /// Whether another way to the key than the revoked `path` could have gone unseen.
    pub(super) fn may_hide_other_than(&self, path: &[Link]) -> bool {
        let on_path: Vec<_> = path.iter().flat_map(|link| &link.ca).map(|ca| ca.key().id()).collect();
        // The walk has looked at what the last of them, which revoked, lists in its newer manifest.
        self.is_withheld
            || self.overtaken.iter().any(|key| Some(key) != on_path.last())
            || self.has_relayed() && self.unsure.iter().any(|key| !on_path.contains(key))
    }

    /// For a point in which a certificate is looked for.
    pub(super) fn note_point(&mut self, ca: &ValidCa, point: &Point, known: &Known, fetcher: &dyn Fetcher) {
        let relay = point.relay().map(str::to_owned);
        if !point.is_current() || relay.is_some() {
            let is_evidence = point.completeness() == Completeness::PathOnly && relay.is_none();
            let (oldest, cause, too_wide) = (point.fetched_at(), point.warning.clone(), fetcher.too_wide(ca));
            let newer = known.failed.as_ref().filter(|failed| failed.position > point.position());
            let has_newer = newer.is_some_and(|newer| point.with_whole(ca, |used| newer.lists_new_certificate(used)));
            let is_withheld = cause.is_some() && (relay.is_some() || fetcher.has_asked_relay(ca));
            let [unsure, overtaken] =
                [relay.is_some() || cause.is_some(), has_newer].map(|is| Vec::from_iter(is.then(|| ca.key().id())));
            let is_met = true;
            self.absorb(Self { is_met, relay, is_withheld, unsure, overtaken, too_wide, is_evidence, oldest, cause });
        }
    }

    /// For an anchor that is passed over on the word of an old certificate.
    pub(super) fn note_anchor(&mut self, anchor: &Anchor) {
        self.absorb(Self { is_met: true, cause: anchor.warning.clone(), ..Self::default() });
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.is_met |= other.is_met;
        self.relay = self.relay.take().or(other.relay);
        self.is_withheld |= other.is_withheld;
        self.unsure.extend(other.unsure);
        self.overtaken.extend(other.overtaken);
        self.too_wide = self.too_wide.take().or(other.too_wide);
        self.is_evidence |= other.is_evidence;
        self.oldest = self.oldest.into_iter().chain(other.oldest).min();
        self.cause = self.cause.take().or(other.cause);
    }

    /// Why the search proves nothing, if old data was met. `end` is what was wrong with the best path.
    ///
    /// `now` is unknown where the user named the time.
    pub(super) fn explain(&self, end: Option<&Problem>, now: Option<Timestamp>) -> Option<Problem> {
        if !self.is_met {
            return None;
        }
        let seen = end.map(|end| format!(" What that data shows: {end}")).unwrap_or_default();
        if let Some(too_wide) = &self.too_wide {
            let message = format!("A quick check found no path to the signer's CA, which is no sign of forgery.{seen}");
            return Some(Problem { message: format!("{message} {too_wide}"), ..too_wide.clone() });
        }
        if let Some(relay) = self.relay.as_ref().filter(|_| self.cause.is_none()) {
            return Some(RELAYED.because(format!(
                "The signer's CA was not found with these resources at the relay {relay}. A relay can be behind, so \
                 this is no sign of forgery.{seen}"
            )));
        }
        if self.is_evidence {
            let message = "The zip does not hold a certificate of the issuer that fits this checklist.";
            return Some(NOT_IN_EVIDENCE.because(format!("{message}{seen}")));
        }
        let message = format!(
            "The signer's CA was not found with these resources in {}. It may have been certified since, so this is \
             no sign of forgery.{seen}",
            self.describe(now)
        );
        Some(match &self.cause {
            Some(cause) => OLD_COPY.because(format!("{message} {cause}")),
            None => OLD_CACHE.because(message),
        })
    }

    fn describe(&self, now: Option<Timestamp>) -> String {
        match (self.oldest, now) {
            (Some(oldest), Some(now)) => {
                let age = when::show_span((now.as_second() - oldest.as_second()).max(0));
                format!("data that is {age} old ({})", when::show(oldest))
            }
            (Some(oldest), None) => format!("data of {}", when::show(oldest)),
            (None, _) => "the stored data".to_owned(),
        }
    }
}
