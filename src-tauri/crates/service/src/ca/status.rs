//! The CAs as they stand. None of this unlocks a key or asks a server.

use std::path::PathBuf;

use holdmark_authority::Session;
use holdmark_objects::Result;
use holdmark_system::files::Output;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CaEntries, CaRequest, HistoryItem, PublishedFile};
use crate::{Job, Service};

/// What a CA has done, and what its servers answered.
#[derive(Clone, Debug, Serialize, TS)]
pub struct History {
    /// Oldest first. Routine is trimmed sooner than what matters.
    pub entries: Vec<HistoryItem>,
}

/// A CA's publication point as it intends it to be.
#[derive(Clone, Debug, Serialize, TS)]
pub struct FileList {
    /// Under all of its keys.
    pub files: Vec<PublishedFile>,
}

/// Saves one protocol exchange, for a server's operator to look into.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct MessagesRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Of an entry in the history.
    #[ts(type = "number")]
    pub id: i64,
    /// Where the files go. It is not created.
    pub folder: PathBuf,
    /// Replace an output file that exists.
    #[serde(default)]
    pub force: bool,
}

/// The exchange as it was signed and sent.
#[derive(Clone, Debug, Serialize, TS)]
pub struct MessagesSaved {
    /// The paths of the request and, if one came, the reply.
    pub files: Vec<String>,
}

impl Service {
    /// One CA or else all, with what is wrong with each or with the schedule that it depends on.
    pub fn ca_entries(&self, name: Option<&str>, job: &Job) -> Result<CaEntries> {
        let list = |session: &Session<'_>| {
            super::import::follow(session);
            let mut cas = name.map_or_else(|| session.entries(), |name| Ok(vec![session.entry(name)?]))?;
            if let Some(schedule) = self.own_schedule().watch() {
                cas.iter_mut().for_each(|ca| schedule.report_on(&mut ca.status));
            }
            Ok(CaEntries::of(cas, session.key_protection()?))
        };
        if name.is_some() { self.with_cas(job, list) } else { self.with_any_cas(job, list) }
    }

    /// Needs no key and no network.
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

    /// From stored state; [`Service::ca_check`] asks the repository.
    pub fn ca_files(&self, request: &CaRequest, job: &Job) -> Result<FileList> {
        self.with_cas(job, |cas| Ok(FileList { files: cas.files(&request.name)? }))
    }
}
