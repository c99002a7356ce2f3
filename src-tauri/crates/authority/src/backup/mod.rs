//! Backups: making one, also to move the CA to another computer.

pub(crate) mod file;
mod parts;
pub(crate) mod plan;
pub(crate) mod restore;

use holdmark_objects::{Digest, KeyId, Problem, Result, sha256};
use zeroize::Zeroizing;

use self::file::{BackupKey, Blob, Contents};
pub use self::parts::LETTERHEAD_FILE;
use crate::Session;
use crate::model::{BackupNote, Ca, HistoryKind, Stop};

impl Session<'_> {
    /// The backup counts as made only once `write` has put it somewhere.
    pub fn backup(
        &self,
        name: &str,
        passphrase: impl FnOnce() -> Result<Zeroizing<String>>,
        write: impl FnOnce(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.unlock_ca(&self.load(name)?)?;
        let key = BackupKey::new(&passphrase()?)?;
        let (_lock, mut ca) = self.edit(name)?;
        write(&self.seal_backup(&mut ca, &key)?)?;
        ca.note(self.now(), "Made a backup.");
        // The file is good whether or not this can be noted. If not, the status goes on asking for one.
        self.store.save(&mut ca).map_err(|problem| self.warn(problem)).ok();
        Ok(())
    }

    /// Internal: makes a backup for another computer, and stops this copy so that the two never both publish.
    #[doc(hidden)]
    pub fn hand_over(
        &self,
        name: &str,
        passphrase: impl FnOnce() -> Result<Zeroizing<String>>,
        write: impl FnOnce(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let ca = self.load(name)?;
        ca.check_delegated().and_then(|()| ca.check_caught_up()).and_then(|()| self.unlock_ca(&ca))?;
        let key = BackupKey::new(&passphrase()?)?;
        let ((_lock, mut ca), now) = (self.edit(name)?, self.now());
        // The other computer may have the better copy by now.
        ca.stopped().filter(|stop| stop.sighting.is_some()).map_or(Ok(()), |stop| Err(stop.problem()))?;
        (ca.stop, ca.restored) = (Some(Stop { handed_over: Some(now), sighting: None }), None);
        write(&self.seal_backup(&mut ca, &key)?)?;
        ca.note(now, "Made a backup for another computer, and stopped publishing from this one.");
        self.store.save(&mut ca)
    }

    /// Notes the backup in `ca`, which the caller then saves.
    fn seal_backup(&self, ca: &mut Ca, key: &BackupKey) -> Result<Vec<u8>> {
        let (now, ids, decisions) = (self.now(), ca.key_ids(), Some(self.decisions(ca)?));
        let (register, letterhead) = (self.register_of(ca)?, self.letterhead());
        let parts = parts::digests(ca, &register, letterhead.as_deref());
        ca.backup = Some(BackupNote { at: now, keys: ids.iter().map(KeyId::to_string).collect(), decisions, parts });
        let files = ca.keys().flat_map(|key| key.files.values());
        let objects = files.map(|file| self.store.object(&ca.name, &file.digest).map(Blob)).collect::<Result<_>>()?;
        if let Err(problem) = self.store.check_checklists(&ca.name) {
            self.warn(Problem { message: format!("{problem} That record is not in the backup."), ..problem });
        }
        let (records, letters) = (register.0.into_iter().rev(), register.1.into_iter().rev());
        let with_pdf = |letter| match self.store.letter_pdf(&letter) {
            Ok(pdf) => Some((letter, Blob(pdf))),
            Err(problem) => {
                self.warn(Problem { message: format!("{problem} That letter is not in the backup."), ..problem });
                None
            }
        };
        let checklists = records.map(|record| self.store.checklist_der(&record).map(|der| (record, Blob(der))));
        let lines = self.store.history(&ca.name).unwrap_or_default().into_iter();
        let lines = lines.filter(|line| matches!(line.kind, HistoryKind::Event | HistoryKind::Problem));
        let contents = Contents {
            made_at: now,
            ca: ca.clone(),
            objects,
            checklists: checklists.collect::<Result<_>>()?,
            history: lines.map(|line| (line.at, line.kind, line.message)).collect(),
            letters: letters.filter_map(with_pdf).collect(),
            letterhead: letterhead.map(Blob),
        };
        key.seal(&ids.iter().map(|id| self.private_key(ca, *id)).collect::<Result<Vec<_>>>()?, &contents)
    }

    /// Changes with whatever the user decides that a sync would publish.
    pub(crate) fn decisions(&self, ca: &Ca) -> Result<Digest> {
        let records = self.store.sound_checklists()?.into_iter();
        let revoked = records.filter(|record| record.revoked_at.is_some() && ca.key(record.key).is_some());
        let leaving = ca.parents.iter().filter(|parent| parent.leaving).map(|parent| parent.name.clone());
        let all = ca.routes.iter().map(|route| route.to_string()).chain(revoked.map(|record| record.serial.to_hex()));
        let all: Vec<String> = all.chain(leaving).chain(ca.retired.map(|at| at.to_string())).collect();
        Ok(sha256(all.join("\n").as_bytes()))
    }
}
