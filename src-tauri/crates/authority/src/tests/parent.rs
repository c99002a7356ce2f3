use holdmark_objects::PrivateKey;

use super::registry::BASE;
use super::{NAME, World};
use crate::time::{DAY, HOUR};
use crate::{ChecklistStatus, KeyStage, SyncOptions};

const NONE: [&str; 0] = [];

impl World {
    fn take_requests(&self) -> Vec<&'static str> {
        std::mem::take(&mut self.registry.state().requests)
    }

    fn key_ids(&self) -> Vec<String> {
        self.status().keys.into_iter().map(|key| key.key_id).collect()
    }
}

#[test]
fn a_busy_or_failing_parent_is_reported_and_later_gets_the_same_key() {
    let world = World::enrolling();
    let mut keys = Vec::new();
    for (code, expected) in [(1101, "parent.busy"), (1104, "parent.scheduled"), (2001, "parent.internal-error")] {
        world.registry.state().refusals.push_back(code);
        assert_eq!(world.sync(), [expected]);
        keys.push(world.key_ids());
    }
    assert_eq!(world.sync(), NONE);
    assert!(keys.iter().all(|earlier| *earlier == world.key_ids()));
    assert_eq!(world.roas().len(), 1);
}

#[test]
fn a_changed_class_is_listed_again_once() {
    let world = World::enrolling();
    world.registry.state().refusals.extend([1201, 1202, 1202]);
    assert_eq!(world.sync(), ["parent.no-resources"]);
    assert_eq!(world.take_requests(), ["list", "issue", "list", "issue"]);
    assert_eq!(world.sync(), NONE);
    assert_eq!(world.take_requests(), ["list", "issue", "list", "issue", "publish"]);
}

#[test]
fn a_key_that_the_parent_calls_used_is_replaced() {
    let world = World::enrolling();
    world.registry.state().refusals.push_back(1204);
    assert_eq!(world.sync(), NONE);
    let first = world.key_ids();
    world.registry.state().resources = "AS64496 192.0.2.0/24".parse().unwrap();
    world.registry.state().refusals.push_back(1204);
    assert_eq!(world.sync(), NONE);
    assert_eq!((first.len(), world.key_ids().len(), world.roas().len()), (1, 1, 1));
    assert_ne!(first, world.key_ids());
}

#[test]
fn a_key_that_the_parent_does_not_know_counts_as_revoked() {
    for code in [1301, 1302] {
        let world = World::enrolled();
        world.session().retire(NAME, false).unwrap();
        world.registry.state().refusals.extend([2001, code]);
        assert_eq!(world.sync(), ["parent.internal-error"]);
        assert!(world.registry.state().files.is_empty() && world.status().needs_attention);
        assert_eq!(world.sync(), NONE);
        assert!(world.key_ids().is_empty() && !world.status().needs_attention);
    }
}

#[test]
fn a_certificate_is_asked_for_only_on_a_real_change() {
    let world = World::enrolled();
    let issues_after = |seconds| {
        world.take_requests();
        world.pass(seconds);
        assert_eq!(world.sync(), NONE);
        world.take_requests().iter().filter(|kind| **kind == "issue").count()
    };
    assert_eq!([HOUR, 100 * DAY, 100 * DAY, HOUR].map(issues_after), [0, 0, 1, 0]);
    let held = world.registry.state().resources.clone();
    world.registry.state().resources = held.union(&"AS64497".parse().unwrap());
    world.registry.state().granted = Some(held);
    assert_eq!([HOUR, HOUR, DAY].map(issues_after), [1, 0, 1]);
}

#[test]
fn an_empty_list_erases_nothing() {
    let world = World::enrolled();
    let (keys, held) = (world.key_ids(), std::mem::take(&mut world.registry.state().resources));
    world.sign();
    assert_eq!(world.sync(), NONE);
    assert_eq!((world.roas().len(), world.status().problems[0].code.as_ref()), (1, "ca.resources-gone"));
    assert_eq!(world.session().checklists().unwrap()[0].status, ChecklistStatus::ResourcesLost);
    let before = world.manifest().number;
    world.pass(DAY);
    assert_eq!(world.sync(), NONE);
    assert!(world.registry.state().files.is_empty());

    world.registry.state().resources = held;
    world.registry.state().certificates.clear();
    assert_eq!(world.sync(), NONE);
    assert_eq!((world.key_ids(), world.roas().len(), world.manifest().number), (keys, 1, before.next().unwrap()));
    assert_eq!(world.session().checklists().unwrap()[0].status, ChecklistStatus::Active);
}

#[test]
fn an_unknown_key_is_revoked_only_when_the_user_says_so() {
    let (world, other) = (World::enrolled(), PrivateKey::generate().unwrap());
    world.registry.certify(&mut world.registry.state(), other.public(), BASE);
    assert_eq!(world.sync(), NONE);
    let revoke_keys = world.status().unknown_keys;
    assert_eq!(
        (revoke_keys.clone(), world.registry.state().certificates.len()),
        (vec![other.public().id().to_string()], 2)
    );
    world.sync_with(&SyncOptions { revoke_keys: world.key_ids(), ..SyncOptions::default() });
    world.sync_with(&SyncOptions { revoke_keys: revoke_keys.clone(), dry_run: true, ..SyncOptions::default() });
    assert_eq!(world.registry.state().certificates.len(), 2);
    world.sync_with(&SyncOptions { revoke_keys, ..SyncOptions::default() });
    assert_eq!(
        world.registry.state().certificates.keys().map(ToString::to_string).collect::<Vec<_>>(),
        world.key_ids()
    );
}

#[test]
fn a_roll_waits_24_hours_and_then_for_the_world() {
    let world = World::enrolled();
    let stages_after = |seconds| {
        world.pass(seconds);
        assert_eq!((world.sync().len(), world.roas().len()), (0, 1));
        world.status().keys.iter().map(|key| key.stage).collect::<Vec<_>>()
    };
    world.session().roll(NAME, false, false).unwrap();
    // Staging starts when the new key has published, not when the roll was decided.
    assert_eq!(stages_after(2 * DAY), [KeyStage::Current, KeyStage::New]);
    assert_eq!(stages_after(DAY - 1), [KeyStage::Current, KeyStage::New]);
    let files = world.registry.state().files.clone();
    world.registry.state().public = Some(files);
    assert_eq!(stages_after(1), [KeyStage::Old, KeyStage::Current]);
    let old = world.key_ids()[0].parse().unwrap();
    assert_ne!(world.roas()[0].envelope.certificate.issuer.as_ref().unwrap().key_id, old);
    world.registry.state().public = None;
    assert_eq!(stages_after(60), [KeyStage::Current]);
    assert_eq!(world.registry.state().certificates.len(), 1);
    assert_eq!(world.manifest().file_count(), 2);
    assert!(world.session().store.sealed_key(NAME, old).is_err());
}

#[test]
fn a_parent_that_will_not_revoke_can_still_be_left() {
    let world = World::enrolled();
    assert_eq!(world.session().remove_parent(NAME, "registry", false, true).unwrap().routes.len(), 1);
    world.session().remove_parent(NAME, "registry", false, false).unwrap();
    world.registry.state().refusals.push_back(2001);
    assert_eq!(world.sync(), ["parent.internal-error"]);
    assert!(world.roas().is_empty() && world.key_ids().len() == 1);
    world.session().remove_parent(NAME, "registry", true, false).unwrap();
    assert_eq!(world.sync(), NONE);
    assert!(world.status().parents.is_empty() && world.key_ids().is_empty() && !world.status().pending);
}

#[test]
fn resources_that_come_back_to_what_was_last_asked_for_are_asked_for_again() {
    let world = World::enrolled();
    let (first, key) = (world.status().resources, world.session().load(NAME).unwrap().classes[0].keys[0].clone());
    world.registry.state().resources = "AS64496".parse().unwrap();
    world.registry.certify(
        &mut world.registry.state(),
        key.certificate().unwrap().rsa_key().unwrap(),
        key.directory.as_str(),
    );
    assert_eq!((world.sync().len(), world.roas().len()), (0, 0));
    world.registry.state().resources = first;
    assert_eq!((world.sync().len(), world.roas().len()), (0, 1));
}
