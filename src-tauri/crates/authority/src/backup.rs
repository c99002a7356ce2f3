//! One CA in one file, under a passphrase of its own.
//!
//! The file is a first line with the format's version, a line of JSON with the key-stretching settings, and then the
//! sealed contents. Both lines are authenticated.

use holdmark_objects::{Action, Fault, KeyId, PrivateKey, Problem, Result, Timestamp};
use holdmark_vault::Stretching;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::model::{BackupNote, Ca, CaKind, Record, Schedule, encoding};
use crate::time::shown;
use crate::{CaStatus, Session};

const MAGIC: &str = "holdmark-backup ";
const VERSION: u32 = 1;

pub(crate) const NOT_A_BACKUP: Fault =
    Fault::refused("backup.unreadable", "Give a file made by `holdmark ca backup`, unchanged.")
        .action(Action::ChooseBackup);
const NEWER: Fault = Fault::refused("backup.newer", "Upgrade Holdmark. Nothing has been changed.");
pub(crate) const WRONG_PASSPHRASE: Fault =
    Fault::refused("backup.wrong-passphrase", "Give the passphrase that the backup was made with.")
        .action(Action::RetypePassphrase);

#[derive(Serialize, Deserialize)]
struct Blob(#[serde(with = "encoding")] Vec<u8>);

#[derive(Serialize, Deserialize)]
struct Contents {
    made_at: Timestamp,
    ca: Ca,
    objects: Vec<Blob>,
    checklists: Vec<(Record, Blob)>,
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

    /// The plain text is the keys, each after its length, then a length of zero, then JSON. Keys stay out of the JSON
    /// so that no copy of them is left unwiped.
    fn open(&self, passphrase: &str) -> Result<(Vec<PrivateKey>, Contents)> {
        let plain = self.stretching.key(passphrase)?.open(self.header, self.sealed);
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

fn damaged() -> Problem {
    NOT_A_BACKUP.because("The backup is damaged.")
}

impl Session<'_> {
    /// The backup counts as made only once `write` has put it somewhere.
    pub fn backup(
        &self,
        name: &str,
        passphrase: impl FnOnce() -> Result<Zeroizing<String>>,
        write: impl FnOnce(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.load(name)?;
        self.unlock()?;
        let stretching = Stretching::new(64, 3)?;
        let key = stretching.key(&passphrase()?)?;
        let (_lock, mut ca) = self.edit(name)?;
        let (now, ids) = (self.now(), ca.key_ids());
        ca.backup = Some(BackupNote { at: now, keys: ids.iter().map(KeyId::to_string).collect() });
        let objects =
            ca.keys().flat_map(|key| key.files.values()).map(|file| self.store.object(name, &file.digest).map(Blob));
        let records = self
            .store
            .checklists()?
            .into_iter()
            .rev()
            .filter(|record| record.ca == ca.name || ids.contains(&record.key));
        let checklists = records.map(|record| self.store.checklist_der(&record).map(|der| (record, Blob(der))));
        let (objects, checklists) = (objects.collect::<Result<_>>()?, checklists.collect::<Result<_>>()?);
        let json = serde_json::to_vec(&Contents { made_at: now, ca: ca.clone(), objects, checklists })
            .map_err(|_| damaged())?;

        let mut plain = Zeroizing::new(Vec::with_capacity(ids.len() * 4096 + json.len() + 2));
        for id in ids {
            let private = self.private_key(&ca, id)?;
            plain.extend((private.expose_pkcs8().len() as u16).to_be_bytes());
            plain.extend(private.expose_pkcs8());
        }
        plain.extend([0, 0].iter().chain(&json));
        let header = format!("{MAGIC}{VERSION}\n{}\n", serde_json::to_string(&stretching).map_err(|_| damaged())?);
        write(&[header.as_bytes(), &key.seal(header.as_bytes(), &plain)?].concat())?;
        ca.note(now, "Made a backup.");
        self.store.save(&mut ca)
    }

    /// Shows that a backup opens, and what is in it, without making a second copy of the CA.
    pub fn examine_backup(&self, backup: &Backup<'_>, passphrase: &str) -> Result<CaStatus> {
        self.status_of(backup.open(passphrase)?.1.ca)
    }

    /// Returns the CA's name. It never replaces a CA that is here, whose keys may be newer.
    pub fn restore(&self, backup: &Backup<'_>, passphrase: &str) -> Result<String> {
        let (keys, Contents { made_at, mut ca, objects, checklists }) = backup.open(passphrase)?;
        Ca::new(&ca.name, ca.kind)?;
        let _lock = self.claim(&ca.name).map_err(|problem| {
            problem.with_remedy("A backup never replaces a CA. Restore it into another data folder with --home.")
        })?;
        for id in ca.key_ids() {
            self.keep_key(&mut ca, keys.iter().find(|key| key.public().id() == id).ok_or_else(damaged)?)?;
        }
        for Blob(der) in objects {
            ca.unsaved.keep(der);
        }
        if ca.kind == CaKind::Delegated && !ca.is_finished() {
            ca.restored.get_or_insert_with(|| ca.routes.clone());
        }
        ca.schedule = Schedule::default();
        ca.note(self.now(), format!("Restored from a backup of {}.", shown(made_at)));
        let checklists: Vec<_> = checklists.into_iter().map(|(record, Blob(der))| (record, der)).collect();
        self.store.save_with(&mut ca, &checklists)?;
        Ok(ca.name)
    }
}
