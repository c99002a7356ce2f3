//! Tells the user what checks have found, once.

use holdmark_objects::Result;

use crate::Store;

/// Of more alerts than this, one tells of all.
const MAX_AT_ONCE: usize = 3;

impl Store {
    /// Offers `tell` the title and body of each alert that has not yet reached the user. It says whether this one has.
    pub fn tell(&self, tell: &dyn Fn(&str, &str) -> bool) -> Result<()> {
        let untold = self.untold()?;
        let told: Vec<_> = match &untold[..] {
            [.., last] if untold.len() > MAX_AT_ONCE => {
                let body = format!("{}, and {} more. Reviews lists them.", last.title, untold.len() - 1);
                let is_told = tell("Several reviews have changed", &body);
                untold.iter().filter(|_| is_told).collect()
            }
            few => few.iter().filter(|owed| tell(&owed.title, &owed.body)).collect(),
        };
        if told.is_empty() { Ok(()) } else { self.mark_told(told.iter().map(|owed| owed.event)) }
    }
}
