//! Files made by other implementations, which live outside the project.

use std::io::Read;
use std::path::{Path, PathBuf};

use holdmark_objects::Result;

/// `None`, with a note, where there is no `../shared`.
pub(crate) fn samples() -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../../shared/samples");
    available(path.is_dir(), "../shared").then_some(path)
}

pub(crate) fn available(present: bool, what: &str) -> bool {
    assert!(present || std::env::var("CI").as_deref() != Ok("true"), "{what} is missing");
    if !present {
        eprintln!("skipped: {what} is missing");
    }
    present
}

pub(crate) fn read(path: impl AsRef<Path>) -> Vec<u8> {
    let bytes = std::fs::read(&path).unwrap();
    if path.as_ref().extension().is_none_or(|extension| extension != "gz") {
        return bytes;
    }
    let mut inflated = Vec::new();
    flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut inflated).unwrap();
    inflated
}

pub(crate) fn code<T>(result: Result<T>) -> String {
    result.err().map_or("ok".into(), |problem| problem.code.into_owned())
}
