//! Readers for what people save and send: lists of ROAs and of sums, dates, workbooks, zips, saved mails, gzip and
//! letters.
//!
//! How a file was saved (its encoding, line ends, separators or title) never matters. What it says is never guessed:
//! whatever could be misread is refused, naming its line. Nothing here trusts what it reads, unpacks it to disk or
//! uses the network.
//!
//! ```
//! let saved = "Prefix;Origin AS;Max Length\r\n192.0.2.0/24;AS64496;26\r\n192.0.2.7/24;AS64496;24\r\n";
//! let list = holdmark_formats::roas::read(saved.as_bytes())?;
//! assert_eq!(list.rows[0].payload.to_string(), "192.0.2.0/24-26 => AS64496");
//! assert_eq!((list.unusable[0].row, &*list.unusable[0].problem.code), (3, "input.host-bits"));
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

pub mod archive;
pub mod bgp;
pub mod checklist;
mod comments;
pub mod csv;
pub mod dates;
pub mod document;
#[doc(hidden)]
pub mod expiry;
pub mod gzip;
#[doc(hidden)]
pub mod hashing;
#[doc(hidden)]
pub mod html;
pub mod input;
pub mod letter;
pub mod mentions;
mod names;
#[doc(hidden)]
pub mod packing;
pub mod roas;
pub mod sums;
mod table;
mod xml;

/// Text encodings, which live in `objects` because a TAL and a PEM key are text too.
pub use holdmark_objects::text;
pub use names::{is_system_file, portable_name};

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[checklist::UNRECOGNISED, roas::WHICH, roas::import::UNUSABLE];
