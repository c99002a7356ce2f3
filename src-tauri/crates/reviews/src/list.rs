//! Lists and searches the reviews.

use std::cmp::Reverse;

use holdmark_formats::{csv, dates};
use holdmark_objects::{Problem, Resources, Result, Timestamp, names_no_paths};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Decision, Deletion, Record, Records, ReviewRow, ReviewState};

/// What a list is sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReviewOrder {
    /// The last to have changed first.
    #[default]
    Changed,
    /// From A to Z, in any case.
    Name,
    /// The worst first.
    State,
    /// The undecided first, then the accepted and the rejected.
    Decision,
    /// The first to expire first.
    Expires,
    /// The last to have been opened first.
    Opened,
}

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
    /// Only those on which nothing has been decided.
    pub undecided: bool,
    /// A date or a time. With `until`: only those that were opened, decided or deleted between the two.
    pub since: Option<String>,
    /// A date counts to its end, in UTC.
    pub until: Option<String>,
    /// Ties stay in the order of their last change.
    pub sort: ReviewOrder,
    /// The other way round.
    pub reverse: bool,
    /// How many to pass over.
    pub offset: usize,
    /// How many at most.
    pub limit: Option<usize>,
}

/// A page of reviews.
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
    /// The deleted ones that fit the search and the dates, the last first. None with any other filter.
    pub deleted: Vec<Deletion>,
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
        let is_challenge =
            || words.len() >= 12 && review.terms.challenge.is_some_and(|it| it.to_string().contains(words));
        review.name.to_lowercase().contains(words)
            || !review.terms.required.intersection(resources).is_empty()
            || review.terms.origin.is_some_and(|asn| resources.contains_asn(asn))
            || review.terms.required.to_string().to_lowercase().contains(words)
            || is_challenge()
    }
}

impl Records {
    /// Verifies nothing: each review is as its last check left it. Fails if a date cannot be read.
    pub fn list(self, query: &ReviewQuery, now: Timestamp) -> Result<ReviewList> {
        let (Self { reviews: all, damaged, mut deleted }, search) = (self, Search::new(&query.search));
        let since = query.since.as_deref().map(dates::parse_time).transpose()?.unwrap_or(Timestamp::MIN);
        let until = query.until.as_deref().map(dates::parse_end).transpose()?.unwrap_or(Timestamp::MAX);
        let is_within = |opened, decision: &Option<Decision>, deleted| {
            [Some(opened), decision.as_ref().map(|it| it.at), deleted]
                .iter()
                .flatten()
                .any(|at| (since..=until).contains(at))
        };
        let fits = |review: &&Record| {
            (query.states.is_empty() || query.states.contains(&review.state(now)))
                && (!query.attention || review.needs_attention(now))
                && (!query.undecided || review.decision.is_none())
                && is_within(review.opened_at, &review.decision, None)
                && search.finds(review)
        };
        let mut matching: Vec<_> = all.iter().filter(fits).collect();
        sort(&mut matching, query, now);
        let is_narrowed = query.attention || query.undecided || !query.states.is_empty();
        deleted.retain(|it| {
            let is_found =
                [&it.name].into_iter().chain(&it.required).any(|word| word.to_lowercase().contains(&search.words));
            !is_narrowed && is_found && is_within(it.opened_at, &it.decision, Some(it.at))
        });
        let page = matching.iter().skip(query.offset).take(query.limit.unwrap_or(usize::MAX));
        Ok(ReviewList {
            reviews: page.map(|review| review.row(now)).collect(),
            matching: matching.len(),
            total: all.len() + damaged.len(),
            open: all.iter().filter(|review| review.closed_at.is_none()).count(),
            attention: all.iter().filter(|review| review.needs_attention(now)).count() + damaged.len(),
            problems: damaged,
            deleted,
        })
    }
}

/// They come with the last to have changed first.
fn sort(reviews: &mut [&Record], query: &ReviewQuery, now: Timestamp) {
    match query.sort {
        ReviewOrder::Changed => {}
        ReviewOrder::Name => reviews.sort_by_cached_key(|review| review.name.to_lowercase()),
        ReviewOrder::State => reviews.sort_by_cached_key(|review| {
            let state = review.state(now);
            (!review.is_open(), Reverse(state.badness().max(review.checks(now).outcome())), state.word())
        }),
        ReviewOrder::Decision => reviews.sort_by_key(|review| review.decision.as_ref().map(|it| it.verdict)),
        ReviewOrder::Expires => reviews
            .sort_by_cached_key(|review| review.counting(now).next_back().map_or(Timestamp::MAX, |it| it.expires_at)),
        ReviewOrder::Opened => reviews.sort_by_key(|review| Reverse((review.opened_at, review.id))),
    }
    if query.reverse {
        reviews.reverse();
    }
}

impl ReviewList {
    /// A row for each review on this page, then one for each that was deleted or cannot be read.
    pub fn to_csv(&self) -> String {
        const COLUMNS: [&str; 15] = [
            "Name",
            "State",
            "Outcome",
            "Reason",
            "Required",
            "Origin",
            "Party",
            "Opened",
            "Last checked",
            "Expires",
            "Decision",
            "Decided by",
            "Decided at",
            "Basis",
            "Note",
        ];
        let time = |time: Option<Timestamp>| time.map(|time| time.to_string()).unwrap_or_default();
        let cells = |first: [String; 10], decision: &Option<Decision>| -> [String; 15] {
            let of = |it: &Decision| {
                [it.label(), it.by.clone(), it.at.to_string(), it.grounds(), it.note.clone().unwrap_or_default()]
            };
            let mut all = first.into_iter().chain(decision.iter().flat_map(of));
            std::array::from_fn(|_| all.next().unwrap_or_default())
        };
        let rows = self.reviews.iter().map(|row| {
            let state = [row.state.word(), if row.practice { " (practice)" } else { "" }].concat();
            let [origin, party] = [&row.origin, &row.party].map(|it| it.clone().unwrap_or_default());
            let [opened, checked, expires] = [Some(row.opened_at), row.checked_at, row.expires].map(time);
            let (name, outcome, required) = (row.name.clone(), row.outcome.word().into(), row.required.join(" "));
            cells(
                [name, state, outcome, row.reason.clone(), required, origin, party, opened, checked, expires],
                &row.decision,
            )
        });
        let gone = self.deleted.iter().map(|it| {
            let mut first = <[String; 10]>::default();
            (first[0], first[1], first[4]) = (it.name.clone(), "deleted".into(), it.required.join(" "));
            (first[3], first[7]) = (format!("Deleted by {} at {}.", it.by, it.at), time(Some(it.opened_at)));
            cells(first, &it.decision)
        });
        let damaged = self.problems.iter().map(|problem| {
            let mut first = <[String; 10]>::default();
            (first[1], first[3]) = ("damaged".into(), problem.message.split(':').next().unwrap_or_default().into());
            cells(first, &None)
        });
        csv::table(COLUMNS, rows.chain(gone).chain(damaged))
    }
}

names_no_paths!(ReviewQuery);
