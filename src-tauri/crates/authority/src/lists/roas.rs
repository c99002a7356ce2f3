//! ROA lists: CSV or JSON from a portal or a validator, and Krill's `192.0.2.0/24-24 => 64496` lines.

use holdmark_objects::{Fault, Payload, Problem, Result, parse_asn, parse_prefix, text};
use serde::Serialize;
use ts_rs::TS;

use super::{roa_json, roa_table};

pub(super) const UNUSABLE: Fault =
    Fault::refused("roa-list.row", "Give each ROA as AS number, prefix and maximum length: AS64496,192.0.2.0/24,24.");
pub(super) const UNREADABLE: Fault = Fault::refused(
    "roa-list.unreadable",
    "Give CSV or JSON with an AS number and a prefix for each ROA, or lines such as 192.0.2.0/24-24 => 64496.",
);

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RoaList {
    pub rows: Vec<RoaRow>,
    pub unusable: Vec<UnusableRow>,
    /// Titles, and parts of the file that are not ROAs.
    pub skipped: Vec<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RoaRow {
    /// The line, or in JSON the count of the entry.
    pub row: usize,
    #[serde(flatten)]
    pub payload: Payload,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct UnusableRow {
    pub row: usize,
    pub text: String,
    pub problem: Problem,
}

impl RoaList {
    pub(super) fn push(&mut self, row: usize, text: impl FnOnce() -> String, read: Result<Payload>) {
        match read {
            Ok(payload) => self.rows.push(RoaRow { row, payload }),
            Err(problem) => self.unusable.push(UnusableRow { row, text: format!("{:.120}", text()), problem }),
        }
    }

    pub(super) fn skip(&mut self, text: &str) {
        if self.skipped.len() < 20 {
            self.skipped.push(format!("{text:.120}"));
        }
    }
}

/// Every row that might be a ROA ends up either understood or unusable.
pub fn read_roas(bytes: &[u8]) -> Result<RoaList> {
    UNREADABLE.unless(!bytes.starts_with(b"PK\x03\x04"), "This is a workbook or a zip; save the sheet as CSV.")?;
    // Chats and wikis put fences around pasted text.
    let text = text::plain(&text::decode(bytes)).replace("```json", "").replace("```csv", "").replace("```", "");
    let start = text.trim_start();
    let is_json = start.starts_with('{')
        || start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '"', '[', ']']));
    let list = if is_json { roa_json::read(&text)? } else { roa_table::read(&text) };
    UNREADABLE.unless(!list.rows.is_empty() || !list.unusable.is_empty(), "There is no ROA in it.")?;
    Ok(list)
}

/// What a column or a key holds, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Asn,
    Prefix,
    /// Where the address and the length of a prefix are apart.
    Length,
    MaxLength,
}

impl Field {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name: String = name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
        Some(match name.as_str() {
            "as" | "asn" | "asid" | "asnum" | "asnumber" | "autnum" | "origin" | "originas" | "originasn"
            | "originasnumber" | "autonomoussystem" => Self::Asn,
            "prefix" | "ipprefix" | "cidr" | "network" | "subnet" | "route" | "startaddress" | "ipaddress"
            | "address" => Self::Prefix,
            "length" | "prefixlength" | "prefixlen" | "cidrlength" => Self::Length,
            "max" | "ml" => Self::MaxLength,
            _ if name.contains("mostspecific") || (name.contains("max") && name.contains("len")) => Self::MaxLength,
            _ => return None,
        })
    }
}

/// Reads one ROA from its fields. The prefix may carry its maximum length, as in `192.0.2.0/24-26`.
pub(super) fn payload(asn: &str, prefix: &str, length: &str, max_length: &str) -> Result<Payload> {
    let [asn, prefix, length, max_length] =
        [asn, prefix, length, max_length].map(|cell| cell.trim().trim_start_matches('\''));
    UNUSABLE.unless(!asn.is_empty(), "There is no AS number.")?;
    UNUSABLE.unless(!prefix.is_empty(), "There is no prefix.")?;
    let is_decimal = asn.contains('.') && asn.starts_with(|c: char| c.is_ascii_digit());
    UNUSABLE.unless(!is_decimal, &format!("{asn} could be a formatted number or, in asdot, AS{asn}."))?;
    let (prefix, attached) = prefix.split_once('-').filter(|(start, _)| start.contains('/')).unwrap_or((prefix, ""));
    let (max_length, prefix) = match (length, prefix.contains('/')) {
        ("", _) => (max_length, parse_prefix(prefix)?),
        (_, false) => (max_length, parse_prefix(&format!("{prefix}/{length}"))?),
        (_, true) => {
            let prefix = parse_prefix(prefix)?;
            let agrees = number(length)? == Some(prefix.prefix_len().into());
            UNUSABLE.unless(
                agrees,
                &format!("The length {length} is not that of {prefix}; if it is the maximum, name it Max Length."),
            )?;
            (max_length, prefix)
        }
    };
    let (attached, apart) = (number(attached)?, number(max_length)?);
    UNUSABLE.unless(attached.zip(apart).is_none_or(|(one, other)| one == other), "There are two maximum lengths.")?;
    Payload::new(parse_asn(asn)?, prefix, attached.or(apart))
}

fn number(cell: &str) -> Result<Option<u32>> {
    let digits = cell.trim().trim_start_matches('/');
    let digits = [".0", ".00", ",0", ",00"].iter().find_map(|zeros| digits.strip_suffix(zeros)).unwrap_or(digits);
    if matches!(digits, "" | "-" | "null") {
        return Ok(None);
    }
    digits.parse().map(Some).map_err(|_| UNUSABLE.because(format!("\"{cell:.40}\" is not a prefix length.")))
}

/// `192.0.2.0/24-24 => 64496`, which in a Krill delta file starts with `A:` or `R:`.
pub(super) fn krill_line(line: &str) -> Option<Result<Payload>> {
    let (prefix, asn) = line.split('#').next()?.trim().trim_matches('"').split_once("=>")?;
    if prefix.starts_with("R:") {
        return Some(Err(UNUSABLE.because("This line removes a ROA, and an import only adds.")));
    }
    Some(payload(asn.trim_end_matches([',', ';']), prefix.strip_prefix("A: ").unwrap_or(prefix), "", ""))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shown(text: &str) -> (Vec<String>, Vec<usize>) {
        let list = read_roas(text.as_bytes()).unwrap();
        (
            list.rows.iter().map(|row| row.payload.to_string()).collect(),
            list.unusable.iter().map(|row| row.row).collect(),
        )
    }

    #[test]
    fn every_layout_gives_the_same_roa() {
        for text in [
            "ASN,IP Prefix,Max Length,Trust Anchor,Expires\nAS64496,192.0.2.0/24,26,ripe,1800000000\n",
            "\u{feff}sep=;\r\nROAs for 192.0.2.0/24;;\r\n;;\r\nMaximum length;Prefix;Origin AS\r\n26;192.0.2.0/24;as 64496\r\n;;\r\n",
            "Origin AS\tName\tStart Address\tCIDR Length\tMost specific length allowed\n64496\t\"a,\nb\"\t192.0.2.0\t24\t/26",
            "\"asn\",\"prefix\",\"maxLength\"\n\"64496\",\" 192.0.2.0/24\u{a0}\",\"26.0\"\n\"asn\",\"prefix\",\"maxLength\"",
            "| ASN | Prefix | Max length |\n|---|---|---|\n| AS64496 | 192.0.2.0/24 | 26 |",
            "AS-Nummer;Präfix;Maximale Länge\n64496;192.0.2.0/24;26",
            "192.0.2.0/24,26,64496",
            "```\n####\n#AS1,10.0.0.0/8\n192.0.2.0/24,26,64496 # was 24!\n```",
            r#"{"asn":64496.0,"prefix":"192.0.2.0/24","maxLength":26.0}"#,
            "ASN   IP Prefix   Max Length\nAS 64496   192.0.2.0/24   26",
            "# exported\n192.0.2.0/24\u{2013}26 => 64496 # office",
            "A: 192.0.2.0/24-26 => AS64496",
            r#"{"metadata":{"x":1},"roas":[{"asn":"AS64496","prefix":"192.0.2.0/24","maxLength":26,"ta":"x"}],"bgpsec_keys":[{"asn":1}]}"#,
            r#"[{"asn":64496,"prefix":"192.0.2.0/24","max_length":26,"roa_objects":[{"authorizations":["10.0.0.0/8 => 1"]}]}]"#,
            r#"[{"asNumber":64496,"resources":[{"startAddress":"192.0.2.0","cidrLength":24,"maxLength":26}]}]"#,
            r#"{"validationOutputFilters":{"prefixFilters":[{"asn":1,"prefix":"10.0.0.0/8"}]},
                "locallyAddedAssertions":{"prefixAssertions":[{"asn":64496,"prefix":"192.0.2.0/24","maxPrefixLength":26}]}}"#,
            r#"["192.0.2.0/24-26 => 64496"]"#,
        ] {
            assert_eq!(shown(text), (vec!["192.0.2.0/24-26 => AS64496".into()], vec![]), "{text}");
        }
    }

    #[test]
    fn a_row_that_could_be_misread_is_unusable() {
        for (text, row) in [
            ("asn,prefix,max length\n\n64496,192.0.2.1/24,24", 3),
            ("asn,prefix,max length\n64496,192.0.2.0/24,33", 2),
            ("asn,prefix,max length\n64496.0,192.0.2.0/24,24", 2),
            ("asn,prefix,max length\n,192.0.2.0/24,24", 2),
            ("prefix,asn\n192.0.2.0/24,64,496", 2),
            ("asn,prefix,bis\n64496,192.0.2.0/24,26", 2),
            ("asn,prefix,length\n64496,192.0.2.0/24,26", 2),
            ("asn,prefix,origin\n64496,192.0.2.0/24,64497", 2),
            ("24,10.0.0.0/8,16", 1),
            ("IP Prefix,Max Length\n192.0.2.0/24,24", 2),
            ("asn,prefix\n#N/A,192.0.2.0/24", 2),
            ("AS64496,192.0.2.0/24,#REF!", 1),
            ("AS64496,192.0.2.0/24,240", 1),
            ("AS64496,192.0.2.0/24,2b", 1),
            ("AS64496,AS64497,192.0.2.0/24", 1),
            ("AS64496,192.0.2.0,24", 1),
            ("R: 192.0.2.0/24 => 64496", 1),
            (r#"[{"prefix":"192.0.2.0/24"}]"#, 1),
            (r#"[{"asn":1,"net":"192.0.2.0/24"}]"#, 1),
            (r#"[{"asn":1,"prefix":"192.0.2.0/24","upto":26}]"#, 1),
        ] {
            assert_eq!(shown(text), (vec![], vec![row]), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn no_order_of_columns_is_misread(
            asn in prop_oneof![0..200u32, any::<u32>()], length in 8..=32u8, extra in 0..=24u8, order in Just([0, 1, 2]).prop_shuffle(),
        ) {
            let wanted = Payload { asn, prefix: format!("10.0.0.0/{length}").parse().unwrap(), max_length: (length + extra).min(32) };
            let row = |cells: [String; 3]| order.map(|index: usize| cells[index].clone()).join(";");
            let data = row([asn.to_string(), wanted.prefix.to_string(), wanted.max_length.to_string()]);
            let header = row(["ASN", "Prefix", "Max Length"].map(String::from));
            prop_assert_eq!(shown(&format!("{header}\n{data}")).0, [wanted.to_string()]);
            prop_assert!(shown(&data).0.iter().all(|found| *found == wanted.to_string()));
        }
    }
}
