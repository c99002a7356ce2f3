use holdmark_objects::{Payload, Providers, Result, Timestamp};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::bgp::{Seen, Source};
use crate::{
    Announcement, AspaInput, Edit, EditText, Effects, HarmKind, Kept, Origin, OriginState, Plan, RoaInput, RoaMatch,
    Route, RouteEdit, Routes,
};

/// `+` adds, `&` adds beside others and `-` removes; with no prefix in it, it is an ASPA.
fn edit(line: &str) -> Edit {
    let ((verb, rest), mut text) = (line.split_at(1), EditText::default());
    let roa = RoaInput { asn: rest.into(), ..RoaInput::default() };
    match (verb, rest.contains('/')) {
        ("-", true) => text.remove.push(roa),
        (_, true) => (text.add, text.keep_others) = (vec![roa], verb == "&"),
        ("-", false) => text.remove_aspas.push(rest.into()),
        (_, false) => text.set_aspas.push(AspaInput { customer: rest.into(), providers: String::new() }),
    }
    text.parse(&|_| unreachable!()).unwrap()
}

fn kept(routes: Routes) -> Kept {
    Kept::new("CA", "mine".into(), "AS1, 10.0.0.0/16".parse().unwrap(), routes)
}

fn plan(stored: &[&str], edits: &[&str]) -> Result<Plan> {
    let all = |lines: &[&str]| lines.iter().map(|line| edit(line)).collect::<Vec<_>>();
    let uncertified = Kept::new("CA", "mine".into(), "".parse()?, Routes::default());
    kept(uncertified.plan(&all(stored))?.after).plan(&all(edits))
}

#[test]
fn edits_apply_in_their_order() {
    let (roa, aspa) = ("+10.0.0.0/22-24 => 1", "+1 => 2");
    for (case, stored, edits, expected) in [
        ("a correction", &[][..], &[roa, "+10.0.0.0/22 => 1"][..], "ROA 10.0.0.0/22-22 => AS1"),
        ("beside another", &[roa], &["&10.0.0.0/22 => 1"], "ROA 10.0.0.0/22-22 => AS1; ROA 10.0.0.0/22-24 => AS1"),
        ("added, then removed", &[], &[roa, "-10.0.0.0/22 => 1"], ""),
        ("removed, then added", &[roa], &["-10.0.0.0/22 => 1", roa], "ROA 10.0.0.0/22-24 => AS1"),
        ("replaced, then removed", &[roa], &["+10.0.0.0/22 => 1", "-10.0.0.0/22-24 => 1"], "ROA 10.0.0.0/22-22 => AS1"),
        ("an ASPA set, then removed", &[aspa], &["+1 => 3", "-1"], ""),
        ("an ASPA removed twice", &[aspa], &["-1", "-1"], ""),
        ("an ASPA removed, then set", &[aspa], &["-1", "+1 => 3"], "ASPA AS1 => AS3"),
        ("never there", &[roa], &["-10.0.0.0/22-23 => 1"], "route.absent"),
        ("no such ASPA", &[], &["-1"], "route.absent"),
        ("not held", &[], &[roa, "+10.1.0.0/24 => 1"], "route.not-held"),
        ("not held, but there already", &["+10.1.0.0/24 => 1"], &["+10.1.0.0/24 => 1"], "ROA 10.1.0.0/24-24 => AS1"),
    ] {
        let listed = |plan: Plan| plan.after.iter().map(|route| route.to_string()).collect::<Vec<_>>().join("; ");
        assert_eq!(plan(stored, edits).map_or_else(|problem| problem.code.into(), listed), expected, "{case}");
    }
}

#[test]
fn harms_are_given_as_data_with_the_graver_first() {
    let seen = |prefix: &str, asn, peers| Announcement::new(prefix.parse().unwrap(), Origin::As(asn), peers);
    let table = vec![
        seen("10.0.0.0/24", 1, 1),
        seen("10.0.4.0/22", 2, 300),
        seen("10.0.5.0/24", 1, 300),
        seen("10.0.6.0/24", 3, 4),
        seen("10.1.0.0/24", 1, 300),
    ];
    let seen = Seen { table, dumps: vec![Source { ipv4_rows: 5, ..Source::default() }] };
    let edits = ["-10.0.0.0/24 => 1", "-10.1.0.0/24 => 1", "+10.0.4.0/22 => 1"];
    let plan = plan(&["+10.0.0.0/24 => 1", "+10.1.0.0/24 => 1"], &edits).unwrap();
    let effects = Effects::of(&plan, &seen, Timestamp::UNIX_EPOCH);
    let harms: Vec<_> = effects.harms.iter().map(|it| (it.kind, it.prefix.to_string(), it.becomes)).collect();
    // Neither the faint leak counts, nor the ROA that only waited for its resources.
    let expected = [
        (HarmKind::TurnsInvalid, "10.0.4.0/22".into(), OriginState::InvalidOrigin),
        (HarmKind::TurnsInvalid, "10.0.5.0/24".into(), OriginState::InvalidLength),
        (HarmKind::LosesRoa, "10.0.0.0/24".into(), OriginState::NotFound),
    ];
    assert_eq!((&harms[..], effects.compared), (&expected[..], true));
    let codes: Vec<_> = effects.into_warnings().into_iter().map(|warning| warning.code).collect();
    assert_eq!(codes, ["bgp.turns-invalid", "bgp.turns-invalid", "bgp.turns-uncovered"]);
}

#[test]
fn many_warnings_of_one_kind_hide_none_of_another() {
    let loose: Vec<_> = (0..12).map(|third| format!("+10.0.{third}.0/24-25 => 1")).collect();
    let edits: Vec<_> = loose.iter().map(String::as_str).chain(["-10.0.99.0/24 => 1"]).collect();
    let warnings = plan(&["+10.0.99.0/24 => 1"], &edits).unwrap().warnings();
    assert_eq!((warnings.len(), &*warnings[10].code), (11, "roa.last-for-prefix"));
    assert!(warnings[9].message.ends_with("The same goes for 2 more."));
}

fn any_edit() -> impl Strategy<Value = Edit> {
    (0..6, 1..3_u32, 0..2_u8, 24..26_u8).prop_map(|(verb, asn, third, max_length)| {
        let (prefix, mut edit) = (format!("10.0.{third}.0/24").parse().unwrap(), RouteEdit::default());
        match verb {
            0..3 => (edit.add, edit.keep_others) = (vec![Payload { asn, prefix, max_length }], verb == 0),
            3 => edit.remove.push(RoaMatch { asn, prefix, max_length: None }),
            4 => edit.set_aspas.push(Providers { customer: 1, providers: vec![asn + 1] }),
            _ => edit.remove_aspas.push(1),
        }
        edit.into()
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_plan_is_its_edits_one_by_one_and_its_changes_lead_there(
        edits in prop::collection::vec(any_edit(), 0..16),
        stored in 0..8_usize,
    ) {
        let (mut first, mut now, mut taken) = (Routes::default(), Routes::default(), Vec::new());
        for (index, edit) in edits.into_iter().enumerate() {
            let Ok(plan) = kept(now.clone()).plan(std::slice::from_ref(&edit)) else { continue };
            now = plan.after;
            if index < stored { first = now.clone() } else { taken.push(edit) }
        }
        let Plan { after, changes, .. } = kept(first.clone()).plan(&taken).unwrap();
        prop_assert_eq!(&after, &now);
        for gone in changes.removed.into_iter().map(Route::Roa).chain(changes.aspas_removed.into_iter().map(Route::Aspa)) {
            prop_assert!(first.remove(&gone));
        }
        for new in changes.added.into_iter().map(Route::Roa).chain(changes.aspas_set.into_iter().map(Route::Aspa)) {
            prop_assert!(!first.contains(&new));
            first.insert(new);
        }
        prop_assert_eq!(first, now);
    }
}
