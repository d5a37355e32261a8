//! Files that appear whole or not at all, and never replace another unasked.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::interrupt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

pub fn is_counter(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "counter")
}

/// Fails now for a file that could not be written later, before the user is asked for anything.
pub fn check(path: &Path, existing: Existing) -> Result<()> {
    let nearest = path.ancestors().skip(1).find(|folder| folder.exists());
    let problem = match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => "is a folder; choose another name",
        Ok(found) if !found.is_file() && !found.is_symlink() => "is not a regular file; choose another name",
        Ok(_) if existing == Existing::Keep && is_counter(path) => {
            "already exists, and a new one would reset the pool's certificate counter to 0; choose another folder, or add --force if that is meant"
        }
        Ok(_) if existing == Existing::Keep => {
            "already exists; move it, choose another place, or add --force to replace it"
        }
        _ if nearest.is_some_and(|folder| !folder.is_dir()) => {
            "cannot be made, because what should be its folder is a file; choose another place"
        }
        _ => return Ok(()),
    };
    Err(Failure::input(format!("{} {problem}", path.display())))
}

/// Writes every file in full under another name, and only then gives each its own.
pub fn write_all(files: &[(PathBuf, String)], existing: Existing) -> Result<()> {
    let failed = |path: &Path, error| {
        Failure::other(format!(
            "cannot write {}: {error}; check the folder, its permissions and its free space",
            path.display()
        ))
    };
    interrupt::carefully("Some of the files may be missing; none is half written.".into(), || {
        let drafts = files
            .iter()
            .map(|(path, text)| draft(path, text).map_err(|error| failed(path, error)))
            .collect::<Result<Vec<_>>>()?;
        let mut created = Vec::new();
        for (draft, (path, _)) in drafts.into_iter().zip(files) {
            let is_new = !path.exists();
            let renamed = if existing == Existing::Replace {
                draft.persist(path)
            } else {
                draft.persist_noclobber(path)
            };
            if let Err(error) = renamed {
                created.into_iter().for_each(|path| drop(fs::remove_file(path)));
                return Err(failed(path, error.error));
            }
            created.extend(is_new.then_some(path));
        }
        Ok(())
    })
}

fn draft(path: &Path, text: &str) -> io::Result<TempPath> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // Public keys get the permissions of any new file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".hollowkey-").tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.into_temp_path())
}
