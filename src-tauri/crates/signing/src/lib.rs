//! All around a signature: which entries a checklist gets, the letter that it signs, how both are handed over, the
//! import of a key that another program runs, and the search for a key as a recipient would make it.
//! The signature itself is [`holdmark_authority`]'s.
//!
//! Each job has two steps. The first checks what was asked and opens the outputs, so that wrong usage fails before any
//! key is unlocked; the second takes the CAs.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod copies;
mod delivery;
mod entries;
mod files;
mod import;
mod inputs;
mod letter;
mod lookup;
mod names;
mod plan;
mod request;

pub use files::Signing;
pub use import::krill::{KrillCa, krill_keys};
pub use import::{Import, ImportOffer, ImportSource};
pub use letter::{Draft, LastLetter, LetterPreview, LetterReport, LetterRequest, LetterText, Letterhead, Writing};
pub use lookup::Lookup;
pub use plan::{Renaming, SignPlan};
pub use request::{SaveAnswer, SaveRequest, Saved, SignAnswer, SignOrder, SignReport, SignRequest, SignedFile};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    delivery::SAME_PATH,
    entries::RENAMED,
    import::SIGN_ONLY,
    import::krill::LAYOUT,
    import::krill::WHICH,
    import::place::GUESSED,
    inputs::NOTHING,
    letter::draft::NO_HOLDER,
    lookup::PRIVATE,
    names::SAME_NAME,
];
