//! What a CA needs to know about the public RPKI.

use std::collections::BTreeMap;

use holdmark_fetch::{Job, Purpose};
use holdmark_objects::{Certificate, Resources, Result, RsyncUri, Tal};
use holdmark_validator::{Outcome, Target};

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
            .with_source(options, Purpose::Path, job, |source| source.find_path(Target::ca(ca, &listed), &tals, at))?;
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
}
