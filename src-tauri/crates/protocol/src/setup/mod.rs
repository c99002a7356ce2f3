//! The XML that two parties exchange by hand before they can talk (RFC 8183).

mod documents;
mod names;
mod pasted;

pub use documents::{ChildRequest, ParentResponse, PublisherRequest, RepositoryResponse};
use holdmark_objects::{Fault, Result, RsyncUri};
pub use names::{Handle, ServiceUri};

use crate::Identity;
use crate::xml::{Dialect, Reader, quoted};

/// Of the text as it was saved, with any covering letter.
pub const MAX_SETUP_BYTES: usize = 1 << 20;

const MALFORMED: Fault =
    Fault::refused("setup.malformed", "Get the XML again from whoever made it, and copy all of it.")
        .rule("RFC 8183 section 5.2");
const WRONG_KIND: Fault = Fault::refused("setup.wrong-kind", "Check that this is the right file.");
const AMBIGUOUS: Fault = Fault::refused("setup.ambiguous", "Keep only the one you mean.");
const REFUSED: Fault = Fault::refused("setup.refused", "Ask whoever sent it what was wrong with the request.")
    .rule("RFC 8183 section 5.4");

pub(crate) const PRE_STANDARD: &str = "http://www.hactrn.net/uris/rpki/myrpki/";
pub(crate) const SETUP: Dialect = Dialect {
    namespace: "http://www.hactrn.net/uris/rpki/rpki-setup/",
    malformed: MALFORMED,
    // The file is held to its limit as saved; in UTF-8 it may be longer.
    max_bytes: 3 * MAX_SETUP_BYTES as u64,
    max_tag: 64 << 10,
};

/// Any set-up document. Where one kind is wanted, use that type's own `read`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setup {
    /// From a CA to its parent.
    ChildRequest(ChildRequest),
    /// From a parent to its child.
    ParentResponse(ParentResponse),
    /// From a CA to its repository.
    PublisherRequest(PublisherRequest),
    /// From a repository to its publisher.
    RepositoryResponse(RepositoryResponse),
    /// A parent's leave for a child to publish within its space (RFC 8183 section 5.3). It is only ever shown.
    Authorization {
        /// The part of the space that is given away.
        base: RsyncUri,
        /// Of the child that may use it.
        identity: Identity,
    },
    /// A refusal of a request (RFC 8183 section 5.4).
    Error {
        /// Foreign text, shortened and made safe to show.
        reason: String,
    },
}

impl Setup {
    /// Whether `bytes` name the namespace of set-up XML before any other of the RPKI. Nothing is checked.
    pub fn sniff(bytes: &[u8]) -> bool {
        crate::Protocol::sniff(bytes) == Some(crate::Protocol::Setup)
    }

    /// Finds the one document in saved or pasted text, in any encoding. Two that differ are refused.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Self::read_one(bytes, "set-up document", Some)
    }

    /// What it is called in a message, with its article.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::ChildRequest(_) => "a child request, which a CA gives to its parent",
            Self::ParentResponse(_) => "a parent response, which a parent gives to its child",
            Self::PublisherRequest(_) => "a publisher request, which a CA gives to its repository",
            Self::RepositoryResponse(_) => "a repository response, which a repository gives to its publisher",
            Self::Authorization { .. } => "an authorization, which belongs inside a referral",
            Self::Error { .. } => "a refusal of a set-up request",
        }
    }

    /// The one document that `pick` takes. A reply often quotes the request too, which is passed over.
    fn read_one<T: PartialEq>(bytes: &[u8], wanted: &str, pick: fn(Self) -> Option<T>) -> Result<T> {
        let (mut picked, mut why_not) = (None, None);
        for xml in pasted::documents(bytes)? {
            let document = Self::from_xml(&xml)?;
            why_not.get_or_insert_with(|| match &document {
                Self::Error { reason } => REFUSED.because(format!("This is a refusal, with the reason \"{reason}\".")),
                other => WRONG_KIND.because(format!("This is {}. A {wanted} is needed here.", other.noun())),
            });
            if let Some(found) = pick(document) {
                let agrees = picked.as_ref().is_none_or(|earlier| *earlier == found);
                AMBIGUOUS.unless(agrees, &format!("There is more than one {wanted} in it."))?;
                picked = Some(found);
            }
        }
        picked.ok_or_else(|| why_not.unwrap_or_else(|| MALFORMED.because("There is no set-up XML in it.")))
    }

    fn from_xml(text: &str) -> Result<Self> {
        let (mut xml, root) = Reader::open(text.as_bytes(), &SETUP)?;
        root.value("version", "1", |version| (version == "1").then_some(()))?;
        let document = match root.name.as_str() {
            "child_request" => Self::ChildRequest(ChildRequest::from_xml(&root, &mut xml)?),
            "parent_response" => Self::ParentResponse(ParentResponse::from_xml(&root, &mut xml)?),
            "publisher_request" => Self::PublisherRequest(PublisherRequest::from_xml(&root, &mut xml)?),
            "repository_response" => Self::RepositoryResponse(RepositoryResponse::from_xml(&root, &mut xml)?),
            "authorization" => Self::Authorization {
                base: root.parsed("authorized_sia_base")?,
                identity: Identity::from_der(&xml.base64()?)?,
            },
            // What it holds is a copy of the request, which may be anything.
            "error" => return Ok(Self::Error { reason: quoted(root.required("reason")?) }),
            _ => return Err(root.unexpected()),
        };
        xml.finish().map(|()| document)
    }
}
