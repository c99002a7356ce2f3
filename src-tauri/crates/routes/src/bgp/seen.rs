//! A routing table with the dumps that it came from, and the reasons not to trust it.

use holdmark_objects::{Action, Fault, Problem, Timestamp, when};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use super::DumpInfo;

/// RIS writes its dumps more than once a day, and the daily refresh may just have missed one.
const OLD_AFTER_SECONDS: i64 = 2 * 86_400;

pub(crate) const OLD: Fault =
    Fault::refused("bgp.old-dump", "Get a newer one: `holdmark bgp download`.").action(Action::RefreshDump);
const SKIPPED: Fault =
    Fault::refused("bgp.lines-skipped", "If they were announcements of yours, their ROAs wrongly look unused.");
const UNFINISHED: Fault =
    Fault::refused("bgp.maybe-cut-off", "If it was cut off, get it again: ROAs for the rest wrongly look unused.");
const ONE_FAMILY: Fault = Fault::refused("bgp.family-missing", "Give the dumps of both IPv4 and IPv6.");

/// What one dump was like.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The file or the address that it came from.
    pub name: String,
    /// As it says itself, if it does.
    pub made_at: Option<Timestamp>,
    /// With none, it says nothing about IPv4.
    pub ipv4_rows: u64,
    /// With none, it says nothing about IPv6.
    pub ipv6_rows: u64,
    /// How many lines were no announcements, and the number of the first.
    pub skipped: Option<(u64, u64)>,
    /// Whether it may have been cut off in its last line.
    pub is_unfinished: bool,
}

/// The announcements of one or more dumps.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seen<T> {
    /// Of all the dumps together.
    pub table: T,
    /// In the order read.
    pub dumps: Vec<Source>,
}

impl<T> Seen<T> {
    pub(super) fn describe(&self, now: Timestamp) -> Vec<DumpInfo> {
        let info = |dump: &Source| DumpInfo {
            source: dump.name.clone(),
            made_at: dump.made_at,
            age_seconds: dump.made_at.map(|made| (now.as_second() - made.as_second()).max(0)),
            rows: dump.ipv4_rows + dump.ipv6_rows,
        };
        self.dumps.iter().map(info).collect()
    }

    pub(super) fn has_family_of(&self, prefix: IpNet) -> bool {
        self.dumps.iter().any(|dump| (if prefix.addr().is_ipv4() { dump.ipv4_rows } else { dump.ipv6_rows }) > 0)
    }

    /// Why the dumps may not show what is announced in `blocks` today.
    pub(crate) fn warnings(&self, blocks: &[IpNet], now: Timestamp) -> Vec<Problem> {
        let (old, others) = self.doubts(blocks, None, now);
        old.into_iter().chain(others).collect()
    }

    /// The same, with their age apart from the rest. One that has no date is as old as its `arrival` at least.
    pub fn doubts(
        &self,
        blocks: &[IpNet],
        arrival: Option<Timestamp>,
        now: Timestamp,
    ) -> (Option<Problem>, Vec<Problem>) {
        let made = self.dumps.iter().filter_map(|dump| dump.made_at.or(arrival)).min();
        let age = made.map(|made| now.as_second() - made.as_second()).filter(|age| *age > OLD_AFTER_SECONDS);
        let old = age.map(|age| OLD.because(format!("The BGP dump is {} old.", when::show_span(age))));
        let mut warnings = Vec::new();
        for dump @ Source { name, .. } in &self.dumps {
            let skipped = |(count, line)| format!("Lines that are no announcements: {count}, from line {line} on.");
            warnings.extend(dump.skipped.map(|lines| SKIPPED.because(skipped(lines)).about(name)));
            warnings.extend(dump.is_unfinished.then(|| UNFINISHED.because("Its last line has no end.").about(name)));
        }
        for (family, is_v4) in [("IPv4", true), ("IPv6", false)] {
            if blocks.iter().any(|block| block.addr().is_ipv4() == is_v4 && !self.has_family_of(*block)) {
                let message = format!("The dump has no {family} route at all, so it says nothing about {family} ROAs.");
                warnings.push(ONE_FAMILY.because(message));
            }
        }
        (old, warnings)
    }
}
