//! The RPKI Repository Delta Protocol (RFC 8182): notifications, snapshots and deltas.

mod changes;
mod notification;

use std::fmt;
use std::str::FromStr;

pub use changes::{Change, ChangeWriter, FileKind, read_changes, read_delta, read_snapshot};
use holdmark_objects::{Fault, Problem, Result, fill_random};
pub use notification::{Link, Notification};

use crate::xml::{Dialect, Element, Writer, quoted};

/// Of one file, counted after inflating. It is streamed, so this bounds time and disk.
pub const MAX_RRDP_BYTES: u64 = 8 << 30;

const MALFORMED: Fault =
    Fault::refused("rrdp.malformed", "Tell the operator of the repository.").rule("RFC 8182 section 3.5");
pub(crate) const RRDP: Dialect = Dialect {
    namespace: "http://www.ripe.net/rpki/rrdp",
    malformed: MALFORMED,
    max_bytes: MAX_RRDP_BYTES,
    max_tag: 64 << 10,
};

/// The UUID of one run of serial numbers, in lower case.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Session(String);

impl Session {
    /// A version 4 UUID (RFC 8182 section 3.3.1).
    pub fn random() -> Result<Self> {
        let mut bytes = [0; 16];
        fill_random(&mut bytes)?;
        bytes[6] = bytes[6] & 0x0f | 0x40;
        bytes[8] = bytes[8] & 0x3f | 0x80;
        Ok(Self([0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex::encode(&bytes[part])).join("-")))
    }

    /// Hexadecimal digits and hyphens only, so it is safe in a path.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Session {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        if !(1..=64).contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-') {
            return Err(MALFORMED.because(format!("The session \"{}\" is not a UUID.", quoted(text))));
        }
        Ok(Self(text.to_ascii_lowercase()))
    }
}

impl fmt::Display for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn read_root(root: &Element) -> Result<(Session, u64)> {
    root.value("version", "1", |version| (version == "1").then_some(()))?;
    Ok((root.required("session_id")?.parse()?, read_serial(root)?))
}

/// The schema starts at 1, but some servers start at 0.
fn read_serial(element: &Element) -> Result<u64> {
    element.value("serial", "a whole number below 2^64", |serial| serial.parse().ok())
}

fn write_root(name: &'static str, session: &Session, serial: u64) -> Writer {
    let mut xml = Writer::new(name, RRDP.namespace, "1");
    xml.attribute("session_id", session.as_str()).attribute("serial", &serial.to_string());
    xml
}
