//! What has been found out about each CA key.

use holdmark_objects::{KeyId, Result};
use rusqlite::{OptionalExtension, Row, params};

use super::Store;
use crate::model::{Finding, Findings};

impl Store {
    /// What cannot be read counts as never found out: it stops no sync, and gives no pass.
    pub(crate) fn findings(&self) -> Findings {
        let read = |row: &Row<'_>| {
            let (key, record): (String, String) = (row.get(0)?, row.get(1)?);
            Ok(key.parse().ok().zip(serde_json::from_str(&record).ok()))
        };
        let all = self.read(|db| {
            let mut query = db.prepare_cached("SELECT key, record FROM finding")?;
            Ok(query.query_map([], read)?.map_while(Result::ok).flatten().collect())
        });
        Findings(all.unwrap_or_default())
    }

    /// Stores what `change` makes of the key's finding, in one transaction. `None` from it changes nothing.
    pub(crate) fn change_finding(
        &self,
        key: KeyId,
        change: impl FnOnce(Option<Finding>) -> Option<Finding>,
    ) -> Result<()> {
        self.write(|db| {
            let select = "SELECT record FROM finding WHERE key = ?";
            let stored: Option<String> = db.query_row(select, [key.to_string()], |row| row.get(0)).optional()?;
            if let Some(changed) = change(stored.and_then(|record| serde_json::from_str(&record).ok())) {
                let record = serde_json::to_string(&changed)?;
                db.execute("INSERT OR REPLACE INTO finding VALUES (?, ?)", params![key.to_string(), record])?;
            }
            Ok(())
        })
    }
}
