//! Gives the authority its network.

use std::path::Path;

use holdmark_authority::{PointFiles, Transport};
use holdmark_fetch::stock::Stock;
use holdmark_fetch::uplink::Uplink;
use holdmark_fetch::{Http, Mirror, Purpose};
use holdmark_objects::{Certificate, Result, Timestamp};

use crate::{Job, Service};

pub(in crate::ca) struct Network<'a> {
    service: &'a Service,
    job: &'a Job,
    http: Http,
    /// For public points.
    uplink: Uplink,
    mirror: Option<Mirror>,
}

impl Service {
    pub(in crate::ca) fn transport<'a>(&'a self, job: &'a Job) -> Network<'a> {
        let uplink = self.uplink().without_relays();
        Network { service: self, job, http: Http::over(&uplink), uplink, mirror: None }
    }
}

impl Network<'_> {
    /// Has public points read as a recipient would: in a mirror if one is given, and through any relay.
    pub(in crate::ca) fn reading(self, mirror: Option<&Path>) -> Self {
        Self { mirror: mirror.map(|folder| Mirror(folder.into())), uplink: self.service.uplink(), ..self }
    }
}

impl Transport for Network<'_> {
    fn post(&self, uri: &str, content_type: &str, body: &[u8]) -> Result<Vec<u8>> {
        let reply = self.http.post(uri, content_type, body.to_vec(), self.job)?;
        holdmark_authority::read_reply(uri, reply.status, reply.body)
    }

    fn server_time(&self, uri: &str) -> Option<Timestamp> {
        self.http.date(uri, self.job)
    }

    fn public_point(&self, certificate: &Certificate) -> Result<PointFiles> {
        let Some(access) = certificate.ca_access() else { return Ok(PointFiles::new()) };
        if let Some(mirror) = &self.mirror {
            return mirror.read_own(access);
        }
        let stock = Stock::new(self.service.home(), self.uplink.clone());
        stock.with_network(false, Purpose::Path, self.job, |network| {
            network.fetch_own_with_key(access, certificate.rsa_key())
        })
    }
}
