//! The two kinds of address that the server answers.

use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use tokio::sync::Semaphore;

use super::{files, queries};
use crate::Log;
use crate::endpoint::Endpoint;
use crate::export::Pace;
use crate::layout::{RRDP_PATH, SERVICE_PATH};

pub(super) struct App {
    pub(super) endpoint: Endpoint,
    pub(super) pace: Pace,
    /// One permit for each byte of the bodies being held.
    pub(super) memory: Arc<Semaphore>,
    /// The path of the HTTPS base.
    pub(super) base_path: String,
    pub(super) rrdp_dir: PathBuf,
    pub(super) log: Log,
}

pub(super) fn router(app: Arc<App>) -> Router {
    // A proxy may pass the base's path on, or take it off.
    let mut prefixes = vec!["", &app.base_path];
    prefixes.dedup();
    let add = |router: Router<_>, prefix| {
        router
            .route(&format!("/{prefix}{RRDP_PATH}{{name}}"), get(files::serve))
            .route(&format!("/{prefix}{SERVICE_PATH}{{directory}}"), post(queries::answer))
            .route(&format!("/{prefix}{SERVICE_PATH}{{directory}}/"), post(queries::answer))
    };
    prefixes.into_iter().fold(Router::new(), add).fallback(async || not_found()).with_state(app.clone())
}

pub(super) fn not_found() -> Response {
    refusal(StatusCode::NOT_FOUND, "There is nothing at this address.")
}

pub(super) fn refusal(status: StatusCode, text: &str) -> Response {
    let headers = [(header::CACHE_CONTROL, "no-store"), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")];
    (status, headers, format!("{text}\n")).into_response()
}
