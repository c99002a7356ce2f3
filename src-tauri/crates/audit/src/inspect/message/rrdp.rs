//! RRDP files. A snapshot or a delta is streamed and counted; the objects in it are not checked.

use std::io::{BufRead, BufReader, Read};

use holdmark_objects::Result;
use holdmark_protocol::rrdp::{Change, FileKind, Notification, Session, read_changes};

use crate::inspect::Description;

pub(super) fn describe(input: impl Read) -> Result<Description> {
    let mut input = BufReader::new(input);
    // A failing stream fails again below, where it is reported.
    if input.fill_buf().is_ok_and(Notification::sniff) { notification(input) } else { changes(input) }
}

fn notification(input: impl BufRead) -> Result<Description> {
    let notification = Notification::read(input)?;
    Ok(Description::new("rrdp-notification")
        .with("session", notification.session.as_str())
        .with("serial", notification.serial)
        .with("snapshot", notification.snapshot.uri.as_str())
        .with("snapshot_hash", hex::encode(notification.snapshot.hash))
        .with("usable_deltas", notification.deltas.len())
        .with("oldest_delta", notification.deltas.first().map(|delta| delta.serial)))
}

fn changes(input: impl Read) -> Result<Description> {
    let (mut description, [mut published, mut replaced, mut withdrawn, mut bytes]) = (Description::new("rrdp"), [0; 4]);
    let header = |kind: FileKind, session: &Session, serial| {
        let kind = format!("rrdp-{}", kind.name());
        description = Description::new(&kind).with("session", session.as_str()).with("serial", serial);
        Ok(())
    };
    let count = |change: Change<'_>| {
        match change {
            Change::Publish { replaces, content, .. } => {
                *(if replaces.is_some() { &mut replaced } else { &mut published }) += 1;
                bytes += content.len() as u64;
            }
            Change::Withdraw { .. } => withdrawn += 1,
        }
        Ok(())
    };
    read_changes(input, header, count)?;
    Ok(description
        .with("published", published)
        .with("replaced", replaced)
        .with("withdrawn", withdrawn)
        .with("bytes", bytes))
}
