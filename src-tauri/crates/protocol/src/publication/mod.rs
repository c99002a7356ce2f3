//! The messages between a CA and its repository (RFC 8181).
//!
//! Addresses and hashes stay as they were written, because an error must quote its PDU verbatim.

mod pdu;
mod report;

use holdmark_objects::{Fault, Result};
pub use pdu::{Hash, Listed, Pdu};
pub use report::{ErrorCode, ErrorReport};

use crate::MAX_MESSAGE_BYTES;
use crate::xml::{Dialect, Element, Reader, Writer, quoted};

/// The `Content-Type` of queries and replies.
pub const MEDIA_TYPE: &str = "application/rpki-publication";

const MALFORMED: Fault = Fault::refused("publication.malformed", "Tell whoever runs the software that sent it.")
    .rule("RFC 8181 section 2.6");
const VERSION: Fault =
    Fault::refused("publication.version", "The other side must be upgraded to RFC 8181.").rule("RFC 8181 section 2.1");
const LIST_ALONE: Fault =
    Fault::refused("publication.list-not-alone", "Send the list query by itself.").rule("RFC 8181 section 2.3");

pub(crate) const PUBLICATION: Dialect = Dialect {
    namespace: "http://www.hactrn.net/uris/rpki/publication-spec/",
    malformed: MALFORMED,
    max_bytes: MAX_MESSAGE_BYTES as u64,
    max_tag: 64 << 10,
};

/// What a publisher asks of its repository.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    /// Asks for the address and hash of all that the publisher has there.
    List,
    /// Applied in order, all or none.
    Change(Vec<Pdu>),
}

/// What a repository answers. An error comes in a signed reply, not as an HTTP status.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// Every PDU of the query was applied.
    Success,
    /// In no particular order.
    List(Vec<Listed>),
    /// Why the whole query was refused: at least one report.
    Errors(Vec<ErrorReport>),
}

/// Either, for a file of unknown origin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// From a publisher.
    Query(Query),
    /// From a repository.
    Reply(Reply),
}

impl Message {
    /// Goes by the `type` attribute. A party that expects one kind uses that type's own `read`.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        match open(bytes)?.1.required("type")? {
            "query" => Query::read(bytes).map(Self::Query),
            _ => Reply::read(bytes).map(Self::Reply),
        }
    }
}

fn open(bytes: &[u8]) -> Result<(Reader<&[u8]>, Element)> {
    let (xml, root) = Reader::open(bytes, &PUBLICATION)?;
    if root.name != "msg" {
        return Err(root.unexpected());
    }
    let version = root.required("version")?;
    VERSION.unless(version == "4", &format!("The message has version {}; only 4 is known.", quoted(version)))?;
    Ok((xml, root))
}

fn start(kind: &str) -> Writer {
    let mut xml = Writer::new("msg", PUBLICATION.namespace, "4");
    xml.attribute("type", kind);
    xml
}

impl Query {
    /// Holds the query to the schema.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Self::read_noting(bytes, &mut None)
    }

    /// For a server: a refusal has the tag of the PDU at fault, if one is. An invalid PDU may not be quoted.
    pub fn read_or_report(bytes: &[u8]) -> Result<Self, Box<ErrorReport>> {
        let mut tag = None;
        let read = Self::read_noting(bytes, &mut tag);
        read.map_err(|problem| ErrorReport { tag, ..ErrorReport::new(ErrorCode::XmlError, problem.message) }.into())
    }

    /// `tag` is set while a PDU is being read.
    fn read_noting(bytes: &[u8], tag: &mut Option<String>) -> Result<Self> {
        let (mut xml, root) = open(bytes)?;
        root.value("type", "query", |kind| (kind == "query").then_some(()))?;
        root.only(&["version", "type"])?;
        let (mut pdus, mut lists) = (Vec::new(), 0);
        while let Some(element) = xml.child()? {
            if element.name == "list" {
                lists += 1;
                element.only(&[])?;
                xml.close()?;
            } else {
                *tag = element.optional_label("tag")?;
                pdus.push(Pdu::read(&element, &mut xml)?);
                element.required("tag")?;
                element.only(&["tag", "uri", "hash"])?;
                *tag = None;
            }
        }
        xml.finish()?;
        LIST_ALONE.unless(lists == 0 || lists + pdus.len() == 1, "A list query is combined with other PDUs.")?;
        Ok(if lists == 1 { Self::List } else { Self::Change(pdus) })
    }

    /// By the schema, ready for [`crate::seal`].
    pub fn to_xml(&self) -> String {
        let mut xml = start("query");
        match self {
            Self::List => xml.open("list").close(),
            Self::Change(pdus) => pdus.iter().for_each(|pdu| pdu.write(&mut xml)),
        }
        xml.finish()
    }
}

impl Reply {
    /// An error outweighs whatever else the reply holds. An empty reply is an empty list.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (mut xml, root) = open(bytes)?;
        root.value("type", "reply", |kind| (kind == "reply").then_some(()))?;
        let (mut success, mut listed, mut errors) = (false, Vec::new(), Vec::new());
        while let Some(element) = xml.child()? {
            match element.name.as_str() {
                "success" => success = xml.close().map(|()| true)?,
                "list" => listed.push(Listed::read(&element, &mut xml)?),
                "report_error" => errors.push(ErrorReport::read(&element, &mut xml)?),
                _ => return Err(element.unexpected()),
            }
        }
        xml.finish()?;
        if !errors.is_empty() {
            return Ok(Self::Errors(errors));
        }
        MALFORMED.unless(!success || listed.is_empty(), "The reply is both a success and a list.")?;
        Ok(if success { Self::Success } else { Self::List(listed) })
    }

    /// By the schema, ready for [`crate::seal`].
    pub fn to_xml(&self) -> String {
        let mut xml = start("reply");
        match self {
            Self::Success => xml.open("success").close(),
            Self::List(objects) => objects.iter().for_each(|object| object.write(&mut xml)),
            Self::Errors(errors) => errors.iter().for_each(|error| error.write(&mut xml)),
        }
        xml.finish()
    }
}
