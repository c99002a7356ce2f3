//! The CMS envelope of every signed object (RFC 6488, as updated by RFC 9589).

use crate::oid::{self, Oid, RawOid};
use crate::reader::{Reader, tag};
use crate::slips::Slips;
use crate::{Certificate, Fault, Problem, Result, Role, RsyncUri, Timestamp, sha256};

const NOT_SIGNED_DATA: Fault = Fault::profile("signed-object.not-signed-data", "RFC 6488 section 2");
const VERSION: Fault = Fault::profile("signed-object.version", "RFC 6488 sections 2.1.1 and 2.1.6.1");
const ALGORITHM: Fault = Fault::profile("algorithm.unsupported", "RFC 7935 section 2");
const WRONG_TYPE: Fault =
    Fault::refused("signed-object.wrong-type", "Check that this is the right file.").rule("RFC 6488 section 2.1.3.1");
const CERTIFICATE: Fault = Fault::profile("signed-object.certificate", "RFC 6488 section 2.1.4");
const CRLS: Fault = Fault::profile("signed-object.carries-crl", "RFC 6488 section 2.1.5");
const SIGNER: Fault = Fault::profile("signed-object.signer", "RFC 6488 section 2.1.6");
const ATTRIBUTES: Fault = Fault::profile("signed-object.attributes", "RFC 6488 section 2.1.6.4");
const NO_SIGNING_TIME: Fault = Fault::profile("signed-object.no-signing-time", "RFC 9589 section 4");
const NO_SIA: Fault = Fault::profile("certificate.sia", "RFC 6487 section 4.8.8.2");
const ALTERED: &str = "Do not rely on it: it was changed after signing. Get a fresh copy from its sender.";
const DIGEST: Fault = Fault::refused("signed-object.altered", ALTERED).rule("RFC 6488 section 2.1.6.4.2");
const SIGNATURE: Fault = Fault::refused("signed-object.bad-signature", ALTERED).rule("RFC 6488 section 3");

/// What a CMS object holds. The type is signed, so one kind of object cannot pass for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContentType {
    /// Digests of any files, signed with resources and never published (RFC 9323).
    Checklist,
    /// A checklist with the private identifier of the first drafts.
    DraftChecklist,
    /// The list of all that a CA has published (RFC 9286).
    Manifest,
    /// The prefixes that one AS may announce (RFC 9582).
    Roa,
    /// All the providers of one AS (draft-ietf-sidrops-aspa-profile).
    Aspa,
    /// RFC 6493: a vCard, which is shown but not read.
    Ghostbusters,
    /// A message of RFC 6492 or RFC 8181.
    Xml,
}

impl ContentType {
    const ALL: [Self; 7] =
        [Self::Checklist, Self::DraftChecklist, Self::Manifest, Self::Roa, Self::Aspa, Self::Ghostbusters, Self::Xml];

    pub(crate) fn oid(self) -> Oid {
        match self {
            Self::Checklist => oid::CHECKLIST,
            Self::DraftChecklist => oid::DRAFT_CHECKLIST,
            Self::Manifest => oid::MANIFEST,
            Self::Roa => oid::ROA,
            Self::Aspa => oid::ASPA,
            Self::Ghostbusters => oid::GHOSTBUSTERS,
            Self::Xml => oid::XML,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Checklist | Self::DraftChecklist => "a checklist",
            Self::Manifest => "a manifest",
            Self::Roa => "a ROA",
            Self::Aspa => "an ASPA",
            Self::Ghostbusters => "a Ghostbusters record",
            Self::Xml => "a protocol message",
        }
    }

    /// What a CMS object says it is, found even in BER or in a cut-off file, so that a refusal can name it.
    pub fn sniff(bytes: &[u8]) -> Option<Self> {
        let head = &bytes[..bytes.len().min(128)];
        let has = |oid: Oid| {
            let encoded = [&[tag::OID, oid.as_bytes().len() as u8], oid.as_bytes()].concat();
            head.windows(encoded.len()).any(|window| window == encoded)
        };
        Self::ALL.into_iter().find(|kind| has(kind.oid())).filter(|_| has(oid::SIGNED_DATA))
    }
}

/// What all signed objects share. Decoding leaves the costly checks to [`Envelope::check_signature`].
#[derive(Clone, Debug)]
pub struct Envelope {
    /// Always an end entity's, and named by the signer.
    pub certificate: Certificate,
    /// The signer's own claim, which decides nothing (RFC 9589).
    pub signing_time: Timestamp,
    /// As they were signed: with the tag of a SET.
    attributes: Vec<u8>,
    signature: Vec<u8>,
    pub(crate) slips: Slips,
}

impl Envelope {
    /// Returns the envelope and its content, whose digest has been checked.
    pub fn decode(der: &[u8], want: ContentType) -> Result<(Self, &[u8])> {
        let (content, mut fields) = read_up_to_content(der, want)?;
        let certificate = read_certificate(&mut fields)?;
        CRLS.unless(!fields.at(tag::field(1)), "The signed object carries a CRL.")?;
        let mut signers = fields.last(tag::SET, "set of signers")?;
        let signer = signers.sequence("signer")?;
        SIGNER.unless(signers.is_empty(), "The object has more than one signer.")?;
        Ok((read_signer(signer, certificate, want, content)?, content))
    }

    /// Harmless breaches in the whole object, its certificate and content included: at most one of each kind.
    pub fn slips(&self) -> &[Problem] {
        self.slips.as_slice()
    }

    pub(crate) fn unchecked_content(der: &[u8], want: ContentType) -> Result<&[u8]> {
        Ok(read_up_to_content(der, want)?.0)
    }

    /// Shows that the certificate's key signed the content, and nothing about who issued the certificate.
    pub fn check_signature(&self) -> Result<()> {
        let holds = self.certificate.rsa_key().is_some_and(|key| key.verifies(&self.attributes, &self.signature));
        SIGNATURE.unless(holds, "The signature was not made by the key in the object's certificate.")
    }

    /// Where the certificate says that the object is published.
    pub fn location(&self) -> Result<&RsyncUri> {
        match &self.certificate.role {
            Role::EndEntity(Some(uri)) => Ok(uri),
            _ => Err(NO_SIA.because("The certificate of a published object must say where the object is.")),
        }
    }
}

/// Returns the content and the fields after it.
fn read_up_to_content(der: &[u8], want: ContentType) -> Result<(&[u8], Reader<'_>)> {
    Reader::check_size(der)?;
    let mut info = Reader::sole_sequence(der, "signed object")?;
    let is_signed_data = info.at(tag::OID) && info.oid("content type")? == oid::SIGNED_DATA;
    NOT_SIGNED_DATA.unless(is_signed_data, "This is not CMS signed data.")?;
    let mut fields = info.last(tag::field(0), "signed data")?.last(tag::SEQUENCE, "signed data")?;
    VERSION.unless(fields.u32("version")? == 3, "The signed data is not of version 3.")?;
    let mut digests = fields.enter(tag::SET, "set of digest algorithms")?;
    let only_sha256 = digests.algorithm()?.is(oid::SHA256) && digests.is_empty();
    ALGORITHM.unless(only_sha256, "The signed data must name SHA-256 as its only digest algorithm.")?;
    let content = read_content(fields.sequence("content")?, want)?;
    Ok((content, fields))
}

fn read_content(mut fields: Reader<'_>, want: ContentType) -> Result<&[u8]> {
    let found = fields.oid("content type")?;
    if found != want.oid() {
        let known = ContentType::ALL.into_iter().find(|kind| found == kind.oid());
        let have = known.map_or_else(|| format!("an object of type {found}"), |kind| kind.noun().into());
        return Err(WRONG_TYPE.because(format!("This is {have}, not {}.", want.noun())));
    }
    Ok(fields.last(tag::field(0), "content")?.last(tag::OCTET_STRING, "content")?.rest())
}

fn read_certificate(fields: &mut Reader<'_>) -> Result<Certificate> {
    let set = fields.optional(tag::field(0), "set of certificates")?.filter(|set| !set.is_empty());
    let mut set = set.ok_or_else(|| CERTIFICATE.because("The signed object carries no certificate."))?;
    let der = set.raw(tag::SEQUENCE, "certificate")?;
    CERTIFICATE.unless(set.is_empty(), "The signed object carries more than one certificate.")?;
    let certificate = Certificate::decode(der)?;
    let is_end_entity = matches!(certificate.role, Role::EndEntity(_));
    CERTIFICATE.unless(is_end_entity, "The object is signed with a CA's or a router's certificate.")?;
    Ok(certificate)
}

fn read_signer(
    mut fields: Reader<'_>,
    certificate: Certificate,
    kind: ContentType,
    content: &[u8],
) -> Result<Envelope> {
    VERSION.unless(fields.u32("signer's version")? == 3, "The signer information is not of version 3.")?;
    let named = fields.optional(tag::implicit(0), "signer identifier")?;
    let matches = named.is_some_and(|id| id.rest() == certificate.key_id.0);
    SIGNER.unless(matches, "The signer is not named by the key identifier of the object's certificate.")?;
    ALGORITHM.unless(fields.algorithm()?.is(oid::SHA256), "The signer's digest algorithm is not SHA-256.")?;
    ATTRIBUTES.unless(fields.at(tag::field(0)), "The object has no signed attributes.")?;
    let mut attributes = fields.raw(tag::field(0), "set of signed attributes")?.to_vec();
    attributes[0] = tag::SET;
    let mut slips = certificate.own_slips();
    let signing_time = check_attributes(&attributes, kind, content, &mut slips)?;
    let algorithm = fields.algorithm()?;
    ALGORITHM.unless(algorithm.is(oid::RSA) || algorithm.is(oid::SHA256_WITH_RSA), "The signature is not RSA.")?;
    let signature = fields.value(tag::OCTET_STRING, "signature")?.to_vec();
    SIGNER.unless(fields.is_empty(), "The object has unsigned attributes.")?;
    Ok(Envelope { certificate, signing_time, attributes, signature, slips })
}

/// Returns the signing time.
fn check_attributes(der: &[u8], kind: ContentType, content: &[u8], slips: &mut Slips) -> Result<Timestamp> {
    let mut set = Reader::new(der).sorted_set(tag::SET, "set of signed attributes")?;
    let (mut content_type, mut digest, mut time): (Option<RawOid<'_>>, _, _) = (None, None, None);
    while !set.is_empty() {
        let mut attribute = set.sequence("signed attribute")?;
        let id = attribute.oid("signed attribute")?;
        let mut values = attribute.last(tag::SET, "signed attribute")?;
        let is_new = if id == oid::CONTENT_TYPE {
            content_type.replace(values.oid("content type")?).is_none()
        } else if id == oid::MESSAGE_DIGEST {
            digest.replace(values.value(tag::OCTET_STRING, "message digest")?).is_none()
        } else if id == oid::SIGNING_TIME {
            time.replace(values.time("signing time", slips)?).is_none()
        } else {
            return Err(ATTRIBUTES.because(format!("The signed attribute {id} is not allowed.")));
        };
        ATTRIBUTES.unless(is_new && values.is_empty(), "A signed attribute appears twice or has two values.")?;
    }
    let same_type = content_type.is_some_and(|found| found == kind.oid());
    ATTRIBUTES.unless(same_type, "The signed content type is missing or differs from the content's.")?;
    let digest = digest.ok_or_else(|| ATTRIBUTES.because("The signed attributes have no message digest."))?;
    DIGEST.unless(digest == sha256(content), "The content is not the one that was signed.")?;
    time.ok_or_else(|| NO_SIGNING_TIME.because("The object has no signing time."))
}

/// Internal: whether decoding failed because the file is of another type, and not because it is a bad one of this.
pub fn is_another_object(problem: &Problem) -> bool {
    problem.is_any(&[WRONG_TYPE, NOT_SIGNED_DATA])
}
