//! Internal: finds Holdmark's other program, the command from the app or the app from the command.

use std::path::{Path, PathBuf};

/// Beside this one, also where this one was started through a link, or else on the path.
pub fn find(name: &str) -> Option<PathBuf> {
    let (name, own) = (file_name(name), std::env::current_exe().unwrap_or_default());
    let beside =
        [Some(own.clone()), own.canonicalize().ok()].into_iter().flatten().map(|own| own.with_file_name(&name));
    let path = std::env::var_os("PATH").unwrap_or_default();
    beside.chain(std::env::split_paths(&path).map(|folder| folder.join(&name))).find(|place| place.is_file())
}

/// Whether macOS runs the program from a copy of its own, as it does with a download that was never moved.
pub fn is_translocated(program: &Path) -> bool {
    program.components().any(|part| part.as_os_str() == "AppTranslocation")
}

/// Whether a scheduler gives each run of a console program a window, as Task Scheduler does.
pub const SCHEDULER_OPENS_CONSOLE: bool = cfg!(windows);

/// Whether a reader of our output may take it in the console's code page, as PowerShell does, and garble all but ASCII.
pub const OUTPUT_MUST_BE_ASCII: bool = cfg!(windows);

/// The program `name` in the same folder as `program`, if it is there.
pub fn beside(program: &Path, name: &str) -> Option<PathBuf> {
    Some(program.with_file_name(file_name(name))).filter(|place| place.is_file())
}

fn file_name(program: &str) -> String {
    format!("{program}{}", std::env::consts::EXE_SUFFIX)
}
