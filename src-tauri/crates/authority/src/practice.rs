//! The practice CA: a trust anchor of our own and one CA under it, "published" in the state and renewed on use.

use holdmark_objects::write::trust_anchor;
use holdmark_objects::{Fault, Number, PrivateKey, Resources, Result, RsyncUri, Tal, TalUri, Timestamp};

use crate::Session;
use crate::keys::Usual;
use crate::model::{Ca, CaKind, Certified, Class, Content, Key, PRACTICE_NAME, Plan, Product, Stage, Unsaved};
use crate::store::damaged;
use crate::time::{DAY, plus, starting};

/// `.invalid` never resolves (RFC 6761), so nothing can be fetched for a practice checklist.
const BASE: &str = "rsync://practice.holdmark.invalid";
/// Reserved for documentation (RFC 5398, 5737 and 3849).
const RESOURCES: &str = "AS64496-AS64511, 192.0.2.0/24, 198.51.100.0/24, 203.0.113.0/24, 2001:db8::/32";
const LIFETIME: i64 = 3650 * DAY;

const EMPTY: Fault = Fault::local("practice.no-resources", "Name at least one AS number or prefix.");

/// The practice TAL, and every object under it, the anchor's certificate first.
pub type PracticeWorld = (Tal, Vec<(RsyncUri, Vec<u8>)>);

impl Session<'_> {
    /// Makes the practice CA, or gives the existing one other resources. Returns whether it is new.
    pub fn practice(&self, resources: Option<&Resources>) -> Result<bool> {
        EMPTY.unless(!resources.is_some_and(Resources::is_empty), "The practice CA would hold nothing.")?;
        let _lock = self.lock(PRACTICE_NAME)?;
        let existing = self.store.ca(PRACTICE_NAME)?;
        let is_new = existing.is_none();
        let mut ca = existing.map_or_else(|| self.new_practice_ca(), Ok)?;
        self.renew_practice(&mut ca, resources)?;
        Ok(is_new)
    }

    /// Keys are unlocked only if something is due.
    pub fn practice_world(&self) -> Result<Option<PracticeWorld>> {
        let _lock = self.lock(PRACTICE_NAME)?;
        let Some(mut ca) = self.store.ca(PRACTICE_NAME)? else { return Ok(None) };
        self.renew_practice(&mut ca, None)?;
        let anchor = ca.anchor.as_ref().ok_or_else(no_anchor)?;
        let (certified, certificate) = (anchor.certified.as_ref().ok_or_else(no_anchor)?, anchor.certificate()?);
        let key = certificate.rsa_key().ok_or_else(no_anchor)?.clone();
        let mut objects = vec![(certified.uri.clone(), certified.der.clone())];
        for key in ca.keys() {
            for (name, file) in &key.files {
                objects.push((key.directory.join(name)?, self.store.object(PRACTICE_NAME, &file.digest)?));
            }
        }
        Ok(Some((Tal { uris: vec![TalUri::Rsync(certified.uri.clone())], key }, objects)))
    }

    fn new_practice_ca(&self) -> Result<Ca> {
        let mut ca = Ca::new(PRACTICE_NAME, CaKind::Practice)?;
        ca.unsaved.protection = Some(self.protection_for_new(CaKind::Practice, Usual::Needed)?);
        self.authority.prepare_key();
        let (anchor, child) = rayon::join(PrivateKey::generate, PrivateKey::generate);
        let mut key = |private: PrivateKey, folder: &str| {
            Key::new(self.keep_key(&mut ca, &private)?, Stage::Current, format!("{BASE}/repo/{folder}/").parse()?)
        };
        let (anchor, child) = (key(anchor?, "anchor")?, key(child?, "ca")?);
        ca.anchor = Some(anchor);
        ca.classes.push(Class { name: PRACTICE_NAME.into(), keys: vec![child], ..Class::default() });
        ca.note(self.now(), "Made the practice trust anchor and its CA.");
        Ok(ca)
    }

    /// Commits and returns `true` if anything was due.
    pub(crate) fn renew_practice(&self, ca: &mut Ca, resources: Option<&Resources>) -> Result<bool> {
        let now = self.now();
        self.collect_revocations(ca)?;
        ca.drop_ended_roas(now);
        let mut anchor = ca.anchor.clone().ok_or_else(no_anchor)?;
        let mut child = ca.classes.first().and_then(Class::current).ok_or_else(no_anchor)?.clone();
        let held = child.certified.as_ref().map(|certified| &certified.resources);
        let wanted = resources.or(held).cloned().map_or_else(|| RESOURCES.parse(), Ok)?;
        let recertify = held != Some(&wanted) || !is_in_date(&child, now);
        let mut unsaved = Unsaved::default();
        if recertify {
            self.certify_practice(ca, &mut anchor, &mut child, &wanted, &mut unsaved)?;
            ca.replace_key(child, now);
            ca.note(now, format!("The practice CA holds {}.", wanted.summary()));
        }
        let anchor_due = recertify || ca.manifest_is_due(&anchor, now);
        if anchor_due {
            ca.anchor = Some(self.carry_out(ca, anchor, Plan::default(), &mut unsaved)?);
            ca.unsaved.objects.append(&mut unsaved.objects);
        }
        let changed = self.issue_due(ca, |_| true)? || anchor_due;
        if changed {
            ca.keys_mut().for_each(|key| key.confirm(now));
            self.store.save(ca)?;
        }
        Ok(changed)
    }

    fn certify_practice(
        &self,
        ca: &Ca,
        anchor: &mut Key,
        child: &mut Key,
        resources: &Resources,
        unsaved: &mut Unsaved,
    ) -> Result<()> {
        let (now, private) = (self.now(), self.private_key(ca, anchor.id)?);
        let validity = starting(now, LIFETIME);
        let der = trust_anchor(&private, Number::random()?, validity, &Resources::everything(), &anchor.access(None)?)?;
        anchor.certified = Some(Certified::new(der, format!("{BASE}/ta/practice.cer").parse()?)?);

        let (name, serial, subject) = (format!("{}.cer", child.id), Number::random()?, self.private_key(ca, child.id)?);
        let issuer = anchor.issuer(&private)?;
        let der = issuer.ca_certificate(subject.public(), serial, validity, &resources.into(), &child.access(None)?)?;
        child.certified = Some(Certified::new(der.clone(), anchor.directory.join(&name)?)?);
        anchor.discard(&name, now);
        let (content, digest) = (Content::Certificate, unsaved.keep(der));
        anchor
            .files
            .insert(name, Product { content, digest, serial: Some(serial), issued: now, expires: validity.end });
        Ok(())
    }
}

fn is_in_date(key: &Key, now: Timestamp) -> bool {
    key.certificate().is_ok_and(|held| held.validity.contains(now) && held.validity.contains(plus(now, 365 * DAY)))
}

fn no_anchor() -> holdmark_objects::Problem {
    damaged("the practice CA is incomplete")
}
