//! The RPKI's XML protocols and their CMS envelope. Nothing here reads a clock, a disk or the network.
//!
//! Registries depart from these protocols in many small ways, so reading is tolerant and writing is by the schema.
//!
//! [`setup`] is what two parties exchange by hand, [`updown`] and [`publication`] what a CA then says to its parent and
//! its repository, and [`rrdp`] what a repository serves. A message is signed by [`seal`], and counts only once
//! [`Sealed::verify`] has tied it to the [`Identity`] from the set-up.
//!
//! ```
//! use holdmark_objects::PrivateKey;
//! use holdmark_protocol::publication::Query;
//! use holdmark_protocol::{Identity, Sealed, seal};
//!
//! let (key, now) = (PrivateKey::generate()?, "2030-01-01T00:00:00Z".parse()?);
//! let sender = Identity::create(&key, now)?;
//! let message = seal(&Query::List.to_xml(), &key, &PrivateKey::generate()?, now)?;
//!
//! let verified = Sealed::decode(&message)?.verify(&sender, now, None)?;
//! assert_eq!(Query::read(&verified.xml)?, Query::List);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod bpki;
#[doc(hidden)]
pub mod exchange;
pub mod publication;
pub mod rrdp;
pub mod setup;
pub mod updown;
mod xml;

pub use bpki::{Identity, Sealed, Verified, seal};

/// The limit on one message of RFC 6492 or RFC 8181, with its envelope.
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

/// The four XML vocabularies, each with a namespace of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// RFC 8183, and the format that came before it.
    Setup,
    /// Between a CA and its parent, for certificates (RFC 6492).
    UpDown,
    /// Between a CA and its repository, to publish and withdraw (RFC 8181).
    Publication,
    /// From a repository to validators, over HTTPS (RFC 8182).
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
