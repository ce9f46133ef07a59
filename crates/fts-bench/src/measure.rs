//! Builds programs, and times them as whole processes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) struct Bench {
    pub(crate) root: PathBuf,
    binary: PathBuf,
    scratch: tempfile::TempDir,
    runs: usize,
}

pub(crate) struct Measurement {
    pub(crate) seconds: f64,
    pub(crate) mebibytes: f64,
    pub(crate) output: String,
}

impl Bench {
    pub(crate) fn new(runs: usize) -> Result<Bench> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize()?;
        let binary = build(&root, &root.join("target"), "fts-mc")?;
        Ok(Bench { root, binary, scratch: tempfile::tempdir()?, runs })
    }

    pub(crate) fn file(&self, name: &str, text: &str) -> Result<String> {
        fs::write(self.path(name), text)?;
        Ok(self.path(name))
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.scratch.path().join(name).display().to_string()
    }

    /// Copies `file`, or unpacks `file.xz`, into the scratch folder as `name`.
    pub(crate) fn unpack(&self, file: &Path, name: &str) -> Result<String> {
        let mut copy = File::create(self.path(name))?;
        if file.exists() {
            std::io::copy(&mut File::open(file)?, &mut copy)?;
        } else {
            let packed = file.with_added_extension("xz");
            if !Command::new("xz").arg("-dc").arg(packed).stdout(copy).status()?.success() {
                return Err(format!("cannot unpack {}", file.display()).into());
            }
        }
        Ok(self.path(name))
    }

    /// The run of `fts-mc ARGUMENTS --format json` with the median time.
    pub(crate) fn fts_mc(&self, arguments: &[&str]) -> Result<Measurement> {
        self.median(self.command().args(arguments).args(["--format", "json"]))
    }

    pub(crate) fn command(&self) -> Command {
        Command::new(&self.binary)
    }

    pub(crate) fn median(&self, command: &mut Command) -> Result<Measurement> {
        self.in_turn([command]).map(|[median]| median)
    }

    /// The median run of each. They take turns, so that a slow spell of the machine hits all.
    pub(crate) fn in_turn<const COUNT: usize>(
        &self,
        commands: [&mut Command; COUNT],
    ) -> Result<[Measurement; COUNT]> {
        let mut runs: [Vec<Measurement>; COUNT] = std::array::from_fn(|_| Vec::new());
        for at in (0..self.runs).flat_map(|_| 0..COUNT) {
            runs[at].push(self.once(commands[at])?);
        }
        Ok(runs.map(|mut runs| {
            runs.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
            runs.swap_remove(self.runs / 2)
        }))
    }

    pub(crate) fn once(&self, command: &mut Command) -> Result<Measurement> {
        command
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::create(self.path("stderr"))?);
        let start = Instant::now();
        let child = command.spawn()?;
        let usage = child.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        if !usage.status.success() {
            return Err(format!(
                "{command:?} failed:\n{}",
                fs::read_to_string(self.path("stderr"))?
            )
            .into());
        }
        Ok(Measurement {
            seconds,
            mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20),
            output: fs::read_to_string(self.path("stdout"))?,
        })
    }
}

impl Measurement {
    pub(crate) fn json(&self) -> Result<Value> {
        Ok(serde_json::from_str(&self.output)?)
    }

    pub(crate) fn solve_seconds(&self) -> Result<f64> {
        Ok(self.json()?["stats"]["solve_seconds"].as_f64().ok_or("the report has no time")?)
    }

    /// Prints a row of a table: `name`, time and memory, and then `ratios`.
    pub(crate) fn row(&self, name: impl std::fmt::Display, ratios: &[f64]) {
        let ratios: String = ratios.iter().map(|ratio| format!(" {ratio:.1}× |")).collect();
        println!("| {name} | {} |{ratios}", self.cells());
    }

    /// The cells for time and memory.
    pub(crate) fn cells(&self) -> String {
        format!("{:.3} s | {:.0} MiB", self.seconds, self.mebibytes)
    }
}

/// A plain `cargo build --release` of the package in `folder`.
pub(crate) fn build(folder: &Path, target: &Path, binary: &str) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    if !cargo
        .args(["build", "--release", "--locked", "--quiet", "--target-dir"])
        .arg(target)
        .current_dir(folder)
        .status()?
        .success()
    {
        return Err(format!("cannot build {binary}").into());
    }
    Ok(target.join("release").join(binary))
}

pub(crate) fn table(headings: &[&str]) {
    println!("\n| {} |\n|---|{}", headings.join(" | "), "--:|".repeat(headings.len() - 1));
}

pub(crate) fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
