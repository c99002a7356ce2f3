//! Gives each announcement and each ROA its state.

use std::collections::BTreeMap;

use holdmark_objects::{Payload, Problem, Resources, Result, Timestamp, text};
use ipnet::IpNet;

use super::suggest::{Adviser, is_default_route};
use super::{AnnouncementRow, BgpReport, OriginRoute, RoaRow, RoaState, Seen, beyond};
use crate::{Announcement, Announcements, Kept, OriginState, RoaIndex, Terms};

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
    /// The Erik relay that a point came through, if any did. What is absent there may exist all the same.
    pub relay: Option<String>,
}

/// How far the world is known not to see what a keeper intends. The default is that nothing speaks against it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exposure {
    /// What it has lost. Announcements there are still listed.
    pub lost: Resources,
    /// The addresses for which validators get none of its ROAs, or may not.
    pub unseen: Resources,
    /// Why, and whatever else keeps its ROAs from being those that the world sees. The worst first.
    pub reasons: Vec<Problem>,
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
    /// What a ROA can be suggested for. `None` for anything.
    pub(super) issuable: Option<Resources>,
    /// Of a keeper's own ROAs.
    pub(super) terms: BTreeMap<Payload, Terms>,
    exposure: Exposure,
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
    ///
    /// What it has lost is listed too, and so are the prefixes of ROAs that wait for resources.
    pub fn own(kept: &Kept, is_practice: bool, exposure: Exposure) -> Self {
        let waiting = kept.routes.roas.iter().map(|roa| roa.prefix).filter(|it| !kept.held.contains_prefix(*it));
        Self {
            ca: Some(kept.name.clone()),
            is_practice,
            resources: kept.held.clone(),
            addresses: Resources::from_prefixes(waiting).union(&kept.held).union(&exposure.lost).addresses(),
            originators: Resources::default(),
            published: Published { roas: kept.index(), ..Published::default() },
            issuable: Some(kept.held.clone()).filter(|held| !held.is_empty()),
            terms: kept.routes.terms.clone(),
            exposure,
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
        let (resources, issuable, terms, exposure) = (resources.clone(), None, BTreeMap::new(), Exposure::default());
        Ok(Self { ca: None, is_practice, resources, addresses, originators, published, issuable, terms, exposure })
    }

    /// All that [`Holding::announcements`] needs of a routing table lies within these.
    pub fn addresses(&self) -> &Resources {
        &self.addresses
    }

    /// The rows of a report, without the work of judging its ROAs.
    pub fn announcements(&self, table: &impl Announcements, min_peers: u16) -> Vec<AnnouncementRow> {
        let listed = table.select(|prefix, origin| self.lists(prefix, origin));
        listed.iter().filter(|it| it.peers >= min_peers).map(|it| self.row(it)).collect()
    }

    /// A ROA that validators do not get makes nothing valid, and blocks nothing.
    fn row(&self, it: &Announcement) -> AnnouncementRow {
        let mut route = OriginRoute::new(&self.published.roas, it.prefix, it.origin.asn(), it.origin.to_string());
        if route.state != OriginState::NotFound && self.exposure.unseen.contains_prefix(it.prefix) {
            (route.state, route.roas) = (OriginState::Undetermined, Vec::new());
        }
        AnnouncementRow { route, peers: it.peers }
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

        let mut advice = Adviser::new(self, &usage, &listed, &roas).advise(|prefix| seen.has_family_of(prefix));
        let blocks = at_issue.prefixes();
        let mut warnings =
            [&self.exposure.reasons[..], &seen.warnings(&blocks, now), &self.published.warnings].concat();
        warnings.extend(beyond::weigh(&mut advice, index, &seen.table, min_peers));
        if listed.is_empty() {
            warnings.extend(beyond::covering(&self.addresses, index, &seen.table, min_peers));
        }
        let row =
            |roa: &Payload| RoaRow { roa: roa.into(), state: usage.state(roa), announcements: usage.of(roa).len() };
        let mut report = BgpReport {
            headline: String::new(),
            ca: self.ca.clone(),
            practice: self.is_practice,
            resources: self.resources.to_strings(),
            announcements: listed.iter().map(|it| self.row(it)).collect(),
            roas: roas.iter().map(row).collect(),
            suggestions: advice.suggestions.into_iter().map(|it| it.suggestion).collect(),
            questions: advice.questions,
            min_peers,
            left_out: faint.iter().filter(|it| self.lists(it.prefix, it.origin.asn())).count(),
            dumps: seen.describe(now),
            warnings,
            in_effect: self.exposure.reasons.is_empty(),
            saved: None,
            blocks,
        };
        report.headline = headline(&report);
        report
    }
}

/// Names the worst state, and the first announcements that have it.
fn headline(report: &BgpReport) -> String {
    let all = report.announcements.len();
    let say = |is: fn(OriginState) -> bool, one: &str, many: &str| {
        let rows = report.announcements.iter().map(|row| &row.route).filter(|route| is(route.state));
        let names = text::some_of(rows.map(OriginRoute::name));
        let names = if is(OriginState::Valid) { String::new() } else { format!(": {names}") };
        match report.count(is) {
            0 => None,
            1 if all == 1 => Some(format!("The one announcement {one}{names}")),
            count if count == all => Some(format!("All {all} announcements {many}{names}")),
            count => Some(format!("{count} of {all} announcements {}{names}", if count == 1 { one } else { many })),
        }
    };
    let unseen = || {
        let name = report.ca.as_ref().filter(|_| !report.in_effect)?;
        Some(format!("The world may not see the ROAs of {name} as they are here"))
    };
    let words = say(OriginState::is_invalid, "is invalid", "are invalid")
        .or_else(|| unseen().filter(|_| report.count(|it| it == OriginState::Undetermined) > 0))
        .or_else(|| say(|it| it == OriginState::Undetermined, "could not be checked", "could not be checked"))
        .or_else(|| say(|it| it == OriginState::NotFound, "has no ROA", "have no ROA"))
        .or_else(unseen)
        .or_else(|| say(|it| it == OriginState::Valid, "is valid", "are valid"))
        .unwrap_or_else(|| "No announcement is seen".into());
    if report.practice { format!("Practice: {words}") } else { words }
}
