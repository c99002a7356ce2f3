//! A program that uses the names in the `compat` modules still gets its answers.

#![expect(deprecated, reason = "they are what is tested")]

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use holdmark_fetch::{Local, Mirror};
use holdmark_objects::{Checklist, Tal};
use holdmark_service::bgp::{DumpRequest, is_bgp_effect};
use holdmark_service::ca::{
    GuidedImportReport, GuidedImportRequest, RestoreRequest, RoaImportReport, RoaImportRequest, RoaInput, RoaList,
    RouteEditRequest,
};
use holdmark_service::review::{AnswerRequest, OpenRequest};
use holdmark_service::validate::ValidateRequest;
use holdmark_service::verify::{Verdict, VerifyOptions, VerifyRequest};
use holdmark_service::{Job, Options, Service, SourceOptions, Timestamp};
use holdmark_validator::{Outcome, Target, find_path, validate_trees};

const TAL: &str = "example.tal";
const MIRROR: &str = "mirror";
const GOOD: &str = "cases/as-and-addresses/checklist.sig";

/// `scripts/check-api` reads these lines.
const _: () = {
    const fn has_auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    has_auto_traits::<holdmark_service::ccr::CcrDiffRequest>();
    has_auto_traits::<AnswerRequest>();
    has_auto_traits::<GuidedImportReport>();
    has_auto_traits::<GuidedImportRequest>();
    has_auto_traits::<RestoreRequest>();
    has_auto_traits::<RoaImportReport>();
    has_auto_traits::<RoaImportRequest>();
    has_auto_traits::<RoaList>();
    has_auto_traits::<RouteEditRequest>();
    has_auto_traits::<VerifyOptions>();
    has_auto_traits::<VerifyRequest>();
};

fn corpus(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/corpus").join(path)
}

#[test]
fn requests_of_the_old_form_verify_and_answer() {
    let (home, job) = (tempfile::tempdir().unwrap(), Job::default());
    let service = Service::new(Options { home: Some(home.path().into()), ..Options::default() }).unwrap();
    let source = SourceOptions { tals: vec![corpus(TAL)], mirror: Some(corpus(MIRROR)), ..SourceOptions::default() };
    let request = VerifyRequest { checklist: corpus(GOOD), source, ..VerifyRequest::default() };
    assert_eq!(service.verify(&request, &job).unwrap().verdict, Verdict::Valid);
    let more = VerifyRequest { require: Some("AS1".into()), ..request.clone() };
    assert_eq!(service.verify(&more, &job).unwrap().problems[0].code, "require.not-covered");
    let mut options = VerifyOptions::default();
    options.pasted = Some("No checklist.".into());
    assert!(!service.verify_with(&request, &options, &job).unwrap().has_checklist);

    let (mut open, mut answer) = (OpenRequest::default(), AnswerRequest::default());
    (open.name, open.require) = ("case".into(), "192.0.2.0/24".into());
    service.review_open(&open).unwrap();
    (answer.name, answer.verify) = (Some(open.name), request);
    let problems = service.review_answer(&answer, &job).unwrap().answer.report.problems;
    assert!(problems.iter().any(|problem| problem.code == "review.challenge-missing"));
}

#[test]
fn a_source_of_the_old_form_gives_paths_and_trees() {
    let tals = [Tal::decode(&std::fs::read(corpus(TAL)).unwrap()).unwrap()];
    let checklist = Checklist::decode(&std::fs::read(corpus(GOOD)).unwrap()).unwrap();
    let (source, now) = (Local::new(Mirror(corpus(MIRROR)), &Job::default()), Timestamp::now());
    assert_eq!(find_path(Target::checklist(&checklist), &tals, &source, now).unwrap().outcome, Outcome::Valid);
    assert!(!validate_trees(&tals, &source, now, None, &drop).unwrap()[0].manifests.is_empty());
}

#[test]
fn routes_are_changed_and_the_rpki_validated_under_their_old_names() {
    let (home, job) = (tempfile::tempdir().unwrap(), Job::default());
    let service = Service::new(Options { home: Some(home.path().into()), ..Options::default() }).unwrap();
    // Its state is from the first release. A dry run needs no passphrase.
    let state = Path::new(env!("CARGO_MANIFEST_DIR")).join("../authority/fixtures/state-1.sqlite");
    std::fs::copy(state, home.path().join("state.sqlite")).unwrap();
    let (ca, dump) = (Some("practice".to_owned()), home.path().join("dump"));
    std::fs::write(&dump, "64511\t203.0.113.0/24\t300\n").unwrap();
    let mut dumps = DumpRequest::default();
    dumps.files.push(dump);
    service.bgp_refresh(&dumps, &job).unwrap();

    let add = vec![RoaInput { asn: "AS64500".into(), prefix: "203.0.113.0/24".into(), max_length: "25".into() }];
    let request = RouteEditRequest { ca: ca.clone(), add, dry_run: true, ..RouteEditRequest::default() };
    let edited = service.route_edit(&request, &job).unwrap();
    let effects: Vec<_> = edited.publication.warnings.iter().map(|it| (&*it.code, is_bgp_effect(it))).collect();
    assert_eq!(effects, [("bgp.turns-invalid", true), ("roa.loose-max-length", false)]);

    let text = "203.0.113.0/24-25 => 64500\n10.0.0.0/8 => 64500\n";
    let request = RoaImportRequest { ca, text: text.into(), dry_run: true, ..RoaImportRequest::default() };
    let RoaImportReport { list, edit } = service.roa_import(&request, &job).unwrap();
    assert_eq!((edit.changes.added, list.unusable[0].row), (edited.changes.added, 2));
    assert_eq!(edit.publication.problems[0].code, "roa-list.unusable-rows");
    assert_eq!(service.roa_import_guided(&request.into(), &job).unwrap().format, "krill");
    assert_eq!(holdmark_authority::lists::read_roas(text.as_bytes()).unwrap().rows.len(), 2);

    let source = SourceOptions { tals: vec![corpus(TAL)], mirror: Some(corpus(MIRROR)), ..SourceOptions::default() };
    let request = ValidateRequest { source, ..ValidateRequest::default() };
    let (plain, answer) = (service.validate(&request, &job), service.validate_with_warnings(&request, &job));
    let manifests = [plain.unwrap(), answer.unwrap().report].map(|report| report.anchors[0].counts.manifests);
    assert!(manifests[0] > 0 && manifests[0] == manifests[1]);
}

#[test]
fn a_backup_is_looked_into_by_the_old_name() {
    let home = tempfile::tempdir().unwrap();
    let service = Service::new(Options { home: Some(home.path().join("new")), ..Options::default() }).unwrap();
    let (file, words) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../authority/fixtures/backup-1"), home.path().join("words"));
    std::fs::write(&words, "backup").unwrap();
    let request = RestoreRequest { file, passphrase_file: Some(words), dry_run: true };
    assert_eq!(service.ca_restore(&request, &Job::default()).unwrap().report.ca.keys.len(), 2);
    assert!(!service.home().exists());
}
