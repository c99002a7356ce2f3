//! Signs files: choose the CA, hash while the one-time key is made, sign, record, and only then hand over.

use holdmark_authority::Session;
use holdmark_formats::expiry;
use holdmark_objects::{Checklist, Resources, Result, Timestamp};
use holdmark_system::clock;
use holdmark_system::job::Job;

use crate::delivery::Delivery;
use crate::{SaveRequest, Saved, SignReport, SignRequest, entries};

/// A request that has been checked, with its outputs open. Nothing has been read or signed.
pub struct Signing<'a> {
    ca: Option<&'a str>,
    resources: Resources,
    expires: Option<Timestamp>,
    inputs: entries::Inputs,
    delivery: Delivery,
}

impl<'a> Signing<'a> {
    /// Fails on wrong usage, and on an output that cannot be written.
    pub fn new(request: &'a SignRequest) -> Result<Self> {
        Ok(Self {
            ca: request.ca.as_deref(),
            resources: request.resources.parse()?,
            expires: request.expires.as_deref().map(|text| expiry::parse(text, clock::now())).transpose()?,
            inputs: entries::Inputs::gather(request)?,
            delivery: Delivery::new(request.out.as_deref(), request.zip.as_deref(), request.force)?,
        })
    }

    /// Records the checklist before anything is written, so that it can always be revoked.
    pub fn sign(self, cas: &Session<'_>, job: &Job) -> Result<SignReport> {
        let Self { ca, resources, expires, inputs, mut delivery } = self;
        let signer = cas.signer(ca, &resources, expires)?;
        let (files, entries, mut warnings) = inputs.hash(job)?;
        delivery.add_files(&files, job)?;
        let signed = cas.sign(signer, entries)?;
        warnings.extend(signed.warnings);
        warnings.extend(delivery.left_out(&files));
        Ok(SignReport { saved: delivery.finish(&signed.der)?, checklist: signed.checklist, files, warnings })
    }
}

impl SaveRequest {
    /// Internal: writes out `der`, the checklist of its serial number. Every file must be on it, and unchanged.
    #[doc(hidden)]
    pub fn save(&self, der: &[u8], job: &Job) -> Result<Saved> {
        entries::check_listed(&self.files, &Checklist::decode(der)?.claims.entries)?;
        let mut delivery = Delivery::new(self.out.as_deref(), self.zip.as_deref(), self.force)?;
        delivery.add_files(&self.files, job)?;
        delivery.finish(der)
    }
}
