//! Signed checklists (RFC 9323 sections 2 to 5): every check that needs no issuer and no clock.

use std::collections::HashSet;

use crate::reader::{Reader, tag};
use crate::resources::{read_asns, read_exact_addresses};
use crate::{Action, CertifiedResources, ContentType, Digest, Envelope, Fault, Resources, Result, Role, oid};

const SIGN_AGAIN: &str = "Ask the sender to sign again with software that follows RFC 9323.";
const fn fault(code: &'static str, rule: &'static str) -> Fault {
    Fault::refused(code, SIGN_AGAIN).rule(rule)
}

const PRE_RFC: Fault = fault("checklist.pre-rfc", "RFC 9323 section 4");
const HAS_SIA: Fault = fault("checklist.has-sia", "RFC 9323 section 2");
const VERSION: Fault = fault("checklist.version", "RFC 9323 section 4.1");
const RESOURCES: Fault = fault("checklist.resources", "RFC 9323 section 4.2");
const ALGORITHM: Fault = fault("checklist.digest", "RFC 9323 section 4.3");
const EMPTY: Fault = fault("checklist.no-entries", "RFC 9323 section 4.4");
const NAME: Fault = fault("checklist.file-name", "RFC 9323 section 4.4.1");
const INHERITS: Fault = fault("checklist.certificate-inherits", "RFC 9323 section 5");
const BEYOND: Fault = fault("checklist.beyond-certificate", "RFC 9323 section 5");
pub(crate) const DUPLICATE_NAME: Fault =
    Fault::refused("checklist.duplicate-name", "Rename one of the files and sign again.")
        .rule("RFC 9323 section 4.4.1")
        .action(Action::RenameEntry);
const DUPLICATE_DIGEST: Fault =
    Fault::refused("checklist.duplicate-digest", "Leave one of the two out and sign again.")
        .rule("RFC 9323 section 4.4.1");
const TOO_MANY: Fault =
    Fault::refused("limit.checklist-entries", "Sign an archive of the files, or several checklists.");

/// One signed file or other object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChecklistEntry {
    /// `None` for an object that is checked by its content alone. It may be `..`, so never open it.
    pub name: Option<String>,
    /// Of the exact bytes: no line end or encoding is forgiven.
    pub digest: Digest,
}

impl ChecklistEntry {
    /// Whether a name uses only the POSIX portable file name characters.
    pub fn is_portable(name: &str) -> bool {
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-'))
    }
}

/// What a checklist asserts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claims {
    /// What the signer claims to control, which may be less than its certificate holds.
    pub resources: Resources,
    /// In the signer's order. After [`Claims::check`], names are unique, and so are nameless digests.
    pub entries: Vec<ChecklistEntry>,
}

impl Claims {
    /// Holdmark's own limit: RFC 9323 has none.
    pub const MAX_ENTRIES: usize = 100_000;

    /// Lets a caller stop at the limit while it is still collecting entries.
    pub fn check_count(count: usize) -> Result<()> {
        TOO_MANY.unless(count <= Self::MAX_ENTRIES, "The checklist has more entries than the limit of 100,000.")
    }

    /// The rules that hold for reading and for signing alike.
    pub fn check(&self) -> Result<()> {
        RESOURCES.unless(!self.resources.is_empty(), "The checklist names no resources.")?;
        EMPTY.unless(!self.entries.is_empty(), "The checklist lists nothing.")?;
        Self::check_count(self.entries.len())?;
        let (mut names, mut nameless) = (HashSet::new(), HashSet::new());
        for entry in &self.entries {
            match &entry.name {
                Some(name) if !ChecklistEntry::is_portable(name) => {
                    let name: String = name.chars().take(100).collect();
                    return Err(
                        NAME.because(format!("The name \"{name}\" is not made of letters, digits, '.', '_' and '-'."))
                    );
                }
                Some(name) if !names.insert(name) => {
                    return Err(DUPLICATE_NAME.because(format!("Two entries are both named {name}.")));
                }
                Some(_) => {}
                None => {
                    DUPLICATE_DIGEST.unless(nameless.insert(entry.digest), "Two nameless entries have one digest.")?
                }
            }
        }
        Ok(())
    }

    fn decode(content: &[u8]) -> Result<Self> {
        let mut fields = Reader::sole_sequence(content, "checklist")?;
        VERSION.unless(fields.version()? == 0, "The checklist is not of version 0.")?;
        let resources = read_resources(fields.sequence("checklist's resources")?)?;
        ALGORITHM.unless(fields.algorithm()?.is(oid::SHA256), "The checklist's digests are not SHA-256.")?;
        let (mut list, mut entries) = (fields.last(tag::SEQUENCE, "checklist")?, Vec::new());
        while !list.is_empty() {
            Self::check_count(entries.len() + 1)?;
            let mut entry = list.sequence("checklist entry")?;
            let name = entry.optional(tag::IA5_STRING, "file name")?;
            let digest = entry.last(tag::OCTET_STRING, "digest")?.rest().try_into();
            entries.push(ChecklistEntry {
                name: name.map(|name| String::from_utf8_lossy(name.rest()).into_owned()),
                digest: digest.map_err(|_| ALGORITHM.because("A digest in the checklist is not 32 bytes long."))?,
            });
        }
        let claims = Self { resources, entries };
        claims.check()?;
        Ok(claims)
    }
}

fn read_resources(mut block: Reader<'_>) -> Result<Resources> {
    let asns = block.optional(tag::field(0), "AS resources")?.map(read_asns).transpose()?.unwrap_or_default();
    let addresses = block.optional(tag::field(1), "IP resources")?.map(read_exact_addresses).transpose()?;
    block.end("checklist's resources")?;
    let (v4, v6) = addresses.unwrap_or_default();
    let resources = CertifiedResources { asns, v4, v6 };
    RESOURCES.unless(resources.inherited().is_empty(), "The checklist says \"inherit\" in place of its resources.")?;
    Ok(resources.listed())
}

/// Until draft 06, AS numbers stood in a bare list, and a family held one address instead of a list.
fn has_draft_layout(content: &[u8]) -> Result<bool> {
    let mut fields = Reader::sole_sequence(content, "checklist")?;
    fields.optional(tag::field(0), "version")?;
    let mut block = fields.sequence("resources")?;
    if let Some(mut asns) = block.optional(tag::field(0), "AS resources")? {
        let list = asns.optional(tag::SEQUENCE, "AS resources")?.unwrap_or(asns);
        return Ok(list.at(tag::INTEGER) || list.at(tag::SEQUENCE));
    }
    let mut families = block.enter(tag::field(1), "IP resources")?.sequence("IP resources")?;
    let Some(mut family) = families.optional(tag::SEQUENCE, "address family")? else {
        return Ok(families.at(tag::OCTET_STRING));
    };
    family.value(tag::OCTET_STRING, "address family")?;
    Ok(family.at(tag::BIT_STRING))
}

/// Well-formed and intact under its own certificate, and no more: anyone can make such a certificate.
#[derive(Clone, Debug)]
pub struct Checklist {
    /// Within the resources of the certificate in `envelope`.
    pub claims: Claims,
    /// Unlike that of other objects, its signature has been checked.
    pub envelope: Envelope,
}

impl Checklist {
    /// A layout from before RFC 9323 is refused as that, and not as malformed.
    pub fn decode(der: &[u8]) -> Result<Self> {
        let pre_rfc = || PRE_RFC.because("The checklist has the layout of a draft that predates RFC 9323.");
        if ContentType::sniff(der) == Some(ContentType::DraftChecklist) {
            return Err(pre_rfc());
        }
        let is_draft = |content| has_draft_layout(content).unwrap_or(false);
        if Envelope::unchecked_content(der, ContentType::Checklist).is_ok_and(is_draft) {
            return Err(pre_rfc());
        }
        let (envelope, content) = Envelope::decode(der, ContentType::Checklist)?;
        envelope.check_signature()?;
        let claims = Claims::decode(content)?;
        let certificate = &envelope.certificate;
        HAS_SIA
            .unless(certificate.role == Role::EndEntity(None), "The checklist's certificate has an SIA extension.")?;
        check_held(&claims.resources, &certificate.resources)?;
        Ok(Self { claims, envelope })
    }
}

/// Steps 2 and 3 of section 5.
fn check_held(claimed: &Resources, certified: &CertifiedResources) -> Result<()> {
    INHERITS.unless(certified.inherited().is_empty(), "The checklist's certificate inherits its resources.")?;
    let beyond = claimed.difference(&certified.listed());
    if beyond.is_empty() {
        return Ok(());
    }
    Err(BEYOND.because(format!("The checklist names {}, which its certificate does not hold.", beyond.summary())))
}
