//! All around a signature: which entries a checklist gets, the letter that it signs, how both are handed over, and the
//! import of a key that another program runs. The signature itself is [`holdmark_authority`]'s.
//!
//! Each job has two steps. The first checks what was asked and opens the outputs, so that wrong usage fails before any
//! key is unlocked; the second takes the CAs.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod delivery;
mod entries;
mod files;
mod import;
mod letter;
mod request;

pub use files::Signing;
pub use import::{ImportSource, Lookup};
pub use letter::{Draft, LastLetter, LetterPreview, LetterReport, LetterRequest, LetterText, Letterhead, Writing};
pub use request::{SaveRequest, Saved, SignReport, SignRequest, SignedFile};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    delivery::SAME_PATH,
    entries::NOTHING,
    entries::SAME_NAME,
    import::SIGN_ONLY,
    import::krill::LAYOUT,
    import::krill::WHICH,
    import::place::GUESSED,
    import::place::PRIVATE,
    letter::draft::NO_HOLDER,
];
