//! Canonical cache representations: reading, saving and comparing them.

mod causes;
mod diff;
pub(crate) mod file;
pub(crate) mod find;
mod manifests;
mod search;
mod summary;

pub use causes::{CcrComparison, LostPayload, Pair, RepositoryChanges};
pub use diff::{CcrDiff, Changes, ProvidersChange, StateTally};
pub(crate) use file::{load, save};
pub use find::{CcrFindReport, HeldManifest, Holding, find};
pub use manifests::{ManifestChange, ManifestChanges, ManifestInfo};
pub use search::{CcrMatches, search};
use serde::Serialize;
pub use summary::{CcrSummary, RouterKeyInfo, StateSummary, summary};
use ts_rs::TS;

/// How many items of each list a report holds, unless its request says otherwise.
const DEFAULT_LIMIT: usize = 200;

/// The start of a list that may have hundreds of thousands of items.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Bounded<T> {
    /// Of the whole list.
    pub count: usize,
    /// No more than the request's limit.
    pub items: Vec<T>,
}

impl<T> Bounded<T> {
    /// Only the first `limit` are passed to `show`.
    fn of<S>(all: impl IntoIterator<Item = S>, limit: usize, show: impl FnMut(S) -> T) -> Self {
        let mut all = all.into_iter().fuse();
        let items: Vec<T> = all.by_ref().take(limit).map(show).collect();
        Self { count: items.len() + all.count(), items }
    }
}

/// Walks two lists that are sorted by `key`, pairing the items that share one.
fn paired<'a, T, K: Ord>(
    a: impl IntoIterator<Item = &'a T>,
    b: impl IntoIterator<Item = &'a T>,
    key: impl Fn(&'a T) -> K,
) -> impl Iterator<Item = (Option<&'a T>, Option<&'a T>)>
where
    T: ?Sized + 'a,
{
    let (mut a, mut b) = (a.into_iter().peekable(), b.into_iter().peekable());
    std::iter::from_fn(move || match (a.peek(), b.peek()) {
        (None, None) => None,
        (Some(left), Some(right)) => {
            let order = key(left).cmp(&key(right));
            Some((a.next_if(|_| order.is_le()), b.next_if(|_| order.is_ge())))
        }
        _ => Some((a.next(), b.next())),
    })
}
