//! Answers the reviewer's question, check by check, from the judgements and from what was read.

pub(crate) mod files;

use holdmark_formats::dates;
use holdmark_objects::{Timestamp, when};
use holdmark_reviews::CheckState::{No, Unknown, Yes};
use holdmark_reviews::{Check, CheckName, Checks, Currency};
use holdmark_validator::published::OLD_AFTER_SECONDS;
use holdmark_validator::{Outcome, Ruling};

use crate::Examined;
use crate::derive::{of_files, reaches_issuer};
use crate::signed::Search;

impl Examined {
    /// Never better than the verdict: each of its grounds is also that of one check.
    pub(crate) fn checks(&self, challenge: Option<&Search>) -> Checks {
        let of_files = self.grounds.checklist.as_ref().map(|own| of_files(own, &self.grounds, &self.judgement));
        let mut checks = of_files.map(|of_files| of_files.checks).unwrap_or_default();
        checks.set(CheckName::Signature, self.signature());
        if !self.has_checklist() {
            return checks;
        }
        checks.set(CheckName::Anchor, self.anchor());
        checks.set(CheckName::Challenge, challenge.map(of_challenge));
        checks.set(CheckName::Current, self.current());
        checks.set(CheckName::Covers, self.covers());
        let origin = self.grounds.question.origin().filter(|_| self.grounds.recalled.is_none());
        let routes = |asn| self.roas.as_ref().map_or_else(|| Check::of_routes(&[], asn), |roas| roas.check(asn));
        checks.set(CheckName::Routes, origin.map(routes));
        checks
    }

    fn signature(&self) -> Check {
        let own = self.judgement.signature.problems().first().cloned();
        let labels = self.grounds.fellows.iter().map(|fellow| &fellow.label);
        let others = labels.zip(&self.fellows).map(|(label, judged)| {
            (judged.verdict(), judged.problems().first().map(|problem| problem.clone().about(label)))
        });
        let all = [(self.judgement.signature.verdict(), own)].into_iter().chain(others);
        let failures = all.filter_map(|(verdict, problem)| Some(Check::new(verdict.into(), problem?.message)));
        failures.rev().max_by_key(|check| check.state).unwrap_or_else(|| {
            let count = if let Ruling::Valid(valid) = &self.judgement.signature { valid.objects() } else { 0 };
            let files = if count == 1 { "The file is".into() } else { format!("All {count} files are") };
            let by = if self.fellows.is_empty() {
                String::new()
            } else {
                format!(" by {} checklists", self.fellows.len() + 1)
            };
            Check::new(Yes, format!("{files} exactly as signed{by}, and nothing is revoked."))
        })
    }

    fn anchor(&self) -> Option<Check> {
        let each = self.parts().filter_map(|(checklist, route, judgement)| {
            let anchor = route.anchor(judgement.search.as_ref().filter(|search| reaches_issuer(search, checklist))?)?;
            let name = anchor.registry().unwrap_or(&anchor.name);
            Some(match anchor.constraints.warning(name, "The checklist", &checklist.claims.resources) {
                _ if anchor.is_practice() => {
                    Check::new(Unknown, "Anyone can make a practice anchor, for any resources.")
                }
                _ if anchor.is_test_bed() => {
                    Check::new(Unknown, format!("{name} is a test bed, where anyone can get any resources."))
                }
                Some(outside) => Check::new(Unknown, outside.message),
                None if anchor.registry().is_some() => Check::new(Yes, format!("{name} vouches for it.")),
                None => Check::new(Yes, format!("Your trust anchor {name} vouches for it.")),
            })
        });
        each.max_by_key(|check| check.state)
    }

    fn current(&self) -> Check {
        let source = &self.grounds.seeking.source;
        let has_data =
            self.parts().all(|(.., it)| it.search.iter().flat_map(|it| &it.path).any(|link| link.point.is_some()));
        let was_sought = self.judgement.search.is_some();
        let unknown = |why: &str| Check::new(Unknown, format!("A later revocation would not show. {why}"));
        let relay = self.answer.relay.as_deref();
        match self.currency(self.grounds.started) {
            _ if source.at.is_some() => {
                Check::new(Unknown, format!("This is as of {}, and says nothing of now.", when::show(self.grounds.at)))
            }
            // The warning has the addresses and the causes.
            Currency::Old(why) if why.contains("://") => unknown("A repository failed, and an earlier copy stood in."),
            Currency::Old(why) => unknown(&why),
            Currency::Overtaken => unknown("The mirror is older than what has been seen before."),
            _ if self.roas.as_ref().is_some_and(|roas| !roas.is_current) => unknown("The ROAs are from older data."),
            _ if source.mirror.is_some() => Check::new(Yes, "From a mirror, which is taken to be current."),
            _ if !was_sought => Check::new(Yes, "Nothing had to be fetched for this answer."),
            _ if !has_data => Check::new(Unknown, "No data could be had."),
            Currency::Recent(at) => {
                let age = when::show_span(Timestamp::now().as_second() - at.as_second());
                let offline = if source.offline { ", and read offline" } else { "" };
                Check::of_current_data(&format!("Fetched {age} ago{offline}"), relay)
            }
            _ => Check::of_current_data("Fetched just now", relay),
        }
    }

    fn covers(&self) -> Check {
        let Some(required) = self.grounds.question.required() else {
            return Check::new(Unknown, "No prefix or AS number is named as the one at issue.");
        };
        let (claimed, is_proved) = (self.grounds.claimed(), self.parts().all(|(.., it)| is_proved(it)));
        match required.difference(&claimed) {
            _ if self.grounds.checklist.is_none() => Check::new(Unknown, "The checklist could not be read."),
            missing if !missing.is_empty() => {
                Check::new(No, format!("It does not cover {}. It is for {}.", missing.summary(), claimed.summary()))
            }
            _ if is_proved => Check::new(Yes, format!("Signed by someone who controls {}.", required.summary())),
            _ => Check::new(Unknown, format!("It claims {}, but that is not proved.", required.summary())),
        }
    }

    /// `since` is when the fetches began that count as made for it.
    pub(crate) fn currency(&self, since: Timestamp) -> Currency {
        let path = self.parts().flat_map(|(.., judgement)| &judgement.search).flat_map(|search| &search.path);
        let (points, source): (Vec<_>, _) =
            (path.filter_map(|link| link.point.as_deref()).collect(), &self.grounds.seeking.source);
        if source.at.is_some() {
            return Currency::Old("It is the data of another time.".into());
        }
        if self.parts().any(|(_, route, _)| route.is_packed()) {
            return Currency::Old("It is the data in an evidence zip.".into());
        }
        if let Some(earlier_copy) = points.iter().find_map(|point| point.warning.as_ref()) {
            return if source.mirror.is_some() {
                Currency::Overtaken
            } else {
                Currency::Old(earlier_copy.message.clone())
            };
        }
        let Some(fetched) = points.iter().filter_map(|point| point.fetched_at()).min() else { return Currency::Live };
        let is_recent = (0..=OLD_AFTER_SECONDS).contains(&(Timestamp::now().as_second() - fetched.as_second()));
        match (fetched.as_millisecond() >= since.as_millisecond() && !source.offline, is_recent) {
            (true, _) => Currency::Live,
            (false, true) => Currency::Recent(dates::whole_seconds(fetched)),
            (false, false) => Currency::Old(format!("It was fetched on {}.", when::show(fetched))),
        }
    }
}

/// Whether the checklist has a valid path, whatever its files are.
pub(crate) fn is_proved(judgement: &holdmark_validator::Judgement) -> bool {
    judgement.search.as_ref().is_some_and(|search| search.outcome == Outcome::Valid)
}

fn of_challenge(search: &Search) -> Check {
    match search {
        Search::Found => Check::new(Yes, "It signs the challenge, so it is newer than your request."),
        Search::Absent(problem) => Check::new(No, &problem.message),
        Search::Unsearched(problem) => Check::new(Unknown, &problem.message),
    }
}
