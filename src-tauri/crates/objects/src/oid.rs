//! The object identifiers of the RPKI.

pub(crate) use der::asn1::ObjectIdentifier as Oid;

const fn oid(dotted: &str) -> Oid {
    Oid::new_unwrap(dotted)
}

pub(crate) const RSA: Oid = oid("1.2.840.113549.1.1.1");
pub(crate) const SHA256_WITH_RSA: Oid = oid("1.2.840.113549.1.1.11");
pub(crate) const SHA256: Oid = oid("2.16.840.1.101.3.4.2.1");
pub(crate) const EC_PUBLIC_KEY: Oid = oid("1.2.840.10045.2.1");
pub(crate) const P256: Oid = oid("1.2.840.10045.3.1.7");

pub(crate) const COMMON_NAME: Oid = oid("2.5.4.3");
pub(crate) const SERIAL_NUMBER: Oid = oid("2.5.4.5");

pub(crate) const SUBJECT_KEY_ID: Oid = oid("2.5.29.14");
pub(crate) const KEY_USAGE: Oid = oid("2.5.29.15");
pub(crate) const BASIC_CONSTRAINTS: Oid = oid("2.5.29.19");
pub(crate) const CRL_NUMBER: Oid = oid("2.5.29.20");
pub(crate) const CRL_POINTS: Oid = oid("2.5.29.31");
pub(crate) const POLICIES: Oid = oid("2.5.29.32");
pub(crate) const AUTHORITY_KEY_ID: Oid = oid("2.5.29.35");
pub(crate) const EXTENDED_KEY_USAGE: Oid = oid("2.5.29.37");
pub(crate) const AUTHORITY_ACCESS: Oid = oid("1.3.6.1.5.5.7.1.1");
pub(crate) const IP_RESOURCES: Oid = oid("1.3.6.1.5.5.7.1.7");
pub(crate) const AS_RESOURCES: Oid = oid("1.3.6.1.5.5.7.1.8");
pub(crate) const SUBJECT_ACCESS: Oid = oid("1.3.6.1.5.5.7.1.11");

pub(crate) const RPKI_POLICY: Oid = oid("1.3.6.1.5.5.7.14.2");
pub(crate) const CPS: Oid = oid("1.3.6.1.5.5.7.2.1");
pub(crate) const BGPSEC_ROUTER: Oid = oid("1.3.6.1.5.5.7.3.30");

pub(crate) const CA_ISSUERS: Oid = oid("1.3.6.1.5.5.7.48.2");
pub(crate) const CA_REPOSITORY: Oid = oid("1.3.6.1.5.5.7.48.5");
pub(crate) const RPKI_MANIFEST: Oid = oid("1.3.6.1.5.5.7.48.10");
pub(crate) const SIGNED_OBJECT: Oid = oid("1.3.6.1.5.5.7.48.11");
pub(crate) const RPKI_NOTIFY: Oid = oid("1.3.6.1.5.5.7.48.13");

pub(crate) const SIGNED_DATA: Oid = oid("1.2.840.113549.1.7.2");
pub(crate) const CONTENT_TYPE: Oid = oid("1.2.840.113549.1.9.3");
pub(crate) const MESSAGE_DIGEST: Oid = oid("1.2.840.113549.1.9.4");
pub(crate) const SIGNING_TIME: Oid = oid("1.2.840.113549.1.9.5");
pub(crate) const EXTENSION_REQUEST: Oid = oid("1.2.840.113549.1.9.14");

pub(crate) const ROA: Oid = oid("1.2.840.113549.1.9.16.1.24");
pub(crate) const MANIFEST: Oid = oid("1.2.840.113549.1.9.16.1.26");
pub(crate) const XML: Oid = oid("1.2.840.113549.1.9.16.1.28");
pub(crate) const GHOSTBUSTERS: Oid = oid("1.2.840.113549.1.9.16.1.35");
pub(crate) const CHECKLIST: Oid = oid("1.2.840.113549.1.9.16.1.48");
pub(crate) const ASPA: Oid = oid("1.2.840.113549.1.9.16.1.49");
/// Checklists used this private identifier before IANA assigned one.
pub(crate) const DRAFT_CHECKLIST: Oid = oid("1.3.6.1.4.1.41948.49");

/// An identifier as it stands in an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RawOid<'a>(pub(crate) &'a [u8]);

impl PartialEq<Oid> for RawOid<'_> {
    #[inline]
    fn eq(&self, other: &Oid) -> bool {
        self.0 == other.as_bytes()
    }
}

impl std::fmt::Display for RawOid<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match Oid::from_bytes(self.0) {
            Ok(oid) => oid.fmt(f),
            Err(_) => write!(f, "0x{}", hex::encode(&self.0[..self.0.len().min(40)])),
        }
    }
}
pub(crate) const ERIK_INDEX: Oid = oid("1.2.840.113549.1.9.16.1.55");
pub(crate) const ERIK_PARTITION: Oid = oid("1.2.840.113549.1.9.16.1.56");
