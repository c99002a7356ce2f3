//! Where an imported CA is in the public RPKI: as the user says, as it is found, or as is usual.

use holdmark_objects::{Action, Certificate, Fault, Problem, Resources, Result, RsyncUri};
use holdmark_validator::{Outcome, Target};

use crate::Lookup;

const NOT_CA: Fault = Fault::refused("import.not-a-ca", "Give the CA's own resource certificate.");
pub(crate) const GUESSED: Fault = Fault::refused(
    "import.address-guessed",
    "Some validators need it to be right. If it is not, import again with --cert-uri and --crl-uri.",
)
.action(Action::GiveAddresses);

/// The addresses that everything a CA signs must name.
pub(super) struct Place {
    pub(super) certificate_uri: RsyncUri,
    pub(super) crl_uri: RsyncUri,
    /// With what it inherits filled in. Empty unless it was found.
    pub(super) resources: Resources,
}

impl Place {
    /// Where RFC 6481 section 2.2 would have the certificate and the CRL: each named after the key, like the manifest.
    pub(super) fn usual(certificate: &Certificate) -> Result<Self> {
        let access = certificate.ca_access().ok_or_else(|| NOT_CA.because("This is not a CA certificate."))?;
        let stem = access.manifest.split().1.trim_end_matches(".mft");
        let issuer_crl = certificate.issuer.as_ref().and_then(|links| links.crl_uri.parse::<RsyncUri>().ok());
        let folder = issuer_crl.as_ref().map_or(access.repository.as_str(), |crl| crl.split().0);
        Ok(Self {
            certificate_uri: format!("{folder}{stem}.cer").parse()?,
            crl_uri: access.repository.join(&format!("{stem}.crl"))?,
            resources: Resources::default(),
        })
    }

    /// The `given` addresses, or else those that are found. Failing that these stand, with warnings.
    pub(super) fn settled(
        mut self,
        certificate: &Certificate,
        [cert_uri, crl_uri]: [Option<RsyncUri>; 2],
        lookup: &Lookup<'_>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self> {
        if cert_uri.is_none() || crl_uri.is_none() || !certificate.resources.inherited().is_empty() {
            match lookup.find(certificate) {
                Ok(found) => self = found,
                Err(problem) => {
                    lookup.job.check()?;
                    let guesses = [(&cert_uri, "certificate", &self.certificate_uri), (&crl_uri, "CRL", &self.crl_uri)];
                    warnings.push(problem.about("The CA was not found in the RPKI"));
                    for (_, what, uri) in guesses.into_iter().filter(|(given, ..)| given.is_none()) {
                        warnings.push(GUESSED.because(format!("The {what} is assumed to be at {uri}.")));
                    }
                }
            }
        }
        let (certificate_uri, crl_uri) = (cert_uri.unwrap_or(self.certificate_uri), crl_uri.unwrap_or(self.crl_uri));
        Ok(Self { certificate_uri, crl_uri, resources: self.resources })
    }
}

impl Lookup<'_> {
    /// Finds a valid certificate for this CA's key, and the CRL on its manifest. `Err` says why there is none.
    fn find(&self, ca: &Certificate) -> Result<Place> {
        let (anchors, listed, at) = (self.anchors_for(ca)?, ca.resources.listed(), self.options.time()?);
        let search = self.search(&anchors, |sources, tals| sources.find_path(Target::ca(ca, &listed), tals, at))?;
        if let Outcome::Invalid(problems) | Outcome::Undetermined(problems) = search.outcome
            && let Some(problem) = problems.into_iter().next()
        {
            return Err(problem);
        }
        let found = search.path.last().and_then(|link| link.ca.as_ref().zip(link.point.as_ref()));
        let (found, point) = found.ok_or_else(|| holdmark_validator::no_path_to(ca.key_id))?;
        let in_tal =
            || search.anchor.and_then(|index| anchors[index].tal.uris.iter().find_map(|uri| uri.as_str().parse().ok()));
        Ok(Place {
            certificate_uri: found.uri().parse().or_else(|problem| in_tal().ok_or(problem))?,
            crl_uri: found.access().repository.join(point.manifest.crl().0)?,
            resources: found.resources().clone(),
        })
    }
}
