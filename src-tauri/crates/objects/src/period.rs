//! The time for which a certificate, manifest or CRL holds.

use crate::Timestamp;

/// Both ends are included (RFC 5280 section 4.1.2.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Period {
    pub start: Timestamp,
    pub end: Timestamp,
}

impl Period {
    pub fn is_future(&self, at: Timestamp) -> bool {
        at.as_second() < self.start.as_second()
    }

    pub fn is_past(&self, at: Timestamp) -> bool {
        at.as_second() > self.end.as_second()
    }

    pub fn contains(&self, at: Timestamp) -> bool {
        !self.is_future(at) && !self.is_past(at)
    }
}
