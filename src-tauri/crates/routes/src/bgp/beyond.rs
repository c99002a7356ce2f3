//! What a report must say of announcements that its tables leave out: other origins', faint ones and covering ones.

use std::collections::HashSet;

use holdmark_objects::{Fault, Problem, Resources};

use super::first_few;
use super::suggest::{Advice, Proposal, is_default_route};
use crate::{Announcement, Announcements, OriginState, RoaIndex};

const ROUTES_NAMED: usize = 10;

const OPENS: Fault = Fault::refused(
    "bgp.suggestions-uncover",
    "If those announcements are not meant, add a ROA for AS0 over the whole block before you remove the broad one.",
)
.rule("RFC 6483 section 4");
const COVERED: Fault =
    Fault::refused("bgp.within-larger", "Ask for the larger prefix to see its ROAs and suggestions.");

/// Makes a question of each suggestion that would break a route (RFC 7115 section 3): a first ROA for a block turns
/// all else within it invalid. Warns of what the others no longer stop, as when exact ROAs replace a broad one.
pub(super) fn weigh(
    advice: &mut Advice,
    before: &RoaIndex,
    table: &impl Announcements,
    min_peers: u16,
) -> Option<Problem> {
    let touched = Resources::from_prefixes(advice.suggestions.iter().flat_map(Proposal::prefixes));
    let mut near = if touched.is_empty() { Vec::new() } else { table.select(|it, _| touched.contains_prefix(it)) };
    let state = |roas: &RoaIndex, it: &Announcement| roas.state(it.prefix, it.origin.asn());
    near.retain(|it| it.matters(state(before, it), min_peers));
    // One that becomes a question may have been all that saved a route from another.
    loop {
        let removed: HashSet<_> = advice.suggestions.iter().filter_map(|it| it.remove).collect();
        let kept = before.payloads().filter(|roa| !removed.contains(roa));
        let after: RoaIndex = kept.chain(advice.suggestions.iter().flat_map(|it| &it.add)).copied().collect();
        let breaks = |it: &&Announcement| !state(before, it).is_invalid() && state(&after, it).is_invalid();
        let (broken, asked): (Vec<_>, _) = (near.iter().filter(breaks).collect(), advice.questions.len());
        advice.suggestions.retain(|proposal| {
            let is_its = |it: &&Announcement| proposal.prefixes().any(|prefix| prefix.contains(&it.prefix));
            let Some(routes) = named(broken.iter().copied().filter(is_its)) else { return true };
            let mut question = proposal.suggestion.clone();
            question.reason += &format!(" But the change would turn {routes} invalid. Is that meant?");
            advice.questions.push(question);
            false
        });
        if advice.questions.len() == asked {
            let opens =
                |it: &&Announcement| state(before, it).is_invalid() && state(&after, it) == OriginState::NotFound;
            let routes = named(near.iter().filter(opens))?;
            return Some(OPENS.because(format!("The suggested ROAs alone would no longer stop: {routes}.")));
        }
    }
}

impl Proposal {
    fn prefixes(&self) -> impl Iterator<Item = ipnet::IpNet> {
        self.add.iter().chain(&self.remove).map(|roa| roa.prefix)
    }
}

/// `None` if there are none.
fn named<'a>(routes: impl Iterator<Item = &'a Announcement>) -> Option<String> {
    let all: Vec<_> = routes.map(|it| format!("{} from {}", it.prefix, it.origin)).collect();
    (!all.is_empty()).then(|| first_few(&all, ROUTES_NAMED))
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
