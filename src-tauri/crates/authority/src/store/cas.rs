//! CAs, with their sealed keys and issued objects.

use std::collections::HashSet;

use holdmark_objects::{Digest, KeyId, Result};
use rusqlite::{Connection, OptionalExtension, params};

use super::{Failure, Store, checklists, damaged, history};
use crate::model::{Ca, Record, Unsaved};

impl Store {
    pub(crate) fn cas(&self) -> Result<Vec<Ca>> {
        self.read(|db| {
            let mut query = db.prepare("SELECT state FROM ca ORDER BY name")?;
            let rows = query.query_map([], |row| row.get::<_, String>(0))?;
            rows.map(|state| Ok(serde_json::from_str(&state?)?)).collect()
        })
    }

    pub(crate) fn ca(&self, name: &str) -> Result<Option<Ca>> {
        self.read(|db| {
            let state = db.query_row("SELECT state FROM ca WHERE name = ?", [name], |row| row.get::<_, String>(0));
            Ok(state.optional()?.as_deref().map(serde_json::from_str).transpose()?)
        })
    }

    /// Commits the CA with all that is unsaved, and deletes the keys and objects that it no longer names.
    pub(crate) fn save(&self, ca: &mut Ca) -> Result<()> {
        self.save_with(ca, &[])
    }

    pub(crate) fn save_with(&self, ca: &mut Ca, checklists: &[(Record, Vec<u8>)]) -> Result<()> {
        self.write(|db| {
            let upsert = "INSERT INTO ca VALUES (?1, ?2) ON CONFLICT DO UPDATE SET state = ?2";
            db.execute(upsert, [&ca.name, &serde_json::to_string(ca)?])?;
            let keys = ca.unsaved.sealed_keys.iter().map(|(id, sealed)| (id.0, sealed));
            replace_blobs(db, "secret", &ca.name, keys, ca.key_ids().iter().map(|id| id.0).collect())?;
            let digests = ca.keys().flat_map(|key| key.files.values()).map(|file| file.digest).collect();
            replace_blobs(db, "object", &ca.name, ca.unsaved.objects.iter().map(|(id, der)| (*id, der)), digests)?;
            checklists.iter().try_for_each(|(record, der)| checklists::insert(db, record, der))?;
            history::append(db, &ca.name, &ca.unsaved.history)
        })?;
        ca.unsaved = Unsaved::default();
        Ok(())
    }

    pub(crate) fn delete(&self, name: &str) -> Result<()> {
        self.write(|db| Ok(db.execute("DELETE FROM ca WHERE name = ?", [name]).map(drop)?))
    }

    pub(crate) fn object(&self, ca: &str, digest: &Digest) -> Result<Vec<u8>> {
        self.blob("object", ca, digest)?.ok_or_else(|| damaged("an issued object is missing"))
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
