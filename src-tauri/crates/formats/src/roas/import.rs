//! Internal: turns a list into one edit, all of it or none.

use holdmark_objects::{Action, Fault, Problem};
use holdmark_routes::{Kept, NOT_HELD, Route, RouteEdit};
use serde::Serialize;
use ts_rs::TS;

use super::{Column, RoaList, RoaRow, UnusableRow};

pub(crate) const UNUSABLE: Fault =
    Fault::refused("roa-list.unusable-rows", "Mend or remove those rows, or leave them out with --skip-unusable.")
        .action(Action::MendRows);

/// What a list held, and how it was read.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListReading {
    /// In the order of the list, repeats included.
    pub rows: Vec<RoaRow>,
    /// While there is one, `rows` is not the whole list.
    pub unusable: Vec<UnusableRow>,
    /// Titles, and parts of the file that are not ROAs.
    pub skipped: Vec<String>,
    /// Stable, such as `table` or `openbgpd`.
    pub format: String,
    /// The same for people, to follow "Read as".
    pub format_words: String,
    /// The sheet that was read. If none was, and `sheets` has several, one must be chosen.
    pub sheet: Option<String>,
    /// The sheets that hold prefixes.
    pub sheets: Vec<String>,
    /// Empty for a format with a fixed grammar.
    pub columns: Vec<ListColumn>,
    #[serde(skip)]
    open_choice: Option<Problem>,
}

/// A column or a key of a list, and what it was taken for.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListColumn {
    /// From 1. A key has none, and cannot be assigned.
    pub number: Option<usize>,
    /// Empty without a header.
    pub heading: String,
    /// One that can be assigned, or `end-address`, `status`, `announcement`, `remark`, `unrelated` or `unknown`.
    pub meaning: String,
    /// Its first value.
    pub sample: String,
}

impl From<RoaList> for ListReading {
    fn from(list: RoaList) -> Self {
        let open_choice = list.open_choice();
        let RoaList { rows, unusable, skipped, format, sheet, sheets, columns } = list;
        let column = |Column { number, heading, meaning, sample }| ListColumn {
            number,
            heading,
            meaning: meaning.name().into(),
            sample,
        };
        let (format_words, format) = (format.words().into(), format.name().into());
        let columns = columns.into_iter().map(column).collect();
        Self { rows, unusable, skipped, format, format_words, sheet, sheets, columns, open_choice }
    }
}

/// Internal: for the service, which chooses the keeper in between.
#[doc(hidden)]
impl ListReading {
    /// Adds every usable row, and takes nothing away.
    pub fn edit(&self) -> RouteEdit {
        RouteEdit { add: self.rows.iter().map(|row| row.payload).collect(), keep_others: true, ..RouteEdit::default() }
    }

    /// Makes the rows unusable that `kept` may not state. Returns why nothing may be imported, if that is so.
    pub fn fit_to(&mut self, kept: &Kept, skip_unusable: bool) -> Option<Problem> {
        for row in self.rows.extract_if(.., |row| !kept.may_state(&Route::Roa(row.payload))) {
            let problem = NOT_HELD.because(format!("{} does not hold {}.", kept.subject(), row.payload.prefix));
            self.unusable.push(UnusableRow { row: row.row, text: row.payload.to_string(), problem });
        }
        self.unusable.sort_by_key(|row| row.row);
        let first = self.unusable.first().filter(|_| !skip_unusable || self.rows.is_empty());
        self.open_choice.clone().or_else(|| first.map(|first| nothing_imported(first, self.unusable.len())))
    }
}

fn nothing_imported(UnusableRow { row, problem, .. }: &UnusableRow, count: usize) -> Problem {
    UNUSABLE.because(format!("Nothing is imported, because {count} of the rows cannot be used. Row {row}: {problem}"))
}
