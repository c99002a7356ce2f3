//! Text as people save and paste it. Every text input is decoded here; signed files never are.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and ends every line with `\n`.
///
/// Anything else is read as Windows-1252. Everything that counts in our formats is ASCII, so a wrong guess of the
/// code page can garble only a comment.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => guess(bytes).decode(bytes).0.into_owned(),
    };
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// A byte-order mark overrides this guess.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=0xff, 0, 1..=0xff, 0, ..] => UTF_16LE,
        [0, 1..=0xff, 0, 1..=0xff, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    bytes.as_chunks().0.iter().map(|unit| char::from_u32(read(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Zero-width, direction and other format characters, which web pages and clipboards add.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Drops invisible characters, and turns typographic dashes, spaces and full-width forms into ASCII.
pub fn plain(text: &str) -> String {
    text.chars().filter_map(plain_char).collect()
}

/// Internal: what [`plain`] makes of one character.
#[doc(hidden)]
pub fn plain_char(c: char) -> Option<char> {
    Some(match c {
        _ if is_invisible(c) => return None,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{2e3a}' | '\u{fe58}' | '\u{fe63}' | '\u{301c}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        '\u{2044}' | '\u{2215}' => '/',
        '\u{3001}' => ',',
        '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\t' => c,
        _ if c.is_whitespace() => ' ',
        _ => c,
    })
}

/// Internal: the first few of many names, for a message.
#[doc(hidden)]
pub fn some_of(names: impl IntoIterator<Item = impl ToString>) -> String {
    let mut names = names.into_iter().fuse();
    let shown = names.by_ref().take(5).map(|name| name.to_string()).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Makes foreign text safe to show on one line: control and invisible characters become escapes.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || is_invisible(c) || matches!(c, '\u{2028}' | '\u{2029}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Decodes base64, ignoring white space and invisible characters.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    let compact: String = text.chars().filter(|c| !c.is_whitespace() && !is_invisible(*c)).collect();
    BASE64.decode(zeroize::Zeroizing::new(compact).as_bytes()).ok()
}

/// The DER inside bare base64, or inside the first PEM block whose label ends in `label`. `None` for anything else.
pub fn unarmour(bytes: &[u8], label: &str) -> Option<Vec<u8>> {
    if matches!(bytes, [0x30, 0x80..=0x84, ..]) {
        return None;
    }
    let text = zeroize::Zeroizing::new(decode(bytes));
    let mut blocks = text.split("-----BEGIN ").skip(1).filter_map(|block| block.split_once("-----"));
    let body = match blocks.find(|(found, _)| found.ends_with(label)) {
        Some((_, rest)) => rest.split_once("-----END")?.0,
        None => &text,
    };
    // A reply quotes each line with `>`.
    base64(&zeroize::Zeroizing::new(body.replace('>', ""))).filter(|der| der.first() == Some(&0x30))
}

/// Internal: the textual form of RFC 7468, which [`unarmour`] reads.
#[doc(hidden)]
pub fn armour(der: &[u8], label: &str) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let lines: String = der.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}
