//! Receives a query within limits of size and time. What cannot be decoded gets an HTTP error (RFC 8181 section 2.4).

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Extension;
use axum::body::{Body, HttpBody};
use axum::extract::{Path, Request, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use holdmark_objects::{Problem, Result, Timestamp, text};
use holdmark_protocol::MAX_MESSAGE_BYTES;
use holdmark_protocol::publication::MEDIA_TYPE;
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout};

use super::PATIENCE;
use super::patience::Credit;
use super::routes::{App, refusal};
use crate::endpoint::Outcome;

/// So much of each body needs no permit, so that large uploads cannot keep a small CA from publishing.
const FREE_BYTES: usize = 256 << 10;

/// Anyone can send a body, and its signature comes last.
pub(super) fn memory() -> Arc<Semaphore> {
    Arc::new(Semaphore::new(4 * MAX_MESSAGE_BYTES))
}

struct Refusal {
    status: StatusCode,
    text: String,
}

fn refuse<T>(status: StatusCode, text: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal { status, text: text.into() })
}

pub(super) async fn answer(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<SocketAddr>,
    Path(directory): Path<String>,
    request: Request,
) -> Response {
    let shown = text::printable(&directory.chars().take(100).collect::<String>());
    let (response, summary) = match exchange(&app, directory, request).await {
        Ok((body, summary)) => (([(header::CONTENT_TYPE, MEDIA_TYPE)], body).into_response(), summary),
        Err(Refusal { status, text }) => {
            // The server's own troubles name its files.
            let public = if status == StatusCode::INTERNAL_SERVER_ERROR { "The server has failed." } else { &text };
            (refusal(status, public), format!("HTTP {}: {text}", status.as_u16()))
        }
    };
    (app.log)(&format!("{peer} {shown} {}", text::printable(&summary)));
    response
}

async fn exchange(app: &Arc<App>, directory: String, request: Request) -> Result<(Vec<u8>, String), Refusal> {
    const UNKNOWN: &str = "There is no such publisher. Ask the operator of this repository.";
    let media_type =
        request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    if !media_type.is_some_and(|media_type| media_type.trim().eq_ignore_ascii_case(MEDIA_TYPE)) {
        return refuse(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("The content type must be {MEDIA_TYPE}."));
    }
    let Some(publisher) = blocking(app, move |app| app.endpoint.publisher(&directory)).await? else {
        return refuse(StatusCode::NOT_FOUND, UNKNOWN);
    };
    let (body, held) = receive(request.into_body(), &app.memory).await?;
    let outcome = blocking(app, move |app| {
        let outcome = app.endpoint.answer(&publisher, body, Timestamp::now())?;
        drop(held);
        if matches!(outcome, Outcome::Replied { changed: true, .. }) {
            app.pace.changed();
        }
        Ok(outcome)
    });
    match outcome.await? {
        Outcome::UnknownPublisher => refuse(StatusCode::NOT_FOUND, UNKNOWN),
        Outcome::Undecodable(problem) => refuse(StatusCode::BAD_REQUEST, problem.message),
        Outcome::Replied { body, summary, .. } => Ok((body, summary)),
    }
}

async fn blocking<T: Send + 'static>(
    app: &Arc<App>,
    work: impl FnOnce(&App) -> Result<T> + Send + 'static,
) -> Result<T, Refusal> {
    let app = app.clone();
    match tokio::task::spawn_blocking(move || work(&app)).await {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(Problem { message, .. })) => refuse(StatusCode::INTERNAL_SERVER_ERROR, message),
        Err(error) => refuse(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
    }
}

async fn receive(mut body: Body, memory: &Arc<Semaphore>) -> Result<(Vec<u8>, Option<OwnedSemaphorePermit>), Refusal> {
    let (mut credit, mut bytes, mut held) = (Credit::new(PATIENCE), Vec::new(), None::<OwnedSemaphorePermit>);
    loop {
        if bytes.len() as u64 + body.size_hint().lower().min(u32::MAX.into()) > MAX_MESSAGE_BYTES as u64 {
            return refuse(StatusCode::PAYLOAD_TOO_LARGE, "The message is larger than the limit of 64 MiB.");
        }
        let asked = Instant::now();
        let piece = match timeout(credit.left(), body.frame()).await {
            Ok(Some(Ok(frame))) => frame.into_data().unwrap_or_default(),
            Ok(Some(Err(_))) => return refuse(StatusCode::BAD_REQUEST, "The message was cut off."),
            Ok(None) => return Ok((bytes, held)),
            Err(_) => return refuse(StatusCode::REQUEST_TIMEOUT, "The message came too slowly."),
        };
        credit.settle(piece.len(), asked.elapsed());
        let charged = (bytes.len() + piece.len()).saturating_sub(FREE_BYTES).min(piece.len());
        match (memory.clone().try_acquire_many_owned(charged as u32), &mut held) {
            (Ok(more), Some(held)) => held.merge(more),
            (Ok(first), None) => held = Some(first),
            (Err(_), _) => return refuse(StatusCode::SERVICE_UNAVAILABLE, "The server is busy. Try again later."),
        }
        bytes.extend_from_slice(&piece);
    }
}
