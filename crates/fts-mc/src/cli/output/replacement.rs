//! Giving a file new contents as the shell's `>` would, and in one step where that is possible.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fts_base::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::{NamedTempFile, TempPath};

/// New contents that have their room on the disk. Dropping it leaves the file as it was.
pub(super) struct Replacement<'a> {
    path: &'a Path,
    text: &'a str,
    way: Way,
}

enum Way {
    Rename(TempPath),
    /// For a file that a new one cannot stand in for, or whose folder takes no new one.
    InPlace(Lengthened),
}

/// A file that already has the part of the text past its old end.
struct Lengthened {
    path: std::path::PathBuf,
    /// `None` once there is nothing to undo.
    old_length: Option<u64>,
}

impl<'a> Replacement<'a> {
    pub(super) fn prepare(path: &'a Path, text: &'a str) -> io::Result<Replacement<'a>> {
        // A rename asks only the folder for permission, so the file is asked here.
        let way = match open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Way::Rename(filled(beside(path)?, text)?)
            }
            Err(error) => return Err(error),
            Ok(old) => match beside(path).ok().filter(|new| takes_over(new.as_file(), &old)) {
                Some(new) => Way::Rename(filled(new, text)?),
                None => Way::InPlace(Lengthened::new(path, text)?),
            },
        };
        Ok(Replacement { path, text, way })
    }

    pub(super) fn commit(self) -> io::Result<()> {
        match self.way {
            Way::InPlace(file) => file.overwrite(self.text),
            Way::Rename(new) => match new.persist(self.path) {
                // A file that is mounted on its own cannot be renamed over.
                Err(_) if self.path.is_file() => {
                    Lengthened::new(self.path, self.text)?.overwrite(self.text)
                }
                other => other.map_err(|failure| failure.error),
            },
        }
    }
}

impl Lengthened {
    fn new(path: &Path, text: &str) -> io::Result<Lengthened> {
        let mut file = open(path)?;
        let length = file.seek(SeekFrom::End(0))?;
        let lengthened = Lengthened { path: path.to_owned(), old_length: Some(length) };
        let tail = usize::try_from(length).ok().and_then(|start| text.as_bytes().get(start..));
        file.write_all(tail.unwrap_or_default())?;
        Ok(lengthened)
    }

    fn overwrite(mut self, text: &str) -> io::Result<()> {
        self.old_length = None;
        let mut file = open(&self.path)?;
        file.write_all(text.as_bytes())?;
        file.set_len(text.len() as u64)?;
        file.sync_all()
    }
}

impl Drop for Lengthened {
    fn drop(&mut self) {
        if let Some(length) = self.old_length {
            // The failure that led here is the one to report.
            let _ = open(&self.path).and_then(|file| file.set_len(length));
        }
    }
}

fn open(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

fn beside(path: &Path) -> io::Result<NamedTempFile> {
    // Opened like any new file, so that the umask decides its permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new()
        .prefix(".fts-mc-")
        .make_in(path.parent().unwrap_or(Path::new(".")), create)
}

/// The file is closed, since a run may write more files than it may hold open.
fn filled(mut file: NamedTempFile, text: &str) -> io::Result<TempPath> {
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.into_temp_path())
}

/// Gives `new` the owner and the permissions of `old`, and says whether nothing else tells them apart.
#[cfg(unix)]
fn takes_over(new: &File, old: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.metadata().is_ok_and(|metadata| {
        metadata.nlink() == 1
            && attribute_bytes(new) == attribute_bytes(old)
            && fchown(new, Some(metadata.uid()), Some(metadata.gid())).is_ok()
            && new.set_permissions(metadata.permissions()).is_ok()
    })
}

#[cfg(not(unix))]
fn takes_over(new: &File, old: &File) -> bool {
    old.metadata().and_then(|metadata| new.set_permissions(metadata.permissions())).is_ok()
}

/// The length of the names of the extended attributes, among which are access control lists.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn attribute_bytes(file: &File) -> usize {
    rustix::fs::flistxattr(file, &mut [0_u8; 0]).unwrap_or(0)
}

#[cfg(all(unix, not(any(target_os = "linux", target_os = "macos"))))]
fn attribute_bytes(_: &File) -> usize {
    0
}

/// Holds Ctrl-C back while files are half done. At any other time it can simply end the process.
pub(super) fn without_interruption(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let (is_done, received): (Arc<AtomicBool>, Arc<AtomicUsize>) = Default::default();
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers, the worst outcome is a temporary file that stays behind.
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&received), signal as usize);
        let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_done));
    }
    // A file-size limit then makes the write fail like a full disk, instead of ending the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let result = work();
    is_done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    result
}
