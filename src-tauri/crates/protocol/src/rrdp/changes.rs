//! Snapshots and deltas (RFC 8182 sections 3.5.2 and 3.5.3), streamed both ways.
//!
//! A file's hash is known only at its end, so a caller must be able to undo what it was handed before an error.

use std::io::{self, BufReader, Read, Write};

use holdmark_objects::{Digest, Fault, Hasher, Result, RsyncUri};

use super::{Link, MALFORMED, RRDP, Session, read_root, write_root};
use crate::xml::{Reader, Writer};

const MISMATCH: Fault =
    Fault::refused("rrdp.mismatch", "Try again later; if it stays so, tell the operator of the repository.")
        .rule("RFC 8182 section 3.4");

/// The two files that carry objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Every object at one serial. It has no withdrawals.
    Snapshot,
    /// What changed from the serial before.
    Delta,
}

impl FileKind {
    /// The name of its root element.
    pub fn name(self) -> &'static str {
        match self {
            Self::Snapshot => "snapshot",
            Self::Delta => "delta",
        }
    }
}

/// One element of a snapshot or a delta. It borrows the reader's buffer, so a file of any size takes little memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change<'a> {
    /// Adds or replaces an object.
    Publish {
        /// Names a file, never a directory. A server can name any address, so keep each repository's objects apart.
        uri: &'a RsyncUri,
        /// The hash of the object that must be there now; `None` for a new one.
        replaces: Option<Digest>,
        /// Decoded from base64, and not checked to be an object.
        content: &'a [u8],
    },
    /// Removes an object; only in a delta.
    Withdraw {
        /// Names a file, never a directory.
        uri: &'a RsyncUri,
        /// Of the object that must be there now.
        hash: Digest,
    },
}

/// Hands over each object of the snapshot that `link` names. Its session, serial and hash are checked.
pub fn read_snapshot(
    input: impl Read,
    session: &Session,
    link: &Link,
    mut each: impl FnMut(&RsyncUri, &[u8]) -> Result<()>,
) -> Result<()> {
    read_linked(input, FileKind::Snapshot, session, link, |change| match change {
        Change::Publish { uri, content, .. } => each(uri, content),
        Change::Withdraw { .. } => Ok(()),
    })
}

/// Hands over each change of the delta that `link` names. Its session, serial and hash are checked.
pub fn read_delta(
    input: impl Read,
    session: &Session,
    link: &Link,
    each: impl FnMut(Change<'_>) -> Result<()>,
) -> Result<()> {
    read_linked(input, FileKind::Delta, session, link, each)
}

fn read_linked(
    input: impl Read,
    kind: FileKind,
    session: &Session,
    link: &Link,
    each: impl FnMut(Change<'_>) -> Result<()>,
) -> Result<()> {
    let mut input = Hashed { stream: input, hasher: Hasher::default() };
    let header = |found: FileKind, found_session: &Session, serial: u64| {
        let message = format!(
            "The file is {} {serial} of session {found_session}; the notification promised {} {} of session {session}.",
            found.name(),
            kind.name(),
            link.serial
        );
        MISMATCH.unless((found, found_session, serial) == (kind, session, link.serial), &message)
    };
    read_changes(&mut input, header, each)?;
    let message = format!("The {} does not have the hash that the notification promised.", kind.name());
    MISMATCH.unless(input.hasher.finish() == link.hash, &message)
}

/// Reads a snapshot or a delta that no notification vouches for. `header` gets its kind, session and serial first.
pub fn read_changes(
    input: impl Read,
    header: impl FnOnce(FileKind, &Session, u64) -> Result<()>,
    mut each: impl FnMut(Change<'_>) -> Result<()>,
) -> Result<()> {
    let (mut xml, root) = Reader::open(BufReader::with_capacity(64 << 10, input), &RRDP)?;
    let kind = [FileKind::Snapshot, FileKind::Delta].into_iter().find(|kind| kind.name() == root.name);
    let kind = kind.ok_or_else(|| root.unexpected())?;
    let (session, serial) = read_root(&root)?;
    header(kind, &session, serial)?;
    let mut content = Vec::new();
    while let Some(element) = xml.child()? {
        if !matches!((element.name.as_str(), kind), ("publish", _) | ("withdraw", FileKind::Delta)) {
            return Err(element.unexpected());
        }
        let uri: &RsyncUri = &element.parsed("uri")?;
        if uri.split().1.is_empty() {
            return Err(MALFORMED.because(format!("{uri} names a directory, not an object.")));
        }
        if element.name == "publish" {
            xml.base64_into(&mut content).map_err(|problem| problem.about(uri))?;
            each(Change::Publish { uri, replaces: element.optional_hash()?, content: &content })?;
        } else {
            xml.close()?;
            each(Change::Withdraw { uri, hash: element.hash()? })?;
        }
    }
    xml.finish()
}

/// Writes a snapshot or a delta, one change at a time.
pub struct ChangeWriter<W> {
    xml: Writer,
    output: Hashed<W>,
}

impl<W: Write> ChangeWriter<W> {
    /// Writes nothing until the first change, or [`ChangeWriter::finish`].
    pub fn new(output: W, kind: FileKind, session: &Session, serial: u64) -> Self {
        let output = Hashed { stream: output, hasher: Hasher::default() };
        Self { xml: write_root(kind.name(), session, serial), output }
    }

    /// The caller keeps withdrawals out of a snapshot.
    pub fn write(&mut self, change: Change<'_>) -> io::Result<()> {
        match change {
            Change::Publish { uri, replaces, content } => {
                let publish = self.xml.open("publish").attribute("uri", uri.as_str());
                publish.optional("hash", replaces.map(hex::encode)).base64(content);
            }
            Change::Withdraw { uri, hash } => {
                self.xml.open("withdraw").attribute("uri", uri.as_str()).attribute("hash", &hex::encode(hash)).close();
            }
        }
        self.output.put(&self.xml.drain())
    }

    /// Ends the file. Returns the output and the hash for the notification.
    pub fn finish(mut self) -> io::Result<(W, Digest)> {
        self.output.put(&self.xml.finish())?;
        Ok((self.output.stream, self.output.hasher.finish()))
    }
}

struct Hashed<S> {
    stream: S,
    hasher: Hasher,
}

impl<W: Write> Hashed<W> {
    fn put(&mut self, xml: &str) -> io::Result<()> {
        self.hasher.update(xml.as_bytes());
        self.stream.write_all(xml.as_bytes())
    }
}

impl<R: Read> Read for Hashed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        Ok(count)
    }
}
