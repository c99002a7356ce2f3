//! A parent and two repositories in one, speaking the real protocols.

use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use holdmark_objects::write::{Issuer, trust_anchor};
use holdmark_objects::{
    CaAccess, Certificate, Fault, KeyId, Number, PrivateKey, PublicKey, Resources, Result, Timestamp, sha256,
};
use holdmark_protocol::publication::{ErrorCode, ErrorReport, Listed, Pdu, Query, Reply};
use holdmark_protocol::setup::{ChildRequest, ParentResponse, RepositoryResponse};
use holdmark_protocol::updown::{Class, IssuedCertificate, Message, Payload, Refusal};
use holdmark_protocol::{Identity, Sealed, seal};
use x509_cert::der::{Decode, Encode};
use x509_cert::request::CertReq;

use super::stock_key;
use crate::time::{DAY, plus, starting};
use crate::{PointFiles, Transport};

pub(super) const BASE: &str = "rsync://registry.test/repo/mine/";
/// By the last part of their service addresses.
pub(super) const REPOSITORIES: [(&str, &str); 2] = [("repository", BASE), ("second", "rsync://second.test/repo/mine/")];
const OFFLINE: Fault = Fault::unreachable("offline", "");

pub(super) struct Registry {
    key: PrivateKey,
    message_key: PrivateKey,
    anchor: Vec<u8>,
    identity: Identity,
    child: Option<Identity>,
    state: RefCell<State>,
}

#[derive(Default)]
pub(super) struct State {
    pub now: Timestamp,
    pub offline: bool,
    /// The one class is not listed while these are empty.
    pub resources: Resources,
    /// What certificates get, if it is not what is listed.
    pub granted: Option<Resources>,
    pub certificates: BTreeMap<KeyId, Vec<u8>>,
    pub files: BTreeMap<String, Vec<u8>>,
    /// What the world sees, if it is not `files`.
    pub public: Option<BTreeMap<String, Vec<u8>>>,
    /// Answers for the next requests that are not lists.
    pub refusals: VecDeque<u16>,
    pub errors: VecDeque<ErrorCode>,
    /// Replaces the XML of every reply of the repository.
    pub raw_reply: Option<&'static str>,
    pub impostor: bool,
    /// The largest request that is taken, and the code of the problem that a larger one ends in.
    pub limit: Option<(usize, &'static str)>,
    /// Goes offline after so many more changes.
    pub changes_left: Option<usize>,
    /// `files` after each change, once a test asks by setting it.
    pub versions: Option<Vec<BTreeMap<String, Vec<u8>>>>,
    pub requests: Vec<&'static str>,
    /// Of the last request to each server.
    pub signing_times: BTreeMap<String, Timestamp>,
    /// Servers that do not answer, by the last part of their addresses.
    pub down: BTreeSet<&'static str>,
    /// After so many more replies, one is lost.
    pub replies_left: Option<usize>,
    /// The keys that it has revoked when asked to.
    pub revoked: BTreeSet<KeyId>,
}

fn access(directory: &str, manifest: &str) -> CaAccess {
    CaAccess { repository: directory.parse().unwrap(), manifest: manifest.parse().unwrap(), notify: None }
}

impl Registry {
    pub(super) fn new(now: Timestamp) -> Self {
        let (key, own) = (stock_key().unwrap(), access("rsync://registry.test/ta/", "rsync://registry.test/ta/ta.mft"));
        let anchor = trust_anchor(&key, 1.into(), starting(now, 9999 * DAY), &Resources::everything(), &own).unwrap();
        let resources = "AS64496 192.0.2.0/24 198.51.100.0/24".parse().unwrap();
        let (identity, state) = (Identity::create(&key, now).unwrap(), State { now, resources, ..State::default() });
        Self { key, message_key: stock_key().unwrap(), anchor, identity, child: None, state: state.into() }
    }

    pub(super) fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    /// The parent response and the repository response.
    pub(super) fn enrol(&mut self, request: &str) -> (String, String) {
        let ChildRequest { child, identity, .. } = ChildRequest::read(request.as_bytes()).unwrap();
        self.child = Some(identity);
        let parent = ParentResponse {
            service: "https://registry.test/parent".parse().unwrap(),
            child,
            parent: "registry".parse().unwrap(),
            tag: None,
            identity: self.identity.clone(),
            offers_repository: false,
        };
        (parent.to_xml(), self.repository_response(0))
    }

    pub(super) fn repository_response(&self, index: usize) -> String {
        let (path, base) = REPOSITORIES[index];
        let (service, sia_base) = (format!("https://registry.test/{path}").parse().unwrap(), base.parse().unwrap());
        let (publisher, identity) = (super::NAME.parse().unwrap(), self.identity.clone());
        RepositoryResponse { service, publisher, sia_base, notification: None, tag: None, identity }.to_xml()
    }

    /// The offered end moves with every reply, as some parents' does.
    fn class(&self, state: &State, only: Option<KeyId>) -> Class {
        let issued = |(id, der): (&KeyId, &Vec<u8>)| {
            let uri = format!("rsync://registry.test/ta/{id}.cer").parse().unwrap();
            only.is_none_or(|only| only == *id).then(|| IssuedCertificate {
                uri,
                limit: Default::default(),
                der: der.clone(),
            })
        };
        Class {
            name: "all".into(),
            issuer_uri: "rsync://registry.test/ta.cer".parse().unwrap(),
            issuer: self.anchor.clone(),
            resources: state.resources.clone(),
            not_after: plus(state.now, 364 * DAY),
            certificates: state.certificates.iter().filter_map(issued).collect(),
        }
    }

    pub(super) fn certify(&self, state: &mut State, key: &PublicKey, directory: &str) {
        let (anchor, uri) = (Certificate::decode(&self.anchor).unwrap(), |name| {
            format!("rsync://registry.test/ta/{name}").parse().unwrap()
        });
        let issuer = Issuer::new(&self.key, &anchor, uri("ta.cer"), uri("ta.crl")).unwrap();
        let (resources, access) = (
            state.granted.as_ref().unwrap_or(&state.resources),
            access(directory, &format!("{directory}{}.mft", key.id())),
        );
        let der = issuer.ca_certificate(
            key,
            Number::random().unwrap(),
            starting(state.now, 364 * DAY),
            &resources.into(),
            &access,
        );
        state.certificates.insert(key.id(), der.unwrap());
    }

    fn as_parent(&self, state: &mut State, xml: &[u8]) -> String {
        let Message { sender, recipient, payload } = Message::read(xml).unwrap();
        state.requests.push(payload.kind());
        let refusal = if payload == Payload::List { None } else { state.refusals.pop_front() };
        let payload = match (payload, refusal) {
            (_, Some(code)) => Payload::Error(Refusal { code, description: Some("as the test asked".into()) }),
            (Payload::List, _) => {
                Payload::ListResponse(Vec::from_iter((!state.resources.is_empty()).then(|| self.class(state, None))))
            }
            (Payload::Issue { request, .. }, _) => {
                let key = PublicKey::from_spki(&CertReq::from_der(&request).unwrap().info.public_key.to_der().unwrap())
                    .unwrap();
                let start = request.windows(8).position(|bytes| bytes == b"rsync://").unwrap();
                self.certify(state, &key, str::from_utf8(&request[start..][..request[start - 1].into()]).unwrap());
                Payload::IssueResponse(self.class(state, Some(key.id())).into())
            }
            (Payload::Revoke { class, key }, _) => {
                let removed = state.certificates.remove(&key);
                state.revoked.extend(removed.map(|_| key));
                Payload::RevokeResponse { class, key }
            }
            (other, _) => panic!("a child sent {other:?}"),
        };
        Message { sender: recipient, recipient: sender, payload }.to_xml()
    }
}

fn as_repository(state: &mut State, base: &str, xml: &[u8]) -> Reply {
    let Query::Change(pdus) = Query::read(xml).unwrap() else {
        let own = state.files.iter().filter(|(uri, _)| uri.starts_with(base));
        return Reply::List(own.map(|(uri, der)| Listed { uri: uri.clone(), hash: sha256(der).into() }).collect());
    };
    state.requests.push("publish");
    if let Some(code) = state.errors.pop_front() {
        return Reply::Errors(vec![ErrorReport::new(code, "as the test asked")]);
    }
    for pdu in pdus {
        let old = state.files.remove(pdu.uri());
        assert_eq!(pdu.precondition().map(|hash| hash.digest().unwrap()), old.map(|der| sha256(&der)), "{}", pdu.uri());
        if let Pdu::Publish { uri, content, .. } = pdu {
            state.files.insert(uri, content);
        }
    }
    state.versions.iter_mut().for_each(|versions| versions.push(state.files.clone()));
    state.changes_left = state.changes_left.map(|left| left - 1);
    Reply::Success
}

impl Transport for Registry {
    fn post(&self, uri: &str, _: &str, body: &[u8]) -> Result<Vec<u8>> {
        let state = &mut *self.state();
        let server = uri.rsplit('/').next().unwrap();
        OFFLINE.unless(!state.offline && !state.down.contains(server) && state.changes_left != Some(0), "Offline.")?;
        if let Some((limit, code)) = state.limit {
            Fault::refused(code, "").unless(body.len() <= limit, "Too large.")?;
        }
        let request = Sealed::decode(body).unwrap().verify(
            self.child.as_ref().unwrap(),
            state.now,
            state.signing_times.get(server).copied(),
        )?;
        state.signing_times.insert(server.into(), request.signing_time);
        let xml = match state.raw_reply {
            _ if server == "parent" => self.as_parent(state, &request.xml),
            Some(raw) => raw.into(),
            None => {
                as_repository(state, REPOSITORIES.iter().find(|it| it.0 == server).unwrap().1, &request.xml).to_xml()
            }
        };
        let is_lost = state.replies_left == Some(0);
        state.replies_left = state.replies_left.and_then(|left| left.checked_sub(1));
        OFFLINE.unless(!is_lost, "The reply was lost.")?;
        let keys = if state.impostor { (&self.message_key, &self.key) } else { (&self.key, &self.message_key) };
        seal(&xml, keys.0, keys.1, state.now)
    }

    fn server_time(&self, _: &str) -> Option<Timestamp> {
        Some(self.state().now)
    }

    fn public_point(&self, certificate: &Certificate) -> Result<PointFiles> {
        let (state, directory) = (self.state(), certificate.ca_access().unwrap().repository.as_str());
        let files = state.public.as_ref().unwrap_or(&state.files).iter();
        Ok(files.filter_map(|(uri, der)| Some((uri.strip_prefix(directory)?.into(), der.clone()))).collect())
    }
}
