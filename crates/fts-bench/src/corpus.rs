//! Benchmarks on the published case studies.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::measure::{Bench, Measurement, Result, build, geometric_mean, table};

struct Study {
    name: &'static str,
    model: String,
    features: String,
    formulas: Vec<String>,
}

impl Study {
    fn unpack(bench: &Bench, corpus: &Path, name: &'static str) -> Result<Study> {
        let folder = corpus.join(name);
        let model = bench.unpack(&folder.join("model.aut"), &format!("{name}.aut"))?;
        let mut formulas: Vec<String> = fs::read_dir(&folder)?
            .flatten()
            .map(|entry| entry.path().display().to_string())
            .filter(|path| path.ends_with(".mcf"))
            .collect();
        formulas.sort_unstable();
        Ok(Study {
            name,
            model,
            features: folder.join("features.fd").display().to_string(),
            formulas,
        })
    }

    fn check(&self, bench: &Bench, formula: &str, more: &[&str]) -> Result<Measurement> {
        bench.fts_mc(
            &[&["check", &self.model, "--features", &self.features, "--formula", formula], more]
                .concat(),
        )
    }

    fn check_all(&self, bench: &Bench, more: &[&str]) -> Result<Measurement> {
        let rest = self.formulas[1..].iter().flat_map(|formula| ["--formula", formula]);
        let more: Vec<&str> = rest.chain(more.iter().copied()).collect();
        self.check(bench, &self.formulas[0], &more)
    }
}

pub(crate) fn against_peer(bench: &Bench, corpus: &Path) -> Result<()> {
    let peer = build(
        &bench.root.join("crates/fts-bench/peer"),
        &bench.root.join("target/peer"),
        "merc-peer",
    )?;
    let mut ratios: [Vec<f64>; 3] = Default::default();
    table(&[
        "Check",
        "merc_vpg time",
        "memory",
        "fts-mc time",
        "memory",
        "Times faster",
        "Times less memory",
        "Times faster with `--sets bdd`",
    ]);
    for study in
        [Study::unpack(bench, corpus, "elevator")?, Study::unpack(bench, corpus, "vending")?]
    {
        for (number, formula) in (1..).zip(&study.formulas) {
            let theirs =
                bench.once(Command::new(&peer).args([&study.features, &study.model, formula]))?;
            let ours = study.check(bench, formula, &["--list"])?;
            let with_bdds = study.check(bench, formula, &["--list", "--sets", "bdd"])?;
            let expected: BTreeSet<String> = theirs.output.lines().map(str::to_owned).collect();
            if satisfying(&ours.json()?) != Some(expected) || with_bdds.output != ours.output {
                return Err(format!("the answers differ on {formula}").into());
            }
            let row = [
                theirs.seconds / ours.seconds,
                theirs.mebibytes / ours.mebibytes,
                theirs.seconds / with_bdds.seconds,
            ];
            println!(
                "| {} {number} | {} | {} | {:.0} | {:.0} | {:.0} |",
                study.name,
                theirs.cells(),
                ours.cells(),
                row[0],
                row[1],
                row[2]
            );
            ratios.iter_mut().zip(row).for_each(|(column, ratio)| column.push(ratio));
        }
    }
    let least = |column: &[f64]| -> f64 { column.iter().copied().fold(f64::INFINITY, f64::min) };
    for (name, summary) in
        [("Geometric mean", &geometric_mean as &dyn Fn(&[f64]) -> f64), ("Worst", &least)]
    {
        println!(
            "| **{name}** | | | | | **{:.0}** | **{:.0}** | **{:.0}** |",
            summary(&ratios[0]),
            summary(&ratios[1]),
            summary(&ratios[2])
        );
    }
    Ok(())
}

/// The satisfying products of a report, as one digit for each feature.
fn satisfying(report: &Value) -> Option<BTreeSet<String>> {
    let features = report["features"].as_array()?;
    let digits = |product: &Value| -> Option<String> {
        let product = product.as_array()?;
        Some(
            features
                .iter()
                .map(|feature| if product.contains(feature) { '1' } else { '0' })
                .collect(),
        )
    };
    report["results"][0]["satisfied"]["products"].as_array()?.iter().map(digits).collect()
}

pub(crate) fn costs(bench: &Bench, corpus: &Path) -> Result<()> {
    let elevator = Study::unpack(bench, corpus, "elevator")?;
    let tenfold = Study {
        model: multiplied(bench, &elevator.model, 10)?,
        features: elevator.features.clone(),
        formulas: Vec::new(),
        ..elevator
    };
    let mut one_by_one: f64 = 0.0;
    table(&[
        "Elevator",
        "Time",
        "Memory",
        "`--explain`: time",
        "Ten times the size: time",
        "memory",
    ]);
    for (number, formula) in (1..).zip(&elevator.formulas) {
        let plain = elevator.check(bench, formula, &[])?;
        // Reading a large report back would raise the peak memory that later children inherit.
        let explained = elevator.check(bench, formula, &["--explain", "-o", "/dev/null"])?;
        let large = tenfold.check(bench, formula, &[])?;
        if large.output != plain.output {
            return Err(format!("ten elevators have another verdict on {formula}").into());
        }
        let ratios = [
            explained.seconds / plain.seconds,
            large.seconds / plain.seconds,
            large.mebibytes / plain.mebibytes,
        ];
        plain.row(format!("property {number}"), &ratios);
        one_by_one += plain.seconds;
    }
    let together = elevator.check_all(bench, &[])?;
    println!(
        "\nAll seven in one call take {:.2} of the time of seven calls.",
        together.seconds / one_by_one
    );

    algorithms(bench, &Study::unpack(bench, corpus, "minepump")?)?;

    table(&["Feature model", "Features", "Time", "Memory"]);
    for name in ["busybox.uvl", "financialservices01.uvl", "automotive01.uvl"] {
        let counted = bench.fts_mc(&[
            "products",
            &corpus.join("feature-models").join(name).display().to_string(),
        ])?;
        println!(
            "| {name} | {} | {} |",
            counted.json()?["features"].as_array().map_or(0, Vec::len),
            counted.cells()
        );
    }
    Ok(())
}

/// All properties of a study under each algorithm.
fn algorithms(bench: &Bench, study: &Study) -> Result<()> {
    let solving = |algorithm: &str| -> Result<f64> {
        study.check_all(bench, &["--stats", "--algorithm", algorithm])?.solve_seconds()
    };
    let default = solving("auto")?;
    table(&["`--algorithm`", "Solving, against `auto`"]);
    for algorithm in ["attractor", "product"] {
        println!("| `{algorithm}` | {:.0}× |", solving(algorithm)? / default);
    }
    Ok(())
}

/// A bisimilar model with `copies` copies of each state, where a transition leads to a copy that
/// depends on its place in the file. It is streamed, since a child inherits this process's peak memory.
pub(crate) fn multiplied(bench: &Bench, model: &str, copies: usize) -> Result<String> {
    let mut lines = BufReader::new(File::open(model)?).lines();
    let header = lines.next().ok_or("the model is empty")??;
    let counts: Vec<usize> =
        header.split(['(', ',', ')']).filter_map(|field| field.trim().parse().ok()).collect();
    let path = bench.path("multiplied.aut");
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "des ({},{},{})", counts[0] * copies, counts[1] * copies, counts[2] * copies)?;
    for (index, line) in lines.enumerate() {
        let line = line?;
        let (from, rest) =
            line.trim_start_matches('(').split_once(',').ok_or("not a transition")?;
        let (label, to) = rest.trim_end_matches(')').rsplit_once(',').ok_or("not a transition")?;
        let (from, to): (usize, usize) = (from.parse()?, to.parse()?);
        for copy in 0..copies {
            writeln!(
                file,
                "({},{label},{})",
                from * copies + copy,
                to * copies + (copy + index) % copies
            )?;
        }
    }
    file.flush()?;
    Ok(path)
}
