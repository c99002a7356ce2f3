//! The few fields of business certificates and CRLs that matter. They follow no profile, so the rest is passed over.

use der::Decode;
use der::asn1::ObjectIdentifier as Oid;
use holdmark_objects::{Period, PublicKey, Timestamp, text};

use super::ber::{BIT_STRING, BOOLEAN, FIELD, INTEGER, OCTET_STRING, SEQUENCE, Values};

pub(super) const SHA256_WITH_RSA: Oid = Oid::new_unwrap("1.2.840.113549.1.1.11");
const BASIC_CONSTRAINTS: Oid = Oid::new_unwrap("2.5.29.19");
const SUBJECT_KEY_ID: Oid = Oid::new_unwrap("2.5.29.14");
const POLICIES: Oid = Oid::new_unwrap("2.5.29.32");
const RPKI_POLICY: Oid = Oid::new_unwrap("1.3.6.1.5.5.7.14.2");
/// Addresses and AS numbers, in the forms of RFC 3779 and RFC 8360.
const RESOURCES: [Oid; 4] = [
    Oid::new_unwrap("1.3.6.1.5.5.7.1.7"),
    Oid::new_unwrap("1.3.6.1.5.5.7.1.8"),
    Oid::new_unwrap("1.3.6.1.5.5.7.1.28"),
    Oid::new_unwrap("1.3.6.1.5.5.7.1.29"),
];

#[derive(Clone, Copy)]
pub(super) struct Signature<'a> {
    body: &'a [u8],
    pub(super) algorithm: Oid,
    value: &'a [u8],
}

impl<'a> Signature<'a> {
    /// Also returns the signed fields.
    fn read(values: &mut Values<'a>) -> Option<(Self, Values<'a>)> {
        let mut outer = values.enter(SEQUENCE)?;
        let (body, algorithm) = (outer.take(SEQUENCE)?, outer.algorithm()?);
        let value = outer.take(BIT_STRING)?.content.strip_prefix(&[0])?;
        Some((Self { body: body.raw, algorithm, value }, Values(body.content)))
    }

    pub(super) fn is_by(&self, key: &PublicKey) -> bool {
        self.algorithm == SHA256_WITH_RSA && key.verifies(self.body, self.value)
    }
}

pub(super) struct Certificate<'a> {
    pub(super) signature: Signature<'a>,
    pub(super) serial: &'a [u8],
    pub(super) issuer: &'a [u8],
    pub(super) subject: &'a [u8],
    pub(super) validity: Period,
    pub(super) spki: &'a [u8],
    pub(super) key_id: Option<&'a [u8]>,
    pub(super) is_ca: bool,
    /// It has resources or the RPKI's policy.
    pub(super) is_rpki: bool,
}

impl<'a> Certificate<'a> {
    pub(super) fn read(values: &mut Values<'a>) -> Option<Self> {
        let (signature, mut fields) = Signature::read(values)?;
        fields.take(FIELD);
        let serial = fields.take(INTEGER)?.content;
        fields.algorithm()?;
        let (issuer, mut times) = (fields.take(SEQUENCE)?.raw, fields.enter(SEQUENCE)?);
        let validity = Period { start: times.time()?, end: times.time()? };
        let (subject, spki) = (fields.take(SEQUENCE)?.raw, fields.take(SEQUENCE)?.raw);
        let mut certificate =
            Self { signature, serial, issuer, subject, validity, spki, key_id: None, is_ca: false, is_rpki: false };
        fields.each(|fields| match fields.enter(FIELD + 3) {
            Some(mut extensions) => extensions.enter(SEQUENCE)?.each(|list| certificate.read_extension(list)),
            None => fields.any().map(drop),
        })?;
        Some(certificate)
    }

    fn read_extension(&mut self, list: &mut Values<'a>) -> Option<()> {
        let mut extension = list.enter(SEQUENCE)?;
        let Some(id) = extension.oid() else { return Some(()) };
        extension.take(BOOLEAN);
        let mut value = extension.enter(OCTET_STRING)?;
        match id {
            SUBJECT_KEY_ID => self.key_id = Some(value.take(OCTET_STRING)?.content),
            BASIC_CONSTRAINTS => self.is_ca = value.enter(SEQUENCE)?.take(BOOLEAN).is_some_and(|ca| ca.content != [0]),
            POLICIES => self.is_rpki |= memchr::memmem::find(value.0, RPKI_POLICY.as_bytes()).is_some(),
            _ => self.is_rpki |= RESOURCES.contains(&id),
        }
        Some(())
    }
}

pub(super) struct Crl<'a> {
    pub(super) signature: Signature<'a>,
    pub(super) next_update: Option<Timestamp>,
    entries: Values<'a>,
}

impl<'a> Crl<'a> {
    pub(super) fn read(values: &mut Values<'a>) -> Option<Self> {
        let (signature, mut fields) = Signature::read(values)?;
        fields.take(INTEGER);
        let (_algorithm, _issuer, _this_update) = (fields.algorithm()?, fields.take(SEQUENCE)?, fields.time()?);
        let next_update = fields.time();
        Some(Self { signature, next_update, entries: fields.enter(SEQUENCE).unwrap_or(Values(&[])) })
    }

    /// An entry that cannot be read counts as this serial.
    pub(super) fn lists(&self, serial: &[u8]) -> bool {
        self.entries.each(|list| (list.enter(SEQUENCE)?.take(INTEGER)?.content != serial).then_some(())).is_none()
    }
}

pub(super) fn show_name(der: &[u8]) -> String {
    // The library sorts each set as it reads it, which is slow for a huge one.
    let name = Some(der).filter(|der| der.len() < 4096).and_then(|der| x509_cert::name::Name::from_der(der).ok());
    name.map_or("an unreadable name".into(), |name| text::printable(&name.to_string()))
}
