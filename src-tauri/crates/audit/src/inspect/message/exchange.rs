//! Up-down and publication messages, signed or bare.

use holdmark_objects::{Problem, sha256};
use holdmark_protocol::publication::{self, ErrorReport, Hash, Listed, Pdu, Query, Reply};
use holdmark_protocol::updown::{self, Class, Payload};
use holdmark_protocol::{Protocol, Sealed};
use serde_json::{Value, json};

use super::{SHOWN, or_failed};
use crate::inspect::Description;

/// The content is shown even if the signature fails, which is then the first problem.
pub(super) fn sealed(sealed: &Sealed<'_>) -> Description {
    let xml = sealed.claimed_content();
    let mut description = describe(Protocol::sniff(xml).unwrap_or(Protocol::UpDown), xml)
        .with("signed", true)
        .with("signing_time", sealed.claimed_signing_time())
        .with("signing_key", sealed.signing_key().to_string())
        .with("claimed_issuer", sealed.claimed_issuer());
    description.problems.splice(..0, sealed.check().err());
    description
}

pub(super) fn describe(protocol: Protocol, xml: &[u8]) -> Description {
    if protocol == Protocol::Publication {
        or_failed("publication-message", publication::Message::read(xml).map(|message| publication(&message)))
    } else {
        or_failed("updown-message", updown::Message::read(xml).map(|message| updown(&message)))
    }
}

fn updown(message: &updown::Message) -> Description {
    let description = Description::new("updown-message")
        .with("message", message.payload.kind())
        .with("sender", Some(&message.sender).filter(|name| !name.is_empty()))
        .with("recipient", Some(&message.recipient).filter(|name| !name.is_empty()));
    match &message.payload {
        Payload::List => description,
        Payload::ListResponse(classes) => description.with("classes", shown(classes, class)),
        Payload::IssueResponse(issued) => description.with("classes", [class(issued)]),
        Payload::Issue { class, limit, .. } => description
            .with("class", class)
            .with("only_asns", &limit.asns)
            .with("only_ipv4", &limit.ipv4)
            .with("only_ipv6", &limit.ipv6),
        Payload::Revoke { class, key } | Payload::RevokeResponse { class, key } => {
            description.with("class", class).with("key_id", key.to_string())
        }
        Payload::Error(refusal) => description.with("errors", [error(refusal.code, &refusal.problem())]),
    }
}

fn class(class: &Class) -> Value {
    json!({
        "name": class.name,
        "not_after": class.not_after,
        "issuer": class.issuer_uri.as_str(),
        "certificates": shown(&class.certificates, |certificate| certificate.uri.as_str().into()),
        "resources": class.resources,
    })
}

fn publication(message: &publication::Message) -> Description {
    let of = |message: &str| Description::new("publication-message").with("message", message);
    let listed = |it: &Listed| json!({ "uri": it.uri, "hash": it.hash.as_str() });
    let report = |it: &ErrorReport| error(it.code.name(), &it.problem());
    match message {
        publication::Message::Query(Query::List) => of("list query"),
        publication::Message::Query(Query::Change(pdus)) => {
            of("change query").with("count", pdus.len()).with("changes", shown(pdus, pdu))
        }
        publication::Message::Reply(Reply::Success) => of("success reply"),
        publication::Message::Reply(Reply::List(objects)) => {
            of("list reply").with("count", objects.len()).with("objects", shown(objects, listed))
        }
        publication::Message::Reply(Reply::Errors(errors)) => {
            of("error reply").with("count", errors.len()).with("errors", shown(errors, report))
        }
    }
}

fn pdu(pdu: &Pdu) -> Value {
    json!({
        "action": if pdu.content().is_some() { "publish" } else { "withdraw" },
        "uri": pdu.uri(),
        "old_hash": pdu.precondition().map(Hash::as_str),
        "new_hash": pdu.content().map(|content| hex::encode(sha256(content))),
    })
}

/// A refusal is what the message says, and no fault of the file.
fn error(code: impl Into<Value>, problem: &Problem) -> Value {
    json!({ "code": code.into(), "meaning": problem.message })
}

fn shown<T>(list: &[T], show: impl Fn(&T) -> Value) -> Vec<Value> {
    list.iter().take(SHOWN).map(show).collect()
}
