//! The publication server: setting it up, its publishers, and running it.

mod run;

use std::path::PathBuf;

use holdmark_objects::{PrivateKey, Problem, Result, Timestamp};
use holdmark_protocol::Identity;
use holdmark_protocol::setup::PublisherRequest;
use holdmark_server::{Bases, Publisher, Quota, Settings, Store};
pub use run::{RunRequest, RunningServer};
use serde::Serialize;

use crate::{Job, Service, dates, input};

#[derive(Clone, Debug)]
pub struct AddPublisherRequest {
    pub file: PathBuf,
    /// Else the name that the request asks for.
    pub name: Option<String>,
    pub max_objects: Option<u32>,
    pub max_mib: Option<u32>,
    /// Lets a known publisher come with a new identity.
    pub force: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct ServerReport {
    pub rsync_base: String,
    pub https_base: String,
    pub notification: String,
    pub key_id: String,
    pub publishers: Vec<PublisherInfo>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PublisherInfo {
    pub name: String,
    pub sia_base: String,
    pub service_uri: String,
    pub key_id: String,
    pub objects: u64,
    pub bytes: u64,
    pub max_objects: u64,
    pub max_bytes: u64,
    pub last_change: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize)]
pub struct AddedPublisher {
    #[serde(flatten)]
    pub publisher: PublisherInfo,
    /// The repository response, for the publisher.
    pub xml: String,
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
    pub fn init_server(&self, rsync_base: &str, https_base: &str, job: &Job) -> Result<ServerReport> {
        let bases = Bases::new(rsync_base, https_base)?;
        self.make_home()?;
        let settings = || {
            let key = PrivateKey::generate()?;
            let sealed_key = self.with_cas(job, |vault| vault.seal_key(&key))?;
            Ok(Settings { bases, identity: Identity::create(&key, dates::now())?, sealed_key })
        };
        report(&Store::create(&self.server_folder(), settings)?)
    }

    pub fn list_publishers(&self) -> Result<ServerReport> {
        report(&self.server()?)
    }

    pub fn add_publisher(&self, request: &AddPublisherRequest) -> Result<AddedPublisher> {
        let server = self.server()?;
        let mut asked = PublisherRequest::read(&input::read(&request.file, input::TEXT_LIMIT)?)?;
        if let Some(name) = &request.name {
            asked.publisher = name.parse()?;
        }
        let quota = Quota { objects: request.max_objects, mib: request.max_mib };
        let (publisher, response) = server.add_publisher(&asked, quota, request.force)?;
        let warnings = asked.identity.warnings(dates::now());
        Ok(AddedPublisher { publisher: publisher.into(), xml: response.to_xml(), warnings })
    }

    /// Withdraws its objects too. Returns it as it was.
    pub fn remove_publisher(&self, name: &str) -> Result<PublisherInfo> {
        self.server()?.remove_publisher(name).map(Into::into)
    }

    fn server(&self) -> Result<Store> {
        Store::open(&self.server_folder())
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
