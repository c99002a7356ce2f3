//! Whether a checklist signs a review's challenge. Until it is judged, all of this is only claimed.

use std::collections::HashSet;

use holdmark_objects::{ChecklistEntry, Digest, Fault, Problem, sha256};
use holdmark_reviews::{Challenge, Kept};

use crate::Examination;
use crate::supplied::{Mode, Origin, Role, Supplied};

const MISSING: Fault = Fault::refused(
    "review.challenge-missing",
    "Send this review's message again, and ask for an answer that signs its challenge.",
);

const UNSEARCHED: Fault = Fault::refused(
    "review.challenge-unsearched",
    "If this computer was busy, give the answer again. Otherwise ask the holder to sign the challenge as text too.",
);

/// Whether an answer signs the challenge that was asked for.
pub(crate) enum Search {
    Found,
    /// All that is signed was searched.
    Absent(Problem),
    /// It may be in what could not be read.
    Unsearched(Problem),
}

/// All in an answer that could be a challenge.
pub struct Signed {
    digests: HashSet<Digest>,
    written: HashSet<Challenge>,
}

impl Signed {
    /// As an object of its own, or within a letter's text.
    pub fn has(&self, challenge: &Challenge) -> bool {
        self.written.contains(challenge)
            || challenge.contents().any(|content| self.digests.contains(&sha256(content.as_bytes())))
    }
}

impl Examination<'_> {
    /// None if it could not be read.
    fn entries(&self) -> &[ChecklistEntry] {
        self.grounds.checklist.as_ref().map_or(&[], |checklist| &checklist.claims.entries)
    }

    /// The checklist and those that answer with it. Empty if there was none.
    pub fn ders(&self) -> Vec<&[u8]> {
        let own = self.grounds.received.iter().map(|received| &received.der);
        own.chain(self.grounds.fellows.iter().map(|fellow| &fellow.der)).map(Vec::as_slice).collect()
    }

    /// What it claims to sign. It proves nothing until the checklist has been judged.
    pub fn signed(&self) -> Signed {
        Signed {
            digests: self.entries().iter().map(|entry| entry.digest).collect(),
            written: self.grounds.letters.iter().flat_map(|letter| Challenge::all_in(&letter.text)).collect(),
        }
    }

    /// What a review knows beyond its terms: which other review this answers, and what it has kept of this very one.
    pub fn in_review(&mut self, answers_another: Option<String>, earlier: Option<&Kept>) {
        self.answers_another = answers_another;
        let Some(kept) = earlier else { return };
        let path_of = |der: &[u8]| match kept.fellows.iter().find(|fellow| fellow.der == der) {
            Some(fellow) => fellow.path(),
            None => kept.path.clone(),
        };
        self.earlier = self.grounds.received.as_ref().map(|received| path_of(&received.der));
        self.grounds.fellows.iter_mut().for_each(|fellow| fellow.earlier = Some(path_of(&fellow.der)));
    }

    /// Supplies the challenge, which the reviewer has already, and says what became of the search for it.
    pub(crate) fn take_as_answer(&mut self, challenge: &Challenge) -> Search {
        challenge.contents().for_each(|content| self.supply(content));
        // A review keeps only what has signed its challenge.
        if self.grounds.recalled.is_some() || self.signed().has(challenge) {
            return Search::Found;
        }
        if let Some(other) = &self.answers_another {
            let message = format!("This signs the challenge of the review {other}, not that of this one.");
            return Search::Absent(MISSING.because(message));
        }
        let mut unread = self.grounds.letters.iter().filter(|letter| letter.is_document);
        let not_found = "This review's challenge was not found.";
        match (unread.find_map(|letter| Some((&letter.file, letter.gap?))), self.first_absent()) {
            _ if self.grounds.gathered.is_none() => {
                Search::Unsearched(UNSEARCHED.because("The challenge could not be looked for in what was given."))
            }
            (Some((file, gap)), _) => {
                Search::Unsearched(UNSEARCHED.because(format!("{not_found} {file} could not be searched: {gap}.")))
            }
            (None, Some(name)) => Search::Unsearched(
                UNSEARCHED
                    .because(format!("{not_found} It may be in {name}, which was not given as it was signed."))
                    .with_remedy("Give that file too, unchanged and under that name."),
            ),
            (None, None) => Search::Absent(MISSING.because(
                "What was given does not sign this review's challenge, so it may have been made for someone else.",
            )),
        }
    }

    /// A listed name under which no object with the listed content was given.
    fn first_absent(&self) -> Option<&str> {
        let given: HashSet<_> = self.grounds.supplied().iter().map(|it| (it.name.as_deref(), it.digest)).collect();
        let absent = self.entries().iter().filter(|entry| !given.contains(&(entry.name.as_deref(), entry.digest)));
        absent.filter_map(|entry| entry.name.as_deref()).next()
    }

    /// Stands in for an object that the checklist lists with exactly this content, unless one was given.
    fn supply(&mut self, content: String) {
        let digest = sha256(content.as_bytes());
        let Some(name) = self.entries().iter().find(|entry| entry.digest == digest).map(|entry| entry.name.clone())
        else {
            return;
        };
        let Some(gathered) = &mut self.grounds.gathered else { return };
        if gathered.supplied.iter().all(|object| object.digest != digest && (name.is_none() || object.name != name)) {
            let mode = if name.is_some() { Mode::Named } else { Mode::Nameless };
            let mut object =
                Supplied::new(name.as_deref().unwrap_or("(challenge)"), mode, Origin::Text(content), Role::Checked);
            object.digest = digest;
            gathered.supplied.push(object);
        }
    }
}
