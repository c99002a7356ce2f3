//! Holds a letter against its holder's own ROAs. A provider cannot announce what they make invalid.

use std::collections::BTreeSet;

use holdmark_authority::{CaKind, Kept, Session};
use holdmark_objects::{Action, Fault, Payload, Problem, Result, Timestamp, text, when};
use holdmark_routes::RoaIndex;
use holdmark_routes::bgp::NamedRoa;
use serde::Serialize;
use ts_rs::TS;

use super::Draft;

pub(crate) const CONTRADICTED: Fault =
    Fault::refused("letter.contradicts-roas", "Add the ROAs.").rule("RFC 6811 section 2").action(Action::AddLetterRoas);

const OUTLASTS: Fault = Fault::refused("letter.outlasts-roa", "End the letter sooner, or give the ROA a later end.");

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

/// Whether some of what `wanted` allows is invalid by these ROAs.
fn contradicts(roas: &RoaIndex, wanted: &Payload) -> bool {
    let (Payload { prefix, max_length, .. }, asn) = (*wanted, Some(wanted.asn));
    let is_allowed = |prefix| roas.allowing(prefix, asn).any(|roa| roa.max_length >= max_length);
    let within =
        roas.payloads().map(|roa| roa.prefix).filter(|it| prefix.contains(it) && it.prefix_len() <= max_length);
    match roas.covering(prefix).next() {
        Some(_) => !is_allowed(prefix),
        None => max_length > prefix.prefix_len() && { within }.any(|inner| !is_allowed(inner)),
    }
}

impl Draft<'_> {
    /// The ROAs that it needs, and the warnings. Practice ROAs count only for a practice letter, and no others do for that.
    pub(super) fn backing(&self, cas: &Session<'_>, is_practice: bool, end: Timestamp) -> Result<Backing> {
        let counts = cas.entries()?.into_iter().filter(|ca| (ca.status.kind == CaKind::Practice) == is_practice);
        let keepers: Vec<Kept> = counts.filter_map(|ca| ca.kept).filter(|kept| !kept.held.is_empty()).collect();
        let mut all: Vec<_> =
            keepers.iter().flat_map(|kept| Vec::from_iter(kept.index().payloads().copied())).collect();
        let mut wanted = Vec::new();
        for (&prefix, &max_length) in self.prefixes.iter().zip(&self.max_lengths) {
            let Some(kept) = keepers.iter().find(|kept| kept.held.contains_prefix(prefix)) else { continue };
            wanted.extend(self.origins.iter().map(|&asn| (kept, Payload { asn, prefix, max_length })));
        }
        let (mut roas, mut needed): (RoaIndex, Vec<NeededRoa>) = (all.iter().copied().collect(), Vec::new());
        let outlasted = wanted.iter().filter_map(|(kept, Payload { prefix, asn, .. })| {
            let until = kept.routes.allowed_until(&roas, *prefix, Some(*asn)).filter(|until| *until < end)?;
            Some(format!("{prefix} from AS{asn} on {}", when::show(until)))
        });
        let outlasted = Some(text::some_of(outlasted)).filter(|all| !all.is_empty());
        let outlasted = outlasted.map(|all| OUTLASTS.because(format!("A ROA ends before the letter does: {all}.")));
        // A ROA for one of its origins makes the same prefix invalid from another.
        loop {
            let lacking: Vec<_> = wanted.extract_if(.., |(_, roa)| contradicts(&roas, roa)).collect();
            if lacking.is_empty() {
                return Ok(Backing { warnings: warning(&needed).into_iter().chain(outlasted).collect(), needed });
            }
            needed.extend(lacking.iter().map(|(kept, roa)| NeededRoa { ca: kept.name.clone(), roa: roa.into() }));
            all.extend(lacking.iter().map(|(_, roa)| *roa));
            roas = all.iter().copied().collect();
        }
    }
}

/// A letter beside the ROAs of the CAs that publish from here.
#[derive(Default)]
pub(super) struct Backing {
    pub needed: Vec<NeededRoa>,
    pub warnings: Vec<Problem>,
}

/// `None` if none is needed.
fn warning(needed: &[NeededRoa]) -> Option<Problem> {
    let NeededRoa { ca, roa: NamedRoa { prefix, max_length, asn, .. } } = needed.first()?;
    let routes: BTreeSet<_> = needed.iter().map(|it| &it.roa).collect();
    let routes = text::some_of(routes.into_iter().map(|roa| match roa.max_length > roa.prefix.prefix_len() {
        true => format!("{} up to /{} from {}", roa.prefix, roa.max_length, roa.asn),
        false => format!("{} from {}", roa.prefix, roa.asn),
    }));
    let message = format!("Your own ROAs contradict the letter: networks that validate would drop {routes}.");
    let which = if needed.len() > 1 { "a ROA for each, as in" } else { "the ROA" };
    let remedy = format!("Add {which}: `holdmark roa add {asn} {prefix} --max-length {max_length} --ca {ca}`.");
    Some(CONTRADICTED.because(message).with_remedy(remedy))
}
