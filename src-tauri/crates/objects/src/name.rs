//! Issuer and subject names: a commonName and perhaps a serialNumber (RFC 6487 sections 4.4 and 4.5).

use std::fmt;

use crate::reader::{Reader, tag};
use crate::{Fault, Result, oid};

const NAME: Fault = Fault::profile("certificate.name", "RFC 6487 section 4.4");

/// Names are compared by their bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(Vec<u8>);

impl Name {
    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let der = reader.raw(tag::SEQUENCE, "name")?;
        common_name(der)?;
        Ok(Self(der.to_vec()))
    }

    pub fn der(&self) -> &[u8] {
        &self.0
    }
}

fn common_name(der: &[u8]) -> Result<&[u8]> {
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
            NAME.unless(slot.replace(text(attribute)?).is_none(), "A name has an attribute twice.")?;
        }
    }
    common.ok_or_else(|| NAME.because("A name has no commonName."))
}

/// The RFC asks for a PrintableString, but most published checklists have a UTF8String, and every validator lets them.
fn text(attribute: Reader<'_>) -> Result<&[u8]> {
    let is_utf8 = attribute.at(tag::UTF8_STRING);
    NAME.unless(is_utf8 || attribute.at(tag::PRINTABLE_STRING), "A name is not a PrintableString.")?;
    let value = attribute.last(if is_utf8 { tag::UTF8_STRING } else { tag::PRINTABLE_STRING }, "name")?.rest();
    let printable = |byte: &u8| matches!(byte, b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b' ' | b'\''..=b')' | b'+'..=b'/' | b':' | b'=' | b'?');
    let is_sound = if is_utf8 { std::str::from_utf8(value).is_ok() } else { value.iter().all(printable) };
    NAME.unless(!value.is_empty() && is_sound, "A name is empty or has characters that its type does not allow.")?;
    Ok(value)
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(common_name(&self.0).unwrap_or_default()))
    }
}
