//! Inputs on which a simpler design is quadratic or worse.

use crate::generate::{self, Guards};
use crate::measure::{Bench, Result, table};

const COUNTER: &str = "const N = 1; var n : 0..N; initial s;
s -> s : tick if n < N do n := n + 1; s -> s : idle;";
const TICKS_FOR_EVER: &str = "nu X. mu Y. (<tick>X || <idle>Y)";

pub(crate) fn cliffs(bench: &Bench) -> Result<()> {
    growth(bench)?;
    on_the_fly(bench)?;
    representations(bench)
}

fn growth(bench: &Bench) -> Result<()> {
    table(&["A counter of a million states", "Time", "Memory", "Against a tenth: time", "memory"]);
    let despite_resets = format!("{TICKS_FOR_EVER} && [reset]X");
    for (name, more, formula) in [
        ("Ticks for ever, or idles", "", TICKS_FOR_EVER),
        (
            "The same, with a reset from the last state",
            "s -> s : reset if n == N do n := 0;",
            TICKS_FOR_EVER,
        ),
        (
            "The same, if the opponent can reset in any state",
            "s -> s : reset do n := 0;",
            &despite_resets,
        ),
        ("A hundred atoms", "", "AG (forall i : 0..99 . {n == i} => <tick>{n == i + 1})"),
    ] {
        let model = bench.file("counter.fts", &format!("{COUNTER} {more}"))?;
        let check =
            |size: &str| bench.fts_mc(&["check", &model, "--const", size, "--expr", formula]);
        let (small, large) = (check("N=100000")?, check("N=1000000")?);
        let ratios = [large.seconds / small.seconds, large.mebibytes / small.mebibytes];
        large.row(name, &ratios);
    }
    Ok(())
}

fn on_the_fly(bench: &Bench) -> Result<()> {
    table(&["`--on-the-fly`", "Time", "Memory", "Against a plain check"]);
    let philosophers = bench.file("table.fts", generate::PHILOSOPHERS)?;
    let counter = bench.file("counter.fts", COUNTER)?;
    let shallow =
        ["check", &philosophers, "--const", "N=24", "--expr", "AG !(@P(0).eat && @P(2).eat)"];
    let refuted = bench.fts_mc(&[&shallow[..], &["--on-the-fly", "--expect", "none"]].concat())?;
    println!("| 24 philosophers, refuted in four steps | {} | |", refuted.cells());
    for (name, model, size, formula) in [
        ("16 philosophers, no deadlock", &philosophers, "N=16", "AG EX true"),
        ("The counter, at the worst size", &counter, "N=1050000", TICKS_FOR_EVER),
    ] {
        let check = ["check", model, "--const", size, "--expr", formula, "--format", "json"];
        let [plain, early] = bench.in_turn([
            bench.command().args(check),
            bench.command().args(check).arg("--on-the-fly"),
        ])?;
        if plain.output != early.output {
            return Err(format!("the verdicts differ on {name}").into());
        }
        early.row(name, &[early.seconds / plain.seconds]);
    }
    Ok(())
}

/// A run on BDDs is stopped once it has lost to the bit vectors.
fn representations(bench: &Bench) -> Result<()> {
    table(&[
        "`--sets auto` against the better",
        "2,048 classes: local",
        "scattered",
        "8,192 classes: local",
        "scattered",
    ]);
    for objective in generate::OBJECTIVES {
        print!("| {objective} |");
        for (features, guards) in [11, 13]
            .into_iter()
            .flat_map(|count| [(count, Guards::Local), (count, Guards::Scattered)])
        {
            let shape = generate::Shape {
                states: if matches!(guards, Guards::Local) { 10_000 } else { 1_000 },
                features,
                guards,
            };
            let game = bench.file("game.fts", &generate::game(shape, objective))?;
            let solve = |more: &[&str]| {
                bench.fts_mc(&[&generate::solving(&game, objective), more].concat())
            };
            let (auto, bits) = (solve(&[])?, solve(&["--sets", "bits"])?);
            let bdd = solve(&["--sets", "bdd", "--timeout", &format!("{:.3}", bits.seconds)]);
            if auto.json()?["values"] != bits.json()?["values"] {
                return Err(format!("the representations differ on {objective}").into());
            }
            print!(
                " {:.1}× |",
                auto.seconds / bdd.map_or(bits.seconds, |bdd| bdd.seconds.min(bits.seconds))
            );
        }
        println!();
    }
    Ok(())
}
