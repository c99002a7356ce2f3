//! The routing table in memory. It is not sorted: a scan of all of it is quicker than the sort would be.

use std::collections::BTreeMap;

use holdmark_routes::{Announcement, Announcements, Origin};
use ipnet::IpNet;

/// Room for the whole Internet, so that it is not copied as it grows. Pages that stay unused cost nothing.
const USUAL_ROWS: usize = 1 << 21;

/// The rows of any number of dumps, at 24 bytes each.
#[derive(Debug, Default)]
pub struct Table {
    rows: Vec<(IpNet, u32, u16)>,
    /// Those from a set, which are few.
    sets: BTreeMap<(IpNet, Origin), u16>,
}

impl Table {
    pub(super) fn insert(&mut self, prefix: IpNet, origin: Origin, peers: u32) {
        let peers = peers.try_into().unwrap_or(u16::MAX);
        let Origin::As(asn) = origin else { return keep_most(&mut self.sets, (prefix, origin), peers) };
        if self.rows.len() == self.rows.capacity() {
            self.make_room();
        }
        self.rows.push((prefix, asn, peers));
    }

    /// A small gzip can repeat one row for a gigabyte, so duplicates go before more memory is taken.
    #[cold]
    fn make_room(&mut self) {
        self.rows.sort_unstable_by(|a, b| b.cmp(a));
        self.rows.dedup_by_key(|(prefix, asn, _)| (*prefix, *asn));
        self.rows.reserve(self.rows.len().max(USUAL_ROWS));
    }

    /// Those that `keep` accepts by prefix and [`Origin::asn`], sorted. Of duplicates, the most seen stays.
    pub fn select(&self, keep: impl Fn(IpNet, Option<u32>) -> bool) -> Vec<Announcement> {
        let mut found = self.sets.clone();
        found.retain(|(prefix, _), _| keep(*prefix, None));
        for &(prefix, asn, peers) in self.rows.iter().filter(|(prefix, asn, _)| keep(*prefix, Some(*asn))) {
            keep_most(&mut found, (prefix, Origin::As(asn)), peers);
        }
        found.into_iter().map(|((prefix, origin), peers)| Announcement::new(prefix, origin, peers)).collect()
    }
}

impl Announcements for Table {
    fn select(&self, keep: impl Fn(IpNet, Option<u32>) -> bool) -> Vec<Announcement> {
        Table::select(self, keep)
    }
}

fn keep_most(all: &mut BTreeMap<(IpNet, Origin), u16>, route: (IpNet, Origin), peers: u16) {
    let most = all.entry(route).or_default();
    *most = peers.max(*most);
}
