//! Internal: turns a list into one edit, all of it or none.

use std::collections::{HashMap, HashSet};

use holdmark_objects::{Action, Fault, Payload, Problem, Timestamp, when};
use holdmark_routes::{Edit, Kept, NOT_HELD, Route, RouteEdit, StatedTerms};
use serde::Serialize;
use ts_rs::TS;

use super::aspas::AspaRow;
use super::route;
use super::{Column, RoaList, RoaRow, UnusableRow};

pub(crate) const UNUSABLE: Fault =
    Fault::refused("roa-list.unusable-rows", "Mend or remove those rows, or leave them out with --skip-unusable.")
        .action(Action::MendRows);

const EMPTY: Fault = Fault::refused(
    "roa-list.empty",
    "To end every ROA, remove them one by one. A list that is empty is mostly a mistake.",
);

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
    #[serde(skip)]
    terms: HashMap<Payload, StatedTerms>,
    #[serde(skip)]
    aspas: Option<Vec<AspaRow>>,
    #[serde(skip)]
    is_whole: bool,
}

/// A column or a key of a list, and what it was taken for.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListColumn {
    /// From 1. A key has none, and cannot be assigned.
    pub number: Option<usize>,
    /// Empty without a header.
    pub heading: String,
    /// One that can be assigned, or `end-address`, `status`, `announcement`, `remark`, `until`, `unrelated` or `unknown`.
    pub meaning: String,
    /// Its first value.
    pub sample: String,
}

impl From<RoaList> for ListReading {
    fn from(list: RoaList) -> Self {
        let open_choice = list.open_choice();
        let RoaList { rows, mut unusable, skipped, format, sheet, sheets, columns, terms: stated, aspas } = list;
        let mut terms = HashMap::<_, StatedTerms>::new();
        for (index, new) in stated {
            let (RoaRow { row, payload }, known) = (&rows[index], terms.get(&rows[index].payload));
            if known.is_some_and(|known| known.until != new.until) {
                let problem = route::UNUSABLE.because("An earlier row gives this ROA another end.");
                unusable.push(UnusableRow { row: *row, text: payload.to_string(), problem });
            } else if known.is_none_or(|known| known.note.as_ref().is_none_or(Option::is_none)) {
                terms.insert(*payload, new);
            }
        }
        let column = |Column { number, heading, meaning, sample }| ListColumn {
            number,
            heading,
            meaning: meaning.name().into(),
            sample,
        };
        let (format_words, format) = (format.words().into(), format.name().into());
        let columns = columns.into_iter().map(column).collect();
        Self {
            rows,
            unusable,
            skipped,
            format,
            format_words,
            sheet,
            sheets,
            columns,
            open_choice,
            terms,
            aspas,
            is_whole: false,
        }
    }
}

/// Internal: for the service, which chooses the keeper in between.
#[doc(hidden)]
impl ListReading {
    /// With `is_whole` it is all that there is to be, in place of something to add. Only then do its ASPAs count.
    pub fn take_as(&mut self, is_whole: bool) {
        self.is_whole = is_whole;
        if !is_whole {
            let has_lines = self.format != "json" && self.aspas.is_some();
            return self.skipped.extend(has_lines.then(|| "its ASPAs".into()));
        }
        self.skipped.retain(|text| text != "\"aspas\"");
        let mut customers = HashSet::new();
        for AspaRow { row, text, read } in self.aspas.iter().flatten().cloned() {
            let twice = || route::UNUSABLE.because("An earlier row names this customer's providers too.");
            let problem = read.map_or_else(Some, |aspa| (!customers.insert(aspa.customer)).then(twice));
            self.unusable.extend(problem.map(|problem| UnusableRow { row, text, problem }));
        }
    }

    /// Passes over the rows whose end has come: a list that is kept in git goes on naming them.
    pub fn drop_ended(&mut self, now: Timestamp) {
        let end = |row: &RoaRow| self.terms.get(&row.payload)?.until?.filter(|end| *end <= now);
        let ended = self.rows.iter().filter_map(|row| Some((row.payload, end(row)?)));
        self.skipped.extend(ended.map(|(roa, end)| format!("{roa}, which ended on {}", when::show(end))));
        self.rows.retain(|row| end(row).is_none());
    }

    /// With every usable row. Unless the list is whole it takes nothing away, not even a note or an end.
    pub fn edit(&self) -> Edit {
        let add: Vec<Payload> = self.rows.iter().map(|row| row.payload).collect();
        let stated = |roa: &Payload| {
            let mut terms = self.terms.get(roa)?.clone();
            terms.note.take_if(|note| note.is_none() && !self.is_whole);
            terms.until.take_if(|end| end.is_none() && !self.is_whole);
            Some((*roa, terms))
        };
        let terms = add.iter().filter_map(stated).collect();
        let aspas = self.aspas.as_ref().filter(|_| self.is_whole);
        let set_aspas = aspas.into_iter().flatten().filter_map(|row| row.read.clone().ok()).collect();
        let mut edit = Edit::from(RouteEdit { add, keep_others: true, set_aspas, ..RouteEdit::default() });
        (edit.terms, edit.has_all_roas, edit.has_all_aspas) = (terms, self.is_whole, aspas.is_some());
        edit
    }

    /// Makes the rows unusable that `kept` may not state. Returns why nothing may be changed, if that is so.
    pub fn fit_to(&mut self, kept: &Kept, skip_unusable: bool) -> Option<Problem> {
        for row in self.rows.extract_if(.., |row| !kept.may_have(&Route::Roa(row.payload))) {
            let problem = NOT_HELD.because(format!("{} does not hold {}.", kept.subject(), row.payload.prefix));
            self.unusable.push(UnusableRow { row: row.row, text: row.payload.to_string(), problem });
        }
        self.unusable.sort_by_key(|row| row.row);
        let first = self.unusable.first().filter(|_| self.is_whole || !skip_unusable || self.rows.is_empty());
        let empty =
            || (self.is_whole && self.rows.is_empty()).then(|| EMPTY.because("The list has no ROA that lasts."));
        self.open_choice.clone().or_else(|| first.map(|first| self.refusal(first))).or_else(empty)
    }

    fn refusal(&self, UnusableRow { row, problem, .. }: &UnusableRow) -> Problem {
        let cause = format!("because {} of the rows cannot be used. Row {row}: {problem}", self.unusable.len());
        match self.is_whole {
            true => UNUSABLE.because(format!("Nothing is changed, {cause}")).with_remedy("Mend or remove those rows."),
            false => UNUSABLE.because(format!("Nothing is imported, {cause}")),
        }
    }
}
