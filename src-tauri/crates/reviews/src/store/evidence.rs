//! The evidence zips, in a folder for each review.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use holdmark_objects::{Digest, Hasher, Problem, Result, Timestamp, fill_random};
use holdmark_system::files::{self, Existing, Output};
use rusqlite::Row;

use super::{Store, time, unfit};
use crate::{Challenge, Record};

/// Beside the reviews' folder. An older copy of the database would not name evidence that is real.
const UNCLAIMED: &str = "reviews-unclaimed";
const UNCLAIMED_KEPT: Duration = Duration::from_secs(30 * 24 * 3600);
const LOCK: &str = "reviews.lock";

/// A zip that has been saved in a review's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub(crate) name: String,
    pub(super) digest: Digest,
}

/// The right to save evidence. Hold it until that evidence is named in the store, and no sweep will take it.
pub struct Writing {
    _lock: File,
}

/// Whether `folder` has a review's folder in it.
pub(super) fn is_any_in(folder: &Path) -> bool {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .any(|entry| hex::decode(entry.file_name().as_encoded_bytes()).is_ok())
}

fn digest_of(file: &mut File) -> io::Result<Digest> {
    let (mut hasher, mut buffer) = (Hasher::default(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return file.rewind().map(|()| hasher.finish()),
            count => hasher.update(&buffer[..count]),
        }
    }
}

impl Store {
    /// A review's name is the user's text, so it is never part of a path.
    fn folder_of(&self, challenge: &Challenge) -> PathBuf {
        self.folder.join(challenge.short())
    }

    /// Where the evidence is that an event of `review` names.
    pub fn evidence_path(&self, review: &Record, name: &str) -> PathBuf {
        self.folder_of(&review.key).join(name)
    }

    fn lock_file(&self) -> Result<File> {
        let path = self.folder.with_file_name(LOCK);
        File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)
            .map_err(|error| files::unwritable(&path, &error))
    }

    /// Waits for a sweep that is under way.
    pub fn writing(&self) -> Result<Writing> {
        let file = self.lock_file()?;
        // Where there are no locks, as on some network drives, nothing is swept either.
        file.lock_shared().ok();
        Ok(Writing { _lock: file })
    }

    /// Has `write` fill a new file in a review's folder.
    pub fn add_evidence(
        &self,
        review: &Record,
        _: &Writing,
        write: impl FnOnce(Output) -> Result<()>,
    ) -> Result<Evidence> {
        let (folder, mut random) = (self.folder_of(&review.key), [0; 4]);
        files::create_private_folder(&folder).map_err(|error| files::unwritable(&folder, &error))?;
        fill_random(&mut random)?;
        let name = format!("{}-{}.zip", Timestamp::now().strftime("%Y%m%dT%H%M%SZ"), hex::encode(random));
        let path = folder.join(&name);
        write(Output::create_private(&path, Existing::Keep)?)?;
        let digest = File::open(&path).and_then(|mut file| digest_of(&mut file));
        Ok(Evidence { name, digest: digest.map_err(|error| files::unwritable(&path, &error))? })
    }

    /// Whether `file` is what was saved with this event, as far as the store knows. It is left at its start.
    pub fn is_as_saved(&self, event: i64, file: &mut File) -> Result<io::Result<bool>> {
        let query = "SELECT digest FROM event WHERE id = ?";
        let saved: Option<Digest> = self.sql(|db| db.prepare_cached(query)?.query_row([event], |row| row.get(0)))?;
        Ok(saved.map_or(Ok(true), |saved| Ok(digest_of(file)? == saved)))
    }

    /// Has `read` look at each zip that may prove a revocation which version 1 recorded, at the time that it was saved.
    ///
    /// A zip is offered again until `read` has succeeded. Gives each failure with the name of its review.
    pub fn prove_old_revocations(
        &self,
        read: impl Fn(&Record, &Path, Timestamp) -> Result<()>,
    ) -> Result<Vec<(String, Problem)>> {
        let query = "SELECT event.id, name, evidence, at FROM unproved \
                     JOIN event ON event.id = unproved.event JOIN review ON review.id = event.review";
        let columns = |row: &Row<'_>| Ok((row.get(0)?, row.get(1)?, row.get(2)?, time(row, "at")?));
        let all: Vec<(i64, String, String, _)> = self.sql(|db| db.prepare(query)?.query_map([], columns)?.collect())?;
        let mut failures = Vec::new();
        for (event, name, evidence, at) in all {
            // A damaged review is told of when it is listed or checked.
            let Ok(Some(review)) = self.named(&name) else { continue };
            match read(&review, &self.evidence_path(&review, &evidence), at) {
                Ok(()) => self.sql(|db| db.execute("DELETE FROM unproved WHERE event = ?", [event]).map(drop))?,
                Err(problem) => failures.push((name, problem)),
            }
        }
        Ok(failures)
    }

    /// Takes what kills have left in the folders of `reviews`, unless someone is saving evidence just now.
    ///
    /// Drafts are removed. A zip that no event names is set aside, and removed after 30 days.
    pub fn sweep(&self, reviews: &[Record]) -> Result<()> {
        let (lock, aside) = (self.lock_file()?, self.folder.with_file_name(UNCLAIMED));
        if lock.try_lock().is_err() {
            return Ok(());
        }
        let entries = |folder: &Path| folder.read_dir().into_iter().flatten().flatten();
        for review in reviews {
            let query = "SELECT evidence FROM event WHERE review = ? AND evidence IS NOT NULL";
            let named: HashSet<String> =
                self.sql(|db| db.prepare_cached(query)?.query_map([review.id], |row| row.get(0))?.collect())?;
            let challenge = &review.key;
            for entry in entries(&self.folder_of(challenge)) {
                let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
                let failed = |error| files::unwritable(&path, &error);
                if files::is_draft(&name) {
                    std::fs::remove_file(&path).map_err(failed)?;
                } else if name.ends_with(".zip") && !named.contains(&name) {
                    set_aside(&path, &aside.join(format!("{}-{name}", challenge.short()))).map_err(failed)?;
                }
            }
        }
        let age = |entry: &std::fs::DirEntry| entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        for path in entries(&aside).filter(|entry| age(entry) > Some(UNCLAIMED_KEPT)).map(|entry| entry.path()) {
            std::fs::remove_file(&path).map_err(|error| files::unwritable(&path, &error))?;
        }
        Ok(())
    }

    /// Removes the folders of deleted reviews, also where that was cut off before.
    pub fn remove_discarded(&self) -> Result<()> {
        let challenge = |row: &Row<'_>| row.get_ref(0)?.as_str()?.parse::<Challenge>().map_err(unfit);
        let all: Vec<_> = self.sql(|db| db.prepare("SELECT * FROM discarded")?.query_map([], challenge)?.collect())?;
        for challenge in all {
            let folder = self.folder_of(&challenge);
            let aside = self.folder.with_file_name(UNCLAIMED).read_dir().into_iter().flatten().flatten();
            let mut own = aside.filter(|entry| entry.file_name().to_string_lossy().starts_with(&challenge.short()));
            match own
                .try_for_each(|entry| std::fs::remove_file(entry.path()))
                .and_then(|()| std::fs::remove_dir_all(&folder))
            {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(files::unwritable(&folder, &error));
                }
                _ => self.sql(|db| db.execute("DELETE FROM discarded WHERE challenge = ?", [challenge.to_string()]))?,
            };
        }
        Ok(())
    }
}

fn set_aside(from: &Path, to: &Path) -> io::Result<()> {
    files::create_private_folder(files::folder_of(to))?;
    File::options().write(true).open(from)?.set_modified(SystemTime::now())?;
    files::rename(from, to)
}
