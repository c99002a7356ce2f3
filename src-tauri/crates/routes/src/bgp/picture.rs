//! Lays announcements and ROAs out beneath the blocks that they lie in, so that the window only has to draw them.

use std::net::IpAddr;

use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

use super::{BgpReport, RoaState};
use crate::OriginState;

/// Of one kind in one block. What is in good order goes first.
const MAX_MARKS: usize = 600;
/// Marks that would lie deeper share the last one.
const MAX_LANES: usize = 6;

/// One row of the report, as a bar.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Mark {
    /// Its index among the announcements, or among the ROAs.
    pub row: usize,
    /// From 0. Marks in one lane do not overlap, but for the last.
    pub lane: usize,
    /// As a share of the block.
    pub start: f64,
    /// As a share of the block: 1 for whatever covers it.
    pub width: f64,
}

/// One block of addresses, with what lies in it or covers it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Block {
    /// Held, asked for or originated.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// In the report's order.
    pub announcements: Vec<Mark>,
    /// In the report's order too, in lanes of their own.
    pub roas: Vec<Mark>,
    /// How many of either there was no room for.
    pub undrawn: usize,
}

/// A report with its bars.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct BgpPicture {
    /// Its keys stand beside `blocks` in JSON.
    #[serde(flatten)]
    pub report: BgpReport,
    /// One for each block at issue, the lowest address first.
    pub blocks: Vec<Block>,
}

/// A row's prefix, and whether nothing is wrong with it.
type Item = (IpNet, bool);

impl From<BgpReport> for BgpPicture {
    fn from(report: BgpReport) -> Self {
        let announcements: Vec<Item> =
            report.announcements.iter().map(|it| (it.route.prefix, it.route.state == OriginState::Valid)).collect();
        let roas: Vec<Item> = report.roas.iter().map(|it| (it.roa.prefix, it.state == RoaState::Used)).collect();
        let block = |prefix: &IpNet| {
            let ((announcements, some), (roas, more)) = (marks(*prefix, &announcements), marks(*prefix, &roas));
            Block { prefix: *prefix, announcements, roas, undrawn: some + more }
        };
        Self { blocks: report.blocks.iter().map(block).collect(), report }
    }
}

fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// The marks, and how many were left out. `items` are sorted by prefix.
fn marks(block: IpNet, items: &[Item]) -> (Vec<Mark>, usize) {
    let from = |prefix: IpNet| items.partition_point(|(other, _)| *other < prefix)..items.len();
    let equal = |prefix: IpNet| from(prefix).take_while(move |row| items[*row].0 == prefix);
    let mut rows: Vec<_> = std::iter::successors(block.supernet(), IpNet::supernet).flat_map(equal).collect();
    rows.extend(from(block).take_while(|row| block.contains(&items[*row].0)));
    let all = rows.len();
    rows.sort_by_key(|row| items[*row].1);
    rows.truncate(MAX_MARKS);
    rows.sort_unstable();

    let size = |prefix: IpNet| 2_f64.powi((prefix.max_prefix_len() - prefix.prefix_len()).into());
    // The marks that lie above the next one.
    let mut above: Vec<IpNet> = Vec::new();
    let mark = |row: &usize| {
        let prefix = Some(items[*row].0).filter(|prefix| block.contains(prefix)).unwrap_or(block);
        above.retain(|other| other.contains(&prefix));
        let lane = above.len().min(MAX_LANES - 1);
        above.push(prefix);
        let start = (bits(prefix.network()) - bits(block.network())) as f64 / size(block);
        Mark { row: *row, lane, start, width: size(prefix) / size(block) }
    };
    (rows.iter().map(mark).collect(), all - rows.len())
}

#[test]
fn what_overlaps_is_drawn_in_lanes_and_what_covers_the_block_fills_it() {
    let items =
        ["10.0.0.0/8", "10.0.0.0/24", "10.1.0.0/23", "10.1.1.0/24", "10.1.1.0/24", "10.1.2.0/23", "10.2.0.0/16"];
    let (marks, undrawn) = marks("10.1.0.0/22".parse().unwrap(), &items.map(|it| (it.parse().unwrap(), true)));
    let drawn: Vec<_> = marks.iter().map(|mark| (mark.row, mark.lane, mark.start, mark.width)).collect();
    assert_eq!(drawn, [(0, 0, 0., 1.), (2, 1, 0., 0.5), (3, 2, 0.25, 0.25), (4, 3, 0.25, 0.25), (5, 1, 0.5, 0.5)]);
    assert_eq!(undrawn, 0);
}
