//! All that the web view can call.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use holdmark_service::{Fault, Result};
use tauri::ipc::Channel;
use tauri::{AppHandle, State, WebviewWindow, Window};

use crate::actions::{Action, Reply};
use crate::app::{App, Notice, Response};
use crate::dialogs::Dialog;

const INTERNAL: Fault = Fault::local("internal", "Try again, and please report it as a bug.");

#[tauri::command]
pub(crate) fn subscribe(app: State<'_, Arc<App>>, channel: Channel<Notice>) {
    app.subscribe(channel);
}

/// A checklist that fails is still a reply; `Err` means that the action could not run.
#[tauri::command]
pub(crate) async fn run(app: State<'_, Arc<App>>, job: u32, action: Action) -> Result<Reply> {
    let app = app.inner().clone();
    let work = tauri::async_runtime::spawn_blocking(move || app.run(job, action));
    work.await.map_err(|error| INTERNAL.because(format!("Holdmark failed unexpectedly: {error}.")))?
}

#[tauri::command]
pub(crate) fn cancel(app: State<'_, Arc<App>>, job: u32) {
    app.cancel(job);
}

#[tauri::command]
pub(crate) fn answer(app: State<'_, Arc<App>>, job: u32, said: Response) {
    app.answer(job, said);
}

/// Says whether quitting would lose edits. With `quit` the user has been asked, and agrees.
#[tauri::command]
pub(crate) fn hold(app: State<'_, Arc<App>>, shell: AppHandle, edits: bool, quit: bool) {
    app.has_edits.store(edits && !quit, Ordering::Relaxed);
    if quit {
        shell.exit(0);
    }
}

/// The web view's own shortcuts would need a wider capability, and do not know a Mac's keys.
#[tauri::command]
pub(crate) fn zoom(view: WebviewWindow, factor: f64) {
    // A desktop that cannot zoom loses only that.
    view.set_zoom(factor.clamp(0.5, 3.0)).ok();
}

/// Gives nothing if the user cancels.
#[tauri::command]
pub(crate) async fn pick(app: State<'_, Arc<App>>, window: Window, dialog: Dialog) -> Result<Vec<String>> {
    let folder = app.grants().last_folder();
    let paths = dialog.show(&window, folder).await;
    Ok(if dialog.is_for_writing() { app.grants().allow_writing(paths) } else { app.grants().allow_reading(paths) })
}
