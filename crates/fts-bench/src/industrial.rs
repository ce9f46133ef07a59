//! Benchmarks under industrial feature models.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Bench, Measurement, Result, geometric_mean, table};

const MODELS: [&str; 5] = [
    "ecos-aaed2000.uvl",
    "freebsd.dimacs",
    "automotive02.uvl",
    "linux-2.6.33.uvl",
    "linux-2018.dimacs",
];

/// Another model counter.
#[derive(clap::Args)]
pub(crate) struct Peer {
    /// A program that takes a DIMACS file, and prints its count on the last line
    #[arg(long, requires = "dimacs")]
    counter: Option<PathBuf>,
    /// A folder with NAME.dimacs for each feature model that the counter is to count
    #[arg(long, requires = "counter")]
    dimacs: Option<PathBuf>,
}

pub(crate) fn industrial(bench: &Bench, corpus: &Path, peer: &Peer) -> Result<()> {
    let folder = corpus.join("industrial");
    let command = |file: &str, features: &str, more: &[&str]| -> Command {
        let mut command = bench.command();
        command.arg("check").arg(folder.join(file).with_extension("fts"));
        command.args(["--features", features, "--expr", "AG EX true"]).args(more);
        command
    };
    let check = |file: &str, features: &str, more: &[&str]| -> Result<Measurement> {
        bench.median(command(file, features, more).args(["--format", "json"]))
    };
    let mut ratios: Vec<f64> = Vec::new();
    table(&["Feature model", "`--project`", "memory", "`check`", "memory", "Peer", "Times faster"]);
    for file in MODELS {
        let features = bench.unpack(&folder.join(file), file)?;
        let (projected, whole) =
            (check(file, &features, &["--project"])?, check(file, &features, &[])?);
        let mut compared = " |".to_owned();
        if let Some(theirs) = peer.count(bench, file)? {
            if theirs.output.lines().last() != whole.json()?["family"]["count"].as_str() {
                return Err(format!("the counts differ on {file}").into());
            }
            let ratio = theirs.seconds / whole.seconds;
            compared = format!("{:.3} s | {ratio:.1}", theirs.seconds);
            ratios.push(ratio);
        }
        println!("| {file} | {} | {} | {compared} |", projected.cells(), whole.cells());
    }
    if !ratios.is_empty() {
        println!("| **Geometric mean** | | | | | | **{:.1}** |", geometric_mean(&ratios));
    }

    table(&["Ten copies of", "`--project`: time", "memory", "`check`: time", "memory"]);
    for file in MODELS.into_iter().filter(|file| file.ends_with(".dimacs")) {
        let large = side_by_side(bench, &bench.path(file), 10)?;
        let cells = |more: &[&str]| -> Result<String> {
            let one = check(file, &bench.path(file), more)?;
            let ten = bench.once(command(file, &large, more).args([
                "--format",
                "json",
                "-o",
                "/dev/null",
            ]))?;
            Ok(format!("{:.1}× | {:.1}×", ten.seconds / one.seconds, ten.mebibytes / one.mebibytes))
        };
        println!("| {file} | {} | {} |", cells(&["--project"])?, cells(&[])?);
    }
    Ok(())
}

impl Peer {
    fn count(&self, bench: &Bench, file: &str) -> Result<Option<Measurement>> {
        let (Some(counter), Some(folder)) = (&self.counter, &self.dimacs) else { return Ok(None) };
        let clauses = folder.join(file).with_extension("dimacs");
        fs::exists(&clauses)?.then(|| bench.median(Command::new(counter).arg(&clauses))).transpose()
    }
}

/// Copies of a DIMACS file on variables of their own. The first keeps its names.
fn side_by_side(bench: &Bench, original: &str, copies: i64) -> Result<String> {
    let lines = || -> Result<_> { Ok(BufReader::new(File::open(original)?).lines()) };
    let header = lines()?.map_while(|line| line.ok()).find(|line| line.starts_with("p "));
    let counts: Vec<i64> =
        header.iter().flat_map(|line| line.split(' ')).flat_map(str::parse).collect();
    let [variables, clauses] = counts[..] else { return Err("the header is missing".into()) };
    let path = bench.path("copies.dimacs");
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "p cnf {} {}", variables * copies, clauses * copies)?;
    for copy in 0..copies {
        let shifted = |literal: i64| literal + literal.signum() * copy * variables;
        for line in lines()? {
            match line?.split_whitespace().collect::<Vec<&str>>()[..] {
                ["c", number, name] => {
                    let prefix = if copy == 0 { String::new() } else { format!("copy{copy}_") };
                    writeln!(file, "c {} {prefix}{name}", shifted(number.parse()?))?;
                }
                ["c" | "p", ..] => {}
                ref literals => {
                    for literal in literals {
                        write!(file, "{} ", shifted(literal.parse()?))?;
                    }
                    writeln!(file)?;
                }
            }
        }
    }
    file.flush()?;
    Ok(path)
}
