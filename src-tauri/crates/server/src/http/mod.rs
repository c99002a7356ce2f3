//! Listens, with or without TLS, until a signal comes; then finishes what it has begun.

mod files;
mod patience;
mod queries;
mod routes;

use std::fs::File;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::{Extension, Router};
use holdmark_objects::{Fault, Result, Timestamp};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use self::patience::Paced;
use self::routes::App;
use crate::endpoint::Endpoint;
use crate::export::{Exporter, Pace};
use crate::failure::At;
use crate::{Keys, Log, Store};

const RUNNING: Fault = Fault::refused("server.running", "Stop it first. Publishers can be added while it runs.");
const LISTEN: Fault = Fault::local("server.listen", "Choose a free port, on an address that this computer has.");
const TLS: Fault = Fault::local("server.tls", "Give the certificate chain and its unencrypted key, both as PEM.");
const SYSTEM: Fault = Fault::local("server.system", "Check the limits on threads and open files.");

/// Each may hold a file open too, and most systems allow 1,024 in all.
const MAX_CONNECTIONS: usize = 480;
/// Each holds a few copies of the message it works on, and they share one database lock.
const WORKERS: usize = 4;
/// For a TLS handshake, for headers, for the next piece of a body, and for connections to finish at the end.
const PATIENCE: Duration = Duration::from_secs(10);
const LONGEST_CONNECTION: Duration = Duration::from_mins(30);

/// What may differ from one run to the next. What publishers have been told is in [`Settings`](crate::Settings).
pub struct RunOptions {
    /// Port 0 takes a free one; see [`Listening::address`].
    pub listen: SocketAddr,
    /// `None` serves plain HTTP, for a proxy in front: relying parties insist on HTTPS.
    pub tls: Option<Tls>,
    /// Else `rrdp` in the server's folder.
    pub rrdp_dir: Option<PathBuf>,
    /// A folder of the server's own, in which `current` always leads to a whole tree. `None` keeps no tree.
    pub rsync_dir: Option<PathBuf>,
    /// Called from several threads.
    pub log: Log,
}

/// A certificate chain with its key, known to fit together. It is read once, so a renewal needs a restart.
pub struct Tls(TlsAcceptor);

impl Tls {
    /// The server's own certificate comes first in `chain`, and `key` must not be encrypted.
    pub fn from_pem(chain: &[u8], key: &[u8]) -> Result<Self> {
        let chain = CertificateDer::pem_slice_iter(chain).collect::<Result<Vec<_>, _>>().unwrap_or_default();
        TLS.unless(!chain.is_empty(), "There is no certificate in the file given with --tls-cert.")?;
        let key = PrivateKeyDer::from_pem_slice(key);
        let key = key.map_err(|_| TLS.because("There is no unencrypted key in the file given with --tls-key."))?;
        let config = rustls::ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|error| TLS.because(format!("The TLS certificate and key cannot be used together: {error}.")))?;
        Ok(Self(Arc::new(config).into()))
    }
}

/// A server whose files are up to date and whose port is open.
pub struct Listening {
    /// As bound, with the port that was really taken.
    pub address: SocketAddr,
    /// Any web server may serve these files instead.
    pub rrdp_dir: PathBuf,
    runtime: Runtime,
    listener: TcpListener,
    signals: Signals,
    tls: Option<Tls>,
    app: Arc<App>,
    exporter: Exporter,
    _lock: File,
}

impl Store {
    /// Brings the public files up to date and opens the port, so that all that can fail does so before serving. Only
    /// one process at a time can do this for a folder.
    pub fn listen(self, keys: Keys, options: RunOptions) -> Result<Listening> {
        let RunOptions { listen, tls, rrdp_dir, rsync_dir, log } = options;
        let lock = self.folder.join("run.lock");
        let lock = File::create(&lock).at(&lock)?;
        RUNNING.unless(lock.try_lock().is_ok(), "This server is already running.")?;

        let rrdp_dir = rrdp_dir.unwrap_or_else(|| self.folder.join("rrdp"));
        let mut exporter = Exporter::new(Self::open(&self.folder)?, &rrdp_dir, rsync_dir.as_deref(), log.clone())?;
        let pace = Pace::new(exporter.step(Timestamp::now())?.unwrap_or_default());

        let system = |error| SYSTEM.because(format!("The server cannot start: {error}."));
        let runtime = tokio::runtime::Builder::new_multi_thread().max_blocking_threads(WORKERS).enable_all().build();
        let runtime = runtime.map_err(system)?;
        let signals = runtime.block_on(async { Signals::new() }).map_err(system)?;
        let listener = runtime.block_on(TcpListener::bind(listen));
        let listener = listener.map_err(|error| LISTEN.because(format!("Nothing can listen on {listen}: {error}.")))?;
        let address = listener.local_addr().map_err(system)?;
        self.harmful_objects()?.into_iter().for_each(|warning| log(&format!("Warning: {warning} {}", warning.remedy)));
        let base_path = self.settings.bases.https_path().to_owned();
        let (endpoint, memory) = (Endpoint::new(self, keys), queries::memory());
        let app = Arc::new(App { endpoint, pace, memory, base_path, rrdp_dir: rrdp_dir.clone(), log });
        Ok(Listening { address, rrdp_dir, runtime, listener, signals, tls, app, exporter, _lock: lock })
    }
}

impl Listening {
    /// Returns after SIGINT or SIGTERM, once every acknowledged change is public.
    pub fn serve(self) {
        let Self { runtime, listener, signals, tls, app, exporter, .. } = self;
        std::thread::scope(|scope| {
            scope.spawn(|| exporter.run(&app.pace));
            runtime.block_on(accept(listener, signals, tls, routes::router(app.clone())));
            // Waits for queries that are in the database's hands.
            drop(runtime);
            app.pace.stop();
        });
        (app.log)("Stopped.");
    }
}

async fn accept(listener: TcpListener, mut signals: Signals, tls: Option<Tls>, router: Router) {
    let (places, shutdown) = (Arc::new(Semaphore::new(MAX_CONNECTIONS)), GracefulShutdown::new());
    loop {
        let next = async { (places.clone().acquire_owned().await, listener.accept().await) };
        let (place, accepted) = tokio::select! {
            next = next => next,
            () = signals.next() => break,
        };
        let Ok((stream, peer)) = accepted else {
            // Out of file handles, most likely.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        stream.set_nodelay(true).ok();
        let stream = Paced::new(stream, places.clone());
        let (router, watcher) = (router.clone().layer(Extension(peer)), shutdown.watcher());
        let tls = tls.as_ref().map(|tls| tls.0.clone());
        tokio::spawn(async move {
            let _place = place;
            let Some(tls) = tls else { return converse(stream, router, watcher).await };
            if let Ok(Ok(stream)) = timeout(PATIENCE, tls.accept(stream)).await {
                converse(stream, router, watcher).await;
            }
        });
    }
    drop(listener);
    timeout(PATIENCE, shutdown.shutdown()).await.ok();
}

/// A connection that breaks or lapses is the client's affair.
async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router, watcher: Watcher) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(128 << 10);
    let connection = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    timeout(LONGEST_CONNECTION, watcher.watch(connection)).await.ok();
}

/// What ends the server. It differs by system, but is not in `system`, which has no async runtime.
#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC, tokio::signal::windows::CtrlBreak);

#[cfg(windows)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        Ok(Self(tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_break()?))
    }

    async fn next(&mut self) {
        tokio::select! { _ = self.0.recv() => {}, _ = self.1.recv() => {} }
    }
}
