//! The ROAs and ASPAs that the user wants. They are kept apart from the objects, which follow the resources held.

pub(crate) mod keeper;

use std::collections::{BTreeSet, HashSet};

use holdmark_formats::csv;
use holdmark_objects::{Payload, Providers, Resources, Result, RsyncUri, Timestamp};
use holdmark_routes::{Route, Terms};
pub use keeper::CaRoutes;
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::model::{Ca, Content, Key, Product};

/// How far a wanted ROA or ASPA has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum RouteState {
    /// The repository has acknowledged it. Validators may see it only some minutes later.
    Published,
    /// The next sync publishes it.
    Pending,
    /// The CA does not hold its resources. It is published when it does.
    Waiting,
}

impl RouteState {
    /// For tables. JSON has the kebab-case form instead.
    pub fn name(self) -> &'static str {
        match self {
            Self::Published => "published",
            Self::Pending => "pending",
            Self::Waiting => "waiting for resources",
        }
    }
}

/// One wanted ROA. Each is a file with a single prefix, so that losing one resource cannot cost another (RFC 9455).
#[derive(Clone, Debug, Serialize, TS)]
pub struct RoaInfo {
    /// The name of the CA that it is kept for.
    pub ca: String,
    /// Unique within that CA.
    #[serde(flatten)]
    pub payload: Payload,
    /// From the stored state: no server is asked.
    pub state: RouteState,
}

/// One wanted ASPA. A CA has at most one for each customer.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AspaInfo {
    /// The name of the CA that it is kept for.
    pub ca: String,
    /// Only the customer needs to be among the CA's resources.
    #[serde(flatten)]
    pub content: Providers,
    /// From the stored state: no server is asked.
    pub state: RouteState,
}

/// A [`RouteTable`] without notes and ends.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RouteList {
    /// One for each prefix, origin and maximum length.
    pub roas: Vec<RoaInfo>,
    /// One for each customer.
    pub aspas: Vec<AspaInfo>,
}

/// A [`RoaInfo`], with its note and its end.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListedRoa {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub roa: RoaInfo,
    /// So do these.
    #[serde(flatten)]
    pub terms: Terms,
}

/// What the user intends, which outlasts a loss of resources. ROAs that have ended are left out.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct RouteTable {
    /// One for each prefix, origin and maximum length.
    pub roas: Vec<ListedRoa>,
    /// One for each customer.
    pub aspas: Vec<AspaInfo>,
}

impl RoaInfo {
    fn cells(&self) -> [String; 5] {
        let Self { ca, payload: Payload { asn, prefix, max_length }, state } = self;
        [format!("AS{asn}"), prefix.to_string(), max_length.to_string(), ca.clone(), state.name().into()]
    }
}

impl RouteList {
    /// In the columns that validators write, which `roa import` reads again.
    pub fn roas_as_csv(&self) -> String {
        csv::table(["ASN", "IP Prefix", "Max Length", "CA", "State"], self.roas.iter().map(RoaInfo::cells))
    }
}

impl RouteTable {
    /// Whether any ROA has a note or an end. Lists have columns for them only then.
    pub fn has_terms(&self) -> bool {
        self.roas.iter().any(|roa| roa.terms != Terms::default())
    }

    /// As [`RouteList::roas_as_csv`], with two more columns if they are needed.
    pub fn roas_as_csv(&self) -> String {
        if !self.has_terms() {
            return RouteList::from(self.clone()).roas_as_csv();
        }
        let row = |ListedRoa { roa, terms }: &ListedRoa| {
            let [asn, prefix, max_length, ca, state] = roa.cells();
            let until = terms.until.map(|end| end.to_string());
            [asn, prefix, max_length, ca, state, until.unwrap_or_default(), terms.note.clone().unwrap_or_default()]
        };
        csv::table(["ASN", "IP Prefix", "Max Length", "CA", "State", "Until", "Note"], self.roas.iter().map(row))
    }
}

impl From<RouteTable> for RouteList {
    fn from(RouteTable { roas, aspas }: RouteTable) -> Self {
        Self { roas: roas.into_iter().map(|listed| listed.roa).collect(), aspas }
    }
}

/// What a CA has issued, to be looked for in someone else's view of the RPKI.
#[derive(Clone, Debug, Default)]
pub struct Issued {
    /// The latest of each key, as DER. It may not have been published yet.
    pub manifests: Vec<(RsyncUri, Vec<u8>)>,
    /// Sorted, and each once even while two keys carry it.
    pub payloads: Vec<Payload>,
    /// Sorted by customer, and each once.
    pub aspas: Vec<Providers>,
}

impl Session<'_> {
    /// Those of one CA, or of all.
    pub fn route_table(&self, name: Option<&str>) -> Result<RouteTable> {
        let mut table = RouteTable::default();
        let cas = self.named_or_all(name)?;
        for ca in cas.iter().filter(|ca| name.is_some() || ca.retired.is_none()) {
            let kept = ca.kept(self.now());
            for route in kept.routes.iter() {
                let (state, ca) = (ca.route_state(&route, &kept.held), ca.name.clone());
                match route {
                    Route::Roa(payload) => table
                        .roas
                        .push(ListedRoa { roa: RoaInfo { ca, payload, state }, terms: kept.routes.terms(&payload) }),
                    Route::Aspa(content) => table.aspas.push(AspaInfo { ca, content, state }),
                }
            }
        }
        Ok(table)
    }

    /// One consistent view, even while another process syncs. Fails for a sign-only or retired CA.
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
}

impl Ca {
    /// Each addition and removal that has been decided, and that no repository is known to have.
    pub(crate) fn unpublished_routes(&self, now: Timestamp) -> Vec<String> {
        let held = self.entitlement(now);
        let added = self.routes.iter().filter(|route| self.route_state(route, &held) != RouteState::Published);
        let wanted: HashSet<String> =
            self.routes.iter().filter_map(|route| Content::from(route).route_name()).collect();
        let issued = self.keys().flat_map(|key| &key.files).filter(|(_, file)| file.content.is_route());
        let issued = issued.filter(|(name, _)| !wanted.contains(*name)).map(|(_, file)| file.content.to_string());
        // Of a file whose withdrawal has been issued, only the name is kept.
        let is_owed = |(uri, since): &(&String, &Timestamp)| {
            let name =
                |key: &Key| uri.strip_prefix(key.directory.as_str()).filter(|_| key.confirmed_at < Some(**since));
            self.keys().filter_map(name).any(|name| !wanted.contains(name))
        };
        let owed = self.repositories.iter().filter(|it| it.pending).flat_map(|it| &it.dropped).filter(is_owed);
        let owed = owed
            .filter_map(|(uri, _)| uri.rsplit('/').next())
            .filter(|name| name.starts_with("AS"))
            .map(|name| format!("file {name}"));
        let removed: BTreeSet<String> = issued.chain(owed).collect();
        added
            .map(|route| format!("Add the {route}"))
            .chain(removed.iter().map(|what| format!("Remove the {what}")))
            .collect()
    }

    /// Whether the repository is known to have this file of the key.
    pub(crate) fn is_sent(&self, key: &Key, file: &Product) -> bool {
        !self.repositories.iter().any(|repository| repository.pending && repository.hosts(key))
            || key.confirmed_at.is_some_and(|confirmed| file.issued < confirmed)
    }

    fn route_state(&self, route: &Route, held: &Resources) -> RouteState {
        let content = Content::from(route.clone());
        let name = content.route_name().unwrap_or_default();
        let is_out = |key: &Key| {
            let is_it = |file: &&Product| file.content == content && file.fits(self.end_of(&content));
            key.files.get(&name).filter(is_it).is_some_and(|file| self.is_sent(key, file))
        };
        match route.is_within(held) {
            false => RouteState::Waiting,
            true if self.keys().filter(|key| !key.custody.ended).any(is_out) => RouteState::Published,
            true => RouteState::Pending,
        }
    }
}
