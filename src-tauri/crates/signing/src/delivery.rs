//! Hands a checklist over: as a file, with copies of any renamed files beside it, or as a zip with its files.
//!
//! Everything is written under temporary names before the signature is made, so little can fail after it.

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use holdmark_formats::{hashing, input, portable_name};
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Task, Unit};
use holdmark_system::names;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::entries::unused_name;
use crate::{Saved, SignedFile};

const CHANGED: Fault = Fault::refused("sign.file-changed", "Sign it again once nothing is writing to it.");
pub(crate) const SAME_PATH: Fault =
    Fault::local("sign.same-output", "Give --out and --zip different names.").action(Action::RenameZip);
const LEFT_OUT: Fault = Fault::refused("sign.not-in-zip", "Send that content separately, unless the recipient has it.");

pub(crate) struct Delivery {
    out: Option<Output>,
    zip: Option<Archive>,
    copies: Vec<Output>,
    new_file: Option<Output>,
    force: bool,
}

struct Archive {
    writer: ZipWriter<std::fs::File>,
    output: Output,
    /// In lower case, since the zip may be unpacked where case does not count.
    names: HashSet<String>,
}

impl SignedFile {
    fn path(&self) -> Option<PathBuf> {
        self.path.clone().or_else(|| self.source.as_ref().map(PathBuf::from))
    }

    /// Fails unless the content is still what was signed.
    fn copy(&self, source: &Path, target: &mut impl Write, shown: &Path, task: &Task) -> Result<()> {
        let write = |piece: &[u8]| target.write_all(piece).map_err(|error| files::unwritable(shown, &error));
        let digest = hashing::copy_hashed(&mut input::open(source)?, source, &mut hashing::buffer(), task, write)?;
        CHANGED
            .unless(hex::encode(digest) == self.sha256, &format!("{} has changed since it was read.", source.display()))
    }
}

/// Equal for two paths that are, or on some systems would be, one file.
fn folded(path: &Path) -> String {
    names::folded(&std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy())
}

impl Delivery {
    pub(crate) fn new(out: Option<&Path>, zip: Option<&Path>, force: bool) -> Result<Self> {
        SAME_PATH.unless(
            out.is_none() || out.map(folded) != zip.map(folded),
            "The checklist and the zip would be the same file.",
        )?;
        let out = out.map(|path| Output::create(path, force)).transpose()?;
        Ok(Self {
            out,
            zip: zip.map(|path| Archive::create(path, force)).transpose()?,
            copies: Vec::new(),
            new_file: None,
            force,
        })
    }

    pub(crate) fn add_files(&mut self, files: &[SignedFile], job: &Job) -> Result<()> {
        let on_disk: Vec<_> = files.iter().filter_map(|file| Some((file, file.path()?))).collect();
        if let Some(archive) = &mut self.zip {
            let size = |path: &Path| path.metadata().map_or(0, |found| found.len());
            let task = job.task("Writing the zip", Unit::Bytes, Some(on_disk.iter().map(|(_, path)| size(path)).sum()));
            archive.names.extend(files.iter().filter_map(|file| Some(file.name.as_ref()?.to_lowercase())));
            for (file, path) in &on_disk {
                let name = file.name.clone().unwrap_or_else(|| archive.claim(&portable_name(&input::file_name(path))));
                archive.start(&name, size(path))?;
                file.copy(path, &mut archive.writer, archive.output.path(), &task)?;
            }
        }
        let Some(out) = &self.out else { return Ok(()) };
        for (file, path) in &on_disk {
            let Some(name) = file.name.as_ref().filter(|name| **name != input::file_name(path)) else { continue };
            let target = out.path().with_file_name(name);
            let is_there = target.is_file()
                && hex::encode(hashing::hash_files(std::slice::from_ref(&target), job)?[0]) == file.sha256;
            if !is_there {
                let mut copy = Output::create(&target, self.force)?;
                file.copy(path, copy.file(), &target, &job.task(format!("Copying {name}"), Unit::Bytes, None))?;
                self.copies.push(copy);
            }
        }
        Ok(())
    }

    /// A file that is written together with its checklist, and is listed as `name`.
    pub(crate) fn add_new_file(&mut self, mut output: Output, name: &str, content: &[u8]) -> Result<()> {
        let fill = |target: &mut dyn Write, shown: &Path| {
            target.write_all(content).map_err(|error| files::unwritable(shown, &error))
        };
        let (path, listed) = (output.path().to_owned(), output.path().with_file_name(name));
        if let Some(archive) = &mut self.zip {
            let is_apart = [&path, &listed].iter().all(|own| folded(own) != folded(archive.output.path()));
            SAME_PATH.unless(is_apart, "The letter and the zip would be the same file.")?;
            archive.names.insert(name.to_lowercase());
            archive.start(name, content.len() as u64)?;
            fill(&mut archive.writer, archive.output.path())?;
        }
        if listed != path {
            let mut copy = Output::create(&listed, self.force)?;
            fill(copy.file(), &listed)?;
            self.copies.push(copy);
        }
        fill(output.file(), &path)?;
        self.new_file = Some(output);
        Ok(())
    }

    pub(crate) fn left_out(&self, files: &[SignedFile]) -> Option<Problem> {
        let count = files.iter().filter(|file| file.source.is_none()).count();
        let message = format!("The zip lacks what was given as text, a stream or a sum ({count} of the entries).");
        (self.zip.is_some() && count > 0).then(|| LEFT_OUT.because(message))
    }

    pub(crate) fn finish(self, checklist: &[u8]) -> Result<Saved> {
        let shown = |output: &Output| output.path().display().to_string();
        let saved = Saved {
            out: self.out.as_ref().map(shown),
            zip: self.zip.as_ref().map(|archive| shown(&archive.output)),
            copies: self.copies.iter().map(shown).collect(),
        };
        self.new_file.into_iter().chain(self.copies).try_for_each(Output::finish)?;
        self.zip.map(|archive| archive.finish(checklist)).transpose()?;
        self.out.map(|out| out.write(checklist)).transpose()?;
        Ok(saved)
    }
}

impl Archive {
    fn create(path: &Path, force: bool) -> Result<Self> {
        let mut output = Output::create(path, force)?;
        let file = output.file().try_clone().map_err(|error| files::unwritable(path, &error))?;
        Ok(Self { writer: ZipWriter::new(file), output, names: HashSet::new() })
    }

    fn claim(&mut self, wanted: &str) -> String {
        let name = unused_name(&names::storable(wanted), |name| self.names.contains(&name.to_lowercase()));
        self.names.insert(name.to_lowercase());
        name
    }

    /// Files are stored, not deflated: it is faster, and no content can then trip a recipient's limit on inflation.
    fn start(&mut self, name: &str, size: u64) -> Result<()> {
        let now = jiff::Zoned::now();
        let [month, day, hour, minute] = [now.month(), now.day(), now.hour(), now.minute()].map(i8::cast_unsigned);
        let time = zip::DateTime::from_date_and_time(now.year().cast_unsigned(), month, day, hour, minute, 0);
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(time.unwrap_or_default())
            .large_file(size >= u32::MAX.into());
        self.writer.start_file(name, options).map_err(|error| files::unwritable(self.output.path(), &error.into()))
    }

    fn finish(mut self, checklist: &[u8]) -> Result<()> {
        let name = self.claim("checklist.sig");
        self.start(&name, 0)?;
        let written = self.writer.write_all(checklist).and_then(|()| Ok(self.writer.finish()?));
        // Windows cannot rename a file that is still open twice.
        drop(written.map_err(|error| files::unwritable(self.output.path(), &error))?);
        self.output.finish()
    }
}
