//! Sealed keys, and the protections that they are sealed under.

use holdmark_objects::{KeyId, Result};
use holdmark_vault::{Protection, Shelf};
use rusqlite::{OptionalExtension, params};

use super::{Store, damaged};

/// Names one row of `protection`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ProtectionId(u32);

/// Starts a sealed key that names its protection. One without it is from when there was only the first.
const TAG: &[u8; 8] = b"hm-seal2";

impl ProtectionId {
    /// The protection of a sealed key, and the cipher text.
    pub(crate) fn of(sealed: &[u8]) -> (Self, &[u8]) {
        let tagged = sealed.strip_prefix(TAG).and_then(<[u8]>::split_first_chunk);
        tagged.map_or((Self(1), sealed), |(id, rest)| (Self(u32::from_be_bytes(*id)), rest))
    }

    pub(crate) fn mark(self, cipher_text: &[u8]) -> Vec<u8> {
        [TAG.as_slice(), &self.0.to_be_bytes(), cipher_text].concat()
    }
}

/// One private key of a CA.
pub(crate) struct SealedKey {
    pub ca: String,
    pub id: KeyId,
    pub sealed: Vec<u8>,
}

impl Store {
    /// What a new CA's keys get. `None` until the first is stored.
    pub(crate) fn usual_protection(&self) -> Result<Option<ProtectionId>> {
        let sql = "SELECT max(id) FROM protection WHERE is_usual";
        self.read(|db| Ok(db.query_row(sql, [], |row| row.get::<_, Option<u32>>(0))?.map(ProtectionId)))
    }

    pub(crate) fn protection_at(&self, id: ProtectionId) -> Result<Protection> {
        let found = self.read(|db| {
            let sql = "SELECT record FROM protection WHERE id = ?";
            let record: Option<String> = db.query_row(sql, [id.0], |row| row.get(0)).optional()?;
            Ok(record.as_deref().map(serde_json::from_str).transpose()?)
        })?;
        found.ok_or_else(|| damaged("it does not say how a key is protected"))
    }

    /// In one transaction with the keys that `seal` gives for it, so that a crash leaves all as it was.
    pub(crate) fn add_protection(
        &self,
        protection: &Protection,
        is_usual: bool,
        seal: impl FnOnce(ProtectionId) -> Result<Vec<SealedKey>>,
    ) -> Result<ProtectionId> {
        let id = self.write(|db| {
            let insert = "INSERT INTO protection (record, is_usual) VALUES (?, ?) RETURNING id";
            let id = db.query_row(insert, params![serde_json::to_string(protection)?, is_usual], |row| row.get(0))?;
            for SealedKey { ca, id, sealed } in seal(ProtectionId(id))? {
                db.execute("UPDATE secret SET bytes = ? WHERE ca = ? AND id = ?", params![sealed, ca, id.0])?;
            }
            Ok(ProtectionId(id))
        })?;
        self.purge_log();
        Ok(id)
    }

    /// Those of every CA, by its name.
    pub(crate) fn sealed_keys(&self) -> Result<Vec<SealedKey>> {
        self.read(|db| {
            let mut query = db.prepare("SELECT ca, id, bytes FROM secret ORDER BY ca")?;
            let rows = query
                .query_map([], |row| Ok(SealedKey { ca: row.get(0)?, id: KeyId(row.get(1)?), sealed: row.get(2)? }))?;
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    /// All keys of one CA have the same.
    pub(crate) fn protection_of(&self, ca: &str) -> Result<Option<ProtectionId>> {
        self.read(|db| {
            let sealed = db.query_row("SELECT bytes FROM secret WHERE ca = ?", [ca], |row| row.get::<_, Vec<u8>>(0));
            Ok(sealed.optional()?.map(|sealed| ProtectionId::of(&sealed).0))
        })
    }
}

impl Shelf for Store {
    fn protection(&self) -> Result<Option<Protection>> {
        self.usual_protection()?.map(|id| self.protection_at(id)).transpose()
    }

    fn settle(&self, protection: &Protection) -> Result<()> {
        let insert = "INSERT INTO protection (record, is_usual) SELECT ?, 1
                      WHERE NOT EXISTS (SELECT 1 FROM protection WHERE is_usual)";
        self.write(|db| Ok(db.execute(insert, [serde_json::to_string(protection)?]).map(drop)?))
    }
}
