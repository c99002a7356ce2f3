//! Finds AS numbers and a party's name in a letter whose lines have been mended.

use std::ops::Range;

use holdmark_objects::parse_asn;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use super::disguise::seen;

/// What may stand between "AS" or "autonomous system" and its number.
const FILLERS: [&str; 13] =
    ["s", "and", "or", "number", "numbers", "no", "nr", "num", "n", "is", "nummer", "numero", "origin"];
const LABELS: [&str; 8] = ["asn", "asns", "aut", "system", "origin", "originas", "asnumber", "autnum"];
/// How far back a label is looked for.
const REACH: usize = 48;

/// Each number that a label before it, or its place in a table of prefixes, makes an AS number.
pub(super) fn asns(text: &str) -> impl Iterator<Item = (Range<usize>, u32)> {
    let (bytes, has_heading) = (text.as_bytes(), text.split(|c: char| !c.is_ascii_alphabetic()).any(is_label));
    let starts = (0..bytes.len()).filter(|at| {
        bytes[*at].is_ascii_digit() && !matches!(bytes[..*at], [.., b'0'..=b'9'] | [.., b'0'..=b'9', b'.'])
    });
    starts.filter_map(move |at| {
        let run = bytes[at..].iter().take(24).take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
        let number = text[at..at + run].trim_end_matches('.');
        let (before, after) =
            (&text[text.floor_char_boundary(at.saturating_sub(REACH))..at], &text[at + number.len()..]);
        if after.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/') && !after.starts_with("/AS") {
            return None;
        }
        let is_attached = before.get(before.len().saturating_sub(2)..).is_some_and(|it| it.eq_ignore_ascii_case("as"))
            && !before[..before.len() - 2].ends_with(|c: char| c.is_ascii_alphabetic());
        let counts = is_attached || is_labelled(before) || has_heading && is_cell(before, after);
        let asn = counts.then(|| parse_asn(&format!("AS{number}")).ok())??;
        Some((at - if is_attached { 2 } else { 0 }..at + number.len(), asn))
    })
}

/// In small letters, "as" is an English word.
fn is_label(word: &str) -> bool {
    word == "AS" || LABELS.iter().any(|label| label.eq_ignore_ascii_case(word))
}

fn is_labelled(before: &str) -> bool {
    let mut words = before.rsplit(|c: char| " \t\n:#.-=()[|*\"°,&–：".contains(c)).filter(|word| !word.is_empty());
    let is_filler = |word: &str| FILLERS.iter().any(|filler| filler.eq_ignore_ascii_case(word));
    let is_listed =
        before.trim_end().ends_with([',', '&']) || words.clone().next().is_some_and(|it| ["and", "or"].contains(&it));
    let is_passed = |word: &str| is_filler(word) || is_listed && word.bytes().all(|byte| byte.is_ascii_digit());
    words.find(|word| !is_passed(word) || is_label(word)).is_some_and(is_label)
}

/// Alone in the cell after a prefix.
fn is_cell(before: &str, after: &str) -> bool {
    let edge = |c: char| " \t|,;\"".contains(c);
    let neighbour = before.trim_end_matches(edge);
    let follows_prefix =
        neighbour.len() < before.len() && neighbour.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('/');
    follows_prefix && after.trim_start_matches(' ').chars().next().is_none_or(|c| c == '\n' || edge(c))
}

/// Without case or spacing, and without the hyphens and `>` that a broken line brings.
fn fold(c: char, mut each: impl FnMut(char)) {
    match c {
        '-' | '>' => {}
        '\u{2018}' | '\u{2019}' => each('\''),
        _ if c.is_whitespace() => {}
        // Through the capital, so that "ß" is "ss".
        _ => decompose_compatible(c, |part| part.to_uppercase().flat_map(char::to_lowercase).for_each(&mut each)),
    }
}

/// Each place where `name` stands as whole words.
pub(super) fn places_of<'a>(name: &str, text: &'a str) -> impl Iterator<Item = Range<usize>> + use<'a> {
    let mut wanted = Vec::new();
    name.chars().filter_map(seen).for_each(|c| fold(c, |part| wanted.push(part)));
    // Chinese and Japanese have no gaps between words.
    let joins = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() && c < '\u{2e80}' || is_combining_mark(c));
    let starts =
        text.char_indices().filter(move |(at, c)| !(joins(Some(*c)) && joins(text[..*at].chars().next_back())));
    starts.filter(|(_, c)| !c.is_whitespace() && !"->".contains(*c)).filter_map(move |(start, _)| {
        let (mut left, mut fits) = (wanted.iter(), !wanted.is_empty());
        for (at, c) in text[start..].char_indices().take(8 * wanted.len() + REACH) {
            fold(c, |part| fits &= left.next() == Some(&part));
            let end = start + at + c.len_utf8();
            if !fits || left.len() == 0 {
                return (fits && !(joins(Some(c)) && joins(text[end..].chars().next()))).then_some(start..end);
            }
        }
        None
    })
}
