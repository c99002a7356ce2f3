//! Identity certificates (RFC 8183 section 4). Only the key is trusted; whatever else is odd is a warning.

use der::oid::AssociatedOid;
use holdmark_objects::write::pkix::{Signer, extension};
use holdmark_objects::{Fault, Number, Period, PrivateKey, Problem, PublicKey, Result, Timestamp, when};
use jiff::SignedDuration;
use x509_cert::ext::pkix::{BasicConstraints, KeyUsage, KeyUsages};

use super::ber::Values;
use super::widened;
use super::x509::{Certificate, SHA256_WITH_RSA, show_name};

const MALFORMED: Fault =
    Fault::refused("identity.malformed", "Get the file again from whoever made it, and copy all of it.")
        .rule("RFC 8183 section 4");
const EXPIRED: Fault =
    Fault::refused("identity.expired", "Its key is still trusted. Ask for fresh set-up XML when you can.");
const DAMAGED: Fault = Fault::refused("identity.self-signature", "If messages are refused, get the file again.");

const LIFETIME: SignedDuration = SignedDuration::from_hours(24 * 5479);
/// Some registries cannot read the form that dates take from 2050.
const END_OF_2049: Timestamp = Timestamp::constant(2_524_607_999, 0);

/// The certificate that one party pins for another at set-up. It has nothing to do with the RPKI's own trust.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    der: Vec<u8>,
    key: PublicKey,
    pub(super) subject: Vec<u8>,
    issuer: Vec<u8>,
    validity: Period,
}

impl Identity {
    /// A self-signed certificate for 15 years.
    pub fn create(key: &PrivateKey, at: Timestamp) -> Result<Self> {
        let around = |margin| widened(Period { start: at, end: at }, margin);
        let end = around(LIFETIME).end;
        let end = if at < END_OF_2049 { end.min(END_OF_2049) } else { end };
        let period = Period { start: around(SignedDuration::from_hours(1)).start, end };
        let extensions = vec![
            extension(BasicConstraints::OID, true, &BasicConstraints { ca: true, path_len_constraint: None })?,
            extension(KeyUsage::OID, true, &KeyUsage(KeyUsages::KeyCertSign | KeyUsages::CRLSign))?,
        ];
        Self::from_der(&Signer::named_after(key)?.certificate(key.public(), Number::random()?, period, extensions)?)
    }

    /// Takes any certificate with an RSA key, self-signed or not, expired or not: registries send all of these.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let mut values = Values(der);
        let certificate = Certificate::read(&mut values).filter(|_| values.0.is_empty());
        let certificate = certificate.ok_or_else(|| MALFORMED.because("The identity certificate is damaged."))?;
        Ok(Self {
            der: der.to_vec(),
            key: PublicKey::from_spki(certificate.spki).map_err(|problem| problem.about("The identity certificate"))?,
            subject: certificate.subject.to_vec(),
            issuer: certificate.issuer.to_vec(),
            validity: certificate.validity,
        })
    }

    /// Whether `der` is a CA certificate with no trace of the RPKI in it.
    pub fn sniff(der: &[u8]) -> bool {
        Certificate::read(&mut Values(der)).is_some_and(|certificate| certificate.is_ca && !certificate.is_rpki)
    }

    /// The very bytes that were received, which are never encoded again.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// The only part that is trusted.
    pub fn key(&self) -> &PublicKey {
        &self.key
    }

    /// For people, with control characters escaped. Whoever made the certificate chose it.
    pub fn subject(&self) -> String {
        show_name(&self.subject)
    }

    /// For people, as [`Identity::subject`] is.
    pub fn issuer(&self) -> String {
        show_name(&self.issuer)
    }

    /// Its end gives a warning, never a refusal.
    pub fn validity(&self) -> Period {
        self.validity
    }

    /// A warning if it names itself as its issuer but its own key did not sign it: it was probably altered.
    pub fn damage(&self) -> Option<Problem> {
        let signature = Certificate::read(&mut Values(&self.der))?.signature;
        (self.issuer == self.subject && signature.algorithm == SHA256_WITH_RSA && !signature.is_by(&self.key))
            .then(|| DAMAGED.because("The identity certificate's signature on itself does not hold."))
    }

    /// A warning once it has expired.
    pub fn expiry(&self, at: Timestamp) -> Option<Problem> {
        let message =
            || format!("The identity certificate of {} expired on {}.", self.subject(), when::show(self.validity.end));
        self.validity.is_past(at).then(|| EXPIRED.because(message()))
    }

    /// Everything to tell whoever is about to trust it.
    pub fn warnings(&self, at: Timestamp) -> Vec<Problem> {
        self.damage().into_iter().chain(self.expiry(at)).collect()
    }
}
