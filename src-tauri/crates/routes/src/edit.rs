//! One change to a list of routes, and what each may ask.

use std::collections::BTreeMap;

use holdmark_objects::{Action, Fault, Payload, Providers, Result};
use ipnet::IpNet;

use crate::{Kept, Route, Routes, StatedTerms, Terms};

/// A route for resources that its keeper does not hold.
pub const NOT_HELD: Fault =
    Fault::refused("route.not-held", "`holdmark ca status` shows what the CA holds.").action(Action::SeeResources);
pub(crate) const ABSENT: Fault =
    Fault::refused("route.absent", "`holdmark roa list` and `holdmark aspa list` show what there is.")
        .action(Action::SeeRoutes);

/// Picks ROAs to remove. One that picks none fails the whole edit.
#[derive(Clone, Copy, Debug)]
pub struct RoaMatch {
    /// The origin, which may be anyone's AS.
    pub asn: u32,
    /// Exactly this one: those that it covers are not picked.
    pub prefix: IpNet,
    /// `None` matches any.
    pub max_length: Option<u8>,
}

/// Applied whole or not at all: first the removals, then the additions.
#[derive(Clone, Debug, Default)]
pub struct RouteEdit {
    /// Each must be within the CA's resources, unless it has none yet.
    pub add: Vec<Payload>,
    /// Whether an added ROA leaves one for the same AS and prefix, with another maximum length, in place.
    pub keep_others: bool,
    /// Their objects are withdrawn and revoked by the next sync.
    pub remove: Vec<RoaMatch>,
    /// Each replaces that customer's whole list of providers.
    pub set_aspas: Vec<Providers>,
    /// By customer. One that has no ASPA fails the whole edit.
    pub remove_aspas: Vec<u32>,
}

/// A [`RouteEdit`], with what has been added since that was released.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Edit {
    /// What is added and removed.
    pub routes: RouteEdit,
    /// Of ROAs that it adds, or that are there. One that replaces another starts with that one's.
    pub terms: Vec<(Payload, StatedTerms)>,
    /// Every ROA that it does not add goes.
    pub has_all_roas: bool,
    /// Every ASPA that it does not set goes.
    pub has_all_aspas: bool,
}

impl From<RouteEdit> for Edit {
    fn from(routes: RouteEdit) -> Self {
        Self { routes, ..Self::default() }
    }
}

impl Kept {
    /// Brings in routes that someone else publishes. Providers that the user has already chosen here are not overruled.
    pub fn adoption(&self, roas: Vec<Payload>, mut aspas: Vec<Providers>) -> Edit {
        aspas.retain(|aspa| !self.routes.aspas.contains_key(&aspa.customer));
        RouteEdit { add: roas, keep_others: true, set_aspas: aspas, ..RouteEdit::default() }.into()
    }
}

impl Edit {
    /// Changes `routes`, which earlier edits have made from those of `kept`. After an `Err` they must not be used.
    pub(crate) fn apply(&self, kept: &Kept, routes: &mut Routes) -> Result<()> {
        self.routes.apply(kept, routes)?;
        if self.has_all_roas {
            routes.roas = self.routes.add.iter().copied().collect();
            let (stay, gone): (BTreeMap<_, _>, _) =
                std::mem::take(&mut routes.terms).into_iter().partition(|(roa, _)| routes.roas.contains(roa));
            routes.terms = stay;
            for (old, terms) in gone {
                let heirs = RoaMatch { asn: old.asn, prefix: old.prefix, max_length: None }.picked(routes);
                let new = heirs.into_iter().filter(|heir| !kept.routes.roas.contains(heir));
                new.for_each(|heir| routes.set_terms(heir, terms.clone()));
            }
        }
        if self.has_all_aspas {
            routes.aspas.retain(|customer, _| self.routes.set_aspas.iter().any(|aspa| aspa.customer == *customer));
        }
        self.terms.iter().for_each(|(roa, stated)| routes.set_terms(*roa, routes.terms(roa).amended(stated)));
        Ok(())
    }
}

impl RoaMatch {
    fn picked(&self, routes: &Routes) -> Vec<Payload> {
        let at = |max_length| Payload { asn: self.asn, prefix: self.prefix, max_length };
        routes.roas.range(at(self.max_length.unwrap_or(0))..=at(self.max_length.unwrap_or(128))).copied().collect()
    }
}

impl RouteEdit {
    fn apply(&self, kept: &Kept, routes: &mut Routes) -> Result<()> {
        self.take_away(kept, routes)?;
        let new = || self.add.iter().copied().map(Route::Roa).chain(self.set_aspas.iter().cloned().map(Route::Aspa));
        if let Some(route) = new().find(|route| !kept.may_have(route) && !routes.contains(route)) {
            let held = kept.held.summary();
            return Err(NOT_HELD.because(format!("{} cannot issue the {route}; it holds {held}.", kept.subject())));
        }
        let mut inherited: Vec<(Payload, Terms)> = Vec::new();
        for roa in self.add.iter().filter(|_| !self.keep_others) {
            let replaced = RoaMatch { asn: roa.asn, prefix: roa.prefix, max_length: None }.picked(routes);
            let heir_of = replaced.iter().find(|old| *old == roa).or(replaced.first());
            inherited.extend(heir_of.map(|old| (*roa, routes.terms(old))));
            replaced.into_iter().for_each(|old| _ = routes.remove(&Route::Roa(old)));
        }
        new().for_each(|route| routes.insert(route));
        inherited.into_iter().for_each(|(roa, terms)| routes.set_terms(roa, terms));
        Ok(())
    }

    /// What an earlier edit has taken away may be removed again: the user still sees it in the stored list.
    fn take_away(&self, kept: &Kept, routes: &mut Routes) -> Result<()> {
        let absent = |what: String| ABSENT.because(format!("{} has no {what}.", kept.subject()));
        let is_left = |roa: &&RoaMatch| !roa.picked(routes).is_empty() || roa.picked(&kept.routes).is_empty();
        for roa in self.remove.iter().filter(is_left).collect::<Vec<_>>() {
            let picked = roa.picked(routes);
            if picked.is_empty() {
                return Err(absent(format!("ROA for {} and AS{}", roa.prefix, roa.asn)));
            }
            picked.into_iter().for_each(|roa| _ = routes.remove(&Route::Roa(roa)));
        }
        let is_left = |asn: &&u32| routes.aspas.contains_key(asn) || !kept.routes.aspas.contains_key(asn);
        for customer in self.remove_aspas.iter().filter(is_left).collect::<Vec<_>>() {
            routes.aspas.remove(customer).ok_or_else(|| absent(format!("ASPA for AS{customer}")))?;
        }
        Ok(())
    }
}
