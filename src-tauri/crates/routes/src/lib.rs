//! ROAs and ASPAs as one model: [`Routes`], the [`Edit`]s that change them, the [`Plan`] from one list to the
//! next, and what that does to announcements. A [`Keeper`] is wherever they are kept.
//!
//! Nothing here reads a clock, a disk or the network.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.
//!
//! ```
//! use holdmark_routes::{EditText, Kept, RoaInput, Routes};
//!
//! let kept = Kept::new("CA", "mine".into(), "192.0.2.0/24".parse()?, Routes::default());
//! let add = |max_length: &str| {
//!     let mut edit = EditText::default();
//!     edit.add.push(RoaInput { asn: "AS64496".into(), prefix: "192.0.2.0/24".into(), max_length: max_length.into() });
//!     edit.parse(&|_| unreachable!("it has no end"))
//! };
//! let changes = kept.plan(&[add("26")?, add("24")?])?.changes;
//! assert_eq!(changes.added.iter().map(ToString::to_string).collect::<Vec<_>>(), ["192.0.2.0/24-24 => AS64496"]);
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

mod announcement;
mod backing;
pub mod bgp;
mod edit;
mod harm;
mod keeper;
mod kept;
mod list;
mod origin;
mod plan;
mod terms;
#[cfg(test)]
mod tests;
mod typed;
mod warnings;

pub use announcement::{Announcement, Announcements, Origin, USUAL_MIN_PEERS};
pub use backing::{Backing, NeededRoa, allowed_by_letter, up_to};
pub use edit::{Edit, NOT_HELD, RoaMatch, RouteEdit};
pub use harm::{Effects, Harm, HarmKind};
pub use keeper::Keeper;
pub use kept::Kept;
pub use list::{Route, Routes};
pub use origin::{OriginState, RoaIndex};
pub use plan::{Plan, RouteChanges};
pub use terms::{StatedTerms, Terms, TermsChange};
pub use typed::{AspaInput, EditText, FieldCheck, RoaInput, RouteField, parse_asns};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] =
    &[backing::CONTRADICTED, bgp::seen::OLD, edit::ABSENT, edit::NOT_HELD, harm::HARMFUL, harm::UNCHECKED];
