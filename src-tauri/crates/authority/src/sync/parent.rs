//! The RFC 6492 client: what a parent offers, and a certificate for each key that needs one.

use holdmark_objects::write::certificate_request;
use holdmark_objects::{CaAccess, Certificate, Fault, KeyId, Resources, Result, Timestamp};
use holdmark_protocol::updown::{self, Advice, IssuedCertificate, Message, Payload};

use super::exchange::Server;
use super::standing::Standing;
use super::{ChangeKind, Run};
use crate::model::{Certified, Class, HistoryKind, Key, Stage};
use crate::roll::Staging;
use crate::time::{DAY, between, shown};

const TELL: &str = "Tell the operator of the parent.";
const WRONG_CERTIFICATE: Fault = Fault::refused("parent.wrong-certificate", TELL).rule("RFC 6492 section 3.4.2");
pub(super) const WRONG_REPLY: Fault = Fault::refused("parent.wrong-reply", TELL).rule("RFC 6492 section 3.2");
const NOTHING: Fault = Fault::refused("parent.offers-nothing", "Ask the registry to assign resources to this CA.");

/// A refusal may call for a new list or a new key, and then deserves one more round.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    First,
    Last,
}

impl Run<'_> {
    pub(super) fn ask_parent(&mut self, index: usize, payload: Payload, summary: String) -> Result<Payload> {
        let kind = if payload == Payload::List { HistoryKind::Check } else { HistoryKind::Exchange };
        let parent = &self.ca.parents[index];
        let request = Message { sender: parent.peer.our_handle.clone(), recipient: parent.handle.clone(), payload };
        Message::read(&self.exchange(Server::Parent(index), &request.to_xml(), kind, summary)?)?.answer_to(&request)
    }

    pub(super) fn list_parent(&mut self, index: usize) -> Result<Vec<updown::Class>> {
        let summary = format!("Asking {} for our resources", self.ca.parents[index].name);
        match self.ask_parent(index, Payload::List, summary)? {
            Payload::ListResponse(classes) => {
                Ok(classes.into_iter().filter(|class| !class.resources.is_empty()).collect())
            }
            Payload::Error(refusal) => Err(refusal.problem()),
            _ => Err(WRONG_REPLY.because("The parent did not answer with a list.")),
        }
    }

    pub(super) fn parent_of(&self, class: &Class) -> Option<usize> {
        self.ca.parents.iter().position(|parent| parent.name == class.parent)
    }

    /// `None` if the parent did not answer, or did not list the class.
    pub(super) fn offer_for(&self, class: &Class) -> Option<&updown::Class> {
        self.offers.get(self.parent_of(class)?)?.as_ref()?.iter().find(|offer| offer.name == class.name)
    }

    /// Brings the classes in line with one parent's list. No key and no route is ever removed for it.
    pub(super) fn take_offers(&mut self, parent: usize) -> Result<()> {
        let is_wanted = self.ca.retired.is_none() && !self.ca.parents[parent].leaving;
        let Some(offers) = self.offers[parent].clone().filter(|_| is_wanted) else { return Ok(()) };
        let (name, now) = (self.ca.parents[parent].name.clone(), self.session.now());
        if offers.is_empty() {
            self.warn(NOTHING.because(format!("The parent {name} lists no resources for this CA.")));
        }
        for offer in &offers {
            if !self.ca.classes.iter().any(|class| class.parent == name && class.name == offer.name) {
                self.ca.classes.push(Class { parent: name.clone(), name: offer.name.clone(), ..Class::default() });
            }
        }
        for index in 0..self.ca.classes.len() {
            let class = &mut self.ca.classes[index];
            if class.parent != name {
                continue;
            }
            let Some(offer) = offers.iter().find(|offer| offer.name == class.name) else {
                let is_news = class.missing_since.is_none();
                class.missing_since.get_or_insert(now);
                class.unknown_keys.clear();
                let held = class.current().and_then(|key| Some(key.certified.as_ref()?.resources.clone()));
                self.note_taken(index, &held.filter(|_| is_news).unwrap_or_default());
                continue;
            };
            class.missing_since = None;
            class.unknown_keys = unknown_keys(class, offer).iter().map(|other| other.key_id.to_string()).collect();
            for key in class.keys.iter().map(|key| key.id).collect::<Vec<_>>() {
                if let Some(issued) = certificate_for(offer, key) {
                    // One that does not fit is left aside; a request for a better one follows.
                    self.accept(index, key, offer, issued).ok();
                }
            }
        }
        Ok(())
    }

    fn access_for(&self, key: &Key) -> Result<CaAccess> {
        key.access(self.ca.repository_of(key).and_then(|found| found.notify.clone()))
    }

    /// Stores a certificate, once it is shown to be from the class's issuer, for our key and for our directory.
    fn accept(&mut self, class: usize, id: KeyId, offer: &updown::Class, issued: &IssuedCertificate) -> Result<()> {
        let Some(key) = self.ca.classes[class].keys.iter_mut().find(|key| key.id == id) else { return Ok(()) };
        if key.certified.as_ref().is_some_and(|held| held.der == issued.der && held.uri == issued.uri) {
            return Ok(());
        }
        let (certificate, issuer) = (Certificate::decode(&issued.der)?, Certificate::decode(&offer.issuer)?);
        let is_signed = issuer.rsa_key().is_some_and(|key| certificate.is_signed_by(&key.verifier()));
        WRONG_CERTIFICATE
            .unless(is_signed, "The new certificate is not signed by the issuer that the parent names.")?;
        let wanted = key.access(None)?;
        let points_here =
            |access: &CaAccess| (&access.repository, &access.manifest) == (&wanted.repository, &wanted.manifest);
        WRONG_CERTIFICATE
            .unless(certificate.ca_access().is_some_and(points_here), "The new certificate points elsewhere.")?;
        let mut certified = Certified::new(issued.der.clone(), issued.uri.clone())?;
        certified.resources = certificate.resources.resolve(&offer.resources);
        let taken =
            key.certified.as_ref().map(|old| old.resources.difference(&certified.resources)).unwrap_or_default();
        if let Some(old) = &key.certified {
            key.outdated |= old.uri != certified.uri || key.certificate()?.subject_name != certificate.subject_name;
        }
        let what =
            format!("Certificate for {} until {} (key {id})", certified.resources.summary(), shown(certified.expires));
        (key.certified, key.asked) = (Some(certified), None);
        self.record(ChangeKind::Certify, what);
        self.note_taken(class, &taken);
        Ok(())
    }

    fn note_taken(&mut self, class: usize, taken: &Resources) {
        let (class, now) = (&mut self.ca.classes[class], self.session.now());
        if !taken.is_empty() {
            class.taken = Some((class.taken.take().unwrap_or_default().0.union(taken), now));
            let message = format!("The parent {} no longer certifies {taken}.", class.parent);
            self.ca.note(now, message);
        }
    }

    pub(super) fn request_certificates(&mut self) -> Result<()> {
        if self.ca.retired.is_some() {
            return Ok(());
        }
        for round in [Round::First, Round::Last] {
            let mut again = false;
            let mut class = 0;
            while class < self.ca.classes.len() {
                let result = self.certify_class(class, round);
                again |= self.tolerate(result)? == Some(true);
                class += 1;
            }
            if !again {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether another round is called for.
    fn certify_class(&mut self, index: usize, round: Round) -> Result<bool> {
        let class = &self.ca.classes[index];
        let (Some(parent), Some(offer)) = (self.parent_of(class), self.offer_for(class).cloned()) else {
            return Ok(false);
        };
        if self.ca.parents[parent].leaving || class.is_held() {
            return Ok(false);
        }
        let would = format!("Ask {} for a certificate for {}", class.parent, offer.resources.summary());
        if class.current().is_none() {
            if self.options.dry_run {
                self.record(ChangeKind::Certify, would);
                return Ok(false);
            }
            self.session.add_key(&mut self.ca, index, Stage::Current)?;
        }
        self.replace_shared_keys(index, &offer)?;
        for key in self.ca.classes[index].keys.clone() {
            let access = self.access_for(&key)?;
            let may_ask = match &key.certified {
                Some(_) => matches!(self.standing(&self.ca.classes[index], &key), Standing::Listed | Standing::Lost),
                // A first certificate for a repository that is not answering would point at nothing.
                None => self.listing_for(&key).is_some(),
            };
            if !may_ask || !needs_certificate(&key, &access, &offer, self.session.now()) {
                continue;
            }
            if self.options.dry_run {
                self.record(ChangeKind::Certify, would.clone());
                continue;
            }
            self.commit()?;
            let request = certificate_request(&self.session.private_key(&self.ca, key.id)?, &access)?;
            let issue = Payload::Issue { class: offer.name.clone(), limit: Box::default(), request };
            let summary = format!("Asking {} to certify the key {}", self.ca.parents[parent].name, key.id);
            let refusal = match self.ask_parent(parent, issue, summary)? {
                Payload::IssueResponse(reply) => {
                    self.take_issued(index, key.id, &offer, &reply)?;
                    continue;
                }
                Payload::Error(refusal) => refusal,
                _ => return Err(WRONG_REPLY.because("The parent did not answer with a certificate.")),
            };
            match refusal.advice() {
                Advice::ListAgain if round == Round::First => {
                    self.offers[parent] = Some(self.list_parent(parent)?);
                    self.take_offers(parent)?;
                }
                Advice::UseNewKey if round == Round::First => self.replace_refused_key(index, &key)?,
                _ => return Err(refusal.problem()),
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// A key that went into a backup before it was certified may since have been used, and revoked, by another copy.
    fn replace_shared_keys(&mut self, class: usize, offer: &updown::Class) -> Result<()> {
        let is_unused =
            |key: &&Key| key.certified.is_none() && !key.is_old() && certificate_for(offer, key.id).is_none();
        let shared = self.ca.classes[class].keys.iter().filter(is_unused).filter(|key| self.ca.is_in_backup(key.id));
        let shared: Vec<Key> = shared.filter(|_| !self.options.dry_run).cloned().collect();
        shared.iter().try_for_each(|key| self.replace_refused_key(class, key))
    }

    fn take_issued(&mut self, class: usize, id: KeyId, offer: &updown::Class, reply: &updown::Class) -> Result<()> {
        let issued = certificate_for(reply, id).filter(|_| reply.name == offer.name);
        let issued =
            issued.ok_or_else(|| WRONG_CERTIFICATE.because("The reply has no readable certificate for our key."))?;
        self.accept(class, id, reply, issued)?;
        let asked = Some((offer.resources.clone(), self.session.now()));
        self.ca.keys_mut().filter(|key| key.id == id).for_each(|key| key.asked.clone_from(&asked));
        // The list that we hold predates this certificate.
        let listed = self.parent_of(&self.ca.classes[class]).and_then(|parent| self.offers[parent].as_mut());
        for known in listed.into_iter().flatten().filter(|known| known.name == offer.name) {
            known.certificates.push(issued.clone());
        }
        self.commit()
    }

    /// A key that has published is rolled. One that never had a certificate has signed nothing, and is dropped.
    fn replace_refused_key(&mut self, class: usize, refused: &Key) -> Result<()> {
        let keys = &mut self.ca.classes[class].keys;
        if refused.certified.is_none() {
            keys.retain(|key| key.id != refused.id);
            self.session.add_key(&mut self.ca, class, refused.stage)
        } else {
            self.session.start_roll(&mut self.ca, class, Staging::Skipped)
        }
    }
}

/// The longest-lived one, if the parent lists several for the key.
pub(super) fn certificate_for(offer: &updown::Class, key: KeyId) -> Option<&IssuedCertificate> {
    let end = |issued: &IssuedCertificate| {
        Certificate::decode(&issued.der).ok().filter(|found| found.key_id == key).map(|found| found.validity.end)
    };
    offer.certificates.iter().filter(|issued| end(issued).is_some()).max_by_key(|issued| end(issued))
}

pub(super) fn unknown_keys(class: &Class, offer: &updown::Class) -> Vec<Certificate> {
    let all = offer.certificates.iter().filter_map(|issued| Certificate::decode(&issued.der).ok());
    all.filter(|certificate| !class.keys.iter().any(|key| key.id == certificate.key_id)).collect()
}

fn needs_certificate(key: &Key, access: &CaAccess, offer: &updown::Class, now: Timestamp) -> bool {
    if key.is_old() {
        return false;
    }
    let Some(held) = key.certified.as_ref().filter(|_| certificate_for(offer, key.id).is_some()) else { return true };
    let has_moved = !key.certificate().is_ok_and(|certificate| certificate.ca_access() == Some(access));
    // Some parents move the offered end with every reply, so only a doubling of the time left is a real change.
    let can_extend =
        offer.not_after > held.expires.max(now) && between(now, held.expires) * 2 < between(now, offer.not_after);
    // A parent that gave less than it offered is not asked for the same again that day.
    let was_refused =
        |(resources, at): &(_, Timestamp)| *resources == offer.resources && (0..DAY).contains(&between(*at, now));
    (held.resources != offer.resources || has_moved || can_extend) && !key.asked.as_ref().is_some_and(was_refused)
}
