//! What a CA needs to know about the public RPKI.

use std::collections::BTreeMap;

use holdmark_fetch::{Job, Purpose};
use holdmark_objects::{Certificate, Payload, Providers, Resources, Result, RsyncUri, Tal};
use holdmark_validator::{Outcome, Source, Target, find_path, validate_trees};

use crate::{Service, SourceOptions};

/// Where a CA is in the public RPKI.
pub(crate) struct Located {
    pub(crate) certificate_uri: RsyncUri,
    pub(crate) crl_uri: RsyncUri,
    /// With what it inherits filled in.
    pub(crate) resources: Resources,
}

impl Service {
    /// The files in a CA's own folder, fetched just now and not checked in any way.
    pub(crate) fn public_point(&self, ca: &Certificate, job: &Job) -> Result<BTreeMap<String, Vec<u8>>> {
        let Some(access) = ca.ca_access() else { return Ok(BTreeMap::new()) };
        self.with_network(false, Purpose::Path, job, |network| network.fetch_own(access))
    }

    /// Finds a valid certificate for this CA's key, and the CRL on its manifest. `Err` says why there is none.
    pub(crate) fn locate_certificate(&self, ca: &Certificate, options: &SourceOptions, job: &Job) -> Result<Located> {
        let mut anchors = self.anchors_for(&options.tals)?;
        let hint = ca.issuer.as_ref().map_or("", |issuer| &issuer.certificate_uri);
        anchors.sort_by_cached_key(|anchor| std::cmp::Reverse(anchor.likeness(hint)));
        let tals: Vec<Tal> = anchors.into_iter().map(|anchor| anchor.tal).collect();
        let (listed, at) = (ca.resources.listed(), options.time()?);
        let search = self
            .with_source(options, Purpose::Path, job, |source| find_path(Target::ca(ca, &listed), &tals, source, at))?;
        if let Outcome::Invalid(problems) | Outcome::Undetermined(problems) = search.outcome
            && let Some(problem) = problems.into_iter().next()
        {
            return Err(problem);
        }
        let found = search.path.last().and_then(|link| link.ca.as_ref().zip(link.point.as_ref()));
        let (found, point) = found.ok_or_else(|| holdmark_validator::no_path_to(ca.key_id))?;
        let in_tal =
            || search.anchor.and_then(|index| tals[index].uris.iter().find_map(|uri| uri.as_str().parse().ok()));
        Ok(Located {
            certificate_uri: found.uri().parse().or_else(|problem| in_tal().ok_or(problem))?,
            crl_uri: found.access().repository.join(point.manifest.crl().0)?,
            resources: found.resources().clone(),
        })
    }

    /// The valid payloads and ASPAs within `resources`, whoever published them.
    ///
    /// Fails if there are none and a point that could hold some has failed. Otherwise such points are the third value.
    pub(crate) fn published_routes(
        &self,
        resources: &Resources,
        options: &SourceOptions,
        job: &Job,
    ) -> Result<(Vec<Payload>, Vec<Providers>, Vec<crate::Problem>)> {
        let tals: Vec<Tal> = self.anchors_for(&options.tals)?.into_iter().map(|anchor| anchor.tal).collect();
        let at = options.time()?;
        let walk = |source: &dyn Source| validate_trees(&tals, source, at, Some(resources), &|_| ());
        let (mut payloads, mut aspas, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for tree in self.with_source(options, Purpose::Path, job, walk)? {
            payloads.extend(tree.payloads.into_iter().filter(|payload| resources.contains_prefix(payload.prefix)));
            aspas.extend(tree.aspas.into_iter().filter(|aspa| resources.contains_asn(aspa.customer)));
            let failed = tree
                .findings
                .into_iter()
                .filter(|finding| finding.kind == holdmark_validator::FindingKind::FailedPoint);
            failures.extend(tree.failure.into_iter().chain(failed.map(|finding| finding.problem)));
        }
        payloads.sort_unstable();
        payloads.dedup();
        failures.dedup();
        match failures.first() {
            Some(problem) if payloads.is_empty() && aspas.is_empty() => Err(problem.clone()),
            _ => Ok((payloads, aspas, failures)),
        }
    }
}
