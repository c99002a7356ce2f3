//! A small certificate authority: its keys, its state, what it issues, and its parent and repository.
//!
//! The clock, the user and the network come in through [`Host`] and [`Transport`]. Whatever a CA decides is committed
//! before it is sent, so any process may die at any point and the next sync carries on.

mod checklists;
mod faults;
mod history;
mod host;
mod import;
mod issue;
mod keys;
pub mod lists;
mod model;
mod practice;
mod session;
mod sign;
mod status;
mod store;
mod time;

pub use checklists::{ChecklistInfo, ChecklistRef, ChecklistStatus};
pub use faults::crash_point;
pub use history::{HistoryItem, HistoryKind, Messages};
pub use host::{Host, PointFiles, Purpose, Transport};
pub use import::ImportedKey;
pub use keys::KeyProtection;
pub use model::CaKind;
pub use practice::PracticeWorld;
pub use session::{Authority, Session};
pub use sign::{Signed, Signer};
pub use status::{CaStatus, KeyInfo, KeyStage, PublishedFile, ServerInfo, Step, StepKind};
