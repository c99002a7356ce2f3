//! A relying party for the simulated registry. It shares only the decoders with the CA.

use std::collections::{BTreeMap, BTreeSet};

use holdmark_objects::{Certificate, Crl, KeyId, Manifest, Number, Payload, Roa, Timestamp, sha256};

use crate::tests::registry::State;
use crate::time::{MINUTE, plus};

#[derive(Clone)]
struct Point {
    manifest: Manifest,
    crl: Crl,
    payloads: Vec<Payload>,
}

/// A new one has no cache.
#[derive(Default)]
pub(super) struct Validator(BTreeMap<KeyId, Point>);

/// `None` if the point has failed (RFC 9286 section 6).
fn read(state: &State, certificate: &Certificate) -> Option<Point> {
    let (access, key) = (certificate.ca_access()?, certificate.rsa_key()?.verifier());
    let manifest = Manifest::decode(state.files.get(access.manifest.as_str())?).unwrap();
    assert!(manifest.period.start <= plus(state.now, 15 * MINUTE), "a manifest from the future");
    let file = |(name, digest): (&str, &_)| {
        state.files.get(&format!("{}{name}", access.repository)).filter(|der| sha256(der) == *digest)
    };
    let crl = Crl::decode(file(manifest.crl())?).unwrap();
    let is_good = |signer: &Certificate| {
        signer.is_signed_by(&key) && crl.revoked_at(signer.serial).is_none() && state.now <= signer.validity.end
    };
    let roas = manifest.files().filter(|(name, _)| name.ends_with(".roa")).map(file).collect::<Option<Vec<_>>>()?;
    let roas = roas.into_iter().map(|der| Roa::decode(der).unwrap()).filter(|roa| is_good(&roa.envelope.certificate));
    let payloads = roas.flat_map(|roa| roa.payloads).collect();
    is_good(&manifest.envelope.certificate).then_some(Point { manifest, crl, payloads })
}

impl Validator {
    /// Keeps what it has of a point that fails, or whose number or time does not rise, until that goes stale.
    pub(super) fn look(&mut self, state: &State) -> &Self {
        let is_current = |point: &Point, now: Timestamp| now <= point.manifest.period.end;
        self.0.retain(|key, point| state.certificates.contains_key(key) && is_current(point, state.now));
        for (key, der) in &state.certificates {
            let rises = |new: &Point| {
                let old = self.0.get(key).map(|old| &old.manifest);
                old.is_none_or(|old| old.number < new.manifest.number && old.period.start < new.manifest.period.start)
            };
            let found = read(state, &Certificate::decode(der).unwrap()).filter(rises);
            self.0.extend(found.map(|point| (*key, point)));
        }
        self
    }

    pub(super) fn payloads(&self) -> BTreeSet<Payload> {
        self.0.values().flat_map(|point| point.payloads.clone()).collect()
    }

    /// Whether a checklist is revoked, or `None` if its key has no point.
    pub(super) fn is_revoked(&self, (key, serial): (KeyId, Number)) -> Option<bool> {
        self.0.get(&key).map(|point| point.crl.revoked_at(serial).is_some())
    }

    /// Whether it has every point that the other has, and the same manifest of each.
    pub(super) fn is_level_with(&self, other: &Self) -> bool {
        other
            .0
            .iter()
            .all(|(key, point)| self.0.get(key).is_some_and(|own| own.manifest.number == point.manifest.number))
    }
}
