//! Lists of ROAs, as portals, validators, routers and people write them.
//!
//! A wrong ROA takes a network off the Internet, so no number is picked because it looks likely. The format is told
//! first. Its reader then accounts for every word, column and key of a row, and refuses the row if something is left
//! that might change the ROA.

mod aspas;
mod header;
#[doc(hidden)]
pub mod import;
mod json;
mod ledger;
mod line;
mod lines;
mod list;
mod markup;
mod meaning;
mod route;
mod router;
mod rpsl;
mod table;
mod tree;
mod words;

use std::borrow::Cow;
use std::io::Read;

use holdmark_objects::{Action, Fault, Result, text};
use ledger::Ledger;
pub use list::{Column, Format, RoaList, RoaRow, UnusableRow};
pub use meaning::Meaning;
use table::Table;
use words::has_address;

use crate::table::{MAX_BYTES, Separator, Sheet, TOO_LARGE, sheets};
use crate::{archive, comments, gzip};

/// The limit for JSON, which lets a validator's whole output through. Any other list may have 64 MiB.
pub const MAX_LIST_BYTES: usize = 256 << 20;

const UNREADABLE: Fault = Fault::refused(
    "roa-list.unreadable",
    "Give CSV or JSON with an AS number and a prefix for each ROA, or lines such as 192.0.2.0/24-24 => 64496.",
);
const COLUMNS: Fault = Fault::local(
    "input.columns",
    "Name each column in order as asn, prefix, length, max-length, ignore or auto, such as ignore,prefix,asn.",
);
pub(crate) const WHICH: Fault =
    Fault::refused("roa-list.which-sheet", "Name the one to import with --sheet.").action(Action::ChooseSheet);
const SHEET: Fault = Fault::local("input.sheet", "Name a sheet of the workbook.");

/// What the user knows better than the list says. The default leaves everything to the list.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// By position. `None` leaves a column to its heading.
    columns: Vec<Option<Meaning>>,
    sheet: Option<String>,
}

impl Hints {
    /// `columns` is empty, or names each in order: `ignore,prefix,asn,auto`. A sheet is given by name or from 1.
    pub fn new(columns: &str, sheet: Option<&str>) -> Result<Self> {
        let meaning = |word: &str| match (&*words::fold(word), Meaning::of(word)) {
            ("ignore" | "skip", _) => Ok(Some(Meaning::Ignored)),
            ("", _) if word.trim() == "-" => Ok(Some(Meaning::Ignored)),
            ("" | "auto", _) => Ok(None),
            (_, meaning) if meaning.is_part() => Ok(Some(meaning)),
            _ => Err(COLUMNS.because(format!("\"{:.40}\" is not something that a column can hold.", word.trim()))),
        };
        let mut columns: Vec<_> = columns.split(',').map(meaning).collect::<Result<_>>()?;
        columns.truncate(columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        Ok(Self { columns, sheet: sheet.map(str::to_owned) })
    }
}

/// For a caller who cannot ask the user: with no hints, and a choice of sheets as a failure.
pub fn read(bytes: &[u8]) -> Result<RoaList> {
    let list = read_with(bytes, &Hints::default())?;
    list.open_choice().map_or(Ok(list), Err)
}

/// Fails if the file as a whole cannot be read, or holds nothing that is even meant as a ROA.
///
/// A workbook with prefixes on several sheets gives an empty list with an [`RoaList::open_choice`].
pub fn read_with(bytes: &[u8], hints: &Hints) -> Result<RoaList> {
    let bytes = inflated(bytes)?;
    let is_compound = bytes.starts_with(archive::COMPOUND_FILE);
    UNREADABLE.unless(!is_compound, "This is an old Excel file, or one with a password; save it as xlsx or CSV.")?;
    let list = if archive::is_zip(&bytes) {
        read_workbook(&bytes, hints)?
    } else {
        SHEET.unless(hints.sheet.is_none(), "A sheet is named, but this is no workbook.")?;
        let mut ledger = Ledger::default();
        let format = read_text(decoded(&bytes)?, hints, &mut ledger)?;
        ledger.close(format)
    };
    if list.rows.is_empty() && list.unusable.is_empty() && list.open_choice().is_none() {
        let passed_over = list.skipped.iter().find(|text| has_address(text)).or(list.skipped.first());
        let passed_over = passed_over.map(|text| format!(" Passed over: {text}")).unwrap_or_default();
        return Err(UNREADABLE.because(format!("There is no ROA in it.{passed_over}")));
    }
    Ok(list)
}

impl RoaList {
    /// Why nothing was read, if the user has yet to choose a sheet.
    pub fn open_choice(&self) -> Option<holdmark_objects::Problem> {
        let message = || format!("Several sheets hold prefixes: {:.300}.", self.sheets.join(", "));
        (self.sheet.is_none() && self.sheets.len() > 1).then(|| WHICH.because(message()))
    }
}

fn inflated(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !gzip::is_gzip(bytes) {
        return Ok(bytes.into());
    }
    let mut content = Vec::new();
    let read = gzip::inflating(bytes, bytes).take(MAX_BYTES as u64 + 1).read_to_end(&mut content);
    read.map_err(|error| UNREADABLE.because(format!("The compression is damaged or cut off: {error}.")))?;
    TOO_LARGE.unless(content.len() <= MAX_BYTES, "The list inflates past the limit of 64 MiB.").map(|()| content.into())
}

fn decoded(bytes: &[u8]) -> Result<String> {
    let is_json = || json::sniff(&text::decode(&bytes[..4096]));
    let fits = bytes.len() <= MAX_BYTES || bytes.len() <= MAX_LIST_BYTES && is_json();
    TOO_LARGE.unless(fits, "The list is larger than the limit of 64 MiB, or of 256 MiB for JSON.")?;
    let text = text::plain(&text::decode(bytes));
    // Chats and wikis put fences around pasted text.
    Ok(if text.contains("```") { text.replace("```json", "").replace("```csv", "").replace("```", "") } else { text })
}

fn read_text(text: String, hints: &Hints, ledger: &mut Ledger) -> Result<Format> {
    let no_columns = |format: Format| {
        let message = format!("Columns are assigned, but this is {}, which has none.", format.words());
        COLUMNS
            .unless(hints.columns.is_empty(), &message)
            .map(|()| format)
            .map_err(|problem| problem.with_remedy("Leave out --columns."))
    };
    if json::sniff(&text) {
        return no_columns(Format::Json).and_then(|format| json::read(text, ledger).map(|()| format));
    }
    if markup::sniff(&text) {
        return no_columns(Format::Xml).and_then(|format| markup::read(&text, ledger).map(|()| format));
    }
    let text = aspas::take_lines(text, ledger);
    // What `roa list` writes has no blocks, whatever its notes look like.
    if text.lines().next().is_some_and(is_own_header) && !text.lines().any(|line| line.trim_start().starts_with("/*")) {
        return read_rows(&text, hints, ledger);
    }
    let text = comments::without_blocks(text, |row, comment| ledger.comment(row, comment))
        .map_err(|row| UNREADABLE.because(format!("The comment that starts with /* in line {row} is not closed.")))?;
    if let Some(format) = router::sniff(&text) {
        return router::read(&text, no_columns(format)?, ledger).map(|()| format);
    }
    if rpsl::sniff(&text) {
        return no_columns(Format::Rpsl).and_then(|format| rpsl::read(&text, ledger).map(|()| format));
    }
    read_rows(&unwrapped(text), hints, ledger)
}

fn is_own_header(line: &str) -> bool {
    ["asnipprefixmaxlengthcastateuntilnote", "asnprefixmaxlengthstatecauntilnote"].contains(&&*words::fold(line))
}

/// A spreadsheet that took each line for one cell saves it in quotation marks.
fn unwrapped(text: String) -> String {
    let inside = |line: &str| {
        let inner = line.strip_prefix('"')?.strip_suffix('"')?;
        (!inner.replace("\"\"", "").contains('"')).then(|| inner.replace("\"\"", "\""))
    };
    let is_wrapped = text.lines().filter(|line| has_address(line)).all(|line| inside(line).is_some());
    if is_wrapped && text.contains('"') {
        text.lines().map(|line| inside(line).unwrap_or_else(|| line.into()) + "\n").collect()
    } else {
        text
    }
}

fn read_rows(text: &str, hints: &Hints, ledger: &mut Ledger) -> Result<Format> {
    let found = |find: fn(Box<dyn Iterator<Item = crate::table::Row> + '_>, Separator) -> Option<usize>| {
        Separator::ALL.into_iter().find_map(|separator| Some((separator, find(separator.rows(text), separator)?)))
    };
    let (separator, header_row) = match found(|rows, by| header::find_plain(rows, by))
        .or_else(|| found(|rows, by| header::find_by_shape(rows, by)))
    {
        Some((separator, row)) => (separator, Some(row)),
        None if hints.columns.is_empty() => return lines::read(text, ledger),
        None => (lines::separator_of(text.lines().find(|line| has_address(line)).unwrap_or_default()), None),
    };
    Table::new(separator, header_row, &hints.columns).read(|| separator.rows(text), ledger).map(|()| Format::Table)
}

fn read_workbook(bytes: &[u8], hints: &Hints) -> Result<RoaList> {
    let all = sheets(bytes)?;
    let is_candidate = |sheet: &&Sheet| !sheet.is_hidden && sheet.rows.iter().any(|row| row.filled().any(has_address));
    let candidates: Vec<&Sheet> = all.iter().filter(is_candidate).collect();
    let chosen = match (&hints.sheet, &candidates[..]) {
        (Some(wanted), _) => Some(named_sheet(&all, wanted)?),
        (None, [only]) => Some(*only),
        (None, _) => None,
    };
    let mut ledger = Ledger::default();
    if let Some(sheet) = chosen {
        read_sheet(sheet, hints, &mut ledger)?;
    }
    let (sheet, sheets) =
        (chosen.map(|sheet| sheet.name.clone()), candidates.iter().map(|sheet| sheet.name.clone()).collect());
    Ok(RoaList { sheet, sheets, ..ledger.close(Format::Workbook) })
}

fn named_sheet<'a>(all: &'a [Sheet], wanted: &str) -> Result<&'a Sheet> {
    let by_name = all.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
    by_name.or_else(|| all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|sheet| sheet.name.as_str()).collect();
        SHEET.because(format!("There is no sheet \"{wanted}\". The workbook has {:.300}.", names.join(", ")))
    })
}

fn read_sheet(sheet: &Sheet, hints: &Hints, ledger: &mut Ledger) -> Result<()> {
    let (rows, separator) = (|| sheet.rows.iter().cloned(), Separator::Mark(b'\t'));
    if sheet.rows.iter().all(|row| row.filled().count() == 1 && row.flaw.is_none()) {
        // Text that was pasted into one column.
        let mut text = String::new();
        for (row, before) in sheet.rows.iter().zip([0].into_iter().chain(sheet.rows.iter().map(|row| row.number))) {
            text.extend(std::iter::repeat_n('\n', row.number.saturating_sub(before + 1).min(20)));
            text.extend(row.filled().chain(["\n"]));
        }
        return read_text(text, hints, ledger).map(drop);
    }
    match header::find_plain(rows(), separator).or_else(|| header::find_by_shape(rows(), separator)) {
        None if hints.columns.is_empty() => rows().try_for_each(|row| {
            lines::read_row(row.number, &row.cells.join("\t").replace('\n', " "), row.flaw, ledger)
        }),
        header_row => Table::new(separator, header_row, &hints.columns).read(rows, ledger),
    }
}
