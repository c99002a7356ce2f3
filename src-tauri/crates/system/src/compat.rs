//! Released names that have been superseded.

use std::io;
use std::path::Path;
use std::sync::Mutex;

use crate::files;

#[deprecated(note = "use `Schema::create`: an empty file cannot be told from one that was cut short")]
#[doc(hidden)]
pub fn create_private(path: &Path) -> io::Result<()> {
    // Closing any handle of a file drops this process's SQLite locks on it, so threads take turns and look first.
    static CREATING: Mutex<()> = Mutex::new(());
    let _turn = CREATING.lock();
    files::create_private_folder(files::folder_of(path))?;
    match files::create_private_file(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
