//! What ROAs make of the announcements in a routing table (RFC 6811), and the ROAs that would fit them (RFC 9319).
//!
//! A dump is only ever shown and warned from. Nothing here changes a ROA.

mod analysis;
mod beyond;
mod picture;
mod report;
mod route;
pub(crate) mod seen;
mod suggest;
mod watch;

pub use analysis::{Exposure, Holding, Published};
pub use picture::{BgpPicture, Block, Mark};
pub use report::{AnnouncementRow, BgpReport, DumpInfo, RoaRow, RoaState, Suggestion, SuggestionKind};
pub use route::{NamedRoa, OriginRoute};
pub use seen::{Seen, Source};
pub use watch::Watch;

/// The first `most`, and a count of the rest.
fn first_few(all: &[String], most: usize) -> String {
    match all.split_at_checked(most) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => all.join(", "),
    }
}
