//! What a backup holds beside the keys, and whether that has changed since.

use std::collections::{BTreeMap, HashSet};

use holdmark_objects::{Result, sha256};

use crate::Session;
use crate::model::{Ca, CaKind, LetterRecord, Part, Record};

/// Internal: where the writer of letters keeps the holder's details, in the data folder.
pub const LETTERHEAD_FILE: &str = "letterhead.json";

/// A CA's checklists and letters, the newest first.
pub(super) type OwnRegister = (Vec<Record>, Vec<LetterRecord>);

pub(super) fn digests(ca: &Ca, (records, letters): &OwnRegister, letterhead: Option<&[u8]>) -> BTreeMap<Part, String> {
    let servers = ca.parents.iter().map(|it| &it.peer).chain(ca.repositories.last().map(|it| &it.peer));
    let servers: Vec<_> = servers.map(|peer| (&peer.service_uri, &peer.our_handle)).collect();
    let checklists = records.iter().map(|record| format!("{} {}", record.serial.to_hex(), record.revoked_at.is_some()));
    let mut register: Vec<_> = checklists.chain(letters.iter().map(|letter| letter.id.clone())).collect();
    register.sort_unstable();
    let all = [
        (Part::Servers, serde_json::to_vec(&servers).unwrap_or_default()),
        (Part::Routes, serde_json::to_vec(&ca.routes).unwrap_or_default()),
        (Part::Register, register.join("\n").into()),
        (Part::Letterhead, letterhead.unwrap_or_default().into()),
    ];
    all.into_iter().map(|(part, bytes)| (part, hex::encode(sha256(&bytes)))).collect()
}

impl Part {
    fn words(self) -> &'static str {
        match self {
            Self::Servers => "a change of parent or repository",
            Self::Routes => "changes to the routes",
            Self::Register => "newer checklists, letters or revocations",
            Self::Letterhead => "the present letterhead",
        }
    }
}

impl Session<'_> {
    /// Unsigned letters belong to every CA's.
    pub(super) fn register_of(&self, ca: &Ca) -> Result<OwnRegister> {
        let (mut records, mut letters, ids) = (self.store.sound_checklists()?, self.store.letters()?, ca.key_ids());
        records.retain(|record| record.ca == ca.name || ids.contains(&record.key));
        let own: HashSet<_> = records.iter().map(|record| record.serial.to_hex()).collect();
        letters.retain(|letter| letter.serials.is_empty() || letter.serials.iter().any(|serial| own.contains(serial)));
        Ok((records, letters))
    }

    pub(super) fn letterhead(&self) -> Option<Vec<u8>> {
        std::fs::read(self.authority.home.join(LETTERHEAD_FILE)).ok()
    }

    /// Empty if the last backup is whole, or the CA needs none.
    pub(crate) fn backup_lacks(&self, ca: &Ca) -> Result<Vec<String>> {
        let keys = ca.needs_backup().then(|| "the present keys".to_owned());
        let is_live = ca.retired.is_none() && (ca.kind != CaKind::Delegated || ca.stopped().is_none());
        let Some(backup) = ca.backup.as_ref().filter(|_| is_live) else { return Ok(Vec::from_iter(keys)) };
        let (register, letterhead) = (self.register_of(ca)?, self.letterhead());
        let mut lacking = Vec::new();
        for (part, digest) in digests(ca, &register, letterhead.as_deref()) {
            let is_later = |at| at > backup.at;
            let has_changed = match (backup.parts.get(&part), part) {
                (Some(then), _) => *then != digest,
                // The backup is an earlier release's, which took no letter and no letterhead.
                (None, Part::Servers) => false,
                (None, Part::Routes) => backup.decisions != Some(self.decisions(ca)?),
                (None, Part::Register) => !register.1.is_empty() || register.0.iter().any(|it| is_later(it.signed_at)),
                (None, Part::Letterhead) => letterhead.is_some(),
            };
            lacking.extend(has_changed.then(|| part.words().to_owned()));
        }
        Ok(keys.into_iter().chain(lacking).collect())
    }
}
