//! LTL and fairness, on the elevator and on the standard formulas.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::corpus::multiplied;
use crate::measure::{Bench, Measurement, Result, table};

const SERVED: &str = "forall i : 1..5 . G (liftButton(i) => F open(i))";

/// Each in LTL, and in the μ-calculus.
const EQUIVALENTS: [(&str, &str, &str); 5] = [
    ("Absence", "G (open => X (!Level W close))", "[true* . open . (!close)* . Level]false"),
    (
        "Response",
        SERVED,
        "forall i : 1..5 . [true* . liftButton(i)] mu X. [!open(i)]X && <true>true",
    ),
    ("Recurrence", "G F close", "nu X. mu Y. [close]X && [!close]Y && <true>true"),
    ("Persistence", "F G !overload", "mu X. nu Y. [overload]X && [!overload]Y"),
    (
        "Under a premise",
        "G F close => G F open",
        "nu X. mu Y. nu Z. [open]X && [close]Y && [!open && !close]Z",
    ),
];

pub(crate) fn linear(bench: &Bench, corpus: &Path) -> Result<()> {
    let folder = corpus.join("elevator");
    let model = bench.unpack(&folder.join("model-with-data.aut"), "elevator.aut")?;
    let tenfold = multiplied(bench, &model, 10)?;
    let features = folder.join("features.fd").display().to_string();
    let check = |model: &str, flags: &[&str]| -> Command {
        let mut command = bench.command();
        command
            .args(["check", model, "--features", &features, "--stats", "--format", "json"])
            .args(flags);
        command
    };

    table(&[
        "Elevator",
        "LTL: time",
        "memory",
        "Against the μ-calculus",
        "solving alone",
        "Ten times the size",
    ]);
    for (name, linear, branching) in EQUIVALENTS {
        let [ours, other, large] = bench.in_turn([
            &mut check(&model, &["--ltl", linear]),
            &mut check(&model, &["--expr", branching]),
            &mut check(&tenfold, &["--ltl", linear]),
        ])?;
        if satisfied(&ours)? != satisfied(&other)? || satisfied(&ours)? != satisfied(&large)? {
            return Err(format!("the answers differ on {linear}").into());
        }
        let ratios = [
            ours.seconds / other.seconds,
            ours.solve_seconds()? / other.solve_seconds()?,
            large.seconds / ours.seconds,
        ];
        ours.row(name, &ratios);
    }

    table(&[
        "Strong constraints",
        "Time",
        "Memory",
        "Against none",
        "`--explain`",
        "Ten times the size",
    ]);
    let actions = ["open", "Level", "liftButton", "landingButton"];
    let all = (1..=5).flat_map(|floor| actions.map(|action| format!("strong {action}({floor})")));
    let all: Vec<String> = all.collect();
    for count in [1, 5, 10, 20] {
        let fair = all[..count].iter().flat_map(|constraint| ["--fair", constraint]);
        let flags: Vec<&str> = fair.chain(["--ltl", SERVED]).collect();
        let [fair, unfair, explained, large] = bench.in_turn([
            &mut check(&model, &flags),
            &mut check(&model, &["--ltl", SERVED]),
            check(&model, &flags).arg("--explain"),
            &mut check(&tenfold, &flags),
        ])?;
        let ratios = [
            fair.seconds / unfair.seconds,
            explained.seconds / fair.seconds,
            large.seconds / fair.seconds,
        ];
        fair.row(count, &ratios);
    }
    automata(bench, corpus)
}

fn satisfied(measured: &Measurement) -> Result<Value> {
    Ok(measured.json()?["results"][0]["satisfied"].take())
}

fn automata(bench: &Bench, corpus: &Path) -> Result<()> {
    let patterns: Vec<Value> =
        serde_json::from_slice(&std::fs::read(corpus.join("ltl-patterns.json"))?)?;
    let model = bench.file("labels.fts", "initial s; state s label p0, p1, p2, p3, p4, p5, p6;")?;
    let (mut ours, mut theirs, mut slowest): (u64, u64, f64) = Default::default();
    for pattern in &patterns {
        let written = pattern["formula"].as_str().ok_or("a pattern has no formula")?;
        let formula = written.replace('p', "@p").replace('&', "&&").replace('|', "||");
        let run = bench.median(bench.command().args([
            "translate",
            &model,
            "--ltl",
            &formula,
            "--to",
            "hoa",
        ]))?;
        ours += run.output.matches("\nState: ").count() as u64;
        theirs += pattern["buchi_states_of_negation"].as_u64().ok_or("a pattern has no size")?;
        slowest = slowest.max(run.seconds);
    }
    println!(
        "\nThe automata of {} negations have {ours} states, against Spot's {theirs}. The slowest takes {:.0} ms.",
        patterns.len(),
        slowest * 1e3
    );
    Ok(())
}
