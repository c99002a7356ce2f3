//! Lists and searches the reviews.

use holdmark_objects::{Problem, Resources, Timestamp, names_no_paths};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Record, Records, ReviewRow, ReviewState};

/// Which reviews to list. The default is all of them.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ReviewQuery {
    /// Part of a name, a challenge or a resource; or resources, of which a review must share some.
    pub search: String,
    /// If any are given, a review must be in one of them.
    pub states: Vec<ReviewState>,
    /// Only those that need attention.
    pub attention: bool,
    /// How many to pass over.
    pub offset: usize,
    /// How many at most.
    pub limit: Option<usize>,
}

/// A page of reviews, the last to have changed first.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct ReviewList {
    /// Those on this page.
    pub reviews: Vec<ReviewRow>,
    /// How many fit the query, on all pages.
    pub matching: usize,
    /// How many there are.
    pub total: usize,
    /// How many of all are not closed.
    pub open: usize,
    /// How many of all need attention.
    pub attention: usize,
    /// One for each review that is damaged, and so on no page. Each needs attention.
    pub problems: Vec<Problem>,
}

struct Search {
    words: String,
    resources: Resources,
}

impl Search {
    fn new(text: &str) -> Self {
        Self { words: text.trim().to_lowercase(), resources: text.parse().unwrap_or_default() }
    }

    fn finds(&self, review: &Record) -> bool {
        let Self { words, resources } = self;
        // A few digits are in every challenge.
        let is_challenge = || words.len() >= 12 && review.terms.challenge.to_string().contains(words);
        review.name.to_lowercase().contains(words)
            || !review.terms.required.intersection(resources).is_empty()
            || review.terms.origin.is_some_and(|asn| resources.contains_asn(asn))
            || review.terms.required.to_string().to_lowercase().contains(words)
            || is_challenge()
    }
}

impl Records {
    /// Verifies nothing: each review is as its last check left it.
    pub fn list(self, query: &ReviewQuery, now: Timestamp) -> ReviewList {
        let (Self { reviews: all, damaged }, search) = (self, Search::new(&query.search));
        let fits = |review: &&Record| {
            (query.states.is_empty() || query.states.contains(&review.state(now)))
                && (!query.attention || review.needs_attention(now))
                && search.finds(review)
        };
        let matching: Vec<_> = all.iter().filter(fits).collect();
        let page = matching.iter().skip(query.offset).take(query.limit.unwrap_or(usize::MAX));
        ReviewList {
            reviews: page.map(|review| review.row(now)).collect(),
            matching: matching.len(),
            total: all.len() + damaged.len(),
            open: all.iter().filter(|review| review.closed_at.is_none()).count(),
            attention: all.iter().filter(|review| review.needs_attention(now)).count() + damaged.len(),
            problems: damaged,
        }
    }
}

names_no_paths!(ReviewQuery);
