//! Writing results so that nothing is lost: a file is replaced whole or not at all, and never an input.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fts_base::{Diagnostic, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use tempfile::NamedTempFile;

/// How many symbolic links are followed to find the file behind an output path.
const MOST_LINKS: usize = 40;

#[derive(Default)]
pub(super) struct Output {
    standard_output: Vec<String>,
    files: Vec<(PathBuf, String)>,
    pub(super) folder: Option<PathBuf>,
    /// What `--expect` or `--deny` found. It is shown after the report.
    pub(super) complaints: Vec<Diagnostic>,
}

impl Output {
    /// To the file, or to standard output if there is none or it is `-`.
    pub(super) fn add(&mut self, path: Option<&Path>, text: String) {
        match path.filter(|&path| path != Path::new("-")) {
            Some(path) => self.files.push((path.to_owned(), text)),
            None => self.standard_output.push(text),
        }
    }

    pub(super) fn write(&self, inputs: &[PathBuf]) -> Result<()> {
        if self.standard_output.len() > 1 {
            return Err(Diagnostic::error("two outputs would go to standard output")
                .hint("send the report to a file with `-o`"));
        }
        if let Some(folder) = &self.folder {
            fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        }
        let targets: Vec<PathBuf> = self.files.iter().map(|(path, _)| resolved(path)).collect();
        for (index, (path, _)) in self.files.iter().enumerate() {
            if inputs.iter().any(|input| {
                same_file::is_same_file(input, path).unwrap_or(false) && path.is_file()
            }) || is_standard_input(path)
            {
                return Err(Diagnostic::error(format!(
                    "`{}` is an input, and would be overwritten",
                    path.display()
                ))
                .hint("choose another name for the output"));
            }
            if targets[..index].contains(&targets[index]) && !is_stream(path) {
                return Err(Diagnostic::error(format!(
                    "two outputs would go to `{}`",
                    path.display()
                ))
                .hint("choose another name for one of them"));
            }
        }
        let regular: Vec<usize> =
            (0..targets.len()).filter(|&index| !is_stream(&self.files[index].0)).collect();
        if !regular.is_empty() {
            without_interruption(|| {
                // All are staged before any is replaced, so a full disk changes nothing.
                let failed = |index: usize, error: io::Error| -> Diagnostic {
                    unwritable(&self.files[index].0, &error)
                };
                let stage = |&index: &usize| {
                    staged(&targets[index], &self.files[index].1)
                        .map_err(|error| failed(index, error))
                };
                let staged: Vec<NamedTempFile> =
                    regular.iter().map(stage).collect::<Result<_>>()?;
                regular.iter().zip(staged).try_for_each(|(&index, file)| {
                    file.persist(&targets[index])
                        .map(drop)
                        .map_err(|failure| failed(index, failure.error))
                })
            })?;
        }
        for (path, text) in self.files.iter().filter(|(path, _)| is_stream(path)) {
            stream(path, fs::File::options().append(true).open(path), text)?;
        }
        self.standard_output.iter().try_for_each(|text| {
            stream(Path::new("standard output"), Ok(io::stdout().lock()), text)
        })
    }
}

/// A device or a pipe cannot be replaced, only written to.
fn is_stream(path: &Path) -> bool {
    let is_descriptor: bool =
        ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|special| path.starts_with(special));
    is_descriptor
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

fn is_standard_input(path: &Path) -> bool {
    path.is_file()
        && same_file::Handle::stdin()
            .is_ok_and(|stdin| same_file::Handle::from_path(path).is_ok_and(|file| file == stdin))
}

/// A reader that has seen enough, such as `head`, is no error.
fn stream(path: &Path, writer: io::Result<impl Write>, text: &str) -> Result<()> {
    match writer
        .and_then(|mut writer| writer.write_all(text.as_bytes()).and_then(|()| writer.flush()))
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(path, &error)),
        _ => Ok(()),
    }
}

/// The file itself, so that a symbolic link to it stays a link.
fn resolved(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| -> Option<PathBuf> {
        Some(link.parent()?.join(fs::read_link(link).ok()?))
    };
    let file: PathBuf = std::iter::successors(std::path::absolute(path).ok(), follow)
        .take(MOST_LINKS)
        .last()
        .unwrap_or_else(|| path.to_owned());
    file.parent()
        .and_then(|folder| Some(folder.canonicalize().ok()?.join(file.file_name()?)))
        .unwrap_or(file)
}

fn staged(target: &Path, text: &str) -> io::Result<NamedTempFile> {
    let existing: Option<fs::Metadata> = fs::metadata(target).ok();
    if existing.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // Opened like any new file, so that the umask decides its permissions.
    let create = |path: &Path| fs::File::options().write(true).create_new(true).open(path);
    let mut file: NamedTempFile = tempfile::Builder::new()
        .prefix(".fts-mc-")
        .make_in(target.parent().unwrap_or(Path::new(".")), create)?;
    file.as_file_mut().write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    Ok(file)
}

/// Holds Ctrl-C back while temporary files exist. At any other time it can simply end the process.
fn without_interruption(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let (is_done, received): (Arc<AtomicBool>, Arc<AtomicUsize>) = Default::default();
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers, the worst outcome is a temporary file that stays behind.
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&received), signal as usize);
        let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_done));
    }
    // A file-size limit then makes the write fail like a full disk, instead of ending the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let result: Result<()> = work();
    is_done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    result
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {error}", path.display()))
        .hint("check that the folder exists, that you may write there, and that the disk has room")
}
