//! The one error type. Every problem has a stable code, a sentence with the facts, a rule and a remedy.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Action;

/// Fails with a [`Problem`] unless another error is named.
pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Whose trouble it is, which decides the exit code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProblemKind {
    /// Something is invalid, or was refused.
    #[default]
    Refused,
    /// Wrong usage, or a local file cannot be read or written.
    Local,
    /// A server could not be reached.
    Unreachable,
}

/// A kind of problem, declared as a constant beside the check that finds it.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    kind: ProblemKind,
    code: &'static str,
    rule: Option<&'static str>,
    remedy: &'static str,
    action: Option<Action>,
}

impl Fault {
    /// Something is invalid, or will not be done. `code` is a contract: once released it never changes.
    pub const fn refused(code: &'static str, remedy: &'static str) -> Self {
        Self { kind: ProblemKind::Refused, code, rule: None, remedy, action: None }
    }

    /// Wrong usage or a local failure, which says nothing about the validity of anything.
    pub const fn local(code: &'static str, remedy: &'static str) -> Self {
        Self { kind: ProblemKind::Local, ..Self::refused(code, remedy) }
    }

    /// A server's failure, which may pass by itself.
    pub const fn unreachable(code: &'static str, remedy: &'static str) -> Self {
        Self { kind: ProblemKind::Unreachable, ..Self::refused(code, remedy) }
    }

    /// A breach of a profile, which only the object's issuer can mend.
    pub(crate) const fn profile(code: &'static str, rule: &'static str) -> Self {
        Self::refused(code, "Ask whoever made it to correct their software and issue it again.").rule(rule)
    }

    /// A harmless breach of a profile, which is reported as a warning and refuses nothing.
    pub const fn slip(code: &'static str, rule: &'static str) -> Self {
        Self::refused(code, "Nothing to do: it is harmless. Its issuer may want to correct their software.").rule(rule)
    }

    /// Cites the rule, as in `RFC 9323 section 4.4.1`.
    pub const fn rule(self, rule: &'static str) -> Self {
        Self { rule: Some(rule), ..self }
    }

    /// Says what the remedy asks for, so that each front end can word it for itself. The remedy's own words are the
    /// command line's. Internal: the fault must also be in its crate's `ACTIONABLE`.
    #[doc(hidden)]
    pub const fn action(self, action: Action) -> Self {
        Self { action: Some(action), ..self }
    }

    /// Internal: the code and the action, for a front end that looks the one up by the other.
    #[doc(hidden)]
    pub fn code_and_action(self) -> Option<(&'static str, Action)> {
        Some((self.code, self.action?))
    }

    /// Makes the problem. `message` is one or more whole sentences with the facts, and no advice.
    #[cold]
    pub fn because(self, message: impl Into<String>) -> Problem {
        Problem {
            code: self.code.into(),
            message: message.into(),
            rule: self.rule.map(Cow::from),
            remedy: self.remedy.into(),
            kind: self.kind,
        }
    }

    /// Fails unless `holds`.
    #[inline]
    pub fn unless(self, holds: bool, message: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.because(message)) }
    }
}

pub(crate) const CANCELLED: Fault =
    Fault::refused("cancelled", "Run it again when you are ready.").action(Action::Nothing);

/// An error or a warning, as people and programs see it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Problem {
    /// Stable, such as `crl.stale`: the only part that a program may rely on.
    #[ts(type = "string")]
    pub code: Cow<'static, str>,
    /// Whole sentences with the facts. It may quote foreign text, so escape it for wherever it is shown.
    pub message: String,
    /// The document and section that demand this, where one does.
    #[ts(type = "string | null")]
    pub rule: Option<Cow<'static, str>>,
    /// What the reader can do next.
    #[ts(type = "string")]
    pub remedy: Cow<'static, str>,
    /// Not serialised: the exit code carries it.
    #[serde(skip)]
    pub kind: ProblemKind,
}

impl Problem {
    /// The end of work that the user has stopped.
    pub fn cancelled() -> Self {
        CANCELLED.because("Cancelled.")
    }

    /// Such a problem says nothing about what was being worked on: pass it on, and neither record nor retry it.
    pub fn is_cancelled(&self) -> bool {
        self.is(CANCELLED)
    }

    /// Compares the code alone.
    pub fn is(&self, fault: Fault) -> bool {
        self.code == fault.code
    }

    /// Whether it comes from one of these faults.
    pub fn is_any(&self, faults: &[Fault]) -> bool {
        faults.iter().any(|fault| self.is(*fault))
    }

    /// Whether both come from one fault, whatever their facts.
    pub fn is_like(&self, other: &Self) -> bool {
        self.code == other.code
    }

    /// Names the file or address that the problem is about.
    #[must_use]
    pub fn about(self, subject: impl fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    /// For a caller that knows better than the check what its user can do.
    #[must_use]
    pub fn with_remedy(self, remedy: impl Into<Cow<'static, str>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    /// For a caller to whom the same fault means another exit code.
    #[must_use]
    pub fn with_kind(self, kind: ProblemKind) -> Self {
        Self { kind, ..self }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}
