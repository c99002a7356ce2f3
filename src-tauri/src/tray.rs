//! The tray icon.

use std::sync::mpsc::Sender;

use tauri::AppHandle;
use tauri::menu::MenuBuilder;
use tauri::tray::TrayIconBuilder;

use crate::window;

pub(crate) fn create(shell: &AppHandle, sync_now: Sender<()>) -> tauri::Result<()> {
    let menu =
        MenuBuilder::new(shell).text("open", "Open Holdmark").text("sync", "Sync now").separator().text("quit", "Quit");
    let mut tray = TrayIconBuilder::new().tooltip("Holdmark").menu(&menu.build()?);
    if let Some(icon) = shell.default_window_icon() {
        tray = tray.icon(icon.clone());
    }
    let tray = tray.on_menu_event(move |shell, event| match event.id().as_ref() {
        "sync" => sync_now.send(()).unwrap_or_default(),
        "quit" => shell.exit(0),
        _ => window::show(shell),
    });
    tray.build(shell).map(drop)
}
