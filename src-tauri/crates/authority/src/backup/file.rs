//! One CA in one file, under a passphrase of its own.
//!
//! The file is a first line with the format's version, a line of JSON with the key-stretching settings, and then the
//! sealed contents. Both lines are authenticated.

use holdmark_objects::{Action, Fault, PrivateKey, Problem, Result, Timestamp};
use holdmark_vault::{SecretKey, Stretching};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::model::{Ca, HistoryKind, LetterRecord, Record, encoding};

const MAGIC: &str = "holdmark-backup ";
/// An earlier release would restore one of version 2 without its letters, and without the ends of its ROAs.
const VERSION: u32 = 2;

pub(crate) const NOT_A_BACKUP: Fault =
    Fault::refused("backup.unreadable", "Give a file made by `holdmark ca backup`, unchanged.")
        .action(Action::ChooseBackup);
const NEWER: Fault = Fault::refused("backup.newer", "Upgrade Holdmark. Nothing has been changed.");
pub(crate) const WRONG_PASSPHRASE: Fault =
    Fault::refused("backup.wrong-passphrase", "Give the passphrase that the backup was made with.")
        .action(Action::RetypePassphrase);

#[derive(Serialize, Deserialize)]
pub(crate) struct Blob(#[serde(with = "encoding")] pub Vec<u8>);

#[derive(Serialize, Deserialize)]
pub(crate) struct Contents {
    pub made_at: Timestamp,
    pub ca: Ca,
    pub objects: Vec<Blob>,
    pub checklists: Vec<(Record, Blob)>,
    /// Without the signed messages. Older backups have none.
    #[serde(default)]
    pub history: Vec<(Timestamp, HistoryKind, String)>,
    /// With their PDF. Version 1 has none.
    #[serde(default)]
    pub letters: Vec<(LetterRecord, Blob)>,
    /// The file as it was. Version 1 has none.
    #[serde(default)]
    pub letterhead: Option<Blob>,
}

/// Internal: what a passphrase gives for one backup. It can be kept between a preview and the restore.
#[derive(Clone)]
pub struct BackupKey {
    header: Vec<u8>,
    key: SecretKey,
}

/// A backup that is still sealed.
pub struct Backup<'a> {
    header: &'a [u8],
    stretching: Stretching,
    sealed: &'a [u8],
}

impl<'a> Backup<'a> {
    /// Reads what needs no passphrase.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut lines = bytes.splitn(3, |byte| *byte == b'\n');
        let version = lines
            .next()
            .and_then(|line| str::from_utf8(line.strip_prefix(MAGIC.as_bytes())?).ok()?.parse::<u32>().ok());
        let version = version.ok_or_else(|| NOT_A_BACKUP.because("This is not a Holdmark backup."))?;
        NEWER.unless(
            version <= VERSION,
            &format!("The backup's format is version {version}, and this program knows {VERSION}."),
        )?;
        let stretching = lines.next().and_then(|line| serde_json::from_slice(line).ok()).ok_or_else(damaged)?;
        let sealed = lines.next().ok_or_else(damaged)?;
        Ok(Self { header: &bytes[..bytes.len() - sealed.len()], stretching, sealed })
    }

    /// Internal: whether it is the right passphrase shows only when the key is used.
    #[doc(hidden)]
    pub fn key(&self, passphrase: &str) -> Result<BackupKey> {
        Ok(BackupKey { header: self.header.into(), key: self.stretching.key(passphrase)? })
    }

    /// Internal: whether the key was made for this very file, whose salt no other has.
    #[doc(hidden)]
    pub fn takes(&self, key: &BackupKey) -> bool {
        key.header == self.header
    }

    /// The plain text is the keys, each after its length, then a length of zero, then JSON. Keys stay out of the JSON
    /// so that no copy of them is left unwiped.
    pub(crate) fn open(&self, key: &BackupKey) -> Result<(Vec<PrivateKey>, Contents)> {
        let plain = key.key.open(self.header, self.sealed);
        let plain =
            plain.ok_or_else(|| WRONG_PASSPHRASE.because("The passphrase is wrong, or the backup is damaged."))?;
        let (mut keys, mut rest) = (Vec::new(), plain.as_slice());
        loop {
            let (length, tail) = rest.split_first_chunk().ok_or_else(damaged)?;
            let (key, tail) = tail.split_at_checked(u16::from_be_bytes(*length).into()).ok_or_else(damaged)?;
            if key.is_empty() {
                return Ok((keys, serde_json::from_slice(tail).map_err(|_| damaged())?));
            }
            keys.push(PrivateKey::from_der(key)?);
            rest = tail;
        }
    }
}

pub(super) fn damaged() -> Problem {
    NOT_A_BACKUP.because("The backup is damaged.")
}

impl BackupKey {
    /// For a new backup, with a new salt.
    pub(super) fn new(passphrase: &str) -> Result<Self> {
        // A simulated life has dozens of backups.
        let stretching = if cfg!(test) { Stretching::new(1, 1) } else { Stretching::new(64, 3) }?;
        let header = format!("{MAGIC}{VERSION}\n{}\n", serde_json::to_string(&stretching).map_err(|_| damaged())?);
        Ok(Self { header: header.into(), key: stretching.key(passphrase)? })
    }

    /// The whole file.
    pub(super) fn seal(&self, keys: &[PrivateKey], contents: &Contents) -> Result<Vec<u8>> {
        let json = serde_json::to_vec(contents).map_err(|_| damaged())?;
        let mut plain = Zeroizing::new(Vec::with_capacity(keys.len() * 4096 + json.len() + 2));
        for private in keys {
            plain.extend((private.expose_pkcs8().len() as u16).to_be_bytes());
            plain.extend(private.expose_pkcs8());
        }
        plain.extend([0, 0].iter().chain(&json));
        Ok([self.header.as_slice(), &self.key.seal(&self.header, &plain)?].concat())
    }
}
