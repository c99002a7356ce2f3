//! Resource certificates (RFC 6487 section 4) and BGPsec router certificates (RFC 8209).

mod access;
mod extensions;

pub use access::{CaAccess, IssuerLinks};
use extensions::Extensions;
pub(crate) use extensions::{read_authority_key, read_extension};

use crate::crypto::SignedBytes;
use crate::reader::{Reader, tag};
use crate::{CertifiedResources, Fault, KeyId, Name, Number, Period, PublicKey, Result, RsyncUri, Verifier, oid};

const VERSION: Fault = Fault::profile("certificate.version", "RFC 6487 section 4.1");
const SERIAL: Fault = Fault::profile("certificate.serial", "RFC 6487 section 4.2");
const VALIDITY: Fault = Fault::profile("certificate.validity", "RFC 6487 section 4.6");
const FIELDS: Fault = Fault::profile("certificate.extra-field", "RFC 6487 section 4");
const KEY_ID: Fault = Fault::profile("certificate.key-identifier", "RFC 6487 section 4.8.2");
const SELF_ISSUED: Fault = Fault::profile("certificate.self-issued", "RFC 6487 section 4.5");
const ANCHOR: Fault = Fault::profile("certificate.trust-anchor", "RFC 8630 section 2.3");
const ROUTER: Fault = Fault::profile("certificate.router", "RFC 8209 section 3.1");

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SubjectKey {
    Rsa(PublicKey),
    /// The SubjectPublicKeyInfo of a router's P-256 key.
    Router(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Ca(CaAccess),
    /// Holds where the signed object is published. A checklist is not.
    EndEntity(Option<RsyncUri>),
    Router {
        asn: u32,
    },
}

#[derive(Clone, Debug)]
pub struct Certificate {
    pub serial: Number,
    pub issuer_name: Name,
    pub subject_name: Name,
    pub validity: Period,
    pub key: SubjectKey,
    pub key_id: KeyId,
    /// `None` for a self-signed certificate, whose signature has been checked.
    pub issuer: Option<IssuerLinks>,
    pub role: Role,
    pub resources: CertifiedResources,
    signed: SignedBytes,
}

impl Certificate {
    pub fn decode(der: &[u8]) -> Result<Self> {
        Reader::check_size(der)?;
        let (signed, mut fields, algorithm) = SignedBytes::split(der, "certificate")?;
        VERSION.unless(fields.version()? == 2, "The certificate is not of version 3.")?;
        let serial = Number::read(&mut fields, "serial number")?;
        SERIAL.unless(serial != Number::default(), "The serial number is zero; it must be positive.")?;
        SignedBytes::check_algorithm(&mut fields, algorithm)?;
        let issuer_name = Name::read(&mut fields)?;
        let validity = read_validity(fields.sequence("validity")?)?;
        let subject_name = Name::read(&mut fields)?;
        let spki = fields.raw(tag::SEQUENCE, "public key")?;
        let unique_ids = fields.at(tag::implicit(1)) || fields.at(tag::implicit(2));
        FIELDS.unless(!unique_ids, "The certificate has a unique identifier field.")?;
        let extensions = Extensions::read(fields.last(tag::field(3), "list of extensions")?)?;

        let resources = extensions.resources()?;
        let role = extensions.role(&resources)?;
        let is_router = matches!(role, Role::Router { .. });
        let (key, key_id) = if is_router { read_router_key(spki)? } else { read_rsa_key(spki)? };
        KEY_ID.unless(extensions.key_id()? == key_id, "The subject key identifier is not the hash of the key.")?;
        let issuer = extensions.issuer(key_id, &role)?;
        let is_self_issued = matches!(role, Role::EndEntity(_)) && issuer_name == subject_name;
        SELF_ISSUED.unless(!is_self_issued, "The end-entity certificate has its issuer's name as its own.")?;
        let certificate =
            Self { serial, issuer_name, subject_name, validity, key, key_id, issuer, role, resources, signed };
        if certificate.issuer.is_none() {
            certificate.check_self_signed()?;
        }
        Ok(certificate)
    }

    fn check_self_signed(&self) -> Result<()> {
        let signed = self.rsa_key().is_some_and(|key| self.is_signed_by(&key.verifier()));
        ANCHOR.unless(signed, "The certificate names no other issuer, yet its own key did not sign it.")?;
        ANCHOR.unless(self.issuer_name == self.subject_name, "A self-signed certificate has two different names.")?;
        ANCHOR.unless(self.resources.inherited().is_empty(), "A trust anchor has nobody to inherit resources from.")
    }

    /// `None` only for a router certificate.
    pub fn rsa_key(&self) -> Option<&PublicKey> {
        match &self.key {
            SubjectKey::Rsa(key) => Some(key),
            SubjectKey::Router(_) => None,
        }
    }

    /// `None` unless this is a CA certificate.
    pub fn ca_access(&self) -> Option<&CaAccess> {
        match &self.role {
            Role::Ca(access) => Some(access),
            Role::EndEntity(_) | Role::Router { .. } => None,
        }
    }

    #[must_use]
    pub fn is_signed_by(&self, issuer: &Verifier) -> bool {
        self.signed.is_signed_by(issuer)
    }
}

fn read_validity(mut fields: Reader<'_>) -> Result<Period> {
    let period = Period { start: fields.time("notBefore")?, end: fields.time("notAfter")? };
    fields.end("validity")?;
    VALIDITY.unless(period.start <= period.end, "The certificate expires before it starts.")?;
    Ok(period)
}

fn read_rsa_key(spki: &[u8]) -> Result<(SubjectKey, KeyId)> {
    let key = PublicKey::from_spki(spki)?;
    key.check_rpki_size()?;
    let id = key.id();
    Ok((SubjectKey::Rsa(key), id))
}

/// An uncompressed point on P-256 (RFC 8608 section 3.1).
fn read_router_key(spki: &[u8]) -> Result<(SubjectKey, KeyId)> {
    let mut info = Reader::sole_sequence(spki, "public key")?;
    let algorithm = info.algorithm()?;
    let curve = Reader::new(algorithm.parameters).last(tag::OID, "curve").map(|curve| oid::RawOid(curve.rest()));
    let point = info.whole_bits("public key")?;
    info.end("public key")?;
    let on_curve =
        aws_lc_rs::signature::ParsedPublicKey::new(&aws_lc_rs::signature::ECDSA_P256_SHA256_ASN1, point).is_ok();
    let named = algorithm.oid == oid::EC_PUBLIC_KEY && curve.is_ok_and(|curve| curve == oid::P256);
    ROUTER.unless(named && point.len() == 65 && on_curve, "The router's key is not an uncompressed P-256 point.")?;
    Ok((SubjectKey::Router(spki.to_vec()), KeyId::of_key(point)))
}
