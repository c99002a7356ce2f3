//! The two checks that come from the files alone: is all of it signed, and does the letter say what was asked?

use std::collections::{BTreeSet, HashSet};

use holdmark_formats::document::is_for_people;
use holdmark_formats::mentions::Mentions;
use holdmark_objects::text::some_of;
use holdmark_objects::{Checklist, Resources, sha256};
use holdmark_reviews::CheckState::{No, Unknown, Yes};
use holdmark_reviews::{Challenge, Check};
use holdmark_validator::{FileMatch, FileStatus};

use crate::Grounds;
use crate::files::unsigned;
use crate::gather::Gathered;
use crate::letters::Letter;

/// All files that came with the checklist and are not on it. An evidence zip names those that it has left out.
pub(crate) fn not_signed<'a>(grounds: &'a Grounds, gathered: &'a Gathered, matches: &[FileMatch]) -> Vec<&'a str> {
    let given = gathered.supplied.iter().zip(matches).filter(|(_, found)| found.status == FileStatus::NotListed);
    let recorded = grounds.received.iter().flat_map(|received| &received.recorded.unsigned);
    given
        .map(|(object, _)| object.label.as_str())
        .chain(unsigned(gathered))
        .chain(recorded.map(String::as_str))
        .collect()
}

pub(crate) fn documents(grounds: &Grounds, gathered: &Gathered, matches: &[FileMatch]) -> Check {
    let pairs = gathered.supplied.iter().zip(matches);
    let changed: Vec<_> =
        pairs.filter(|(_, found)| found.status == FileStatus::Changed).map(|(it, _)| &it.label).collect();
    let has_pictures = gathered.unsigned.iter().any(|object| object.is_inline());
    let evidence = grounds.received.as_ref().filter(|received| received.is_evidence);
    let noted = evidence.and_then(|evidence| evidence.recorded.noted.as_deref());
    let by = if grounds.fellows.is_empty() { "" } else { " by every checklist" };
    match not_signed(grounds, gathered, matches).as_slice() {
        [] if !changed.is_empty() => {
            Check::new(No, format!("{} came with it, but not as it was signed.", some_of(changed)))
        }
        [] if noted.is_some() => unjudged(noted.unwrap_or_default()),
        [] if evidence.is_some() => Check::new(Yes, "No unsigned file came with it, but the evidence's own report."),
        [] if has_pictures => Check::new(Yes, "Every attachment is signed. The mail's text and its pictures are not."),
        [] => Check::new(Yes, "No unsigned file came with it."),
        [only] => Check::new(No, format!("{only} came with it, and is not signed{by}.")),
        several => Check::new(No, format!("{} came with it, and are not signed{by}.", some_of(several))),
    }
}

/// An earlier release warned of logos in the same words as of letters.
pub(crate) fn unjudged(warning: &str) -> Check {
    Check::new(Unknown, format!("{warning:.300} Give the original mail or zip again to have that judged."))
}

/// `None` if nothing that is signed is a document.
pub(crate) fn letter(grounds: &Grounds, checklist: &Checklist) -> Option<Check> {
    let documents: Vec<_> = grounds.letters.iter().filter(|letter| letter.is_document).collect();
    let covered = grounds.claimed();
    for Letter { file, mentions, .. } in &documents {
        let beyond = some_of(mentions.iter().filter(|named| !covered.contains(named)));
        if !beyond.is_empty() {
            return Some(Check::new(No, format!("{file} names {beyond}, which the checklist does not cover.")));
        }
    }
    let (named, lacking) = sought(grounds, &documents);
    let files = some_of(documents.iter().map(|letter| &letter.file));
    let (names, does) = if documents.len() == 1 { ("names", "does") } else { ("name", "do") };
    let not_found = if lacking.is_empty() { String::new() } else { format!(" Not found: {}.", lacking.join("; ")) };
    let unread = documents.iter().find_map(|letter| Some((letter, letter.gap?)));
    Some(match (unread, absent(grounds, checklist).find(|name| !lacking.is_empty() || is_for_people(name, &[]))) {
        (Some((Letter { file, text, .. }, gap)), _) => {
            let how = if text.is_empty() { "was not read" } else { "was read only in part" };
            Check::new(Unknown, format!("{file} {how}: {gap}.{}", if text.is_empty() { "" } else { &not_found }))
        }
        (None, Some(name)) => Check::new(Unknown, format!("{name} is signed, but was not given to be read.")),
        (None, None) if documents.is_empty() => return None,
        (None, None) if !lacking.is_empty() => {
            Check::new(No, format!("{files} {does} not name {}.", lacking.join(", nor ")))
        }
        (None, None) if named.is_empty() => Check::new(Yes, format!("{files} {names} no prefix beyond the checklist.")),
        (None, None) => {
            let (named, aside) = (named.join(", "), aside(grounds, &documents));
            Check::new(Yes, format!("{files} {names} {named}, and no prefix beyond the checklist.{aside}"))
        }
    })
}

/// A letter can name the reviewer and authorise someone else, which only a person can tell.
fn aside(Grounds { question, .. }: &Grounds, documents: &[&Letter]) -> String {
    let asns = documents.iter().flat_map(|letter| Mentions::of(&letter.text).asns());
    let others: BTreeSet<_> = asns.filter(|asn| Some(*asn) != question.origin()).collect();
    match (question.origin(), question.party()) {
        (None, None) => " Whom it authorises was not asked.".into(),
        (Some(_), _) if !others.is_empty() => {
            format!(" See what it says of {}.", some_of(others.iter().map(|asn| format!("AS{asn}"))))
        }
        _ => String::new(),
    }
}

/// What the question wants a letter to name, in words: first what `documents` have, then what they lack.
fn sought(grounds: &Grounds, documents: &[&Letter]) -> (Vec<String>, Vec<String>) {
    let (question, mut named, mut lacking) = (&grounds.question, Vec::new(), Vec::new());
    let mut note = |is_named, words| if is_named { named.push(words) } else { lacking.push(words) };
    if let Some(required) = question.required().map(Resources::addresses).filter(Resources::has_addresses) {
        let mentions = documents.iter().flat_map(|letter| &letter.mentions).flat_map(Resources::prefixes);
        let missing = required.difference(&Resources::from_prefixes(mentions));
        note(missing.is_empty(), if missing.is_empty() { required.summary() } else { missing.summary() });
    }
    if question.origin().is_some() || question.party().is_some() {
        let texts: Vec<_> = documents.iter().map(|letter| Mentions::of(&letter.text)).collect();
        question
            .origin()
            .into_iter()
            .for_each(|asn| note(texts.iter().any(|text| text.asns().contains(&asn)), format!("AS{asn}")));
        question
            .party()
            .into_iter()
            .for_each(|name| note(texts.iter().any(|text| text.has_name(name)), name.to_owned()));
    }
    (named, lacking)
}

/// Each listed name whose content nothing that was given has.
fn absent<'a>(grounds: &Grounds, checklist: &'a Checklist) -> impl Iterator<Item = &'a str> {
    let challenges = grounds.question.challenge().into_iter().flat_map(Challenge::contents);
    let read = grounds.letters.iter().map(|letter| letter.digest);
    let given: HashSet<_> = read.chain(challenges.map(|content| sha256(content.as_bytes()))).collect();
    checklist
        .claims
        .entries
        .iter()
        .filter(move |entry| !given.contains(&entry.digest))
        .filter_map(|entry| entry.name.as_deref())
}
