//! The publication server: setting it up, its publishers, and running it.

mod run;

use std::path::PathBuf;

use holdmark_formats::archive::read_document;
use holdmark_objects::{PrivateKey, Problem, Result, Timestamp};
use holdmark_protocol::Identity;
use holdmark_protocol::setup::{PublisherRequest, Setup};
use holdmark_server::{Bases, Publisher, Quota, Settings, Store};
use holdmark_system::clock;
use serde::Serialize;

use crate::{Job, Service};

pub use holdmark_server::DEFAULT_MAX_OBJECT_BYTES;
pub use run::{RunRequest, RunningServer};

/// Lets a CA publish on this server.
#[derive(Clone, Debug)]
pub struct AddPublisherRequest {
    /// Its RFC 8183 publisher request.
    pub file: PathBuf,
    /// Else the name that the request asks for.
    pub name: Option<String>,
    /// Its quota of files; else the default.
    pub max_objects: Option<u32>,
    /// Its quota of space; else the default.
    pub max_mib: Option<u32>,
    /// Lets a known publisher come with a new identity.
    pub force: bool,
}

/// The publication server's settings and publishers.
#[derive(Clone, Debug, Serialize)]
pub struct ServerReport {
    /// Each publisher has a folder below this.
    pub rsync_base: String,
    /// Where queries and RRDP are served, as the world reaches it.
    pub https_base: String,
    /// The RRDP address that publishers put in their certificates.
    pub notification: String,
    /// Of the identity key that signs the replies.
    pub key_id: String,
    /// With what each one uses.
    pub publishers: Vec<PublisherInfo>,
}

/// One CA that may publish here.
#[derive(Clone, Debug, Serialize)]
pub struct PublisherInfo {
    /// Its handle on this server.
    pub name: String,
    /// It may write below this address, and nowhere else.
    pub sia_base: String,
    /// Where it sends its queries.
    pub service_uri: String,
    /// Of the identity key that must sign them.
    pub key_id: String,
    /// How many files it has now.
    pub objects: u64,
    /// How many bytes those files have together.
    pub bytes: u64,
    /// A query that would pass this is refused whole.
    pub max_objects: u64,
    /// The same for their size.
    pub max_bytes: u64,
    /// Null if it has never published.
    pub last_change: Option<Timestamp>,
}

/// A publisher, with the response that completes its set-up.
#[derive(Clone, Debug, Serialize)]
pub struct AddedPublisher {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub publisher: PublisherInfo,
    /// The repository response, for the publisher.
    pub xml: String,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

impl From<Publisher> for PublisherInfo {
    fn from(publisher: Publisher) -> Self {
        Self {
            name: publisher.handle.to_string(),
            sia_base: publisher.sia_base.to_string(),
            service_uri: publisher.service.to_string(),
            key_id: publisher.identity.key().id().to_string(),
            objects: publisher.objects,
            bytes: publisher.bytes,
            max_objects: publisher.max_objects,
            max_bytes: publisher.max_bytes,
            last_change: publisher.last_change,
        }
    }
}

impl Service {
    /// Makes the server's identity and fixes its addresses, which publishers' certificates will carry.
    pub fn init_server(&self, rsync_base: &str, https_base: &str, job: &Job) -> Result<ServerReport> {
        let bases = Bases::new(rsync_base, https_base)?;
        self.make_home()?;
        let settings = || {
            let key = PrivateKey::generate()?;
            let sealed_key = self.with_cas(job, |vault| vault.seal_portable_key(&key))?;
            Ok(Settings { bases, identity: Identity::create(&key, clock::now())?, sealed_key })
        };
        report(&Store::create(&self.server_folder(), settings)?)
    }

    /// Works while the server runs.
    pub fn list_publishers(&self) -> Result<ServerReport> {
        report(&self.server()?)
    }

    /// A running server takes the new publisher without a restart.
    pub fn add_publisher(&self, request: &AddPublisherRequest) -> Result<AddedPublisher> {
        let server = self.server()?;
        let mut asked = PublisherRequest::read(&read_document(&request.file, Setup::sniff)?)?;
        if let Some(name) = &request.name {
            asked.publisher = name.parse()?;
        }
        let quota = Quota { objects: request.max_objects, mib: request.max_mib };
        let (publisher, response) = server.add_publisher(&asked, quota, request.force)?;
        let warnings = asked.identity.warnings(clock::now());
        Ok(AddedPublisher { publisher: publisher.into(), xml: response.to_xml(), warnings })
    }

    /// Withdraws its objects too. Returns it as it was.
    pub fn remove_publisher(&self, name: &str) -> Result<PublisherInfo> {
        self.server()?.remove_publisher(name).map(Into::into)
    }

    /// The objects that are held although validators may refuse the whole repository for them.
    pub fn server_warnings(&self) -> Result<Vec<Problem>> {
        self.server()?.harmful_objects()
    }

    pub(crate) fn server_if_any(&self) -> Result<Option<Store>> {
        Store::exists(&self.server_folder()).then(|| self.server()).transpose()
    }

    fn server(&self) -> Result<Store> {
        Ok(Store::open(&self.server_folder())?.with_max_object_bytes(self.max_object_bytes))
    }

    fn server_folder(&self) -> PathBuf {
        self.home().join("server")
    }
}

fn report(server: &Store) -> Result<ServerReport> {
    let Settings { bases, identity, .. } = server.settings();
    Ok(ServerReport {
        rsync_base: bases.rsync().to_string(),
        https_base: bases.https().to_string(),
        notification: bases.notification()?.to_string(),
        key_id: identity.key().id().to_string(),
        publishers: server.publishers()?.into_iter().map(Into::into).collect(),
    })
}
