//! The ROAs and ASPAs that the user wants. They are kept apart from the objects, which follow the resources held.

use std::collections::{BTreeMap, HashSet};

use holdmark_objects::{Fault, Payload, Problem, Providers, Resources, Result, RsyncUri};
use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::model::{Ca, CaKind, Content};

const NO_CA: Fault = Fault::refused("route.no-ca", "Make one with `holdmark ca create`, or try `holdmark practice`.");
const WHICH: Fault = Fault::local("route.which-ca", "Choose one with --ca.");
const NOT_HELD: Fault = Fault::refused("route.not-held", "`holdmark ca status` shows what the CA holds.");
const ABSENT: Fault =
    Fault::refused("route.absent", "`holdmark roa list` and `holdmark aspa list` show what there is.");
const LOOSE: Fault =
    Fault::refused("roa.loose-max-length", "Unless you announce them all, add a ROA for each that you do.")
        .rule("RFC 9319 section 5");
const AS0: Fault =
    Fault::refused("roa.as0", "Keep it only for addresses that nobody should announce.").rule("RFC 6483 section 4");
const LAST: Fault = Fault::refused("roa.last-for-prefix", "If the prefix is still announced, add a ROA for it.");
const WARNINGS_SHOWN: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct RoaMatch {
    pub asn: u32,
    pub prefix: IpNet,
    /// `None` matches any.
    pub max_length: Option<u8>,
}

/// One change, applied whole or not at all.
#[derive(Clone, Debug, Default)]
pub struct RouteEdit {
    pub add: Vec<Payload>,
    /// Whether an added ROA leaves one for the same AS and prefix, with another maximum length, in place.
    pub keep_others: bool,
    pub remove: Vec<RoaMatch>,
    pub set_aspas: Vec<Providers>,
    pub remove_aspas: Vec<u32>,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RouteChanges {
    pub ca: String,
    pub added: Vec<Payload>,
    pub removed: Vec<Payload>,
    pub aspas_set: Vec<Providers>,
    pub aspas_removed: Vec<Providers>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum RouteState {
    Published,
    /// The next sync publishes it.
    Pending,
    /// The CA does not hold its resources. It is published when it does.
    Waiting,
}

impl RouteState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Published => "published",
            Self::Pending => "pending",
            Self::Waiting => "waiting for resources",
        }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RoaInfo {
    pub ca: String,
    #[serde(flatten)]
    pub payload: Payload,
    pub state: RouteState,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct AspaInfo {
    pub ca: String,
    #[serde(flatten)]
    pub content: Providers,
    pub state: RouteState,
}

/// What a CA has issued, to be looked for in someone else's view of the RPKI.
#[derive(Clone, Debug, Default)]
pub struct Issued {
    pub manifests: Vec<(RsyncUri, Vec<u8>)>,
    pub payloads: Vec<Payload>,
    pub aspas: Vec<Providers>,
}

impl Session<'_> {
    /// Those of one CA, or of all.
    pub fn routes(&self, name: Option<&str>) -> Result<(Vec<RoaInfo>, Vec<AspaInfo>)> {
        let (mut roas, mut aspas) = (Vec::new(), Vec::new());
        let cas = name.map_or_else(|| self.store.cas(), |name| Ok(vec![self.load(name)?]))?;
        for ca in cas.iter().filter(|ca| name.is_some() || ca.retired.is_none()) {
            let held = ca.resources(self.now());
            for route in ca.routes.contents() {
                let (state, ca) = (ca.route_state(&route, &held), ca.name.clone());
                match route {
                    Content::Roa(payload) => roas.push(RoaInfo { ca, payload, state }),
                    Content::Aspa(content) => aspas.push(AspaInfo { ca, content, state }),
                    Content::Manifest | Content::Crl | Content::Certificate => {}
                }
            }
        }
        Ok((roas, aspas))
    }

    pub fn issued(&self, name: &str) -> Result<Issued> {
        self.store.snapshot(|| {
            let (ca, mut issued) = (self.load(name)?, Issued::default());
            ca.check_ours()?;
            for (key, (name, file)) in ca.keys().flat_map(|key| key.files.iter().map(move |file| (key, file))) {
                match &file.content {
                    Content::Manifest => {
                        issued.manifests.push((key.directory.join(name)?, self.store.object(&ca.name, &file.digest)?))
                    }
                    Content::Roa(payload) => issued.payloads.push(*payload),
                    Content::Aspa(aspa) => issued.aspas.push(aspa.clone()),
                    Content::Crl | Content::Certificate => {}
                }
            }
            issued.payloads.sort_unstable();
            issued.payloads.dedup();
            issued.aspas.sort_unstable();
            issued.aspas.dedup();
            Ok(issued)
        })
    }

    /// The CA that an edit is for, and what it holds. Without a name: the only delegated CA, or else the one that the
    /// edit concerns; the practice CA only when there is no other.
    pub fn route_ca(&self, name: Option<&str>, edit: &RouteEdit) -> Result<(String, Resources)> {
        let mut cas = name.map_or_else(|| self.store.cas(), |name| Ok(vec![self.load(name)?]))?;
        let refusal = cas.iter().find_map(|ca| ca.check_ours().err());
        cas.retain(|ca| ca.check_ours().is_ok());
        if cas.len() > 1 {
            cas.retain(|ca| ca.kind == CaKind::Delegated);
        }
        let (names, now) = (cas.iter().map(|ca| ca.name.as_str()).collect::<Vec<_>>().join(", "), self.now());
        if cas.is_empty() {
            return Err(refusal.unwrap_or_else(|| NO_CA.because("There is no CA to hold routes.")));
        }
        if cas.len() > 1 {
            cas.retain(|ca| !ca.resources(now).is_empty() && ca.clone().apply(edit, &ca.resources(now)).is_ok());
        }
        match &cas[..] {
            [ca] => Ok((ca.name.clone(), ca.resources(now))),
            _ => Err(WHICH.because(format!("It is not clear which CA is meant: {names}."))),
        }
    }

    /// Commits the change, and returns it with its warnings. A sync then publishes it.
    pub fn edit_routes(&self, name: &str, edit: &RouteEdit, dry_run: bool) -> Result<(RouteChanges, Vec<Problem>)> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_ours()?;
        let (before, now) = (ca.routes.clone(), self.now());
        ca.apply(edit, &ca.resources(now))?;
        let after = &ca.routes;
        let aspa =
            |(customer, providers): (&u32, &Vec<u32>)| Providers { customer: *customer, providers: providers.clone() };
        let changes = RouteChanges {
            ca: ca.name.clone(),
            added: after.roas.difference(&before.roas).copied().collect(),
            removed: before.roas.difference(&after.roas).copied().collect(),
            aspas_set: after.aspas.iter().filter(|(asn, new)| before.aspas.get(asn) != Some(new)).map(aspa).collect(),
            aspas_removed: before.aspas.iter().filter(|(asn, _)| !after.aspas.contains_key(asn)).map(aspa).collect(),
        };
        let warnings = warnings(&changes, &after.roas.iter().map(|roa| roa.prefix).collect());
        if !dry_run && before != *after {
            self.unlock()?;
            let added =
                after.contents().filter(|route| !before.contains(route)).map(|route| format!("added the {route}"));
            let removed =
                before.contents().filter(|route| !after.contains(route)).map(|route| format!("removed the {route}"));
            let all: Vec<String> = removed.chain(added).collect();
            let more = all.get(20..).filter(|rest| !rest.is_empty()).map(|rest| format!(" and {} more", rest.len()));
            ca.note(now, format!("Routes: {}{}.", all[..all.len().min(20)].join("; "), more.unwrap_or_default()));
            self.store.save(&mut ca)?;
        }
        Ok((changes, warnings))
    }
}

impl Ca {
    fn route_state(&self, route: &Content, held: &Resources) -> RouteState {
        let name = route.route_name().unwrap_or_default();
        let is_out = |key: &crate::model::Key| {
            let is_sent = !self.repositories.iter().any(|repository| repository.pending && repository.hosts(key));
            let is_old =
                |file: &crate::model::Product| key.confirmed_at.is_some_and(|confirmed| file.issued < confirmed);
            key.files.get(&name).is_some_and(|file| file.content == *route && (is_sent || is_old(file)))
        };
        match route.is_within(held) {
            false => RouteState::Waiting,
            true if self.keys().any(is_out) => RouteState::Published,
            true => RouteState::Pending,
        }
    }

    /// A CA without a certificate takes any route, so that hosted ROAs can be brought along before enrolment.
    fn apply(&mut self, edit: &RouteEdit, held: &Resources) -> Result<()> {
        for RoaMatch { asn, prefix, max_length } in &edit.remove {
            let at = |max_length| Payload { asn: *asn, prefix: *prefix, max_length };
            let found: Vec<Payload> =
                self.routes.roas.range(at(max_length.unwrap_or(0))..=at(max_length.unwrap_or(128))).copied().collect();
            ABSENT.unless(!found.is_empty(), &format!("The CA {} has no ROA for {prefix} and AS{asn}.", self.name))?;
            for roa in &found {
                self.routes.roas.remove(roa);
            }
        }
        for customer in &edit.remove_aspas {
            ABSENT.unless(
                self.routes.aspas.remove(customer).is_some(),
                &format!("The CA {} has no ASPA for AS{customer}.", self.name),
            )?;
        }
        let new =
            || edit.add.iter().copied().map(Content::Roa).chain(edit.set_aspas.iter().cloned().map(Content::Aspa));
        if let Some(route) =
            new().find(|route| !held.is_empty() && !route.is_within(held) && !self.routes.contains(route))
        {
            return Err(NOT_HELD.because(format!(
                "The CA {} cannot issue the {route}; it holds {}.",
                self.name,
                held.summary()
            )));
        }
        if !edit.keep_others {
            let replaced: HashSet<_> = edit.add.iter().map(|roa| (roa.asn, roa.prefix)).collect();
            self.routes.roas.retain(|roa| !replaced.contains(&(roa.asn, roa.prefix)));
        }
        new().for_each(|route| self.routes.insert(route));
        Ok(())
    }
}

fn warnings(changes: &RouteChanges, remaining: &HashSet<IpNet>) -> Vec<Problem> {
    let added = changes.added.iter().filter_map(|&Payload { asn, prefix, max_length }| match asn {
        0 => Some(
            AS0.because(format!("A ROA for AS0 makes every route in {prefix} invalid, unless another ROA allows it.")),
        ),
        _ if max_length > prefix.prefix_len() => Some(LOOSE.because(format!(
            "The ROA for {prefix} allows every more specific prefix up to /{max_length}, which a hijacker can use too."
        ))),
        _ => None,
    });
    let orphans: std::collections::BTreeSet<IpNet> = changes.removed.iter().map(|roa| roa.prefix).collect();
    let removed = orphans.into_iter().filter(|prefix| !remaining.contains(prefix)).map(|prefix| {
        let cover = std::iter::successors(prefix.supernet(), IpNet::supernet).find(|wider| remaining.contains(wider));
        LAST.because(match cover {
            Some(wider) => {
                format!("This is the last ROA for {prefix}: its routes are invalid unless one for {wider} allows them.")
            }
            None => format!("This is the last ROA for {prefix}: its routes are no longer protected by this CA."),
        })
    });
    // A long import would bury one kind of warning under another.
    let mut counts = BTreeMap::new();
    let mut shown: Vec<Problem> = added
        .chain(removed)
        .filter(|warning| {
            let count = counts.entry(warning.code.clone()).or_insert(0);
            *count += 1;
            *count <= WARNINGS_SHOWN
        })
        .collect();
    for (code, count) in counts.into_iter().filter(|(_, count)| *count > WARNINGS_SHOWN) {
        if let Some(last) = shown.iter_mut().rfind(|warning| warning.code == code) {
            last.message += &format!(" The same goes for {} more.", count - WARNINGS_SHOWN);
        }
    }
    shown
}
