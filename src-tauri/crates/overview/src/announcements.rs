//! What the dump at hand says of the holder's announcements, by the ROAs as they are now.

use holdmark_authority::{CaEntry, CaKind};
use holdmark_fetch::dumps::{BgpStatus, Dumps};
use holdmark_objects::{Action, Fault, Problem, Resources, Timestamp, text, when};
use holdmark_routes::bgp::{Holding, OriginRoute, Watch};
use holdmark_routes::{Kept, OriginState, USUAL_MIN_PEERS};
use holdmark_system::job::Job;

use crate::finding::as_practice;
use crate::{AnnouncementTally, Finding, Picture, SubjectKind};

/// The daily refresh may just have missed one day.
pub(crate) const OVERDUE_SECONDS: i64 = 2 * 86_400;

pub(crate) const INVALID: Fault = Fault::refused(
    "bgp.invalid",
    "If it is meant, give it a ROA. If it is a hijack or a leak, the ROAs are doing their work: acknowledge this.",
)
.rule("RFC 6811 section 2")
.action(Action::FixRoute);
pub(crate) const UNPROTECTED: Fault =
    Fault::refused("bgp.no-roa", "`holdmark bgp` suggests ROAs for those that are yours.")
        .action(Action::SeeAnnouncements);
pub(crate) const NO_DUMP: Fault =
    Fault::refused("bgp.not-looked-at", "Run `holdmark bgp download`, and `holdmark bgp watch`.")
        .action(Action::GetDump);
pub(crate) const UNWATCHED: Fault =
    Fault::unreachable("bgp.check-overdue", "Open the app while you are online, or run `holdmark schedule on`.")
        .action(Action::AwaitWatch);

fn invalid(route: &OriginRoute) -> String {
    let why = match route.state {
        OriginState::InvalidLength => "it is longer than its ROAs allow",
        _ => "its ROAs name another origin",
    };
    format!("{} is invalid: {why}.", route.name())
}

/// Those that a ROA's end harms within a day. A longer notice would last for most of a scrubbing provider's week.
fn ending_soon(kept: &Kept, routes: &[OriginRoute], now: Timestamp) -> Vec<Problem> {
    let Some(index) = kept.routes.has_ends().then(|| kept.index()) else { return Vec::new() };
    let asn = |route: &OriginRoute| route.origin.strip_prefix("AS")?.parse().ok();
    let ends = routes.iter().filter_map(|route| kept.routes.end_for(&index, route.prefix, asn(route)));
    ends.filter(|(end, _)| end.as_second() - now.as_second() <= 86_400).map(|(_, warning)| warning).collect()
}

impl Picture<'_> {
    /// Those of the CAs that publish from here, and what the daily refresh last found of the watched resources.
    pub fn add_announcements(&mut self, dumps: &Dumps<'_>, job: &Job) {
        let Some((dump, watch)) = self.read(dumps.status().and_then(|dump| Ok((dump, dumps.watch()?)))) else { return };
        self.add_own(dumps, &dump, job);
        watch.iter().for_each(|watch| self.add_watched(watch));
    }

    fn add_own(&mut self, dumps: &Dumps<'_>, dump: &BgpStatus, job: &Job) {
        let holding = |ca: &CaEntry| {
            let (kept, is_practice) = (ca.kept.as_ref()?, ca.status.kind == CaKind::Practice);
            Some((kept.clone(), is_practice, Holding::own(kept, is_practice, ca.exposure.clone())))
        };
        let own: Vec<_> = self.cas.iter().filter(|ca| ca.is_publishing()).filter_map(holding).collect();
        let addresses = own.iter().fold(Resources::default(), |all, (.., holding)| all.union(holding.addresses()));
        let Some(seen) = (!addresses.is_empty()).then(|| self.read(dumps.within(&addresses, job))).flatten() else {
            return;
        };
        let Some(seen) = seen else {
            let message = "Your announcements are not compared with your ROAs, since there is no BGP dump here.";
            return self.status.warnings.extend((!self.status.practice).then(|| NO_DUMP.because(message)));
        };
        let mut tally = AnnouncementTally { as_of: dump.made_at.or(dump.checked_at), ..AnnouncementTally::default() };
        for (kept, is_practice, holding) in &own {
            let Kept { name: ca, held, .. } = kept;
            let routes: Vec<_> =
                holding.announcements(&seen.table, USUAL_MIN_PEERS).into_iter().map(|it| it.route).collect();
            for route in routes.iter().filter(|route| route.state.is_invalid()) {
                let finding = Finding::new(SubjectKind::Announcements, ca, INVALID.because(invalid(route)));
                self.add(finding.alarm_if(true).practice_if(*is_practice));
            }
            for warning in ending_soon(kept, &routes, self.now) {
                self.add(Finding::new(SubjectKind::Announcements, ca, warning).practice_if(*is_practice));
            }
            // No ROA can be made for what is lost, which has its own finding.
            let open = routes.iter().filter(|it| it.state == OriginState::NotFound && held.contains_prefix(it.prefix));
            let open = text::some_of(open.map(OriginRoute::name));
            let warning = UNPROTECTED.because(format!("No ROA of {ca} protects {open}."));
            self.status.warnings.extend((!open.is_empty()).then(|| as_practice(warning, *is_practice)));
            routes.iter().filter(|_| *is_practice == self.status.practice).for_each(|route| tally.count(route.state));
        }
        let (old, doubts) = seen.doubts(&addresses.prefixes(), dump.checked_at, self.now);
        self.status.warnings.extend(doubts);
        if let Some(old) = old {
            self.add(Finding::new(SubjectKind::Announcements, "", old).of_facts(&format!("{:?}", tally.as_of)));
        }
        self.status.announcements = Some(tally);
    }

    fn add_watched(&mut self, watch: &Watch) {
        let finding = |problem| Finding::new(SubjectKind::Announcements, "", problem);
        watch
            .failure
            .iter()
            .for_each(|failure| self.add(finding(failure.clone().about("The daily look at BGP failed"))));
        if watch.resources.is_empty() {
            return;
        }
        (self.status.watched, self.status.set_up, self.status.practice) = (watch.resources.clone(), true, false);
        let resources = text::some_of(&watch.resources);
        let Some(tried) = watch.tried_at() else {
            return self
                .add(finding(UNWATCHED.because(format!("{resources}: The first look at BGP is still to come."))));
        };
        if (self.now.as_second() - tried.as_second()).abs() > OVERDUE_SECONDS {
            self.add(finding(
                UNWATCHED.because(format!("{resources}: The last look at BGP was on {}.", when::show(tried))),
            ));
        }
        for route in watch.invalid_in_public() {
            self.add(finding(INVALID.because(format!("{route} is invalid by the published ROAs."))).alarm_if(true));
        }
    }
}

impl AnnouncementTally {
    fn count(&mut self, state: OriginState) {
        *match state {
            OriginState::Valid => &mut self.valid,
            OriginState::InvalidOrigin | OriginState::InvalidLength => &mut self.invalid,
            OriginState::NotFound => &mut self.not_found,
            OriginState::Undetermined => &mut self.undetermined,
        } += 1;
    }
}
