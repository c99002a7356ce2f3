//! Serves the RRDP files, with the cache rules of RFC 8182 sections 3.5.1.2, 3.5.2.2 and 3.5.3.2.

use std::io;
use std::sync::Arc;
use std::time::SystemTime;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use tokio_util::io::ReaderStream;

use super::routes::{App, not_found, refusal};
use crate::export::is_rrdp_file;
use crate::layout::NOTIFICATION;

pub(super) async fn serve(State(app): State<Arc<App>>, Path(name): Path<String>, request: HeaderMap) -> Response {
    let caching = match name.as_str() {
        NOTIFICATION => "public, max-age=60",
        name if is_rrdp_file(name) => "public, max-age=86400, immutable",
        _ => return not_found(),
    };
    match respond(&app.rrdp_dir.join(&name), caching, &request).await {
        Ok(response) => response,
        Err(error) if error.kind() == io::ErrorKind::NotFound => not_found(),
        Err(error) => {
            (app.log)(&format!("{name} cannot be read: {error}."));
            refusal(StatusCode::INTERNAL_SERVER_ERROR, "The file cannot be read.")
        }
    }
}

async fn respond(path: &std::path::Path, caching: &str, request: &HeaderMap) -> io::Result<Response> {
    let file = tokio::fs::File::open(path).await?;
    let metadata = file.metadata().await?;
    let modified = metadata.modified()?.max(SystemTime::UNIX_EPOCH);
    let seconds = modified.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
    let (tag, date) = (format!("\"{seconds:x}-{:x}\"", metadata.len()), httpdate::fmt_http_date(modified));
    let asked = |name| request.get(name).and_then(|value| value.to_str().ok());
    let is_current = match asked(header::IF_NONE_MATCH) {
        Some(tags) => tags.contains(&tag),
        // Only our own date counts: a client's clock says nothing about which version it has.
        None => asked(header::IF_MODIFIED_SINCE) == Some(&date),
    };
    let validators = [(header::CACHE_CONTROL, caching.into()), (header::ETAG, tag), (header::LAST_MODIFIED, date)];
    if is_current {
        return Ok((StatusCode::NOT_MODIFIED, validators).into_response());
    }
    let content =
        [(header::CONTENT_TYPE, "application/xml".into()), (header::CONTENT_LENGTH, metadata.len().to_string())];
    Ok((validators, content, Body::from_stream(ReaderStream::with_capacity(file, 64 << 10))).into_response())
}
