//! Which files each of the service's own requests reads and writes. Those of other crates say so themselves.

use std::path::Path;

use holdmark_objects::names_paths;

use crate::{AddAnchorRequest, NamesPaths, Paths, bgp, ca, ccr, lookup, network, review, status, validate};

impl NamesPaths for ca::RevokeRequest {
    /// What is not a serial number is a file.
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        let Self { checklist, dry_run: _ } = self;
        paths.read.extend((!checklist.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(Path::new(checklist)));
    }
}

names_paths! {
    AddAnchorRequest { file, name }

    lookup::Asking { registration, rdap }
    lookup::LookupRequest { resources, origin, asking, source, fresh }

    network::ConnectionRequest { tals }

    review::CheckRequest { name, source, practice, quick, asking }
    review::DecideRequest { name, verdict, note }
    review::EvidenceRequest { name, event; writes out if force }
    review::ExportAllRequest { query; writes out if force }
    review::ImportRequest { file, name, seeking }
    review::NoteRequest { name, text, files }
    review::ExportRequest { name; writes out if force }
    review::OpenRequest { name, require, origin, party, no_challenge }
    review::Submission { name, given, seeking }

    ca::BackupRequest { name, passphrase_file; writes file if force }
    ca::CaCheckRequest { name, wait_seconds, source }
    ca::CaRequest { name }
    ca::CreateRequest { name, manifest_days }
    ca::ForgetRequest { name, force, dry_run }
    ca::ImportRequest { name, source, lookup, force }
    ca::MessagesRequest { name, id; writes folder if force }
    ca::PracticeRequest { resources; writes export if force }
    ca::RemoveParentRequest { name, parent, force, dry_run }
    ca::ResponseRequest { name, file, text, dry_run }
    ca::Restoration { file, passphrase_file, options, dry_run }
    ca::RetireRequest { name, dry_run }
    ca::RoaCopyRequest { ca, resources, source, dry_run }
    ca::RollRequest { name, now, dry_run }
    ca::RouteChangeRequest { ca, edits, previewed, dry_run }
    ca::RouteImportRequest { ca, file, text, columns, sheet, skip_unusable, whole, accept_harm, previewed, dry_run }
    ca::RouteListRequest { ca }
    ca::SaveXmlRequest { name, for_parent; writes out if force }
    ca::ScheduleRequest { action }
    ca::SyncRequest { name, options }

    status::AcknowledgeRequest { id, note, undo }

    bgp::BgpRequest { ca, resources, dumps, download, check, min_peers, source; writes suggest if force }
    bgp::WatchRequest { on, resources }

    ccr::CcrComparing { a, b, limit, filter, source; writes save if force }
    ccr::CcrSearch { file, text, limit }
    ccr::CcrFindRequest { file, ca, limit }
    ccr::CcrRequest { file }
    validate::ValidateRequest { source, save, max_findings }
}
