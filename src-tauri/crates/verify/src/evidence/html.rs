//! The readable report in an evidence zip.

use holdmark_formats::html::{self, element, table};
use holdmark_objects::Problem;
use holdmark_objects::when::{show, show_exactly};
use holdmark_reviews::CheckState;
use holdmark_routes::bgp::OriginRoute;

use crate::{Mention, NotRead, PathLink, Question, VerifyAnswer};

fn problems(title: &str, all: &[Problem]) -> String {
    let row = |problem: &Problem| {
        [problem.message.clone(), problem.remedy.to_string(), problem.rule.as_deref().unwrap_or_default().to_owned()]
    };
    table(title, ["What", "What to do", "Rule"], all.iter().map(row))
}

fn link_row(link: &PathLink) -> [String; 4] {
    let manifest = link.point.as_ref().map(|point| {
        format!("number {}, {} to {}", point.manifest_number, show(point.this_update), show(point.next_update))
    });
    let place = [Some(&link.label), link.uri.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>().join(": ");
    [
        place,
        link.key_id.clone().unwrap_or_default(),
        link.expires.map(show).unwrap_or_default(),
        manifest.unwrap_or_default(),
    ]
}

fn route_row(route: &OriginRoute) -> [String; 4] {
    let roas = route.roas.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    [route.prefix.to_string(), route.origin.clone(), route.state.name().into(), roas]
}

fn mention_row(Mention { file, resource, covered }: &Mention) -> [String; 3] {
    [file.clone(), resource.clone(), if *covered { "on the checklist" } else { "not on the checklist" }.into()]
}

pub(super) fn page(answer: &VerifyAnswer, question: &Question) -> String {
    let VerifyAnswer { report, routes, said, checks, others, .. } = answer;
    let heading = match answer.outcome {
        CheckState::No => "h1 class=invalid",
        _ if report.practice || report.test_bed => "h1 class=practice",
        CheckState::Yes => "h1 class=valid",
        CheckState::Unknown => "h1 class=undetermined",
    };
    let facts = [
        (if report.resources_validated { "Resources" } else { "Claimed resources" }, Some(report.resources.join(", "))),
        ("Required", question.as_written().map(|required| required.replace(' ', ", "))),
        ("Origin", question.origin().map(|asn| format!("AS{asn}"))),
        ("Letter must name", question.party().map(str::to_owned)),
        ("Challenge", question.challenge().map(ToString::to_string)),
        ("Trust anchor", report.trust_anchor.clone()),
        ("Checked at", Some(show_exactly(report.checked_at))),
        ("Data fetched at", report.data_fetched_at.map(show)),
        ("Earliest expiry", report.expires.map(show)),
        ("Serial number", report.serial.clone()),
        ("Checked with", Some(concat!("Holdmark ", env!("CARGO_PKG_VERSION")).to_owned())),
    ];
    let files =
        report.files.iter().map(|file| [file.name.clone(), file.status.words().to_owned(), file.digest.clone()]);
    let practice = if report.practice { " --practice" } else { "" };
    let parts = [
        element(heading, answer.outcome_line()),
        element("p", format_args!("{}. {}", report.headline, report.summary)),
        table("Checks", ["Check", "Result", "Why"], checks.iter().map(|(name, check)| check.cells(name))),
        html::facts(facts),
        problems("Problems", &report.problems),
        problems("Warnings", &report.warnings),
        table("Files", ["Name", "Result", "SHA-256"], files),
        table("Named in the files", ["File", "Addresses", "Covered"], said.mentions.iter().map(mention_row)),
        table(
            "Not read",
            ["File", "Why"],
            said.not_read.iter().map(|NotRead { file, message, .. }| [file.clone(), message.clone()]),
        ),
        table("Routes", ["Prefix", "Origin", "By the ROAs", "ROAs"], routes.iter().map(route_row)),
        table(
            "Path",
            ["Certificate", "Key", "Expires", "Manifest"],
            report.path.iter().chain(others.iter().flat_map(|other| &other.path)).map(link_row),
        ),
        element("h2", "Repeating this check"),
        element(
            "p",
            "This page is not signed, and a checklist shows control of resources, not identity. To check for yourself:",
        ),
        element(
            "pre",
            format_args!(
                "holdmark verify evidence.zip --offline --at {}{practice}{}",
                report.checked_at,
                question.flags()
            ),
        ),
        element(
            "p",
            "The zip holds only the path, so that check skips each manifest's other files. It has no ROAs, \
             and uses your own trust anchors.",
        ),
    ];
    html::page("Checklist verification", &parts)
}
