//! Starts the publication server.

use std::net::ToSocketAddrs;
use std::path::PathBuf;

use holdmark_formats::input;
use holdmark_objects::{Fault, PrivateKey, Result};
use holdmark_server::{Keys, Log, RunOptions, Tls};
use serde::Serialize;
use zeroize::Zeroizing;

use crate::{Job, Service};

const ADDRESS: Fault = Fault::local("server.listen", "Give an address and a port, such as 127.0.0.1:8443 or [::]:443.");

/// Runs the publication server that this data folder has been set up for.
#[derive(Clone, Debug)]
pub struct RunRequest {
    /// An address and a port.
    pub listen: String,
    /// The certificate chain and its key.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// Where the RRDP files are kept; else in the data folder.
    pub rrdp_dir: Option<PathBuf>,
    /// If given, an rsync daemon can serve `current` in here.
    pub rsync_dir: Option<PathBuf>,
}

/// Given once the server listens.
#[derive(Clone, Debug, Serialize)]
pub struct RunningServer {
    /// With the port that it really got.
    pub address: String,
    /// If not, a proxy in front must add it: validators fetch only over HTTPS.
    pub tls: bool,
    /// The public RRDP address.
    pub notification: String,
    /// Where those files are.
    pub rrdp_dir: String,
    /// Null if no tree is kept for rsync.
    pub rsync_dir: Option<String>,
}

impl Service {
    /// Calls `started` once it takes queries, and returns after SIGINT or SIGTERM.
    pub fn run_server(
        &self,
        request: &RunRequest,
        job: &Job,
        log: Log,
        started: impl FnOnce(&RunningServer) -> Result<()>,
    ) -> Result<()> {
        let listen = request.listen.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
        let listen =
            listen.ok_or_else(|| ADDRESS.because(format!("{} is no address to listen on.", request.listen)))?;
        let read = |path: &PathBuf| input::read(path, input::TEXT_LIMIT).map(Zeroizing::new);
        let tls = request.tls.as_ref().map(|(chain, key)| Tls::from_pem(&read(chain)?, &read(key)?)).transpose()?;

        let server = self.server()?;
        let settings = server.settings().clone();
        let identity =
            self.with_cas(job, |vault| vault.unseal_key(settings.identity.key().id(), &settings.sealed_key))?;
        let keys = Keys { identity, message: PrivateKey::generate()? };
        let (rrdp_dir, rsync_dir) = (request.rrdp_dir.clone(), request.rsync_dir.clone());
        let listening = server.listen(keys, RunOptions { listen, tls, rrdp_dir, rsync_dir, log })?;
        started(&RunningServer {
            address: listening.address.to_string(),
            tls: request.tls.is_some(),
            notification: settings.bases.notification()?.to_string(),
            rrdp_dir: listening.rrdp_dir.to_string_lossy().into_owned(),
            rsync_dir: request.rsync_dir.as_ref().map(|folder| folder.join("current").to_string_lossy().into_owned()),
        })?;
        listening.serve();
        Ok(())
    }
}
