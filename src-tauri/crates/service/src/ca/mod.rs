//! What a CA does: signing, enrolment, publication and recovery.

/// What is kept in memory between actions.
#[derive(Default)]
pub(crate) struct Session;
