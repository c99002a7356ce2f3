use holdmark_objects::Number;
use holdmark_protocol::publication::ErrorCode;

use super::registry::{BASE, Registry};
use super::{NAME, World, restore};
use crate::time::{DAY, MINUTE, between};
use crate::{Authority, ChecklistRef, Host, RestoreOptions, RoaMatch, RouteEdit, SyncOptions};

const NONE: [&str; 0] = [];

impl World {
    pub(super) fn backup(&self) -> Vec<u8> {
        self.session().backup_file(false).unwrap()
    }

    pub(super) fn lose_laptop(&mut self, backup: &[u8]) {
        self.home = tempfile::tempdir().unwrap();
        self.authority = Authority::new(self.home.path().into());
        restore(&self.authority, &self.clock, backup, RestoreOptions::default()).unwrap();
    }
}

#[test]
fn manifests_follow_rfc_9286_even_within_one_second() {
    let world = World::enrolled();
    let first = world.manifest();
    assert!(world.crl().revoked().is_empty());
    world.add("198.51.100.0/24");
    assert_eq!(world.sync(), NONE);
    let (second, crl) = (world.manifest(), world.crl());
    let (old, new) = (&first.envelope.certificate, &second.envelope.certificate);
    assert_eq!((first.number, second.number, crl.number), (Number::from(1), Number::from(2), Number::from(2)));
    assert!(first.period.start < second.period.start && second.period.contains(world.clock.now()));
    assert_eq!((new.validity, crl.period), (second.period, second.period));
    assert_eq!((new.resources.inherited().len(), &new.role, second.file_count()), (3, &old.role, 3));
    assert_eq!(crl.revoked_at(old.serial), Some(world.clock.now()));
    assert_eq!(between(world.clock.now(), second.period.end), 7 * DAY);
}

#[test]
fn every_error_code_is_explained_and_nothing_is_lost_to_it() {
    let world = World::enrolling();
    for code in ErrorCode::ALL {
        world.registry.state().errors.extend(std::iter::repeat_n(code, if code.is_out_of_step() { 2 } else { 1 }));
        let [problem] = world.sync_with(&SyncOptions::default()).problems.try_into().unwrap();
        assert!(problem.message.contains(code.name()) && problem.message.contains("as the test asked"));
        assert!(world.status().pending);
    }
    world.registry.state().errors.push_back(ErrorCode::NoObjectMatchingHash);
    assert_eq!(world.sync(), NONE);
    assert_eq!((world.roas().len(), world.manifest().number), (1, Number::from(1)));
}

#[test]
fn a_reply_from_someone_else_or_of_version_3_is_refused() {
    let world = World::enrolled();
    world.registry.state().impostor = true;
    assert_eq!(world.sync(), ["message.wrong-signer"; 2]);
    world.registry.state().impostor = false;
    world.registry.state().raw_reply =
        Some(r#"<msg xmlns="http://www.hactrn.net/uris/rpki/publication-spec/" version="3" type="reply"/>"#);
    assert_eq!(world.sync(), ["publication.version"]);
}

#[test]
fn a_server_restored_from_its_backup_is_put_right_and_unknown_files_stay() {
    let world = World::enrolled();
    let mut earlier = world.registry.state().files.clone();
    world.registry.state().resources = "AS64496 198.51.100.0/24".parse().unwrap();
    world.add("198.51.100.0/24");
    assert_eq!(world.sync(), NONE);
    let (mut latest, stranger) = (world.registry.state().files.clone(), format!("{BASE}other.cer"));
    for files in [&mut earlier, &mut latest] {
        files.insert(stranger.clone(), vec![1]);
    }
    world.registry.state().files = earlier;
    assert_eq!(world.sync(), NONE);
    assert!(world.registry.state().files == latest);
    assert_eq!(world.status().unknown_files, [stranger.as_str()]);
    world.sync_with(&SyncOptions { withdraw: vec![stranger.clone()], ..SyncOptions::default() });
    assert!(!world.registry.state().files.contains_key(&stranger));
}

#[test]
fn junk_in_place_of_the_manifest_is_replaced() {
    let world = World::enrolled();
    let good = world.registry.state().files.clone();
    world.registry.state().files.values_mut().for_each(|der| der.truncate(100));
    assert_eq!(world.sync(), NONE);
    assert!(world.registry.state().files == good);
}

#[test]
fn failures_back_off_from_a_minute_to_an_hour() {
    let (world, routine) = (World::enrolled(), SyncOptions { routine: true, ..SyncOptions::default() });
    world.registry.state().offline = true;
    for minutes in [10, 1, 2, 4, 8, 16, 32, 60, 60] {
        world.pass(minutes * MINUTE - 1);
        assert!(world.sync_with(&routine).skipped, "{minutes}");
        world.pass(1);
        assert!(!world.sync_with(&routine).skipped, "{minutes}");
    }
}

#[test]
fn a_restore_waits_for_the_public_copy_to_show_the_latest_manifest() {
    let mut world = World::enrolled();
    let (backup, earlier) = (world.backup(), world.registry.state().files.clone());
    let signed = world.sign();
    world.session().revoke(ChecklistRef::File(&signed.der), false).unwrap();
    assert_eq!(world.sync(), NONE);
    let last = world.manifest();
    world.lose_laptop(&backup);
    world.registry.state().public = Some(earlier);
    assert_eq!(world.sync(), ["restore.not-read"]);
    assert_eq!(world.manifest().number, last.number);
    world.registry.state().public = None;
    assert_eq!(world.sync(), NONE);
    assert!(
        world.manifest().number == last.number.next().unwrap() && world.manifest().period.start > last.period.start
    );
    for serial in [Number::from_hex(&signed.checklist.serial).unwrap(), last.envelope.certificate.serial] {
        assert!(world.crl().revoked_at(serial).is_some());
    }
}

#[test]
fn a_restore_to_a_wiped_repository_outruns_any_number_it_may_have_used() {
    let mut world = World::enrolled();
    let backup = world.backup();
    for _ in 0..3 {
        world.pass(DAY);
        assert_eq!(world.sync(), NONE);
    }
    let last = world.manifest().number;
    world.registry.state().files.clear();
    world.lose_laptop(&backup);
    assert_eq!(world.sync(), NONE);
    assert!(world.manifest().number > last && world.roas().len() == 1);
}

#[test]
fn a_backup_from_the_middle_of_a_roll_finds_its_place() {
    for is_old_key_revoked in [false, true] {
        let mut world = World::enrolled();
        world.session().roll(NAME, false, false).unwrap();
        assert_eq!(world.sync(), NONE);
        let (backup, new) = (world.backup(), world.status().keys[1].key_id.clone());
        world.pass(DAY);
        world.add("198.51.100.0/24");
        world.registry.state().refusals.extend((!is_old_key_revoked).then_some(2001));
        assert_eq!(world.sync().is_empty(), is_old_key_revoked);
        world.lose_laptop(&backup);
        assert_eq!(world.sync(), NONE);
        let [key] = world.status().keys.try_into().unwrap();
        assert_eq!(
            (key.key_id, key.roas, world.manifest().file_count(), world.registry.state().files.len()),
            (new, 2, 3, 4)
        );
    }
}

#[test]
fn a_new_response_replaces_the_old_one_in_place() {
    let mut world = World::enrolled();
    let (keys, request) = (world.status().keys, world.session().child_request(NAME).unwrap());
    let mut renewed = Registry::new(world.clock.now());
    let (parent, repository) = renewed.enrol(&request);
    std::mem::swap(&mut *renewed.state(), &mut *world.registry.state());
    world.registry = renewed;
    assert_eq!(world.sync(), ["message.wrong-signer"; 2]);
    world.session().add_parent(NAME, parent.as_bytes(), false).unwrap();
    world.session().set_repository(NAME, repository.as_bytes(), false).unwrap();
    assert_eq!(world.sync(), NONE);
    let [key] = world.status().keys.try_into().unwrap();
    assert_eq!((key.key_id, world.status().parents.len()), (keys[0].key_id.clone(), 1));
}

#[test]
fn a_backup_from_before_the_first_certificate_does_not_bring_back_a_removed_roa() {
    let mut world = World::enrolling();
    let backup = world.backup();
    let remove = vec![RoaMatch { asn: 64496, prefix: "192.0.2.0/24".parse().unwrap(), max_length: None }];
    world.session().change_routes(RouteEdit { remove, ..RouteEdit::default() });
    world.add("198.51.100.0/24");
    assert_eq!(world.sync(), NONE);
    world.lose_laptop(&backup);
    assert_eq!(world.sync(), NONE);
    assert_eq!(
        world.roas().iter().map(|roa| roa.payloads[0].prefix.to_string()).collect::<Vec<_>>(),
        ["198.51.100.0/24"; 2]
    );
}

#[test]
fn a_manifest_too_old_to_be_remembered_is_no_other_copy() {
    let mut world = World::enrolled();
    let ancient = world.registry.state().files.clone();
    world.add("198.51.100.0/24");
    assert_eq!(world.sync(), NONE);
    let mut ca = world.session().load(NAME).unwrap();
    for key in ca.keys_mut() {
        key.number = Number::from(500);
        key.manifests.remove(0);
    }
    world.session().store.save(&mut ca).unwrap();
    let backup = world.backup();
    for is_restored in [false, true] {
        world.registry.state().files = ancient.clone();
        if is_restored {
            world.lose_laptop(&backup);
        }
        assert_eq!((world.sync().len(), world.roas().len()), (0, 2));
    }
}
