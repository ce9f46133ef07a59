//! What an output path stands for. Nothing here opens a named pipe, since that waits for its other end.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// How many symbolic links are followed to find the file behind a path.
const MOST_LINKS: usize = 40;

#[derive(PartialEq)]
pub(super) enum Destination {
    /// Written through the process's own descriptor, which knows the position and `>>`.
    Standard(Standard),
    /// A pipe, a device or an open descriptor, which is appended to.
    Stream(Location),
    /// A file, which is replaced or made.
    File(Location),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standard {
    Output,
    Error,
}

pub(super) struct Location {
    /// Past all symbolic links, so that they stay links.
    pub(super) path: PathBuf,
    identity: Option<Identity>,
}

/// The device and the inode.
type Identity = (u64, u64);

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        self.path == other.path || self.identity.is_some() && self.identity == other.identity
    }
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Destination> {
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
        let links: Vec<PathBuf> =
            std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).collect();
        if existing.as_ref().is_some_and(Metadata::is_dir) || links.iter().any(is_spelled_as_folder)
        {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let identity = existing.as_ref().and_then(identity);
        let is_it = |stream: &Standard| identity.is_some() && stream.identity() == identity;
        if let Some(stream) = [Standard::Output, Standard::Error].into_iter().find(is_it) {
            return Ok(Destination::Standard(stream));
        }
        let links: Vec<PathBuf> = links.iter().map(|link| in_real_folder(link)).collect();
        let location = Location { path: links[links.len() - 1].clone(), identity };
        let is_stream =
            existing.is_some_and(|metadata| !metadata.is_file()) || links.iter().any(is_descriptor);
        Ok(if is_stream { Destination::Stream(location) } else { Destination::File(location) })
    }
}

impl Standard {
    /// A reader of standard output that has seen enough, such as `head`, is no error.
    pub(super) fn write(self, text: &str) -> io::Result<()> {
        let written = self.open().and_then(|mut stream| {
            stream.write_all(text.as_bytes())?;
            stream.flush()
        });
        match written {
            Err(error) if self == Standard::Output && error.kind() == io::ErrorKind::BrokenPipe => {
                Ok(())
            }
            other => other,
        }
    }

    /// A copy of the descriptor, because Rust's own handles hide that it is not open for writing.
    #[cfg(unix)]
    fn open(self) -> io::Result<fs::File> {
        use std::os::fd::AsFd;
        match self {
            Standard::Output => io::stdout().as_fd().try_clone_to_owned(),
            Standard::Error => io::stderr().as_fd().try_clone_to_owned(),
        }
        .map(fs::File::from)
    }

    #[cfg(unix)]
    fn identity(self) -> Option<Identity> {
        identity(&self.open().ok()?.metadata().ok()?)
    }

    #[cfg(not(unix))]
    fn open(self) -> io::Result<Box<dyn Write>> {
        Ok(if self == Standard::Output { Box::new(io::stdout()) } else { Box::new(io::stderr()) })
    }

    #[cfg(not(unix))]
    fn identity(self) -> Option<Identity> {
        None
    }
}

/// Whether `path` is a file in a folder, so that another can be put beside it.
pub(crate) fn is_plain_file(path: &Path) -> bool {
    path != Path::new("-")
        && !matches!(Destination::of(path), Ok(Destination::Standard(_) | Destination::Stream(_)))
}

/// Whether `path` is a regular file among `inputs`, or the one on standard input.
pub(super) fn is_one_of(path: &Path, inputs: &[PathBuf]) -> bool {
    let open = |path: &Path| path.is_file().then(|| same_file::Handle::from_path(path).ok())?;
    open(path).is_some_and(|file| {
        let inputs = inputs.iter().filter_map(|input| open(input));
        inputs.chain(same_file::Handle::stdin()).any(|input| input == file)
    })
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> Option<Identity> {
    None
}

/// `Path` drops a final `/` or `/.`, so the text itself has to tell.
fn is_spelled_as_folder(path: impl AsRef<Path>) -> bool {
    let text = path.as_ref().to_string_lossy();
    text.strip_suffix('.').unwrap_or(&text).ends_with(std::path::is_separator)
}

fn is_descriptor(path: impl AsRef<Path>) -> bool {
    path.as_ref().parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

fn in_real_folder(path: &Path) -> PathBuf {
    let real = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
    };
    real().unwrap_or_else(|| path.to_owned())
}
