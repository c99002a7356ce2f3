//! The least set of ROAs for a holder's announcements (RFC 9319 section 5), and what only the holder can decide.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use holdmark_objects::Payload;
use ipnet::IpNet;

use super::analysis::{Holding, Usage};
use super::{NamedRoa, RoaState, Suggestion, SuggestionKind};
use crate::{Announcement, OriginState};

pub(super) struct Advice {
    pub(super) suggestions: Vec<Proposal>,
    pub(super) questions: Vec<Suggestion>,
}

/// A suggestion, with its ROAs as payloads.
pub(super) struct Proposal {
    pub(super) suggestion: Suggestion,
    pub(super) add: Vec<Payload>,
    pub(super) remove: Option<Payload>,
}

pub(super) struct Adviser<'a> {
    holding: &'a Holding,
    usage: &'a Usage<'a>,
    announcements: &'a [Announcement],
    roas: &'a [Payload],
}

fn suggestion(kind: SuggestionKind, add: &[Payload], remove: Option<&Payload>, reason: String) -> Proposal {
    let [added, removed] = [add, remove.map_or(&[], std::slice::from_ref)].map(|all| all.iter().map(NamedRoa::from));
    let suggestion = Suggestion { kind, add: added.collect(), remove: removed.collect(), reason };
    Proposal { suggestion, add: add.to_vec(), remove: remove.copied() }
}

impl<'a> Adviser<'a> {
    pub(super) fn new(
        holding: &'a Holding,
        usage: &'a Usage<'a>,
        announcements: &'a [Announcement],
        roas: &'a [Payload],
    ) -> Self {
        Self { holding, usage, announcements, roas }
    }

    /// `is_seen` says whether the dump has any route of a prefix's family.
    pub(super) fn advise(&self, is_seen: impl Fn(IpNet) -> bool) -> Advice {
        let (mut wanted, mut questions) = (BTreeMap::<u32, BTreeSet<IpNet>>::new(), Vec::new());
        for (asn, announcement) in self.curable() {
            if self.is_vouched_for(asn, announcement.prefix) {
                wanted.entry(asn).or_default().insert(announcement.prefix);
            } else {
                questions.push(self.ask_about_origin(asn, announcement).suggestion);
            }
        }
        let mut added: Vec<_> = wanted.iter().flat_map(|(asn, prefixes)| least_roas(*asn, prefixes)).collect();
        added.sort_unstable_by_key(|roa| roa.prefix);
        let mut suggestions: Vec<_> = added.iter().map(|roa| self.addition(roa)).collect();
        // A ROA with a note or an end is there on purpose.
        for roa in self.roas.iter().filter(|roa| self.is_holders(roa) && !self.holding.terms.contains_key(roa)) {
            match self.usage.state(roa) {
                RoaState::TooBroad => suggestions.push(replace(roa, &self.replacement(roa))),
                RoaState::Redundant => suggestions.extend(self.removal(roa)),
                RoaState::Unused if is_seen(roa.prefix) => questions.push(ask_about_standby(roa).suggestion),
                RoaState::Unused | RoaState::Used => {}
            }
        }
        Advice { suggestions, questions }
    }

    /// A ROA vouches for an AS only within its own prefix, since it may be a customer's, and only if it has no end.
    /// Those of a parent or a neighbour authorise nobody here.
    fn is_vouched_for(&self, asn: u32, prefix: IpNet) -> bool {
        let is_own = |roa: &Payload| self.holding.addresses.contains_prefix(roa.prefix) && self.lasts(roa);
        self.holding.resources.contains_asn(asn) || self.usage.index.naming(prefix, Some(asn)).any(is_own)
    }

    fn lasts(&self, roa: &Payload) -> bool {
        self.holding.terms.get(roa).is_none_or(|terms| terms.until.is_none())
    }

    fn state(&self, announcement: &Announcement) -> OriginState {
        self.usage.index.state(announcement.prefix, announcement.origin.asn())
    }

    /// Those known to lack a ROA, that one could help. A ROA for a default route would cover the whole Internet.
    fn curable(&self) -> impl Iterator<Item = (u32, &Announcement)> {
        let lacks = |it: &&Announcement| !matches!(self.state(it), OriginState::Valid | OriginState::Undetermined);
        let is_issuable = |prefix| self.holding.issuable.as_ref().is_none_or(|held| held.contains_prefix(prefix));
        let lacking =
            self.announcements.iter().filter(move |it| !is_default_route(it.prefix) && is_issuable(it.prefix));
        let lacking = lacking.filter(lacks);
        lacking.filter_map(|it| Some((it.origin.asn().filter(|asn| *asn != 0)?, it)))
    }

    /// Not an upstream's, which only happens to cover the resources.
    fn is_holders(&self, roa: &Payload) -> bool {
        self.holding.addresses.contains_prefix(roa.prefix) || self.holding.originators.contains_asn(roa.asn)
    }

    fn addition(&self, roa: &Payload) -> Proposal {
        let now = match self.usage.index.state(roa.prefix, Some(roa.asn)) {
            OriginState::NotFound => "no ROA protects it",
            OriginState::InvalidOrigin if !self.holding.addresses.contains_prefix(roa.prefix) => {
                "its ROAs name another origin. If the prefix is not yours, stop announcing it or ask its holder"
            }
            _ => "it is invalid",
        };
        let deeper = match roa.max_length > roa.prefix.prefix_len() {
            true => format!(" with every part of it up to /{}", roa.max_length),
            false => String::new(),
        };
        let reason = format!("AS{} announces {}{deeper}, and {now}.", roa.asn, roa.prefix);
        suggestion(SuggestionKind::Add, &[*roa], None, reason)
    }

    /// It leans only on ROAs that no other suggestion takes away unreplaced, so they can be taken in any order.
    fn replacement(&self, roa: &Payload) -> Vec<Payload> {
        // Adding a ROA would overwrite one for the same AS and prefix, and with it what that allows below.
        let stands_for = |prefix: &IpNet, other: &Payload| {
            self.usage.is_exact(other) && self.lasts(other)
                || (other != roa && other.prefix == *prefix && self.usage.state(other) == RoaState::TooBroad)
        };
        let is_needed =
            |prefix: &IpNet| !self.usage.index.allowing(*prefix, Some(roa.asn)).any(|other| stands_for(prefix, other));
        least_roas(roa.asn, &self.usage.of(roa).iter().copied().filter(is_needed).collect())
    }

    /// An exact ROA inside one that is too broad stays: it is what that one should be replaced with.
    fn removal(&self, roa: &Payload) -> Option<Proposal> {
        let wider = self
            .usage
            .wider(roa)
            .filter(|wider| self.lasts(wider))
            .find(|wider| self.usage.is_exact(wider) || !self.usage.is_exact(roa))?;
        let reason = format!("The ROA for {} up to /{} allows all that it does.", wider.prefix, wider.max_length);
        Some(suggestion(SuggestionKind::Remove, &[], Some(roa), reason))
    }

    fn ask_about_origin(&self, asn: u32, &Announcement { prefix, .. }: &Announcement) -> Proposal {
        let doubt = match self.holding.ca.is_none() && !self.holding.resources.has_asns() {
            true => "No ROA here names it. If it is yours, name it with the prefixes; if not, this may be a hijack.",
            false => "You neither hold that AS nor have a lasting ROA for it here, so this may be a hijack.",
        };
        let roa = Payload { asn, prefix, max_length: prefix.prefix_len() };
        suggestion(SuggestionKind::UnknownOrigin, &[roa], None, format!("Should AS{asn} announce {prefix}? {doubt}"))
    }
}

/// No registry hands out so much, so this is a default route or a stand-in for one, such as `2000::/3`.
pub(super) fn is_default_route(prefix: IpNet) -> bool {
    prefix.prefix_len() < if prefix.addr().is_ipv4() { 8 } else { 12 }
}

fn replace(roa: &Payload, exact: &[Payload]) -> Proposal {
    let reason = format!(
        "It allows prefixes that AS{} is not seen to announce, which a hijacker can use. Keep it if you announce them \
         on demand, as against DDoS.",
        roa.asn
    );
    suggestion(SuggestionKind::Replace, exact, Some(roa), reason)
}

fn ask_about_standby(roa: &Payload) -> Proposal {
    let reason = format!(
        "Is the ROA for {} from AS{} still needed? Nothing that it allows is seen, but it may be a standby.",
        roa.prefix, roa.asn
    );
    suggestion(SuggestionKind::Unused, &[], Some(roa), reason)
}

/// The fewest ROAs that allow exactly these prefixes. A maximum length is used only where all below it is announced.
fn least_roas(asn: u32, prefixes: &BTreeSet<IpNet>) -> Vec<Payload> {
    let mut longest_first: Vec<_> = prefixes.iter().copied().collect();
    longest_first.sort_by_key(|prefix| std::cmp::Reverse(prefix.prefix_len()));
    // Down to which length every part of a prefix is there.
    let mut depths = HashMap::<IpNet, u8>::new();
    for prefix in longest_first {
        let halves = prefix.subnets(prefix.prefix_len() + 1).into_iter().flatten();
        let depth = halves.map(|half| depths.get(&half).copied()).min().flatten();
        depths.insert(prefix, depth.unwrap_or(prefix.prefix_len()));
    }
    let adds_to_parent =
        |prefix: &&IpNet| prefix.supernet().and_then(|parent| depths.get(&parent)) < depths.get(prefix);
    let roa = |prefix: &IpNet| Payload { asn, prefix: *prefix, max_length: depths[prefix] };
    prefixes.iter().filter(adds_to_parent).map(roa).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against a search of all subsets, for every set of prefixes in a tree of three levels, at both ends of the range.
    #[test]
    fn the_suggested_roas_allow_exactly_what_is_announced_and_no_fewer_could() {
        for top in ["0.0.0.0/0", "2001:db8::/126"].map(|top| top.parse::<IpNet>().unwrap()) {
            let lengths = top.prefix_len()..=top.prefix_len() + 2;
            let tree: Vec<_> = lengths.clone().flat_map(|length| top.subnets(length).unwrap()).collect();
            let allowed = |roa: &Payload| {
                let is_allowed = |it: &IpNet| roa.prefix.contains(it) && it.prefix_len() <= roa.max_length;
                (0..7).filter(|bit| is_allowed(&tree[*bit])).map(|bit| 1 << bit).sum::<u32>()
            };
            let every = |prefix: &IpNet| {
                let prefix = *prefix;
                (prefix.prefix_len()..=*lengths.end()).map(move |max_length| Payload { asn: 1, prefix, max_length })
            };
            let possible: Vec<_> = tree.iter().flat_map(every).map(|roa| allowed(&roa)).collect();
            let mut fewest = [u32::MAX; 128];
            for choice in 0..1_u32 << possible.len() {
                let union =
                    (0..possible.len()).filter(|bit| choice >> bit & 1 == 1).fold(0, |all, bit| all | possible[bit]);
                fewest[union as usize] = fewest[union as usize].min(choice.count_ones());
            }
            for (announced, fewest) in (0..).zip(fewest) {
                let roas =
                    least_roas(1, &(0..7).filter(|bit| announced >> bit & 1 == 1).map(|bit| tree[bit]).collect());
                assert_eq!((roas.iter().map(allowed).fold(0, |a, b| a | b), roas.len() as u32), (announced, fewest));
            }
        }
    }
}
