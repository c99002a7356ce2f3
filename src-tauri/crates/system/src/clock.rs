//! Internal: this computer's clock.

use holdmark_objects::Timestamp;

/// The time now, in the whole seconds that RPKI objects have.
pub fn now() -> Timestamp {
    let now = Timestamp::now();
    Timestamp::from_second(now.as_second()).unwrap_or(now)
}
