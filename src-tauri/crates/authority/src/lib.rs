//! A small certificate authority: its keys, its state, what it issues, and its parent and repository.
//!
//! The clock, the user and the network come in through [`Host`] and [`Transport`]. Whatever a CA decides is committed
//! before it is sent, so any process may die at any point and the next sync carries on.
//!
//! An action opens a [`Session`], which changes a CA in the stored state only. [`Session::sync`] then tells the servers.
//!
//! ```
//! use std::time::Duration;
//!
//! use holdmark_authority::{Authority, Host, Purpose};
//! use holdmark_objects::{Fault, Result, Timestamp};
//! use zeroize::Zeroizing;
//!
//! /// A monitor, which only reads and so never needs a key.
//! struct Monitor;
//!
//! impl Host for Monitor {
//!     fn now(&self) -> Timestamp {
//!         Timestamp::now()
//!     }
//!     fn wait(&self, time: Duration) -> Result<()> {
//!         Ok(std::thread::sleep(time))
//!     }
//!     fn progress(&self, _step: &str, _done: u64, _total: u64) -> Result<()> {
//!         Ok(())
//!     }
//!     fn passphrase(&self, _: Purpose) -> Result<Zeroizing<String>> {
//!         Err(Fault::local("monitor.locked", "Use the app.").because("A monitor has no passphrase."))
//!     }
//!     fn has_passphrase(&self) -> bool {
//!         false
//!     }
//! }
//!
//! let data = tempfile::tempdir()?;
//! let authority = Authority::new(data.path().into());
//! let session = authority.open(&Monitor)?;
//! assert!(session.statuses()?.is_empty());
//! assert_eq!(session.status("mine").unwrap_err().code, "ca.unknown");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod backup;
mod check;
mod checklists;
mod compat;
mod enrol;
mod export;
mod follow;
mod forget;
mod history;
mod host;
mod import;
mod issue;
mod keys;
mod letters;
mod model;
mod moving;
mod one_time;
mod outlook;
mod practice;
mod register;
mod renamed;
mod reply;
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

pub use backup::file::Backup;
pub use backup::plan::RestorePlan;
pub use backup::restore::RestoreOptions;
pub use check::CaCheck;
pub use checklists::{ChecklistInfo, ChecklistRef, ChecklistStatus};
#[expect(deprecated, reason = "a released name")]
pub use compat::lists;
pub use enrol::{HOSTED_ROAS, SetupPreview};
pub use forget::Forgetting;
pub use history::Messages;
pub use holdmark_routes::{Edit, Keeper, Kept, Plan, RoaMatch, Route, RouteChanges, RouteEdit, Routes};
pub use holdmark_vault::{KeyProtection, Purpose};
pub use host::{Host, PointFiles, Transport};
pub use import::ImportedKey;
pub use keys::report::{KeyOwner, KeysReport};
pub use letters::LetterInfo;
pub use model::{CaKind, Choices, HistoryItem, HistoryKind};
pub use moving::{Move, MoveStep};
pub use outlook::{Acceptance, ListedChecklist, Outlook};
pub use practice::PracticeWorld;
pub use register::{ChecklistList, Register};
pub use roll::Ending;
pub use routes::{AspaInfo, CaRoutes, Issued, ListedRoa, RoaInfo, RouteList, RouteState, RouteTable};
pub use session::{Authority, Session};
pub use sign::{Signed, Signer, expiry_or_default};
pub use status::entry::CaEntry;
pub use status::list::{CaEntries, CaList};
pub use status::{CaStatus, KeyInfo, KeyStage, PublishedFile, ServerInfo, Step, StepKind};
pub use sync::reports::{Publication, SyncReport, Visibility};
pub use sync::{Change, ChangeKind, PointVisibility, SyncOptions, SyncOutcome};
#[doc(hidden)]
pub use {
    backup::LETTERHEAD_FILE,
    backup::file::BackupKey,
    check::Recipient,
    export::export_practice,
    follow::{KrillKey, KrillRole},
    keys::protect::OtherKey,
    model::{KrillSource, LetterRecord, Look},
    register::Holdings,
    renamed::Renamed,
    reply::read_reply,
    status::attention::is_urgent,
};

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    backup::file::NOT_A_BACKUP,
    backup::file::WRONG_PASSPHRASE,
    check::NOT_SEEN,
    checklists::UNKNOWN,
    enrol::HOSTED_ROAS.0,
    follow::BARRED,
    follow::RECERTIFIED,
    follow::ROLLED,
    follow::UNREAD,
    forget::ONLY_COPY,
    history::GONE,
    letters::CUT_SHORT,
    letters::ENDING,
    model::NOT_DELEGATED,
    model::RETIRED,
    model::SIGN_ONLY,
    model::key::UNCERTIFIED,
    moving::NOT_NOW,
    roll::NO_KEY,
    roll::NO_PARENT,
    roll::RESTORED,
    routes::keeper::NO_CA,
    routes::keeper::WHICH,
    session::EXISTS,
    session::UNKNOWN,
    sign::AMBIGUOUS,
    sign::LONG_LIVED,
    sign::NOT_HELD,
    sign::NO_CA,
    sign::PRACTICE,
    status::attention::DEADLINE,
    status::attention::LEFT_BEHIND,
    status::attention::LOST,
    status::attention::NO_BACKUP,
    status::attention::PENDING,
    status::attention::RESTORED,
    status::attention::STALE,
    status::attention::UNENROLLED,
    status::attention::UNKNOWN_FILES,
    status::attention::UNKNOWN_KEY,
    status::entry::NOT_SYNCED,
    status::entry::OUTDATED,
    status::loss::GONE,
    store::DAMAGED,
    sync::UNENROLLED,
    sync::catch_up::UNREAD,
    sync::catch_up::moved::MOVED,
    sync::doubt::REFILLED,
    sync::doubt::UNLEARNT,
    sync::repository::LEFT,
    sync::rollover::KEPT,
    sync::rollover::NOT_UNKNOWN,
    sync::standing::REVOKED,
    sync::standing::REVOKED_SINCE_BACKUP,
    sync::twin::HANDED_OVER,
    sync::twin::MOVED_AWAY,
    sync::twin::TWIN,
];
