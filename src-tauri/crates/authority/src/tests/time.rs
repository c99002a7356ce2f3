use holdmark_objects::{Certificate, Number};

use super::{NAME, World};
use crate::model::{Entry, HistoryKind};
use crate::time::{DAY, HOUR};
use crate::{ChecklistRef, Host, SyncOptions};

impl World {
    /// Whether a validator would take everything that is published, and has a ROA to take.
    fn is_valid(&self) -> bool {
        let (now, crl, roas) = (self.clock.now(), self.crl(), self.roas());
        let certificate = Certificate::decode(self.registry.state().certificates.values().next().unwrap()).unwrap();
        let is_good = |signer: &Certificate| signer.validity.contains(now) && crl.revoked_at(signer.serial).is_none();
        let are_roas_good = !roas.is_empty() && roas.iter().all(|roa| is_good(&roa.envelope.certificate));
        is_good(&certificate)
            && is_good(&self.manifest().envelope.certificate)
            && crl.period.contains(now)
            && are_roas_good
    }

    fn state_bytes(&self) -> u64 {
        self.home.path().join("state.sqlite").metadata().unwrap().len()
    }
}

#[test]
fn a_year_of_office_hours_never_has_a_stale_manifest() {
    let (world, routine) = (World::enrolled(), SyncOptions { routine: true, ..SyncOptions::default() });
    let (mut longest_crl, mut numbers) = (0, vec![Number::from(1)]);
    for hour in 1..=366 * 24 {
        world.pass(HOUR);
        let (day, time) = (hour / 24, hour % 24);
        // Away from Monday at 17:00 until Monday at 09:00, and of course at night and at weekends.
        let is_online = day % 7 < 5 && !(183..189).contains(&day) && [9, 17].contains(&time);
        if is_online || time == 0 {
            assert!(world.is_valid(), "day {day}, {time}:00");
        }
        if !is_online {
            continue;
        }
        if day % 14 == 1 && time == 17 {
            world.session().revoke(ChecklistRef::File(&world.sign().der), false).unwrap();
        }
        assert!(world.sync_with(&routine).problems.is_empty());
        numbers.push(world.manifest().number);
        longest_crl = longest_crl.max(world.crl().revoked().len());
    }
    numbers.dedup();
    assert!(numbers.windows(2).all(|pair| pair[0].next().unwrap() == pair[1]));
    // A week of manifests, 90 days of checklists and one renewed ROA.
    assert!(longest_crl <= 18, "{longest_crl}");

    assert!(world.state_bytes() < 3 << 19, "{}", world.state_bytes());
    assert_eq!(world.session().history(NAME).unwrap().iter().filter(|entry| entry.has_messages).count(), 110);
    assert_eq!(world.registry.state().requests.iter().filter(|kind| **kind == "issue").count(), 3);
}

#[test]
fn after_a_long_absence_one_sync_repairs_everything() {
    let world = World::enrolled();
    let attention_after = |seconds| {
        world.pass(seconds);
        world.status().problems.first().map(|problem| problem.code.to_string()).unwrap_or_default()
    };
    assert_eq!([4 * DAY, 1, 3 * DAY].map(attention_after), ["", "ca.deadline-near", "ca.stale"]);
    for days in [14, 500] {
        world.pass(days * DAY);
        assert!(!world.is_valid());
        assert!(world.sync().is_empty() && world.is_valid() && !world.status().needs_attention);
    }
}

#[test]
fn a_revocation_stays_until_one_crl_after_its_certificate_expires() {
    let world = World::enrolled();
    let signed = world.sign();
    world.session().revoke(ChecklistRef::File(&signed.der), false).unwrap();
    let is_listed_after = |days| {
        world.pass(days * DAY);
        assert!(world.sync().is_empty());
        world.crl().revoked_at(Number::from_hex(&signed.checklist.serial).unwrap()).is_some()
    };
    assert_eq!([0, 89, 2, 1, 1].map(is_listed_after), [true, true, true, false, false]);
}

#[test]
fn the_lifetime_of_manifests_can_be_set() {
    let world = World::enrolled();
    world.session().set_manifest_days(NAME, 21).unwrap();
    assert!(world.sync().is_empty());
    world.pass(21 * DAY);
    assert!(world.is_valid());
    world.pass(1);
    assert!(!world.is_valid());
}

#[test]
fn the_history_is_bounded_in_lines_and_in_bytes() {
    let world = World::enrolling();
    let (session, now) = (world.session(), world.clock.now());
    let mut ca = session.load(NAME).unwrap();
    (0..20_100).for_each(|count| ca.note(now, count.to_string()));
    let large =
        Entry { kind: HistoryKind::Exchange, request: Some(vec![0; 3 << 20]), ..Entry::event(now, String::new()) };
    ca.unsaved.history.extend(std::iter::repeat_n(large, 5));
    session.store.save(&mut ca).unwrap();
    let history = session.history(NAME).unwrap();
    assert_eq!((history.len(), history[0].message.as_str()), (20_005, "100"));
    assert_eq!(
        history[20_000..].iter().map(|entry| entry.has_messages).collect::<Vec<_>>(),
        [false, false, true, true, true]
    );
}
