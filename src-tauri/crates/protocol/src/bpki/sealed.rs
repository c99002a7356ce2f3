//! Opens the envelope of a message and checks its signature (RFC 6492 section 3.1.2, tests 1 and 2).

use der::asn1::ObjectIdentifier as Oid;
use holdmark_objects::{Digest, Fault, KeyId, PublicKey, Result, Timestamp, sha256};

use super::ber::{FIELD, INTEGER, OCTET_STRING, SEQUENCE, SET, Value, Values};
use super::x509::{Certificate, Crl, SHA256_WITH_RSA, show_name};
use crate::MAX_MESSAGE_BYTES;
use crate::exchange::MESSAGE_TOO_LARGE;

const SIGNED_DATA: Oid = Oid::new_unwrap("1.2.840.113549.1.7.2");
const XML: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.1.28");
const SHA256: Oid = Oid::new_unwrap("2.16.840.1.101.3.4.2.1");
const RSA: Oid = Oid::new_unwrap("1.2.840.113549.1.1.1");
const CONTENT_TYPE: Oid = Oid::new_unwrap("1.2.840.113549.1.9.3");
const MESSAGE_DIGEST: Oid = Oid::new_unwrap("1.2.840.113549.1.9.4");
const SIGNING_TIME: Oid = Oid::new_unwrap("1.2.840.113549.1.9.5");
const BINARY_SIGNING_TIME: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.2.46");
const BY_KEY_ID: u8 = 0x80;
/// Of certificates, and of CRLs. Each may cost signature checks.
const MAX_CARRIED: usize = 8;

pub(super) const RULE: &str = "RFC 6492 section 3.1.2";
pub(super) const TELL_SENDER: &str = "Tell whoever runs the software that sent it.";
const UNDECODABLE: Fault =
    Fault::refused("message.undecodable", "Check the service address, and that no proxy answers in its place.")
        .rule(RULE);
const PROFILE: Fault = Fault::refused("message.envelope", TELL_SENDER).rule(RULE);
const WEAK_KEY: Fault = Fault::refused("message.weak-key", TELL_SENDER).rule("RFC 7935 section 3");
const NO_CRL: Fault = Fault::refused("message.no-crl", TELL_SENDER).rule("RFC 6492 section 3.1.1.5");
const SIGNATURE: Fault =
    Fault::refused("message.bad-signature", "Do not rely on it: it was changed after signing.").rule(RULE);

/// A message that could be decoded. Its content and signer are claims until [`Sealed::verify`] has passed.
pub struct Sealed<'a> {
    pub(super) content: Vec<u8>,
    pub(super) signer: Certificate<'a>,
    /// CA certificates, which may lead from the identity to the signer.
    pub(super) others: Vec<Certificate<'a>>,
    pub(super) crls: Vec<Crl<'a>>,
    pub(super) signing_time: Timestamp,
    key: PublicKey,
    attributes: Attributes<'a>,
    signature: Vec<u8>,
}

pub(super) fn check_size(message: &[u8]) -> Result<()> {
    MESSAGE_TOO_LARGE.unless(message.len() <= MAX_MESSAGE_BYTES, "The message is larger than the limit of 64 MiB.")
}

impl<'a> Sealed<'a> {
    /// Takes BER too, and checks no signature.
    pub fn decode(bytes: &'a [u8]) -> Result<Self> {
        check_size(bytes)?;
        let undecodable = || UNDECODABLE.because("This is not a signed protocol message, or it is cut off.");
        let (mut fields, content) = signed_data(bytes).ok_or_else(undecodable)?;
        let mut others = carried(fields.enter(FIELD), Certificate::read).ok_or_else(undecodable)?;
        let crls = carried(fields.enter(FIELD + 1), Crl::read).ok_or_else(undecodable)?;
        let mut signers = fields.enter(SET).ok_or_else(undecodable)?;
        let info = SignerInfo::read(&mut signers);
        let info = info.ok_or_else(|| PROFILE.because("The message has no signer that is named by its key."))?;
        PROFILE.unless(signers.0.is_empty(), "The message has more than one signer.")?;
        let known = info.digest == SHA256 && [RSA, SHA256_WITH_RSA].contains(&info.algorithm);
        PROFILE.unless(known, "The message is not signed with RSA and SHA-256.")?;

        let signer = others.iter().position(|certificate| certificate.key_id == Some(info.key_id));
        let signer = others.remove(signer.ok_or_else(|| PROFILE.because("The signer's certificate is missing."))?);
        let attributes = Attributes::read(info.attributes);
        let attributes = attributes.ok_or_else(|| PROFILE.because("A signed attribute is malformed or repeated."))?;
        PROFILE.unless(attributes.content_type == Some(XML), "The signed content type is not XML.")?;
        let signing_time = match attributes.times {
            [Some(time), Some(other)] if time != other => return Err(PROFILE.because("The two signing times differ.")),
            [Some(time), _] | [_, Some(time)] => time,
            [None, None] => return Err(PROFILE.because("The message has no signing time.")),
        };
        let key = PublicKey::from_spki(signer.spki)?;
        Ok(Self { content, signer, others, crls, signing_time, key, attributes, signature: info.signature })
    }

    /// Every check that needs neither the sender's identity nor a clock.
    pub fn check(&self) -> Result<()> {
        let intact = self.attributes.digest == Some(&sha256(&self.content));
        SIGNATURE.unless(intact, "The content of the message is not what was signed.")?;
        WEAK_KEY.unless(self.signature.len() >= 256, "The message is signed with a key of less than 2,048 bits.")?;
        let holds = self.key.verifies(&self.attributes.signed, &self.signature);
        SIGNATURE.unless(holds, "The signature on the message does not hold.")?;
        PROFILE.unless(!self.signer.is_rpki, "The message is signed with an RPKI certificate.")?;
        NO_CRL.unless(!self.crls.is_empty(), "The message carries no CRL, so its signer may have been revoked.")
    }

    /// The XML, for showing only: act on [`crate::Verified::xml`].
    pub fn claimed_content(&self) -> &[u8] {
        &self.content
    }

    /// By the sender's clock, if the sender is who it claims to be.
    pub fn claimed_signing_time(&self) -> Timestamp {
        self.signing_time
    }

    /// For people, with control characters escaped.
    pub fn claimed_issuer(&self) -> String {
        show_name(self.signer.issuer)
    }

    /// The key in the message's own certificate, which is seldom the identity's.
    pub fn signing_key(&self) -> KeyId {
        self.key.id()
    }

    /// The same for every copy of this message, however the unsigned parts around it are rewritten.
    pub(super) fn fingerprint(&self) -> Digest {
        sha256(&[self.key.spki(), &self.attributes.signed].concat())
    }
}

/// The content, and the fields that follow it.
fn signed_data(bytes: &[u8]) -> Option<(Values<'_>, Vec<u8>)> {
    let mut all = Values(bytes);
    let mut outer = all.enter(SEQUENCE).filter(|_| all.0.is_empty())?;
    outer.oid().filter(|kind| *kind == SIGNED_DATA)?;
    let mut fields = outer.enter(FIELD)?.enter(SEQUENCE)?;
    fields.take(INTEGER).filter(|version| version.content == [3])?;
    fields.enter(SET)?.algorithm().filter(|digest| *digest == SHA256)?;
    let mut encapsulated = fields.enter(SEQUENCE)?;
    encapsulated.oid().filter(|kind| *kind == XML)?;
    Some((fields, encapsulated.enter(FIELD)?.octets()?))
}

fn carried<'a, T>(set: Option<Values<'a>>, read: fn(&mut Values<'a>) -> Option<T>) -> Option<Vec<T>> {
    let mut all = Vec::new();
    set.unwrap_or(Values(&[])).each(|set| {
        all.push(read(set)?);
        (all.len() <= MAX_CARRIED).then_some(())
    })?;
    Some(all)
}

struct SignerInfo<'a> {
    key_id: &'a [u8],
    digest: Oid,
    attributes: Value<'a>,
    algorithm: Oid,
    signature: Vec<u8>,
}

impl<'a> SignerInfo<'a> {
    fn read(signers: &mut Values<'a>) -> Option<Self> {
        let mut fields = signers.enter(SEQUENCE)?;
        fields.take(INTEGER).filter(|version| version.content == [3])?;
        Some(Self {
            key_id: fields.take(BY_KEY_ID)?.content,
            digest: fields.algorithm()?,
            attributes: fields.take(FIELD)?,
            algorithm: fields.algorithm()?,
            signature: fields.octets()?,
        })
    }
}

#[derive(Default)]
struct Attributes<'a> {
    signed: Vec<u8>,
    content_type: Option<Oid>,
    digest: Option<&'a [u8]>,
    /// As a date, and as a number of seconds.
    times: [Option<Timestamp>; 2],
}

impl<'a> Attributes<'a> {
    fn read(field: Value<'a>) -> Option<Self> {
        // The signature is over the same bytes under the tag of a SET (RFC 5652 section 5.4).
        let mut found = Self { signed: [&[SET], &field.raw[1..]].concat(), ..Self::default() };
        Values(field.content).each(|list| {
            let mut attribute = list.enter(SEQUENCE)?;
            let (kind, mut values) = (attribute.oid()?, attribute.enter(SET)?);
            let is_first = match kind {
                CONTENT_TYPE => found.content_type.replace(values.oid()?).is_none(),
                MESSAGE_DIGEST => found.digest.replace(values.take(OCTET_STRING)?.content).is_none(),
                SIGNING_TIME => found.times[0].replace(values.time()?).is_none(),
                BINARY_SIGNING_TIME => {
                    let seconds = der::Decode::from_der(values.take(INTEGER)?.raw).ok()?;
                    found.times[1].replace(Timestamp::from_second(seconds).ok()?).is_none()
                }
                _ => return Some(()),
            };
            (is_first && values.0.is_empty()).then_some(())
        })?;
        Some(found)
    }
}
