//! Breaches of a profile that change no meaning and that validators in the field let pass.
//!
//! Refusing one would call an honest object invalid, so it is noted and reading goes on. None may leave a doubt about
//! who signed, what was signed, for which resources or for how long.

use crate::{Fault, Problem};

/// Internal: the kinds that rpki-client, or Routinator from 0.16, refuses in some cases.
pub const DISPUTED_SLIPS: &[Fault] = &[crate::name::ODD_STRING, crate::certificate::access::EXTRA];

/// The slips of one object: the first of each kind, so that their number does not grow with its size.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slips(Vec<Problem>);

impl Slips {
    #[cold]
    pub(crate) fn note(&mut self, kind: Fault, message: impl Into<String>) {
        if !self.0.iter().any(|slip| slip.is(kind)) {
            self.0.push(kind.because(message));
        }
    }

    pub(crate) fn as_slice(&self) -> &[Problem] {
        &self.0
    }
}
