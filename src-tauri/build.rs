//! Builds the UI first, so that `cargo build` and `cargo install` need no other step.

use std::error::Error;
use std::fs;
use std::process::Command;

use tauri_build::{AppManifest, Attributes};

const COMMANDS: &[&str] = &["subscribe", "run", "cancel", "answer", "pick", "hold", "zoom"];
const INPUTS: &[&str] =
    &["ui/src", "ui/index.html", "ui/package-lock.json", "ui/vite.config.ts", "icons", "src-tauri/capabilities"];

fn main() -> Result<(), Box<dyn Error>> {
    for input in INPUTS {
        println!("cargo::rerun-if-changed={input}");
    }
    let changed = |path| fs::metadata(path).and_then(|found| found.modified()).ok();
    if changed("ui/node_modules/.package-lock.json") < changed("ui/package-lock.json") {
        npm(&["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"])?;
    }
    npm(&["run", "build"])?;
    let attributes = Attributes::new()
        .capabilities_path_pattern("src-tauri/capabilities/*.json")
        .app_manifest(AppManifest::new().commands(COMMANDS));
    Ok(tauri_build::try_build(attributes)?)
}

fn npm(arguments: &[&str]) -> Result<(), String> {
    // Not in `system`, which a build script would have to compile a second time.
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    // Cargo reads a build script's stdout as instructions.
    match command.args(arguments).current_dir("ui").stdout(std::io::stderr()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`npm {}` failed: {status}", arguments.join(" "))),
        Err(error) => Err(format!("npm cannot be run ({error}). Install Node.js 20.19 or later, with npm.")),
    }
}
