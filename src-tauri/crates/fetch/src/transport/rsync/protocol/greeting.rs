//! The lines with which a session starts: versions, the module, a message of the day, and what is wanted.

use holdmark_objects::{Problem, Result};

use super::incoming::Incoming;
use super::{BAD_REPLY, BUSY, FAILED, Selection, Wire, shown};

const VERSION: u32 = 27;
/// Of all the lines before the daemon's answer, the message of the day among them.
const MAX_BYTES: usize = 64 << 10;
/// The filter rule that keeps a daemon out of subdirectories.
const NO_DIRECTORIES: &[u8] = b"- */";

/// When the request is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// With our greeting, which saves a round trip. A daemon that refuses then resets the connection, and some
    /// systems drop its reason.
    Eager,
    /// Once the daemon has agreed.
    Patient,
}

/// Returns the seed of the session's checksums.
pub(super) fn exchange(
    incoming: &mut Incoming<impl Wire>,
    directory: &str,
    selection: Selection<'_>,
    pace: Pace,
) -> Result<[u8; 4]> {
    let (module, path) = directory.split_once('/').unwrap_or((directory, ""));
    let (greeting, request) =
        (format!("@RSYNCD: {VERSION}\n{module}\n").into_bytes(), request(module, path, selection));
    let (now, later) = match pace {
        Pace::Eager => ([greeting, request].concat(), Vec::new()),
        Pace::Patient => (greeting, request),
    };
    incoming.wire().send(&now);
    await_consent(incoming)?;
    incoming.wire().send(&later);
    let mut seed = [0; 4];
    incoming.bare(&mut seed).map(|()| seed)
}

/// The daemon's arguments, a line each, and its filter rules. Only options that every daemon allows are used.
fn request(module: &str, path: &str, selection: Selection<'_>) -> Vec<u8> {
    // A dot keeps a path from being taken for an option. No other gets one: some daemons hide all that starts so.
    let line = |name: &str| {
        let path = [path, name].concat();
        format!("{module}/{}{path}\n", if path.starts_with('-') { "./" } else { "" })
    };
    let (options, paths) = match selection {
        Selection::Folder | Selection::Tree => ("-r\n", line("")),
        Selection::Matching(patterns) => ("", patterns.iter().map(|pattern| line(pattern)).collect()),
    };
    let mut request = format!("--server\n--sender\n{options}.\n{paths}\n").into_bytes();
    if matches!(selection, Selection::Folder) {
        request.extend((NO_DIRECTORIES.len() as u32).to_le_bytes());
        request.extend(NO_DIRECTORIES);
    }
    request.extend([0; 4]);
    request
}

fn await_consent(incoming: &mut Incoming<impl Wire>) -> Result<()> {
    let mut budget = MAX_BYTES;
    check_version(&read_line(incoming, &mut budget)?)?;
    loop {
        match read_line(incoming, &mut budget)?.as_str() {
            "@RSYNCD: OK" => return Ok(()),
            line if line.starts_with("@RSYNCD: AUTHREQD") => {
                return Err(FAILED.because("The server wants a password, which a public repository must not."));
            }
            line if line.starts_with("@ERROR") || line == "@RSYNCD: EXIT" => return Err(refusal(line)),
            _message_of_the_day => {}
        }
    }
}

fn check_version(line: &str) -> Result<()> {
    if line.starts_with("@ERROR") {
        return Err(refusal(line));
    }
    match line.strip_prefix("@RSYNCD: ").and_then(|rest| rest.split(['.', ' ']).next()?.parse::<u32>().ok()) {
        Some(VERSION..) => Ok(()),
        Some(old) => Err(BAD_REPLY.because(format!("The server speaks rsync protocol {old}; {VERSION} is needed."))),
        None => Err(BAD_REPLY.because(format!("This is not an rsync server: it said \"{line}\"."))),
    }
}

fn refusal(line: &str) -> Problem {
    let said = line.trim_start_matches("@ERROR").trim_start_matches([':', ' ']);
    if said.starts_with("max connections") {
        BUSY.because(format!("The server is busy: \"{said}\"."))
    } else {
        FAILED.because(format!("The server refused: \"{said}\"."))
    }
}

fn read_line(incoming: &mut Incoming<impl Wire>, budget: &mut usize) -> Result<String> {
    let (mut line, mut byte) = (Vec::new(), [0]);
    while byte != *b"\n" {
        let endless = || BAD_REPLY.because("The server's greeting is longer than the limit of 64 KiB.");
        *budget = budget.checked_sub(1).ok_or_else(endless)?;
        incoming.bare(&mut byte)?;
        line.extend(byte);
    }
    Ok(shown(&line))
}
