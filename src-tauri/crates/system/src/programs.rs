//! Internal: finds Holdmark's other program, the command from the app or the app from the command.

use std::path::{Component, Path, PathBuf, Prefix};
use std::time::{Duration, Instant};

use crate::process;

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

/// Whether the program is on a disk image, a memory stick or another volume that may be gone at the next run.
pub fn is_on_removable_volume(program: &Path) -> bool {
    if cfg!(windows) {
        return is_on_removable_drive(program);
    }
    // A link on the main disk may lead to a volume, and macOS links the main disk into /Volumes.
    is_below_mount_point(&program.canonicalize().unwrap_or_else(|_| program.into()))
}

/// Where macOS and Linux desktops put what is plugged in or opened, and where an AppImage mounts itself.
fn is_below_mount_point(path: &Path) -> bool {
    ["/Volumes", "/media", "/run/media"].iter().any(|folder| path.starts_with(folder))
        || path.components().any(|part| part.as_os_str().as_encoded_bytes().starts_with(b".mount_"))
}

/// Asks .NET, whose names for drives are the same in every language. A drive that it cannot tell counts as fixed.
fn is_on_removable_drive(program: &Path) -> bool {
    let letter = |path: &Path| match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => Some(char::from(letter.to_ascii_uppercase())),
            _ => None,
        },
        _ => None,
    };
    let system = std::env::var_os("SystemDrive").and_then(|drive| letter(drive.as_ref()));
    let Some(drive) = letter(program).filter(|drive| Some(*drive) != system) else { return false };
    let mut command = process::command("powershell");
    command.args(["-NoProfile", "-NonInteractive", "-Command", &format!("[IO.DriveInfo]::new('{drive}').DriveType")]);
    let started = Instant::now();
    let answer = process::output_while(&mut command, || started.elapsed() < Duration::from_secs(20)).ok().flatten();
    answer.is_some_and(|answer| matches!(answer.stdout.trim_ascii(), b"Removable" | b"CDRom"))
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

#[test]
fn disk_images_and_memory_sticks_are_told_from_installed_programs() {
    let passing =
        ["/Volumes/Holdmark/Holdmark.app/x", "/media/me/STICK/x", "/run/media/me/a/x", "/tmp/.mount_HoldA1/x"];
    let lasting = ["/Applications/Holdmark.app/x", "/usr/bin/x", "/home/me/Volumes/x", "/mediacentre/x"];
    assert_eq!(passing.map(|path| is_below_mount_point(path.as_ref())), [true; 4]);
    assert_eq!(lasting.map(|path| is_below_mount_point(path.as_ref())), [false; 4]);
}

/// Internal: the login name of whoever runs this program.
#[doc(hidden)]
pub fn user_name() -> String {
    whoami::username().ok().filter(|name| !name.trim().is_empty()).unwrap_or_else(|| "an unnamed user".into())
}
