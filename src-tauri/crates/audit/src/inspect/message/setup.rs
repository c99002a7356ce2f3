//! Set-up XML and identity certificates.

use holdmark_objects::{Result, sha256};
use holdmark_protocol::Identity;
use holdmark_protocol::setup::Setup;

use crate::inspect::Description;

pub(super) fn identity(identity: &Identity) -> Description {
    let description = Description::new("identity-certificate")
        .with("subject", identity.subject())
        .with("issuer", identity.issuer())
        .with("key_id", identity.key().id().to_string())
        .with("not_before", identity.validity().start)
        .with("not_after", identity.validity().end)
        .with("sha256", hex::encode(sha256(identity.der())));
    Description { warnings: identity.damage().into_iter().collect(), ..description }
}

pub(super) fn describe(bytes: &[u8]) -> Result<Description> {
    let (description, certificate) = match Setup::read(bytes)? {
        Setup::ChildRequest(it) => {
            (Description::new("child-request").with("child", it.child.as_str()).with("tag", it.tag), it.identity)
        }
        Setup::ParentResponse(it) => {
            let description = Description::new("parent-response")
                .with("parent", it.parent.as_str())
                .with("child", it.child.as_str())
                .with("service_uri", it.service.as_str())
                .with("offers_repository", it.offers_repository);
            (description.with("tag", it.tag), it.identity)
        }
        Setup::PublisherRequest(it) => {
            let description = Description::new("publisher-request").with("publisher", it.publisher.as_str());
            (description.with("tag", it.tag), it.identity)
        }
        Setup::RepositoryResponse(it) => {
            let description = Description::new("repository-response")
                .with("publisher", it.publisher.as_str())
                .with("service_uri", it.service.as_str())
                .with("sia_base", it.sia_base.as_str())
                .with("notification", it.notification.map(|uri| uri.to_string()));
            (description.with("tag", it.tag), it.identity)
        }
        Setup::Authorization { base, identity } => {
            (Description::new("authorization").with("sia_base", base.as_str()), identity)
        }
        Setup::Error { reason } => return Ok(Description::new("setup-error").with("reason", reason)),
    };
    let Description { details, warnings, .. } = identity(&certificate);
    Ok(Description { warnings, ..description.with("identity", details) })
}
