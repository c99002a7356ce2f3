//! Looks at what the RPKI holds, and changes nothing: a whole validation with its counts and payloads, CCRs and their
//! differences, and any single file of the field.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

pub mod ccr;
pub mod inspect;
pub mod lookup;
pub mod validate;

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[lookup::NOTHING, ccr::find::NOTHING, ccr::find::OTHER_SIGNER];
