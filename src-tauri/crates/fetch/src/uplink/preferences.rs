//! `network.json`: the proxy and the relay, which the window, the command line and the schedule all follow.

use std::fs::File;
use std::io;
use std::path::Path;

use holdmark_objects::{Action, Fault, Problem, ProblemKind, Result};
use holdmark_system::files::{self, Existing, Output};
use holdmark_vault::{KeyProtection, Protection};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use super::{Home, Relay, Uplink};
use crate::transport::proxy::{Origin, Proxies, Proxy, unread_setup};

const FILE: &str = "network.json";
const VERSION: u64 = 1;
/// For a passphrase that is typed. Nothing can ask again later, since a fetch that fails is only a finding.
const TRIES: usize = 3;

pub(crate) const DAMAGED: Fault = Fault::local(
    "network.unreadable",
    "Set the proxy again, or run `holdmark network proxy off`. Either replaces the file.",
)
.action(Action::SetProxy);
pub(crate) const LOCKED: Fault = Fault::local(
    "proxy.password-locked",
    "Unlock the keyring or give the passphrase, or set the password again with `holdmark network proxy`.",
)
.action(Action::SetProxy);
const NEWER: Fault = Fault::local("network.newer", "Upgrade Holdmark.");
const INCOMPLETE: Fault = Fault::local("network.incomplete", "Fill that in, or leave out what needs it.");

/// When a relay is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RelayUse {
    /// Where rsync is blocked, the user is asked. With nobody to ask, the snapshot is fetched.
    #[default]
    Ask,
    /// Where rsync is blocked, the snapshot is fetched.
    Never,
    /// Where rsync is blocked, a verification is a quick check through the relay.
    WhenBlocked,
    /// Every point comes through the relay, as with `--relay`.
    Always,
}

/// It is never shown, and never sent back.
#[derive(Clone, Deserialize, TS)]
#[serde(from = "String")]
#[ts(type = "string")]
pub struct Password(pub Zeroizing<String>);

impl From<String> for Password {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl std::fmt::Debug for Password {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Password")
    }
}

/// One change to the settings.
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "set", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NetworkChange {
    /// Without an address, the environment's proxy or the system's is used again.
    Proxy {
        /// It may have `USER:PASSWORD@` before its host.
        address: Option<String>,
        /// For a proxy that wants a login.
        user: Option<String>,
        /// If left out, the stored one stays, provided that the address and the user do.
        password: Option<Password>,
    },
    /// Without an address there is no relay.
    Relay {
        /// HTTPS unless it says otherwise.
        address: Option<String>,
        /// Any use of a relay needs its address.
        when: RelayUse,
    },
}

/// The settings, without the password.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct NetworkStatus {
    /// The address in Holdmark's own settings.
    pub proxy: Option<String>,
    /// Its user, whose password is stored.
    pub proxy_user: Option<String>,
    /// The proxy that HTTPS takes, with where it was named. Null if connections are direct.
    pub proxy_in_use: Option<String>,
    /// Its address.
    pub relay: Option<String>,
    /// When it is used.
    pub relay_use: RelayUse,
    /// Why the settings cannot be read. Nothing is fetched until that is mended.
    pub problems: Vec<Problem>,
    /// A set-up of the system's that is not followed.
    pub warnings: Vec<Problem>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    version: u64,
    proxy: Option<String>,
    login: Option<Login>,
    pub(super) relay: Option<String>,
    pub(super) relay_use: RelayUse,
}

#[derive(Serialize, Deserialize)]
struct Login {
    user: String,
    /// In hexadecimal. It opens only for this user at this proxy.
    sealed: String,
    protection: Protection,
}

fn label(address: &str, user: &str) -> Vec<u8> {
    format!("{address} {user}").into_bytes()
}

impl Login {
    fn seal(home: &Home, protection: Protection, (address, user): (&str, String), password: &str) -> Result<Self> {
        let key = home.compartment.open(&protection, &*home.warden)?.key;
        Ok(Self { sealed: hex::encode(key.seal(&label(address, &user), password.as_bytes())?), user, protection })
    }

    fn open(&self, home: &Home, address: &str) -> Result<Zeroizing<String>> {
        let locked = |why: &str| LOCKED.because(format!("The proxy's password cannot be opened. {why}"));
        let is_typed = self.protection.kind() == KeyProtection::Passphrase && !home.warden.has_passphrase();
        let mut opened = home.compartment.open(&self.protection, &*home.warden);
        for _ in 1..TRIES {
            let is_wrong =
                |problem: &Problem| is_typed && problem.kind == ProblemKind::Refused && !problem.is_cancelled();
            if opened.as_ref().is_err_and(is_wrong) {
                opened = home.compartment.open(&self.protection, &*home.warden);
            }
        }
        let key = opened.map_err(|problem| match self.protection.kind() {
            _ if problem.is_cancelled() => problem,
            KeyProtection::Keyring => locked("The system keyring is locked, or has lost its secret."),
            KeyProtection::Passphrase => locked("Its passphrase was not given, or is wrong."),
        });
        let key = key?.key;
        let bytes = hex::decode(&self.sealed).ok().and_then(|sealed| key.open(&label(address, &self.user), &sealed));
        Ok(String::from_utf8_lossy(&bytes.ok_or_else(|| locked("It is damaged, or is another proxy's."))?)
            .into_owned()
            .into())
    }
}

impl Preferences {
    pub(super) fn read(home: &Path) -> Result<Self> {
        let path = home.join(FILE);
        let damaged = |cause: String| DAMAGED.because(format!("{} cannot be read: {cause}.", path.display()));
        let document: serde_json::Value = match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            read => serde_json::from_slice(&read.map_err(|error| damaged(files::cause(&error)))?)
                .map_err(|error| damaged(error.to_string()))?,
        };
        NEWER.unless(
            document["version"].as_u64() <= Some(VERSION),
            "A newer Holdmark has stored the network settings.",
        )?;
        serde_json::from_value(document).map_err(|error| damaged(error.to_string()))
    }

    /// Reads, changes and writes them, while no other process does. Damaged ones are replaced only if `replaces`.
    fn change(home: &Path, replaces: bool, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (path, lock) = (files::make_home(home)?.join(FILE), home.join("network.lock"));
        let held = File::options().create(true).append(true).read(true).open(&lock);
        let _held =
            held.and_then(|file| file.lock().map(|()| file)).map_err(|error| files::unwritable(&lock, &error))?;
        let read =
            Self::read(home).or_else(|why| if replaces && why.is(DAMAGED) { Ok(Self::default()) } else { Err(why) });
        let mut all = Self { version: VERSION, ..read? };
        change(&mut all)?;
        let json = serde_json::to_vec_pretty(&all).map_err(|error| files::unwritable(&path, &error.into()))?;
        Output::create_private(&path, Existing::Replace)?.write(&json)
    }

    fn bare_proxy(&self) -> Result<Option<Proxy>> {
        self.proxy.as_deref().map(|address| Proxy::parse(address, Origin::Settings)).transpose()
    }

    pub(super) fn open_proxy(&self, home: &Home) -> Result<Option<Proxy>> {
        let Some(mut proxy) = self.bare_proxy()? else { return Ok(None) };
        if let Some(login) = &self.login {
            proxy.login = Some((login.user.clone(), login.open(home, &proxy.address())?));
        }
        Ok(Some(proxy))
    }

    fn set_proxy(
        &mut self,
        home: &Home,
        address: Option<&str>,
        user: Option<&str>,
        password: Option<&Password>,
    ) -> Result<()> {
        let proxy = address.map(|address| Proxy::parse(address, Origin::Settings)).transpose()?;
        let (own_user, own_password) = proxy.as_ref().and_then(|proxy| proxy.login.clone()).unzip();
        let (address, before) = (proxy.as_ref().map(Proxy::address), self.login.take());
        let user = user.map(str::to_owned).or(own_user).filter(|user| !user.is_empty());
        let password = password.map(|given| given.0.clone()).or(own_password.filter(|own| !own.is_empty()));
        self.login =
            match (address.as_deref().zip(user), password) {
                (None, password) => INCOMPLETE
                    .unless(password.is_none() || address.is_none(), "A password needs its user.")
                    .map(|()| None)?,
                (Some((_, user)), None) => {
                    let same = before.filter(|before| before.user == user && self.proxy == address);
                    Some(same.ok_or_else(|| {
                        INCOMPLETE.because(format!("The user {user} needs a password for this proxy."))
                    })?)
                }
                (Some(owner), Some(password)) => {
                    // A new password must not wait on a passphrase that may be forgotten.
                    let is_at_hand = |old: &Protection| {
                        (old.kind() == KeyProtection::Keyring || home.compartment.is_open(old))
                            && home.compartment.open_for_good(old, &*home.warden).is_ok()
                    };
                    let kept = before.map(|before| before.protection).filter(is_at_hand);
                    let protection = kept.map_or_else(|| home.compartment.under_what_is_at_hand(&*home.warden), Ok)?;
                    Some(Login::seal(home, protection, owner, &password)?)
                }
            };
        self.proxy = address;
        Ok(())
    }

    fn set_relay(&mut self, address: Option<&str>, when: RelayUse) -> Result<()> {
        let relay = address.map(str::parse::<Relay>).transpose()?;
        let is_used = matches!(when, RelayUse::WhenBlocked | RelayUse::Always);
        INCOMPLETE.unless(relay.is_some() || !is_used, "The relay's address is needed.")?;
        (self.relay, self.relay_use) = (relay.map(|relay| relay.to_string()), when);
        Ok(())
    }
}

impl Uplink {
    /// Opens no password, and uses no network.
    pub fn status(&self) -> NetworkStatus {
        let read = self.preferences().and_then(|all| Ok((all.bare_proxy()?, all)));
        let problems = Vec::from_iter(read.as_ref().err().cloned());
        let (own, all) = read.unwrap_or_default();
        let in_use = Proxies::new(own).for_url("https://rpki.example/").map(|proxy| proxy.to_string());
        let unread = unread_setup().filter(|_| in_use.is_none() && holdmark_system::proxy::is_scripted());
        let warn = |remedy| {
            Fault::local("proxy.script", remedy).because("Connections are direct, though the system has a proxy.")
        };
        NetworkStatus {
            proxy: all.proxy,
            proxy_user: all.login.map(|login| login.user),
            proxy_in_use: in_use,
            relay: all.relay,
            relay_use: all.relay_use,
            problems,
            warnings: Vec::from_iter(unread.map(warn)),
        }
    }

    /// It counts from the next [`Uplink`] on.
    pub fn change(&self, change: &NetworkChange) -> Result<()> {
        let Some(home) = &self.home else { return Ok(()) };
        Preferences::change(&home.folder, matches!(change, NetworkChange::Proxy { .. }), |all| match change {
            NetworkChange::Proxy { address, user, password } => {
                all.set_proxy(home, address.as_deref(), user.as_deref(), password.as_ref())
            }
            NetworkChange::Relay { address, when } => all.set_relay(address.as_deref(), *when),
        })
    }

    /// Whether the proxy's password is under a passphrase, and that is not this one.
    pub fn needs_other_passphrase(&self, passphrase: Option<&str>) -> bool {
        let login = self.preferences().ok().and_then(|all| all.login);
        let guarded =
            login.filter(|login| login.protection.kind() == KeyProtection::Passphrase).zip(self.home.as_ref());
        guarded.is_some_and(|(login, home)| {
            !passphrase.is_some_and(|it| home.compartment.has_passphrase(&login.protection, it))
        })
    }

    /// Seals the proxy's password again, if there is one: under this passphrase, or else under the keyring.
    pub fn protect_password(&self, passphrase: Option<&str>) -> Result<()> {
        let Some(home) = self.home.as_ref().filter(|_| self.status().proxy_user.is_some()) else { return Ok(()) };
        Preferences::change(&home.folder, false, |all| {
            let (Some(address), Some(login)) = (&all.proxy, all.login.take()) else { return Ok(()) };
            let password = login.open(home, address)?;
            let protection = match passphrase {
                Some(passphrase) => home.compartment.under_passphrase(passphrase),
                None => home.compartment.under_keyring(&*home.warden),
            };
            Login::seal(home, protection?, (address, login.user), &password).map(|login| all.login = Some(login))
        })
    }
}
