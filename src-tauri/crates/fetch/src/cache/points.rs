//! Keeps the last good copy of each publication point.

use holdmark_objects::{Digest, Hasher, Number, Period, Result, Timestamp};
use holdmark_validator::{LastGood, Point, ValidCa};
use rusqlite::{OptionalExtension, Row, params};

use super::Cache;
use super::folder::{CachedFolder, Place};
use super::repositories::time;
use super::update::prune;
use crate::transport::erik::relay_in;

/// Whether a last good copy is read with its proofs, which are large and of use only to a whole tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Proofs {
    Included,
    Omitted,
}

/// A point that has passed every check, waiting to be written.
pub(crate) struct GoodPoint {
    key: Digest,
    place: Place,
    name: String,
    manifest: Digest,
    number: Number,
    period: Period,
    summary: Option<(Vec<u8>, String)>,
    proved: Option<Vec<u8>>,
}

impl GoodPoint {
    pub(crate) fn new(ca: &ValidCa, point: &Point, folder: &CachedFolder, proved: Option<Vec<u8>>) -> Option<Self> {
        let unlisted = || {
            let mut present = folder.digests().ok()?;
            point.manifest.files().for_each(|(name, _)| _ = present.remove(name));
            Some(present.into_keys().collect::<Vec<_>>().join("\n"))
        };
        Some(Self {
            key: key_of(ca),
            place: folder.place?,
            name: ca.access().manifest.split().1.to_owned(),
            manifest: point.manifest_digest,
            number: point.manifest.number,
            period: point.manifest.period,
            summary: point.summary(ca).and_then(|summary| Some((summary, unlisted()?))),
            proved,
        })
    }
}

/// A key may publish at two addresses, as during a move.
fn key_of(ca: &ValidCa) -> Digest {
    let mut hasher = Hasher::default();
    hasher.update(ca.key().spki());
    hasher.update(ca.access().manifest.as_str().as_bytes());
    hasher.finish()
}

impl Cache {
    /// Also tells `current` if its files have been checked before.
    pub(crate) fn last_good(
        &self,
        ca: &ValidCa,
        current: Option<&mut CachedFolder>,
        proofs: Proofs,
    ) -> Result<Option<LastGood>> {
        let query = "SELECT folder, point.version, folder.version, manifest, number, this_update, fetched_at,
                iif(?2, proved, NULL), summary, unlisted, address
            FROM point JOIN folder ON folder = folder.id JOIN repository ON repository = repository.id WHERE key = ?1";
        let read = |row: &Row<'_>| {
            let (checked, now) = (Place(row.get(0)?, row.get(1)?), Place(row.get(0)?, row.get(2)?));
            let (manifest, this_update) = (row.get(3)?, time(row, 5)?);
            // Once the folder has moved on, all that is known is that this copy was current when it was issued.
            let fetched_at = if checked == now { time(row, 6)? } else { this_update };
            let relay = relay_in(row.get_ref(10)?.as_str()?).map(str::to_owned);
            let mut folder = CachedFolder::new(self, Some(now), fetched_at, relay);
            (folder.pinned_manifest, folder.checked_manifest) = (Some(manifest), (checked == now).then_some(manifest));
            if let Some(current) = current.filter(|current| current.place == Some(checked)) {
                current.checked_manifest = Some(manifest);
                current.summary = Option::zip(row.get(8)?, row.get(9)?);
            }
            let number = Number::from_bytes(row.get_ref(4)?.as_blob()?).unwrap_or_default();
            let proved = row.get_ref(7)?.as_blob_or_null()?.unwrap_or_default().to_vec();
            Ok(LastGood { number, this_update, manifest, folder: Box::new(folder), proved })
        };
        self.read(|connection| {
            connection
                .prepare_cached(query)?
                .query_row(params![key_of(ca), proofs == Proofs::Included], read)
                .optional()
        })
    }

    pub(crate) fn keep(&self, points: &[GoodPoint]) -> Result<()> {
        self.write(|transaction| {
            let mut find = transaction.prepare_cached("SELECT folder FROM point WHERE key = ?")?;
            // Another process may have kept a newer manifest meanwhile, or dropped the folder.
            let mut store = transaction.prepare_cached(
                "INSERT INTO point SELECT ?1, id, ?3, ?4, ?5, ?6, ?7, ?11, ?9, ?10, ?8 FROM folder WHERE id = ?2
                 ON CONFLICT DO UPDATE SET folder = ?2, version = ?3, manifest = ?5, number = ?6, this_update = ?7,
                    next_update = ?11, summary = ?9, unlisted = ?10, proved = coalesce(?8, proved)
                 WHERE manifest = ?5 OR this_update < ?7 OR next_update < ?12",
            )?;
            for point in points {
                let before: Option<i64> = find.query_row([point.key], |row| row.get(0)).optional()?;
                let GoodPoint { key, place: Place(folder, version), name, manifest, proved, .. } = point;
                let (number, issued) = (point.number.as_bytes(), point.period.start.as_millisecond());
                let (due, now) = (point.period.end.as_millisecond(), Timestamp::now().as_millisecond());
                let (summary, unlisted) = point.summary.as_ref().map(|(summary, names)| (summary, names)).unzip();
                store.execute((
                    key, folder, version, name, manifest, number, issued, proved, summary, unlisted, due, now,
                ))?;
                before.map(|folder| prune(transaction, folder)).transpose()?;
            }
            Ok(())
        })
    }
}
