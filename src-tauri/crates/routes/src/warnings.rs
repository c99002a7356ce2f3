//! What to tell someone before a change to their ROAs takes effect.

use std::collections::{BTreeSet, HashSet};

use holdmark_objects::{Fault, Payload, Problem};
use ipnet::IpNet;

use crate::Plan;
use crate::list::asns;

const LOOSE: Fault =
    Fault::refused("roa.loose-max-length", "Unless you announce them all, add a ROA for each that you do.")
        .rule("RFC 9319 section 5");
const AS0: Fault =
    Fault::refused("roa.as0", "Keep it only for addresses that nobody should announce.").rule("RFC 6483 section 4");
const LAST: Fault = Fault::refused("roa.last-for-prefix", "If the prefix is still announced, add a ROA for it.");
const PROVIDER: Fault =
    Fault::refused("aspa.loses-provider", "An ASPA names all the providers. Name each one that you still use.");
const WARNINGS_SHOWN: usize = 10;

/// Only for what is new, and for what is published: a ROA that waits for its resources protects nothing.
pub(crate) fn of(plan: &Plan) -> Vec<Problem> {
    let Plan { before, after, changes, .. } = plan;
    let remaining: HashSet<IpNet> = before.in_force(&after.roas).map(|roa| roa.prefix).collect();
    let added = changes.added.iter().filter_map(|&Payload { asn, prefix, max_length }| match asn {
        0 => Some(
            AS0.because(format!("A ROA for AS0 makes every route in {prefix} invalid, unless another ROA allows it.")),
        ),
        _ if max_length > prefix.prefix_len() => Some(LOOSE.because(format!(
            "The ROA for {prefix} allows every more specific prefix up to /{max_length}, which a hijacker can use too."
        ))),
        _ => None,
    });
    let orphans: BTreeSet<IpNet> = before.in_force(&changes.removed).map(|roa| roa.prefix).collect();
    let removed = orphans.into_iter().filter(|prefix| !remaining.contains(prefix)).map(|prefix| {
        let cover = std::iter::successors(prefix.supernet(), IpNet::supernet).find(|wider| remaining.contains(wider));
        LAST.because(match cover {
            Some(wider) => {
                format!("This is the last ROA for {prefix}: its routes are invalid unless one for {wider} allows them.")
            }
            None => format!("This is the last ROA for {prefix}: its routes are no longer protected by this CA."),
        })
    });
    // A long import would bury one kind of warning under another.
    let mut shown: Vec<Problem> = lost_providers(plan).chain(added).chain(removed).collect();
    [LOOSE, AS0, LAST].into_iter().for_each(|fault| shorten(&mut shown, fault));
    shown
}

fn lost_providers(Plan { before, changes, .. }: &Plan) -> impl Iterator<Item = Problem> {
    changes.aspas_set.iter().filter_map(|new| {
        let old = before.routes.aspas.get(&new.customer)?;
        let lost = asns(old.iter().filter(|asn| **asn != 0 && !new.providers.contains(asn)));
        let message = format!("The ASPA of AS{} loses {lost}: routes that way then look like leaks.", new.customer);
        (!lost.is_empty()).then(|| PROVIDER.because(message))
    })
}

/// Keeps the first few of one kind, of which the last counts the rest.
fn shorten(warnings: &mut Vec<Problem>, fault: Fault) {
    let mut count = 0;
    warnings.retain(|warning| {
        count += usize::from(warning.is(fault));
        !warning.is(fault) || count <= WARNINGS_SHOWN
    });
    if let Some(last) = warnings.iter_mut().rfind(|warning| warning.is(fault)).filter(|_| count > WARNINGS_SHOWN) {
        last.message += &format!(" The same goes for {} more.", count - WARNINGS_SHOWN);
    }
}
