//! Asks a registry who holds an address block or an AS number (RFC 7480 and 9082). That tells it what is asked.

mod bootstrap;
mod record;

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use bootstrap::Bootstrap;
use holdmark_fetch::uplink::Uplink;
use holdmark_fetch::{Http, Job, Reply};
use holdmark_objects::{Action, Fault, Resources, Result};
pub use record::RegistryRecord;
use url::Url;

/// RFC 7480 section 4.2.
const ACCEPT: &str = "application/rdap+json, application/json";
const MAX_REDIRECTS: usize = 5;
/// Registries ration their answers, so a longer list is for a checklist.
const MAX_BLOCKS: usize = 256;
/// A server that asks for a longer pause is left alone.
const MAX_PAUSE_SECONDS: u64 = 5;

const BAD_ADDRESS: Fault =
    Fault::local("input.rdap", "Give the server's base address, such as https://rdap.example.net/rdap/.");
pub(crate) const APART: Fault =
    Fault::local("rdap.offline", "Go online, or name a server with --rdap.").action(Action::NameRdapServer);
const TOO_MANY: Fault = Fault::local("limit.rdap-blocks", "Ask about fewer at a time.");
pub(crate) const NO_SERVER: Fault =
    Fault::unreachable("rdap.no-server", "Check the resources, or name the registry's server with --rdap.")
        .rule("RFC 9224 section 5")
        .action(Action::NameRdapServer);
const RATIONED: Fault =
    Fault::unreachable("rdap.too-many-requests", "Wait, and ask again.").rule("RFC 7480 section 5.5");
const FAILED: Fault = Fault::unreachable("rdap.failed", "Try again later. If it lasts, tell that registry.");

/// Each AS number and each prefix of `text` by itself, as a registry is asked about them.
pub fn blocks_of(text: &str) -> Result<Vec<Resources>> {
    let [asns, ..] = text.parse::<Resources>()?.to_ends();
    let asns = asns.into_iter().flat_map(|(first, last)| first..=last).map(|asn| Resources::from_asn(asn as u32));
    let prefixes = Resources::prefixes_in(text)?.into_iter().map(Resources::from_prefix);
    let all: Vec<_> = asns.chain(prefixes).take(MAX_BLOCKS + 1).collect();
    TOO_MANY
        .unless(all.len() <= MAX_BLOCKS, "A registry is asked about at most 256 prefixes and AS numbers.")
        .map(|()| all)
}

/// A client under the address guard. It contacts nobody until it is asked.
pub struct Rdap {
    http: Http,
    /// The server that the user named. Without one, IANA's tables say which to ask.
    base: Option<Url>,
    tables: RefCell<HashMap<&'static str, Bootstrap>>,
}

impl Rdap {
    /// Fails as wrong usage if `base` is no address. A run that `is_apart` from the network asks only a server it names.
    pub fn new(uplink: &Uplink, base: Option<&str>, is_apart: bool) -> Result<Self> {
        APART.unless(base.is_some() || !is_apart, "The registry cannot be asked offline or from a mirror.")?;
        let parse = |base: &str| {
            let url = Url::parse(&format!("{}/", base.trim().trim_end_matches('/'))).ok();
            let url = url.filter(|url| matches!(url.scheme(), "http" | "https") && url.query().is_none());
            url.ok_or_else(|| BAD_ADDRESS.because(format!("\"{base}\" is not the address of an RDAP server.")))
        };
        Ok(Self {
            http: Http::over(uplink).without_redirects(),
            base: base.map(parse).transpose()?,
            tables: RefCell::default(),
        })
    }

    /// The record that the registry gives for one of [`blocks_of`]. It may be for less than all of it.
    pub fn record(&self, block: &Resources, job: &Job) -> Result<Option<RegistryRecord>> {
        let query = match block.to_string().strip_prefix("AS") {
            Some(asn) => format!("autnum/{asn}"),
            None => format!("ip/{block}"),
        };
        let base = self.base.clone().map_or_else(|| self.server_for(block, job), Ok)?;
        let (url, reply) =
            self.get(base.join(&query).map_err(|error| FAILED.because(format!("{base}: {error}.")))?, job)?;
        let server = url.host_str().unwrap_or_default();
        match reply.status {
            200 => RegistryRecord::read(&reply.body, server)
                .map(Some)
                .ok_or_else(|| FAILED.because(format!("The answer of {server} about {block} is no RDAP record."))),
            404 => Ok(None),
            status => Err(FAILED.because(format!("{server} answered {status} when asked about {block}."))),
        }
    }

    fn server_for(&self, block: &Resources, job: &Job) -> Result<Url> {
        let (address, mut tables) = (Bootstrap::address_for(block), self.tables.borrow_mut());
        if !tables.contains_key(address) {
            let (_, reply) = self.get(Url::parse(address).map_err(|error| FAILED.because(error.to_string()))?, job)?;
            let table = Bootstrap::read(&reply.body).filter(|_| reply.status == 200);
            tables.insert(
                address,
                table.ok_or_else(|| NO_SERVER.because(format!("IANA's table {address} cannot be read.")))?,
            );
        }
        let server = tables.get(address).and_then(|table| table.server_for(block));
        server.ok_or_else(|| NO_SERVER.because(format!("IANA lists no one registry for {block}.")))
    }

    /// Registries send a question on to each other (RFC 7480 section 5.2), but never from HTTPS to HTTP.
    fn get(&self, mut url: Url, job: &Job) -> Result<(Url, Reply)> {
        let mut has_paused = false;
        for _ in 0..=MAX_REDIRECTS {
            let (reply, server) = (self.http.ask(url.as_str(), ACCEPT, job)?, url.host_str().unwrap_or_default());
            let header = |name: &str| reply.headers.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim());
            match (reply.status, header("retry-after").and_then(|seconds| seconds.parse().ok())) {
                (301..=303 | 307 | 308, _) => {
                    let next = header("location").and_then(|place| url.join(place).ok());
                    let next = next.filter(|next| next.scheme() == "https" || next.scheme() == url.scheme());
                    url = next.ok_or_else(|| {
                        FAILED.because(format!("{server} sends the question on to no HTTPS address."))
                    })?;
                }
                (429, Some(seconds @ ..=MAX_PAUSE_SECONDS)) if !has_paused => {
                    pause(Duration::from_secs(seconds), job)?;
                    has_paused = true;
                }
                (429, seconds) => {
                    let wait = seconds.map(|seconds| format!(" for {seconds} seconds")).unwrap_or_default();
                    return Err(RATIONED.because(format!("{server} takes no more questions{wait}.")));
                }
                _ => return Ok((url, reply)),
            }
        }
        Err(FAILED.because("The question was sent on more than five times."))
    }
}

fn pause(time: Duration, job: &Job) -> Result<()> {
    let end = Instant::now() + time;
    while Instant::now() < end {
        job.check()?;
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(())
}
