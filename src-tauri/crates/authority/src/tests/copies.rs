//! Two copies of one CA, in the corners that need a server to fail at just the right moment.

use holdmark_objects::Number;
use holdmark_protocol::publication::ErrorCode;

use super::{NAME, World, restore};
use crate::time::{DAY, HOUR, MINUTE, plus};
use crate::{
    Authority, ChecklistRef, ChecklistStatus, Host, RestoreOptions, RoaMatch, RouteEdit, Session, SyncOptions,
};

const NONE: [&str; 0] = [];

/// A second computer, with the first one's clock.
struct Twin<'a>(&'a World, Authority, #[expect(dead_code, reason = "it keeps the folder")] tempfile::TempDir);

impl<'a> Twin<'a> {
    fn of(world: &'a World, backup: &[u8]) -> Self {
        let home = tempfile::tempdir().unwrap();
        let authority = Authority::new(home.path().into());
        restore(&authority, &world.clock, backup, RestoreOptions::default()).unwrap();
        let twin = Self(world, authority, home);
        assert_eq!(twin.sync(), NONE);
        twin
    }

    fn session(&self) -> Session<'_> {
        self.1.open(&self.0.clock).unwrap()
    }

    fn sync(&self) -> Vec<String> {
        self.0.registry.state().now = self.0.clock.now();
        let outcome = self.session().sync(NAME, &SyncOptions::default(), &self.0.registry).unwrap();
        outcome.problems.iter().map(|problem| problem.code.to_string()).collect()
    }

    fn revoke_a_checklist(&self) {
        self.session().revoke(ChecklistRef::File(&self.0.sign().der), false).unwrap();
        assert_eq!(self.sync(), NONE);
    }
}

impl World {
    fn take_over(&self) {
        assert_eq!(self.sync_with(&SyncOptions { take_over: true, ..SyncOptions::default() }).problems, []);
    }

    fn remove(&self, prefix: &str) {
        let remove = vec![RoaMatch { asn: 64496, prefix: prefix.parse().unwrap(), max_length: None }];
        self.session().change_routes(RouteEdit { remove, ..RouteEdit::default() });
    }

    /// The repository answers the list, and refuses the change.
    fn fail_to_publish(&self) {
        self.registry.state().errors.push_back(ErrorCode::OtherError);
        assert_eq!(self.sync().len(), 1);
    }

    fn prefixes(&self) -> Vec<String> {
        self.roas().iter().map(|roa| roa.payloads[0].prefix.to_string()).collect()
    }

    fn replace_with(&self, backup: &[u8]) {
        restore(&self.authority, &self.clock, backup, RestoreOptions { replace: true, ..RestoreOptions::default() })
            .unwrap();
        assert_eq!(self.sync(), NONE);
    }
}

#[test]
fn a_manifest_that_cannot_be_read_only_pauses() {
    let world = World::enrolled();
    let (good, uri) =
        (world.registry.state().files.clone(), world.session().issued(NAME).unwrap().manifests[0].0.to_string());
    world.registry.state().public = Some(good.clone());
    world.registry.state().files.insert(uri, vec![1]);
    assert_eq!(world.sync(), ["ca.another-copy"]);
    world.registry.state().public = None;
    assert_eq!(world.sync(), NONE);
    assert!(world.registry.state().files == good);
}

#[test]
fn a_lost_certificate_waits_for_the_repository_and_is_then_asked_for() {
    let world = World::enrolled();
    world.registry.state().certificates.clear();
    world.registry.state().down = ["repository"].into();
    assert_eq!((world.sync(), world.registry.state().certificates.len()), (vec!["offline".into()], 0));
    world.registry.state().down.clear();
    assert_eq!((world.sync().len(), world.registry.state().certificates.len()), (0, 1));
}

#[test]
fn a_key_that_was_backed_up_before_it_was_certified_is_never_asked_for() {
    let world = World::enrolling();
    world.registry.state().refusals.push_back(1101);
    assert_eq!(world.sync(), ["parent.busy"]);
    let (shared, _) = (world.status().keys[0].key_id.clone(), world.backup());
    assert_eq!(world.sync(), NONE);
    assert!(world.status().keys[0].key_id != shared && world.status().backup_needed);
}

#[test]
fn a_copy_that_has_been_away_retires_only_once_the_repository_answers() {
    let world = World::enrolled();
    let twin = Twin::of(&world, &world.backup());
    world.pass(HOUR);
    twin.revoke_a_checklist();
    world.session().retire(NAME, false).unwrap();
    world.registry.state().down = ["repository"].into();
    assert_eq!((world.sync(), world.registry.state().revoked.len()), (vec!["offline".into()], 0));
    world.registry.state().down.clear();
    assert_eq!((world.sync(), twin.sync()), (vec!["ca.another-copy".into()], vec![]));
}

#[test]
fn a_copy_that_missed_a_roll_leaves_the_new_keys_files_alone() {
    for is_retiring in [false, true] {
        let world = World::enrolled();
        let twin = Twin::of(&world, &world.backup());
        twin.session().roll(NAME, true, false).unwrap();
        assert_eq!(twin.sync(), NONE);
        let files = world.registry.state().files.clone();
        if is_retiring {
            world.session().retire(NAME, false).unwrap();
        }
        world.registry.state().down = ["parent"].into();
        assert_eq!(world.sync(), ["offline"]);
        world.registry.state().down.clear();
        assert_eq!(world.sync(), ["ca.another-copy"]);
        assert!(world.registry.state().files == files);
    }
}

#[test]
fn taking_over_from_a_repository_that_has_gone_back_says_what_may_be_lost() {
    let world = World::enrolled();
    let (twin, earlier) = (Twin::of(&world, &world.backup()), world.registry.state().files.clone());
    twin.revoke_a_checklist();
    assert_eq!(world.sync(), ["ca.another-copy"]);
    world.registry.state().files = earlier;
    assert_eq!(world.sync(), ["ca.another-copy"]);
    world.take_over();
    assert_eq!(
        (world.manifest().number, &*world.status().problems[0].code),
        (Number::from(3), "restore.nothing-published")
    );
}

#[test]
fn a_time_in_the_future_by_both_clocks_is_not_followed() {
    let world = World::enrolled();
    world.pass(DAY);
    assert_eq!(world.sync(), NONE);
    world.pass(-DAY);
    world.registry.state().signing_times.clear();
    assert_eq!(world.sync(), NONE);
    let manifest = world.manifest();
    assert_eq!((manifest.number, manifest.period.start), (Number::from(3), plus(world.clock.now(), -5 * MINUTE)));
}

#[test]
fn the_last_key_is_not_revoked_while_an_old_repository_has_the_other_copys_manifest() {
    let world = World::enrolled();
    let twin = Twin::of(&world, &world.backup());
    world.registry.state().down = ["repository"].into();
    twin.session().set_repository(NAME, world.registry.repository_response(1).as_bytes(), false).unwrap();
    twin.session().roll(NAME, true, false).unwrap();
    twin.sync();
    twin.session().retire(NAME, false).unwrap();
    assert_eq!(twin.sync(), ["offline"]);
    assert_eq!(world.registry.state().revoked.len(), 1);
    world.registry.state().down.clear();
    assert_eq!((world.sync(), twin.sync()), (vec!["ca.another-copy".into()], vec![]));
    assert!(world.sync().len() == 1 && world.registry.state().certificates.is_empty());
}

#[test]
fn taking_over_forgets_no_withdrawal_that_is_owed() {
    let world = World::enrolled();
    world.session().retire(NAME, false).unwrap();
    world.registry.state().refusals.push_back(2001);
    world.registry.state().errors.push_back(ErrorCode::OtherError);
    assert_eq!(world.sync().len(), 2);
    world.take_over();
    assert!(world.registry.state().files.is_empty());
}

#[test]
fn taking_over_keeps_changes_that_were_issued_and_never_delivered() {
    let world = World::enrolled();
    let twin = Twin::of(&world, &world.backup());
    world.pass(MINUTE);
    world.remove("192.0.2.0/24");
    world.add("198.51.100.0/24");
    world.fail_to_publish();
    twin.revoke_a_checklist();
    world.take_over();
    assert_eq!(world.prefixes(), ["198.51.100.0/24"]);
}

#[test]
fn a_removal_that_only_one_repository_of_a_move_has_taken_counts() {
    let mut world = World::enrolled();
    world.session().set_repository(NAME, world.registry.repository_response(1).as_bytes(), false).unwrap();
    assert_eq!((world.sync().len(), world.prefixes().len()), (0, 2));
    let backup = world.backup();
    world.registry.state().down = ["repository"].into();
    world.remove("192.0.2.0/24");
    world.sync();
    world.registry.state().down.clear();
    world.lose_laptop(&backup);
    assert_eq!((world.sync().len(), world.prefixes().len()), (0, 0));
}

#[test]
fn a_newer_key_with_nothing_published_leaves_a_finding() {
    let mut world = World::enrolled();
    let backup = world.backup();
    world.session().roll(NAME, true, false).unwrap();
    assert_eq!(world.sync(), NONE);
    world.registry.state().files.clear();
    world.lose_laptop(&backup);
    assert_eq!((world.sync().len(), &*world.status().problems[0].code), (0, "restore.nothing-published"));
}

#[test]
fn replacing_a_copy_keeps_its_finding_and_its_revocations() {
    let mut world = World::enrolled();
    let (signed, backup) = (world.sign(), world.backup());
    world.registry.state().files.clear();
    world.lose_laptop(&backup);
    assert_eq!(world.sync(), NONE);
    world.session().revoke(ChecklistRef::File(&signed.der), false).unwrap();
    world.fail_to_publish();
    let state = rusqlite::Connection::open(world.home.path().join("state.sqlite")).unwrap();
    state.execute("UPDATE checklist SET revoked_at = NULL", []).unwrap();
    world.replace_with(&backup);
    assert_eq!(world.status().problems[0].code, "restore.nothing-published");
    assert_eq!(world.session().checklists().unwrap()[0].status, ChecklistStatus::Revoked);
}

#[test]
fn a_route_that_waits_for_resources_is_not_forgotten_unasked() {
    let world = World::enrolled();
    world.backup();
    world.add("198.51.100.0/24");
    world.registry.state().resources = "AS64496 192.0.2.0/24".parse().unwrap();
    assert_eq!(world.sync(), NONE);
    assert_eq!(world.session().forget(NAME, false, false).unwrap_err().code, "ca.only-copy");
}
