//! Certificate revocation lists (RFC 6487 section 5, RFC 9829).

use crate::certificate::{read_authority_key, read_extension};
use crate::crypto::SignedBytes;
use crate::reader::{Reader, tag};
use crate::{Fault, KeyId, Name, Number, Period, Result, Timestamp, Verifier, oid};

const PROFILE: Fault = Fault::profile("crl.profile", "RFC 6487 section 5");
const FORM: Fault = Fault::profile("crl.malformed", "RFC 5280 section 5.1.2");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revocation {
    pub serial: Number,
    pub at: Timestamp,
}

#[derive(Clone, Debug)]
pub struct Crl {
    pub issuer_name: Name,
    pub issuer_key_id: KeyId,
    pub number: Number,
    /// From thisUpdate to nextUpdate.
    pub period: Period,
    revoked: Vec<Revocation>,
    signed: SignedBytes,
}

impl Crl {
    pub fn decode(der: &[u8]) -> Result<Self> {
        Reader::check_size(der)?;
        let (signed, mut fields, algorithm) = SignedBytes::split(der, "CRL")?;
        PROFILE.unless(fields.at(tag::INTEGER) && fields.u32("version")? == 1, "The CRL is not of version 2.")?;
        SignedBytes::check_algorithm(&mut fields, algorithm)?;
        let issuer_name = Name::read(&mut fields)?;
        let period = Period { start: fields.time("thisUpdate")?, end: fields.time("nextUpdate")? };
        FORM.unless(period.start <= period.end, "The CRL's next update is before this one.")?;
        let revoked = fields.optional(tag::SEQUENCE, "list of revocations")?.map(read_revoked).transpose()?;
        let (issuer_key_id, number) = read_extensions(fields.last(tag::field(0), "list of CRL extensions")?)?;
        Ok(Self { issuer_name, issuer_key_id, number, period, revoked: revoked.unwrap_or_default(), signed })
    }

    /// Sorted by serial number.
    pub fn revoked(&self) -> &[Revocation] {
        &self.revoked
    }

    pub fn revoked_at(&self, serial: Number) -> Option<Timestamp> {
        self.revoked.binary_search_by_key(&serial, |entry| entry.serial).ok().map(|index| self.revoked[index].at)
    }

    #[must_use]
    pub fn is_signed_by(&self, issuer: &Verifier) -> bool {
        self.signed.is_signed_by(issuer)
    }
}

fn read_revoked(mut list: Reader<'_>) -> Result<Vec<Revocation>> {
    FORM.unless(!list.is_empty(), "The CRL has an empty list of revocations, which must be left out.")?;
    let mut revoked = Vec::new();
    while !list.is_empty() {
        let mut entry = list.sequence("revocation")?;
        revoked.push(Revocation {
            serial: Number::read(&mut entry, "serial number")?,
            at: entry.time("revocation date")?,
        });
        PROFILE.unless(entry.is_empty(), "An entry of the CRL has extensions.")?;
    }
    revoked.sort_unstable();
    Ok(revoked)
}

fn read_extensions(field: Reader<'_>) -> Result<(KeyId, Number)> {
    let wrong = || PROFILE.because("A CRL must have two non-critical extensions: authority key identifier and number.");
    let mut list = field.last(tag::SEQUENCE, "list of CRL extensions")?;
    let (mut key_id, mut number) = (None, None);
    while !list.is_empty() {
        match read_extension(&mut list)? {
            (id, false, value) if id == oid::AUTHORITY_KEY_ID && key_id.is_none() => {
                key_id = Some(read_authority_key(value)?);
            }
            (id, false, mut value) if id == oid::CRL_NUMBER && number.is_none() => {
                number = Some(Number::read(&mut value, "CRL number")?);
                value.end("CRL number")?;
            }
            _ => return Err(wrong()),
        }
    }
    key_id.zip(number).ok_or_else(wrong)
}
