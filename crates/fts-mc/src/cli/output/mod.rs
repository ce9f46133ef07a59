//! Writing results so that nothing is lost: no input is overwritten, and no failure goes unreported.

mod destination;
mod replacement;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fts_base::{Diagnostic, Result};

use super::watchdog::Watchdog;
pub(super) use destination::is_plain_file;
use destination::{Destination, Standard};
use replacement::{Replacement, without_interruption};

#[derive(Default)]
pub(super) struct Output {
    standard_output: Vec<String>,
    named: Vec<(PathBuf, String)>,
    pub(super) folders: Vec<PathBuf>,
    /// What was not as expected. It is shown after the report.
    pub(super) complaints: Vec<Diagnostic>,
}

/// All that goes to one destination.
struct Delivery<'a> {
    /// As the user wrote it.
    path: &'a Path,
    destination: Destination,
    texts: Vec<&'a str>,
}

impl Output {
    /// To the file, or to standard output if there is none or it is `-`.
    pub(super) fn add(&mut self, path: Option<&Path>, text: String) {
        match path.filter(|&path| path != Path::new("-")) {
            Some(path) => self.named.push((path.to_owned(), text)),
            None => self.standard_output.push(text),
        }
    }

    /// Files come first, since a stream may wait for its reader until the time is up.
    pub(super) fn write(&self, inputs: &[PathBuf], watchdog: &Watchdog) -> Result<()> {
        if self.standard_output.len() > 1 {
            return Err(Diagnostic::error("two outputs would go to standard output")
                .hint("send the report to a file with `-o`"));
        }
        for folder in &self.folders {
            fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        }
        let deliveries = self.deliveries(inputs)?;
        watchdog.hold(|| without_interruption(|| replace_files(&deliveries)))?;
        deliveries.iter().try_for_each(Delivery::stream)?;
        self.standard_output.iter().try_for_each(|text| print(text))
    }

    fn deliveries(&self, inputs: &[PathBuf]) -> Result<Vec<Delivery<'_>>> {
        let mut deliveries: Vec<Delivery<'_>> = Vec::new();
        for (path, text) in &self.named {
            if destination::is_one_of(path, inputs) {
                let message = format!("`{}` is an input, and would be overwritten", path.display());
                return Err(Diagnostic::error(message).hint("choose another name for the output"));
            }
            let destination = Destination::of(path).map_err(|error| unwritable(path, &error))?;
            match deliveries.iter_mut().find(|earlier| earlier.destination == destination) {
                None => deliveries.push(Delivery { path, destination, texts: vec![text] }),
                Some(_) if matches!(destination, Destination::File(_)) => {
                    let message = format!("two outputs would go to `{}`", path.display());
                    return Err(
                        Diagnostic::error(message).hint("choose another name for one of them")
                    );
                }
                // The reader of a named pipe leaves when it is closed, so it is opened once.
                Some(earlier) => earlier.texts.push(text),
            }
        }
        Ok(deliveries)
    }
}

impl Delivery<'_> {
    fn stream(&self) -> Result<()> {
        let written = match self.destination {
            Destination::File(_) => Ok(()),
            Destination::Standard(stream) => {
                self.texts.iter().try_for_each(|text| stream.write(text))
            }
            Destination::Stream(_) => {
                fs::File::options().append(true).open(self.path).and_then(|mut stream| {
                    self.texts.iter().try_for_each(|text| stream.write_all(text.as_bytes()))
                })
            }
        };
        written.map_err(|error| unwritable(self.path, &error))
    }
}

fn print(text: &str) -> Result<()> {
    Standard::Output.write(text).map_err(|error| unprintable(&error))
}

/// All are prepared before any is replaced, so a full disk changes nothing.
fn replace_files(deliveries: &[Delivery<'_>]) -> Result<()> {
    let mut prepared: Vec<(&Path, Replacement<'_>)> = Vec::new();
    for Delivery { path, destination, texts } in deliveries {
        if let Destination::File(file) = destination {
            let replacement = Replacement::prepare(&file.path, texts[0]);
            prepared.push((path, replacement.map_err(|error| unwritable(path, &error))?));
        }
    }
    prepared.into_iter().try_for_each(|(path, replacement)| {
        replacement.commit().map_err(|error| unwritable(path, &error))
    })
}

pub(super) fn unprintable(error: &io::Error) -> Diagnostic {
    unwritable(Path::new("standard output"), error)
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let hint = match error.kind() {
        io::ErrorKind::NotFound => "make its folder first",
        io::ErrorKind::PermissionDenied => "the file or its folder is not yours to write to",
        io::ErrorKind::IsADirectory => "this names a folder; add the name of a file",
        io::ErrorKind::BrokenPipe => "its reader left before the end",
        _ => "check that the folder exists, that you may write there, and that the disk has room",
    };
    Diagnostic::error(format!("cannot write `{}`: {error}", path.display())).hint(hint)
}
