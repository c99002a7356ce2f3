//! How values without a JSON form of their own are stored.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use holdmark_objects::{Digest, HttpsUri, KeyId, Number, RsyncUri};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

pub(crate) trait AsText: Sized {
    fn to_text(&self) -> String;
    fn from_text(text: &str) -> Option<Self>;
}

pub(crate) fn serialize<T: AsText, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&value.to_text())
}

pub(crate) fn deserialize<'de, T: AsText, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::from_text(&String::deserialize(deserializer)?).ok_or_else(|| D::Error::custom("a value is malformed"))
}

/// `None` is the empty string.
impl<T: AsText> AsText for Option<T> {
    fn to_text(&self) -> String {
        self.as_ref().map(T::to_text).unwrap_or_default()
    }

    fn from_text(text: &str) -> Option<Self> {
        if text.is_empty() { Some(None) } else { T::from_text(text).map(Some) }
    }
}

impl AsText for Vec<u8> {
    fn to_text(&self) -> String {
        STANDARD.encode(self)
    }

    fn from_text(text: &str) -> Option<Self> {
        STANDARD.decode(text).ok()
    }
}

impl AsText for Digest {
    fn to_text(&self) -> String {
        STANDARD.encode(self)
    }

    fn from_text(text: &str) -> Option<Self> {
        Vec::from_text(text)?.try_into().ok()
    }
}

impl AsText for Number {
    fn to_text(&self) -> String {
        self.to_hex()
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_hex(text).ok()
    }
}

/// Types whose `Display` and `FromStr` are the stored form.
trait Plain: ToString + std::str::FromStr {}
impl Plain for KeyId {}
impl Plain for RsyncUri {}
impl Plain for HttpsUri {}

impl<T: Plain> AsText for T {
    fn to_text(&self) -> String {
        self.to_string()
    }

    fn from_text(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}
