//! The one window, and what the desktop does to it.

use std::sync::Arc;

use tauri::{AppHandle, DragDropEvent, Manager, RunEvent, WebviewWindowBuilder, Window, WindowEvent};

use crate::app::{App, Notice};

pub(crate) fn create(shell: &AppHandle) -> tauri::Result<()> {
    for config in &shell.config().app.windows {
        // The content security policy does not govern navigation.
        WebviewWindowBuilder::from_config(shell, config)?
            .on_navigation(|url| url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost"))
            .build()?;
    }
    Ok(())
}

pub(crate) fn show(shell: &AppHandle) {
    // After Cmd+H it is the whole app that is hidden.
    #[cfg(target_os = "macos")]
    shell.show().ok();
    if let Some(window) = shell.get_webview_window("main") {
        // A desktop may refuse any of these, and there is nothing else to try.
        window.show().and_then(|()| window.unminimize()).and_then(|()| window.set_focus()).ok();
    }
}

pub(crate) fn on_event(window: &Window, event: &WindowEvent) {
    let app = window.state::<Arc<App>>();
    match event {
        WindowEvent::DragDrop(DragDropEvent::Enter { .. }) => app.notify(Notice::Dragging { over: true }),
        WindowEvent::DragDrop(DragDropEvent::Leave) => app.notify(Notice::Dragging { over: false }),
        WindowEvent::DragDrop(DragDropEvent::Drop { paths, .. }) => {
            app.notify(Notice::Dropped { paths: app.grants().allow_reading(paths.iter().cloned()) });
        }
        WindowEvent::CloseRequested { api, .. } if outlives_window(&app) && window.hide().is_ok() => {
            api.prevent_close();
        }
        WindowEvent::CloseRequested { api, .. } if !app.may_quit() => api.prevent_close(),
        _ => {}
    }
}

/// A Mac app stays in the Dock until it is told to quit, and opens its window again from there.
fn outlives_window(app: &App) -> bool {
    cfg!(target_os = "macos") || app.settings().stay_in_tray
}

/// Quitting from the tray ends here. macOS also opens files, and an app that is running, by event.
pub(crate) fn on_run_event(shell: &AppHandle, event: RunEvent) {
    match event {
        RunEvent::ExitRequested { api, code: Some(_), .. } if !shell.state::<Arc<App>>().may_quit() => {
            api.prevent_exit();
            show(shell);
        }
        #[cfg(target_os = "macos")]
        RunEvent::Opened { urls } => {
            shell.state::<Arc<App>>().open(urls.iter().filter_map(|url| url.to_file_path().ok()));
            show(shell);
        }
        #[cfg(target_os = "macos")]
        RunEvent::Reopen { .. } => show(shell),
        _ => {}
    }
}
