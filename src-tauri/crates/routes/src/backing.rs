//! Holds a letter against its holder's own ROAs. A provider cannot announce what they make invalid.

use std::collections::BTreeSet;

use holdmark_objects::{Action, Fault, Payload, Problem, Timestamp, text, when};
use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

use crate::bgp::NamedRoa;
use crate::{Kept, RoaIndex};

pub(crate) const CONTRADICTED: Fault =
    Fault::refused("letter.contradicts-roas", "Add the ROAs.").rule("RFC 6811 section 2").action(Action::AddLetterRoas);

const OUTLASTS: Fault = Fault::refused("letter.outlasts-roa", "End the letter sooner, or give the ROA a later end.");

const UP_TO: &str = " up to /";

/// A prefix as a letter lists it. The register stores these words.
pub fn up_to(prefix: IpNet, longest: u8) -> String {
    if longest > prefix.prefix_len() { format!("{prefix}{UP_TO}{longest}") } else { prefix.to_string() }
}

/// What a letter allows, as ROAs would say it. [`up_to`] has made its `prefixes`.
pub fn allowed_by_letter(prefixes: &[String], origins: &[u32]) -> Vec<Payload> {
    let read = |words: &String| -> Option<(IpNet, u8)> {
        let (prefix, longest) = words.split_once(UP_TO).or_else(|| Some((words, words.split_once('/')?.1)))?;
        Some((prefix.parse().ok()?, longest.parse().ok()?))
    };
    let each = |(prefix, max_length)| origins.iter().map(move |&asn| Payload { asn, prefix, max_length });
    prefixes.iter().filter_map(read).flat_map(each).collect()
}

/// A ROA without which networks that validate would drop what a letter allows.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct NeededRoa {
    /// The CA that can publish it.
    pub ca: String,
    /// Its keys stand beside `ca` in JSON.
    #[serde(flatten)]
    pub roa: NamedRoa,
}

/// The ROAs of some keepers together. What a letter allows is given to it as the payloads that would say the same.
#[derive(Default)]
pub struct Backing {
    keepers: Vec<Kept>,
    roas: RoaIndex,
}

/// The ROAs that decide the state of anything that `allowed` allows.
fn bearing_on<'a>(roas: &'a RoaIndex, allowed: &Payload) -> Vec<&'a Payload> {
    let (Payload { prefix, max_length, .. }, covering) = (*allowed, Vec::from_iter(roas.covering(allowed.prefix)));
    if !covering.is_empty() || max_length == prefix.prefix_len() {
        return covering;
    }
    roas.payloads().filter(|roa| prefix.contains(&roa.prefix) && roa.prefix.prefix_len() <= max_length).collect()
}

/// Whether some of what `allowed` allows is invalid by these ROAs.
fn contradicts(roas: &RoaIndex, allowed: &Payload) -> bool {
    let is_valid = |prefix| roas.allowing(prefix, Some(allowed.asn)).any(|roa| roa.max_length >= allowed.max_length);
    let narrower = |roa: &Payload| if roa.prefix.contains(&allowed.prefix) { allowed.prefix } else { roa.prefix };
    !bearing_on(roas, allowed).into_iter().map(narrower).all(is_valid)
}

impl FromIterator<Kept> for Backing {
    fn from_iter<I: IntoIterator<Item = Kept>>(keepers: I) -> Self {
        let keepers: Vec<_> = keepers.into_iter().filter(|kept| !kept.held.is_empty()).collect();
        Self { roas: keepers.iter().flat_map(|kept| kept.in_force(&kept.routes.roas)).collect(), keepers }
    }
}

impl Backing {
    fn held<'a>(&'a self, allowed: &'a [Payload]) -> impl Iterator<Item = (&'a Kept, Payload)> {
        let keeper = |roa: &Payload| self.keepers.iter().find(|kept| kept.held.contains_prefix(roa.prefix));
        allowed.iter().filter_map(move |roa| Some((keeper(roa)?, *roa)))
    }

    /// With these added, nothing that is allowed is invalid.
    pub fn needed(&self, allowed: &[Payload]) -> Vec<NeededRoa> {
        let (mut left, mut needed) = (Vec::from_iter(self.held(allowed)), Vec::new());
        let mut all: Vec<_> = left.iter().flat_map(|(_, roa)| bearing_on(&self.roas, roa)).copied().collect();
        // A ROA for one of its origins makes the same prefix invalid from another.
        loop {
            let roas = all.iter().copied().collect();
            let lacking: Vec<_> = left.extract_if(.., |(_, roa)| contradicts(&roas, roa)).collect();
            if lacking.is_empty() {
                return needed;
            }
            needed.extend(lacking.iter().map(|(kept, roa)| NeededRoa { ca: kept.name.clone(), roa: roa.into() }));
            all.extend(lacking.iter().map(|(_, roa)| *roa));
        }
    }

    /// A warning, if a ROA that the letter rests on ends before `end`.
    pub fn outlasted(&self, allowed: &[Payload], end: Timestamp) -> Option<Problem> {
        let all = text::some_of(self.held(allowed).filter_map(|(kept, Payload { prefix, asn, .. })| {
            let until = kept.routes.allowed_until(&self.roas, prefix, Some(asn)).filter(|until| *until < end)?;
            Some(format!("{prefix} from AS{asn} on {}", when::show(until)))
        }));
        (!all.is_empty()).then(|| OUTLASTS.because(format!("A ROA ends before the letter does: {all}.")))
    }
}

impl NeededRoa {
    /// Internal: `None` if none is needed. `letter` names it, as in "the letter to Example Transit".
    #[doc(hidden)]
    pub fn warning(needed: &[Self], letter: &str) -> Option<Problem> {
        let Self { ca, roa: NamedRoa { prefix, max_length, asn, .. } } = needed.first()?;
        let routes: BTreeSet<_> = needed.iter().map(|it| &it.roa).collect();
        let routes =
            text::some_of(routes.iter().map(|roa| format!("{} from {}", up_to(roa.prefix, roa.max_length), roa.asn)));
        let message = format!("Your own ROAs contradict {letter}: networks that validate would drop {routes}.");
        let which = if needed.len() > 1 { "a ROA for each, as in" } else { "the ROA" };
        let remedy = format!("Add {which}: `holdmark roa add {asn} {prefix} --max-length {max_length} --ca {ca}`.");
        Some(CONTRADICTED.because(message).with_remedy(remedy))
    }
}
