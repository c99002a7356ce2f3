//! Brings a key's publication point in line with what is wanted: routes, then the CRL, then the manifest.

use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};

use holdmark_objects::write::{EndEntity, Issuer};
use holdmark_objects::{Digest, Number, Period, PrivateKey, Result, Revocation, Timestamp};
use rayon::prelude::*;

use crate::Session;
use crate::model::key::ROUTE_LIFETIME;
use crate::model::{Ca, Content, Key, Plan, Product, Revoked, Unsaved};
use crate::time::{BACKDATE, MINUTE, plus, starting};

impl Ca {
    fn manifest_ee(&self, issuer: &Key, key: PrivateKey, now: Timestamp) -> Result<EndEntity> {
        let start = next_this_update(issuer, now, self.latest_now(issuer, now));
        let validity = Period { start, end: plus(now, self.manifest_lifetime()) };
        Ok(EndEntity { key, serial: Number::random()?, validity, signing_time: now })
    }
}

impl Session<'_> {
    /// Copies revocations from the checklist records, where they are committed first, to their keys.
    pub(crate) fn collect_revocations(&self, ca: &mut Ca) -> Result<()> {
        let now = self.now();
        let mut found = Vec::new();
        let surely: Vec<Timestamp> = ca.keys().map(|key| ca.earliest_now(key, now)).collect();
        for (key, surely) in ca.keys_mut().zip(surely) {
            for record in self.store.revoked_checklists(key.id)? {
                if record.expires_at >= surely && key.revocation(record.serial).is_none() {
                    key.revoke(record.serial, record.revoked_at.unwrap_or(now).min(now), record.expires_at);
                    found.push(format!("Revoked the checklist {}.", record.serial.to_hex()));
                }
            }
        }
        found.into_iter().for_each(|message| ca.note(now, message));
        Ok(())
    }

    /// Issues all that is due for the keys that `chosen` picks. Returns whether there was anything.
    pub(crate) fn issue_due(&self, ca: &mut Ca, chosen: impl Fn(&Key) -> bool) -> Result<bool> {
        let now = self.now();
        let free = ca.classes.iter().filter(|class| !class.is_held());
        let keys = free.flat_map(|class| class.keys.iter().map(move |key| (class, key)));
        let due = keys
            .filter(|(_, key)| chosen(key))
            .filter_map(|(class, key)| Some((key.clone(), ca.plan(class, key, now)?)));
        let due: Vec<(Key, Plan)> = due.collect();
        // Nothing is kept unless every key succeeds: keys in one directory must change together.
        let mut unsaved = Unsaved::default();
        let issued = due.into_iter().map(|(key, plan)| self.carry_out(ca, key, plan, &mut unsaved));
        let issued = issued.collect::<Result<Vec<_>>>()?;
        let any = !issued.is_empty();
        ca.unsaved.objects.append(&mut unsaved.objects);
        for key in issued {
            ca.replace_key(key, now);
        }
        Ok(any)
    }

    /// Returns the key as it is afterwards.
    pub(crate) fn carry_out(&self, ca: &Ca, mut key: Key, plan: Plan, unsaved: &mut Unsaved) -> Result<Key> {
        let private = self.private_key(ca, key.id)?;
        let issuer = key.issuer(&private)?;
        let (routes, manifest_key) = {
            let (spare, host, now, total) = (&self.authority.spare_key, self.host, self.now(), plan.issue.len() as u64);
            let done = AtomicU64::new(0);
            let sign = |(name, content): (String, Content)| {
                let (serial, mut validity) = (Number::random()?, starting(now, ROUTE_LIFETIME));
                validity.end = ca.end_of(&content).map_or(validity.end, |end| end.min(validity.end));
                let ee = EndEntity { key: spare.take()?, serial, validity, signing_time: now };
                let der = sign_route(&issuer, ee, &key, &name, &content)?;
                host.progress("Signing routes", done.fetch_add(1, Ordering::Relaxed) + 1, total)?;
                Ok((name, content, serial, validity.end, der))
            };
            rayon::join(
                || plan.issue.into_par_iter().with_max_len(1).map(sign).collect::<Result<Vec<_>>>(),
                || spare.take(),
            )
        };
        let now = self.now();
        plan.discard.iter().for_each(|name| key.discard(name, now));
        for (name, content, serial, expires, der) in routes? {
            key.discard(&name, now);
            let digest = unsaved.keep(der);
            key.files.insert(name, Product { content, digest, serial: Some(serial), issued: now, expires });
        }
        let ee = ca.manifest_ee(&key, manifest_key?, now)?;
        let listed = key.files.iter().filter(|(_, file)| !matches!(file.content, Content::Manifest | Content::Crl));
        let listed = listed.map(|(name, file)| (name.clone(), file.digest)).collect();
        sign_manifest(&issuer, ee, &mut key, listed, |_| true, unsaved)?;
        Ok(key)
    }

    /// Issues a manifest and CRL for a point that is only partly published, and leaves the full ones due.
    ///
    /// Some of `routes` may be files that the key has since revoked, so new revocations wait for the full CRL. Those
    /// of checklists never wait, nor do those of the manifests that this one replaces (RFC 9286 section 5.1).
    pub(crate) fn issue_interim(&self, ca: &mut Ca, mut key: Key, routes: BTreeMap<String, Digest>) -> Result<()> {
        let (private, now) = (self.private_key(ca, key.id)?, self.now());
        let checklists: HashSet<Number> = self.store.revoked_checklists(key.id)?.iter().map(|one| one.serial).collect();
        let is_listed = |entry: &Revoked| entry.published || entry.was_manifest || checklists.contains(&entry.serial);
        let ee = ca.manifest_ee(&key, self.authority.spare_key.take()?, now)?;
        self.authority.prepare_key();
        sign_manifest(&key.issuer(&private)?, ee, &mut key, routes, is_listed, &mut ca.unsaved)?;
        key.renew = true;
        ca.replace_key(key, now);
        Ok(())
    }
}

fn sign_route(issuer: &Issuer<'_>, ee: EndEntity, key: &Key, name: &str, content: &Content) -> Result<Vec<u8>> {
    let uri = key.directory.join(name)?;
    match content {
        Content::Roa(payload) => issuer.roa(ee, &uri, *payload),
        Content::Aspa(providers) => issuer.aspa(ee, &uri, providers),
        Content::Manifest | Content::Crl | Content::Certificate => Err(crate::store::damaged("a route is not one")),
    }
}

/// Later than the last one, even within one second (RFC 9286 section 4.2.1).
fn next_this_update(key: &Key, now: Timestamp, latest: Timestamp) -> Timestamp {
    // A manifest from a clock that ran ahead was never accepted by anyone, and following it would prolong the outage.
    let after_last = key.this_update.filter(|last| *last <= plus(latest, MINUTE)).map(|last| plus(last, 1));
    plus(now, -BACKDATE).max(after_last.unwrap_or(Timestamp::MIN))
}

/// RFC 9286 section 5.1: the old manifest's EE is revoked, and the new EE, manifest and CRL have the same times.
///
/// The manifest lists `files` and the CRL, which has the revocations that `is_listed` picks.
fn sign_manifest(
    issuer: &Issuer<'_>,
    ee: EndEntity,
    key: &mut Key,
    mut files: BTreeMap<String, Digest>,
    is_listed: impl Fn(&Revoked) -> bool,
    unsaved: &mut Unsaved,
) -> Result<()> {
    let (name, period, now) = (key.manifest_name(), ee.validity, ee.signing_time);
    key.discard(&name, now);
    key.number = key.number.next()?;
    // An entry stays until one CRL after its certificate has expired (RFC 5280 section 3.3).
    key.revoked.retain(|entry| !(entry.listed > Some(entry.expires) && entry.expires < now && entry.published));
    for entry in &mut key.revoked {
        // It may have been decided under a fast clock.
        entry.at = if entry.published { entry.at } else { entry.at.min(now) };
        entry.listed = is_listed(entry).then_some(period.start);
    }
    let revoked = key.revoked.iter().filter(|entry| entry.listed.is_some());
    let revoked: Vec<_> = revoked.map(|entry| Revocation { serial: entry.serial, at: entry.at }).collect();
    let product = |content, digest, serial| Product { content, digest, serial, issued: now, expires: period.end };
    let crl = unsaved.keep(issuer.crl(key.number, period, &revoked)?);
    key.files.insert(key.crl_uri.split().1.into(), product(Content::Crl, crl, None));

    files.insert(key.crl_uri.split().1.into(), crl);
    let serial = ee.serial;
    let manifest = unsaved.keep(issuer.manifest(ee, &key.directory.join(&name)?, key.number, &files)?);
    key.files.insert(name, product(Content::Manifest, manifest, Some(serial)));
    key.remember_manifest(&manifest);
    (key.this_update, key.outdated, key.renew) = (Some(period.start), false, false);
    Ok(())
}
