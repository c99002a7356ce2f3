//! Searches the payloads of a validation, a page at a time.

use holdmark_objects::{Payload, Providers, Resources, Result, names_paths};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Validation;

const MAX_ROWS: usize = 1000;

/// Asks for one page of the validated payloads.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct PayloadQuery {
    /// AS numbers, addresses or prefixes. With both kinds, a payload must match both. Empty matches all.
    pub text: String,
    /// How many matches to pass over.
    pub offset: usize,
    /// Never more than 1,000 are given.
    pub limit: usize,
}

/// A validated payload, and who vouches for it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PayloadRow {
    /// Its keys stand beside `anchor` in JSON.
    #[serde(flatten)]
    pub payload: Payload,
    /// The trust anchor's name.
    pub anchor: String,
}

/// One page of a search.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PayloadPage {
    /// How many payloads match, on all pages together.
    pub total: usize,
    /// Payloads of these AS numbers, or that cover or lie within these addresses.
    pub rows: Vec<PayloadRow>,
    /// The ASPAs of these AS numbers.
    pub aspas: Vec<Providers>,
}

impl Validation {
    /// Goes through every payload, so each page also has the total.
    pub fn search(&self, query: &PayloadQuery) -> Result<PayloadPage> {
        let wanted: Resources = query.text.parse()?;
        let (any_asn, any_address) = (!wanted.has_asns(), !wanted.has_addresses());
        let matches = |payload: &&Payload| {
            (any_asn || wanted.contains_asn(payload.asn)) && (any_address || wanted.overlaps_prefix(payload.prefix))
        };
        let mut page = PayloadPage { total: 0, rows: Vec::new(), aspas: Vec::new() };
        for (anchor, tree) in &self.trees {
            for payload in tree.payloads.iter().filter(matches) {
                if page.total >= query.offset && page.rows.len() < query.limit.min(MAX_ROWS) {
                    page.rows.push(PayloadRow { payload: *payload, anchor: anchor.name.clone() });
                }
                page.total += 1;
            }
            page.aspas.extend(tree.aspas.iter().filter(|aspa| wanted.contains_asn(aspa.customer)).cloned());
        }
        page.aspas.truncate(MAX_ROWS);
        Ok(page)
    }
}

names_paths! { PayloadQuery { text, offset, limit } }
