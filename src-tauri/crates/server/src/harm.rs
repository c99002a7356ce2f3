//! What makes a validator refuse a whole snapshot, and so every publisher's objects.

use holdmark_objects::{Fault, Problem, Result, text};

use crate::Store;

/// The limit of rpki-client 8.2, which refuses an object of just this size too.
pub const DEFAULT_MAX_OBJECT_BYTES: u64 = 4_000_000;

const HELD: Fault = Fault::refused("server.harmful-object", "Have its publisher withdraw it, or remove the publisher.");

/// Why an object of this size at this path, below its publisher's directory, would do that.
pub(crate) fn harm(path: &str, bytes: u64, max_bytes: u64) -> Option<String> {
    let why = match path.split('/').any(|name| name.starts_with('.')) {
        true => "a name that begins with a dot".into(),
        false if bytes > max_bytes => format!("an object of {bytes} bytes, which is over the limit of {max_bytes}"),
        false => return None,
    };
    Some(format!("Validators may refuse the whole repository for {why}."))
}

impl Store {
    /// Sets the largest object that a query may bring, for this run. Those that are held already may be replaced.
    #[must_use]
    pub fn with_max_object_bytes(mut self, bytes: u64) -> Self {
        self.max_object_bytes = bytes;
        self
    }

    /// The first few objects that were taken before such were refused, or under a higher limit.
    pub fn harmful_objects(&self) -> Result<Vec<Problem>> {
        let (base, most) = (self.settings.bases.rsync().as_str(), self.max_object_bytes);
        self.read(|db| {
            let sql = "SELECT uri, length(content) FROM objects WHERE instr(substr(uri, ?), '/.') OR length(content) > ? LIMIT 20";
            let mut query = db.prepare(sql)?;
            let limits = [base.len() as i64, i64::try_from(most).unwrap_or(i64::MAX)];
            let rows = query.query_map(limits, |row| <(String, u32)>::try_from(row))?.collect::<Result<Vec<_>, _>>()?;
            let warning = |(uri, bytes): (String, u32)| {
                let harm = harm(uri.strip_prefix(base)?, bytes.into(), most)?;
                Some(HELD.because(harm).about(text::printable(&uri)))
            };
            Ok(rows.into_iter().filter_map(warning).collect())
        })
    }
}
