//! Compares what the signed files say with what the checklist covers. It is an aid, and never changes the verdict.

use holdmark_formats::document::Gap;
use holdmark_objects::text::some_of;
use holdmark_objects::{Fault, Problem, Resources};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::letters::Letter;

const NOT_COVERED: Fault = Fault::refused(
    "letter.not-covered",
    "Do not act on the letter for these addresses. If they matter, ask for a checklist that covers them.",
);

/// A prefix or a range that is written in a signed file.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Mention {
    /// As among the report's files.
    pub file: String,
    /// In canonical form.
    pub resource: String,
    /// Whether the checklist lists all of it. That proves nothing unless its path is valid.
    pub covered: bool,
}

/// A signed file that may say more than its mentions show.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct NotRead {
    /// As among the report's files.
    pub file: String,
    /// A stable word, such as `encrypted`.
    #[ts(type = "string")]
    pub reason: Gap,
    /// Whether some of it was read.
    pub partly: bool,
    /// The reason, as a clause that begins with "not read" or "partly not read".
    pub message: String,
}

/// What the matching files say. Each of them is in either `read` or `not_read`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Said {
    /// Each once for a file.
    pub mentions: Vec<Mention>,
    /// The files that were read to their end.
    pub read: Vec<String>,
    /// Those that were not read at all, or only in part.
    pub not_read: Vec<NotRead>,
    /// The first hundred of either that a person could read, the likeliest letter first.
    #[serde(default)]
    pub letters: Vec<SignedLetter>,
}

/// A signed document, as [`crate::LetterQuery`] names it.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct SignedLetter {
    /// As among the report's files.
    pub file: String,
    /// Its SHA-256, in hexadecimal.
    pub digest: String,
}

impl Said {
    /// Adds a warning for each file that names more than is `covered`.
    pub(crate) fn of(letters: &[Letter], covered: &Resources, warnings: &mut Vec<Problem>) -> Self {
        let mut said = Self::default();
        let mut documents: Vec<_> = letters.iter().filter(|letter| letter.is_document).collect();
        documents.sort_by_key(|letter| letter.mentions.is_empty());
        let named = |letter: &Letter| SignedLetter { file: letter.file.clone(), digest: hex::encode(letter.digest) };
        said.letters = documents.into_iter().take(100).map(named).collect();
        for Letter { file, text, gap, mentions, .. } in letters {
            let mention =
                |found| Mention { file: file.clone(), covered: covered.contains(found), resource: found.to_string() };
            let mentions: Vec<_> = mentions.iter().map(mention).collect();
            warnings.extend(not_covered(file, &mentions));
            said.mentions.extend(mentions);
            let Some(reason) = *gap else {
                said.read.push(file.clone());
                continue;
            };
            let partly = !text.is_empty();
            let message = format!("{}not read: {reason}", if partly { "partly " } else { "" });
            said.not_read.push(NotRead { file: file.clone(), reason, partly, message });
        }
        said
    }
}

fn not_covered(file: &str, mentions: &[Mention]) -> Option<Problem> {
    let beyond: Vec<_> = mentions.iter().filter(|found| !found.covered).map(|found| found.resource.as_str()).collect();
    let names = some_of(beyond.iter().copied());
    (!beyond.is_empty())
        .then(|| NOT_COVERED.because(format!("{file} names {names}, which the checklist does not cover.")))
}
