//! Packs the evidence.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use holdmark_formats::{hashing, packing};
use holdmark_objects::{Fault, Problem, Result};
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Unit};
use holdmark_validator::record::path_ccr;
use holdmark_validator::{FileStatus, Link};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{
    CCR, CHECKLIST, FORMAT, INDEX, Index, LISTED, NAMELESS, OBJECTS, REPORT_DATA, REPORT_PAGE, UNLISTED, fellow_name,
    html, without_scheme,
};
use crate::files::unsigned;
use crate::{Examined, Grounds, VerifyAnswer, VerifyReport};

const CHANGED: Fault = Fault::local("file.changing", "Wait until nothing writes to it, and verify again.");

pub(crate) fn write(mut output: Output, checklist: &[u8], examined: &Examined, job: &Job) -> Result<()> {
    let Examined { answer, grounds, judgement, .. } = examined;
    let links = judgement.search.as_ref().map_or(&[][..], |search| &search.path);
    let (path, report) = (output.path().to_owned(), &answer.report);
    let mut packer = Packer {
        zip: ZipWriter::new(BufWriter::new(output.file())),
        path: &path,
        names: HashSet::new(),
        options: packing::stored_at(report.checked_at),
    };
    let unwritable = |error: serde_json::Error| files::unwritable(&path, &error.into());
    let question = grounds.question.text();
    let left_out = grounds.gathered.iter().flat_map(unsigned).map(str::to_owned);
    let earlier = grounds.received.iter().flat_map(|received| received.recorded.unsigned.clone());
    let unsigned = Some(left_out.chain(earlier).take(100).collect());
    let noted = grounds.received.as_ref().and_then(|received| received.recorded.noted.clone());
    let index =
        Index { version: FORMAT, verdict: question.is_some().then_some(report.verdict), question, unsigned, noted };
    packer.add(INDEX, &serde_json::to_vec(&index).map_err(unwritable)?)?;
    packer.add(REPORT_PAGE, html::page(answer, &grounds.question).as_bytes())?;
    packer.add(REPORT_DATA, &serde_json::to_vec_pretty(&shareable(answer)).map_err(unwritable)?)?;
    packer.add(CHECKLIST, checklist)?;
    packer.add(CCR, &path_ccr(links, report.checked_at).encode()?)?;
    grounds.fellows.iter().enumerate().try_for_each(|(index, fellow)| packer.add(&fellow_name(index), &fellow.der))?;
    for (route, search) in examined.parts().filter_map(|(_, route, judged)| Some((route, judged.search.as_ref()?))) {
        packer.add_path(&search.path, route.anchor_uri(search))?;
    }
    packer.add_files(report, grounds, job)?;
    let finished = { packer }.zip.finish().map_err(io::Error::from).and_then(|mut file| file.flush());
    finished.map_err(|error| files::unwritable(&path, &error))?;
    output.finish()
}

/// The zip is passed on, and the reviewer's folders are nobody else's business.
fn shareable(answer: &VerifyAnswer) -> VerifyAnswer {
    let mut answer = answer.clone();
    answer.report.checklist = CHECKLIST.into();
    answer.report.files.iter_mut().for_each(|file| file.location = None);
    answer
}

struct Packer<'a> {
    zip: ZipWriter<BufWriter<&'a mut std::fs::File>>,
    path: &'a Path,
    names: HashSet<String>,
    options: SimpleFileOptions,
}

impl Packer<'_> {
    fn failed(&self, error: impl Into<io::Error>) -> Problem {
        files::unwritable(self.path, &error.into())
    }

    /// `false` if the name is taken.
    fn start(&mut self, name: &str, size: u64) -> Result<bool> {
        let is_new = self.names.insert(name.to_owned());
        if is_new {
            self.zip
                .start_file(name, self.options.large_file(size >= u32::MAX.into()))
                .map_err(|error| self.failed(error))?;
        }
        Ok(is_new)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.zip.write_all(bytes).map_err(|error| self.failed(error))
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        if self.start(name, bytes.len() as u64)? { self.append(bytes) } else { Ok(()) }
    }

    fn add_path(&mut self, links: &[Link], anchor_uri: Option<&str>) -> Result<()> {
        let mut add = |uri: &str, bytes: &[u8]| self.add(&[OBJECTS, without_scheme(uri)].concat(), bytes);
        for (depth, link) in links.iter().enumerate() {
            add(anchor_uri.filter(|_| depth == 0).unwrap_or(&link.uri), &link.der)?;
            if let Some((ca, point)) = link.ca.as_ref().zip(link.point.as_ref()) {
                add(ca.access().manifest.as_str(), &point.manifest_der(ca)?)?;
                add(&[ca.access().repository.as_str(), point.manifest.crl().0].concat(), &point.crl_der)?;
            }
        }
        Ok(())
    }

    fn add_files(&mut self, report: &VerifyReport, grounds: &Grounds, job: &Job) -> Result<()> {
        let task =
            job.task("Saving the evidence", Unit::Bytes, grounds.supplied().iter().map(|object| object.size()).sum());
        let mut objects: Vec<_> = grounds.supplied().iter().zip(&report.files).collect();
        // Of two files with one name, the one that fails decides the verdict.
        objects.sort_by_key(|(_, row)| row.status == FileStatus::Matches);
        let mut buffer = hashing::buffer();
        for (object, row) in objects {
            let name = match (&object.name, row.status) {
                (None, _) => [NAMELESS, &row.digest].concat(),
                (Some(name), FileStatus::Matches | FileStatus::Changed) => [LISTED, name].concat(),
                (Some(name), _) => [UNLISTED, &name.replace(['/', '\\'], "_")].concat(),
            };
            if self.start(&name, object.size().unwrap_or_default())?
                && object.copy(&mut buffer, &task, |piece| self.append(piece))? != object.digest
            {
                return Err(CHANGED.because(format!("{} changed while the evidence was being saved.", object.label)));
            }
        }
        Ok(())
    }
}
