//! The four XML protocols. Whatever is read must be written and read again unchanged.

#![no_main]

use holdmark_protocol::Protocol;
use holdmark_protocol::publication::{Query, Reply};
use holdmark_protocol::rrdp::{Notification, read_changes};
use holdmark_protocol::setup::{ParentResponse, RepositoryResponse, Setup};
use holdmark_protocol::updown::{Message, Payload};

/// The first writing may replace what XML cannot carry; after that nothing may change.
fn settles<T>(bytes: &[u8], read: fn(&[u8]) -> holdmark_objects::Result<T>, write: fn(&T) -> String) -> Option<T> {
    let value = read(bytes).ok()?;
    let again = |xml: String| write(&read(xml.as_bytes()).unwrap());
    let second = again(write(&value));
    assert_eq!(again(second.clone()), second);
    Some(value)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = (Protocol::sniff(bytes), Setup::read(bytes), read_changes(bytes, |_, _, _| Ok(()), |_| Ok(())));
    settles(bytes, ParentResponse::read, ParentResponse::to_xml);
    settles(bytes, RepositoryResponse::read, RepositoryResponse::to_xml);
    settles(bytes, |bytes| Notification::read(bytes), Notification::to_xml);
    settles(bytes, Query::read, Query::to_xml);
    if let Some(Reply::Errors(errors)) = settles(bytes, Reply::read, Reply::to_xml) {
        assert!(errors.iter().all(|error| !error.problem().message.contains(char::is_control)));
    }
    if let Some(Message { payload: Payload::Error(refusal), .. }) = settles(bytes, Message::read, Message::to_xml) {
        assert!(!refusal.problem().message.contains(char::is_control));
    }
});
