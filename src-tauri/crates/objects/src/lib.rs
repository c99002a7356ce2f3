//! RPKI objects, read strictly and written canonically.
//!
//! Nothing here reads a clock, a disk or the network. A decoded object is well-formed and no more: every field is a
//! claim until the validator has tied it to a trust anchor.

mod aspa;
pub mod ccr;
mod certificate;
mod checklist;
mod crl;
mod crypto;
mod manifest;
mod name;
mod number;
mod oid;
mod period;
mod private_key;
mod problem;
mod reader;
mod resources;
mod roa;
mod signed;
mod tal;
pub mod text;
mod uri;
pub mod write;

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
pub use signed::{ContentType, Envelope};
pub use tal::{Tal, TalUri};
pub use uri::{HttpsUri, RsyncUri};
