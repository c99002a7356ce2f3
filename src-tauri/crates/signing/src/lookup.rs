//! Looks for a CA of one's own in the public RPKI.

use std::cell::OnceCell;

use holdmark_authority::{Look, Recipient};
use holdmark_fetch::anchors::{self, NamedTal};
use holdmark_fetch::stock::{SourceOptions, Stock};
use holdmark_fetch::{Histories, Purpose};
use holdmark_objects::{Action, Certificate, Fault, ProblemKind, Resources, Result, Tal};
use holdmark_system::job::Job;
use holdmark_validator::{FoundKey, OwnKey, OwnPath, Sources, Standing, published};

/// Reserved names, under which nothing public can be (RFC 2606).
const TEST_HOSTS: [&str; 7] = ["localhost", "test", "invalid", "example", "example.com", "example.net", "example.org"];

pub(crate) const PRIVATE: Fault =
    Fault::refused("import.not-public", "Name its trust anchor with --tal.").action(Action::AddItsAnchor);
const NOT_FRESH: Fault = Fault::local("check.not-fresh", "Leave out the other time, and do not work offline.");
const TEST_BED: Fault = Fault::refused("check.test-bed", "Sign with a CA under a registry's real trust anchor.");

/// Where to look for a CA.
pub struct Lookup<'a> {
    stock: Stock<'a>,
    pub(crate) options: &'a SourceOptions,
    open_memory: Box<dyn Fn() -> Histories + 'a>,
    memory: OnceCell<Histories>,
    pub(crate) job: &'a Job,
}

impl<'a> Lookup<'a> {
    /// `memory` is opened only if something has to be looked up.
    pub fn new(
        stock: Stock<'a>,
        options: &'a SourceOptions,
        memory: impl Fn() -> Histories + 'a,
        job: &'a Job,
    ) -> Self {
        Self { stock, options, open_memory: Box::new(memory), memory: OnceCell::new(), job }
    }

    /// Fails on options that cannot say what a recipient would find now.
    pub fn for_now(self) -> Result<Self> {
        let SourceOptions { offline, at, .. } = self.options;
        NOT_FRESH.unless(!offline && at.is_none(), "A check needs the data of this moment.")?;
        self.options.check_mirror().map(|()| self)
    }

    /// The likeliest first. The registries are not asked about a CA on a test host, unless the user has named them.
    pub(crate) fn anchors_for(&self, ca: &Certificate) -> Result<Vec<NamedTal>> {
        let host = ca.ca_access().map_or("", |access| access.repository.host_and_port().0);
        let is_test = |name: &str| host == name || host.ends_with(&format!(".{name}"));
        let is_public =
            host.trim_matches(['[', ']']).parse::<std::net::IpAddr>().is_err() && !TEST_HOSTS.into_iter().any(is_test);
        let mut anchors = self.stock.anchors().named_or_usual(&self.options.tals)?;
        if !is_public && self.options.tals.is_empty() {
            let is_practice = ca.ca_access().is_some_and(|access| anchors::is_practice_uri(access.repository.as_str()));
            anchors.retain(|anchor| anchor.registry().is_none() && !is_practice);
            let message =
                format!("The CA publishes at {host}, which is not a public host, and its trust anchor is not known.");
            PRIVATE.unless(!anchors.is_empty(), &message)?;
        }
        anchors::check_any(&anchors).map_err(|problem| problem.with_kind(ProblemKind::Refused))?;
        anchors::sort_by_likeness(&mut anchors, hint(ca));
        Ok(anchors)
    }

    /// The ROAs that are published for `resources`, under the anchor that this CA seems to be under. `None` if no
    /// anchor of it is known.
    pub fn roas_near(&self, ca: &Certificate, resources: &Resources) -> Result<Option<published::Found>> {
        let mut anchors = match self.anchors_for(ca) {
            Err(why) if why.kind == ProblemKind::Refused => return Ok(None),
            anchors => anchors?,
        };
        anchors.truncate(if anchors::is_first_clear(&anchors, hint(ca)) { 1 } else { anchors.len() });
        // Its own point is new, and may not be public yet.
        let (at, own) = (self.options.time()?, ca.ca_access().map(|access| access.repository.as_str()));
        self.search(&anchors, |sources, tals| published::routes(sources, tals, at, resources, own)).map(Some)
    }

    /// Whatever the cache has, everything is fetched again.
    pub(crate) fn search<T>(&self, anchors: &[NamedTal], work: impl Fn(Sources<'_>, &[Tal]) -> Result<T>) -> Result<T> {
        let (memory, tals) = (self.memory.get_or_init(&self.open_memory), anchors::tals(anchors));
        self.stock.with_sources(self.options, Purpose::Path, memory, self.job, |sources, network| {
            network.iter().for_each(|network| network.fetch_afresh());
            work(sources, &tals)
        })
    }
}

/// Where its issuer is said to be.
fn hint(ca: &Certificate) -> &str {
    ca.issuer.as_ref().map_or("", |issuer| &issuer.certificate_uri)
}

impl Recipient for Lookup<'_> {
    fn look(&self, key: OwnKey<'_>, known: Option<&str>) -> Result<(Look, Option<FoundKey>)> {
        let (at, is_mirror) = (self.options.time()?, self.options.mirror.is_some());
        let mut anchors = match self.anchors_for(key.certificate) {
            Err(why) if why.kind == ProblemKind::Refused => {
                return Ok((Look { at, standing: Standing::unknown(why), anchor: None, is_mirror }, None));
            }
            anchors => anchors?,
        };
        let is_known = |anchor: &NamedTal| Some(&*anchor.name) == known;
        let is_clear = anchors.iter().any(is_known) || anchors::is_first_clear(&anchors, hint(key.certificate));
        anchors.sort_by_key(|anchor| !is_known(anchor));
        let OwnPath { mut standing, anchor, found } =
            self.search(&anchors, |sources, tals| sources.find_own(key, (tals, is_clear), at))?;
        let anchor = anchors.get(anchor.unwrap_or_default());
        let test_bed = anchor.filter(|anchor| anchor.is_test_bed() && standing.has_path());
        standing.reservations.extend(test_bed.map(|NamedTal { name, .. }| {
            TEST_BED.because(format!("The CA is under the test bed {name}, which no real recipient trusts."))
        }));
        Ok((Look { at, standing, anchor: anchor.map(|anchor| anchor.name.clone()), is_mirror }, found))
    }
}
