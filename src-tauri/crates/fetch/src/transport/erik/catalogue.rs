//! Finds a CA's manifest in a relay's index for its host, with as few partitions as can be.

use std::collections::HashSet;
use std::sync::OnceLock;

use holdmark_objects::erik::{Index, MAX_INDEX_BYTES, MAX_PARTITION_BYTES, Named, Partition};
use holdmark_objects::{KeyId, Result, RsyncUri, sha256};
use holdmark_validator::Folder;

use super::WITHHELD;
use super::relay::{Line, in_lanes};
use crate::cache::Cache;
use crate::transport::http::Validators;

const INDEX: &str = "index";
/// Partitions that are asked for at once, where their order says nothing.
const WAVE: usize = 32;

/// One host at one relay, as of this run.
pub(super) struct Catalogue {
    host: String,
    /// In the cache, which keeps the index and those of its partitions that were needed.
    address: String,
    state: String,
    partitions: Vec<(Named, OnceLock<Result<Partition>>)>,
}

impl Catalogue {
    pub(super) fn load(line: Line<'_>, cache: &Cache, host: &str) -> Result<Self> {
        let address = format!("erik:{host}@{}", line.relay);
        let stored = cache.repository(&address)?;
        let der =
            stored.as_ref().map(|stored| cache.current_folder(stored, &address)?.read(INDEX, None)).transpose()?;
        let before = der.flatten().and_then(|der| Index::decode(&der, host).ok());
        let from = stored.map(|stored| stored.state).unwrap_or_default();
        let known: Validators = serde_json::from_str(&from).ok().filter(|_| before.is_some()).unwrap_or_default();
        let what = format!("an index for {host}");
        let (index, state) =
            match (line.get(&format!("erik/index/{host}"), (&known, None), MAX_INDEX_BYTES, &what)?, before) {
                (None, Some(before)) => (before, from),
                (answer, _) => {
                    let (der, validators) = answer.unwrap_or_default();
                    let index = Index::decode(&der, host)
                        .map_err(|problem| line.blame(problem.about(format_args!("For {host}"))))?;
                    let state = serde_json::to_string(&validators).unwrap_or_default();
                    cache.update(&address, Some(&from), &state, |update| {
                        let folder = update.folder(&address)?;
                        let old = update.current(folder, INDEX)?;
                        let mut kept = HashSet::from([update.put(folder, INDEX, old, &sha256(&der), &der)?]);
                        for partition in &index.partitions {
                            kept.extend(update.current(folder, &hex::encode(partition.digest))?.map(|found| found.id));
                        }
                        Ok(update.retire_others(&kept)?)
                    })?;
                    (index, state)
                }
            };
        let partitions = index.partitions.into_iter().map(|named| (named, OnceLock::new())).collect();
        Ok(Self { host: host.to_owned(), address, state, partitions })
    }

    /// The manifest that the relay has for this key at this address.
    pub(super) fn manifest(&self, line: Line<'_>, cache: &Cache, key: KeyId, uri: &RsyncUri) -> Result<Named> {
        let partition = |place: usize| self.partition(line, cache, place);
        let missing = || WITHHELD.because(format!("The relay {} does not list {uri}.", line.relay));
        // `Some` once a partition has settled it.
        let answer = |found: &Partition| {
            found.manifest(key, uri).map(Ok).or_else(|| (found.first_byte() == Some(key.0[0])).then(|| Err(missing())))
        };
        // Relays put them in the order of their first bytes, though the draft does not promise that.
        let (byte, count) = (usize::from(key.0[0]), self.partitions.len());
        let mut range = (byte + count).saturating_sub(256)..count.min(byte + 1);
        let mut guess = byte * count / 256;
        while !range.is_empty() {
            let place = guess.clamp(range.start, range.end - 1);
            let found = partition(place)?;
            match (answer(found), found.first_byte()) {
                (Some(answer), _) => return answer,
                (None, Some(other)) if other < key.0[0] => range.start = place + 1,
                _ => range.end = place,
            }
            guess = range.start.midpoint(range.end);
        }
        let mut places: Vec<_> = (0..count).collect();
        places.sort_by_cached_key(|place| !matches!(self.stored(cache, *place), Ok(Some(_))));
        for wave in places.chunks(WAVE) {
            in_lanes(wave, |place| partition(*place).map(drop))?;
            if let Some(answer) = wave.iter().find_map(|place| answer(partition(*place).ok()?)) {
                return answer;
            }
        }
        Err(missing())
    }

    fn stored(&self, cache: &Cache, place: usize) -> Result<Option<Vec<u8>>> {
        let digest = &self.partitions[place].0.digest;
        let read = |own| cache.file(&own, &self.address, &hex::encode(digest), digest);
        Ok(cache.repository(&self.address)?.map(read).transpose()?.flatten().filter(|der| sha256(der) == *digest))
    }

    fn partition(&self, line: Line<'_>, cache: &Cache, place: usize) -> Result<&Partition> {
        let (Named { digest, size }, once) = &self.partitions[place];
        let decode = |der: &[u8]| Partition::decode(der, &self.host).map_err(|problem| line.blame(problem));
        let load = || {
            if let Some(der) = self.stored(cache, place)? {
                return decode(&der);
            }
            let what = format!("a partition of its index for {}", self.host);
            let der = line.object(digest, MAX_PARTITION_BYTES, &what)?;
            // The sizes in the index are what bounds all of them together.
            super::ALTERED
                .unless(der.len() <= *size, &format!("The relay {} understates the size of {what}.", line.relay))?;
            let partition = decode(&der)?;
            cache.update(&self.address, Some(&self.state), &self.state, |update| {
                let (folder, name) = (update.folder(&self.address)?, hex::encode(digest));
                let old = update.current(folder, &name)?;
                Ok(update.put(folder, &name, old, digest, &der).map(drop)?)
            })?;
            Ok(partition)
        };
        once.get_or_init(load).as_ref().map_err(Clone::clone)
    }
}
