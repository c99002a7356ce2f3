//! Which files each request reads and writes, for a front end that must not trust whoever made the request.
//!
//! Every field of every request is named here, so a new one does not compile until it is. Its type says whether it is
//! a path, and a path counts as read unless it is listed as written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::{AddAnchorRequest, SourceOptions, bgp, ca, ccr, review, validate, verify};

/// What a request would touch.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Paths<'a> {
    /// Files and folders.
    pub read: Vec<&'a Path>,
    /// Files and folders.
    pub written: Vec<&'a Path>,
    /// Whether what is there may be replaced.
    pub force: Vec<&'a mut bool>,
}

/// A request, or a part of one.
pub trait NamesPaths {
    /// Adds its own, and those of its parts.
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>);
}

impl NamesPaths for PathBuf {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        paths.read.push(self);
    }
}

impl<T: NamesPaths> NamesPaths for Option<T> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        self.iter_mut().for_each(|part| part.add_paths(paths));
    }
}

impl<T: NamesPaths> NamesPaths for Vec<T> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        self.iter_mut().for_each(|part| part.add_paths(paths));
    }
}

impl NamesPaths for BTreeMap<PathBuf, String> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        paths.read.extend(self.keys().map(PathBuf::as_path));
    }
}

impl NamesPaths for verify::Content {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        match self {
            Self::Path(path) => path.add_paths(paths),
            Self::Bytes(_) => {}
        }
    }
}

impl NamesPaths for ca::ImportSource {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        match self {
            Self::Files { key, cert, passphrase_file, cert_uri: _, crl_uri: _ } => {
                paths.read.extend([&*key, cert].into_iter().chain(&*passphrase_file).map(PathBuf::as_path));
            }
            Self::Krill { folder, ca: _ } => folder.add_paths(paths),
        }
    }
}

impl NamesPaths for ca::RevokeRequest {
    /// What is not a serial number is a file.
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        let Self { checklist, dry_run: _ } = self;
        paths.read.extend((!checklist.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(Path::new(checklist)));
    }
}

macro_rules! no_paths {
    ($($plain:ty),*) => {$(
        impl NamesPaths for $plain {
            fn add_paths(&mut self, _: &mut Paths<'_>) {}
        }
    )*};
}

no_paths!((), bool, u16, u32, i64, usize, String, ca::ScheduleAction);
// Only text, numbers and prefixes.
no_paths!(ca::LetterText, ca::SyncOptions, ca::RoaInput, ca::AspaInput, bgp::NamedRoa, review::ReviewQuery);

macro_rules! fields {
    ($($request:ty { $($field:ident),* $(; writes $($out:ident),+ if $force:ident)? })*) => {$(
        impl NamesPaths for $request {
            fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
                let Self { $($field,)* $($($out,)+ $force)? } = self;
                $($field.add_paths(paths);)*
                $(
                    let mut outputs = Paths::default();
                    $($out.add_paths(&mut outputs);)+
                    paths.written.extend(outputs.read);
                    paths.force.push($force);
                )?
            }
        }
    )*};
}

fields! {
    AddAnchorRequest { file, name }
    SourceOptions { tals, mirror, offline, at }

    verify::Given { checklist, files, nameless, data, text, checked_as }
    verify::QuestionText { require, origin, challenge }
    verify::Saving { ; writes evidence if force }
    verify::Seeking { source, practice, quick }

    review::CheckRequest { name, source, practice, quick }
    review::ExportRequest { name; writes out if force }
    review::OpenRequest { name, require, origin }
    review::Submission { name, given, seeking }

    ca::BackupRequest { name, passphrase_file; writes file if force }
    ca::CaRequest { name }
    ca::CreateRequest { name, manifest_days }
    ca::GuidedImportRequest { import, columns, sheet }
    ca::ImportRequest { name, source, lookup, force }
    ca::LetterRequest { text, logo; writes out, zip if force }
    ca::MessagesRequest { name, id; writes folder if force }
    ca::PracticeRequest { resources; writes export if force }
    ca::RemoveParentRequest { name, parent, force, dry_run }
    ca::ResponseRequest { name, file, text, dry_run }
    ca::RestoreRequest { file, passphrase_file, dry_run }
    ca::RetireRequest { name, dry_run }
    ca::RoaCopyRequest { ca, resources, source, dry_run }
    ca::RoaImportRequest { ca, file, text, skip_unusable, dry_run }
    ca::RollRequest { name, now, dry_run }
    ca::RouteEditRequest { ca, add, remove, set_aspas, remove_aspas, dry_run }
    ca::RouteListRequest { ca }
    ca::SaveRequest { serial, files; writes out, zip if force }
    ca::SaveXmlRequest { name, for_parent; writes out if force }
    ca::ScheduleRequest { action }
    ca::SignRequest { files, resources, ca, expires, nameless, data, text, sums; writes out, zip if force }
    ca::SyncRequest { name, options }
    ca::VisibilityRequest { name, wait_seconds }

    bgp::BgpRequest { ca, resources, dumps, download, min_peers, source; writes suggest if force }
    bgp::DumpRequest { address, files }
    bgp::WatchRequest { on, resources }

    ccr::CcrDiffRequest { a, b, limit }
    ccr::CcrFindRequest { file, ca, limit }
    ccr::CcrRequest { file }
    validate::PayloadQuery { text, offset, limit }
    validate::SaveValidation { ; writes ccr, vrps if force }
    validate::ValidateRequest { source, save, max_findings }
}
