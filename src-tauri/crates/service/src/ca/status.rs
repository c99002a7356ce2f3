//! The CAs as they stand. None of this unlocks a key or asks a server.

use std::path::PathBuf;

use holdmark_authority::Session;
use holdmark_objects::Result;
use holdmark_system::files::Output;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CaList, CaRequest, CaStatus, HistoryItem, PublishedFile};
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
    /// Every CA, with what is wrong with it or with the schedule that it depends on.
    pub fn ca_list(&self, job: &Job) -> Result<CaList> {
        self.with_any_cas(job, |cas| self.list_of(cas, || cas.statuses()))
    }

    /// As [`Service::ca_list`], with one CA.
    pub fn ca_status(&self, request: &CaRequest, job: &Job) -> Result<CaList> {
        self.with_cas(job, |cas| self.list_of(cas, || Ok(vec![cas.status(&request.name)?])))
    }

    fn list_of(&self, session: &Session<'_>, statuses: impl FnOnce() -> Result<Vec<CaStatus>>) -> Result<CaList> {
        super::import::follow(session);
        let mut cas = statuses()?;
        if let Some(schedule) = self.own_schedule().watch() {
            cas.iter_mut().for_each(|ca| schedule.report_on(ca));
        }
        Ok(CaList::of(cas, session.key_protection()?))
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
