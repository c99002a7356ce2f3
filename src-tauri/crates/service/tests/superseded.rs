//! A program from before the typed input and the split of `Source` still gets its answers.

#![expect(deprecated, reason = "they are what is tested")]

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use holdmark_fetch::{Local, Mirror};
use holdmark_objects::{Checklist, Tal};
use holdmark_service::review::{AnswerRequest, OpenRequest};
use holdmark_service::verify::{Verdict, VerifyOptions, VerifyRequest};
use holdmark_service::{Job, Options, Service, SourceOptions, Timestamp};
use holdmark_validator::{Outcome, Target, find_path, validate_trees};

const TAL: &str = "example.tal";
const MIRROR: &str = "mirror";
const GOOD: &str = "cases/as-and-addresses/checklist.sig";

/// `scripts/check-api` reads these lines.
const _: () = {
    const fn has_auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    has_auto_traits::<AnswerRequest>();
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
