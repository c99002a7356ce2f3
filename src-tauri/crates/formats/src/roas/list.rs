//! What was read from a list, and how.

use holdmark_objects::{Payload, Problem};
use holdmark_routes::StatedTerms;
use serde::Serialize;
use ts_rs::TS;

use super::Meaning;
use super::aspas::AspaRow;

/// All that a list held: every row that might be a ROA is in `rows`, `unusable` or `skipped`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RoaList {
    /// In the order of the list, repeats included. Each is whole even if others are unusable.
    pub rows: Vec<RoaRow>,
    /// While there is one, `rows` is not the whole list.
    pub unusable: Vec<UnusableRow>,
    /// The first few titles, ROAs that are switched off, and parts of the file that are not ROAs.
    pub skipped: Vec<String>,
    /// Told from the content, never from the file's name.
    pub format: Format,
    /// The sheet of a workbook that was read.
    pub sheet: Option<String>,
    /// The sheets that hold prefixes. If there are several and none was asked for, nothing was read.
    pub sheets: Vec<String>,
    /// Empty for a format with a fixed grammar.
    pub columns: Vec<Column>,
    /// Of the rows that state any, by their index in `rows`.
    pub(super) terms: Vec<(usize, StatedTerms)>,
    /// `None` if the list has no section of them.
    pub(super) aspas: Option<Vec<AspaRow>>,
}

/// A row that can mean only one ROA.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RoaRow {
    /// The line or the sheet's row; in JSON and XML, the count of the entry.
    pub row: usize,
    /// Where the row states no maximum length, it is the prefix's own.
    #[serde(flatten)]
    pub payload: Payload,
}

/// A row that may have been meant as a ROA, but gives none.
#[derive(Clone, Debug, Serialize, TS)]
pub struct UnusableRow {
    /// Counted as [`RoaRow::row`] is.
    pub row: usize,
    /// The start of the row: foreign text.
    pub text: String,
    /// The first cause that was found.
    pub problem: Problem,
}

/// A column or a key, and what it was taken for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// From 1. A key has none, and cannot be assigned.
    pub number: Option<usize>,
    /// Foreign text; empty without a header.
    pub heading: String,
    /// From the user, else from the heading, else from the first value.
    pub meaning: Meaning,
    /// Its first value: foreign text.
    pub sample: String,
}

/// The kinds of list, each with a reader of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text in columns, with a header or with columns that the user assigned.
    Table,
    /// xlsx or ods.
    Workbook,
    /// One ROA on each line, without a header.
    Lines,
    /// `192.0.2.0/24-24 => 64496`.
    Krill,
    /// Krill's analysis of BGP, of which only the ROAs are taken.
    KrillReport,
    /// A `roa-set`, or lines from one.
    OpenBgpd,
    /// `roa` or `route` statements with `max` and `as`.
    Bird,
    /// `route` and `route6` objects, as a routing registry has them.
    Rpsl,
    /// Also JSON Lines, and entries that were copied out of a list.
    Json,
    /// Such as ARIN's.
    Xml,
}

impl Format {
    /// Stable, for programs.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// For people, to follow "Read as".
    pub fn words(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Table => ("table", "a table"),
            Self::Workbook => ("workbook", "a workbook"),
            Self::Lines => ("lines", "rows without a header"),
            Self::Krill => ("krill", "Krill's lines"),
            Self::KrillReport => ("krill-report", "Krill's BGP report"),
            Self::OpenBgpd => ("openbgpd", "OpenBGPD's configuration"),
            Self::Bird => ("bird", "BIRD's configuration"),
            Self::Rpsl => ("rpsl", "RPSL route objects"),
            Self::Json => ("json", "JSON"),
            Self::Xml => ("xml", "XML"),
        }
    }
}
