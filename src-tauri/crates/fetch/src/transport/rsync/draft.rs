//! The next state of one folder in the cache: its manifests as the server has them now, and the files that they list.
//!
//! The manifests are not validated here. They only tell which files are worth asking for, and which to keep.

use std::collections::HashMap;

use holdmark_objects::{Digest, Manifest, Result, sha256};

use super::limits::TOO_LARGE;
use crate::cache::{Batch, Cache, Failure, Repository, Update};
use crate::transport::shelf::{FullShelf, Shelf, Slot};

/// Twice what one manifest may list.
const MAX_FILES: usize = 1_000_000;

/// Where the copy of a file is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// In this folder of the cache.
    Own,
    /// In the donor's.
    Donor,
    Shelf(Slot),
}

/// What the manifests say of a file.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Listed {
    #[default]
    No,
    As(Digest),
    /// Two of them disagree, so whatever the server has is taken.
    Twice,
}

#[derive(Default)]
struct File {
    copy: Option<(Digest, Place)>,
    listed: Listed,
    /// Whether the folder in the cache has a file of this name.
    is_stored: bool,
    /// Whether the server has sent it during this refresh.
    is_fresh: bool,
    /// Whether the server's list has it.
    is_offered: bool,
}

impl File {
    fn fits(&self) -> bool {
        self.copy.is_some_and(|(digest, _)| self.listed == Listed::As(digest))
    }

    fn is_lacking(&self) -> bool {
        self.listed != Listed::No && !self.is_fresh && !self.fits()
    }
}

/// How storing a draft went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stored {
    /// Every listed file is there, with its hash.
    Whole,
    /// The point is broken, or it changed while it was fetched.
    Mismatched,
    /// Nothing was written, since another process had changed the folder.
    Overtaken,
}

pub(super) struct Draft {
    /// Of the repository in the cache.
    address: String,
    /// Of the directory.
    uri: String,
    stored: Option<Repository>,
    /// Another copy of the same directory, from which files are taken by hash while there is none of our own.
    donor: Option<Repository>,
    files: HashMap<String, File>,
    /// Set once the server has listed all that matters, so that no other name can be had.
    is_closed: bool,
    /// A listed file is not on the server's list.
    has_hole: bool,
    readable_manifests: usize,
}

pub(super) fn is_manifest(name: &str) -> bool {
    name.ends_with(".mft")
}

impl Draft {
    pub(super) fn new(cache: &Cache, address: String, uri: String, donor: Option<&Repository>) -> Result<Self> {
        let stored = cache.repository(&address)?;
        let donor = donor.filter(|_| stored.is_none()).cloned();
        let place = if stored.is_some() { Place::Own } else { Place::Donor };
        let digests = stored.as_ref().or(donor.as_ref()).map(|from| cache.current_folder(from, &uri)?.digests());
        let file = |digest| File { copy: Some((digest, place)), is_stored: place == Place::Own, ..File::default() };
        let files = digests.transpose()?.into_iter().flatten().map(|(name, digest)| (name, file(digest))).collect();
        Ok(Self { address, uri, stored, donor, files, is_closed: false, has_hole: false, readable_manifests: 0 })
    }

    pub(super) fn uri(&self) -> &str {
        &self.uri
    }

    /// At first, those of the copy that is started from.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// Notes that the server lists this file.
    pub(super) fn offer(&mut self, name: &str) {
        match self.files.get_mut(name) {
            Some(file) => file.is_offered = true,
            None => _ = self.files.insert(name.to_owned(), File { is_offered: true, ..File::default() }),
        }
    }

    /// Notes that the server has nothing but what was offered.
    pub(super) fn close(&mut self) {
        self.is_closed = true;
        self.files.values_mut().filter(|file| !file.is_offered).for_each(|file| file.copy = None);
    }

    /// Whether to ask for an offered file before the manifests are known. A first fetch need not wait for them.
    pub(super) fn wants_at_once(&self, name: &str) -> bool {
        is_manifest(name) || self.stored.is_none() && self.files.get(name).is_some_and(|file| file.copy.is_none())
    }

    /// Whether a manifest lists this file with a hash that our copy does not have, and it has not been sent yet.
    pub(super) fn lacks(&self, name: &str) -> bool {
        self.files.get(name).is_some_and(File::is_lacking)
    }

    /// The names of all such files.
    pub(super) fn lacking(&self) -> Vec<String> {
        self.files.iter().filter(|(_, file)| file.is_lacking()).map(|(name, _)| name.clone()).collect()
    }

    /// Our copy of a manifest or a CRL. Any other file is small, and changes throughout with its key and signature.
    pub(super) fn basis(&self, cache: &Cache, name: &str) -> Result<Option<Vec<u8>>> {
        let copy =
            self.files.get(name).and_then(|file| file.copy).filter(|_| is_manifest(name) || name.ends_with(".crl"));
        match (copy, self.stored.as_ref().or(self.donor.as_ref())) {
            (Some((digest, _)), Some(from)) => cache.file(from, &self.uri, name, &digest),
            _ => Ok(None),
        }
    }

    /// Of a manifest's list, only the names for which `matters` holds are looked for.
    pub(super) fn take(
        &mut self,
        name: &str,
        bytes: &[u8],
        shelf: &mut Shelf,
        matters: impl Fn(&str) -> bool,
    ) -> Result<()> {
        self.offer(name);
        if let Some(file) = self.files.get_mut(name) {
            let digest = sha256(bytes);
            if file.copy != Some((digest, Place::Own)) {
                file.copy = Some((digest, Place::Shelf(shelf.put(bytes)?)));
            }
            file.is_fresh = true;
        }
        if let Some(manifest) = is_manifest(name).then(|| Manifest::decode(bytes).ok()).flatten() {
            self.readable_manifests += 1;
            manifest.files().filter(|(name, _)| matters(name)).for_each(|(name, digest)| self.expect(name, digest));
        }
        TOO_LARGE.unless(self.files.len() <= MAX_FILES, "The manifests list more than the limit of a million files.")
    }

    fn expect(&mut self, name: &str, digest: &Digest) {
        let listed = Listed::As(*digest);
        match self.files.get_mut(name) {
            Some(file) if file.listed == Listed::No || file.listed == listed => file.listed = listed,
            Some(file) => file.listed = Listed::Twice,
            None if self.is_closed => self.has_hole = true,
            None => _ = self.files.insert(name.to_owned(), File { listed, ..File::default() }),
        }
    }

    /// The copy that the folder is to hold. Without a manifest to go by, a registry's files are not thrown away.
    fn kept(&self, name: &str, file: &File) -> Option<(Digest, Place)> {
        let is_kept = match file.listed {
            _ if is_manifest(name) => file.is_fresh,
            Listed::No => self.readable_manifests == 0,
            _ => file.is_fresh || file.fits(),
        };
        file.copy.filter(|_| is_kept)
    }

    fn is_whole(&self) -> bool {
        let is_settled = |(name, file): (&String, &File)| match file.listed {
            Listed::No => !is_manifest(name) || file.is_fresh || !file.is_offered,
            Listed::As(_) => file.fits(),
            Listed::Twice => file.is_fresh,
        };
        !self.has_hole && self.readable_manifests > 0 && self.files.iter().all(is_settled)
    }

    /// Differs whenever the folder's contents do, which is how another process's change is noticed.
    fn state(&self) -> String {
        let mut sum = Digest::default();
        for (digest, _) in self.files.iter().filter_map(|(name, file)| self.kept(name, file)) {
            sum.iter_mut().zip(digest).for_each(|(sum, byte)| *sum = sum.wrapping_add(byte));
        }
        hex::encode(sum)
    }

    pub(super) fn store(&self, batch: &Batch<'_>, shelf: &mut FullShelf) -> Result<Stored, Failure> {
        let (state, mut is_whole) = (self.state(), self.is_whole());
        let from = self.stored.as_ref().map(|stored| stored.state.as_str());
        let write = |update: &mut Update<'_>| self.write(update, shelf).map(|all_found| is_whole &= all_found);
        // Another process may have stored just the same.
        if batch.update(&self.address, from, &state, write)?
            || batch.update(&self.address, Some(&state), &state, |_| Ok(()))?
        {
            Ok(if is_whole { Stored::Whole } else { Stored::Mismatched })
        } else {
            Ok(Stored::Overtaken)
        }
    }

    /// Returns whether the donor still had every file.
    fn write(&self, update: &mut Update<'_>, shelf: &mut FullShelf) -> Result<bool, Failure> {
        let (folder, mut all_found) = (update.folder(&self.uri)?, true);
        let mut changes: Vec<_> = (self.files.iter())
            .map(|(name, file)| (self.kept(name, file).map(|(digest, place)| (place, digest)), name, file.is_stored))
            .filter(|(kept, _, is_stored)| kept.map_or(*is_stored, |(place, _)| place != Place::Own))
            .collect();
        changes.sort_unstable();
        for (kept, name, is_stored) in changes {
            let old = if is_stored { update.current(folder, name)? } else { None };
            let bytes = match (kept, &self.donor) {
                (Some((Place::Shelf(slot), _)), _) => Some(shelf.get(slot)?),
                (Some((_, digest)), Some(donor)) => update.file_of(donor, &self.uri, name, &digest)?,
                _ => None,
            };
            match (kept.zip(bytes), old) {
                (Some(((_, digest), bytes)), _) => _ = update.put(folder, name, old, &digest, &bytes)?,
                (None, Some(old)) => update.retire(folder, old.id)?,
                (None, None) => all_found &= kept.is_none(),
            }
        }
        Ok(all_found)
    }
}
