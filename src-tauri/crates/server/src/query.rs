//! Carries out a publisher's query, all of it or none (RFC 8181 sections 2.2 and 2.3).

use holdmark_objects::{Digest, RsyncUri, Timestamp, sha256};
use holdmark_protocol::publication::{ErrorCode, ErrorReport, Listed, Pdu};
use rusqlite::{Connection, OptionalExtension, Row, params};

use crate::Publisher;
use crate::failure::Fallible;
use crate::harm::harm;
use crate::layout::{confine, range_below};

/// The inner error is the publisher's; the outer one is the server's own.
pub(crate) type Judged<T> = Fallible<Result<T, Box<ErrorReport>>>;

pub(crate) fn refuse<T>(code: ErrorCode, text: impl Into<String>) -> Judged<T> {
    Ok(Err(Box::new(ErrorReport::new(code, text))))
}

pub(crate) fn list(db: &Connection, publisher: &Publisher) -> Fallible<Vec<Listed>> {
    let mut statement = db.prepare_cached("SELECT uri, hash FROM objects WHERE uri >= ? AND uri < ? ORDER BY uri")?;
    let listed = |row: &Row<'_>| Ok(Listed { uri: row.get(0)?, hash: row.get::<_, Digest>(1)?.into() });
    statement.query_and_then(range_below(publisher.sia_base.as_str()), listed)?.collect()
}

/// Gives a warning for each harmful object that was replaced by another. After a refusal, the caller must roll back.
pub(crate) fn change(
    db: &Connection,
    publisher: &Publisher,
    pdus: &[Pdu],
    max_bytes: u64,
    now: Timestamp,
) -> Judged<Vec<String>> {
    let mut warnings = Vec::new();
    let mut usage = Usage { objects: publisher.objects, bytes: publisher.bytes };
    // A query may pass its quota on the way, as long as it does not end there.
    let mut first_over = None;
    for pdu in pdus {
        match apply(db, &publisher.sia_base, pdu, max_bytes, &mut usage)? {
            Ok(warning) => warnings.extend(warning),
            Err(report) => return Ok(Err(Box::new(report.about(pdu)))),
        }
        first_over = usage.exceeds(publisher).then(|| first_over.unwrap_or(pdu));
    }
    if let Some(pdu) = first_over {
        let (objects, mib) = (publisher.max_objects, publisher.max_bytes >> 20);
        let text = format!("This publisher's quota is {objects} objects and {mib} MiB.");
        return Ok(Err(Box::new(ErrorReport::new(ErrorCode::OtherError, text).about(pdu))));
    }
    db.prepare_cached("UPDATE publishers SET objects = ?, bytes = ?, last_change = ? WHERE directory = ?")?.execute(
        params![usage.objects.cast_signed(), usage.bytes.cast_signed(), now.as_second(), publisher.directory],
    )?;
    Ok(Ok(warnings))
}

struct Usage {
    objects: u64,
    bytes: u64,
}

impl Usage {
    /// A publisher whose quota was lowered may still renew what it has.
    fn exceeds(&self, before: &Publisher) -> bool {
        self.objects > before.max_objects.max(before.objects) || self.bytes > before.max_bytes.max(before.bytes)
    }
}

fn apply(db: &Connection, sia_base: &RsyncUri, pdu: &Pdu, max_bytes: u64, usage: &mut Usage) -> Judged<Option<String>> {
    let uri = match confine(pdu.uri(), sia_base) {
        Ok(uri) => uri,
        Err(why) => return refuse(ErrorCode::PermissionFailure, why),
    };
    let uri = uri.as_str();
    let mut find = db.prepare_cached("SELECT hash, length(content) FROM objects WHERE uri = ?")?;
    let present = find.query_row([uri], |row| <(Digest, u32)>::try_from(row)).optional()?;
    match (present, pdu.precondition()) {
        (Some(_), None) => return refuse(ErrorCode::ObjectAlreadyPresent, "To replace an object, give its hash."),
        (None, Some(_)) => return refuse(ErrorCode::NoObjectPresent, "A hash was given, but there is no object."),
        (Some((hash, _)), Some(given)) if given.digest() != Some(hash) => {
            return refuse(ErrorCode::NoObjectMatchingHash, format!("The object has the hash {}.", hex::encode(hash)));
        }
        (None, None) if clashes(db, uri, sia_base)? => {
            return refuse(ErrorCode::ConsistencyProblem, "One name cannot be both a file and a directory.");
        }
        _ => {}
    }
    let harm_at = |bytes| harm(&uri[sia_base.as_str().len()..], bytes, max_bytes);
    let harm = pdu.content().and_then(|content| harm_at(content.len() as u64));
    if let Some(why) = harm.as_ref().filter(|_| present.and_then(|(_, size)| harm_at(size.into())).is_none()) {
        return refuse(ErrorCode::ConsistencyProblem, why);
    }
    if let Some((_, size)) = present {
        (usage.objects, usage.bytes) = (usage.objects.saturating_sub(1), usage.bytes.saturating_sub(size.into()));
    }
    match pdu.content() {
        // Validators would refuse the whole snapshot, and so everybody's objects.
        Some([]) => return refuse(ErrorCode::ConsistencyProblem, "An object cannot be empty."),
        Some(content) => {
            (usage.objects, usage.bytes) = (usage.objects + 1, usage.bytes + content.len() as u64);
            let sql = "INSERT INTO objects VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET hash = ?2, content = ?3";
            db.prepare_cached(sql)?.execute(params![uri, sha256(content), content])?
        }
        None => db.prepare_cached("DELETE FROM objects WHERE uri = ?")?.execute([uri])?,
    };
    let old_hash = present.map(|(hash, _)| hash);
    db.prepare_cached("INSERT INTO journal (uri, old_hash) VALUES (?, ?)")?.execute(params![uri, old_hash])?;
    Ok(Ok(harm.map(|why| format!("{uri}: {why}"))))
}

/// Whether a directory on the way to `uri` is an object, or `uri` is a directory of others.
fn clashes(db: &Connection, uri: &str, sia_base: &RsyncUri) -> Fallible<bool> {
    for (slash, _) in uri.match_indices('/').filter(|(slash, _)| *slash >= sia_base.as_str().len()) {
        if db.prepare_cached("SELECT 1 FROM objects WHERE uri = ?")?.exists([&uri[..slash]])? {
            return Ok(true);
        }
    }
    Ok(db.prepare_cached("SELECT 1 FROM objects WHERE uri >= ? AND uri < ?")?.exists(range_below(uri))?)
}
