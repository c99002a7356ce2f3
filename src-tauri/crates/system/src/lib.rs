//! All that differs between Linux, macOS and Windows, behind one interface: files that are private or written whole,
//! file names, the keyring, the scheduler, the proxy and child processes. The one migration runner and the
//! [`job::Job`] are here too, below all of their users.
//!
//! What can be worked out without asking the system, such as a scheduler's definitions, is compiled and tested on
//! every system.
//!
//! ```
//! use holdmark_system::files::{self, Existing, Output};
//!
//! let temporary = tempfile::tempdir()?;
//! let folder = temporary.path().join("data");
//! files::create_private_folder(&folder)?;
//!
//! let path = folder.join("secret.txt");
//! Output::create_private(&path, Existing::Keep)?.write(b"first")?;
//! assert!(Output::create(&path, Existing::Keep).is_err_and(|problem| problem.code == "file.exists"));
//! assert_eq!(std::fs::read(&path)?, b"first");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

pub mod arguments;
#[doc(hidden)]
pub mod clock;
mod compat;
pub mod database;
pub mod files;
pub mod job;
pub mod keyring;
pub mod names;
pub mod process;
#[doc(hidden)]
pub mod programs;
pub mod proxy;
pub mod scheduler;

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[files::output::EXISTS, keyring::MISSING, keyring::NO_ENTRY];
