//! For any sequence of edits, what is published is what was previewed.

use std::collections::BTreeSet;

use holdmark_objects::{Aspa, Payload, Providers};
use holdmark_routes::{Edit, Keeper, StatedTerms};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::{NAME, World};
use crate::time::{DAY, HOUR, plus};
use crate::{Host, RoaMatch, RouteEdit};

fn any_edit(random: &mut TestRng, world: &World) -> Edit {
    let mut roa = || {
        let prefix = format!("198.51.100.{}/25", 128 * random.random_range(0..2)).parse().unwrap();
        Payload { asn: random.random_range(1..3), prefix, max_length: random.random_range(25..27) }
    };
    let (new, old, mut edit) = (roa(), roa(), RouteEdit::default());
    let exactly = RoaMatch { asn: old.asn, prefix: old.prefix, max_length: Some(old.max_length) };
    match random.random_range(0..7) {
        0 | 1 => (edit.add, edit.keep_others) = (vec![new], random.random()),
        2 | 3 => (edit.remove, edit.add, edit.keep_others) = (vec![exactly], vec![new], true),
        4 => edit.remove = vec![exactly],
        5 => edit.set_aspas = vec![Providers { customer: 64496, providers: vec![new.asn] }],
        _ => edit.remove_aspas = vec![64496],
    }
    let mut edit = Edit::from(edit);
    let end = [1, 2, 400].map(|days| Some(Some(plus(world.clock.now(), days * DAY))));
    let until = [None, Some(None), end[0], end[1], end[2]][random.random_range(0..5)];
    edit.terms = edit.routes.add.iter().map(|roa| (*roa, StatedTerms { note: None, until })).collect();
    edit.has_all_roas = !edit.routes.add.is_empty() && random.random_ratio(1, 8);
    edit
}

#[test]
fn what_is_published_is_what_was_previewed() {
    let (world, mut random) = (World::enrolled(), TestRng::from_seed(RngAlgorithm::ChaCha, &[25; 32]));
    for round in 0..60 {
        let (session, mut edits) = (world.session(), Vec::new());
        let keeper = session.keeper(Some(NAME), &[]).unwrap();
        let kept = keeper.read().unwrap();
        for _ in 0..random.random_range(1..8) {
            edits.push(any_edit(&mut random, &world));
            edits.truncate(edits.len() - usize::from(kept.plan(&edits).is_err()));
        }
        let preview = kept.plan(&edits).unwrap();
        keeper.change(&edits, &|plan| plan.check_previewed(Some(&preview.fingerprint()))).unwrap();
        assert_eq!(world.sync(), [""; 0]);

        let (changes, soon) = (&preview.changes, plus(world.clock.now(), 100 * DAY));
        let stays = kept.routes.roas.iter().filter(|roa| !changes.removed.contains(roa));
        let with_end = |roa: &Payload| (*roa, preview.after.until(roa).filter(|end| *end < soon));
        let out = world.roas().into_iter().map(|it| (it.payloads[0], Some(it.envelope.certificate.validity.end)));
        let out: BTreeSet<_> = out.map(|(roa, end)| (roa, end.filter(|end| *end < soon))).collect();
        assert_eq!(out, stays.chain(&changes.added).map(with_end).collect(), "round {round}");
        let aspas =
            world.published(".asa", Aspa::decode).into_iter().map(|it| (it.content.customer, it.content.providers));
        assert_eq!(preview.after.aspas, aspas.collect(), "round {round}");
        world.pass(random.random_range(1..20 * HOUR));
    }
}

#[test]
fn a_change_that_is_no_longer_the_previewed_one_is_refused() {
    let (world, prefix) = (World::enrolled(), "198.51.100.0/24".parse().unwrap());
    let (session, add) = (world.session(), vec![Payload { asn: 64496, prefix, max_length: 25 }]);
    let (keeper, edits) =
        (session.keeper(Some(NAME), &[]).unwrap(), [RouteEdit { add, ..RouteEdit::default() }.into()]);
    let previewed = keeper.read().unwrap().plan(&edits).unwrap().fingerprint();
    world.add("198.51.100.0/24");
    let refusal = keeper.change(&edits, &|plan| plan.check_previewed(Some(&previewed))).unwrap_err();
    assert_eq!((&*refusal.code, keeper.read().unwrap().routes.roas.len()), ("route.not-as-previewed", 2));
}
