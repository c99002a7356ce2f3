//! Who holds some resources, and what is published for them, from only the points that cover them.

use holdmark_fetch::anchors::{self, NamedTal};
use holdmark_objects::text::some_of;
use holdmark_objects::{Action, Fault, Problem, Providers, Resources, Result, Timestamp, parse_asn};
use holdmark_registries::RegistryRecord;
use holdmark_routes::OriginState;
use holdmark_routes::bgp::{NamedRoa, OriginRoute};
use holdmark_validator::lookup::{self, Found, Holder};
use holdmark_validator::{Freshness, Sources, published};
use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

pub(crate) const NOTHING: Fault =
    Fault::local("lookup.nothing", "Name a prefix, an address or an AS number.").action(Action::NameResources);

/// What the validated RPKI has for some resources.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct LookupReport {
    /// What was asked, in canonical form.
    pub resources: Vec<String>,
    /// The answer in a sentence.
    pub headline: String,
    /// False if a point has failed that could hold more. Absence then shows nothing.
    pub complete: bool,
    /// False if an earlier copy stood in, the cache is over ten minutes old, or another time was asked about.
    pub current: bool,
    /// The Erik relay that a point came through, if any did. Absence then shows nothing either.
    pub relay: Option<String>,
    /// The anchors are practice ones or test beds, and prove nothing about real resources.
    pub practice: bool,
    /// The lowest CAs that hold any of it, the deepest first.
    pub holders: Vec<Holder>,
    /// What none of them holds.
    pub unheld: Vec<String>,
    /// Those that cover the addresses or lie within them.
    pub roas: Vec<NamedRoa>,
    /// The addresses for which a ROA lies outside its trust anchor's constraints.
    pub outside: Vec<String>,
    /// Of the AS numbers.
    pub aspas: Vec<Providers>,
    /// With an origin: one for each prefix.
    pub routes: Vec<OriginRoute>,
    /// If asked for: who the registry says holds it, unsigned.
    pub registration: Option<Vec<RegistryRecord>>,
    /// When the oldest point was fetched, if not for this question.
    #[ts(type = "string | null")]
    pub data_fetched_at: Option<Timestamp>,
    /// What kept the registry from answering.
    pub problems: Vec<Problem>,
    /// Failed points among them.
    pub warnings: Vec<Problem>,
}

/// A question that has been parsed.
pub struct Lookup {
    wanted: Resources,
    /// As they were written: two /24s are not announced as their /23.
    prefixes: Vec<IpNet>,
    origin: Option<u32>,
}

impl Lookup {
    /// Fails as wrong usage.
    pub fn new(resources: &str, origin: Option<&str>) -> Result<Self> {
        let (wanted, origin): (Resources, _) = (resources.parse()?, origin.map(parse_asn).transpose()?);
        NOTHING.unless(!wanted.is_empty(), "Nothing is named to look up.")?;
        NOTHING.unless(origin.is_none() || wanted.has_addresses(), "An origin needs a prefix to announce.")?;
        Ok(Self { wanted, prefixes: Resources::prefixes_in(resources)?, origin })
    }

    /// A cache of the last ten minutes will do, but not for a no: the ROA may have been made a minute ago.
    pub fn run(
        &self,
        sources: Sources<'_>,
        anchors: &[NamedTal],
        (at, is_now): (Timestamp, bool),
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<LookupReport> {
        let (vouchers, is_test_bed) = anchors::for_roas(anchors);
        let find = |freshness| lookup::find(sources, &vouchers, (at, freshness), &self.wanted, progress);
        let mut found = find(Freshness::Recent)?;
        let is_allowed = self.routes(&found).iter().all(|route| route.state == OriginState::Valid);
        if found.stored_since.is_some() && !(is_allowed && found.is_whole) {
            found = find(Freshness::Now)?;
        }
        let (routes, mut warnings) = (self.routes(&found), found.published.warnings.clone());
        warnings.extend(is_test_bed.then(published::test_bed_only));
        let lead = if found.published.old.is_empty() { "" } else { "By old data: " };
        Ok(LookupReport {
            resources: self.wanted.to_strings(),
            headline: format!("{lead}{}", self.headline(&found, &routes)),
            complete: found.is_whole,
            current: is_now && found.published.old.is_empty(),
            relay: found.published.relay,
            practice: is_test_bed || anchors.iter().any(NamedTal::is_practice),
            unheld: found.unheld.to_strings(),
            roas: found.roas.iter().map(NamedRoa::from).collect(),
            outside: found.published.outside.to_strings(),
            holders: found.holders,
            aspas: found.aspas,
            routes,
            registration: None,
            data_fetched_at: found.stored_since.map(holdmark_formats::dates::whole_seconds),
            problems: Vec::new(),
            warnings,
        })
    }

    fn routes(&self, found: &Found) -> Vec<OriginRoute> {
        self.origin.map(|asn| OriginRoute::each(&found.published.roas, &self.prefixes, asn)).unwrap_or_default()
    }

    fn headline(&self, found: &Found, routes: &[OriginRoute]) -> String {
        let having = |is| OriginRoute::prefixes_that(routes, is);
        let (asked, origin) = (self.wanted.summary(), self.origin.unwrap_or_default());
        match (having(OriginState::is_invalid), having(|state| state == OriginState::NotFound)) {
            (Some(invalid), _) => format!("ROAs do not let AS{origin} announce {invalid}."),
            _ if !found.is_whole => format!("Not all that is published for {asked} could be read."),
            _ if let Some(open) = having(|state| state == OriginState::Undetermined) => {
                format!("No ROA was found that lets AS{origin} announce {open}, but there may be one.")
            }
            (None, Some(bare)) => format!("There is no ROA for {bare}."),
            _ if !routes.is_empty() => format!("ROAs let AS{origin} announce {}.", some_of(&self.prefixes)),
            _ if !found.unheld.is_empty() && found.published.relay.is_some() => {
                format!("The relay shows no CA that holds {}, but there may be one.", found.unheld.summary())
            }
            _ if !found.unheld.is_empty() => format!("No CA below the trust anchors holds {}.", found.unheld.summary()),
            _ => {
                let anchors: std::collections::BTreeSet<_> = found.holders.iter().map(|it| &it.trust_anchor).collect();
                format!("{asked} is certified under {}.", some_of(anchors))
            }
        }
    }
}
