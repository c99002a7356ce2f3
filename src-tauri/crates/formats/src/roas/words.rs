//! What single words and short phrases of a list say.

use std::net::Ipv6Addr;

use unicode_normalization::UnicodeNormalization;

const REMOVAL: &str = "remove removed removal removing delete deleted deletion disable disabled inactive deactivated \
    withdraw withdrawn revoke revoked retired obsolete deprecated decommissioned expired cancelled canceled deny denied \
    reject rejected eliminar eliminado eliminada eliminados borrar borrado borrada inactivo inactiva desactivado \
    desactivada deshabilitado revocado retirado remover removido removida removidos excluir excluido apagar inativo \
    inativa desativado revogado supprimer supprime supprimee supprimes retirer retire inactif desactive desactivee \
    revoque loschen loeschen geloscht geloescht entfernen entfernt inaktiv deaktiviert widerrufen";
const ANNOUNCEMENTS: &str = "announcement announcements anuncios annonces ankundigungen rispeers riswhois riswhoisdump";
/// Phrases that switch a row off wherever they stand in it, folded.
const DO_NOT_USE: [&str; 9] = [
    "do not use",
    "don t use",
    "do not publish",
    "not in use",
    "no longer",
    "no usar",
    "nao usar",
    "ne pas utiliser",
    "nicht verwenden",
];
const FORMER: &str = "old previous former before";
pub(super) const YES: &str = "yes y true 1 x on si sim oui ja j vrai wahr verdadero verdadeiro";
pub(super) const NO: &str = "no n false off nao non nein faux falsch falso";
const TOTAL: &str = "total totals subtotal sum count totales suma soma totaux somme summe gesamt anzahl";
/// Words after which a number is a maximum length, beside those that start with "max".
const UP_TO: &str = "ml le upto to specific hasta ate jusqua bis";

/// Lower-case letters and digits alone, without accents.
pub(super) fn fold(text: &str) -> String {
    let keep = |c: char| c.is_ascii_alphanumeric().then(|| c.to_ascii_lowercase());
    if text.is_ascii() { text.chars().filter_map(keep).collect() } else { text.nfkd().filter_map(keep).collect() }
}

/// The words of a phrase, folded.
pub(super) fn split(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()).map(fold).filter(|word| !word.is_empty())
}

/// `words` are separated by single spaces.
pub(super) fn is_one_of(words: &str, word: &str) -> bool {
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|byte| *byte == b' ');
    let is_whole = |at: usize| is_edge(words.as_bytes()[..at].last()) && is_edge(words.as_bytes().get(at + word.len()));
    !word.is_empty() && words.match_indices(word).any(|(at, _)| is_whole(at))
}

pub(super) fn is_removal(folded: &str) -> bool {
    is_one_of(REMOVAL, folded)
}

/// Whether a remark says that its row no longer counts. A word deep inside a sentence is about something else.
pub(super) fn marks_as_removed(remark: &str) -> bool {
    let words: Vec<String> = split(remark).take(5).collect();
    let considered = if words.len() <= 4 { &words[..] } else { &words[..1] };
    considered.iter().any(|word| is_removal(word))
        || matches!(&words[..], [a, b, ..] if a == "do" && b == "not" || a == "don" && b == "t")
        || forbids_use(remark)
}

pub(super) fn forbids_use(text: &str) -> bool {
    text.contains(' ') && {
        let words = format!(" {} ", split(text).collect::<Vec<_>>().join(" "));
        DO_NOT_USE.iter().any(|phrase| is_one_of(&words, phrase))
    }
}

/// A short title or a key such as `Old ROAs`, which stands beside the ones that are wanted now.
pub(super) fn is_former(title: &str) -> bool {
    split(title).count() <= 2 && split(title).any(|word| is_one_of(FORMER, &word))
}

/// Why the rows under this title are not wanted ROAs, if it says so.
pub(super) fn bars_rows(title: &str) -> Option<&'static str> {
    if split(title).any(|word| is_removal(&word)) || is_former(title) || forbids_use(title) {
        return Some("marks it as removed");
    }
    let is_about_roas = split(title).next().is_some_and(|first| first.starts_with("roa"));
    (!is_about_roas && split(title).any(|word| is_one_of(ANNOUNCEMENTS, &word)))
        .then_some("makes it an announcement, not a ROA")
}

pub(super) fn is_total(text: &str) -> bool {
    split(text).take(4).any(|word| is_one_of(TOTAL, &word))
}

pub(super) fn is_max_keyword(folded: &str) -> bool {
    folded.starts_with("max") && folded != "maxprefixes" || is_one_of(UP_TO, folded)
}

/// A whole number as a spreadsheet or a person writes a length: `26`, `/26`, `26.0`, `<= 26`.
pub(super) fn number(text: &str) -> Option<u32> {
    let digits = text.trim().trim_start_matches(['\'', '<', '=', '≤', '/', ' ']);
    let digits = [".0", ".00", ",0", ",00"].iter().find_map(|zeros| digits.strip_suffix(zeros)).unwrap_or(digits);
    digits.parse().ok().or_else(|| scientific(digits))
}

/// `6.4496E+04`, but not `6.45E+04`, from which digits may have been rounded away.
pub(super) fn scientific(text: &str) -> Option<u32> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once('.').filter(|(whole, _)| whole.len() == 1)?;
    let (kept, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    rest.bytes().all(|digit| digit == b'0').then(|| format!("{whole}{kept}").parse().ok())?
}

/// Every number that free text may be giving as a maximum length.
pub(super) fn stated_lengths(text: &str) -> Vec<u32> {
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return Vec::new();
    }
    let range_end = text.split_once('-').and_then(|(start, end)| number(start).and(number(end)));
    let mut found = Vec::from_iter(number(text).or(range_end));
    let text = text.replace("<=", " le ").replace('≤', " le ");
    // How many more words may come before the number, as in "max length is 26".
    let (mut reach, mut previous) = (0, None);
    for word in text.split(|c: char| c.is_whitespace() || "=:,;|()\"#".contains(c)).filter(|word| !word.is_empty()) {
        let word = word.trim_end_matches('.');
        let (head, digits) = word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (value, keyword) = (number(digits).filter(|value| *value <= 128), fold(head));
        let is_keyword = is_max_keyword(&keyword);
        if is_keyword || head == "/" || head.is_empty() && reach > 0 {
            found.extend(value.filter(|value| !found.contains(value)));
        }
        if keyword.starts_with("max") {
            found.extend(previous.filter(|value| !found.contains(value)));
        }
        reach = if keyword.starts_with("max") {
            5
        } else if is_keyword {
            1
        } else {
            reach.max(1) - 1
        };
        previous = value.filter(|_| head.is_empty());
    }
    found
}

/// Whether a word is meant as an address or a prefix, even a malformed one.
pub(super) fn is_address(word: &str) -> bool {
    let (start, has_length) = word.split_once('/').map_or((word, false), |(start, _)| (start, true));
    let start = start.split('-').next().unwrap_or(start);
    let count = |mark| start.bytes().filter(|byte| *byte == mark).count();
    let is_v4 = start.starts_with(|c: char| c.is_ascii_digit())
        && start.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let is_hex = || start.bytes().all(|byte| byte.is_ascii_hexdigit() || matches!(byte, b':' | b'.'));
    is_v4 && (count(b'.') >= 3 || has_length && count(b'.') >= 1)
        || count(b':') >= 2 && (has_length && is_hex() || start.len() > 2 && start.parse::<Ipv6Addr>().is_ok())
}

pub(super) fn has_address(text: &str) -> bool {
    let is_within = |c: char| c.is_ascii_hexdigit() || matches!(c, '.' | ':' | '/');
    // The end of a label such as `route:` may stick to the address.
    let holds =
        |run: &str| is_address(run.trim_matches('/')) || run.split_once(':').is_some_and(|(_, rest)| is_address(rest));
    text.split(|c| !is_within(c)).any(|run| run.len() >= 4 && holds(run))
}

/// `AS64496` or `ASN64496`, as opposed to a number that could be anything.
pub(super) fn is_marked_asn(word: &str) -> bool {
    let rest = word.get(..2).filter(|start| start.eq_ignore_ascii_case("as")).map(|_| &word[2..]);
    rest.is_some_and(|rest| {
        rest.trim_start_matches(['n', 'N']).trim_start_matches([' ', '-']).starts_with(|c: char| c.is_ascii_digit())
    })
}

/// What follows the mark, if the line starts with one that switches it off in some program's configuration.
pub(super) fn switched_off(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let after_word = |word| line.strip_prefix(word).filter(|rest| rest.is_empty() || rest.starts_with([' ', '\t']));
    ["#", "!", ";", "//", "%", "--"]
        .iter()
        .find_map(|mark| line.strip_prefix(mark))
        .or_else(|| after_word("REM").or(after_word("rem")))
        .filter(|_| !crate::comments::starts_with_cell_error(line))
}

/// Nothing but separators and rules.
pub(super) fn is_filler(line: &str) -> bool {
    line.chars().all(|c| " \t\n,;|\"-=+:#_*".contains(c))
}

/// Whether it is a `#` and digits alone, such as `#4711`.
pub(super) fn is_ticket(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}
