//! One keeper's routes at one moment.

use holdmark_objects::{Payload, Resources};

use crate::{RoaIndex, Route, Routes};

/// What a [`Keeper`](crate::Keeper) had at one moment.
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

    /// Without a certificate it takes any route, so that hosted ROAs can be brought along before enrolment.
    pub fn may_state(&self, route: &Route) -> bool {
        self.held.is_empty() || route.is_within(&self.held)
    }

    /// Also what it has already, which waits there for its resources to return.
    pub fn may_have(&self, route: &Route) -> bool {
        self.may_state(route) || self.routes.contains(route)
    }

    /// The start of a sentence about it: "The CA mine".
    pub fn subject(&self) -> String {
        format!("The {} {}", self.noun, self.name)
    }

    /// The ROAs that it publishes.
    pub fn index(&self) -> RoaIndex {
        self.in_force(&self.routes.roas).collect()
    }

    /// Those of `roas` that it would publish.
    pub(crate) fn in_force<'a>(&self, roas: impl IntoIterator<Item = &'a Payload>) -> impl Iterator<Item = Payload> {
        roas.into_iter().copied().filter(|roa| self.may_state(&Route::Roa(*roa)))
    }
}
