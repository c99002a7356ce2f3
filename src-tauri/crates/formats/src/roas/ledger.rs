//! Keeps the account of a list while it is read: each row ends up a ROA, unusable, or passed over for a reason.

use std::collections::BTreeMap;

use holdmark_objects::{Fault, Problem, Result};
use holdmark_routes::StatedTerms;

use super::aspas::AspaRow;
use super::route::{NOT_WANTED, Route, UNUSABLE};
use super::words::{bars_rows, has_address, is_filler, is_total, stated_lengths};
use super::{Column, Format, Meaning, RoaList, RoaRow, UnusableRow};

const MAX_UNUSABLE: usize = 10_000;
const MAX_SKIPPED: usize = 20;
const MAX_COLUMNS: usize = 64;

const HOPELESS: Fault = Fault::refused("limit.unusable-rows", "Check that this is a list of ROAs.");

#[derive(Default)]
pub(super) struct Ledger {
    routes: Vec<(usize, Route)>,
    unusable: Vec<UnusableRow>,
    skipped: Vec<String>,
    more_skipped: usize,
    columns: Vec<Column>,
    /// Lengths that are stated outside any ROA, each with the first row that does so.
    strays: BTreeMap<u32, usize>,
    /// Set while the rows stand under a title such as "To be removed".
    barred: Option<Problem>,
    has_rows_since_title: bool,
    aspas: Option<Vec<AspaRow>>,
}

impl Ledger {
    /// The count of the next entry, for formats that have no rows.
    pub(super) fn next_entry(&self) -> usize {
        self.routes.len() + self.unusable.len() + 1
    }

    pub(super) fn push(&mut self, row: usize, text: &str, read: Result<Route>) -> Result<()> {
        self.has_rows_since_title = true;
        match self.barred.clone().map_or(read, Err) {
            Ok(route) => self.routes.push((row, route)),
            Err(problem) => {
                self.note_strays(row, text);
                self.unusable.push(UnusableRow { row, text: format!("{text:.120}"), problem });
            }
        }
        match self.unusable.first().filter(|_| self.unusable.len() > MAX_UNUSABLE) {
            Some(UnusableRow { row, problem, .. }) => {
                Err(HOPELESS
                    .because(format!("More rows cannot be used than the limit of 10,000. Row {row}: {problem}")))
            }
            None => Ok(()),
        }
    }

    /// A title, the name of a section or a total. It speaks for the rows up to the next one.
    pub(super) fn title(&mut self, row: usize, text: &str) {
        let text = text.trim_matches(|c: char| c.is_whitespace() || ",;|".contains(c));
        self.skip(text);
        if is_total(text) {
            return;
        }
        self.note_strays(row, text);
        let barred = bars_rows(text).map(|why| {
            UNUSABLE.because(format!("It stands under \"{text:.60}\", which {why}.")).with_remedy(NOT_WANTED)
        });
        if barred.is_some() || std::mem::take(&mut self.has_rows_since_title) {
            (self.barred, self.has_rows_since_title) = (barred, false);
        }
    }

    /// Text that is switched off. It is named only if it might have been a ROA.
    pub(super) fn comment(&mut self, row: usize, text: &str) {
        if has_address(text) {
            self.skip(text.trim());
        } else if !is_filler(text) && text.contains(char::is_alphabetic) {
            self.note_strays(row, text);
        }
    }

    /// The list has a section of ASPAs, even if it is empty.
    pub(super) fn aspas(&mut self) -> &mut Vec<AspaRow> {
        self.aspas.get_or_insert_default()
    }

    pub(super) fn skip(&mut self, text: &str) {
        if self.skipped.len() < MAX_SKIPPED {
            self.skipped.push(format!("{text:.120}"));
        } else {
            self.more_skipped += 1;
        }
    }

    /// Says what a column or a key was taken for, once.
    pub(super) fn column(&mut self, number: Option<usize>, heading: &str, meaning: Meaning, sample: &str) {
        let is_same = |column: &Column| column.number == number && (number.is_some() || column.heading == heading);
        if self.columns.len() < MAX_COLUMNS && !self.columns.iter().any(is_same) {
            self.columns.push(Column {
                number,
                heading: format!("{heading:.60}"),
                meaning,
                sample: format!("{sample:.60}"),
            });
        }
    }

    pub(super) fn has_columns(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Text without an address may be the rest of a ROA that was broken over two rows, or a rule for all of them.
    fn note_strays(&mut self, row: usize, text: &str) {
        if !has_address(text) {
            for length in stated_lengths(text.trim_matches([',', ';', '|'])).into_iter().filter(|length| *length <= 128)
            {
                self.strays.entry(length).or_insert(row);
            }
        }
    }

    /// A ROA that states no maximum length is refused if a stray one could be meant for it.
    pub(super) fn close(mut self, format: Format) -> RoaList {
        let (mut rows, mut terms) = (Vec::with_capacity(self.routes.len()), Vec::new());
        for (row, route) in self.routes {
            let Some((length, other)) = self.strays.iter().find(|(length, _)| route.is_open_to(**length)) else {
                rows.push(RoaRow { row, payload: route.payload });
                terms.extend((route.terms != StatedTerms::default()).then_some((rows.len() - 1, route.terms)));
                continue;
            };
            let problem = UNUSABLE
                .because(format!("It has no maximum length, and the {length} in row {other} may be meant as one."));
            self.unusable.push(UnusableRow { row, text: route.payload.to_string(), problem });
        }
        self.unusable.sort_by_key(|row| row.row);
        self.skipped.extend((self.more_skipped > 0).then(|| format!("and {} more", self.more_skipped)));
        RoaList {
            rows,
            unusable: self.unusable,
            skipped: self.skipped,
            format,
            sheet: None,
            sheets: Vec::new(),
            columns: self.columns,
            terms,
            aspas: self.aspas,
        }
    }
}
