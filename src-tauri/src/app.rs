//! What the shell keeps while it runs: the service, the jobs under way and the line to the web view.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use holdmark_service::network::{SnapshotAnswer, SnapshotQuestion};
use holdmark_service::{Job, Options, PassphraseRequest, Problem, Progress, Result, Service};
use serde::{Deserialize, Serialize};
use tauri::ipc::Channel;
use ts_rs::TS;
use zeroize::Zeroizing;

use crate::actions::{Action, Reply};
use crate::grants::Grants;
use crate::settings::{Configured, Settings, SettingsReport};

/// What the web view is told without asking.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(tag = "notice", rename_all = "kebab-case")]
pub(crate) enum Notice {
    Progress {
        job: u32,
        progress: Progress,
    },
    /// The job waits until it is answered or cancelled.
    Passphrase {
        job: u32,
        prompt: String,
        is_new: bool,
    },
    /// It waits for this too.
    Snapshot {
        job: u32,
        question: SnapshotQuestion,
    },
    Dragging {
        over: bool,
    },
    Dropped {
        paths: Vec<String>,
    },
    /// From the command line or the file manager.
    Opened {
        paths: Vec<String>,
    },
    /// A sync ran in the background, or could not.
    Synced {
        failure: Option<Problem>,
    },
    /// Reviews or announcements may have been checked in the background.
    Watched,
    /// The user wants to quit, and there are edits that this would lose.
    Quitting,
}

/// What the user says to a job that waits.
#[derive(Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Response {
    Passphrase(String),
    Snapshot(SnapshotAnswer),
}

struct Running {
    job: Job,
    waiting: Option<Sender<Response>>,
}

enum Listener {
    /// What happened before the page had loaded.
    Early(Vec<Notice>),
    Page(Channel<Notice>),
}

pub(crate) struct App {
    configured: Mutex<Configured>,
    grants: Mutex<Grants>,
    jobs: Mutex<HashMap<u32, Running>>,
    listener: Mutex<Listener>,
    /// The page has edits that are stored nowhere else.
    pub(crate) has_edits: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl App {
    pub(crate) fn new(flags: Options) -> Result<Self> {
        Ok(Self {
            configured: Mutex::new(Configured::load(flags)?),
            grants: Mutex::default(),
            jobs: Mutex::default(),
            listener: Mutex::new(Listener::Early(Vec::new())),
            has_edits: AtomicBool::new(false),
        })
    }

    /// It asks nobody for a passphrase.
    pub(crate) fn service(&self) -> Service {
        lock(&self.configured).service.clone()
    }

    pub(crate) fn settings(&self) -> Settings {
        self.settings_report().settings
    }

    pub(crate) fn settings_report(&self) -> SettingsReport {
        lock(&self.configured).report()
    }

    pub(crate) fn change_settings(&self, settings: Settings) -> Result<SettingsReport> {
        lock(&self.configured).change(settings)?;
        Ok(self.settings_report())
    }

    pub(crate) fn grants(&self) -> MutexGuard<'_, Grants> {
        lock(&self.grants)
    }

    pub(crate) fn subscribe(&self, channel: Channel<Notice>) {
        let before = std::mem::replace(&mut *lock(&self.listener), Listener::Page(channel));
        match before {
            Listener::Early(notices) => notices.into_iter().for_each(|notice| self.notify(notice)),
            // The page was reloaded, and has forgotten its jobs.
            Listener::Page(_) => lock(&self.jobs).drain().for_each(|(_, running)| running.job.cancel()),
        }
    }

    pub(crate) fn notify(&self, notice: Notice) {
        let channel = match &mut *lock(&self.listener) {
            Listener::Early(notices) => return notices.push(notice),
            Listener::Page(channel) => channel.clone(),
        };
        // It fails only once the window has gone.
        channel.send(notice).ok();
    }

    /// If not, the page has been told to ask.
    pub(crate) fn may_quit(&self) -> bool {
        let has_edits = self.has_edits.load(Ordering::Relaxed);
        if has_edits {
            self.notify(Notice::Quitting);
        }
        !has_edits
    }

    pub(crate) fn open(&self, files: impl IntoIterator<Item = PathBuf>) {
        let paths = self.grants().allow_reading(files.into_iter().filter_map(|file| std::path::absolute(file).ok()));
        if !paths.is_empty() {
            self.notify(Notice::Opened { paths });
        }
    }

    /// Blocks until the action is done.
    pub(crate) fn run(self: &Arc<Self>, id: u32, mut action: Action) -> Result<Reply> {
        action.authorise(self)?;
        let (reporter, asker, chooser) = (self.clone(), self.clone(), self.clone());
        let job = Job::new(move |progress| reporter.notify(Notice::Progress { job: id, progress }));
        let mut service = self.service().with_prompt(move |request| asker.ask_passphrase(id, request));
        if action.may_ask() {
            service = service.with_snapshot_prompt(move |question| chooser.ask_snapshot(id, question));
        }
        lock(&self.jobs).insert(id, Running { job: job.clone(), waiting: None });
        let reply = action.perform(self, &service, &job);
        lock(&self.jobs).remove(&id);
        // So that what was just signed can be checked as its recipient would, and shown in its folder.
        let (saved, more): (Vec<_>, Vec<_>) = match &reply {
            Ok(Reply::ChecklistSave(answer)) => {
                (vec![&answer.saved], answer.letter.iter().chain(&answer.more).collect())
            }
            Ok(Reply::Letter(report)) => (report.checklists.iter().map(|it| &it.saved).collect(), vec![&report.letter]),
            _ => return reply,
        };
        let paths = saved.into_iter().flat_map(|saved| saved.out.iter().chain(&saved.zip).chain(&saved.copies));
        self.grants().allow_reading(paths.chain(more).map(PathBuf::from));
        reply
    }

    pub(crate) fn cancel(&self, id: u32) {
        if let Some(running) = lock(&self.jobs).get_mut(&id) {
            running.job.cancel();
            running.waiting = None;
        }
    }

    pub(crate) fn answer(&self, id: u32, said: Response) {
        if let Some(waiting) = lock(&self.jobs).get_mut(&id).and_then(|running| running.waiting.take()) {
            waiting.send(said).ok();
        }
    }

    fn ask_passphrase(&self, job: u32, request: &PassphraseRequest) -> Result<Option<Zeroizing<String>>> {
        let said = self.ask(job, Notice::Passphrase { job, prompt: request.prompt.clone(), is_new: request.is_new })?;
        Ok(if let Some(Response::Passphrase(passphrase)) = said { Some(passphrase.into()) } else { None })
    }

    fn ask_snapshot(&self, job: u32, question: &SnapshotQuestion) -> Result<SnapshotAnswer> {
        let said = self.ask(job, Notice::Snapshot { job, question: question.clone() })?;
        Ok(if let Some(Response::Snapshot(answer)) = said { answer } else { SnapshotAnswer::Decline })
    }

    fn ask(&self, id: u32, question: Notice) -> Result<Option<Response>> {
        let (sender, receiver) = mpsc::channel();
        let job = {
            let mut jobs = lock(&self.jobs);
            let Some(running) = jobs.get_mut(&id) else { return Ok(None) };
            running.job.check()?;
            running.waiting = Some(sender);
            running.job.clone()
        };
        self.notify(question);
        let said = receiver.recv().ok();
        job.check().map(|()| said)
    }
}
