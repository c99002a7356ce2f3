//! Tries each kind of connection that a verification makes, and says what to ask the firewall's owner for.

use std::time::Instant;

use holdmark_objects::{CaAccess, Fault, Problem, Result, Tal, TalUri, Timestamp};
use holdmark_validator::ValidCa;
use serde::Serialize;
use ts_rs::TS;

use super::{Relay, Relaying, Uplink};
use crate::transport::Clients;
use crate::transport::erik::Erik;
use crate::transport::guard::UNKNOWN_HOST;
use crate::transport::http::UNTRUSTED;
use crate::transport::limits::{CONNECT_LIMIT, TOO_SLOW, TRY_LATER};
use crate::transport::proxy::{LOGIN, REFUSED, UNREACHABLE, bare_host, place};
use crate::transport::rsync::BLOCKED;
use crate::{Cache, Job, side_by_side};
use holdmark_protocol::exchange::BROKEN_OFF;

/// What a connection is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProbeKind {
    /// A trust anchor's certificate, or its RRDP repository.
    Https,
    /// Single folders of a repository.
    Rsync,
    /// An Erik relay.
    Relay,
}

/// One server that was tried.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Probe {
    /// What it is for.
    pub kind: ProbeKind,
    /// `HOST:PORT`.
    pub server: String,
    /// Null if it gave what was asked for.
    pub problem: Option<Problem>,
}

/// What gets through from here.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ConnectionTest {
    /// Whether every probe passed.
    pub all_through: bool,
    /// Whether each trust anchor's certificate, and some way to its repository, got through.
    pub can_verify: bool,
    /// In a few words.
    pub headline: String,
    /// What that means for a verification.
    pub summary: String,
    /// The proxy that HTTPS took, with where it was named.
    pub proxy: Option<String>,
    /// Each server once for each kind.
    pub probes: Vec<Probe>,
    /// The first failure of each sort, with its remedy.
    pub problems: Vec<Problem>,
    /// A message for the firewall's owner, if there is anything that they could mend.
    pub request: Option<String>,
}

impl Probe {
    fn new(kind: ProbeKind, (host, port): (&str, u16), problem: Option<Problem>) -> Self {
        Self { kind, server: place(host, port), problem }
    }
}

impl Uplink {
    /// Contacts the anchors' own servers, and the relay if one is set. `cache` learns which ports are blocked.
    pub fn test(&self, tals: &[Tal], cache: &Cache, job: &Job) -> Result<ConnectionTest> {
        self.proxies()?;
        let clients = Clients::new(self, cache);
        let relay = match self.relaying() {
            Relaying::Named(relay) | Relaying::Always(relay) | Relaying::WhenBlocked(relay) => Some(relay),
            _ => None,
        };
        let (each, usable): (Vec<_>, Vec<_>) =
            side_by_side(tals, |tal| try_anchor(&clients, tal, relay.as_ref(), job)).into_iter().unzip();
        job.check()?;
        let mut probes = each.concat();
        // A server that gave any answer is reachable, though a relay lacks one registry.
        probes.sort_by_key(|probe| {
            (probe.kind as u8, probe.server.clone(), probe.problem.is_none() == (probe.kind != ProbeKind::Relay))
        });
        probes.dedup_by(|one, other| (one.kind, &one.server) == (other.kind, &other.server));
        let can_verify = usable.iter().all(|usable| *usable);
        let (headline, summary) = sum_up(&probes, can_verify);
        let mut sorts = std::collections::HashSet::new();
        let failures = probes.iter().filter_map(|probe| Some((probe.kind as u8, probe.problem.clone()?)));
        let problems =
            failures.filter(|(kind, problem)| sorts.insert((*kind, problem.code.clone()))).map(|(_, it)| advise(it));
        Ok(ConnectionTest {
            problems: problems.collect(),
            all_through: probes.iter().all(|probe| probe.problem.is_none()),
            can_verify,
            headline: headline.into(),
            summary: summary.into(),
            proxy: self.status().proxy_in_use,
            request: request(&probes),
            probes,
        })
    }
}

/// With whether a checklist under it could be verified.
fn try_anchor(clients: &Clients, tal: &Tal, relay: Option<&Relay>, job: &Job) -> (Vec<Probe>, bool) {
    let tried = side_by_side(&tal.uris, |uri| {
        let checked =
            |der: Vec<u8>| ValidCa::anchor(tal, uri.as_str(), &der, Timestamp::now()).map_err(|it| it.about(uri));
        let (kind, server) = match uri {
            TalUri::Https(uri) => (ProbeKind::Https, uri.host_and_port()),
            TalUri::Rsync(uri) => (ProbeKind::Rsync, uri.host_and_port()),
        };
        let found = clients.download(uri, job).and_then(checked);
        (Probe::new(kind, server, found.as_ref().err().cloned()), found.ok())
    });
    let (mut probes, anchors): (Vec<_>, Vec<_>) = tried.into_iter().unzip();
    let Some(anchor) = anchors.into_iter().flatten().next() else { return (probes, false) };
    let CaAccess { manifest, notify, .. } = anchor.access();
    let same = Probe::new(ProbeKind::Rsync, manifest.host_and_port(), None);
    let known = probes.iter().find(|probe| (probe.kind, &probe.server) == (same.kind, &same.server)).cloned();
    let try_kind = |kind: &ProbeKind| match kind {
        ProbeKind::Rsync => known
            .clone()
            .or_else(|| Some(Probe { problem: clients.rsync.fetch_file(manifest, job).err(), ..same.clone() })),
        ProbeKind::Https => notify.as_ref().map(|uri| {
            let answer = clients.http.get_whole(uri.as_str(), u64::MAX, Instant::now() + CONNECT_LIMIT * 3, job);
            Probe::new(*kind, uri.host_and_port(), answer.err().map(|problem| problem.about(uri)))
        }),
        ProbeKind::Relay => relay.and_then(|relay| {
            let (url, host) = (reqwest::Url::parse(&relay.to_string()).ok()?, manifest.host_and_port().0);
            let problem = Erik::try_index(&clients.http, relay, host, job).err();
            Some(Probe::new(*kind, (&bare_host(&url), url.port_or_known_default()?), problem))
        }),
    };
    let ways = side_by_side(&[ProbeKind::Https, ProbeKind::Rsync, ProbeKind::Relay], try_kind);
    let is_alone = clients.uplink.relaying().is_alone();
    let is_usable =
        ways.iter().flatten().any(|probe| probe.problem.is_none() && (probe.kind == ProbeKind::Relay || !is_alone));
    probes.extend(ways.into_iter().flatten());
    (probes, is_usable)
}

/// Here a failure is seldom the server's.
fn advise(problem: Problem) -> Problem {
    let is_general = problem.remedy == TRY_LATER || problem.is(REFUSED);
    if is_general {
        problem.with_remedy("If this computer is online, ask the firewall's owner to allow it.")
    } else {
        problem
    }
}

fn sum_up(probes: &[Probe], can_verify: bool) -> (&'static str, &'static str) {
    let passes = |kind| probes.iter().filter(move |probe| probe.kind == kind).map(|probe| probe.problem.is_none());
    let (all, any) = (|kind| passes(kind).all(|it| it), |kind| passes(kind).any(|it| it));
    match (all(ProbeKind::Https), all(ProbeKind::Rsync), all(ProbeKind::Relay)) {
        (true, true, true) => {
            ("Everything gets through", "A holder's own repository may still be on a server that was not tried.")
        }
        _ if probes.iter().flat_map(|probe| &probe.problem).any(|problem| problem.is_any(&[LOGIN, UNREACHABLE])) => {
            ("The proxy is in the way", "Mend its setting, and test again.")
        }
        _ if probes.iter().all(|probe| probe.problem.is_some()) => {
            ("Nothing gets through", "No checklist can be verified from here.")
        }
        (_, _, false) if !can_verify && any(ProbeKind::Https) => {
            ("The relay does not work", "Checklists will be undetermined.")
        }
        _ if !can_verify => ("Some registries cannot be reached", "Checklists under those will be undetermined."),
        (true, _, true) if !any(ProbeKind::Rsync) && any(ProbeKind::Relay) => {
            ("Only HTTPS gets through", "Checklists can be verified, by a quick check through the relay.")
        }
        (true, _, true) if !any(ProbeKind::Rsync) => (
            "Only HTTPS gets through",
            "Checklists can be verified, but that takes a registry's whole snapshot, of hundreds of megabytes, or a relay.",
        ),
        (true, _, false) => {
            ("The relay does not work", "Where it is needed, a verification takes a whole snapshot or is undetermined.")
        }
        _ => (
            "Not everything gets through",
            "Each registry can be reached in some way, though perhaps not the quickest.",
        ),
    }
}

/// Only for what a firewall or a proxy does: a server's own refusal is no matter for their owner.
fn request(probes: &[Probe]) -> Option<String> {
    let failed = |faults: &[Fault]| {
        let is_hit = |probe: &&Probe| probe.problem.as_ref().is_some_and(|problem| problem.is_any(faults));
        let line = |probe: &Probe| {
            format!("  {} ({})\n", probe.server, if probe.kind == ProbeKind::Rsync { "rsync" } else { "HTTPS" })
        };
        Some(probes.iter().filter(is_hit).map(line).collect::<String>()).filter(|lines| !lines.is_empty())
    };
    let blocked = [&[TOO_SLOW, REFUSED, UNKNOWN_HOST, BROKEN_OFF][..], BLOCKED].concat();
    let allow = failed(&blocked).map(|lines| {
        format!(
            "Please allow outgoing TCP connections from my computer to:\n{lines}Holders of addresses also publish on \
             servers of their own, so these ports to any host would be best.\n"
        )
    });
    let inspected = failed(&[UNTRUSTED]).map(|lines| {
        format!("If TLS is inspected on the way to these, please send me the root certificate, as a PEM file:\n{lines}")
    });
    let parts: Vec<_> = allow.into_iter().chain(inspected).collect();
    let why = "I use Holdmark to check signed letters of authority against the RPKI. It only downloads public, signed files.\n";
    (!parts.is_empty()).then(|| format!("{why}\n{}", parts.join("\n")))
}
