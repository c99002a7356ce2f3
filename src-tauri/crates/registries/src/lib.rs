//! Clients for the registries' own services. Nothing that they answer is signed, so nothing here proves anything.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod rdap;

pub use rdap::{Rdap, RegistryRecord, blocks_of};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[rdap::APART, rdap::NO_SERVER];
