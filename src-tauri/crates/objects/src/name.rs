//! Issuer and subject names: a commonName and perhaps a serialNumber (RFC 6487 sections 4.4 and 4.5).

use std::fmt;

use crate::oid::RawOid;
use crate::reader::{Reader, tag};
use crate::slips::Slips;
use crate::{Fault, Result, oid};

const NAME: Fault = Fault::profile("certificate.name", "RFC 6487 section 4.4");
pub(crate) const ODD_STRING: Fault = Fault::slip("certificate.name-string", "RFC 6487 section 4.4");

/// An issuer's or a subject's name, which identifies nobody. `==` compares the bytes; see also [`Name::matches`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name(Vec<u8>);

impl Name {
    pub(crate) fn read(reader: &mut Reader<'_>, slips: &mut Slips) -> Result<Self> {
        let der = reader.raw(tag::SEQUENCE, "name")?;
        Parts::read(der, slips)?;
        Ok(Self(der.to_vec()))
    }

    /// Exactly as received, which is how what its holder issues must repeat it.
    pub fn der(&self) -> &[u8] {
        &self.0
    }

    /// Whether the two are one name but for string types, ASCII case and spacing (RFC 5280 section 7.1).
    pub fn matches(&self, other: &Self) -> bool {
        self == other || self.folded() == other.folded()
    }

    /// Equal for exactly the names that match, so that what is stored under a name is found under any spelling.
    pub fn folded(&self) -> Vec<u8> {
        let Some(Parts { common, serial }) = self.parts() else { return self.0.clone() };
        // Folding leaves no line end, so the two parts cannot run into each other.
        [Some(common), serial].into_iter().flatten().map(fold).collect::<Vec<_>>().join(&b'\n')
    }

    fn parts(&self) -> Option<Parts<'_>> {
        Parts::read(&self.0, &mut Slips::default()).ok()
    }
}

struct Parts<'a> {
    common: &'a [u8],
    serial: Option<&'a [u8]>,
}

impl<'a> Parts<'a> {
    fn read(der: &'a [u8], slips: &mut Slips) -> Result<Self> {
        let mut parts = Reader::sole_sequence(der, "name")?;
        let (mut common, mut serial) = (None, None);
        while !parts.is_empty() {
            let mut set = parts.sorted_set(tag::SET, "name")?;
            NAME.unless(!set.is_empty(), "A name has an empty part.")?;
            while !set.is_empty() {
                let mut attribute = set.sequence("name")?;
                let kind = attribute.oid("name attribute")?;
                let slot = match kind {
                    _ if kind == oid::COMMON_NAME => &mut common,
                    _ if kind == oid::SERIAL_NUMBER => &mut serial,
                    _ => return Err(NAME.because(format!("A name has the attribute {kind}, which is not allowed."))),
                };
                NAME.unless(slot.replace(text(kind, attribute, slips)?).is_none(), "A name has an attribute twice.")?;
            }
        }
        Ok(Self { common: common.ok_or_else(|| NAME.because("A name has no commonName."))?, serial })
    }
}

fn fold(text: &[u8]) -> Vec<u8> {
    let words: Vec<_> = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
    words.join(&b' ').to_ascii_lowercase()
}

/// The RFC asks for a PrintableString. Most published checklists have a UTF8String, so that is not even noted.
fn text<'a>(kind: RawOid<'_>, mut attribute: Reader<'a>, slips: &mut Slips) -> Result<&'a [u8]> {
    let (string_type, value) = attribute.any("name")?;
    attribute.end("name")?;
    let is_printable = value.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b' ' | b'\''..=b')' | b'+'..=b'/' | b':' | b'=' | b'?'));
    match string_type {
        tag::UTF8_STRING => {
            NAME.unless(std::str::from_utf8(value).is_ok(), "A name is not the UTF-8 it claims to be.")?
        }
        tag::PRINTABLE_STRING if is_printable => {}
        tag::PRINTABLE_STRING | tag::TELETEX_STRING | tag::IA5_STRING | tag::NUMERIC_STRING => {
            let passes = is_printable || kind == oid::SERIAL_NUMBER;
            NAME.unless(passes, "A name has characters that a PrintableString does not allow.")?;
            slips.note(ODD_STRING, "A part of a name is not a sound PrintableString.");
        }
        _ => return Err(NAME.because("A name is not a PrintableString.")),
    }
    if value.is_empty() {
        slips.note(ODD_STRING, "A part of a name is empty.");
    }
    Ok(value)
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(self.parts().map_or(&[], |parts| parts.common)))
    }
}
