//! Benchmarks against Oink and SPIN, whose binaries are given by path and run in turn with ours.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::generate;
use crate::measure::{Bench, Measurement, Result, geometric_mean, table};

/// The synthesis games that have at least so many bytes. A smaller one measures only start-up.
const SMALLEST_GAME: u64 = 100_000;

pub(crate) fn against_oink(bench: &Bench, corpus: &Path, oink: &Path) -> Result<()> {
    let mut games: Vec<(String, String)> = Vec::new();
    for folder in ["large-parity", "parity"] {
        let mut files: Vec<_> =
            fs::read_dir(corpus.join(folder))?.flatten().map(|entry| entry.path()).collect();
        files.sort_unstable();
        for file in files {
            let name = file.file_name().unwrap_or_default().to_string_lossy().replace(".xz", "");
            let Some(stem) = name.strip_suffix(".pg") else { continue };
            let path = bench.unpack(&file.with_file_name(&name), &name)?;
            games.extend(
                (fs::metadata(&path)?.len() >= SMALLEST_GAME).then(|| (stem.to_owned(), path)),
            );
        }
    }
    let row = |name: &str, path: &str| -> Result<[f64; 2]> {
        let solution = bench.path("solution");
        bench.once(Command::new(oink).args(["--tl", path, &solution]))?;
        let winner =
            fs::read_to_string(solution)?.lines().nth(1).map(|line| line.starts_with("0 0"));
        let [theirs, ours] = bench.in_turn([
            Command::new(oink).args(["--tl", path]),
            bench.command().args(["solve", path, "--format", "json"]),
        ])?;
        if winner != Some(ours.json()?["values"][0]["value"] == "win") {
            return Err(format!("the winners differ on {name}").into());
        }
        Ok(compare(name, &theirs, &ours))
    };
    table(&[
        "Game",
        "Oink time",
        "memory",
        "fts-mc time",
        "memory",
        "Times faster",
        "Times its memory",
    ]);
    let rows: Vec<[f64; 2]> =
        games.iter().map(|(name, path)| row(name, path)).collect::<Result<_>>()?;
    let mean =
        |column: usize| geometric_mean(&rows.iter().map(|row| row[column]).collect::<Vec<f64>>());
    println!("| **Geometric mean** | | | | | **{:.1}** | **{:.2}** |", mean(0), mean(1));
    for (vertices, priorities) in [(100_000, 100_000), (100_000, 6), (1_000_000, 6)] {
        generate::write_plain_parity_game(&bench.path("random.pg"), vertices, priorities)?;
        row(
            &format!("Random, {vertices} vertices, {priorities} priorities"),
            &bench.path("random.pg"),
        )?;
    }
    Ok(())
}

/// SPIN's verifier is compiled beforehand, without partial-order reduction.
pub(crate) fn against_spin(bench: &Bench, spin: &Path) -> Result<()> {
    table(&[
        "Philosophers",
        "SPIN time",
        "memory",
        "fts-mc time",
        "memory",
        "Times faster",
        "Times its memory",
    ]);
    for count in [13, 16] {
        bench.file(
            "table.pml",
            &format!("#define N {count}\n{}", generate::PHILOSOPHERS_IN_PROMELA),
        )?;
        let folder = bench.path("");
        bench.once(Command::new(spin).args(["-a", "table.pml"]).current_dir(&folder))?;
        bench.once(
            Command::new("cc")
                .args(["-O2", "-DNOREDUCE", "-DSAFETY", "-o", "pan", "pan.c"])
                .current_dir(&folder),
        )?;
        let model = bench.file("table.fts", generate::PHILOSOPHERS)?;
        let size = format!("N={count}");
        let depth = if count == 13 { "-m100000" } else { "-m1300000" };
        let [theirs, ours] = bench.in_turn([
            Command::new(bench.path("pan")).args([depth, "-w22"]),
            bench.command().args([
                "check",
                &model,
                "--const",
                &size,
                "--expr",
                "AG EX true",
                "--expect",
                "all",
                "--stats",
                "--format",
                "json",
            ]),
        ])?;
        let states = &ours.json()?["stats"]["states"];
        if !theirs.output.contains(&format!(" {states} states, stored"))
            || !theirs.output.contains("errors: 0")
        {
            return Err(format!("SPIN has other states than {states}").into());
        }
        compare(&format!("{count}, with {states} states"), &theirs, &ours);
    }
    Ok(())
}

fn compare(name: &str, theirs: &Measurement, ours: &Measurement) -> [f64; 2] {
    let ratios = [theirs.seconds / ours.seconds, ours.mebibytes / theirs.mebibytes];
    println!(
        "| {name} | {} | {} | {:.1} | {:.2} |",
        theirs.cells(),
        ours.cells(),
        ratios[0],
        ratios[1]
    );
    ratios
}
