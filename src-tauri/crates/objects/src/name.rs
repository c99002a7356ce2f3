//! Issuer and subject names: a commonName and perhaps a serialNumber (RFC 6487 sections 4.4 and 4.5).

use std::fmt;

use crate::reader::{Reader, tag};
use crate::{Fault, Result, oid};

const NAME: Fault = Fault::profile("certificate.name", "RFC 6487 section 4.4");

/// Names are compared by their bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(Vec<u8>);

impl Name {
    pub(crate) fn from_der(der: &[u8], allow_utf8: bool) -> Result<Self> {
        common_name(der, allow_utf8)?;
        Ok(Self(der.to_vec()))
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Self::from_der(reader.raw(tag::SEQUENCE, "name")?, false)
    }

    pub(crate) fn der(&self) -> &[u8] {
        &self.0
    }
}

fn common_name(der: &[u8], allow_utf8: bool) -> Result<&[u8]> {
    let mut parts = Reader::sole_sequence(der, "name")?;
    let (mut common, mut serial) = (None, None);
    while !parts.is_empty() {
        let mut set = parts.sorted_set(tag::SET, "name")?;
        NAME.unless(!set.is_empty(), "A name has an empty part.")?;
        while !set.is_empty() {
            let mut attribute = set.sequence("name")?;
            let slot = match attribute.oid("name attribute")? {
                kind if kind == oid::COMMON_NAME => &mut common,
                kind if kind == oid::SERIAL_NUMBER => &mut serial,
                kind => return Err(NAME.because(format!("A name has the attribute {kind}, which is not allowed."))),
            };
            NAME.unless(slot.replace(text(attribute, allow_utf8)?).is_none(), "A name has an attribute twice.")?;
        }
    }
    common.ok_or_else(|| NAME.because("A name has no commonName."))
}

fn text(attribute: Reader<'_>, allow_utf8: bool) -> Result<&[u8]> {
    if allow_utf8 && attribute.at(tag::UTF8_STRING) {
        return Ok(attribute.last(tag::UTF8_STRING, "name")?.rest());
    }
    NAME.unless(attribute.at(tag::PRINTABLE_STRING), "A name is not a PrintableString.")?;
    let value = attribute.last(tag::PRINTABLE_STRING, "name")?.rest();
    let printable = |byte: &u8| byte.is_ascii_alphanumeric() || b" '()+,-./:=?".contains(byte);
    NAME.unless(!value.is_empty() && value.iter().all(printable), "A name is empty or has unprintable characters.")?;
    Ok(value)
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(common_name(&self.0, true).unwrap_or_default()))
    }
}
