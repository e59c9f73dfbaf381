//! Writing files so that a failure at any moment leaves the old contents whole.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::syntax::Diagnostic;

/// What to do where writing would destroy something that the user has not seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    Refuse,
    Allow,
}

/// Writes beside the file and renames into place. Links of both kinds and permissions are kept.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    write(path, bytes).map_err(|error| {
        Diagnostic::error(format!("cannot write {}: {}", path.display(), super::encoding::reason(&error)))
    })
}

/// A bare file name is in the current folder.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent().unwrap_or(Path::new("")).join(std::fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = target(path);
    let mut builder = tempfile::Builder::new();
    let existing = std::fs::metadata(&path).ok();
    match &existing {
        Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        // A device or a pipe is written to, never replaced.
        Some(metadata) if !metadata.is_file() => return std::fs::write(path, bytes),
        Some(metadata) if metadata.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        #[cfg(unix)]
        None => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
        _ => {}
    }
    let folder = folder_of(&path);
    let mut file = builder.prefix(".patr-").tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(metadata) = &existing {
        // Only the superuser may give a file away; for anyone else the owner is right already.
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            _ = std::os::unix::fs::fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()));
        }
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    if existing.is_some_and(|metadata| has_other_names(&metadata)) {
        return write_in_place(&path, bytes, file);
    }
    file.persist(&path).map_err(|error| error.error)?;
    // The new name is on the disk only once its folder is. Not every system can open a folder.
    _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

#[cfg(unix)]
fn has_other_names(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(metadata) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Renaming would part a file from its hard links. Until it has been written whole, `spare` holds the same bytes.
fn write_in_place(path: &Path, bytes: &[u8], mut spare: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    written.map_err(|error| {
        spare.disable_cleanup(true);
        io::Error::other(format!(
            "it may be half written, and the whole text is in {}: {error}",
            spare.path().display()
        ))
    })
}

/// Keeps other workbenches from saving into a file's folder, so that none writes between a look and a write of ours.
/// Where there are no locks, or after a second's wait, saving goes ahead without one.
pub fn lock_folder_of(path: &Path) -> Option<File> {
    let folder = File::open(folder_of(path)).ok()?;
    for _ in 0..100 {
        match folder.try_lock() {
            Ok(()) => return Some(folder),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
            Err(TryLockError::Error(_)) => break,
        }
    }
    None
}
