//! Hands a checklist over: as a file, with copies of any renamed files beside it, or as a zip with its files.
//!
//! Everything is written under temporary names before the signature is made, so little can fail after it.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use holdmark_authority::{Renamed, Session};
use holdmark_formats::{hashing, input, portable_name};
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_system::files::{self, Output, Written};
use holdmark_system::job::{Job, Task, Unit};
use holdmark_system::names;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::entries::{Listed, whole_path};
use crate::inputs::CHANGED;
use crate::names::FreeNames;
use crate::{Saved, SignedFile, copies};

pub(crate) const SAME_PATH: Fault =
    Fault::local("sign.same-output", "Give --out and --zip different names.").action(Action::RenameZip);
const LEFT_OUT: Fault = Fault::refused("sign.not-in-zip", "Send that content separately, unless the recipient has it.");

pub(crate) struct Delivery {
    out: Option<Output>,
    /// For the further checklists of the same file.
    fellows: Vec<Output>,
    zip: Option<Archive>,
    /// Closed, since there may be more than can be open.
    copies: Vec<(PathBuf, Written)>,
    renamed: Vec<Renamed>,
    /// The files that are signed, which no copy may replace.
    inputs: HashSet<String>,
    new_file: Option<Output>,
    force: bool,
}

struct Archive {
    writer: ZipWriter<std::fs::File>,
    output: Output,
    names: FreeNames,
}

impl SignedFile {
    fn path(&self) -> Option<PathBuf> {
        self.path.clone().or_else(|| self.source.as_ref().map(PathBuf::from))
    }
}

/// Fails unless the content is still what was signed.
fn copy(source: &Path, sha256: &str, target: &mut impl Write, shown: &Path, task: &Task) -> Result<()> {
    let write = |piece: &[u8]| target.write_all(piece).map_err(|error| files::unwritable(shown, &error));
    let digest = hashing::copy_hashed(&mut input::open(source)?, source, &mut hashing::buffer(), task, write)?;
    CHANGED.unless(hex::encode(digest) == sha256, &format!("{} has changed since it was read.", source.display()))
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
            fellows: Vec::new(),
            zip: zip.map(|path| Archive::create(path, force)).transpose()?,
            copies: Vec::new(),
            renamed: Vec::new(),
            inputs: HashSet::new(),
            new_file: None,
            force,
        })
    }

    /// Makes room for `count` checklists: `loa.pdf.sig`, `loa.pdf.2.sig` and so on.
    pub(crate) fn expect(&mut self, count: usize) -> Result<()> {
        let paths = self.out.iter().flat_map(|out| (2..=count).map(|number| fellow_of(out.path(), number)));
        self.fellows = paths.map(|path| Output::create(&path, self.force)).collect::<Result<_>>()?;
        Ok(())
    }

    /// `renamed` are those of the checklist, among `files` or not.
    pub(crate) fn add_files(
        &mut self,
        files: &[SignedFile],
        renamed: Vec<Renamed>,
        cas: &Session<'_>,
        job: &Job,
    ) -> Result<()> {
        let on_disk: Vec<_> = files.iter().filter_map(|file| Some((file, file.path()?))).collect();
        if let Some(archive) = &mut self.zip {
            let size = |path: &Path| path.metadata().map_or(0, |found| found.len());
            let task = job.task("Writing the zip", Unit::Bytes, Some(on_disk.iter().map(|(_, path)| size(path)).sum()));
            for name in files.iter().filter_map(|file| file.name.as_ref()) {
                archive.names.reserve(name);
            }
            for (file, path) in &on_disk {
                let name = file.name.clone().unwrap_or_else(|| archive.claim(&portable_name(&input::file_name(path))));
                archive.start(&name, size(path))?;
                copy(path, &file.sha256, &mut archive.writer, archive.output.path(), &task)?;
            }
        }
        self.inputs.extend(on_disk.iter().filter(|_| !renamed.is_empty()).map(|(_, path)| whole_path(path)));
        let paths: HashMap<_, _> =
            on_disk.iter().filter_map(|(file, path)| Some((file.name.as_ref()?, path))).collect();
        for file in renamed {
            match paths.get(&file.name) {
                Some(path) => self.add_copy(file, path, cas, job)?,
                None => self.renamed.push(file),
            }
        }
        Ok(())
    }

    /// Puts a renamed file beside the checklist, with the content at `source`.
    pub(crate) fn add_copy(&mut self, file: Renamed, source: &Path, cas: &Session<'_>, job: &Job) -> Result<()> {
        let (sha256, activity) = (file.sha256.clone(), format!("Copying {}", file.name));
        self.write_copy(file, cas, job, |output, shown| {
            copy(source, &sha256, output, shown, &job.task(activity, Unit::Bytes, None))
        })
    }

    fn write_copy(
        &mut self,
        mut file: Renamed,
        cas: &Session<'_>,
        job: &Job,
        fill: impl FnOnce(&mut std::fs::File, &Path) -> Result<()>,
    ) -> Result<()> {
        if let Some(target) = self.out.as_ref().map(|out| out.path().with_file_name(&file.name)) {
            let mut outputs = self.out.iter().chain(self.zip.as_ref().map(|archive| &archive.output));
            if outputs.any(|output| folded(output.path()) == folded(&target)) {
                let problem =
                    SAME_PATH.because(format!("A renamed copy and the checklist would both be {}.", file.name));
                return Err(problem.with_remedy("Give one of them another name."));
            }
            if let Some(mut output) = copies::open(&target, &file, self.force, &self.inputs, cas, job)? {
                fill(output.file(), &target)?;
                file.copies.push(whole_path(&target));
                self.copies.push((target, output.close()?));
            }
        }
        self.renamed.push(file);
        Ok(())
    }

    /// A file that is written together with its checklist, and is the only one `listed`. Without `output` it goes
    /// only into the zip.
    pub(crate) fn add_new_file(
        &mut self,
        mut output: Option<Output>,
        listed: &Listed,
        content: &[u8],
        cas: &Session<'_>,
        job: &Job,
    ) -> Result<()> {
        let fill = |target: &mut dyn Write, shown: &Path| {
            target.write_all(content).map_err(|error| files::unwritable(shown, &error))
        };
        if let Some((archive, name)) = self.zip.as_mut().zip(listed.entries.first().and_then(|only| only.name.as_ref()))
        {
            SAME_PATH.unless(
                output.as_ref().is_none_or(|output| folded(output.path()) != folded(archive.output.path())),
                "The letter and the zip would be the same file.",
            )?;
            archive.names.reserve(name);
            archive.start(name, content.len() as u64)?;
            fill(&mut archive.writer, archive.output.path())?;
        }
        for file in &listed.renamed {
            self.write_copy(file.clone(), cas, job, |copy, shown| fill(copy, shown))?;
        }
        if let Some(output) = &mut output {
            let path = output.path().to_owned();
            fill(output.file(), &path)?;
        }
        self.new_file = output;
        Ok(())
    }

    pub(crate) fn left_out(&self, files: &[SignedFile]) -> Option<Problem> {
        let count = files.iter().filter(|file| file.source.is_none()).count();
        let message = format!("The zip lacks what was given as text, a stream or a sum ({count} of the entries).");
        (self.zip.is_some() && count > 0).then(|| LEFT_OUT.because(message))
    }

    pub(crate) fn finish(self, checklist: &[u8], serial: &str, cas: &Session<'_>) -> Result<Saved> {
        Ok(self.finish_all(&[(checklist, serial)], cas)?.swap_remove(0))
    }

    /// For as many checklists as were expected, each with its serial number. Gives what was written of each.
    pub(crate) fn finish_all(self, checklists: &[(&[u8], &str)], cas: &Session<'_>) -> Result<Vec<Saved>> {
        checklists.iter().try_for_each(|(_, serial)| cas.keep_renamed(serial, &self.renamed))?;
        let shown = |output: &Output| output.path().display().to_string();
        let outs: Vec<_> = self.out.into_iter().chain(self.fellows).collect();
        let saved = |index: usize| Saved {
            out: outs.get(index).map(shown),
            zip: self.zip.as_ref().map(|archive| shown(&archive.output)),
            copies: self.copies.iter().map(|(path, _)| path.display().to_string()).collect(),
        };
        let saved = (0..checklists.len()).map(saved).collect();
        self.new_file.map(Output::finish).transpose()?;
        self.copies.into_iter().try_for_each(|(_, copy)| copy.place())?;
        self.zip.map(|archive| archive.finish(checklists)).transpose()?;
        outs.into_iter().zip(checklists).try_for_each(|(out, (der, _))| out.write(der)).map(|()| saved)
    }
}

/// The path of the checklist with that number, from 2, beside the first.
pub(crate) fn fellow_of(first: &Path, number: usize) -> PathBuf {
    first.with_extension(format!("{number}.sig"))
}

impl Archive {
    fn create(path: &Path, force: bool) -> Result<Self> {
        let mut output = Output::create(path, force)?;
        let file = output.file().try_clone().map_err(|error| files::unwritable(path, &error))?;
        Ok(Self { writer: ZipWriter::new(file), output, names: FreeNames::default() })
    }

    fn claim(&mut self, wanted: &str) -> String {
        self.names.claim(&names::storable(wanted))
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

    fn finish(mut self, checklists: &[(&[u8], &str)]) -> Result<()> {
        for (der, _) in checklists {
            let name = self.claim("checklist.sig");
            self.start(&name, 0)?;
            self.writer.write_all(der).map_err(|error| files::unwritable(self.output.path(), &error))?;
        }
        let written = self.writer.finish().map_err(std::io::Error::from);
        // Windows cannot rename a file that is still open twice.
        drop(written.map_err(|error| files::unwritable(self.output.path(), &error))?);
        self.output.finish()
    }
}
