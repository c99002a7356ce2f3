//! Writes CSV that a spreadsheet shows as text and never runs.

use std::collections::BTreeSet;

use holdmark_objects::text;
use holdmark_routes::bgp::NamedRoa;

/// One cell: on one line, quoted if any common separator is in it, and never starting like a formula.
pub fn cell(content: &str) -> String {
    let mut cell = text::printable(content);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.insert(0, '\'');
    }
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

/// A whole file. The header is ours, and is written as it is.
pub fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let lines = rows.map(|row| row.map(|content| cell(&content)).join(",") + "\n");
    header.join(",") + "\n" + &lines.collect::<String>()
}

/// ROAs, each once, in the columns that validators write and `roa import` reads.
pub fn roas_as_csv<'a>(roas: impl IntoIterator<Item = &'a NamedRoa>) -> String {
    let roas: BTreeSet<_> = roas.into_iter().collect();
    let row = |roa: &NamedRoa| [roa.asn.clone(), roa.prefix.to_string(), roa.max_length.to_string()];
    table(["ASN", "IP Prefix", "Max Length"], roas.into_iter().map(row))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_stays_one_cell_of_text() {
        for (content, written) in [("a b", "a b"), (" =1", "' =1"), ("a;\"b\"", "\"a;\"\"b\"\"\""), ("a\nb", "a\\nb")] {
            assert_eq!(super::cell(content), written);
        }
    }
}
