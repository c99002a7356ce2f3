//! The business PKI: identity certificates, and the CMS envelope of RFC 6492 section 3.1 that RFC 8181 shares.

mod ber;
mod identity;
mod sealed;
mod trust;
mod x509;

use holdmark_objects::write::pkix::{Signer, extension, signed_data};
use holdmark_objects::{ContentType, Number, Period, PrivateKey, Result, Timestamp};
pub use identity::Identity;
use jiff::SignedDuration;
pub use sealed::Sealed;
pub use trust::Verified;
use x509_cert::der::oid::AssociatedOid;
use x509_cert::ext::pkix::{KeyUsage, KeyUsages};

/// Signs a message: DER, with one EE certificate, one CRL and `at` as the signing time.
///
/// `message_key` is any key but the identity's, and may be reused: its certificate is made afresh, and holds for an
/// hour on either side of `at` so that a peer whose clock is a little off still takes it.
pub fn seal(xml: &str, identity_key: &PrivateKey, message_key: &PrivateKey, at: Timestamp) -> Result<Vec<u8>> {
    let issuer = Signer::named_after(identity_key)?;
    let period = widened(Period { start: at, end: at }, SignedDuration::from_hours(1));
    let usage = extension(KeyUsage::OID, true, &KeyUsage(KeyUsages::DigitalSignature.into()))?;
    let certificate = issuer.certificate(message_key.public(), Number::random()?, period, vec![usage])?;
    let crl = issuer.crl(at.as_millisecond().unsigned_abs().into(), period, &[])?;
    let sealed = signed_data(ContentType::Xml, xml.as_bytes(), message_key, &certificate, Some(&crl), at)?;
    sealed::check_size(&sealed).map(|()| sealed)
}

fn widened(period: Period, margin: SignedDuration) -> Period {
    Period {
        start: period.start.checked_sub(margin).unwrap_or(Timestamp::MIN),
        end: period.end.checked_add(margin).unwrap_or(Timestamp::MAX),
    }
}
