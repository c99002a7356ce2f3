//! AS provider authorisations, version 1 (draft-ietf-sidrops-aspa-profile).

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::reader::{Reader, tag};
use crate::{ContentType, Envelope, Fault, Result};

const RULE: &str = "draft-ietf-sidrops-aspa-profile section 3";
const VERSION: Fault = Fault::profile("aspa.version", RULE);
const ORDER: Fault = Fault::profile("aspa.malformed", RULE);
const CERTIFICATE: Fault = Fault::profile("aspa.certificate", "draft-ietf-sidrops-aspa-profile section 4");
const PROVIDERS: Fault =
    Fault::refused("aspa.providers", "List the customer's upstream networks, or AS0 alone if it has none.").rule(RULE);

const MAX_PROVIDERS: usize = 10_000;

/// A customer AS and its providers, in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
pub struct Providers {
    /// The AS that signs: only its holder can name its providers.
    pub customer: u32,
    /// Each once. AS0 alone says that there is none.
    pub providers: Vec<u32>,
}

impl Providers {
    /// Sorts, drops repeats, and refuses a list that no ASPA may hold.
    pub fn new(customer: u32, mut providers: Vec<u32>) -> Result<Self> {
        providers.sort_unstable();
        providers.dedup();
        PROVIDERS.unless(customer != 0, "AS0 cannot be a customer.")?;
        PROVIDERS.unless(!providers.is_empty(), "There is no provider.")?;
        PROVIDERS.unless(providers.len() <= MAX_PROVIDERS, "There are more providers than the limit of 10,000.")?;
        PROVIDERS.unless(!providers.contains(&customer), "The customer is listed as its own provider.")?;
        PROVIDERS.unless(providers.len() == 1 || providers[0] != 0, "AS0 is listed beside other providers.")?;
        Ok(Self { customer, providers })
    }

    /// Internal: one for each customer, as a validator gives them to routers. AS0 is dropped beside a real provider.
    #[doc(hidden)]
    pub fn merged<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut by_customer = BTreeMap::<u32, BTreeSet<u32>>::new();
        all.into_iter().for_each(|aspa| by_customer.entry(aspa.customer).or_default().extend(&aspa.providers));
        let one = |(customer, all): (u32, BTreeSet<u32>)| Self {
            customer,
            providers: all.iter().copied().filter(|provider| *provider != 0 || all.len() == 1).collect(),
        };
        by_customer.into_iter().map(one).collect()
    }
}

/// A well-formed ASPA whose certificate lists exactly the customer's AS number. Its issuer is not checked.
#[derive(Clone, Debug)]
pub struct Aspa {
    /// A claim until the validator has accepted `envelope`.
    pub content: Providers,
    /// Its signature is not yet checked.
    pub envelope: Envelope,
}

impl Aspa {
    /// The signature is left to [`Envelope::check_signature`].
    pub fn decode(der: &[u8]) -> Result<Self> {
        let (envelope, content) = Envelope::decode(der, ContentType::Aspa)?;
        envelope.location()?;
        let mut fields = Reader::sole_sequence(content, "ASPA")?;
        VERSION.unless(fields.version()? == 1, "The ASPA is not of version 1; earlier drafts had another layout.")?;
        let customer = fields.u32("customer")?;
        let content = Providers::new(customer, read_providers(fields.last(tag::SEQUENCE, "ASPA")?)?)?;

        let certified = &envelope.certificate.resources;
        CERTIFICATE.unless(!certified.has_addresses(), "The ASPA's certificate has IP resources.")?;
        let is_customer = certified.listed().sole_asn() == Some(customer);
        CERTIFICATE.unless(is_customer, "The ASPA's certificate must list the customer's AS number and no other.")?;
        Ok(Self { content, envelope })
    }
}

pub(crate) fn read_providers(mut list: Reader<'_>) -> Result<Vec<u32>> {
    let mut providers = Vec::new();
    while !list.is_empty() {
        let provider = list.u32("provider")?;
        ORDER.unless(providers.last() < Some(&provider), "The providers are not in ascending order, each once.")?;
        providers.push(provider);
    }
    Ok(providers)
}
