//! The way from one list of routes to another.

use std::collections::HashMap;

use holdmark_objects::{Fault, Payload, Problem, Providers, Result, sha256};
use serde::Serialize;
use ts_rs::TS;

use crate::{Edit, Kept, Route, Routes, TermsChange};

const SHIFTED: Fault = Fault::refused("route.not-as-previewed", "Look at the change again before you make it.");

/// The net effect of an edit: what was already so is left out.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RouteChanges {
    /// The keeper's name as stored, whatever case it was asked for in.
    pub ca: String,
    /// By AS, then prefix. None of them was there before.
    pub added: Vec<Payload>,
    /// With those that an addition replaced.
    pub removed: Vec<Payload>,
    /// New or changed, as they now are.
    pub aspas_set: Vec<Providers>,
    /// Those of customers that have none afterwards, as they were.
    pub aspas_removed: Vec<Providers>,
}

/// Two lists, and the difference between them. It says nothing of whether that has been stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// What it was made from, and is right only for.
    pub before: Kept,
    /// The whole list that it leads to.
    pub after: Routes,
    /// Empty, with `terms`, exactly if the two lists are equal.
    pub changes: RouteChanges,
    /// The notes and ends that are new.
    pub terms: Vec<TermsChange>,
}

impl Kept {
    /// What the edits would make of it, each applied to the result of the one before. One that fails refuses them all.
    pub fn plan(&self, edits: &[Edit]) -> Result<Plan> {
        let mut after = self.routes.clone();
        edits.iter().try_for_each(|edit| edit.apply(self, &mut after))?;
        Ok(Plan::between(self.clone(), after))
    }
}

impl Plan {
    /// Checks nothing: [`Kept::plan`] is the way from a user's edits.
    pub fn between(before: Kept, after: Routes) -> Self {
        let old = &before.routes;
        let changes = RouteChanges {
            ca: before.name.clone(),
            added: after.roas.difference(&old.roas).copied().collect(),
            removed: old.roas.difference(&after.roas).copied().collect(),
            aspas_set: after.providers().filter(|new| old.aspas.get(&new.customer) != Some(&new.providers)).collect(),
            aspas_removed: old.providers().filter(|gone| !after.aspas.contains_key(&gone.customer)).collect(),
        };
        let change = |roa: &Payload| {
            TermsChange::between(*roa, old.roas.contains(roa).then(|| old.terms(roa)), after.terms(roa))
        };
        let terms = after.roas.iter().filter_map(change).collect();
        Self { before, after, changes, terms }
    }

    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        self.before.routes == self.after
    }

    /// Whether any announcement could fare differently.
    pub fn changes_roas(&self) -> bool {
        !self.changes.added.is_empty() || !self.changes.removed.is_empty()
    }

    /// What the routes themselves give reason to warn of, without a look at BGP.
    pub fn warnings(&self) -> Vec<Problem> {
        crate::warnings::of(self)
    }

    /// Names every route that changes, for a history: "removed the ROA …; added the ROA …".
    pub fn summary(&self) -> String {
        let (before, after) = (&self.before.routes, &self.after);
        let words: HashMap<_, _> = self.terms.iter().map(|it| (it.payload, format!(", {}", it.words))).collect();
        let tell = |route: Route| {
            let terms = if let Route::Roa(roa) = &route { words.get(roa) } else { None };
            match before.contains(&route) {
                true => terms.map(|terms| format!("changed the {route}{terms}")),
                false => Some(format!("added the {route}{}", terms.map_or("", |terms| terms))),
            }
        };
        let removed = before.iter().filter(|route| !after.contains(route)).map(|route| format!("removed the {route}"));
        removed.chain(after.iter().filter_map(tell)).collect::<Vec<_>>().join("; ")
    }

    /// Equal for two plans exactly if they make the same change.
    pub fn fingerprint(&self) -> String {
        hex::encode(sha256(self.summary().as_bytes()))
    }

    /// Fails unless it makes the change that had this fingerprint, if any was previewed.
    pub fn check_previewed(&self, fingerprint: Option<&str>) -> Result<()> {
        let is_same = fingerprint.is_none_or(|previewed| previewed == self.fingerprint());
        SHIFTED.unless(is_same, "Nothing was changed: the routes or the list have changed since the preview.")
    }
}
