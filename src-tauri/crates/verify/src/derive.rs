//! Derives the report from a judgement. Nothing here decides anything.

use std::collections::BTreeSet;

use holdmark_fetch::anchors::NamedTal;
use holdmark_formats::dates;
use holdmark_objects::text::some_of;
use holdmark_objects::{Action, Checklist, Fault, Problem, Resources, Timestamp, when};
use holdmark_reviews::{Check, CheckName, CheckState, Checks};
use holdmark_system::clock;
use holdmark_validator::published::OLD_AFTER_SECONDS;
use holdmark_validator::{Judgement, Link, Outcome, Ruling, Search, blames_clock, is_revoked_later};

use crate::grounds::OfFiles;
use crate::received::{Received, is_no_checklist};
use crate::route::{Realm, Route};
use crate::{
    Grounds, LinkKind, OtherChecklist, PathLink, PointSummary, Question, Requirement, Said, Verdict, VerifyAnswer,
    VerifyReport, checks, evidence, files,
};

const OWN_PARTS: Fault =
    Fault::refused("evidence.not-signed", "Rely on this verdict, not on the report inside the zip.");
pub(crate) const ASKED_MORE: Fault =
    Fault::refused("evidence.question", "To repeat that check, ask the same again. A zip's question is never applied.")
        .action(Action::AskTheSame);
pub(crate) const AS_OF: Fault =
    Fault::refused("evidence.as-of", "Verify without --offline to learn whether it has been revoked since.")
        .action(Action::CheckOnlineForRevocation);
pub(crate) const PATH_ONLY: Fault =
    Fault::refused("evidence.path-only", "Verify without --offline for the full check.")
        .rule("RFC 9286 section 6.4")
        .action(Action::CheckOnlineInFull);
pub(crate) const OLD_DATA: Fault =
    Fault::refused("data.old", "Verify without --offline to learn whether it has been revoked since.")
        .action(Action::CheckOnlineForRevocation);
const TEST_BED: Fault =
    Fault::refused("anchor.test-bed", "Ask for a checklist from the real RPKI before you act on it.");

/// Without its checks and its routes. `fellows` go with those of `grounds`.
pub(crate) fn answer(grounds: &Grounds, judgement: &Judgement, fellows: &[Judgement]) -> VerifyAnswer {
    let (verdict, mut problems, source) = (judgement.verdict(), judgement.problems().to_vec(), &grounds.seeking.source);
    if grounds.is_evidence() && source.offline && source.at.is_none() {
        evidence::suggest_time(&mut problems);
    }
    let mut report = VerifyReport::new(&grounds.label, grounds.at, verdict, problems);
    let (mut registry, mut said, mut others) = (None, Said::default(), Vec::new());
    if let Some(checklist) = &grounds.checklist {
        OfFiles { files: report.files, said, warnings: report.warnings, .. } = of_files(checklist, grounds, judgement);
        add_question(&mut report, grounds, judgement);
        registry = add_checklist(&mut report, (checklist, &grounds.route, judgement));
        for (fellow, judgement) in grounds.fellows.iter().zip(fellows) {
            let mut own = VerifyReport::new(&fellow.label, grounds.at, judgement.verdict(), Vec::new());
            let vouching = add_checklist(&mut own, (&fellow.checklist, &fellow.route, judgement));
            registry = registry.filter(|_| registry == vouching);
            others.push(add_fellow(&mut report, own));
        }
        report.resources = grounds.claimed().to_strings();
        if judgement.search.is_some() {
            add_age_warnings(&mut report, grounds);
        }
    }
    (report.headline, report.summary) = headline(&report, &judgement.ruling, grounds, (registry, &others));
    let has_checklist = grounds.checklist.is_some() || !report.problems.first().is_some_and(is_no_checklist);
    if !has_checklist {
        report.headline = "Nothing was checked".into();
        report.summary = "This takes one RPKI checklist. What you gave proves nothing, and disproves nothing.".into();
    } else if verdict == Verdict::Valid && grounds.received.as_ref().is_some_and(Received::is_mail) {
        report.summary.push_str(" The mail's sender and text are not signed.");
    }
    let (registry, question) = (registry.map(str::to_owned), grounds.question.text());
    let recorded_question = grounds.received.as_ref().and_then(|received| received.recorded.question.text());
    let caveat = report.warnings.iter().find(|warning| warning.is(ASKED_MORE) || is_revoked_later(warning));
    let caveat = caveat.filter(|_| verdict == Verdict::Valid).map(|warning| warning.message.clone());
    let links =
        [judgement].into_iter().chain(fellows).flat_map(|judged| &judged.search).flat_map(|search| &search.path);
    let relay = links.filter_map(|link| link.point.as_ref()?.relay()).next().map(str::to_owned);
    let ((routes, checks, reason), outcome) = (Default::default(), verdict.into());
    VerifyAnswer {
        report,
        outcome,
        reason,
        checks,
        others,
        has_checklist,
        said,
        registry,
        relay,
        caveat,
        question,
        recorded_question,
        routes,
    }
}

/// All that is of one checklist alone. Gives the registry that vouches for it.
fn add_checklist(
    report: &mut VerifyReport,
    (checklist, route, judgement): (&Checklist, &Route, &Judgement),
) -> Option<&'static str> {
    add_claims(report, checklist);
    report.warnings.extend(checklist.envelope.slips().iter().map(|slip| slip.clone().about("The checklist")));
    let search = judgement.search.as_ref()?;
    add_search(report, search);
    // A path that merely leads to some holder of the resources is not this checklist's path.
    let anchor = route.anchor(search).filter(|_| reaches_issuer(search, checklist) || is_broken(search))?;
    add_path(report, search, anchor, checklist);
    let outside = anchor.constraints.warning(
        anchor.registry().unwrap_or(&anchor.name),
        "The checklist",
        &checklist.claims.resources,
    );
    report.warnings.extend(outside.filter(|_| reaches_issuer(search, checklist)));
    anchor.registry()
}

/// The report is no better than that of any of its checklists.
fn add_fellow(report: &mut VerifyReport, own: VerifyReport) -> OtherChecklist {
    let VerifyReport { checklist, verdict, resources, trust_anchor, serial, expires, path, warnings, .. } = own;
    report.resources_validated &= own.resources_validated;
    (report.practice, report.test_bed) = (report.practice || own.practice, report.test_bed || own.test_bed);
    report.expires = report.expires.into_iter().chain(expires).min();
    report.checked_at = report.checked_at.max(own.checked_at);
    report.data_fetched_at = report.data_fetched_at.into_iter().chain(own.data_fetched_at).min();
    report.data_age_seconds = report.data_age_seconds.max(own.data_age_seconds);
    let news: Vec<_> = warnings.into_iter().filter(|warning| !report.warnings.contains(warning)).collect();
    report.warnings.extend(news.into_iter().map(|warning| warning.about(&checklist)));
    OtherChecklist { checklist, verdict, resources, trust_anchor, serial, expires, path }
}

fn add_claims(report: &mut VerifyReport, checklist: &Checklist) {
    let certificate = &checklist.envelope.certificate;
    report.resources = checklist.claims.resources.to_strings();
    report.serial = Some(certificate.serial.to_hex());
    report.signed_at = Some(checklist.envelope.signing_time);
    report.expires = Some(certificate.validity.end);
    report.practice = Realm::of(checklist) == Realm::Practice;
}

pub(crate) fn of_files(checklist: &Checklist, grounds: &Grounds, judgement: &Judgement) -> OfFiles {
    let Some(gathered) = &grounds.gathered else {
        let kept = grounds.recalled.as_ref().map(|recalled| recalled.of_files.clone());
        return kept.map(|kept| with_checks(kept, grounds, checklist)).unwrap_or_default();
    };
    let (files, mut warnings) = files::describe(checklist, gathered, &judgement.matches);
    let (said, mut checks) = (Said::of(&grounds.letters, &grounds.claimed(), &mut warnings), Checks::default());
    checks.set(CheckName::Documents, checks::files::documents(grounds, gathered, &judgement.matches));
    checks.set(CheckName::Letter, checks::files::letter(grounds, checklist));
    OfFiles { checklist: grounds.label.clone(), files, said, warnings, checks }
}

/// An earlier release kept no checks. Its evidence has been read again for the letter, but lacks what was not signed.
fn with_checks(mut kept: OfFiles, grounds: &Grounds, checklist: &Checklist) -> OfFiles {
    if kept.checks == Checks::default() {
        let documents = match kept.warnings.iter().find(|warning| warning.is(files::NOT_SIGNED)) {
            Some(warning) => checks::files::unjudged(&warning.message),
            None => Check::new(CheckState::Yes, "No unsigned file came with it."),
        };
        kept.checks.set(CheckName::Documents, documents);
        kept.checks.set(CheckName::Letter, checks::files::letter(grounds, checklist));
        kept.said.letters = Said::of(&grounds.letters, &grounds.claimed(), &mut Vec::new()).letters;
    }
    kept
}

fn add_question(report: &mut VerifyReport, grounds: &Grounds, judgement: &Judgement) {
    if let Some(evidence) = grounds.received.as_ref().filter(|received| received.is_evidence) {
        let unasked = grounds.question.lacks(&evidence.recorded.question);
        if unasked != Question::default() {
            let answer =
                if evidence.recorded.verdict == Some(Verdict::Invalid) { " Its answer was invalid." } else { "" };
            let message =
                format!("This zip was made for a question that was not asked now: {}.{answer}", unasked.words());
            report.warnings.insert(0, ASKED_MORE.because(message));
        }
        let message = "The zip's reports, its CCR and its repository folder are not signed by the checklist.";
        report.warnings.push(OWN_PARTS.because(message));
    }
    let requirement =
        |all: &Resources| Requirement { resources: all.to_strings(), missing: judgement.missing.to_strings() };
    // A checklist that was refused while its files were read has not been compared with anything.
    let is_compared = grounds.gathered.is_some() || grounds.recalled.is_some();
    report.required = grounds.question.required().filter(|_| is_compared).map(requirement);
}

fn add_search(report: &mut VerifyReport, search: &Search) {
    let points = || search.path.iter().filter_map(|link| link.point.as_deref());
    report.checked_at = dates::whole_seconds(points().map(|point| point.at).fold(report.checked_at, Timestamp::max));
    report.resources_validated = search.outcome == Outcome::Valid;
    report.warnings.extend(search.warnings.iter().cloned());
    report.data_fetched_at = points().filter_map(|point| point.fetched_at()).min().map(dates::whole_seconds);
    report.data_age_seconds = report.data_fetched_at.map(|time| (clock::now().as_second() - time.as_second()).max(0));
}

pub(crate) fn reaches_issuer(search: &Search, checklist: &Checklist) -> bool {
    let last = search.path.last().and_then(|link| link.ca.as_ref()).map(|ca| ca.key().id());
    let issuer = checklist.envelope.certificate.issuer.as_ref().map(|issuer| issuer.key_id);
    last.is_some() && last == issuer
}

fn is_broken(search: &Search) -> bool {
    search.path.iter().any(|link| link.problem.is_some())
}

fn add_path(report: &mut VerifyReport, search: &Search, anchor: &NamedTal, checklist: &Checklist) {
    report.trust_anchor = Some(anchor.name.clone());
    report.practice |= anchor.is_practice();
    report.test_bed = anchor.is_test_bed();
    if report.test_bed {
        let message = format!("{} is a test bed, where anyone can get any resources.", anchor.name);
        report.warnings.push(TEST_BED.because(message));
    }
    let links = search.path.iter().enumerate().map(|(depth, link)| ca_link(link, (depth == 0).then_some(anchor)));
    report.path = links.chain([checklist_link(checklist, search)]).collect();
    report.expires = report.path.iter().filter_map(|link| link.expires).min();
}

fn ca_link(link: &Link, anchor: Option<&NamedTal>) -> PathLink {
    let ca = link.ca.as_ref();
    let publishes_at = || ca.map_or("CA".into(), |ca| format!("CA at {}", ca.access().repository.host_and_port().0));
    PathLink {
        kind: if anchor.is_some() { LinkKind::TrustAnchor } else { LinkKind::Ca },
        label: anchor.map_or_else(publishes_at, |anchor| anchor.name.clone()),
        uri: Some(link.uri.clone()),
        key_id: ca.map(|ca| ca.key().id().to_string()),
        resources: ca.map(|ca| ca.resources().summary()),
        expires: ca.map(|ca| ca.validity().end),
        point: ca.zip(link.point.as_ref()).map(|(ca, point)| PointSummary {
            manifest: ca.access().manifest.to_string(),
            manifest_number: point.manifest.number.to_string(),
            this_update: point.manifest.period.start,
            next_update: point.manifest.period.end,
            fetched_at: point.fetched_at().map(dates::whole_seconds),
        }),
        problem: link.problem.clone(),
    }
}

fn checklist_link(checklist: &Checklist, search: &Search) -> PathLink {
    let certificate = &checklist.envelope.certificate;
    PathLink {
        kind: LinkKind::Checklist,
        label: "Checklist".into(),
        uri: None,
        key_id: Some(certificate.key_id.to_string()),
        resources: Some(checklist.claims.resources.summary()),
        expires: Some(certificate.validity.end),
        point: None,
        problem: match &search.outcome {
            Outcome::Invalid(problems) if !is_broken(search) => problems.first().cloned(),
            _ => None,
        },
    }
}

fn add_age_warnings(report: &mut VerifyReport, grounds: &Grounds) {
    if grounds.route.is_packed() {
        report.as_of = report.path.iter().filter_map(|link| Some(link.point.as_ref()?.this_update)).min();
        report.warnings.extend(report.as_of.into_iter().flat_map(packed_warnings));
    }
    if let Some(age) = report.data_age_seconds.filter(|age| grounds.seeking.source.offline && *age > OLD_AFTER_SECONDS)
    {
        report.warnings.push(OLD_DATA.because(format!("The cached data is {} old.", when::show_span(age))));
    }
}

fn packed_warnings(as_of: Timestamp) -> [Problem; 2] {
    let time = when::show(as_of);
    [
        AS_OF.because(format!(
            "This verdict is as of {time}, the date of the oldest manifest in the zip. A later revocation would not show."
        )),
        PATH_ONLY.because("The zip holds only the path, so the check of each manifest's other files was skipped."),
    ]
}

/// The registry that vouches for all the checklists, and those beside the leading one.
type Vouching<'a> = (Option<&'a str>, &'a [OtherChecklist]);

/// The verdict in a few words, and the sentence that goes with it.
fn headline(report: &VerifyReport, ruling: &Ruling, grounds: &Grounds, vouching: Vouching<'_>) -> (String, String) {
    let (headline, summary) = match ruling {
        Ruling::Valid(valid) => return pass_headline(report, &subject(valid.objects(), grounds), vouching),
        Ruling::Invalid(_) if report.resources_validated => {
            ("Invalid", "The checklist itself is in order, but it does not vouch for what you gave or asked for.")
        }
        Ruling::Invalid(_) => ("Invalid", "Do not rely on this checklist."),
        Ruling::Undetermined(problems) if problems.first().is_some_and(blames_clock) => {
            ("Undetermined", "This computer's clock seems to be wrong, so this is neither a pass nor a failure.")
        }
        Ruling::Undetermined(_) => {
            ("Undetermined", "The check could not be finished, so this is neither a pass nor a failure.")
        }
    };
    (headline.into(), summary.into())
}

fn subject(objects: usize, grounds: &Grounds) -> String {
    match objects {
        _ if grounds.question.challenge().is_some() => "The answer is".to_owned(),
        1 => "The file is".to_owned(),
        2 => "Both files are".to_owned(),
        count => format!("All {count} files are"),
    }
}

fn pass_headline(report: &VerifyReport, files: &str, (registry, others): Vouching<'_>) -> (String, String) {
    let as_of = report.as_of.map(|time| format!(" as of {}", when::show(time))).unwrap_or_default();
    let proves_nothing = format!("{files} as signed, but this proves nothing about real resources.");
    if report.practice {
        return (format!("Practice only: valid under the practice anchor{as_of}"), proves_nothing);
    }
    if report.test_bed {
        return (format!("Test bed only: valid under a test anchor{as_of}"), proves_nothing);
    }
    let name = report.trust_anchor.as_deref().unwrap_or_default();
    let voucher = match registry {
        Some(registry) => registry.to_owned(),
        None if others.iter().any(|other| other.trust_anchor != report.trust_anchor) => {
            let names: BTreeSet<_> =
                others.iter().filter_map(|other| other.trust_anchor.as_deref()).chain([name]).collect();
            format!("the trust anchors {}", some_of(names))
        }
        None => format!("your trust anchor {name}, which is none of the five registries"),
    };
    let summary = format!("{files} exactly as signed by someone who controls these resources, according to {voucher}.");
    (format!("Valid{as_of}"), summary)
}
