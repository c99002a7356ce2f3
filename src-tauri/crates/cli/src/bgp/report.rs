//! Lays out what ROAs make of announcements.

use holdmark_service::bgp::{AnnouncementRow, BgpReport, NamedRoa, OriginRoute, OriginState, RoaRow, Suggestion};
use holdmark_service::{Timestamp, dates};

use crate::page::{Page, Tone};

/// A line for each route, with the ROAs that decide its state. `good` is how a valid one looks.
pub(crate) fn describe_routes(routes: &[OriginRoute], good: Tone, page: &mut Page) {
    if !routes.is_empty() {
        page.gap();
        page.line("What ROAs say of the origin:");
    }
    for route in routes {
        let grounds = if route.roas.is_empty() { String::new() } else { format!("  (ROA {})", list(&route.roas)) };
        let text = format!("{} from {}{grounds}", route.prefix, route.origin);
        page.status(tone(route.state, good), route.state.name(), text);
    }
}

fn tone(state: OriginState, good: Tone) -> Tone {
    match state {
        OriginState::Valid => good,
        OriginState::InvalidOrigin | OriginState::InvalidLength => Tone::Bad,
        OriginState::NotFound | OriginState::Undetermined => Tone::Warning,
    }
}

fn list(roas: &[NamedRoa]) -> String {
    roas.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

pub(super) fn age(made: Timestamp) -> String {
    let seconds = (dates::now().as_second() - made.as_second()).max(0);
    format!("{} ({} ago)", dates::show(made), dates::show_span(seconds))
}

pub(super) fn describe(report: &BgpReport, page: &mut Page) {
    let good = if report.practice { Tone::Practice } else { Tone::Good };
    let has =
        |wanted| report.count(|state| tone(state, good) == wanted) > 0 || wanted == Tone::Warning && !report.in_effect;
    let worst = [Tone::Bad, Tone::Warning, good].into_iter().find(|wanted| has(*wanted));
    page.headline(worst.unwrap_or(Tone::Plain), &report.headline);
    page.field(
        "ROAs",
        report.ca.as_ref().map_or("those of the validated RPKI".into(), |ca| format!("those of the CA {ca}")),
    );
    for dump in &report.dumps {
        page.field(
            "Dump",
            format_args!("{}, made {}", dump.source, dump.made_at.map_or("at an unknown time".into(), age)),
        );
    }
    if report.left_out > 0 {
        page.field("Left out", format_args!("{} seen by fewer than {} peers", report.left_out, report.min_peers));
    }
    page.gap();
    if !report.announcements.is_empty() {
        let mut rows: Vec<_> = report.announcements.iter().collect();
        rows.sort_by_key(|row| (!row.route.state.is_invalid(), row.route.state == OriginState::Valid));
        page.table(["Announcement", "Origin", "Peers", "State", "By ROA"], rows.into_iter().map(announcement));
        page.gap();
    }
    if !report.roas.is_empty() {
        page.table(["ROA", "Max length", "ASN", "State", "Makes valid"], report.roas.iter().map(roa));
    }
    describe_advice("Suggestions", &report.suggestions, page);
    describe_advice("Questions, which --suggest leaves out", &report.questions, page);
    page.gap();
    report.saved.iter().for_each(|path| describe_saved(path, &report.suggestions, page));
    page.findings(&[], &report.warnings);
}

fn describe_saved(path: &str, all: &[Suggestion], page: &mut Page) {
    if all.iter().all(|suggestion| suggestion.add.is_empty()) {
        return page.line(format_args!("There is nothing to add, so {path} has only its header."));
    }
    page.line(format_args!("Wrote the suggested additions to {path}"));
    if let Some(roa) = all.iter().find_map(|suggestion| suggestion.remove.first()) {
        page.line(format_args!("Add them first. Name each removal in full, as in: holdmark roa remove \"{roa}\""));
    }
}

fn announcement(AnnouncementRow { route, peers, .. }: &AnnouncementRow) -> [String; 5] {
    [route.prefix.to_string(), route.origin.clone(), peers.to_string(), route.state.name().into(), list(&route.roas)]
}

fn roa(RoaRow { roa, state, announcements, .. }: &RoaRow) -> [String; 5] {
    [
        roa.prefix.to_string(),
        roa.max_length.to_string(),
        roa.asn.clone(),
        state.name().into(),
        announcements.to_string(),
    ]
}

fn describe_advice(title: &str, all: &[Suggestion], page: &mut Page) {
    if !all.is_empty() {
        page.gap();
        page.headline(Tone::Plain, title);
    }
    for suggestion in all {
        // In an order that does no harm on the way: `roa add` replaces a ROA for the same prefix, so that comes last.
        suggestion.add.iter().rev().for_each(|roa| page.line(format_args!("  add     {roa}")));
        suggestion.remove.iter().for_each(|roa| page.line(format_args!("  remove  {roa}")));
        page.line(format_args!("          {}", suggestion.reason));
    }
}
