//! Where routes are kept.

use holdmark_objects::Result;

use crate::{Kept, Plan, RouteEdit};

/// A place that keeps one holder's routes, such as a CA on this computer.
pub trait Keeper {
    /// As they are now. It unlocks nothing and changes nothing.
    fn read(&self) -> Result<Kept>;

    /// Reads afresh, plans, and stores all of the plan or none, with no other change in between.
    fn change(&self, edits: &[RouteEdit]) -> Result<Plan>;
}
