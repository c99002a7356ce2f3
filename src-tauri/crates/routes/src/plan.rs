//! The way from one list of routes to another.

use holdmark_objects::{Payload, Problem, Providers, Result};
use serde::Serialize;
use ts_rs::TS;

use crate::warnings::warnings;
use crate::{Kept, RouteEdit, Routes};

/// Of a change that is told in one line.
const ROUTES_TOLD: usize = 20;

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
    /// Empty exactly if the two lists are equal.
    pub changes: RouteChanges,
}

impl Kept {
    /// What the edits would make of it, each applied to the result of the one before. One that fails refuses them all.
    pub fn plan(&self, edits: &[RouteEdit]) -> Result<Plan> {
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
        Self { before, after, changes }
    }

    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        self.before.routes == self.after
    }

    /// Whether any announcement could fare differently.
    pub fn changes_roas(&self) -> bool {
        !self.changes.added.is_empty() || !self.changes.removed.is_empty()
    }

    /// What the ROAs themselves give reason to warn of, without a look at BGP.
    pub fn warnings(&self) -> Vec<Problem> {
        warnings(&self.changes.added, &self.changes.removed, &self.after.roas.iter().map(|roa| roa.prefix).collect())
    }

    /// One sentence for a history. It names the first few routes, and counts the rest.
    pub fn summary(&self) -> String {
        let (before, after) = (&self.before.routes, &self.after);
        let added = after.iter().filter(|route| !before.contains(route)).map(|route| format!("added the {route}"));
        let removed = before.iter().filter(|route| !after.contains(route)).map(|route| format!("removed the {route}"));
        let all: Vec<String> = removed.chain(added).collect();
        let (told, rest) = all.split_at(all.len().min(ROUTES_TOLD));
        let more = (!rest.is_empty()).then(|| format!(" and {} more", rest.len()));
        format!("Routes: {}{}.", told.join("; "), more.unwrap_or_default())
    }
}
