//! Text that a person would read as an address, although its characters say something else.

use unicode_normalization::UnicodeNormalization;

use crate::text;

/// Letters that pass for a digit in many fonts.
const LIKE_DIGITS: &str = "OoIl|SBZ";
/// How far from a slash an address can begin.
const REACH: usize = 48;

/// A character as it is seen: in ASCII if it is another form of a digit or a dot, and `None` if it is not seen at all.
pub(super) fn seen(c: char) -> Option<char> {
    match c {
        // Fillers, joiners, variation selectors, tags and other characters that Unicode says to draw as nothing.
        '\u{34f}'
        | '\u{115f}'
        | '\u{1160}'
        | '\u{17b4}'
        | '\u{17b5}'
        | '\u{180b}'..='\u{180f}'
        | '\u{206a}'..='\u{206f}' => None,
        '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}' => None,
        '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}' => None,
        '\u{2024}' | '\u{fe52}' | '\u{fe55}' | '\u{1d7ce}'..='\u{1d7ff}' | '\u{1fbf0}'..='\u{1fbf9}' => {
            std::iter::once(c).nfkc().next()
        }
        _ => text::plain_char(c),
    }
}

/// Whether `text` may show an address that [`super::Mentions`] does not find as it is shown.
pub(crate) fn is_disguised(text: &str) -> bool {
    if is_reordered(text) || text.match_indices("0/").any(|(at, _)| is_parted(text, at)) {
        return true;
    }
    let word = |word: &str| {
        let chars: Vec<char> = word.chars().filter_map(seen).collect();
        let is_slash = |at: &usize| chars[*at] == '/' || is_sign(chars[*at]);
        (1..chars.len()).filter(is_slash).any(|at| {
            let (before, after) = (&chars[at.saturating_sub(REACH)..at], &chars[at + 1..chars.len().min(at + 4)]);
            after.iter().any(is_digit_like) && (is_odd_v4(before, chars[at], after) || is_odd_v6(before, chars[at]))
        })
    };
    text.split_whitespace().filter(|word| word.contains('/') || !word.is_ascii()).any(word)
}

/// A network whose last number is the zero `at`, with other signs than dots between its four, as in `10[.]0[.]1[.]0/24`.
fn is_parted(text: &str, at: usize) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let length = text[at + 2..].split(|c| !is_digit(c)).next().and_then(|length| length.parse::<u8>().ok());
    let (mut rest, mut is_odd) = (&text[text.floor_char_boundary(at.saturating_sub(REACH))..at], false);
    for _ in 0..3 {
        let bare = rest.trim_end_matches(|c: char| " .,-*_[]()".contains(c));
        let (signs, earlier) = (&rest[bare.len()..], bare.trim_end_matches(is_digit));
        if !(1..=4).contains(&signs.len()) || bare[earlier.len()..].parse::<u8>().is_err() {
            return false;
        }
        (rest, is_odd) = (earlier, is_odd || signs != ".");
    }
    is_odd && !rest.ends_with('/') && length.is_some_and(|length| (8..=32).contains(&length))
}

/// An override turns any text round, and a mark within a number its parts. A terminal lets text be overwritten.
fn is_reordered(text: &str) -> bool {
    let is_mark = |c: char| matches!(c, '\u{61c}' | '\u{200f}' | '\u{202b}' | '\u{2067}' | '\u{2068}');
    let is_part = |c: Option<char>| c.is_some_and(|c| c.is_ascii_digit() || ".:/".contains(c));
    let is_within = |(at, mark): (usize, &str)| {
        let (before, after) = (text[..at].chars().rev().take(REACH), text[at + mark.len()..].chars().take(REACH));
        let mut after = after.filter_map(seen);
        is_part(before.filter_map(seen).next()) && is_part(after.next()) && is_part(after.next())
    };
    text.contains(['\u{202d}', '\u{202e}', '\u{8}', '\u{1b}']) || text.match_indices(is_mark).any(is_within)
}

/// Anything foreign that could stand for a dot, a colon or a slash, or hide between two digits.
fn is_sign(c: char) -> bool {
    !c.is_ascii() && !c.is_alphanumeric() || matches!(c, '\u{2d0}' | '\u{a4f8}' | '\u{a4fd}' | '\u{a78f}' | '\u{1427}')
}

fn is_digit_like(c: &char) -> bool {
    c.is_numeric() || LIKE_DIGITS.contains(*c) || matches!(c, '\u{370}'..='\u{52f}')
}

/// Four short groups of what look like digits, not all of which are.
fn is_odd_v4(before: &[char], slash: char, after: &[char]) -> bool {
    let start = before.iter().rposition(|c| c.is_ascii_punctuation() && !".|".contains(*c)).map_or(0, |at| at + 1);
    let groups: Vec<&[char]> = before[start..].rsplitn(4, |c| *c == '.' || is_sign(*c)).collect();
    let [.., first] = groups[..] else { return false };
    // A label may stand straight before the address.
    let first = &first[first.iter().position(|c| c.is_numeric()).unwrap_or(first.len().saturating_sub(1))..];
    let Some(groups) = groups.get(..3).filter(|_| groups.len() == 4).map(|rest| [rest, &[first]].concat()) else {
        return false;
    };
    let is_group = |group: &&[char]| group.len() <= 6 && group.iter().any(is_digit_like);
    let dots = before[start..].iter().filter(|c| **c == '.').count();
    let is_honest = groups.iter().flat_map(|group| *group).all(|c| c.is_ascii_digit() || *c == '.')
        && dots >= 3
        && !before[before.len() - groups[..3].iter().map(|group| group.len() + 1).sum::<usize>()..]
            .iter()
            .any(|c| is_sign(*c))
        && slash == '/'
        && after[0].is_ascii_digit()
        && after
            .get(1)
            .is_none_or(|c| c.is_ascii_digit() || !is_digit_like(c) && !after.iter().skip(2).any(is_digit_like));
    groups.iter().all(is_group) && (slash == '/' || dots >= 3 && is_digit_like(&after[0])) && !is_honest
}

/// What ends in two colons, and has something foreign after its first digit.
fn is_odd_v6(before: &[char], slash: char) -> bool {
    let is_colon = |c: &char| *c == ':' || is_sign(*c);
    let belongs = |c: &&char| is_colon(c) || c.is_alphanumeric() && !matches!(c, '\u{2e80}'..='\u{d7ff}');
    let address = &before[before.len() - before.iter().rev().take_while(belongs).count()..];
    let address = &address[address.iter().position(|c| c.is_numeric()).unwrap_or(address.len())..];
    let is_foreign = |c: &char| *c != ':' && !c.is_ascii_hexdigit();
    let has_colons = address.contains(&':') || slash == '/';
    matches!(address, [_, _, _, .., a, b] if is_colon(a) && is_colon(b))
        && has_colons
        && (slash != '/' || address.iter().any(is_foreign))
}
