//! The ROAs and ASPAs that a holder wants.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use holdmark_objects::{Payload, Providers, Resources, Timestamp};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::{RoaIndex, Terms};

/// One thing that a holder states about routing. It is exhaustive, so that no keeper can pass over a new kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    /// An AS may announce a prefix.
    Roa(Payload),
    /// An AS has these providers and no others.
    Aspa(Providers),
}

impl Route {
    /// Whether the holder of `held` may state it. Neither an origin nor a provider need be held.
    pub fn is_within(&self, held: &Resources) -> bool {
        match self {
            Self::Roa(payload) => held.contains_prefix(payload.prefix),
            Self::Aspa(aspa) => held.contains_asn(aspa.customer),
        }
    }
}

/// As `roa` and `aspa` take it back.
impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Roa(payload) => write!(f, "ROA {payload}"),
            Self::Aspa(aspa) => write!(f, "ASPA AS{} => {}", aspa.customer, asns(&aspa.providers)),
        }
    }
}

pub(crate) fn asns<'a>(all: impl IntoIterator<Item = &'a u32>) -> String {
    all.into_iter().map(|asn| format!("AS{asn}")).collect::<Vec<_>>().join(", ")
}

/// All that is wanted, whether or not the resources are held today. Its JSON is part of a CA's stored state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Routes {
    /// One AS and prefix may be here with several maximum lengths.
    pub roas: BTreeSet<Payload>,
    /// The sorted providers of each customer.
    pub aspas: BTreeMap<u32, Vec<u32>>,
    /// Only of ROAs that are here, and never the default.
    #[serde(default, with = "crate::terms::pairs")]
    pub(crate) terms: BTreeMap<Payload, Terms>,
}

impl Routes {
    /// The default for a ROA that has none, or is not here.
    pub fn terms(&self, roa: &Payload) -> Terms {
        self.terms.get(roa).cloned().unwrap_or_default()
    }

    /// When the ROA ends, if it does.
    pub fn until(&self, roa: &Payload) -> Option<Timestamp> {
        self.terms.get(roa)?.until
    }

    /// Keeps its note. It does nothing for a ROA that is not here.
    pub fn set_until(&mut self, roa: Payload, until: Option<Timestamp>) {
        self.set_terms(roa, Terms { until, ..self.terms(&roa) });
    }

    pub(crate) fn set_terms(&mut self, roa: Payload, terms: Terms) {
        if terms != Terms::default() && self.roas.contains(&roa) {
            self.terms.insert(roa, terms);
        } else {
            self.terms.remove(&roa);
        }
    }

    /// Takes out the ROAs that have ended, and gives each with its end.
    pub fn drop_ended(&mut self, now: Timestamp) -> Vec<(Payload, Timestamp)> {
        let ended = self.terms.iter().filter(|(_, terms)| terms.has_ended(now));
        let ended: Vec<_> = ended.filter_map(|(roa, terms)| Some((*roa, terms.until?))).collect();
        ended.iter().for_each(|(roa, _)| _ = self.remove(&Route::Roa(*roa)));
        ended
    }

    /// Puts back those of `earlier` that have ended, unless they are here anew.
    pub fn with_ended(mut self, earlier: &Self, now: Timestamp) -> Self {
        for (roa, terms) in earlier.terms.iter().filter(|(_, terms)| terms.has_ended(now)) {
            if self.roas.insert(*roa) {
                self.set_terms(*roa, terms.clone());
            }
        }
        self
    }

    /// When the last of the ROAs in `index` that allow a route ends. `None` if one has no end, or there is none.
    pub fn allowed_until(&self, index: &RoaIndex, prefix: IpNet, origin: Option<u32>) -> Option<Timestamp> {
        index.allowing(prefix, origin).map(|roa| self.until(roa)).collect::<Option<Vec<_>>>()?.into_iter().max()
    }

    /// Whether any ROA has an end.
    pub fn has_ends(&self) -> bool {
        self.terms.values().any(|terms| terms.until.is_some())
    }

    /// An ASPA counts only with exactly these providers.
    pub fn contains(&self, route: &Route) -> bool {
        match route {
            Route::Roa(payload) => self.roas.contains(payload),
            Route::Aspa(aspa) => self.aspas.get(&aspa.customer) == Some(&aspa.providers),
        }
    }

    /// An ASPA takes the place of its customer's. A ROA replaces nothing.
    pub fn insert(&mut self, route: Route) {
        match route {
            Route::Roa(payload) => self.roas.extend([payload]),
            Route::Aspa(aspa) => self.aspas.extend([(aspa.customer, aspa.providers)]),
        }
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, route: &Route) -> bool {
        match route {
            Route::Roa(payload) => {
                self.terms.remove(payload);
                self.roas.remove(payload)
            }
            Route::Aspa(aspa) => self.contains(route) && self.aspas.remove(&aspa.customer).is_some(),
        }
    }

    /// The ROAs in order, then the ASPAs by customer.
    pub fn iter(&self) -> impl Iterator<Item = Route> {
        self.roas.iter().copied().map(Route::Roa).chain(self.providers().map(Route::Aspa))
    }

    pub(crate) fn providers(&self) -> impl Iterator<Item = Providers> {
        self.aspas.iter().map(|(customer, providers)| Providers { customer: *customer, providers: providers.clone() })
    }
}

impl FromIterator<Route> for Routes {
    fn from_iter<I: IntoIterator<Item = Route>>(all: I) -> Self {
        let mut routes = Self::default();
        all.into_iter().for_each(|route| routes.insert(route));
        routes
    }
}
