//! Man pages and shell completions, made from the same definitions as `--help`.

use std::io::Write;
use std::path::Path;

use clap_complete::Shell;
use holdmark_service::Result;

use crate::context::{Exit, written};

pub(crate) fn completions(mut command: clap::Command, shell: Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "holdmark", &mut script);
    written(std::io::stdout().write_all(&script)).map(|()| Exit::Done)
}

pub(crate) fn man_pages(command: clap::Command, folder: &Path) -> Result<Exit> {
    written(std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder)))
        .map(|()| Exit::Done)
}
