//! Where routes are kept.

use holdmark_objects::Result;

use crate::{Edit, Kept, Plan};

/// A place that keeps one holder's routes, such as a CA on this computer.
pub trait Keeper {
    /// As they are now. It unlocks nothing and changes nothing.
    fn read(&self) -> Result<Kept>;

    /// Reads afresh, plans, and stores all of the plan or none, with no other change in between. Nothing is stored
    /// unless `approve` passes that very plan.
    fn change(&self, edits: &[Edit], approve: &dyn Fn(&Plan) -> Result<()>) -> Result<Plan>;
}
