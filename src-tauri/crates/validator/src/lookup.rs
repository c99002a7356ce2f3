//! Internal: who holds some resources in the validated RPKI, and what is published for them.

use std::collections::BTreeSet;

use holdmark_objects::{Payload, Providers, Resources, Result, Timestamp};
use holdmark_routes::bgp::Published;
use serde::Serialize;
use ts_rs::TS;

use crate::published::{Voucher, gather, tals};
use crate::tree::Entered;
use crate::{Freshness, Sources, Tree, ValidCa};

/// A CA that holds some of the resources, and has not passed all of those on. Nothing here says who runs it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Holder {
    /// The name of the anchor that vouches for it.
    pub trust_anchor: String,
    /// All that its certificate holds.
    pub resources: Vec<String>,
    /// The part of what was asked that it holds.
    pub holds: Vec<String>,
    /// Of its own certificate, which its parent renews.
    #[ts(type = "string")]
    pub expires: Timestamp,
    /// In hexadecimal.
    pub key_id: String,
    /// Where its certificate is published.
    pub certificate: String,
    /// Where it publishes.
    pub repository: String,
}

/// What the points of the CAs that hold the resources say.
#[non_exhaustive]
pub struct Found {
    /// The deepest first.
    pub holders: Vec<Holder>,
    /// What none of them holds.
    pub unheld: Resources,
    /// Those that overlap the addresses, each once.
    pub roas: Vec<Payload>,
    /// Of the AS numbers, one for each customer.
    pub aspas: Vec<Providers>,
    /// The same ROAs for judging routes, and the warnings.
    pub published: Published,
    /// False if a point has failed that could hold more.
    pub is_whole: bool,
    /// When the oldest point was fetched, if not for this question.
    pub stored_since: Option<Timestamp>,
}

/// `Err` means that the user cancelled.
pub fn find(
    sources: Sources<'_>,
    anchors: &[Voucher],
    (at, freshness): (Timestamp, Freshness),
    wanted: &Resources,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Found> {
    let overlaps = |held: &Resources| !held.intersection(wanted).is_empty();
    let trees = sources.validate_narrowly(&tals(anchors), (at, freshness), &overlaps, progress)?;
    let mut lowest: Vec<_> = anchors
        .iter()
        .zip(&trees)
        .flat_map(|(anchor, tree)| lowest(tree, wanted).into_iter().map(move |ca| (anchor, ca)))
        .collect();
    lowest.sort_by_key(|(_, ca)| (std::cmp::Reverse(ca.depth()), ca.uri()));
    let roas = trees.iter().flat_map(|tree| &tree.payloads).filter(|roa| wanted.overlaps_prefix(roa.prefix));
    let aspas = trees.iter().flat_map(|tree| &tree.aspas).filter(|aspa| wanted.contains_asn(aspa.customer));
    Ok(Found {
        unheld: lowest.iter().fold(wanted.clone(), |left, (_, ca)| left.difference(ca.resources())),
        holders: lowest.iter().map(|(anchor, ca)| holder(anchor, ca, wanted)).collect(),
        roas: roas.copied().collect::<BTreeSet<_>>().into_iter().collect(),
        aspas: Providers::merged(aspas),
        published: gather(anchors, &trees, wanted, at),
        is_whole: !trees.iter().flat_map(|tree| &tree.unknown).any(overlaps),
        stored_since: trees.iter().filter_map(|tree| tree.stored_since).min(),
    })
}

/// The top of every registry holds everything, which says nothing of these resources.
pub(crate) fn lowest<'a>(tree: &'a Tree, wanted: &Resources) -> Vec<&'a ValidCa> {
    let all = || tree.entered.iter().map(|Entered(ca)| ca);
    let mut passed_on = std::collections::HashMap::<_, Resources>::new();
    for ca in all() {
        let of_issuer = passed_on.entry(ca.issuer()).or_default();
        *of_issuer = of_issuer.union(&ca.resources().intersection(wanted));
    }
    let keeps_some = |ca: &&ValidCa| {
        let own = ca.resources().intersection(wanted);
        !ca.resources().contains(&Resources::everything().addresses())
            && passed_on.get(&Some(ca.key().id())).is_none_or(|passed| !passed.contains(&own))
    };
    all().filter(keeps_some).collect()
}

fn holder(anchor: &Voucher, ca: &ValidCa, wanted: &Resources) -> Holder {
    Holder {
        trust_anchor: anchor.name.clone(),
        resources: ca.resources().to_strings(),
        holds: ca.resources().intersection(wanted).to_strings(),
        expires: ca.validity().end,
        key_id: ca.key().id().to_string(),
        certificate: ca.uri().to_owned(),
        repository: ca.access().repository.to_string(),
    }
}
