//! `holdmark-desktop`: a window, native dialogs and a tray icon over the service.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod actions;
mod app;
mod background;
mod commands;
mod dialogs;
mod grants;
mod output;
mod settings;
mod tray;
#[cfg(test)]
mod typescript;
mod window;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use app::App;
use clap::Parser;
use holdmark_service::Options;
use sha2::{Digest, Sha256};
use tauri::{AppHandle, Manager};

/// Sign and verify RPKI Signed Checklists, and run a small RPKI CA.
#[derive(Debug, Parser)]
#[command(name = "holdmark-desktop", version)]
struct Arguments {
    /// A checklist and its files, a zip, or a CCR to show
    files: Vec<PathBuf>,
    /// The folder for keys, state and the cache [env: HOLDMARK_HOME]
    #[arg(long, value_name = "DIR")]
    home: Option<PathBuf>,
    /// Allow servers on loopback, link-local and private addresses
    #[arg(long)]
    allow_local: bool,
    /// Also trust these root certificates for HTTPS
    #[arg(long, value_name = "PEM")]
    https_root: Option<PathBuf>,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("holdmark-desktop: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(Arguments { files, home, allow_local, https_root }: Arguments) -> Result<(), Box<dyn Error>> {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !has("DISPLAY") && !has("WAYLAND_DISPLAY") {
        return Err("There is no display. The `holdmark` command does the same without one.".into());
    }
    let app = App::new(Options { home, allow_local, https_root });
    let app = Arc::new(app.map_err(|problem| format!("{problem} {}", problem.remedy))?);
    app.open(files);
    let one_window = tauri_plugin_single_instance::Builder::new().dbus_id(instance_name(app.service().home()));
    tauri::Builder::default()
        .plugin(one_window.callback(started_again).build())
        .manage(app)
        .invoke_handler(tauri::generate_handler![
            commands::subscribe,
            commands::run,
            commands::cancel,
            commands::answer,
            commands::pick
        ])
        .on_window_event(window::on_event)
        .setup(|shell| {
            window::create(shell.handle())?;
            let sync_now = background::start(shell.state::<Arc<App>>().inner().clone());
            // A desktop without a tray loses only a shortcut.
            tray::create(shell.handle(), sync_now).ok();
            Ok(())
        })
        .build(tauri::generate_context!())?
        .run(window::on_run_event);
    Ok(())
}

/// Each data folder has a window of its own.
fn instance_name(home: &Path) -> String {
    let home = std::path::absolute(home).unwrap_or_else(|_| home.into());
    format!("org.holdmark.Home{}", hex::encode(&Sha256::digest(home.as_os_str().as_encoded_bytes())[..8]))
}

fn started_again(shell: &AppHandle, arguments: Vec<String>, folder: String) {
    let files = Arguments::try_parse_from(arguments).map(|arguments| arguments.files).unwrap_or_default();
    shell.state::<Arc<App>>().open(files.iter().map(|file| Path::new(&folder).join(file)));
    window::show(shell);
}
