//! Looks up what a problem's remedy asks for, by its fault. A problem that was stored or printed has only its code.

use holdmark_objects::{Action, Fault};

const OWN: &[Fault] =
    &[crate::bgp::WHOSE, crate::ca::host::NEEDED, crate::ca::routes::copy::UNSEEN, crate::ca::routes::copy::WHICH];

/// Internal: every code that has an action, for a front end that words remedies for itself. A code may come twice.
pub fn actions() -> impl Iterator<Item = (&'static str, Action)> {
    let all = [
        OWN,
        holdmark_audit::ACTIONABLE,
        holdmark_authority::ACTIONABLE,
        holdmark_fetch::ACTIONABLE,
        holdmark_formats::ACTIONABLE,
        holdmark_objects::ACTIONABLE,
        holdmark_overview::ACTIONABLE,
        holdmark_registries::ACTIONABLE,
        holdmark_reviews::ACTIONABLE,
        holdmark_routes::ACTIONABLE,
        holdmark_schedule::ACTIONABLE,
        holdmark_signing::ACTIONABLE,
        holdmark_system::ACTIONABLE,
        holdmark_validator::ACTIONABLE,
        holdmark_vault::ACTIONABLE,
        holdmark_verify::ACTIONABLE,
    ];
    all.into_iter().flatten().filter_map(|fault| fault.code_and_action())
}

#[test]
fn faults_that_share_a_code_share_its_action() {
    let by_code: std::collections::HashMap<_, _> = actions().collect();
    assert_eq!(actions().find(|(code, action)| by_code[code] != *action), None);
    assert_eq!(by_code["ca.stale"], Action::Sync);
}
