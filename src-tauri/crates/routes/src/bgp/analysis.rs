//! Gives each announcement and each ROA its state.

use std::collections::BTreeMap;

use holdmark_objects::{Payload, Problem, Resources, Result, Timestamp};
use ipnet::IpNet;

use super::suggest::{Adviser, is_default_route};
use super::{AnnouncementRow, BgpReport, OriginRoute, RoaRow, RoaState, Seen, beyond};
use crate::{Announcement, Announcements, Kept, OriginState, RoaIndex};

/// The ROAs that were found, and what may be missing from them.
#[derive(Default)]
#[non_exhaustive]
pub struct Published {
    /// It knows the resources for which there may be more.
    pub roas: RoaIndex,
    /// Why there may be more, or newer ones.
    pub warnings: Vec<Problem>,
    /// What each CA holds whose point is an earlier copy, or was fetched over ten minutes ago.
    pub old: Vec<Resources>,
    /// The addresses for which a ROA lies outside its trust anchor's constraints.
    pub outside: Resources,
}

/// Whose routes are looked at, and the ROAs that count for them.
pub struct Holding {
    pub(super) ca: Option<String>,
    pub(super) is_practice: bool,
    /// All that is held or was asked for. Its AS numbers are the holder's own.
    pub(super) resources: Resources,
    /// Whatever is announced within these is listed.
    pub(super) addresses: Resources,
    /// Whatever these AS numbers announce is listed too.
    pub(super) originators: Resources,
    pub(super) published: Published,
}

/// For each ROA, the prefixes that it makes valid, in order.
pub(super) struct Usage<'a> {
    pub(super) index: &'a RoaIndex,
    prefixes: BTreeMap<Payload, Vec<IpNet>>,
}

impl<'a> Usage<'a> {
    fn new(index: &'a RoaIndex, announcements: &[Announcement]) -> Self {
        let mut prefixes = BTreeMap::<_, Vec<_>>::new();
        for Announcement { prefix, origin, .. } in announcements {
            index.allowing(*prefix, origin.asn()).for_each(|roa| prefixes.entry(*roa).or_default().push(*prefix));
        }
        Self { index, prefixes }
    }

    pub(super) fn of(&self, roa: &Payload) -> &[IpNet] {
        self.prefixes.get(roa).map_or(&[], Vec::as_slice)
    }

    /// Whether all that it allows is announced, which is RFC 9319's "minimal".
    pub(super) fn is_exact(&self, roa: &Payload) -> bool {
        let levels = u32::from(roa.max_length - roa.prefix.prefix_len()) + 1;
        roa.asn == 0 || 1_usize.checked_shl(levels) == Some(self.of(roa).len() + 1)
    }

    /// The other ROAs that allow all that this one does.
    pub(super) fn wider(&self, roa: &Payload) -> impl Iterator<Item = &Payload> {
        let is_wider = move |other: &&Payload| other.asn == roa.asn && other.max_length >= roa.max_length;
        self.index.covering(roa.prefix).filter(is_wider).filter(move |other| *other != roa)
    }

    pub(super) fn state(&self, roa: &Payload) -> RoaState {
        if self.wider(roa).next().is_some() {
            RoaState::Redundant
        } else if self.is_exact(roa) {
            RoaState::Used
        } else if self.of(roa).is_empty() {
            RoaState::Unused
        } else {
            RoaState::TooBroad
        }
    }
}

impl Holding {
    /// A keeper's own ROAs. Before it has a certificate, that is all that it has prepared.
    pub fn own(kept: &Kept, is_practice: bool) -> Self {
        let roas: RoaIndex = kept.in_force(&kept.routes.roas).collect();
        let prefixes =
            if kept.held.is_empty() { roas.payloads().map(|roa| roa.prefix).collect() } else { kept.held.prefixes() };
        Self {
            ca: Some(kept.name.clone()),
            is_practice,
            resources: kept.held.clone(),
            addresses: Resources::from_prefixes(prefixes),
            originators: Resources::default(),
            published: Published { roas, ..Published::default() },
        }
    }

    /// Anyone's resources. `find` gives the ROAs that overlap the addresses, and those that cover the other prefixes.
    pub fn public(
        resources: &Resources,
        is_practice: bool,
        (table, min_peers): (&impl Announcements, u16),
        find: impl FnOnce(&Resources, &[IpNet]) -> Result<Published>,
    ) -> Result<Self> {
        let addresses = Resources::from_prefixes(resources.prefixes());
        let originators = resources.difference(&addresses);
        let is_originated = |_, origin: Option<u32>| origin.is_some_and(|asn| originators.contains_asn(asn));
        let originated = if originators.is_empty() { Vec::new() } else { table.select(is_originated) };
        let prefixes: Vec<_> = originated.iter().filter(|it| it.peers >= min_peers).map(|it| it.prefix).collect();
        let published = find(&addresses, &prefixes)?;
        Ok(Self { ca: None, is_practice, resources: resources.clone(), addresses, originators, published })
    }

    fn lists(&self, prefix: IpNet, origin: Option<u32>) -> bool {
        self.addresses.contains_prefix(prefix) || origin.is_some_and(|asn| self.originators.contains_asn(asn))
    }

    /// Announcements that fewer than `min_peers` see are only counted. `now` gives the dumps their age.
    pub fn report(&self, seen: &Seen<impl Announcements>, min_peers: u16, now: Timestamp) -> BgpReport {
        let index = &self.published.roas;
        // A ROA may reach beyond the resources, and must not look unused for what lies there.
        let reach = self.addresses.union(&Resources::from_prefixes(index.payloads().map(|roa| roa.prefix)));
        let is_near = |prefix, origin: Option<u32>| {
            reach.contains_prefix(prefix) || origin.is_some_and(|asn| self.originators.contains_asn(asn))
        };
        let (mut listed, faint): (Vec<_>, Vec<_>) =
            seen.table.select(is_near).into_iter().partition(|it| it.peers >= min_peers);
        let usage = Usage::new(index, &listed);
        listed.retain(|it| self.lists(it.prefix, it.origin.asn()));

        // A default route overlaps everything, and says nothing of whose it is.
        let announced = listed.iter().map(|it| it.prefix).filter(|prefix| !is_default_route(*prefix));
        let at_issue = self.addresses.union(&Resources::from_prefixes(announced));
        let mut roas: Vec<_> = index.payloads().filter(|roa| at_issue.overlaps_prefix(roa.prefix)).copied().collect();
        roas.sort_unstable_by_key(|roa| (roa.prefix, roa.max_length, roa.asn));

        let advice = Adviser::new(self, &usage, &listed, &roas).advise(|prefix| seen.has_family_of(prefix));
        let blocks = at_issue.prefixes();
        let mut warnings = [seen.warnings(&blocks, now), self.published.warnings.clone()].concat();
        warnings.extend(beyond::casualties(&advice, index, &seen.table, min_peers));
        if listed.is_empty() {
            warnings.extend(beyond::covering(&self.addresses, index, &seen.table, min_peers));
        }
        let announcement = |it: &Announcement| AnnouncementRow {
            route: OriginRoute::new(index, it.prefix, it.origin.asn(), it.origin.to_string()),
            peers: it.peers,
        };
        let row =
            |roa: &Payload| RoaRow { roa: roa.into(), state: usage.state(roa), announcements: usage.of(roa).len() };
        let mut report = BgpReport {
            headline: String::new(),
            ca: self.ca.clone(),
            practice: self.is_practice,
            resources: self.resources.to_strings(),
            announcements: listed.iter().map(announcement).collect(),
            roas: roas.iter().map(row).collect(),
            suggestions: advice.suggestions,
            questions: advice.questions,
            min_peers,
            left_out: faint.iter().filter(|it| self.lists(it.prefix, it.origin.asn())).count(),
            dumps: seen.describe(now),
            warnings,
            saved: None,
            blocks,
        };
        report.headline = headline(&report);
        report
    }
}

/// Names the worst state.
fn headline(report: &BgpReport) -> String {
    let all = report.announcements.len();
    let say = |count: usize, one: &str, many: &str| match count {
        0 => None,
        1 if all == 1 => Some(format!("The one announcement {one}")),
        _ if count == all => Some(format!("All {all} announcements {many}")),
        _ => Some(format!("{count} of {all} announcements {}", if count == 1 { one } else { many })),
    };
    let of = |state| report.count(|other| other == state);
    let words = say(report.count(OriginState::is_invalid), "is invalid", "are invalid")
        .or_else(|| say(of(OriginState::Undetermined), "could not be checked", "could not be checked"))
        .or_else(|| say(of(OriginState::NotFound), "has no ROA", "have no ROA"))
        .or_else(|| say(all, "is valid", "are valid"))
        .unwrap_or_else(|| "No announcement is seen".into());
    if report.practice { format!("Practice: {words}") } else { words }
}
