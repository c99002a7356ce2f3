//! The window's own settings, in `window.json` in the data folder. Flags given at the start add to them.

use std::io;
use std::path::{Path, PathBuf};

use holdmark_service::verify::QuestionText;
use holdmark_service::{Fault, Options, Problem, Result, Service};
use holdmark_system::files::{self, Existing, Output, unwritable};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const FILE: &str = "window.json";
const VERSION: u64 = 1;

const UNREADABLE: Fault = Fault::local("settings.unreadable", "The defaults are in use. Set them again here.");
const NEWER: Fault = Fault::local("settings.newer", "The defaults are in use. Update Holdmark to change them.");

#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[serde(default)]
pub(crate) struct Settings {
    pub(crate) allow_local: bool,
    pub(crate) https_root: Option<PathBuf>,
    pub(crate) stay_in_tray: bool,
    /// The reviewer's own name and AS, with which each question starts.
    party: Option<String>,
    origin: Option<String>,
    /// The person whom a review's history names.
    user: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    #[serde(flatten)]
    settings: Settings,
}

#[derive(Debug, Serialize, TS)]
pub(crate) struct SettingsReport {
    pub(crate) settings: Settings,
    allow_local_flag: bool,
    https_root_flag: Option<String>,
    home: String,
    /// Whom a review's history names.
    user: String,
    version: &'static str,
    /// Why the stored settings are not in use.
    problem: Option<Problem>,
}

/// The service as the flags and the settings make it.
pub(crate) struct Configured {
    pub(crate) service: Service,
    flags: Options,
    settings: Settings,
    problem: Option<Problem>,
}

impl Configured {
    /// Bad flags are an error; bad settings must not keep the window shut.
    pub(crate) fn load(flags: Options) -> Result<Self> {
        let mut this =
            Self { service: Service::new(flags.clone())?, flags, settings: Settings::default(), problem: None };
        match read(&this.service.home().join(FILE)).and_then(|settings| Ok((this.service_for(&settings)?, settings))) {
            Ok(loaded) => (this.service, this.settings) = loaded,
            Err(problem) => this.problem = Some(problem),
        }
        Ok(this)
    }

    pub(crate) fn change(&mut self, settings: Settings) -> Result<()> {
        self.problem.clone().filter(|problem| problem.is(NEWER)).map_or(Ok(()), Err)?;
        let mut question = QuestionText::default();
        (question.party, question.origin) = (settings.party.clone(), settings.origin.clone());
        let service = question.parse().and_then(|_| self.service_for(&settings))?;
        write(service.home(), settings.clone())?;
        (self.service, self.settings, self.problem) = (service, settings, None);
        Ok(())
    }

    fn service_for(&self, settings: &Settings) -> Result<Service> {
        let https_root = self.flags.https_root.clone().or_else(|| settings.https_root.clone());
        // A new service has to unlock the keys again, so keep this one where possible.
        let service = match settings.https_root == self.settings.https_root {
            true => self.service.clone(),
            false => Service::new(Options { https_root, ..self.flags.clone() })?,
        };
        Ok(service.with_user(settings.user.clone()).with_allow_local(self.flags.allow_local || settings.allow_local))
    }

    pub(crate) fn report(&self) -> SettingsReport {
        SettingsReport {
            settings: self.settings.clone(),
            allow_local_flag: self.flags.allow_local,
            https_root_flag: self.flags.https_root.as_ref().map(|path| path.display().to_string()),
            home: self.service.home().display().to_string(),
            user: self.service.user(),
            version: env!("CARGO_PKG_VERSION"),
            problem: self.problem.clone(),
        }
    }
}

fn read(path: &Path) -> Result<Settings> {
    let unreadable = |error: io::Error| UNREADABLE.because(format!("{} cannot be read: {error}.", path.display()));
    let document: serde_json::Value = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Settings::default()),
        bytes => serde_json::from_slice(&bytes.map_err(unreadable)?).map_err(|error| unreadable(error.into()))?,
    };
    NEWER.unless(document["version"].as_u64() <= Some(VERSION), "The settings were saved by a newer Holdmark.")?;
    Stored::deserialize(document).map(|stored| stored.settings).map_err(|error| unreadable(error.into()))
}

fn write(home: &Path, settings: Settings) -> Result<()> {
    files::create_private_folder(home).map_err(|error| unwritable(home, &error))?;
    let json = serde_json::to_vec_pretty(&Stored { version: VERSION, settings });
    let json = json.map_err(|error| unwritable(home, &error.into()))?;
    Output::create_private(&home.join(FILE), Existing::Replace)?.write(&json)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(home: &Path) -> Configured {
        Configured::load(Options { home: Some(home.into()), ..Options::default() }).unwrap()
    }

    #[test]
    fn damaged_settings_can_be_set_again_and_newer_ones_are_left_alone() {
        for (content, code, is_replaced) in
            [("{\"vers", "settings.unreadable", true), (r#"{"version":2,"allow_local":true}"#, "settings.newer", false)]
        {
            let home = tempfile::tempdir().unwrap();
            std::fs::write(home.path().join(FILE), content).unwrap();
            let mut configured = load(home.path());
            assert_eq!(configured.report().problem.unwrap().code, code);
            assert!(!configured.settings.allow_local);
            assert_eq!(configured.change(Settings { allow_local: true, ..Settings::default() }).is_ok(), is_replaced);
            assert_eq!(load(home.path()).settings.allow_local, is_replaced);
        }
    }
}
