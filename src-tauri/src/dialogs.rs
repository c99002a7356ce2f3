//! The system's file dialogs, and its file manager.

use std::path::{Path, PathBuf};

use holdmark_service::{Fault, Result};
use rfd::AsyncFileDialog;
use serde::Deserialize;
use tauri::Window;
use ts_rs::TS;

const NO_FILE_MANAGER: Fault = Fault::local("window.no-file-manager", "Open the folder yourself.");

/// Selects the file there. It is never opened.
pub(crate) fn show_in_folder(path: &Path) -> Result<()> {
    opener::reveal(path)
        .map_err(|error| NO_FILE_MANAGER.because(format!("{} cannot be shown: {error}.", path.display())))
}

#[derive(Debug, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Dialog {
    File { title: String },
    Files { title: String },
    Folder { title: String },
    Save { title: String, name: String },
    SaveFolder { title: String },
}

impl Dialog {
    pub(crate) fn is_for_writing(&self) -> bool {
        matches!(self, Self::Save { .. } | Self::SaveFolder { .. })
    }

    pub(crate) async fn show(&self, parent: &Window, folder: Option<PathBuf>) -> Vec<PathBuf> {
        let mut dialog = AsyncFileDialog::new().set_parent(parent);
        // Without one GTK opens on "Recent", where a typed folder cannot be chosen.
        if let Some(folder) = folder {
            dialog = dialog.set_directory(folder);
        }
        let titled = |title| dialog.set_title(title);
        let picked = match self {
            Self::File { title } => Vec::from_iter(titled(title).pick_file().await),
            Self::Files { title } => titled(title).pick_files().await.unwrap_or_default(),
            Self::Folder { title } | Self::SaveFolder { title } => Vec::from_iter(titled(title).pick_folder().await),
            Self::Save { title, name } => {
                // The web view may suggest a name, but not a folder.
                let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
                Vec::from_iter(titled(title).set_file_name(name).save_file().await)
            }
        };
        picked.into_iter().map(PathBuf::from).collect()
    }
}
