//! Secrets at rest. Each [`Compartment`] has a key of its own, from the system's keyring or a passphrase, so what
//! needs one kind of secret never opens another.
//!
//! A secret is any bytes. Its owner stores what [`SecretKey::seal`] gives, and the compartment's [`Protection`] beside
//! it, so that both change in one transaction.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.
//!
//! ```
//! let key = holdmark_vault::Stretching::new(1, 1)?.key("several words")?;
//! let sealed = key.seal(b"proxy", b"a password")?;
//! assert_eq!(*key.open(b"proxy", &sealed).unwrap(), b"a password");
//! assert!(key.open(b"webhook", &sealed).is_none());
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

mod access;
mod cipher;
mod compartment;
mod encoding;
mod strength;
#[cfg(test)]
mod tests;

pub use access::{Purpose, Shelf, Warden};
pub use cipher::{SecretKey, Stretching};
pub use compartment::{Compartment, KeyProtection, Opened, Protection};
pub use strength::check_new;

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[compartment::WRONG_PASSPHRASE, strength::WEAK];
