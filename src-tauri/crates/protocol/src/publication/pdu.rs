//! The units of a query and of a listing (RFC 8181 sections 2.2 and 2.3).

use holdmark_objects::{Digest, Result};

use crate::xml::{Element, Reader, Writer};

/// Hexadecimal digits. The schema allows any number of them; only 64 can match an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hash(String);

impl Hash {
    /// As written, in either case: compare by [`Hash::digest`].
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `None` unless there are exactly 64 digits.
    pub fn digest(&self) -> Option<Digest> {
        let mut digest = [0; 32];
        hex::decode_to_slice(&self.0, &mut digest).ok().map(|()| digest)
    }

    fn read(element: &Element) -> Result<Self> {
        let is_hex = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        element.value("hash", "hexadecimal", |text| is_hex(text).then(|| Self(text.to_owned())))
    }
}

impl From<Digest> for Hash {
    fn from(digest: Digest) -> Self {
        Self(hex::encode(digest))
    }
}

/// One change, which holds only if the repository has what the publisher believes it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pdu {
    /// `replaces` is the hash of the object that is there now, if one is.
    Publish {
        /// The publisher's label, which an error repeats.
        tag: String,
        /// Not checked to be an rsync address, nor to be the publisher's.
        uri: String,
        /// `None` demands that nothing is there yet.
        replaces: Option<Hash>,
        /// The object itself, which the protocol does not look into.
        content: Vec<u8>,
    },
    /// Removes an object, if it still has the hash that is given.
    Withdraw {
        /// The publisher's label, which an error repeats.
        tag: String,
        /// Not checked to be an rsync address, nor to be the publisher's.
        uri: String,
        /// Of the object that must be there now.
        hash: Hash,
    },
}

impl Pdu {
    /// Empty if the PDU was quoted without one.
    pub fn tag(&self) -> &str {
        let (Self::Publish { tag, .. } | Self::Withdraw { tag, .. }) = self;
        tag
    }

    /// As the sender wrote it: nothing yet says that it is within their base.
    pub fn uri(&self) -> &str {
        let (Self::Publish { uri, .. } | Self::Withdraw { uri, .. }) = self;
        uri
    }

    /// What must be at the address beforehand.
    pub fn precondition(&self) -> Option<&Hash> {
        match self {
            Self::Publish { replaces, .. } => replaces.as_ref(),
            Self::Withdraw { hash, .. } => Some(hash),
        }
    }

    /// What is at the address afterwards.
    pub fn content(&self) -> Option<&[u8]> {
        match self {
            Self::Publish { content, .. } => Some(content),
            Self::Withdraw { .. } => None,
        }
    }

    pub(super) fn read(element: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        let tag = element.optional_label("tag")?.unwrap_or_default();
        match element.name.as_str() {
            "publish" => {
                let replaces = element.optional("hash").map(|_| Hash::read(element)).transpose()?;
                Ok(Self::Publish { tag, uri: read_uri(element)?, replaces, content: xml.base64()? })
            }
            "withdraw" => {
                xml.close()?;
                Ok(Self::Withdraw { tag, uri: read_uri(element)?, hash: Hash::read(element)? })
            }
            _ => Err(element.unexpected()),
        }
    }

    pub(super) fn write(&self, xml: &mut Writer) {
        xml.open(if self.content().is_some() { "publish" } else { "withdraw" });
        xml.attribute("tag", self.tag()).attribute("uri", self.uri());
        xml.optional("hash", self.precondition().map(Hash::as_str));
        match self.content() {
            Some(content) => xml.base64(content),
            None => xml.close(),
        }
    }
}

/// An object that the repository holds for this publisher.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    /// As the repository wrote it.
    pub uri: String,
    /// What a PDU must name to replace or withdraw the object.
    pub hash: Hash,
}

impl Listed {
    pub(super) fn read(element: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        xml.close()?;
        Ok(Self { uri: element.required("uri")?.to_owned(), hash: Hash::read(element)? })
    }

    pub(super) fn write(&self, xml: &mut Writer) {
        xml.open("list").attribute("uri", &self.uri).attribute("hash", self.hash.as_str()).close();
    }
}

/// The schema's `anyURI`, so that a PDU which was read can be quoted in a valid reply.
fn read_uri(element: &Element) -> Result<String> {
    let is_escape = |rest: &str| rest.get(..2).is_some_and(|digits| hex::decode(digits).is_ok());
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    element.value("uri", "a URI of at most 4,096 characters", |uri| {
        let scheme = uri.split_once(':').map(|(scheme, _)| scheme).filter(|scheme| !scheme.contains(['/', '?', '#']));
        let well_formed = uri.split('%').skip(1).all(is_escape) && uri.matches('#').count() <= 1;
        (uri.len() <= 4096 && well_formed && scheme.is_none_or(is_scheme)).then(|| uri.to_owned())
    })
}
