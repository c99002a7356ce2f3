//! Internal: what was validated, as a CCR records it.

use holdmark_objects::Timestamp;
use holdmark_objects::ccr::{Ccr, Location, ManifestInstance};

use crate::{Link, ManifestSeen};

impl From<&ManifestSeen> for ManifestInstance {
    fn from(seen: &ManifestSeen) -> Self {
        Self {
            hash: seen.digest,
            size: seen.size as u32,
            issuer: seen.issuer,
            number: seen.number,
            this_update: Some(seen.this_update),
            locations: vec![Location::signed_object(seen.uri.as_str())],
            subordinates: seen.children.clone(),
        }
    }
}

/// Only the manifests and the anchor: the rest of each point was not validated, so no child CAs are claimed.
pub fn path_ccr(path: &[Link], produced_at: Timestamp) -> Ccr {
    let seen =
        path.iter().filter_map(|link| Some(ManifestSeen::new(link.ca.as_ref()?, link.point.as_ref()?, Vec::new())));
    let anchor = path.first().and_then(|link| link.ca.as_ref()).map(|ca| ca.key().id());
    let (manifests, anchors) = (Some(seen.map(|seen| (&seen).into()).collect()), Some(anchor.into_iter().collect()));
    Ccr { produced_at, manifests, payloads: None, aspas: None, anchors, router_keys: None }
}
