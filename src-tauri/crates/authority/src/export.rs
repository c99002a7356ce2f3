//! The practice CA's tree as files, for other validators.

use std::fs;
use std::path::{Path, PathBuf};

use holdmark_formats::input;
use holdmark_objects::Result;
use holdmark_system::files::{self, Output};

use crate::PracticeWorld;

/// Internal: an earlier export of the same anchor is brought up to date. Anything else is replaced only with `force`.
pub fn export_practice((tal, objects): &PracticeWorld, tal_path: &Path, mirror: &Path, force: bool) -> Result<()> {
    let text = tal.encode();
    let replace = force || fs::read(tal_path).is_ok_and(|old| old == text.as_bytes());
    let create = |path: &Path| {
        let folder = files::folder_of(path);
        fs::create_dir_all(folder).map_err(|error| files::unwritable(folder, &error))?;
        Output::create(path, replace)
    };
    let paths: Vec<PathBuf> = objects.iter().map(|(uri, _)| mirror.join(uri.relative())).collect();
    create(tal_path)?.write(text.as_bytes())?;
    for (path, (_, der)) in paths.iter().zip(objects) {
        create(path)?.write(der)?;
    }
    // A withdrawn object that stayed would make validators warn.
    let is_object =
        |path: &Path| ["cer", "crl", "mft", "roa", "asa"].iter().any(|end| path.extension() == Some(end.as_ref()));
    for manifest in paths.iter().filter(|path| replace && path.extension() == Some("mft".as_ref())) {
        for old in
            input::files_in(files::folder_of(manifest))?.iter().filter(|old| is_object(old) && !paths.contains(old))
        {
            fs::remove_file(old).map_err(|error| files::unwritable(old, &error))?;
        }
    }
    Ok(())
}
