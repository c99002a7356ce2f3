//! A publication point as the world sees it, believed only as far as a CA certificate vouches for it.

use std::time::Duration;

use holdmark_objects::{
    Aspa, Certificate, Crl, Digest, Envelope, Fault, Manifest, Problem, Result, Roa, Timestamp, Verifier, sha256,
};
use serde::Serialize;
use ts_rs::TS;

use super::Run;
use crate::model::{Content, Key, Product};
use crate::{PointFiles, Session, Transport};

pub(super) const LAGGING: Fault =
    Fault::unreachable("repository.not-public-yet", "Repositories take up to half an hour. Try again later.");
const NOT_OURS: Fault = Fault::refused("repository.wrong-point", "Sync, and look again a little later.");

/// A repository nearby shows a change within seconds; a registry's is left to a later sync.
const LOOKS: u32 = 12;
const PAUSE: Duration = Duration::from_secs(1);

/// One key's point as a relying party would fetch it, beside what the CA last issued.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PointVisibility {
    /// Where validators look, by the key's certificate.
    pub manifest_uri: String,
    /// Ours, in decimal.
    pub manifest_number: String,
    /// The public copy has this very manifest, and every file that it lists.
    pub matches: bool,
    /// Theirs, if the whole point could be read. A lower one usually means that the repository lags.
    pub public_number: Option<String>,
    /// Why it could not be read. `None` for a point that is sound but not the latest.
    pub problem: Option<Problem>,
}

pub(super) struct Point {
    pub manifest: Manifest,
    pub crl: Crl,
    /// With the manifest and the CRL.
    pub files: Vec<(String, Product, Vec<u8>)>,
    pub routes: Vec<Content>,
}

fn manifest_name(certificate: &Certificate) -> &str {
    certificate.ca_access().map_or("", |access| access.manifest.split().1)
}

fn is_issued(envelope: &Envelope, key: &Verifier) -> bool {
    envelope.check_signature().is_ok() && envelope.certificate.is_signed_by(key)
}

impl Point {
    pub(super) fn signed_manifest(certificate: &Certificate, fetched: &PointFiles) -> Result<Manifest> {
        let name = manifest_name(certificate);
        let der = fetched.get(name).ok_or_else(|| LAGGING.because(format!("The public copy has no {name}.")))?;
        let manifest = Manifest::decode(der)?;
        let is_ours = certificate.rsa_key().is_some_and(|key| is_issued(&manifest.envelope, &key.verifier()));
        NOT_OURS.unless(is_ours, "The public manifest is not signed with this CA's key.").map(|()| manifest)
    }

    /// Dates are not checked: a stale point still says what was published last.
    pub(super) fn read(certificate: &Certificate, mut fetched: PointFiles) -> Result<Self> {
        let key = certificate.rsa_key().ok_or_else(|| NOT_OURS.because("The certificate is not a CA's."))?.verifier();
        let name = manifest_name(certificate);
        let manifest = Self::signed_manifest(certificate, &fetched)?;
        let der = fetched.remove(name).unwrap_or_default();
        let mut take = |(name, digest): (&str, &Digest)| {
            let file = fetched.remove(name).filter(|file| sha256(file) == *digest);
            file.ok_or_else(|| {
                LAGGING.because(format!("The public copy of {name} is missing or is not the listed one."))
            })
        };
        let (crl_name, crl_der) = (manifest.crl().0.to_owned(), take(manifest.crl())?);
        let crl = Crl::decode(&crl_der)?;
        NOT_OURS.unless(crl.is_signed_by(&key), "The public CRL is not signed with this CA's key.")?;
        let mut files = vec![(name.to_owned(), product(Content::Manifest, &der, &manifest.envelope), der)];
        let crl_product =
            Product { content: Content::Crl, digest: sha256(&crl_der), serial: None, ..files[0].1.clone() };
        files.push((crl_name, crl_product, crl_der));
        let mut routes = Vec::new();
        for (name, digest) in manifest.files().filter(|(name, _)| name.ends_with(".roa") || name.ends_with(".asa")) {
            let der = take((name, digest))?;
            let roa = Roa::decode(&der).map(|roa| (roa.payloads.into_iter().map(Content::Roa).collect(), roa.envelope));
            let found =
                roa.or_else(|_| Aspa::decode(&der).map(|aspa| (vec![Content::Aspa(aspa.content)], aspa.envelope)));
            let is_good = |(_, envelope): &(Vec<_>, Envelope)| {
                is_issued(envelope, &key) && crl.revoked_at(envelope.certificate.serial).is_none()
            };
            if let Some((contents, envelope)) = found.ok().filter(is_good) {
                files.extend(
                    contents.first().map(|first| (name.to_owned(), product(first.clone(), &der, &envelope), der)),
                );
                routes.extend(contents);
            }
        }
        Ok(Self { manifest, crl, files, routes })
    }

    pub(super) fn products(&self) -> impl Iterator<Item = Product> {
        self.files.iter().map(|(_, product, _)| product.clone())
    }

    pub(super) fn digest(&self) -> Digest {
        self.files[0].1.digest
    }

    pub(super) fn this_update(&self) -> Timestamp {
        self.manifest.period.start.max(self.crl.period.start)
    }
}

fn product(content: Content, der: &[u8], envelope: &Envelope) -> Product {
    let (serial, expires) = (Some(envelope.certificate.serial), envelope.certificate.validity.end);
    Product { content, digest: sha256(der), serial, issued: envelope.signing_time, expires }
}

impl Run<'_> {
    /// Waits a little for the public copy to show the manifest with this digest.
    pub(super) fn await_point(&self, certificate: &Certificate, digest: Option<Digest>) -> Result<PointFiles> {
        for look in 0..LOOKS {
            if look > 0 {
                self.session.host.wait(PAUSE)?;
            }
            self.session.host.progress("Reading the public copy", 0, 0)?;
            let files = self.transport.public_point(certificate)?;
            if digest.is_none() || files.get(manifest_name(certificate)).map(|der| sha256(der)) == digest {
                return Ok(files);
            }
        }
        Err(LAGGING.because("The public copy of the repository does not show its latest manifest yet."))
    }
}

impl Session<'_> {
    /// Fetches each of the CA's points as a relying party would, and compares it with what was last issued.
    pub fn visibility(&self, name: &str, transport: &dyn Transport) -> Result<Vec<PointVisibility>> {
        let ca = self.load(name)?;
        ca.check_delegated()?;
        let look = |(key, ours): (&Key, &Product)| {
            let certificate = key.certificate()?;
            let public = transport.public_point(&certificate).and_then(|files| Point::read(&certificate, files));
            self.host.progress("Reading the public copy", 0, 0)?;
            Ok(PointVisibility {
                manifest_uri: key.uri_of(&key.manifest_name()),
                manifest_number: key.number.to_string(),
                matches: public.as_ref().is_ok_and(|point| point.digest() == ours.digest),
                public_number: public.as_ref().ok().map(|point| point.manifest.number.to_string()),
                problem: public.err(),
            })
        };
        ca.keys().filter_map(|key| Some((key, key.manifest()?))).map(look).collect()
    }
}
