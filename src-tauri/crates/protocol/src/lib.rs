//! The RPKI's XML protocols and their CMS envelope. Nothing here reads a clock, a disk or the network.
//!
//! Registries depart from these protocols in many small ways, so reading is tolerant and writing is by the schema.

mod bpki;
pub mod publication;
pub mod rrdp;
pub mod setup;
pub mod updown;
mod xml;

pub use bpki::{Identity, Sealed, Verified, seal};

/// The limit on one message of RFC 6492 or RFC 8181, with its envelope.
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Setup,
    UpDown,
    Publication,
    Rrdp,
}

impl Protocol {
    /// Tells XML, in any encoding, by the first namespace that it names. Nothing is checked.
    pub fn sniff(bytes: &[u8]) -> Option<Self> {
        let head = holdmark_objects::text::decode(&bytes[..bytes.len().min(setup::MAX_SETUP_BYTES)]);
        // A mail program may have broken the line in the middle of the namespace.
        let head = head.replace("=\n", "");
        let namespaces = [
            (Self::Setup, setup::SETUP.namespace),
            (Self::Setup, setup::PRE_STANDARD),
            (Self::UpDown, updown::UP_DOWN.namespace),
            (Self::Publication, publication::PUBLICATION.namespace),
            (Self::Rrdp, rrdp::RRDP.namespace),
        ];
        let found = |(protocol, namespace): (Self, &str)| Some((head.find(namespace.trim_end_matches('/'))?, protocol));
        namespaces.into_iter().filter_map(found).min_by_key(|(at, _)| *at).map(|(_, protocol)| protocol)
    }
}
