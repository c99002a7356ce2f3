//! Whole files as a user hands them over: telling them apart, armour, gzip and zip, and a checklist's verification.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use holdmark_service::verify::{Content, Given, Saving, Verification};
use holdmark_service::{Job, Options, Service, SourceOptions};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());
static SERVICE: LazyLock<Service> =
    LazyLock::new(|| Service::new(Options { home: Some(FOLDER.path().join("home")), ..Options::default() }).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let checklist = FOLDER.path().join("input");
    std::fs::write(&checklist, bytes).unwrap();
    _ = SERVICE.inspect(&checklist);

    // With a mirror, nothing is fetched.
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/corpus");
    let (tals, mirror) = (vec![corpus.join("example.tal")], Some(corpus.join("mirror")));
    let mut verification = Verification::of(Given::new(Content::Path(checklist)));
    verification.seeking.source = SourceOptions { tals, mirror, ..SourceOptions::default() };
    _ = SERVICE.verify_checklist(&verification, &Saving::default(), &Job::default());
});
