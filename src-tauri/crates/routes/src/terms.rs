//! What a holder keeps with a ROA beside its payload: why it is there, and when it ends.

use holdmark_objects::{Fault, Payload, Result, Timestamp, text, when};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const MAX_NOTE_CHARS: usize = 500;

const LONG_NOTE: Fault = Fault::local("limit.roa-note", "Shorten the note.");

/// The default is a ROA with no note and no end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Terms {
    /// On one line. It is never published.
    pub note: Option<String>,
    /// The ROA's own certificate ends then, so nobody has to withdraw it.
    #[ts(type = "string | null")]
    pub until: Option<Timestamp>,
}

/// What an edit says of a ROA's [`Terms`]. `None` leaves one as it is, and `Some(None)` takes it away.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StatedTerms {
    /// Made by [`StatedTerms::note`].
    pub note: Option<Option<String>>,
    /// In whole seconds.
    pub until: Option<Option<Timestamp>>,
}

/// A ROA that is added with terms, or whose terms change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct TermsChange {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub payload: Payload,
    /// As they are afterwards.
    #[serde(flatten)]
    pub terms: Terms,
    /// Null for a ROA that is added.
    pub was: Option<Terms>,
    /// What changes, to follow the ROA: `until 2027-03-31 12:00 UTC, with the note "standby"`.
    pub words: String,
}

impl Terms {
    /// Whether validators have stopped accepting it.
    pub fn has_ended(&self, now: Timestamp) -> bool {
        self.until.is_some_and(|until| until <= now)
    }

    pub(crate) fn amended(mut self, stated: &StatedTerms) -> Self {
        // Lists are read with plain dashes and spaces, which is no change to a note that has others.
        let plain = |note: &Option<String>| note.as_deref().map(text::plain);
        if let Some(note) = stated.note.as_ref().filter(|note| plain(note) != plain(&self.note)) {
            self.note.clone_from(note);
        }
        Self { until: stated.until.unwrap_or(self.until), ..self }
    }
}

impl StatedTerms {
    /// Typed text as a note: on one line, and `None` if it is empty.
    pub fn note(typed: &str) -> Result<Option<String>> {
        // A spreadsheet's guard against formulas is never part of a note, so every form of a list reads back the same.
        let unguarded = typed.trim_start_matches(|c: char| c == '\'' || c.is_whitespace());
        let typed = if unguarded.starts_with(['=', '+', '-', '@']) { unguarded } else { typed };
        let line = text::printable(&typed.split_whitespace().collect::<Vec<_>>().join(" "));
        LONG_NOTE.unless(line.chars().count() <= MAX_NOTE_CHARS, "The note is past the limit of 500 characters.")?;
        Ok(Some(line).filter(|line| !matches!(&**line, "" | "-")))
    }
}

impl TermsChange {
    /// `None` if there is nothing to say.
    pub(crate) fn between(payload: Payload, was: Option<Terms>, terms: Terms) -> Option<Self> {
        let old = was.clone().unwrap_or_default();
        let end = (old.until != terms.until)
            .then(|| terms.until.map_or("with no end".into(), |end| format!("until {}", when::show(end))));
        let note = (old.note != terms.note).then(|| match &terms.note {
            Some(note) => format!("with the note \"{note}\""),
            None => format!("without its note \"{}\"", old.note.unwrap_or_default()),
        });
        let words = end.into_iter().chain(note).collect::<Vec<_>>().join(", ");
        (!words.is_empty()).then_some(Self { payload, terms, was, words })
    }
}

/// JSON has no keys but strings, so the map is stored as a list of pairs.
pub(crate) mod pairs {
    use std::collections::BTreeMap;

    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Payload, Terms};

    pub(crate) fn serialize<S: Serializer>(all: &BTreeMap<Payload, Terms>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(all)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<Payload, Terms>, D::Error> {
        Vec::deserialize(from).map(BTreeMap::from_iter)
    }
}
