//! Remembers the way to each CA key that was sought, so that the next search can fetch all of it side by side.

use holdmark_objects::{CaAccess, KeyId, PublicKey};
use holdmark_validator::source::Journey;
use holdmark_validator::{Freshness, ValidCa};
use serde::{Deserialize, Serialize};

use super::site::Site;
use super::{Network, is_within};
use crate::{lock, side_by_side};

/// A note that is still right is written again after this long, so that it is not dropped for its age.
const RENEW_SECONDS: i64 = 86_400;

/// One CA that has validated, from the anchor down.
#[derive(Serialize, Deserialize)]
struct Stop {
    key: String,
    repository: String,
    manifest: String,
    notify: Option<String>,
}

impl Stop {
    fn of(ca: &ValidCa) -> Self {
        let CaAccess { repository, manifest, notify } = ca.access();
        let notify = notify.as_ref().map(ToString::to_string);
        Self {
            key: hex::encode(ca.key().spki()),
            repository: repository.to_string(),
            manifest: manifest.to_string(),
            notify,
        }
    }

    fn read(self) -> Option<(PublicKey, CaAccess)> {
        let notify = self.notify.map(|uri| uri.parse()).transpose().ok()?;
        let access =
            CaAccess { repository: self.repository.parse().ok()?, manifest: self.manifest.parse().ok()?, notify };
        Some((PublicKey::from_spki(&hex::decode(self.key).ok()?).ok()?, access))
    }
}

fn way_to(key: KeyId) -> String {
    format!("way to {key}")
}

fn anchor_above(uri: &str) -> String {
    format!("anchor above {}", uri.split('/').nth(2).unwrap_or_default().to_ascii_lowercase())
}

impl Network {
    /// Gives the place of the likeliest TAL, once its certificate and the points of the last way have been fetched.
    pub(super) fn fetch_ahead(&self, journey: &Journey<'_>) -> usize {
        let stops =
            self.cache.note(&way_to(journey.key)).and_then(|(json, _)| serde_json::from_str::<Vec<Stop>>(&json).ok());
        let mut stops: Vec<_> = stops.into_iter().flatten().map_while(Stop::read).collect();
        let place = |anchor: KeyId| journey.tals.iter().position(|tal| tal.key.id() == anchor);
        let by_way = stops.first().and_then(|(anchor, _)| place(anchor.id()));
        let by_host = || place(self.cache.note(&anchor_above(journey.hint))?.0.parse().ok()?);
        let likeliest = by_way.or_else(|| (journey.tals.len() > 1).then(by_host)?).unwrap_or_default();
        let Some((clients, tal)) = self.clients.as_ref().zip(journey.tals.get(likeliest)) else { return likeliest };

        let anchor = tal.key.id();
        *lock(&self.likeliest) = Some(anchor);
        clients.uplink.asker.iter().for_each(|asker| asker.expect(anchor));
        clients.erik.start_search();
        fn site<'a>((key, access): &'a (PublicKey, CaAccess), anchor: KeyId) -> Site<'a> {
            Site { access, key: Some(key), anchor: Some(anchor) }
        }
        let wanted = |(key, access): &(PublicKey, CaAccess)| journey.is_quick.then(|| journey.wanted(key.id(), access));
        stops.retain(|stop| by_way.is_some() && self.is_due(site(stop, anchor), wanted(stop)));
        // `None` stands for the anchor's certificate.
        let errands: Vec<_> = [None].into_iter().chain(stops.iter().map(Some)).collect();
        side_by_side(&errands, |errand| match errand {
            None => self.lead_anchors(tal, journey),
            Some(stop) => {
                let part = wanted(stop)
                    .and_then(|wanted| self.find_part(site(stop, anchor), wanted, Freshness::Recent).ok()?);
                drop(part.is_none().then(|| self.repository(site(stop, anchor), Freshness::Recent)));
            }
        });
        likeliest
    }

    /// `path` is empty if there is no way.
    pub(super) fn note_way(&self, journey: &Journey<'_>, path: &[&ValidCa]) {
        let renew = |subject: &str, text: String| {
            if !self.cache.note(subject).is_some_and(|(known, at)| known == text && is_within(at, RENEW_SECONDS)) {
                self.cache.set_note(subject, Some(&text));
            }
        };
        let Some(last) = path.last() else { return self.cache.set_note(&way_to(journey.key), None) };
        let stops: Vec<_> = path.iter().copied().map(Stop::of).collect();
        renew(&way_to(journey.key), serde_json::to_string(&stops).unwrap_or_default());
        if journey.tals.len() > 1 {
            renew(&anchor_above(last.uri()), last.anchor_key().to_string());
        }
    }
}
