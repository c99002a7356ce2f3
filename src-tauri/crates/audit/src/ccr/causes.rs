//! Groups two CCRs' differences by repository, and ties lost payloads to lost manifests where it can.
//!
//! A CCR does not say which manifest a payload came from, so a tie needs the CA's certificate, or no other cause.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use holdmark_formats::csv;
use holdmark_objects::ccr::{Ccr, ManifestInstance};
use holdmark_objects::{KeyId, Payload, Providers, Resources, Result};
use holdmark_system::job::Job;
use holdmark_validator::lookup::Holder;
use serde::Serialize;
use ts_rs::TS;

use super::diff::{Opened, between, open_both};
use super::manifests::{pairs, uri};
use super::search::Filter;
use super::{Bounded, CcrDiff, DEFAULT_LIMIT, ManifestChange, ManifestInfo, paired};

/// More lost payloads than this are an outage, and are not looked up one by one.
const MAX_LOOKED_UP: usize = 5000;

/// A [`CcrDiff`] with its differences by repository.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CcrComparison {
    /// Its keys stand beside the others in JSON. With a filter it is of what matches.
    #[serde(flatten)]
    pub diff: CcrDiff,
    /// Those with a difference, the greatest loss first.
    pub repositories: Vec<RepositoryChanges>,
}

/// The differences in the manifests of one host.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct RepositoryChanges {
    /// From the manifests' addresses.
    pub host: String,
    /// Manifests only in the second file.
    pub added: usize,
    /// Only in the first.
    pub gone: usize,
    /// In both, but another file.
    pub changed: usize,
    /// The payloads that are gone with a manifest of this host.
    pub lost_payloads: Bounded<LostPayload>,
}

/// A payload that only the first file has, and its likely cause.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct LostPayload {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub payload: Payload,
    /// The lost manifest's address. Null if it is any of several.
    pub manifest: Option<String>,
    /// True if that manifest's CA is known to hold the prefix. Otherwise no other manifest has changed.
    pub certified: bool,
}

fn host_of(manifest: &ManifestInstance) -> &str {
    uri(manifest).split('/').nth(2).unwrap_or_default()
}

/// Two CCRs that have passed every check.
pub struct Pair {
    files: [Opened; 2],
    /// Each with the host that it is put down to.
    ties: Vec<(String, LostPayload)>,
}

impl Pair {
    /// `holders` tells which CAs hold some addresses, as far as it knows without the network.
    pub fn open(a: &Path, b: &Path, holders: impl FnOnce(&Resources) -> Vec<Holder>, job: &Job) -> Result<Self> {
        let files = open_both(a, b, job)?;
        Ok(Self { ties: ties(&files[0].1, &files[1].1, holders), files })
    }

    /// Keeps what matches `text`, and the payloads and manifests that are tied to that.
    pub fn narrow(&mut self, text: &str) {
        let (filter, ccrs) = (Filter::new(text), || self.files.iter().map(|(_, ccr)| ccr));
        let named = ccrs().flat_map(|ccr| ccr.manifests.iter().flatten()).filter(|it| filter.has_manifest(it));
        let mut places: HashSet<String> = named.flat_map(|it| [uri(it).into(), host_of(it).into()]).collect();
        self.ties.retain(|(host, lost)| {
            filter.has_payload(&lost.payload) || places.contains(lost.manifest.as_ref().unwrap_or(host))
        });
        places.extend(self.ties.iter().filter_map(|(_, lost)| lost.manifest.clone()));
        let tied: HashSet<_> = self.ties.iter().map(|(_, lost)| lost.payload).collect();
        let aspas = ccrs().flat_map(|ccr| ccr.aspas.iter().flatten());
        let customers: HashSet<_> = aspas.filter(|aspa| filter.has_aspa(aspa)).map(|aspa| aspa.customer).collect();
        for (_, Ccr { manifests, payloads, aspas, anchors, router_keys, .. }) in &mut self.files {
            manifests.iter_mut().for_each(|all| all.retain(|it| places.contains(uri(it))));
            payloads.iter_mut().for_each(|all| all.retain(|it| filter.has_payload(it) || tied.contains(it)));
            aspas.iter_mut().for_each(|all| all.retain(|it| customers.contains(&it.customer)));
            router_keys.iter_mut().for_each(|all| all.retain(|it| filter.has_asn(it.asn)));
            anchors.iter_mut().for_each(Vec::clear);
        }
    }

    /// `limit` is of each list. `filter` is what it was narrowed to, for the headline.
    pub fn report(&self, limit: Option<usize>, filter: Option<&str>) -> CcrComparison {
        let mut counts = BTreeMap::<&str, [usize; 3]>::new();
        let both = self.files[0].1.manifests.as_deref().zip(self.files[1].1.manifests.as_deref());
        for pair in both.into_iter().flat_map(|(a, b)| pairs(a, b)) {
            match pair {
                (None, Some(new)) => counts.entry(host_of(new)).or_default()[0] += 1,
                (Some(old), None) => counts.entry(host_of(old)).or_default()[1] += 1,
                (Some(old), Some(new)) if old.hash != new.hash => counts.entry(host_of(new)).or_default()[2] += 1,
                _ => {}
            }
        }
        self.ties.iter().for_each(|(host, _)| _ = counts.entry(host).or_default());
        let row = |(host, [added, gone, changed]): (&str, [usize; 3])| {
            let lost = self.ties.iter().filter(|(own, _)| own == host);
            let lost_payloads = Bounded::of(lost, limit.unwrap_or(DEFAULT_LIMIT), |(_, lost)| lost.clone());
            RepositoryChanges { host: host.into(), added, gone, changed, lost_payloads }
        };
        let (mut repositories, mut diff): (Vec<_>, _) =
            (counts.into_iter().map(row).collect(), between(&self.files, limit));
        repositories.sort_by_key(|it| std::cmp::Reverse((it.lost_payloads.count, it.gone, it.added + it.changed)));
        if let Some(filter) = filter {
            diff.headline =
                format!("As far as \"{}\" goes: {}", filter.trim(), diff.headline.replacen("The", "the", 1));
        }
        CcrComparison { diff, repositories }
    }

    /// Every difference, however long the lists are.
    pub fn to_csv(&self) -> String {
        let (diff, mut rows) = (between(&self.files, Some(usize::MAX)), Vec::new());
        let ties: HashMap<_, _> = self.ties.iter().map(|(host, lost)| (lost.payload, (host, lost))).collect();
        let mut add = |state: &str, change: &str, item: String, host: &str, detail: String| {
            rows.push([state.into(), change.into(), item, host.into(), detail]);
        };
        if let Some(all) = &diff.manifests {
            let mut manifest = |change: &str, it: &ManifestInfo, detail| {
                let place = it.locations.first().cloned().unwrap_or_default();
                add("manifest", change, place.clone(), place.split('/').nth(2).unwrap_or_default(), detail);
            };
            for (change, list) in [("added", &all.added), ("gone", &all.gone)] {
                list.items.iter().for_each(|it| manifest(change, it, format!("number {}", it.number)));
            }
            let changed = [
                ("newer", &all.newer),
                ("older", &all.older),
                ("conflicting", &all.conflicting),
                ("other child CAs", &all.other_subordinates),
            ];
            for (change, list) in changed {
                list.items.iter().for_each(|ManifestChange { a, b }| {
                    manifest(change, b, format!("number {}, was {}", b.number, a.number))
                });
            }
        }
        for (change, payload) in diff.payloads.iter().flat_map(|it| it.each()) {
            let (host, lost) = ties.get(payload).copied().unzip();
            let cause =
                lost.map(|lost| format!("likely with {}", lost.manifest.as_deref().unwrap_or("a lost manifest")));
            add("payload", change, payload.to_string(), host.map_or("", String::as_str), cause.unwrap_or_default());
        }
        let asns = |all: &[u32]| all.iter().map(|asn| format!("AS{asn}")).collect::<Vec<_>>().join(" ");
        for (change, Providers { customer, providers }) in diff.aspas.iter().flat_map(|it| it.each()) {
            add("ASPA", change, format!("AS{customer}"), "", asns(providers));
        }
        for it in diff.changed_aspas.iter().flat_map(|all| &all.items) {
            add(
                "ASPA",
                "changed",
                format!("AS{}", it.customer),
                "",
                format!("added: {}; gone: {}", asns(&it.added), asns(&it.gone)),
            );
        }
        diff.anchors
            .iter()
            .flat_map(|it| it.each())
            .for_each(|(change, key)| add("trust anchor", change, key.clone(), "", String::new()));
        for (change, key) in diff.router_keys.iter().flat_map(|it| it.each()) {
            add("router key", change, format!("AS{}", key.asn), "", key.key_id.clone());
        }
        csv::table(["State", "Change", "Item", "Repository", "Detail"], rows.into_iter())
    }
}

fn ties(a: &Ccr, b: &Ccr, holders: impl FnOnce(&Resources) -> Vec<Holder>) -> Vec<(String, LostPayload)> {
    let (Some(before), Some(after)) = (&a.payloads, &b.payloads) else { return Vec::new() };
    let lost: Vec<Payload> =
        paired(before, after, |it| it).filter_map(|(a, b)| a.filter(|_| b.is_none())).copied().collect();
    let manifests = a.manifests.as_deref().zip(b.manifests.as_deref()).filter(|_| !lost.is_empty());
    let pairs = manifests.map(|(a, b)| pairs(a, b)).unwrap_or_default();
    let gone: Vec<_> = pairs.iter().filter_map(|(a, b)| a.filter(|_| b.is_none())).collect();
    let Some(first) = gone.first() else { return Vec::new() };

    let by_key: HashMap<String, _> = gone.iter().map(|manifest| (manifest.issuer.to_string(), *manifest)).collect();
    let addresses = Resources::from_prefixes(lost.iter().map(|payload| payload.prefix));
    let holders = if lost.len() <= MAX_LOOKED_UP { holders(&addresses) } else { Vec::new() };
    let read = |it: &Holder| Some((it.holds.join(" ").parse::<Resources>().ok()?, by_key.get(&it.key_id).copied()));
    let holders: Vec<_> = holders.iter().filter_map(read).collect();
    // A parent that drops a child has a new manifest for that reason alone.
    let keys: HashSet<KeyId> = gone.iter().map(|manifest| manifest.issuer).collect();
    let is_other_cause = |(a, b): (&ManifestInstance, &ManifestInstance)| {
        a.hash != b.hash && !a.subordinates.iter().any(|key| keys.contains(key))
    };
    let is_only_cause = gone.iter().all(|it| host_of(it) == host_of(first))
        && !pairs.iter().filter_map(|(a, b)| a.zip(*b)).any(is_other_cause);
    let tie = |payload: Payload| {
        let holding = || holders.iter().filter(|(held, _)| held.contains_prefix(payload.prefix));
        let (manifest, certified) = match holding().find_map(|(_, manifest)| *manifest) {
            Some(manifest) => (manifest, true),
            None => (Some(*first).filter(|_| is_only_cause)?, false),
        };
        let address = (certified || gone.len() == 1).then(|| uri(manifest).to_owned());
        Some((host_of(manifest).to_owned(), LostPayload { payload, manifest: address, certified }))
    };
    lost.into_iter().filter_map(tie).collect()
}
