//! The four documents of an enrolment (RFC 8183 section 5.2).

use holdmark_objects::{HttpsUri, Result, RsyncUri};

use super::{Handle, MALFORMED, SETUP, ServiceUri, Setup};
use crate::Identity;
use crate::xml::{Element, Reader, Writer};

/// What a CA gives to its parent (RFC 8183 section 5.2.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChildRequest {
    /// Only a wish: the response gives the name that counts.
    pub child: Handle,
    /// A label that the response repeats.
    pub tag: Option<String>,
    /// What the parent will check the child's messages against.
    pub identity: Identity,
}

/// What a parent gives back (RFC 8183 section 5.2.2). It is not signed, so it must come by a way that the user trusts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParentResponse {
    /// Where the messages of RFC 6492 go.
    pub service: ServiceUri,
    /// The parent's name for the child, which may differ from the one asked for.
    pub child: Handle,
    /// The recipient to name in each message.
    pub parent: Handle,
    /// Repeated from the request.
    pub tag: Option<String>,
    /// What the parent's replies are checked against.
    pub identity: Identity,
    /// The parent also runs a repository for its children.
    pub offers_repository: bool,
}

/// What a CA gives to its repository (RFC 8183 section 5.2.3).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublisherRequest {
    /// Only a wish: the response gives the name that counts.
    pub publisher: Handle,
    /// A label that the response repeats.
    pub tag: Option<String>,
    /// What the repository will check the publisher's queries against.
    pub identity: Identity,
}

/// What a repository gives back (RFC 8183 section 5.2.4). It is not signed, so it must come by a way that the user trusts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RepositoryResponse {
    /// Where the queries of RFC 8181 go.
    pub service: ServiceUri,
    /// The repository's name for the publisher, which may differ from the one asked for.
    pub publisher: Handle,
    /// A directory, even where the XML lacks the last slash.
    pub sia_base: RsyncUri,
    /// For the CA's certificate; `None` if the repository serves rsync alone.
    pub notification: Option<HttpsUri>,
    /// Repeated from the request.
    pub tag: Option<String>,
    /// What the repository's replies are checked against.
    pub identity: Identity,
}

impl ChildRequest {
    /// Finds the one child request in saved or pasted text. Another kind of document is refused by its name.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Setup::read_one(bytes, "child request", |any| if let Setup::ChildRequest(it) = any { Some(it) } else { None })
    }

    pub(super) fn from_xml(root: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        let identity = read_body(xml, "child_bpki_ta")?.identity;
        Ok(Self { child: root.parsed("child_handle")?, tag: root.optional_label("tag")?, identity })
    }

    /// Strictly by RFC 8183's schema, although reading forgives more.
    pub fn to_xml(&self) -> String {
        let mut xml = Writer::new("child_request", SETUP.namespace, "1");
        xml.attribute("child_handle", self.child.as_str()).optional("tag", self.tag.as_ref());
        xml.open("child_bpki_ta").base64(self.identity.der());
        xml.finish()
    }
}

impl ParentResponse {
    /// Finds the one parent response in saved or pasted text, passing over a request that is quoted beside it.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let pick = |any| if let Setup::ParentResponse(it) = any { Some(it) } else { None };
        Setup::read_one(bytes, "parent response", pick)
    }

    pub(super) fn from_xml(root: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        let Body { identity, offers_repository } = read_body(xml, "parent_bpki_ta")?;
        Ok(Self {
            service: root.parsed("service_uri")?,
            child: root.parsed("child_handle")?,
            parent: root.parsed("parent_handle")?,
            tag: root.optional_label("tag")?,
            identity,
            offers_repository,
        })
    }

    /// Strictly by RFC 8183's schema, although reading forgives more.
    pub fn to_xml(&self) -> String {
        let mut xml = Writer::new("parent_response", SETUP.namespace, "1");
        xml.attribute("service_uri", self.service.as_str()).attribute("child_handle", self.child.as_str());
        xml.attribute("parent_handle", self.parent.as_str()).optional("tag", self.tag.as_ref());
        xml.open("parent_bpki_ta").base64(self.identity.der());
        if self.offers_repository {
            xml.open("offer");
        }
        xml.finish()
    }
}

impl PublisherRequest {
    /// Finds the one publisher request in saved or pasted text. Another kind of document is refused by its name.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let pick = |any| if let Setup::PublisherRequest(it) = any { Some(it) } else { None };
        Setup::read_one(bytes, "publisher request", pick)
    }

    pub(super) fn from_xml(root: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        let identity = read_body(xml, "publisher_bpki_ta")?.identity;
        Ok(Self { publisher: root.parsed("publisher_handle")?, tag: root.optional_label("tag")?, identity })
    }

    /// Strictly by RFC 8183's schema, although reading forgives more.
    pub fn to_xml(&self) -> String {
        let mut xml = Writer::new("publisher_request", SETUP.namespace, "1");
        xml.attribute("publisher_handle", self.publisher.as_str()).optional("tag", self.tag.as_ref());
        xml.open("publisher_bpki_ta").base64(self.identity.der());
        xml.finish()
    }
}

impl RepositoryResponse {
    /// Finds the one repository response in saved or pasted text, passing over a request that is quoted beside it.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let pick = |any| if let Setup::RepositoryResponse(it) = any { Some(it) } else { None };
        Setup::read_one(bytes, "repository response", pick)
    }

    pub(super) fn from_xml(root: &Element, xml: &mut Reader<&[u8]>) -> Result<Self> {
        Ok(Self {
            service: root.parsed("service_uri")?,
            publisher: root.parsed("publisher_handle")?,
            sia_base: root.parsed::<RsyncUri>("sia_base")?.into_directory(),
            notification: root.optional("rrdp_notification_uri").map(str::parse).transpose()?,
            tag: root.optional_label("tag")?,
            identity: read_body(xml, "repository_bpki_ta")?.identity,
        })
    }

    /// Strictly by RFC 8183's schema, although reading forgives more.
    pub fn to_xml(&self) -> String {
        let mut xml = Writer::new("repository_response", SETUP.namespace, "1");
        xml.attribute("service_uri", self.service.as_str()).attribute("publisher_handle", self.publisher.as_str());
        xml.attribute("sia_base", self.sia_base.as_str());
        xml.optional("rrdp_notification_uri", self.notification.as_ref().map(HttpsUri::as_str));
        xml.optional("tag", self.tag.as_ref()).open("repository_bpki_ta").base64(self.identity.der());
        xml.finish()
    }
}

struct Body {
    identity: Identity,
    offers_repository: bool,
}

/// Referrals and elements that a registry has added are passed over.
fn read_body(xml: &mut Reader<&[u8]>, certificate: &str) -> Result<Body> {
    let (mut identity, mut offers_repository) = (None, false);
    while let Some(element) = xml.child()? {
        if element.name != certificate {
            offers_repository |= element.name == "offer";
            xml.skip()?;
        } else if identity.replace(Identity::from_der(&xml.base64()?)?).is_some() {
            return Err(element.unexpected());
        }
    }
    let identity = identity.ok_or_else(|| MALFORMED.because(format!("<{certificate}> is missing.")))?;
    Ok(Body { identity, offers_repository })
}
