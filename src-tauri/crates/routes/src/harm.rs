//! What a plan does to real announcements. It stops only a change that nobody looks at first.

use holdmark_objects::{Action, Fault, Payload, Problem, Resources, Timestamp, text, when};
use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

use crate::bgp::Seen;
use crate::{Announcement, Announcements, OriginState, Plan, RoaIndex, Routes, USUAL_MIN_PEERS};

const INVALID: Fault =
    Fault::refused("bgp.turns-invalid", "Networks that validate drop such routes. Give each one that is meant a ROA.")
        .rule("RFC 6811 section 2");
const UNCOVERED: Fault = Fault::refused(
    "bgp.turns-uncovered",
    "Any AS can then announce the prefix. Keep a ROA for it, unless that is meant.",
);
const ENDING: Fault =
    Fault::refused("bgp.roa-ends", "Stop announcing it before then, or give its ROA a later end or none.");
pub(crate) const UNCHECKED: Fault =
    Fault::refused("bgp.not-compared", "`holdmark bgp download` fetches the dump.").action(Action::GetDump);

pub(crate) const HARMFUL: Fault =
    Fault::refused("roa.harmful", "Correct the list. If that is meant, add --accept-harm.").action(Action::AcceptHarm);

/// How an announcement comes off worse. The graver comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HarmKind {
    /// Networks that validate would drop it.
    TurnsInvalid,
    /// No ROA would cover it, so any AS could announce the prefix.
    LosesRoa,
}

impl HarmKind {
    /// What it is reported as among warnings.
    pub fn fault(self) -> Fault {
        match self {
            Self::TurnsInvalid => INVALID,
            Self::LosesRoa => UNCOVERED,
        }
    }
}

/// One announcement that a plan makes worse off.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct Harm {
    /// Follows from `was` and `becomes`.
    pub kind: HarmKind,
    /// As it is announced, which may be longer than any ROA's.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// Such as `AS64496`, or `{AS64500,AS64501}` for a set.
    pub origin: String,
    /// How many of the collectors' peers saw it.
    pub peers: u16,
    /// By the keeper's own ROAs alone.
    pub was: OriginState,
    /// By those that the plan leaves it.
    pub becomes: OriginState,
    /// All of this in one sentence.
    pub message: String,
}

impl Harm {
    fn of(announcement: &Announcement, before: &RoaIndex, after: &RoaIndex, held: &Resources) -> Option<Self> {
        use HarmKind::{LosesRoa, TurnsInvalid};
        use OriginState::{InvalidLength, InvalidOrigin, NotFound, Valid};

        let &Announcement { prefix, ref origin, peers } = announcement;
        let [was, becomes] = [before, after].map(|roas| roas.state(prefix, origin.asn()));
        let (kind, outcome) = match becomes {
            _ if !announcement.matters(was, USUAL_MIN_PEERS) => return None,
            InvalidLength if !was.is_invalid() => (TurnsInvalid, "turns invalid: it is longer than its ROAs allow"),
            InvalidOrigin if !was.is_invalid() => (TurnsInvalid, "turns invalid: its ROAs name another origin"),
            NotFound if was == Valid => (LosesRoa, "is left without a ROA"),
            // The holder's own route is better off for that.
            NotFound if origin.asn().is_some_and(|asn| held.contains_asn(asn)) => return None,
            NotFound if was.is_invalid() => (LosesRoa, "is left without a ROA, and so no longer dropped"),
            _ => return None,
        };
        let message = format!("{prefix} from {origin}, seen by {peers} peers, {outcome}.");
        Some(Self { kind, prefix, origin: origin.to_string(), peers, was, becomes, message })
    }
}

impl Routes {
    /// For an announcement that only ROAs with an end allow: when the last of them ends, and a warning of that.
    pub fn end_for(&self, index: &RoaIndex, prefix: IpNet, origin: Option<u32>) -> Option<(Timestamp, Problem)> {
        let (asn, end) = (origin?, self.allowed_until(index, prefix, origin)?);
        let outlasts = |roa: &Payload| self.until(roa).is_none_or(|later| later > end);
        let outcome = if index.covering(prefix).any(outlasts) { "turns invalid" } else { "loses its ROA" };
        Some((
            end,
            ENDING.because(format!("{prefix} from AS{asn} {outcome} on {}, when its ROA ends.", when::show(end))),
        ))
    }
}

/// A plan beside a routing table. The default is for one that was compared with none.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct Effects {
    /// If not, an empty `harms` says nothing.
    pub compared: bool,
    /// The graver kind first, then by prefix.
    pub harms: Vec<Harm>,
    /// Why `harms` may not be the whole of it, such as an old dump, or harm that comes when a ROA ends.
    pub doubts: Vec<Problem>,
}

impl Effects {
    /// ROAs that wait for resources count neither before nor after.
    pub fn of(
        Plan { before: kept, after: routes, changes, terms, .. }: &Plan,
        seen: &Seen<impl Announcements>,
        now: Timestamp,
    ) -> Self {
        let [before, after] = [&kept.routes, routes].map(|routes| kept.in_force(&routes.roas).collect::<RoaIndex>());
        let changed = kept.in_force(changes.added.iter().chain(&changes.removed));
        let touched = Resources::from_prefixes(changed.map(|roa| roa.prefix));
        let announcements = seen.table.select(|prefix, _| touched.contains_prefix(prefix));
        let mut harms: Vec<_> =
            announcements.iter().filter_map(|it| Harm::of(it, &before, &after, &kept.held)).collect();
        harms.sort_by_key(|harm| harm.kind);
        let ending =
            terms.iter().filter(|it| it.terms.until.is_some() && it.terms.until != kept.routes.until(&it.payload));
        let ending = Resources::from_prefixes(ending.map(|it| it.payload.prefix));
        let announced = seen.table.select(|prefix, _| ending.contains_prefix(prefix));
        let ends = announced.iter().filter_map(|it| routes.end_for(&after, it.prefix, it.origin.asn()));
        let doubts = ends.map(|(_, warning)| warning).chain(seen.warnings(&touched.prefixes(), now)).collect();
        Self { compared: true, harms, doubts }
    }

    /// For a routing table that could not be read.
    pub fn unknown(cause: &Problem) -> Self {
        let doubt = UNCHECKED.because(format!("The change was not compared with BGP. {cause}"));
        Self { doubts: vec![doubt], ..Self::default() }
    }

    /// Why the change is not made unless its harm is accepted.
    pub fn refusal(&self) -> Option<Problem> {
        let routes = text::some_of(self.harms.iter().map(|harm| format!("{} from {}", harm.prefix, harm.origin)));
        (!routes.is_empty()).then(|| HARMFUL.because(format!("Nothing was changed, since that would harm {routes}.")))
    }

    /// For a change that would have been stopped by its harm, had there been a routing table.
    pub fn no_dump() -> Problem {
        UNCHECKED.because("What this does to your announcements was not checked: there is no BGP dump at hand.")
    }

    /// One for each harm, then the doubts.
    pub fn into_warnings(self) -> Vec<Problem> {
        self.harms.into_iter().map(|harm| harm.kind.fault().because(harm.message)).chain(self.doubts).collect()
    }
}
