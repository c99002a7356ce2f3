//! Lets `?` turn the errors of SQLite and the file system into problems.

use std::io;
use std::path::Path;

use holdmark_objects::{Fault, Problem};
use holdmark_system::database::SchemaError;
use rusqlite::ErrorCode;

const DAMAGED: Fault = Fault::local("server.damaged", "Keep the file, and restore the server's folder from a backup.");
const NEWER: Fault = Fault::refused("server.newer", "Upgrade Holdmark. The file has not been changed.");
const UNUSABLE: Fault = Fault::local("server.storage", "Check the folder, its permissions and the free space.");

pub(crate) type Fallible<T> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure(pub(crate) Problem);

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        let fault = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) | None => DAMAGED,
            Some(_) => UNUSABLE,
        };
        Self(fault.because(format!("The server's database cannot be used: {error}.")))
    }
}

impl From<SchemaError> for Failure {
    fn from(error: SchemaError) -> Self {
        match error {
            SchemaError::Newer { found, known } => Self(
                NEWER.because(format!("The server's database has version {found}, and this program knows {known}.")),
            ),
            SchemaError::Sql(error) => error.into(),
        }
    }
}

pub(crate) trait At<T> {
    /// Names the file that an error is about.
    fn at(self, path: &Path) -> Result<T, Problem>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T, Problem> {
        self.map_err(|error| {
            let fault = if error.kind() == io::ErrorKind::InvalidData { DAMAGED } else { UNUSABLE };
            fault.because(format!("{} cannot be used: {error}.", path.display()))
        })
    }
}
