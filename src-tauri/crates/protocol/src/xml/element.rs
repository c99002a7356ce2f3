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
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim_ascii())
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

    pub(crate) fn parsed<T: FromStr<Err = Problem>>(&self, name: &str) -> Result<T> {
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

    /// A name or a tag, which the schemas limit to 1,024 characters.
    pub(crate) fn label(&self, name: &str) -> Result<String> {
        self.value(name, "at most 1,024 characters", |text| (text.chars().count() <= 1024).then(|| text.to_owned()))
    }

    pub(crate) fn optional_label(&self, name: &str) -> Result<Option<String>> {
        self.optional(name).map(|_| self.label(name)).transpose()
    }

    /// Refuses any attribute but these.
    pub(crate) fn only(&self, known: &[&str]) -> Result<()> {
        let Some((name, _)) = self.attributes.iter().find(|(name, _)| !known.contains(&name.as_str())) else {
            return Ok(());
        };
        Err(self.malformed.because(format!("<{}> has the unknown attribute {}.", quoted(&self.name), quoted(name))))
    }

    pub(crate) fn unexpected(&self) -> Problem {
        self.malformed.because(format!("<{}> is not expected here.", quoted(&self.name)))
    }
}

/// Foreign text, cut short and safe to show in a message.
pub(crate) fn quoted(foreign: &str) -> String {
    shortened(foreign, 200)
}

/// A server's own explanation, on one line, to follow a sentence of ours.
pub(crate) fn server_says(explanation: Option<&str>) -> String {
    let words: Vec<&str> = explanation.unwrap_or_default().split_whitespace().take(1024).collect();
    if words.is_empty() { String::new() } else { format!(" It says: \"{}\"", shortened(&words.join(" "), 1024)) }
}

fn shortened(foreign: &str, limit: usize) -> String {
    match foreign.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", text::printable(&foreign[..end])),
        None => text::printable(foreign),
    }
}
