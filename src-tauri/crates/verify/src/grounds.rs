//! All that one verification has read, from which its report and its evidence are made.

use holdmark_objects::{Checklist, Problem, Resources, Timestamp};
use holdmark_reviews::{Checks, KeptObject};
use serde::{Deserialize, Serialize};

use crate::fellows::Fellow;
use crate::gather::Gathered;
use crate::letters::Letter;
use crate::received::Received;
use crate::route::Route;
use crate::supplied::Supplied;
use crate::{FileRow, Question, Said, Seeking};

/// What a check rested on. Each part is there once its step has been reached.
#[derive(Default)]
pub(crate) struct Grounds {
    /// What the report calls the checklist.
    pub(crate) label: String,
    pub(crate) at: Timestamp,
    /// By the clock, to the millisecond.
    pub(crate) started: Timestamp,
    pub(crate) seeking: Seeking,
    pub(crate) question: Question,
    pub(crate) received: Option<Received>,
    pub(crate) checklist: Option<Checklist>,
    pub(crate) fellows: Vec<Fellow>,
    pub(crate) gathered: Option<Gathered>,
    pub(crate) letters: Vec<Letter>,
    /// In place of `gathered`, for an answer that a review has kept.
    pub(crate) recalled: Option<Recalled>,
    pub(crate) route: Route,
}

impl Grounds {
    pub(crate) fn is_evidence(&self) -> bool {
        self.received.as_ref().is_some_and(|received| received.is_evidence)
    }

    /// All that the checklists list.
    pub(crate) fn claimed(&self) -> Resources {
        let all = self.checklist.iter().chain(self.fellows.iter().map(|fellow| &fellow.checklist));
        all.fold(Resources::default(), |sum, checklist| sum.union(&checklist.claims.resources))
    }

    pub(crate) fn supplied(&self) -> &[Supplied] {
        self.gathered.as_ref().map_or(&[], |gathered| &gathered.supplied)
    }
}

/// The part of a report that comes from reading the files. It is stored with a review's answer.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct OfFiles {
    pub(crate) checklist: String,
    pub(crate) files: Vec<FileRow>,
    #[serde(flatten)]
    pub(crate) said: Said,
    pub(crate) warnings: Vec<Problem>,
    /// Those of the documents and the letter. An earlier release kept none.
    #[serde(default)]
    pub(crate) checks: Checks,
}

/// The objects of an answer that was read before.
pub(crate) struct Recalled {
    pub(crate) objects: Vec<KeptObject>,
    pub(crate) of_files: OfFiles,
}
