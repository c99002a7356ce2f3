//! What a review can rest on. A holder whose keys are at the registry cannot sign, and has only the weaker ones.

use holdmark_objects::text::some_of;
use holdmark_objects::{Fault, Problem, Resources, Result, Timestamp, when};
use holdmark_routes::OriginState;
use holdmark_routes::bgp::{OriginRoute, Published};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::accepted::is_overdue;
use crate::{Challenge, Check, CheckState, KeptAnchor, Record, ReviewEvent, ReviewEventKind, ReviewState, Terms};

const WITHDRAWN: Fault = Fault::refused(
    "review.roa-withdrawn",
    "Ask the holder whether the authority has ended. A new decision on the review puts this to rest.",
);
const NO_CHALLENGE: Fault =
    Fault::refused("review.no-challenge", "Ask again, which makes a challenge, and send the holder the message.");

/// From the strongest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProofKind {
    /// An accepted answer that is valid.
    Checklist,
    /// The challenge stands in the registry's record.
    Registration,
    /// ROAs let the origin announce all that is required.
    Roa,
    /// A note with attachments.
    Other,
}

impl ProofKind {
    /// To follow "resting on".
    pub fn words(self) -> &'static str {
        match self {
            Self::Checklist => "a signed checklist",
            Self::Registration => "the registry's record",
            Self::Roa => "ROAs",
            Self::Other => "unsigned papers",
        }
    }
}

/// One thing that holds. What was looked for and not found is no proof.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Proof {
    /// All but a checklist are weaker.
    pub kind: ProofKind,
    /// What it shows, in a sentence of foreign text.
    pub shows: String,
    /// What it does not show.
    pub limit: &'static str,
    /// When it was last seen to hold.
    #[ts(type = "string")]
    pub at: Timestamp,
}

/// What the ROAs said of a review's prefixes at one time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoaFinding {
    /// One for each prefix.
    pub routes: Vec<OriginRoute>,
    /// False for old data, which would not show a withdrawal.
    pub is_current: bool,
    /// A ROA for one of them lies outside its trust anchor's constraints.
    pub is_outside: bool,
    /// They are those of a practice anchor or a test bed.
    pub is_practice: bool,
    /// Those that the user named in place of the usual ones, under which the ROAs would seem to be gone.
    pub anchors: Vec<KeptAnchor>,
    /// Whether the user let the practice anchor count.
    pub practice: bool,
    /// The Erik relay that they came through, which may be behind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relay: Option<String>,
}

impl RoaFinding {
    /// `published` may have been looked up for other prefixes too.
    pub fn new(published: &Published, prefixes: &[IpNet], origin: u32) -> Self {
        Self {
            routes: OriginRoute::each(&published.roas, prefixes, origin),
            is_current: !published.old.iter().any(|held| prefixes.iter().any(|prefix| held.contains_prefix(*prefix))),
            is_outside: prefixes.iter().any(|prefix| published.outside.overlaps_prefix(*prefix)),
            relay: published.relay.clone(),
            ..Self::default()
        }
    }

    /// Internal: the `routes` check, before its age and its anchors are weighed.
    #[doc(hidden)]
    pub fn check(&self, origin: u32) -> Check {
        let mut check = Check::of_routes(&self.routes, origin).by_data(self.is_current);
        check.message.extend(self.relay.iter().map(|relay| format!(" That is as the relay {relay} has it.")));
        check
    }
}

/// The last [`RoaFinding`], and what has been lost since the earlier ones. Its serialised keys are a stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Roas {
    pub(crate) found: RoaFinding,
    pub(crate) at: Timestamp,
    /// The prefixes that were allowed when current data last told.
    pub(crate) allowed: Vec<IpNet>,
    /// Those that once were, and that no decision has taken note of.
    pub(crate) lost: Vec<IpNet>,
}

impl Roas {
    /// Gives the prefixes that are newly allowed, and those that are newly lost. Old data and a failed point move none.
    pub(crate) fn take(&mut self, found: &RoaFinding, now: Timestamp) -> (Vec<IpNet>, Vec<IpNet>) {
        // The ROAs of another world say nothing of those that were seen.
        if found.is_practice != self.found.is_practice {
            self.allowed.retain(|_| !self.found.is_practice);
        }
        let is_telling = found.is_current && (!found.is_practice || self.found.is_practice || self.allowed.is_empty());
        let (mut gained, mut lost) = (Vec::new(), Vec::new());
        for OriginRoute { prefix, state, .. } in found.routes.iter().filter(|_| is_telling) {
            match (state, self.allowed.contains(prefix)) {
                (OriginState::Valid, false) => gained.push(*prefix),
                (OriginState::Valid | OriginState::Undetermined, _) | (_, false) => {}
                (_, true) => lost.push(*prefix),
            }
        }
        for (list, coming, going) in [(&mut self.allowed, &gained, &lost), (&mut self.lost, &lost, &gained)] {
            list.retain(|prefix| !going.contains(prefix));
            list.extend(coming);
        }
        (self.found, self.at) = (found.clone(), now);
        (gained, lost)
    }

    pub(crate) fn withdrawal(&self, origin: u32) -> Option<Problem> {
        let message = || format!("ROAs no longer let AS{origin} announce {}.", some_of(&self.lost));
        (!self.lost.is_empty()).then(|| WITHDRAWN.because(message()))
    }
}

/// A registry's record, as far as a review reads it.
#[derive(Clone, Debug)]
pub struct Registered {
    /// All that the record is for.
    pub resources: Resources,
    /// Such as "EXAMPLE-NET at rdap.example".
    pub label: String,
    /// What its holder has written in it.
    pub remarks: String,
}

/// What came of looking for the challenge in the registry's records. Its serialised keys are a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(rename = "ReviewRegistration")]
#[non_exhaustive]
pub struct Registration {
    /// Records that have the challenge cover all that is required.
    pub found: bool,
    /// Whole sentences of foreign text.
    pub message: String,
    /// When the registry was asked.
    #[ts(type = "string")]
    pub at: Timestamp,
}

impl Registration {
    /// The one to look for. Fails for a review that has none.
    pub fn challenge_of(review: &Record) -> Result<Challenge> {
        let none = || NO_CHALLENGE.because(format!("The review {} has no challenge to look for.", review.name));
        review.terms.challenge.ok_or_else(none)
    }

    /// A record for a part of a block may be a customer's assignment, so each block must lie whole in one.
    pub fn of(terms: &Terms, blocks: &[Resources], records: &[Registered], at: Timestamp) -> Self {
        let has_it =
            |record: &&Registered| Challenge::all_in(&record.remarks).iter().any(|it| Some(*it) == terms.challenge);
        let marked: Vec<_> = records.iter().filter(has_it).collect();
        let lack = |block: &Resources| {
            let mut about = records.iter().filter(|record| !record.resources.intersection(block).is_empty());
            match (about.clone().find(|record| record.resources.contains(block)), about.next()) {
                (Some(Registered { label, .. }), _) => format!("The record for {block}, {label}, lacks the challenge."),
                (None, Some(Registered { label, resources, .. })) => {
                    format!("The record {label} is for {resources} only, and not for all of {block}.")
                }
                (None, None) => format!("The registry has no record for {block}."),
            }
        };
        let open = blocks.iter().find(|block| !marked.iter().any(|record| record.resources.contains(block)));
        let places = || some_of(marked.iter().map(|record| format!("{} ({})", record.label, record.resources)));
        let message = open.map_or_else(|| format!("The challenge stands in the record {}.", places()), lack);
        Self { found: open.is_none() && !blocks.is_empty(), message, at }
    }
}

impl Record {
    /// The last that was found of its ROAs.
    pub fn roas(&self) -> Option<&RoaFinding> {
        self.roas.as_ref().map(|roas| &roas.found)
    }

    /// `None` without an origin.
    pub(crate) fn routes_check(&self, now: Timestamp) -> Option<Check> {
        let (origin, unknown) = (self.terms.origin?, |message: String| Some(Check::new(CheckState::Unknown, message)));
        let Some(Roas { found, at, .. }) = self.roas.as_ref().filter(|roas| !roas.found.routes.is_empty()) else {
            return match self.terms.required.has_addresses() {
                true => unknown("The ROAs have not been looked up yet.".into()),
                false => Some(Check::of_routes(&[], origin)),
            };
        };
        let is_alien = found.is_practice && !self.counting(now).all(|answer| answer.is_practice());
        match found.check(origin) {
            Check { state: CheckState::Yes, message, .. } if !found.is_current || is_overdue(*at, now) => {
                unknown(format!("{message} That is by old data, last looked at on {}.", when::show(*at)))
            }
            Check { message, .. } if is_alien => unknown(format!("{message} That is under a practice or test anchor.")),
            check => Some(check),
        }
    }

    /// `history` is its own, which has its notes.
    pub(crate) fn proofs(&self, history: &[ReviewEvent], now: Timestamp) -> Vec<Proof> {
        let valid = self.counting(now).filter(|answer| answer.state(now) == ReviewState::Valid);
        let checklists = valid.map(|answer| Proof {
            kind: ProofKind::Checklist,
            shows: answer.standing.summary.clone(),
            limit: match answer.challenge {
                Some(_) => {
                    "It does not show who the signer is. The challenge shows that it is new, not who asked for it."
                }
                None => "It does not show who the signer is, nor that it was made for you.",
            },
            at: answer.standing.checked_at.unwrap_or(answer.came_at),
        });
        let registration = self.registration.iter().filter(|it| it.found).map(|it| Proof {
            kind: ProofKind::Registration,
            shows: format!("{} Someone who can edit it had your message.", it.message),
            limit: "Weaker than a checklist: the record is not signed, and does not say what is authorised, or for whom.",
            at: it.at,
        });
        let allowed = self.routes_check(now).filter(|check| check.state == CheckState::Yes);
        let roas = allowed.zip(self.roas.as_ref()).map(|(check, Roas { found, at, .. })| Proof {
            kind: ProofKind::Roa,
            shows: match (found.is_practice, found.is_outside) {
                (true, _) => format!("{} That is under a practice or test anchor, and proves nothing.", check.message),
                (_, true) => format!("{} One is under a trust anchor that may not vouch for it.", check.message),
                _ => check.message,
            },
            limit: "Weaker than a checklist: a ROA does not show who your customer is, and anyone could point to it.",
            at: *at,
        });
        let notes = history.iter().filter(|event| event.kind == ReviewEventKind::Noted && event.evidence.is_some());
        let papers = notes.map(|event| Proof {
            kind: ProofKind::Other,
            shows: event.message.clone(),
            limit: "The weakest: nothing in it is signed or checked, and anyone could have written it.",
            at: event.at,
        });
        checklists.chain(registration).chain(roas).chain(papers).collect()
    }
}
