//! Stored formats that have been released must keep opening. Each fixture holds a CA in the middle of a key roll.

use holdmark_objects::{ChecklistEntry, Payload, Timestamp};
use holdmark_routes::Keeper;

use super::{Clock, NAME, START};
use crate::{Authority, Backup, ChecklistStatus, KeyStage, RouteEdit, Session};

fn with_home(home: &std::path::Path, action: impl FnOnce(&Session<'_>)) {
    let clock = Clock(START.parse::<Timestamp>().unwrap().as_second().into());
    action(&Authority::new(home.into()).open(&clock).unwrap());
}

fn check_contents(session: &Session<'_>) {
    let keys = session.status(NAME).unwrap().keys;
    let found: Vec<_> = keys.iter().map(|key| (key.stage, key.roas, key.aspas)).collect();
    assert_eq!(found, [(KeyStage::Current, 1, 1), (KeyStage::New, 0, 0)]);
    assert!(session.checklists().unwrap().iter().any(|it| it.status == ChecklistStatus::Revoked));
    assert_eq!(session.issued(NAME).unwrap().manifests.len(), 2);
    let signer = session.signer(Some(NAME), &"AS64496".parse().unwrap(), None).unwrap();
    session.sign(signer, vec![ChecklistEntry { name: None, digest: [2; 32] }]).unwrap();
}

fn check_letter_and_terms(session: &Session<'_>) {
    let [letter] = &session.store.letters().unwrap()[..] else { panic!("one letter") };
    assert!(letter.authorised == "Example Transit" && session.letter_pdf(letter).unwrap().starts_with(b"%PDF"));
    let routes = session.keeper(Some(NAME), &[]).unwrap().read().unwrap().routes;
    let terms = routes.terms(routes.roas.first().unwrap());
    assert!(terms.until.is_some() && terms.note.as_deref() == Some("Standby"));
}

#[test]
fn a_state_of_each_version_opens() {
    let states: [&[u8]; 4] = [
        include_bytes!("../../fixtures/state-1.sqlite"),
        include_bytes!("../../fixtures/state-2.sqlite"),
        include_bytes!("../../fixtures/state-3.sqlite"),
        include_bytes!("../../fixtures/state-4.sqlite"),
    ];
    for (version, state) in (1..).zip(states) {
        let home = tempfile::tempdir().unwrap();
        std::fs::write(home.path().join("state.sqlite"), state).unwrap();
        with_home(home.path(), |session| {
            check_contents(session);
            assert_eq!(session.practice_world().unwrap().unwrap().1.len(), 6);
            assert!(session.history(NAME).unwrap().len() > 5);
            assert_eq!(session.store.findings().0.values().any(|finding| finding.last.is_some()), version > 2);
            if version > 3 {
                check_letter_and_terms(session);
            }
        });
    }
}

#[test]
#[expect(deprecated, reason = "it also shows that the released name works")]
fn a_backup_of_version_1_restores_with_or_without_history() {
    let files: [&[u8]; 2] =
        [include_bytes!("../../fixtures/backup-1"), include_bytes!("../../fixtures/backup-1-history")];
    for (file, has_history) in files.into_iter().zip([false, true]) {
        with_home(tempfile::tempdir().unwrap().path(), |session| {
            session.restore(&Backup::parse(file).unwrap(), "backup").unwrap();
            assert_eq!(session.history(NAME).unwrap().len() > 1, has_history);
            check_contents(session);
        });
    }
}

#[test]
#[expect(deprecated, reason = "as above")]
fn a_backup_of_version_2_restores_with_its_letters() {
    with_home(tempfile::tempdir().unwrap().path(), |session| {
        session.restore(&Backup::parse(include_bytes!("../../fixtures/backup-2")).unwrap(), "backup").unwrap();
        check_contents(session);
        check_letter_and_terms(session);
    });
}

/// For `scripts/bench/routes.py --stock-keys`: issues the ROAs of a list without the minutes of making their keys.
#[test]
#[ignore = "a benchmark runs it"]
fn fill_for_benchmark() {
    let [home, list] = ["BENCH_HOME", "BENCH_LIST"].map(|name| std::env::var(name).unwrap());
    let add: Vec<Payload> = holdmark_formats::roas::read(&std::fs::read(list).unwrap())
        .unwrap()
        .rows
        .iter()
        .map(|row| row.payload)
        .collect();
    let (authority, clock) = (Authority::new(home.into()), Clock(Timestamp::now().as_second().into()));
    let session = authority.open(&clock).unwrap();
    session.change_routes(RouteEdit { add, ..RouteEdit::default() });
    let mut ca = session.load(NAME).unwrap();
    assert!(session.issue_due(&mut ca, |_| true).unwrap());
    session.store.save(&mut ca).unwrap();
}
