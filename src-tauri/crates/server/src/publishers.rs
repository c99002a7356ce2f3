//! Adds, lists and removes publishers (RFC 8183 sections 5.2.3 and 5.2.4).

use holdmark_objects::{Fault, Result, RsyncUri, Timestamp};
use holdmark_protocol::Identity;
use holdmark_protocol::setup::{Handle, PublisherRequest, RepositoryResponse, ServiceUri};
use rusqlite::{Connection, Params, Row, params};

use crate::failure::Fallible;
use crate::layout::{directories_for, range_below};
use crate::store::unsigned;
use crate::{Bases, Store};

const TAKEN: Fault = Fault::refused(
    "server.publisher-exists",
    "If it is the same CA with a new identity, add it with --force, which keeps its objects. Else give it a --name.",
);
const UNKNOWN: Fault = Fault::refused("server.publisher-unknown", "`holdmark server list` shows the publishers.");

const DEFAULT_OBJECTS: u32 = 100_000;
const DEFAULT_MIB: u32 = 512;

/// What is `None` stays as it is, or takes the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quota {
    /// By default 100,000. A publisher that is over a lowered quota may still renew what it has.
    pub objects: Option<u32>,
    /// All its objects together; by default 512.
    pub mib: Option<u32>,
}

/// A CA that may publish here, as it stood when it was read.
#[derive(Clone, Debug)]
pub struct Publisher {
    /// Its own choice, or the operator's. It is never used as a file name unchecked.
    pub handle: Handle,
    /// Every query must be signed under this key.
    pub identity: Identity,
    /// Where it sends its queries.
    pub service: ServiceUri,
    /// It can publish only below this, and nobody else can.
    pub sia_base: RsyncUri,
    /// How many it has published now.
    pub objects: u64,
    /// Their size together.
    pub bytes: u64,
    /// A query that would end above this is refused whole.
    pub max_objects: u64,
    /// A query that would take its files past this many bytes is refused whole.
    pub max_bytes: u64,
    /// `None` until it first publishes. An old one means a CA that has stopped renewing.
    pub last_change: Option<Timestamp>,
    pub(crate) directory: String,
}

impl Publisher {
    fn from_row(row: &Row<'_>, bases: &Bases) -> Fallible<Self> {
        let directory: String = row.get("directory")?;
        Ok(Self {
            handle: row.get::<_, String>("handle")?.parse()?,
            identity: Identity::from_der(&row.get::<_, Vec<u8>>("identity")?)?,
            service: bases.service(&directory)?,
            sia_base: bases.sia_base(&directory)?,
            objects: unsigned(row, "objects")?,
            bytes: unsigned(row, "bytes")?,
            max_objects: unsigned(row, "max_objects")?,
            max_bytes: unsigned(row, "max_bytes")?,
            last_change: row.get::<_, Option<i64>>("last_change")?.and_then(|at| Timestamp::from_second(at).ok()),
            directory,
        })
    }
}

impl Store {
    /// Adding a publisher again gives the same response. Only `replace` lets it come with another key.
    pub fn add_publisher(
        &self,
        request: &PublisherRequest,
        quota: Quota,
        replace: bool,
    ) -> Result<(Publisher, RepositoryResponse)> {
        let (handle, identity) = (request.publisher.as_str(), &request.identity);
        let publisher = self.write(|db| {
            match self.select(db, "WHERE handle = ?", [handle])?.pop() {
                Some(known) => {
                    let message = format!("There is already a publisher named {handle}, with another identity.");
                    TAKEN.unless(replace || known.identity.key() == identity.key(), &message)?;
                }
                None => insert(db, request)?,
            }
            db.execute(
                "UPDATE publishers SET identity = ?, max_objects = coalesce(?, max_objects),
                 max_bytes = coalesce(? << 20, max_bytes) WHERE handle = ?",
                params![identity.der(), quota.objects, quota.mib, handle],
            )?;
            self.named(db, handle)
        })?;
        let response = RepositoryResponse {
            service: publisher.service.clone(),
            publisher: publisher.handle.clone(),
            sia_base: publisher.sia_base.clone(),
            notification: Some(self.settings.bases.notification()?),
            tag: request.tag.clone(),
            identity: self.settings.identity.clone(),
        };
        Ok((publisher, response))
    }

    /// Withdraws all of its objects too. Returns it as it was.
    pub fn remove_publisher(&self, handle: &str) -> Result<Publisher> {
        self.write(|db| {
            let publisher = self.named(db, handle)?;
            let below = range_below(publisher.sia_base.as_str());
            let note = "INSERT INTO journal (uri, old_hash) SELECT uri, hash FROM objects WHERE uri >= ? AND uri < ?";
            db.execute(note, below.each_ref())?;
            db.execute("DELETE FROM objects WHERE uri >= ? AND uri < ?", below)?;
            db.execute("DELETE FROM publishers WHERE handle = ?", [handle])?;
            Ok(publisher)
        })
    }

    /// Sorted by handle.
    pub fn publishers(&self) -> Result<Vec<Publisher>> {
        self.read(|db| self.select(db, "ORDER BY handle", []))
    }

    pub(crate) fn publisher_at(&self, db: &Connection, directory: &str) -> Fallible<Option<Publisher>> {
        Ok(self.select(db, "WHERE directory = ?", [directory])?.pop().filter(|found| found.directory == directory))
    }

    fn named(&self, db: &Connection, handle: &str) -> Fallible<Publisher> {
        let found = self.select(db, "WHERE handle = ?", [handle])?.pop();
        Ok(found.ok_or_else(|| UNKNOWN.because(format!("There is no publisher named {handle}.")))?)
    }

    fn select(&self, db: &Connection, clause: &'static str, values: impl Params) -> Fallible<Vec<Publisher>> {
        let mut statement = db.prepare_cached(&format!("SELECT * FROM publishers {clause}"))?;
        statement.query_and_then(values, |row| Publisher::from_row(row, &self.settings.bases))?.collect()
    }
}

/// Under the first directory that is free.
fn insert(db: &Connection, request: &PublisherRequest) -> Fallible<()> {
    let sql = "INSERT OR IGNORE INTO publishers (handle, directory, identity, max_objects, max_bytes)
               VALUES (?, ?, ?, ?, ? << 20)";
    for directory in directories_for(&request.publisher) {
        let handle = request.publisher.as_str();
        db.execute(sql, params![handle, directory, request.identity.der(), DEFAULT_OBJECTS, DEFAULT_MIB])?;
    }
    Ok(())
}
