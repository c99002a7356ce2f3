//! ROAs in rows: by the header where there is one that we know, and else by what each cell looks like.

use std::net::IpAddr;

use holdmark_objects::{Payload, Result};

use super::roas::{Field, RoaList, UNUSABLE, krill_line, payload};
use super::without_comment;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many title rows may come before the header.
const TITLE_ROWS: usize = 30;

pub(super) fn read(text: &str) -> RoaList {
    let mut list = RoaList::default();
    let is_header = |cells: &csv::StringRecord| {
        [Field::Asn, Field::Prefix].iter().all(|wanted| cells.iter().any(|cell| Field::named(cell) == Some(*wanted)))
    };
    let header = DELIMITERS
        .iter()
        .find_map(|mark| Some((*mark, records(text, *mark).take(TITLE_ROWS).find(|(_, cells)| is_header(cells))?)));
    let Some((delimiter, (header_row, header))) = header else {
        for (row, line) in (1..).zip(text.lines()).filter(|(_, line)| !is_filler(line)) {
            if list.rows.is_empty() && list.unusable.is_empty() && !has_address(line) && !line.contains('/') {
                list.skip(line);
            } else {
                list.push(row, || line.into(), by_content(line));
            }
        }
        return list;
    };
    for (row, cells) in records(text, delimiter) {
        let line = cells.iter().collect::<Vec<_>>().join(&char::from(delimiter).to_string());
        if row == header_row || is_filler(&line) || cells == header {
            continue;
        }
        if row < header_row && by_content(&line).is_ok() {
            list.push(row, || line, Err(UNUSABLE.because("This looks like a ROA, but it is above the header.")));
        } else if row < header_row {
            list.skip(&line);
        } else {
            list.push(row, || line, by_header(&header, &cells));
        }
    }
    list
}

/// Each with the number of its first line.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, csv::StringRecord)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |cells| {
        // A record's position is before the empty lines that precede it.
        let (line, byte) = cells.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        (line + text.as_bytes().iter().skip(byte).take_while(|byte| **byte == b'\n').count(), cells)
    })
}

fn is_filler(line: &str) -> bool {
    without_comment(line).chars().all(|c| " \t,;|\"-=+:".contains(c))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '|', '"'])
        .map(|word| word.trim_start_matches('\''))
        .filter(|word| !word.is_empty())
}

fn is_address(word: &str) -> bool {
    word.split('/').next().is_some_and(|address| address.parse::<IpAddr>().is_ok())
}

pub(super) fn has_address(line: &str) -> bool {
    words(line).any(is_address)
}

fn by_header(header: &csv::StringRecord, cells: &csv::StringRecord) -> Result<Payload> {
    UNUSABLE.unless(cells.iter().skip(header.len()).all(str::is_empty), "The row has more cells than the header.")?;
    UNUSABLE.unless(
        !cells.iter().any(|cell| cell.contains('\n') && has_address(&cell.replace('\n', " "))),
        "A quotation mark is not closed, so this row has swallowed others.",
    )?;
    let cell = |wanted| {
        let mut found =
            header.iter().zip(cells).filter(|(name, _)| Field::named(name) == Some(wanted)).map(|(_, cell)| cell);
        let first = found.next().unwrap_or_default();
        UNUSABLE
            .unless(found.all(|other| other == first), "Two columns give different values for one thing.")
            .map(|()| first)
    };
    let found = payload(cell(Field::Asn)?, cell(Field::Prefix)?, cell(Field::Length)?, cell(Field::MaxLength)?)?;
    let has_max = header.iter().any(|name| Field::named(name) == Some(Field::MaxLength));
    let others = header.iter().zip(cells).filter(|(name, _)| !has_max && Field::named(name).is_none());
    check_no_other_length(found, others.map(|(name, cell)| (name, cell.to_owned())))
}

/// A maximum length under a name that we do not know must not be dropped silently.
pub(super) fn check_no_other_length<'a>(
    found: Payload,
    mut others: impl Iterator<Item = (&'a str, String)>,
) -> Result<Payload> {
    let longer = found.max_length.saturating_add(1)..=found.prefix.max_prefix_len();
    match others
        .find(|(_, value)| value.trim_start_matches('/').parse().is_ok_and(|length: u8| longer.contains(&length)))
    {
        Some((name, value)) => Err(UNUSABLE
            .because(format!("{value} under \"{name:.40}\" may be a maximum length; if so, name it Max Length."))),
        None => Ok(found),
    }
}

fn by_content(line: &str) -> Result<Payload> {
    if let Some(read) = krill_line(line) {
        return read;
    }
    let line = without_comment(line).to_uppercase().replace("ASN ", "AS").replace("AS ", "AS");
    UNUSABLE.unless(!line.contains('#'), "A cell has a spreadsheet's error in place of its value.")?;
    let starts_with_digit = |word: &str| word.trim_start_matches('/').starts_with(|c: char| c.is_ascii_digit());
    let (prefixes, rest): (Vec<&str>, Vec<&str>) = words(&line).partition(|word| is_address(word));
    let [prefix] = prefixes[..] else { return Err(UNUSABLE.because("The row must have exactly one prefix.")) };
    let is_asn =
        |word: &&str| word.strip_prefix("AS").is_some_and(|rest| starts_with_digit(rest.trim_start_matches('N')));
    let asns: Vec<&str> = rest.iter().copied().filter(is_asn).collect();
    // Beside a marked AS number, a time of expiry or a date cannot be taken for anything.
    let numbers: Vec<&str> =
        rest.into_iter().filter(|word| starts_with_digit(word) && (asns.is_empty() || word.len() < 8)).collect();
    let unclear =
        || UNUSABLE.because("It is not clear which number is the AS and which the maximum length; add a header.");
    match (&asns[..], &numbers[..]) {
        ([], [number]) if payload("AS1", prefix, "", number).is_ok() => Err(unclear()),
        ([asn], []) | ([], [asn]) => payload(asn, prefix, "", ""),
        ([asn], [max_length]) => payload(asn, prefix, "", max_length),
        ([], [one, other]) => match (payload(one, prefix, "", other), payload(other, prefix, "", one)) {
            (Ok(this), Ok(that)) if this != that => Err(unclear()),
            (Err(_), Ok(found)) => Ok(found),
            (first, _) => first,
        },
        ([], []) => Err(UNUSABLE.because("There is no AS number.")),
        _ => Err(unclear()),
    }
}
