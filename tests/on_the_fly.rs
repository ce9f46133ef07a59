//! Verdicts from a part of a model, against a direct evaluation of the whole.

use fastrand::Rng;
use fts_mc::{Algorithm, Input, Loader, Options, Step};
use serde_json::json;

use crate::evidence::confirmed;
use crate::oracle::formula::{Formula, Path};
use crate::support::command::Folder;
use crate::support::members;
use crate::support::random::{Shape, System};

const ENDLESS: &str = "var n : 0..999999999999; initial s; s -> s : up(n) do n := n + 1;";

/// Every state is reached, and most only after many steps.
pub(crate) fn long_system(rng: &mut Rng, states: std::ops::RangeInclusive<usize>) -> System {
    let shape = Shape { features: 1..=3, states, degree: 1..=3, total: true, ..Shape::SMALL };
    let mut system = System::random(rng, &shape);
    let last = system.states.len() - 1;
    for step in &mut system.transitions {
        step.to = last.min((step.from + rng.usize(..7)).saturating_sub(2));
    }
    for from in 0..last {
        let mut step = system.transitions[rng.usize(..last)].clone();
        (step.from, step.to) = (from, from + 1);
        system.transitions.push(step);
    }
    system
}

/// Without CTL, whose oracle follows every path.
fn formula(rng: &mut Rng, system: &System) -> Formula {
    let depth = rng.usize(1..4);
    let inner = match rng.bool() {
        true => Formula::alternating(rng, system, depth),
        false => Formula::random(rng, system, 0),
    };
    let modal =
        |rng: &mut Rng, next| Formula::Modal(rng.bool(), Path::random(rng, 2), Box::new(next));
    let inner = modal(rng, inner);
    if rng.bool() { modal(rng, inner) } else { inner }
}

#[test]
fn verdicts_and_evidence_are_those_of_the_whole_model() {
    let (mut early, mut split) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let system = long_system(rng, 40..=64);
        let formula = formula(rng, &system);
        // A variable makes it a program.
        let model = format!("var unused : bool; {system}");
        let check = |options: Options| {
            let (model, text) = (Input::text("m", &model), Input::text("f", formula.to_string()));
            Loader::new().check_on_the_fly(model, text, &options).unwrap().remove(0)
        };
        let plain = |step: &Step| {
            let mut step = step.clone();
            (step.from, step.to) =
                (step.from.replace(", unused=false", ""), step.to.replace(", unused=false", ""));
            step
        };
        confirmed(&system, &formula, &check(Options::new().explain(100)), plain);
        let verdict = check(Options::new().algorithm(Algorithm::Attractor).verify(true));
        let satisfying = members(verdict.satisfied(), &system.products());
        assert_eq!(satisfying, formula.satisfying(&system), "{formula}\n{system}");
        split += usize::from(!satisfying.is_empty() && !verdict.violated().is_empty());
        if seed % 4 == 0 {
            let folder = Folder::new();
            let command = format!("check m.fts --expr '{formula}' --stats");
            let states =
                |flag: &str| folder.json(&format!("{command} {flag}"))["stats"]["states"].as_u64();
            folder.write("m.fts", &model);
            early += usize::from(states("--on-the-fly") < states(""));
        }
    }
    assert!((10..50).contains(&early) && split > 20, "{early} of 50 stop early, {split} split");
}

#[test]
fn products_that_are_decided_are_not_explored_further() {
    let folder = Folder::new();
    let counter = "features endless; var n : 0..999999999999; initial s;
                   s -> s : up if endless || n < 3000 do n := n + 1; s -> s : oops if endless && n == 5;";
    let check = "check m.fts --on-the-fly --expr [true*.oops]false --html page.html --stats";
    let report = folder.write("m.fts", counter).json(check);
    assert_eq!(report["results"][0]["satisfied"]["expression"], "!endless");
    assert_eq!(report["stats"]["states"], 3002);
}

#[test]
fn an_action_that_has_not_turned_up_yet_may_still_do_so() {
    let folder = Folder::new();
    folder.write("m.fts", format!("{ENDLESS} s -> s : alarm(n) if n == 5000;"));
    for (formula, expected) in [
        ("forall i : Nat . [true* . alarm(i)]false", "none"),
        ("exists i : Nat . <true* . alarm(i)>true", "all"),
        ("[true* . up(7000)]false", "none"),
        ("exists i : Nat . val(i > 4000) && <true* . alarm(i)>true", "all"),
        ("forall i : Nat . val(i % 2 == 1) || [true* . alarm(i)]false", "none"),
    ] {
        folder.ok(&format!(
            "check m.fts --on-the-fly --expr '{formula}' --expect {expected} --memory-limit 500M"
        ));
    }
    // The first alarm is no reason to stop.
    folder.write("m.fts", format!("{ENDLESS} s -> s : alarm(n) if n == 3 || n == 5000;"));
    let large = "exists i : Nat . val(i > 4000) && <true* . alarm(i)>true";
    folder
        .ok(&format!("check m.fts --on-the-fly --expr '{large}' --expect all --memory-limit 500M"));
}

#[test]
fn every_property_has_to_be_decided_and_errors_on_the_way_are_reported() {
    let folder = Folder::new();
    folder.write("m.fts", ENDLESS.replace("up(n)", "up"));
    let report =
        folder.json("check m.fts --on-the-fly --expr 'AG {n < 9}' --expr 'EF {n == 9000}'");
    let counts = [0, 1].map(|at| &report["results"][at]["satisfied"]["count"]);
    assert_eq!(counts, [&json!("0"), &json!("1")]);
    folder.fails("check m.fts --on-the-fly --expr 'AG {m < 9}'", 2, "`m`");
    folder.fails(
        "check m.fts --on-the-fly --expr 'AG {n >= 0}' --timeout 0.3",
        3,
        "the time is up",
    );
    folder.write("m.fts", "var n : 0..300; initial s; s -> s do n := n + 1;");
    folder.fails("check m.fts --on-the-fly --expr 'AG {n < 400}'", 2, "301");
    folder.ok("check m.fts --on-the-fly --expr 'AG {n < 4}' --expect none");
}

#[test]
fn warnings_say_only_what_is_known() {
    let folder = Folder::new();
    let warnings =
        |formula: &str| folder.run(&format!("check m.fts --on-the-fly --expr '{formula}'")).stderr;
    folder.write(
        "m.fts",
        "var n : 0..99; initial s; s -> s if n < 99 do n := n + 1; s -> s : c(n) if n < 2;",
    );
    assert!(warnings("[true* . c(70)]false").contains("the model has no action `c(70)`"));
    folder.write("m.fts", ENDLESS);
    assert!(warnings("[up(70000)]false").contains("the explored part has no action `up(70000)`"));
}

#[test]
fn a_plain_check_that_meets_a_limit_suggests_the_flag() {
    let folder = Folder::new();
    folder.write("m.fts", ENDLESS.replace("up(n)", "up"));
    let says = |command: &str| {
        let outcome = folder.run(&format!("{command} --memory-limit 60M"));
        assert_eq!(outcome.code, Some(3), "{outcome}");
        outcome.stderr.contains("`--on-the-fly` may")
    };
    assert!(says("check m.fts --expr true"));
    assert!(!says("lint m.fts") && !says("check m.fts --expr 'AG {n >= 0}' --on-the-fly"));
}

#[test]
fn a_property_that_needs_the_whole_model_says_so() {
    let folder = Folder::new();
    let model = "var n : 0..1000000000; initial s;
        s -> s : tick if n < 5000 do n := n + 1; s -> s : a(n / 2000);";
    let outcome =
        folder.write("m.fts", model).run("check m.fts --ltl 'forall i: Nat. G !a(i)' --on-the-fly");
    assert!(outcome.stderr.contains("cannot be decided on a part"), "{outcome}");
    assert!(outcome.stdout.starts_with("ltl: violated"), "{outcome}");
}
