//! Resource certificates (RFC 6487 section 4) and BGPsec router certificates (RFC 8209).

pub(crate) mod access;
mod extensions;

pub use access::{CaAccess, IssuerLinks};
use extensions::Extensions;
pub(crate) use extensions::{read_authority_key, read_extension};

use crate::crypto::SignedBytes;
use crate::reader::{Reader, tag};
use crate::slips::Slips;
use crate::{
    CertifiedResources, Fault, KeyId, Name, Number, Period, Problem, PublicKey, Result, RsyncUri, Verifier, oid,
};

const VERSION: Fault = Fault::profile("certificate.version", "RFC 6487 section 4.1");
const SERIAL: Fault = Fault::slip("certificate.serial", "RFC 6487 section 4.2");
const VALIDITY: Fault = Fault::profile("certificate.validity", "RFC 6487 section 4.6");
const FIELDS: Fault = Fault::profile("certificate.extra-field", "RFC 6487 section 4");
const KEY_ID: Fault = Fault::profile("certificate.key-identifier", "RFC 6487 section 4.8.2");
const SELF_ISSUED: Fault = Fault::profile("certificate.self-issued", "RFC 6487 section 4.5");
const ANCHOR: Fault = Fault::profile("certificate.trust-anchor", "RFC 8630 section 2.3");
const ROUTER: Fault = Fault::profile("certificate.router", "RFC 8209 section 3.1");

/// The certified key. Its kind always fits the certificate's [`Role`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SubjectKey {
    /// Always of 2,048 bits, with the exponent 65537 (RFC 7935 section 3).
    Rsa(PublicKey),
    /// The SubjectPublicKeyInfo of a router's P-256 key.
    Router(Vec<u8>),
}

/// What a certificate may do, as its basic constraints, key usage and SIA all agree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// Issues certificates and CRLs, and signs no object itself.
    Ca(CaAccess),
    /// Holds where the signed object is published. A checklist is not.
    EndEntity(Option<RsyncUri>),
    /// Signs BGPsec updates, and nothing in the RPKI.
    Router {
        /// The only resource that the certificate holds.
        asn: u32,
    },
}

/// A certificate that keeps to the profile. Its dates, its issuer's signature and its resources are not yet checked.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Means something only together with the issuer, whose CRL may list it.
    pub serial: Number,
    /// Must match the issuer's subject name, but never finds the issuer: its key identifier does.
    pub issuer_name: Name,
    /// Chosen by the issuer. It says nothing about who the holder is (RFC 9255).
    pub subject_name: Name,
    /// Never ends before it starts.
    pub validity: Period,
    /// RSA for all but a router; [`Certificate::rsa_key`] gives that alone.
    pub key: SubjectKey,
    /// Checked to be the hash of `key`.
    pub key_id: KeyId,
    /// `None` for a self-signed certificate, whose signature has been checked.
    pub issuer: Option<IssuerLinks>,
    /// Also holds the addresses that go with the role.
    pub role: Role,
    /// At least one kind is listed or inherited.
    pub resources: CertifiedResources,
    signed: SignedBytes,
    slips: Slips,
}

impl Certificate {
    /// Makes every check that needs no issuer and no clock.
    pub fn decode(der: &[u8]) -> Result<Self> {
        Reader::check_size(der)?;
        let (signed, mut fields, algorithm) = SignedBytes::split(der, "certificate")?;
        VERSION.unless(fields.version()? == 2, "The certificate is not of version 3.")?;
        let serial = Number::read(&mut fields, "serial number")?;
        let mut slips = Slips::default();
        if serial == Number::default() {
            slips.note(SERIAL, "The serial number is zero; it should be positive.");
        }
        SignedBytes::check_algorithm(&mut fields, algorithm)?;
        let issuer_name = Name::read(&mut fields, &mut slips)?;
        let validity = read_validity(fields.sequence("validity")?, &mut slips)?;
        let subject_name = Name::read(&mut fields, &mut slips)?;
        let spki = fields.raw(tag::SEQUENCE, "public key")?;
        let unique_ids = fields.at(tag::implicit(1)) || fields.at(tag::implicit(2));
        FIELDS.unless(!unique_ids, "The certificate has a unique identifier field.")?;
        let extensions = Extensions::read(fields.last(tag::field(3), "list of extensions")?)?;

        let resources = extensions.resources(&mut slips)?;
        let role = extensions.role(&resources, &mut slips)?;
        let is_router = matches!(role, Role::Router { .. });
        let (key, key_id) = if is_router { read_router_key(spki)? } else { read_rsa_key(spki)? };
        KEY_ID.unless(extensions.key_id()? == key_id, "The subject key identifier is not the hash of the key.")?;
        let issuer = extensions.issuer(key_id, &role, &mut slips)?;
        let is_self_issued = matches!(role, Role::EndEntity(_)) && issuer_name == subject_name;
        SELF_ISSUED.unless(!is_self_issued, "The end-entity certificate has its issuer's name as its own.")?;
        let certificate =
            Self { serial, issuer_name, subject_name, validity, key, key_id, issuer, role, resources, signed, slips };
        if certificate.issuer.is_none() {
            certificate.check_self_signed()?;
        }
        Ok(certificate)
    }

    /// Harmless breaches of the profile, to be shown as warnings: at most one of each kind.
    pub fn slips(&self) -> &[Problem] {
        self.slips.as_slice()
    }

    /// The slips so far, for the signed object around this certificate to add its own to.
    pub(crate) fn own_slips(&self) -> Slips {
        self.slips.clone()
    }

    fn check_self_signed(&self) -> Result<()> {
        let signed = self.rsa_key().is_some_and(|key| self.is_signed_by(&key.verifier()));
        ANCHOR.unless(signed, "The certificate names no other issuer, yet its own key did not sign it.")?;
        ANCHOR.unless(
            self.issuer_name.matches(&self.subject_name),
            "A self-signed certificate has two different names.",
        )?;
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

    /// Checks the signature alone, over the bytes as they were received.
    #[must_use]
    pub fn is_signed_by(&self, issuer: &Verifier) -> bool {
        self.signed.is_signed_by(issuer)
    }
}

fn read_validity(mut fields: Reader<'_>, slips: &mut Slips) -> Result<Period> {
    let period = Period { start: fields.time("notBefore", slips)?, end: fields.time("notAfter", slips)? };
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
