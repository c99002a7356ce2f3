//! The command that the scheduler is given, and the variables that make it work as it does by hand.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use holdmark_formats::input;
use holdmark_objects::{Fault, Result};
use holdmark_system::programs;
use holdmark_system::scheduler::Invocation;

use crate::Schedule;

const NO_PROGRAM: Fault = Fault::local("schedule.no-program", "Install the `holdmark` command as well as the app.");
const PATH: Fault = Fault::local("schedule.path", "Move it to a path of ordinary characters.");
const PASSING: Fault = Fault::local(
    "schedule.temporary-place",
    "Install Holdmark on this computer's own disk (on a Mac, in Applications), open it there, and try again.",
);
const VARIABLE: Fault = Fault::local("schedule.variable", "Correct or unset it, then turn the schedule on again.");

/// A scheduler starts with none of the user's variables.
const PROXIES: [&str; 9] = [
    "HTTPS_PROXY",
    "https_proxy",
    "HTTP_PROXY",
    "http_proxy",
    "ALL_PROXY",
    "all_proxy",
    "NO_PROXY",
    "no_proxy",
    "RSYNC_PROXY",
];

/// The variable that names a file whose first line is the passphrase.
pub const PASSPHRASE_FILE: &str = "HOLDMARK_PASSPHRASE_FILE";

/// The first argument with which the app runs the `holdmark` beside it, and opens no window.
pub const WINDOWLESS: &str = "--without-window";

/// Those that are set here and that a sync depends on, with every path made absolute.
pub(crate) fn variables() -> Result<BTreeMap<String, String>> {
    let mut found = BTreeMap::new();
    for name in PROXIES.into_iter().chain([PASSPHRASE_FILE, "SSL_CERT_FILE", "SSL_CERT_DIR"]) {
        let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) else { continue };
        let text = match name {
            PASSPHRASE_FILE | "SSL_CERT_FILE" => Some(absolute(value.as_ref())?),
            "SSL_CERT_DIR" => absolute_list(&value)?,
            _ => value.into_string().ok().filter(|text| !text.contains(char::is_control)),
        };
        found.insert(name.into(), text.ok_or_else(|| VARIABLE.because(format!("{name} is not ordinary text.")))?);
    }
    Ok(found)
}

/// As in `user:password@proxy`.
pub(crate) fn may_hold_password(name: &str, value: &str) -> bool {
    PROXIES.contains(&name) && value.contains('@')
}

impl<C> Schedule<C> {
    /// The flags that give a sync this data folder and these settings.
    pub(crate) fn flags(&self) -> Result<Vec<String>> {
        let mut flags = vec!["--home".into(), absolute(&self.home)?];
        flags.extend(self.allow_local.then(|| "--allow-local".into()));
        if let Some(root) = &self.https_root {
            flags.extend(["--https-root".into(), absolute(root)?]);
        }
        Ok(flags)
    }
}

pub(crate) fn scheduled_sync(flags: Vec<String>, variables: Vec<(String, String)>) -> Result<Invocation> {
    let mut program = command_line()?;
    PASSING.unless(
        !programs::is_translocated(&program),
        "macOS is running Holdmark from a temporary place, which a schedule cannot use.",
    )?;
    let removable =
        format!("{} is on a disk image or removable volume, which a schedule cannot rely on.", program.display());
    PASSING.unless(!programs::is_on_removable_volume(&program), &removable)?;
    let mut arguments = [["ca", "sync", "--routine", "--scheduled"].map(String::from).into(), flags].concat();
    if let Some(app) = windowless_starter(&program) {
        program = app;
        arguments.insert(0, WINDOWLESS.into());
    }
    Ok(Invocation { program: absolute(&program)?, arguments, variables })
}

/// Whether each run will open a console window.
pub(crate) fn shows_window() -> bool {
    programs::SCHEDULER_OPENS_CONSOLE && command_line().is_ok_and(|program| windowless_starter(&program).is_none())
}

/// Task Scheduler gives a console program a window. The app is not one, and can start it without.
fn windowless_starter(command_line: &Path) -> Option<PathBuf> {
    programs::SCHEDULER_OPENS_CONSOLE.then(|| programs::beside(command_line, "holdmark-desktop")).flatten()
}

/// This program, or else the command beside the app or on the path.
pub(crate) fn command_line() -> Result<PathBuf> {
    programs::find("holdmark").ok_or_else(|| NO_PROGRAM.because("The `holdmark` command was not found."))
}

pub(crate) fn absolute(path: &Path) -> Result<String> {
    let whole = std::path::absolute(path).map_err(|error| input::unreadable(path, &error))?;
    let text = whole.components().collect::<PathBuf>().into_os_string().into_string().ok();
    let text = text.filter(|text| !text.contains(char::is_control));
    text.ok_or_else(|| PATH.because(format!("{} cannot be written into a schedule.", path.display())))
}

fn absolute_list(list: &OsString) -> Result<Option<String>> {
    let folders = std::env::split_paths(list).filter(|folder| !folder.as_os_str().is_empty());
    let folders = folders.map(|folder| absolute(&folder)).collect::<Result<Vec<_>>>()?;
    Ok(std::env::join_paths(folders).ok().and_then(|list| list.into_string().ok()))
}
