//! Writing files so that a failure at any moment leaves the old contents whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::syntax::Diagnostic;

/// What to do where writing would destroy something that the user has not seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    Refuse,
    Allow,
}

/// Writes beside the file and renames into place. A symbolic link stays one, and permissions are kept.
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
    if let Some(metadata) = existing {
        // Only the superuser may give a file away; for anyone else the owner is right already.
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            _ = std::os::unix::fs::fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()));
        }
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
