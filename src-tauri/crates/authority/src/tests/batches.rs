//! A repository that takes only small queries. Every state that it passes through is checked as a validator would.

use std::collections::{BTreeMap, BTreeSet};

use holdmark_objects::{Crl, Manifest, Number, Payload, Roa, sha256};

use super::{NAME, World};
use crate::time::DAY;
use crate::{ChecklistRef, ChecklistStatus, RoaMatch, RouteEdit, SyncOptions};

const NONE: [&str; 0] = [];
/// Room for about five ROAs.
const SMALL: Option<(usize, &str)> = Some((28_000, "server.too-large"));

fn payload(asn: u32, prefix: &str) -> Payload {
    Payload::new(asn, prefix.parse().unwrap(), None).unwrap()
}

fn hosts(count: u8) -> Vec<Payload> {
    (0..count).map(|host| payload(64496, &format!("198.51.100.{host}/32"))).collect()
}

/// The valid payloads. Every file must be on exactly one manifest, signed by its key and not revoked.
fn validate(files: &BTreeMap<String, Vec<u8>>, numbers: &mut BTreeMap<String, Number>) -> BTreeSet<Payload> {
    let (mut unlisted, mut payloads) = (files.clone(), BTreeSet::new());
    for (uri, der) in files.iter().filter(|(uri, _)| uri.ends_with(".mft")) {
        let (manifest, directory) = (Manifest::decode(der).unwrap(), uri.rsplit_once('/').unwrap().0);
        assert!(numbers.insert(uri.clone(), manifest.number) < Some(manifest.number));
        let crl = Crl::decode(&files[&format!("{directory}/{}", manifest.crl().0)]).unwrap();
        assert_eq!(crl.revoked_at(manifest.envelope.certificate.serial), None);
        for (name, digest) in manifest.files() {
            let der = unlisted.remove(&format!("{directory}/{name}")).unwrap();
            assert_eq!(sha256(&der), *digest, "{name}");
            if let Ok(Roa { envelope, payloads: found, .. }) = Roa::decode(&der) {
                assert_eq!(envelope.certificate.issuer_name, manifest.envelope.certificate.issuer_name, "{name}");
                assert_eq!(crl.revoked_at(envelope.certificate.serial), None, "{name}");
                payloads.extend(found);
            }
        }
        unlisted.remove(uri);
    }
    assert_eq!(unlisted.len(), 0);
    payloads
}

impl World {
    fn limited(routes: Vec<Payload>) -> Self {
        let world = Self::enrolled();
        world.edit(routes, &[]);
        assert_eq!(world.sync(), NONE);
        (world.registry.state().limit, world.registry.state().versions) = (SMALL, Some(Vec::new()));
        world
    }

    fn edit(&self, add: Vec<Payload>, remove: &[Payload]) {
        let remove = remove.iter().map(|roa| RoaMatch { asn: roa.asn, prefix: roa.prefix, max_length: None }).collect();
        self.session().change_routes(RouteEdit { add, remove, ..RouteEdit::default() });
    }

    /// What a validator would have seen after each query.
    fn sights(&self) -> Vec<BTreeSet<Payload>> {
        let mut numbers = BTreeMap::new();
        self.registry.state().versions.iter().flatten().map(|files| validate(files, &mut numbers)).collect()
    }
}

#[test]
fn covering_roas_come_last_and_go_first_and_nothing_goes_before_all_has_come() {
    let (old, new) = (payload(64496, "192.0.2.0/24"), payload(1, "198.51.100.0/24"));
    let world = World::limited(Vec::new());
    world.edit([hosts(20), vec![new]].concat(), &[old]);
    let outcome = world.sync_with(&SyncOptions::default());
    assert!(outcome.problems.is_empty() && outcome.warnings[0].code == "repository.batched" && !world.status().pending);
    let sights = world.sights();
    assert!(sights.len() > 3 && sights.last().unwrap().len() == 21);
    for seen in sights {
        assert!(!seen.contains(&new) || hosts(20).iter().all(|host| seen.contains(host)));
        assert!(seen.contains(&old) || seen.contains(&new));
    }
}

#[test]
fn a_roll_and_a_renewal_lose_no_route_even_if_interrupted_after_every_batch() {
    for is_roll in [true, false] {
        let world = World::limited(hosts(20));
        let before: Vec<Number> = world.roas().iter().map(|roa| roa.envelope.certificate.serial).collect();
        if is_roll {
            world.session().roll(NAME, false, false).unwrap();
            assert_eq!(world.sync(), NONE);
            world.registry.state().versions = Some(Vec::new());
        }
        world.pass(if is_roll { DAY } else { 300 * DAY });
        let is_finished = |_: &u8| {
            world.registry.state().changes_left = Some(1);
            world.sync();
            world.roas().iter().all(|roa| !before.contains(&roa.envelope.certificate.serial))
        };
        assert!((1..30).find(is_finished).unwrap() > 3);
        assert!(world.sights().iter().all(|seen| seen.len() == 21));
        world.registry.state().changes_left = None;
        assert_eq!((world.sync().len(), world.status().keys.len(), world.manifest().file_count()), (0, 1, 22));
        assert!(is_roll || before.iter().all(|serial| world.crl().revoked_at(*serial).is_some()));
    }
}

#[test]
fn where_no_route_gets_through_the_point_is_still_renewed_and_a_checklist_still_revoked() {
    ["server.too-large", "server.timed-out", "server.unavailable", "fetch.failed"]
        .into_iter()
        .for_each(no_route_gets_through);
}

fn no_route_gets_through(code: &'static str) {
    let world = World::limited(Vec::new());
    let signed = world.sign();
    world.session().revoke(ChecklistRef::File(&signed.der), false).unwrap();
    world.edit(hosts(4), &[]);
    world.registry.state().limit = Some((7_000, code));
    for _ in 0..3 {
        world.pass(5 * DAY);
        assert_eq!(world.sync(), [code]);
        assert_eq!(world.status().deadline, Some(world.manifest().period.end));
        assert!(world.manifest().period.contains(world.registry.state().now) && world.status().pending);
    }
    assert!(world.sights().iter().all(|seen| seen.len() == 1));
    assert!(world.crl().revoked_at(Number::from_hex(&signed.checklist.serial).unwrap()).is_some());
    assert_eq!(world.session().checklists().unwrap()[0].status, ChecklistStatus::Revoked);
    world.registry.state().limit = None;
    assert_eq!((world.sync().len(), world.sights().last().unwrap().len()), (0, 5));
}

#[test]
fn a_wiped_repository_that_hangs_up_on_large_queries_is_filled_and_a_retirement_empties_it() {
    let world = World::limited(hosts(200));
    world.registry.state().files.clear();
    world.registry.state().limit = Some((400_000, "fetch.failed"));
    assert_eq!(world.sync(), NONE);
    assert_eq!(world.sights().iter().map(BTreeSet::len).collect::<Vec<_>>(), [102, 201]);
    world.registry.state().limit = SMALL;
    world.session().retire(NAME, false).unwrap();
    assert_eq!((world.sync().len(), world.registry.state().files.len()), (0, 0));
}
