//! `holdmark-desktop`: a window, native dialogs and a tray icon over the service.
//!
//! What the shell does differently on each system stays here, since it is done through GUI libraries, and `system` is
//! linked into the command line.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod actions;
mod app;
mod background;
mod commands;
mod dialogs;
mod grants;
mod notification;
mod settings;
mod tray;
#[cfg(test)]
mod typescript;
mod watcher;
mod window;

use std::error::Error;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use app::App;
use clap::Parser;
use holdmark_service::Options;
use holdmark_system::{process, programs};
use sha2::{Digest, Sha256};
use tauri::{AppHandle, Manager};

/// Sign and verify RPKI Signed Checklists, and run a small RPKI CA.
#[derive(Debug, Parser)]
#[command(name = "holdmark-desktop", version)]
struct Arguments {
    /// A checklist and its files, a zip, or a CCR to show
    files: Vec<PathBuf>,
    /// The data folder, for keys, state and the cache [env: HOLDMARK_HOME]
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
    if let Some(code) = holdmark_service::verify::act_as_pdf_reader() {
        return code;
    }
    let mut given = std::env::args_os().skip(1);
    match given.next() {
        Some(first) if programs::SCHEDULER_OPENS_CONSOLE && first == holdmark_service::ca::WINDOWLESS => {
            return run_command_line(given);
        }
        Some(first) if first == holdmark_service::watch::TELL => return notify_for_command_line(given),
        _ => {}
    }
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("holdmark-desktop: {error}");
            // There an app has no terminal, and would seem not to start at all.
            if cfg!(any(windows, target_os = "macos")) {
                let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
                dialog.set_title("Holdmark cannot start").set_description(error.to_string()).show();
            }
            ExitCode::from(2)
        }
    }
}

/// For Task Scheduler, which would give the command line a console window but gives the app none.
fn run_command_line(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let program = programs::beside(&std::env::current_exe().unwrap_or_default(), "holdmark");
    let code = program.and_then(|program| process::command(program).args(arguments).status().ok()?.code());
    ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(2))
}

fn notify_for_command_line(mut arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let mut text = || arguments.next().unwrap_or_default().to_string_lossy().into_owned();
    ExitCode::from(u8::from(!notification::show(&text(), &text())))
}

fn run(Arguments { files, home, allow_local, https_root }: Arguments) -> Result<(), Box<dyn Error>> {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !has("DISPLAY") && !has("WAYLAND_DISPLAY") {
        return Err("There is no display. The `holdmark` command does the same without one.".into());
    }
    let has_own_home = home.is_some() || has("HOLDMARK_HOME");
    let app = App::new(Options { home, allow_local, https_root });
    let app = Arc::new(app.map_err(|problem| format!("{problem} {}", problem.remedy))?);
    app.open(holdmark_system::arguments::files(files.clone()).unwrap_or(files));
    let (mut context, instance) = (tauri::generate_context!(), instance_name(app.service().home()));
    // Only D-Bus takes a name of our choosing. Elsewhere the identifier decides which running app a second start joins.
    if has_own_home && !cfg!(target_os = "linux") {
        context.config_mut().identifier.clone_from(&instance);
    }
    let one_window = tauri_plugin_single_instance::Builder::new().dbus_id(instance);
    tauri::Builder::default()
        .plugin(one_window.callback(started_again).build())
        // Its Edit menu is what makes Cmd+C, V, X, A and Z work in a web view.
        .enable_macos_default_menu(true)
        .manage(app)
        .invoke_handler(tauri::generate_handler![
            commands::subscribe,
            commands::run,
            commands::cancel,
            commands::answer,
            commands::pick,
            commands::hold,
            commands::zoom
        ])
        .on_window_event(window::on_event)
        .setup(|shell| {
            window::create(shell.handle())?;
            let sync_now = background::start(shell.state::<Arc<App>>().inner().clone());
            watcher::start(shell.state::<Arc<App>>().inner().clone());
            // A desktop without a tray loses only a shortcut.
            tray::create(shell.handle(), sync_now).ok();
            Ok(())
        })
        .build(context)?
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
    let files: Vec<_> = files.iter().map(|file| Path::new(&folder).join(file)).collect();
    shell.state::<Arc<App>>().open(holdmark_system::arguments::files(files.clone()).unwrap_or(files));
    window::show(shell);
}
