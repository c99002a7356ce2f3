//! What a report must say of announcements that its tables leave out: other origins', faint ones and covering ones.

use holdmark_objects::{Fault, Problem, Resources};

use super::first_few;
use super::suggest::{Advice, is_default_route};
use crate::{Announcement, Announcements, OriginState, RoaIndex};

const ROUTES_NAMED: usize = 10;

const HARMS: Fault = Fault::refused(
    "bgp.suggestions-invalidate",
    "If those announcements are meant, as a customer's may be, see that they have ROAs of their own first.",
)
.rule("RFC 7115 section 3");
const OPENS: Fault = Fault::refused(
    "bgp.suggestions-uncover",
    "If those announcements are not meant, add a ROA for AS0 over the whole block before you remove the broad one.",
)
.rule("RFC 6483 section 4");
const COVERED: Fault =
    Fault::refused("bgp.within-larger", "Ask for the larger prefix to see its ROAs and suggestions.");

/// What changes for the worse if every suggestion is taken. A first ROA for a block turns all else within it invalid,
/// and exact ROAs in place of a broad one leave the rest of its block open.
pub(super) fn casualties(
    advice: &Advice,
    before: &RoaIndex,
    table: &impl Announcements,
    min_peers: u16,
) -> Vec<Problem> {
    let touched = Resources::from_prefixes(advice.added.iter().chain(&advice.removed).map(|roa| roa.prefix));
    if touched.is_empty() {
        return Vec::new();
    }
    let kept = before.payloads().filter(|roa| !advice.removed.contains(roa));
    let after: RoaIndex = kept.chain(&advice.added).copied().collect();
    let (mut broken, mut opened) = (Vec::new(), Vec::new());
    for it in table.select(|prefix, _| touched.contains_prefix(prefix)) {
        let [was, is] = [before, &after].map(|roas| roas.state(it.prefix, it.origin.asn()));
        let list = match (was.is_invalid(), is) {
            _ if !it.matters(was, min_peers) => continue,
            (false, is) if is.is_invalid() => &mut broken,
            (true, OriginState::NotFound) => &mut opened,
            _ => continue,
        };
        list.push(format!("{} from {}", it.prefix, it.origin));
    }
    let warn = |fault: Fault, effect: &str, routes: &[String]| {
        let message = format!("The suggested ROAs alone would {effect}: {}.", first_few(routes, ROUTES_NAMED));
        (!routes.is_empty()).then(|| fault.because(message))
    };
    warn(HARMS, "turn invalid", &broken).into_iter().chain(warn(OPENS, "no longer stop", &opened)).collect()
}

/// For addresses within which nothing is announced, and which are routed all the same.
pub(super) fn covering(
    addresses: &Resources,
    roas: &RoaIndex,
    table: &impl Announcements,
    min_peers: u16,
) -> Option<Problem> {
    let around = table.select(|prefix, _| !is_default_route(prefix) && addresses.overlaps_prefix(prefix));
    let words = |it: &Announcement| {
        format!("{} from {} ({})", it.prefix, it.origin, roas.state(it.prefix, it.origin.asn()).name())
    };
    let found: Vec<_> = around.iter().rev().filter(|it| it.peers >= min_peers).map(words).collect();
    let message = format!("These addresses are announced within a larger prefix: {}.", first_few(&found, ROUTES_NAMED));
    (!found.is_empty()).then(|| COVERED.because(message))
}
