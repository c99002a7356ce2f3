//! RPKI objects, read strictly and written canonically.
//!
//! Nothing here reads a clock, a disk or the network. A decoded object is well-formed and no more: every field is a
//! claim until the validator has tied it to a trust anchor.
//!
//! Each object has a `decode` that takes DER and makes every check that needs no issuer and no clock. [`mod@write`] makes
//! them. [`Problem`] is the error type of every crate above this one.
//!
//! ```
//! use holdmark_objects::{CaAccess, Certificate, Period, PrivateKey, Resources, write};
//!
//! let resources: Resources = "AS64496, 192.0.2.0/25, 192.0.2.128/25".parse()?;
//! let validity = Period { start: "2030-01-01T00:00:00Z".parse()?, end: "2031-01-01T00:00:00Z".parse()? };
//! let repository: holdmark_objects::RsyncUri = "rsync://rpki.example/repo/".parse()?;
//! let access = CaAccess { manifest: repository.join("a.mft")?, repository, notify: None };
//! let der = write::trust_anchor(&PrivateKey::generate()?, 1.into(), validity, &resources, &access)?;
//!
//! assert_eq!(Certificate::decode(&der)?.resources.listed().to_string(), "AS64496, 192.0.2.0/24");
//! assert_eq!(Certificate::decode(&der[..100]).unwrap_err().code, "encoding.truncated");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod action;
mod aspa;
pub mod ccr;
mod certificate;
mod checklist;
#[doc(hidden)]
pub mod constraints;
mod crl;
mod crypto;
#[doc(hidden)]
pub mod erik;
pub mod escape;
mod manifest;
mod name;
mod number;
mod oid;
#[doc(hidden)]
pub mod paths;
mod period;
mod private_key;
mod problem;
mod reader;
mod resources;
mod roa;
mod signed;
mod slips;
mod tal;
pub mod text;
mod uri;
pub mod when;
pub mod write;

#[doc(hidden)]
pub use action::Action;
pub use aspa::{Aspa, Providers};
pub use certificate::{CaAccess, Certificate, IssuerLinks, Role, SubjectKey};
pub use checklist::{Checklist, ChecklistEntry, Claims};
pub use crl::{Crl, Revocation};
pub use crypto::{Digest, Hasher, KeyId, PublicKey, Verifier, fill_random, sha256};
pub use jiff::Timestamp;
pub use manifest::Manifest;
pub use name::Name;
pub use number::Number;
pub use period::Period;
pub use private_key::PrivateKey;
pub use problem::{Fault, Problem, ProblemKind, Result};
pub use reader::MAX_OBJECT_BYTES;
pub use resources::{CertifiedResources, Resources, parse_asn, parse_prefix};
pub use roa::{Payload, Roa};
#[doc(hidden)]
pub use signed::is_another_object;
pub use signed::{ContentType, Envelope};
#[doc(hidden)]
pub use slips::DISPUTED_SLIPS;
pub use tal::{Tal, TalUri};
pub use uri::{HttpsUri, RsyncUri};

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[Fault] = &[checklist::DUPLICATE_NAME, private_key::WRONG_PASSPHRASE, problem::CANCELLED];
