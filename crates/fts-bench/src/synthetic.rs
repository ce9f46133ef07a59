//! Benchmarks on generated inputs.

use serde_json::Value;

use crate::generate::{self, Guards};
use crate::measure::{Bench, Result, table};

pub(crate) fn games(bench: &Bench) -> Result<()> {
    table(&[
        "Objective",
        "Guards",
        "Family-based",
        "Product by product",
        "Times faster",
        "Distinct values at the start",
    ]);
    for objective in generate::OBJECTIVES {
        for (name, guards) in [("local", Guards::Local), ("scattered", Guards::Scattered)] {
            let shape = generate::Shape { states: 10_000, features: 10, guards };
            let game = bench.file("game.fts", &generate::game(shape, objective))?;
            let solve = |algorithm: &str| -> Result<Value> {
                let more = vec!["--stats", "--algorithm", algorithm];
                bench.fts_mc(&[generate::solving(&game, objective), more].concat())?.json()
            };
            let (family, product) = (solve("auto")?, solve("product")?);
            if family["values"] != product["values"] {
                return Err(format!("the algorithms differ on {objective}").into());
            }
            if product["stats"]["classes"] != 1024 {
                return Err("the game does not tell all products apart".into());
            }
            // Reading the file takes the same time for both, and would hide the difference.
            let [family_time, product_time]: [f64; 2] = [&family, &product].map(|report| {
                ["classes_seconds", "solve_seconds"]
                    .iter()
                    .filter_map(|phase| report["stats"][phase].as_f64())
                    .sum()
            });
            let values = family["values"].as_array().map_or(0, Vec::len);
            println!(
                "| {objective} | {name} | {family_time:.3} s | {product_time:.3} s | {:.1} | {values} |",
                product_time / family_time
            );
        }
    }
    Ok(())
}

pub(crate) fn scale(bench: &Bench) -> Result<()> {
    let example =
        |name: &str| -> String { bench.root.join("examples").join(name).display().to_string() };
    let ring = bench.file("ring.fts", &generate::ring(1_000))?;
    let counters: String = bench.file("counters.fts", generate::COUNTERS)?;
    let drain = bench.file("drain.fts", generate::DRAIN)?;
    let robot: String = example("robot.fts");
    let cases: [(&str, &[&str]); 6] = [
        (
            "The coffee machine",
            &["check", &example("coffee.fts"), "--formula", &example("inf_std.mu")],
        ),
        (
            "2^1000 products on a ring: no deadlock",
            &["check", &ring, "--expr", "[true*]<true>true"],
        ),
        (
            "2^1000 products on a ring: `s0` infinitely often",
            &["check", &ring, "--expr", "nu X. mu Y. @s0 && <true>X || <true>Y"],
        ),
        ("Exploring a million states", &["products", &counters, "--stats"]),
        ("Energy, two states, weights near 10^9", &["solve", &drain, "--objective", "energy"]),
        (
            "The robot, discounted at 0.999999",
            &["solve", &robot, "--objective", "discounted", "--discount", "0.999999"],
        ),
    ];
    table(&["Run", "Time", "Memory"]);
    for (name, arguments) in cases {
        let measured = bench.fts_mc(arguments)?;
        let stats = &measured.json()?["stats"];
        let size = if stats.is_null() {
            String::new()
        } else {
            format!(" ({} states, {} transitions)", stats["states"], stats["transitions"])
        };
        println!("| {name}{size} | {} |", measured.cells());
    }
    Ok(())
}
