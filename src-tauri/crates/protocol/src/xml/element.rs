//! A start tag, and the attribute types that the protocols share.

use std::str::FromStr;

use holdmark_objects::{Digest, Fault, Problem, Result, text};

pub(crate) struct Element {
    pub(crate) name: String,
    pub(super) attributes: Vec<(String, String)>,
    pub(super) malformed: Fault,
}

impl Element {
    pub(crate) fn optional(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    pub(crate) fn required(&self, name: &str) -> Result<&str> {
        let missing = || self.malformed.because(format!("<{}> has no {name} attribute.", quoted(&self.name)));
        self.optional(name).ok_or_else(missing)
    }

    /// Reads an attribute with `read`; `wanted` says what it should have been.
    pub(crate) fn value<T>(&self, name: &str, wanted: &str, read: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let value = self.required(name)?;
        read(value).ok_or_else(|| {
            let (element, value) = (quoted(&self.name), quoted(value));
            self.malformed.because(format!("The {name} of <{element}> is \"{value}\"; it must be {wanted}."))
        })
    }

    pub(crate) fn uri<T: FromStr<Err = Problem>>(&self, name: &str) -> Result<T> {
        self.required(name)?.parse()
    }

    pub(crate) fn hash(&self) -> Result<Digest> {
        self.value("hash", "64 hexadecimal digits", |text| {
            let mut hash = [0; 32];
            hex::decode_to_slice(text, &mut hash).ok().map(|()| hash)
        })
    }

    pub(crate) fn optional_hash(&self) -> Result<Option<Digest>> {
        self.optional("hash").map(|_| self.hash()).transpose()
    }

    pub(crate) fn unexpected(&self) -> Problem {
        self.malformed.because(format!("<{}> is not expected here.", quoted(&self.name)))
    }
}

/// Foreign text, cut short and safe to show in a message.
pub(crate) fn quoted(foreign: &str) -> String {
    match foreign.char_indices().nth(200) {
        Some((end, _)) => format!("{}…", text::printable(&foreign[..end])),
        None => text::printable(foreign),
    }
}
