//! Describes protocol messages, set-up files, identity certificates and RRDP files for `inspect`.

mod exchange;
mod rrdp;
mod setup;

use std::io::Read;
use std::path::Path;

use holdmark_formats::{gzip, input};
use holdmark_objects::{ContentType, Result, text};
use holdmark_protocol::{Identity, MAX_MESSAGE_BYTES, Protocol, Sealed};

use crate::inspect::Description;

/// Of a list that may be long; its count is always given.
const SHOWN: usize = 1000;

/// `None` unless `file`, which starts with `head`, is an RRDP file. Those may be far too large to read whole.
pub(crate) fn describe_rrdp(head: &[u8], file: impl Read) -> Option<Description> {
    let start = gzip::inflated_head(head);
    // One in UTF-16 is a small sample that somebody has saved, and is left to `describe_bytes`.
    let is_rrdp = !start.contains(&0) && Protocol::sniff(&start) == Some(Protocol::Rrdp);
    is_rrdp.then(|| or_failed("rrdp", rrdp::describe(gzip::inflating(head, file))))
}

/// `None` unless the regular file at `path`, which starts with `head`, is one of the others.
pub(crate) fn describe(path: &Path, head: &[u8]) -> Result<Option<Description>> {
    let is_message = ContentType::sniff(head) == Some(ContentType::Xml) || Protocol::sniff(head).is_some();
    if is_message {
        return Ok(describe_bytes(&input::read(path, MAX_MESSAGE_BYTES as u64)?));
    }
    // One byte more than set-up XML may have, so that too large a file is refused as that.
    Ok(describe_bytes(&input::read_head(path, input::TEXT_LIMIT + 1)?))
}

/// The same for what has been read already, as from a pipe.
pub(crate) fn describe_bytes(bytes: &[u8]) -> Option<Description> {
    let unarmoured = text::unarmour(bytes, "");
    let der = unarmoured.as_deref().unwrap_or(bytes);
    if ContentType::sniff(der) == Some(ContentType::Xml) {
        return Some(or_failed("protocol-message", Sealed::decode(der).map(|sealed| exchange::sealed(&sealed))));
    }
    if Identity::sniff(der) {
        return Some(or_failed("identity-certificate", Identity::from_der(der).map(|it| setup::identity(&it))));
    }
    // A binary object may well quote a namespace.
    if matches!(der, [0x30, 0x80..=0x84, ..]) {
        return None;
    }
    Some(match Protocol::sniff(bytes)? {
        Protocol::Setup => or_failed("setup", setup::describe(bytes)),
        Protocol::Rrdp => or_failed("rrdp", rrdp::describe(text::decode(bytes).as_bytes())),
        protocol => exchange::describe(protocol, text::decode(bytes).as_bytes()).with("signed", false),
    })
}

fn or_failed(kind: &str, described: Result<Description>) -> Description {
    described.unwrap_or_else(|problem| Description::new(kind).failed(problem))
}
