//! CAs, with their sealed keys and issued objects.

use std::collections::HashSet;

use holdmark_objects::{Digest, KeyId, Result, sha256};
use rusqlite::{Connection, OptionalExtension, Row, params};

use super::{DAMAGED, Failure, Store, checklists, damaged, history};
use crate::model::{Ca, Record, Unsaved};

impl Store {
    /// Fails if any is damaged, since it might be the one that was meant.
    pub(crate) fn cas(&self) -> Result<Vec<Ca>> {
        self.each_ca()?.into_iter().map(|(_, ca)| ca).collect()
    }

    /// By name, each on its own.
    pub(crate) fn each_ca(&self) -> Result<Vec<(String, Result<Ca>)>> {
        self.read(|db| {
            let mut query = db.prepare("SELECT name, state, digest FROM ca ORDER BY name")?;
            Ok(query.query_map([], read)?.collect::<Result<_, _>>()?)
        })
    }

    pub(crate) fn ca(&self, name: &str) -> Result<Option<Ca>> {
        let sql = "SELECT name, state, digest FROM ca WHERE name = ?";
        self.read(|db| Ok(db.query_row(sql, [name], read).optional()?))?.map(|(_, ca)| ca).transpose()
    }

    /// Commits the CA with all that is unsaved, and deletes the keys and objects that it no longer names.
    pub(crate) fn save(&self, ca: &mut Ca) -> Result<()> {
        self.save_with(ca, |_| Ok(()))
    }

    /// Commits a CA from a backup or an import, with any checklists. `left` are the keys of a CA that it replaces.
    pub(crate) fn save_brought(
        &self,
        ca: &mut Ca,
        checklists: &[(Record, Vec<u8>)],
        left: &[KeyId],
        is_set_aside: bool,
    ) -> Result<()> {
        let own = ca.key_ids();
        self.save_with(ca, |db| {
            if is_set_aside {
                checklists::delete_damaged(db)?;
            }
            checklists.iter().try_for_each(|(record, der)| checklists::insert(db, record, der))?;
            checklists::amend(db, |record| {
                record.elsewhere = !own.contains(&record.key) && (record.elsewhere || left.contains(&record.key));
            })
        })
    }

    /// The history goes in with it if it can. Damage there costs only its own lines.
    fn save_with(&self, ca: &mut Ca, more: impl Fn(&Connection) -> Result<(), Failure>) -> Result<()> {
        let save = |history| {
            self.write(|db| write(db, ca).and_then(|()| more(db)).and_then(|()| history::append(db, &ca.name, history)))
        };
        if let Err(problem) = save(&ca.unsaved.history) {
            if !problem.is(DAMAGED) {
                return Err(problem);
            }
            save(&[])?;
            self.mend_history().and_then(|()| self.write(|db| history::append(db, &ca.name, &ca.unsaved.history))).ok();
        }
        ca.unsaved = Unsaved::default();
        Ok(())
    }

    /// With its keys and its history. `amend` is given every checklist's record.
    pub(crate) fn delete(&self, name: &str, amend: impl Fn(&mut Record)) -> Result<()> {
        self.write(|db| {
            for table in ["secret", "object"] {
                db.execute(&format!("DELETE FROM {table} WHERE ca = ?"), [name])?;
            }
            db.execute("DELETE FROM ca WHERE name = ?", [name])?;
            checklists::amend(db, amend)
        })?;
        self.clear_history(name);
        self.purge_log();
        Ok(())
    }

    pub(crate) fn object(&self, ca: &str, digest: &Digest) -> Result<Vec<u8>> {
        let whole = self.blob("object", ca, digest)?.filter(|der| sha256(der) == *digest);
        whole.ok_or_else(|| damaged("an issued object is missing or altered"))
    }

    pub(crate) fn sealed_key(&self, ca: &str, id: KeyId) -> Result<Vec<u8>> {
        self.blob("secret", ca, &id.0)?.ok_or_else(|| damaged(&format!("the key {id} is missing")))
    }

    fn blob(&self, table: &str, ca: &str, id: &[u8]) -> Result<Option<Vec<u8>>> {
        self.read(|db| {
            let mut query = db.prepare_cached(&format!("SELECT bytes FROM {table} WHERE ca = ? AND id = ?"))?;
            Ok(query.query_row(params![ca, id], |row| row.get(0)).optional()?)
        })
    }
}

/// The name, and the CA unless a single bit of it has changed.
fn read(row: &Row<'_>) -> rusqlite::Result<(String, Result<Ca>)> {
    let bytes = |column| row.get_ref(column).map(|value| value.as_bytes().unwrap_or_default());
    let (name, state, digest) = (String::from_utf8_lossy(bytes(0)?).into_owned(), bytes(1)?, bytes(2)?);
    let ca = serde_json::from_slice::<Ca>(state)
        .ok()
        .filter(|ca| sha256(state) == digest && ca.name.eq_ignore_ascii_case(&name));
    let ca = ca.ok_or_else(|| damaged(&format!("the CA {name} is not as it was saved, so nothing is signed for it")));
    Ok((name, ca))
}

fn write(db: &Connection, ca: &Ca) -> Result<(), Failure> {
    let (upsert, state) = (
        "INSERT INTO ca VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET state = ?2, digest = ?3",
        serde_json::to_string(ca)?,
    );
    db.execute(upsert, params![ca.name, state, sha256(state.as_bytes())])?;
    let keys = ca.unsaved.sealed_keys.iter().map(|(id, sealed)| (id.0, sealed));
    replace_blobs(db, "secret", &ca.name, keys, ca.key_ids().iter().map(|id| id.0).collect())?;
    let digests = ca.keys().flat_map(|key| key.files.values()).map(|file| file.digest).collect();
    replace_blobs(db, "object", &ca.name, ca.unsaved.objects.iter().map(|(id, der)| (*id, der)), digests)
}

pub(super) fn add_digests(db: &Connection) -> rusqlite::Result<()> {
    let digest = |row: &Row<'_>| Ok((sha256(row.get_ref(0)?.as_bytes().unwrap_or_default()), row.get::<_, i64>(1)?));
    let all: Vec<_> = db.prepare("SELECT state, rowid FROM ca")?.query_map([], digest)?.collect::<Result<_, _>>()?;
    all.into_iter().try_for_each(|row| db.execute("UPDATE ca SET digest = ? WHERE rowid = ?", row).map(drop))
}

fn replace_blobs<'a, const N: usize>(
    db: &Connection,
    table: &str,
    ca: &str,
    new: impl Iterator<Item = ([u8; N], &'a Vec<u8>)>,
    needed: HashSet<[u8; N]>,
) -> Result<(), Failure> {
    let mut insert = db.prepare(&format!("INSERT OR REPLACE INTO {table} VALUES (?, ?, ?)"))?;
    for (id, bytes) in new {
        insert.execute(params![ca, id, bytes])?;
    }
    let mut query = db.prepare(&format!("SELECT id FROM {table} WHERE ca = ?"))?;
    let stored = query.query_map([ca], |row| row.get(0))?.collect::<Result<Vec<[u8; N]>, _>>()?;
    let mut delete = db.prepare(&format!("DELETE FROM {table} WHERE ca = ? AND id = ?"))?;
    for id in stored.iter().filter(|id| !needed.contains(*id)) {
        delete.execute(params![ca, id])?;
    }
    Ok(())
}
