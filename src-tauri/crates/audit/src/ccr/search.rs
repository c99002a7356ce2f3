//! Narrows a CCR to some resources, or to some publication points.

use std::path::Path;

use holdmark_objects::ccr::{Ccr, ManifestInstance};
use holdmark_objects::{Payload, Providers, Resources, Result};
use holdmark_system::job::Job;
use serde::Serialize;
use ts_rs::TS;

use super::summary::open;
use super::{Bounded, CcrSummary, DEFAULT_LIMIT, ManifestInfo, RouterKeyInfo};

/// What a CCR has for one search. A list is null if the CCR does not record it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CcrMatches {
    /// The whole file in brief.
    pub ccr: CcrSummary,
    /// Of those AS numbers, or that cover or lie within those addresses.
    pub payloads: Option<Bounded<Payload>>,
    /// With one of those AS numbers as customer or provider.
    pub aspas: Option<Bounded<Providers>>,
    /// With that text in an address, or in the key of their CA.
    pub manifests: Option<Bounded<ManifestInfo>>,
    /// Of those AS numbers.
    pub router_keys: Option<Bounded<RouterKeyInfo>>,
}

/// What was typed.
pub(super) enum Filter {
    /// With both kinds, a payload must match both.
    Resources(Resources),
    /// In lower case.
    Words(String),
}

impl Filter {
    /// Whatever is not resources is part of an address or of a key.
    pub(super) fn new(text: &str) -> Self {
        let resources = text.parse().ok().filter(|found: &Resources| !found.is_empty());
        resources.map_or_else(|| Self::Words(text.trim().to_lowercase()), Self::Resources)
    }

    pub(super) fn has_payload(&self, payload: &Payload) -> bool {
        matches!(self, Self::Resources(wanted) if (!wanted.has_asns() || wanted.contains_asn(payload.asn))
            && (!wanted.has_addresses() || wanted.overlaps_prefix(payload.prefix)))
    }

    pub(super) fn has_manifest(&self, manifest: &ManifestInstance) -> bool {
        let Self::Words(words) = self else { return false };
        manifest.locations.iter().any(|location| location.uri.to_lowercase().contains(words))
            || words.len() >= 8 && manifest.issuer.to_string().to_lowercase().contains(&words.replace(':', ""))
    }

    pub(super) fn has_asn(&self, asn: u32) -> bool {
        matches!(self, Self::Resources(wanted) if wanted.contains_asn(asn))
    }

    pub(super) fn has_aspa(&self, aspa: &Providers) -> bool {
        self.has_asn(aspa.customer) || aspa.providers.iter().any(|provider| self.has_asn(*provider))
    }
}

/// The file gets every check first.
pub fn search(file: &Path, text: &str, limit: Option<usize>, job: &Job) -> Result<CcrMatches> {
    let (ccr, Ccr { payloads, aspas, manifests, router_keys, .. }) = open(file, job)?;
    let (filter, limit) = (Filter::new(text), limit.unwrap_or(DEFAULT_LIMIT));
    Ok(CcrMatches {
        ccr,
        payloads: payloads.map(|all| Bounded::of(all.into_iter().filter(|it| filter.has_payload(it)), limit, |it| it)),
        aspas: aspas.map(|all| Bounded::of(all.into_iter().filter(|it| filter.has_aspa(it)), limit, |it| it)),
        manifests: manifests.map(|all| Bounded::of(all.iter().filter(|it| filter.has_manifest(it)), limit, Into::into)),
        router_keys: router_keys
            .map(|all| Bounded::of(all.iter().filter(|it| filter.has_asn(it.asn)), limit, Into::into)),
    })
}
