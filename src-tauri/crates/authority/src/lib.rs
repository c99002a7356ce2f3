//! A small certificate authority: its keys, its state, what it issues, and its parent and repository.
//!
//! The clock, the user and the network come in through [`Host`] and [`Transport`]. Whatever a CA decides is committed
//! before it is sent, so any process may die at any point and the next sync carries on.

mod backup;
mod checklists;
mod enrol;
mod history;
mod host;
mod import;
mod issue;
mod keys;
pub mod lists;
mod model;
mod practice;
mod roll;
mod routes;
mod session;
mod sign;
mod status;
mod store;
mod sync;
#[cfg(test)]
mod tests;
mod time;

pub use backup::Backup;
pub use checklists::{ChecklistInfo, ChecklistRef, ChecklistStatus};
pub use enrol::{HOSTED_ROAS, SetupPreview};
pub use history::{HistoryItem, HistoryKind, Messages};
pub use host::{Host, PointFiles, Purpose, Transport};
pub use import::ImportedKey;
pub use keys::KeyProtection;
pub use model::CaKind;
pub use practice::PracticeWorld;
pub use roll::Ending;
pub use routes::{AspaInfo, Issued, RoaInfo, RoaMatch, RouteChanges, RouteEdit, RouteState};
pub use session::{Authority, Session};
pub use sign::{Signed, Signer};
pub use status::{CaStatus, KeyInfo, KeyStage, PublishedFile, ServerInfo, Step, StepKind};
pub use sync::{Change, ChangeKind, PointVisibility, SyncOptions, SyncOutcome};
