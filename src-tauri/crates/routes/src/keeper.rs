//! Where routes are kept.

use holdmark_objects::{Payload, Providers, Resources, Result};

use crate::{Plan, Route, RouteEdit, Routes};

/// A place that keeps one holder's routes, such as a CA on this computer.
pub trait Keeper {
    /// As they are now. It unlocks nothing and changes nothing.
    fn read(&self) -> Result<Kept>;

    /// Reads afresh, plans, and stores all of the plan or none, with no other change in between.
    fn change(&self, edits: &[RouteEdit]) -> Result<Plan>;
}

/// What a [`Keeper`] had at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kept {
    noun: &'static str,
    /// As it is stored, whatever case it was asked for in.
    pub name: String,
    /// Empty until it has a certificate.
    pub held: Resources,
    /// Also those that wait for resources.
    pub routes: Routes,
}

impl Kept {
    /// `noun` says what kind of keeper it is, for messages: "CA".
    pub fn new(noun: &'static str, name: String, held: Resources, routes: Routes) -> Self {
        Self { noun, name, held, routes }
    }

    /// What the edits would make of it, each applied to the result of the one before. One that fails refuses them all.
    pub fn plan(&self, edits: &[RouteEdit]) -> Result<Plan> {
        let mut after = self.routes.clone();
        edits.iter().try_for_each(|edit| edit.apply(self, &mut after))?;
        Ok(Plan::between(self.clone(), after))
    }

    /// Without a certificate it takes any route, so that hosted ROAs can be brought along before enrolment.
    pub fn may_state(&self, route: &Route) -> bool {
        self.held.is_empty() || route.is_within(&self.held)
    }

    /// The start of a sentence about it: "The CA mine".
    pub fn subject(&self) -> String {
        format!("The {} {}", self.noun, self.name)
    }

    /// Those of `roas` that it would publish.
    pub(crate) fn in_force<'a>(&self, roas: impl IntoIterator<Item = &'a Payload>) -> impl Iterator<Item = Payload> {
        roas.into_iter().copied().filter(|roa| self.may_state(&Route::Roa(*roa)))
    }

    /// Brings in routes that someone else publishes. Providers that the user has already chosen here are not overruled.
    pub fn adoption(&self, roas: Vec<Payload>, mut aspas: Vec<Providers>) -> RouteEdit {
        aspas.retain(|aspa| !self.routes.aspas.contains_key(&aspa.customer));
        RouteEdit { add: roas, keep_others: true, set_aspas: aspas, ..RouteEdit::default() }
    }
}
