//! The CAs as they stand. None of this unlocks a key or asks a server.

use std::path::PathBuf;

use holdmark_objects::{Problem, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CaRequest, CaStatus, HistoryItem, KeyProtection, PublishedFile};
use crate::output::Output;
use crate::{Job, Service};

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct CaList {
    pub cas: Vec<CaStatus>,
    pub needs_attention: bool,
    /// Those of every CA, each naming its CA.
    pub problems: Vec<Problem>,
    pub key_protection: Option<KeyProtection>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct History {
    /// Oldest first.
    pub entries: Vec<HistoryItem>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct FileList {
    pub files: Vec<PublishedFile>,
}

#[derive(Clone, Debug, Deserialize, TS)]
pub struct MessagesRequest {
    pub name: String,
    /// Of an entry in the history.
    #[ts(type = "number")]
    pub id: i64,
    pub folder: PathBuf,
    #[serde(default)]
    pub force: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct MessagesSaved {
    pub files: Vec<String>,
}

impl CaList {
    fn new(cas: Vec<CaStatus>, key_protection: Option<KeyProtection>) -> Self {
        let named = cas.iter().flat_map(|ca| ca.problems.iter().map(|problem| problem.clone().about(&ca.name)));
        let problems: Vec<Problem> = named.collect();
        Self { cas, needs_attention: !problems.is_empty(), problems, key_protection }
    }
}

impl Service {
    pub fn ca_list(&self, job: &Job) -> Result<CaList> {
        self.with_any_cas(job, |cas| Ok(CaList::new(cas.statuses()?, cas.key_protection()?)))
    }

    /// As [`Service::ca_list`], with one CA.
    pub fn ca_status(&self, request: &CaRequest, job: &Job) -> Result<CaList> {
        self.with_cas(job, |cas| Ok(CaList::new(vec![cas.status(&request.name)?], cas.key_protection()?)))
    }

    pub fn ca_log(&self, request: &CaRequest, job: &Job) -> Result<History> {
        self.with_cas(job, |cas| Ok(History { entries: cas.history(&request.name)? }))
    }

    /// Writes the signed request and reply of one exchange.
    pub fn ca_messages(&self, request: &MessagesRequest, job: &Job) -> Result<MessagesSaved> {
        let (sent, reply) = self.with_cas(job, |cas| cas.messages(&request.name, request.id))?;
        let save = |(part, der): (&str, Vec<u8>)| {
            let path = request.folder.join(format!("{}-{part}.der", request.id));
            Output::create(&path, request.force)?.write(&der).map(|()| path.display().to_string())
        };
        let parts = [("request", sent)].into_iter().chain(reply.map(|reply| ("reply", reply)));
        Ok(MessagesSaved { files: parts.map(save).collect::<Result<_>>()? })
    }

    pub fn ca_files(&self, request: &CaRequest, job: &Job) -> Result<FileList> {
        self.with_cas(job, |cas| Ok(FileList { files: cas.files(&request.name)? }))
    }
}
