//! Writes objects canonically, with `der`, `x509-cert` and `cms`.
//!
//! [`Issuer`] makes everything a CA signs. [`pkix`] has the plain X.509 and CMS forms, which identity certificates
//! and protocol messages share.

mod content;
mod extensions;
mod issuer;
pub mod pkix;
mod resources;

pub use issuer::{EndEntity, Issuer, certificate_request, trust_anchor};

use crate::{Fault, Problem};

const ENCODING: Fault =
    Fault::refused("encoding.failed", "Check that dates lie between 1970 and 9999 and names are ASCII.");

impl From<der::Error> for Problem {
    fn from(error: der::Error) -> Self {
        ENCODING.because(format!("The object cannot be encoded: {error}."))
    }
}
