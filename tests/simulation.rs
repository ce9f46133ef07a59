//! `simulate`, against a plain interpreter of each product and on a pseudo-terminal.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::process::Stdio;

use fastrand::Rng;
use fts_mc::Model;
use serde_json::Value;

use crate::oracle::program::{FEATURES, Program};
use crate::support::command::{BINARY, Folder};
use crate::support::names;

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

/// Of a set under `--list`.
fn has(set: &Value, product: u32) -> bool {
    set["products"].as_array().unwrap().contains(&Value::from(names(product)))
}

/// A process that the products lack has no location; the interpreter leaves it at its first.
fn is_like(shown: &str, own: &str) -> bool {
    shown.replace(" absent", ".l0") == own
}

#[test]
fn each_product_that_is_left_has_the_run_and_exactly_its_enabled_steps() {
    let (folder, mut narrowed) = (Folder::new(), 0);
    for seed in 0..250 {
        let program = Program::random(&mut Rng::with_seed(seed));
        let Ok(moves) =
            (0..1 << FEATURES).map(|it| program.explore(it)).collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        folder.write("m.fts", program.to_string());
        let report = folder.json(&format!("simulate m.fts --random 4 --seed {seed} --list"));
        let left: Vec<u32> =
            (0..1 << FEATURES).filter(|&it| has(&report["products"], it)).collect();
        assert!(!left.is_empty(), "{report}\n{program}");
        narrowed += usize::from(left.len() < moves.len());
        for product in left {
            let (own, context) =
                (&moves[product as usize], format!("{product} {report}\n{program}"));
            let find = |step: &Value| {
                let found = own.iter().find(|(from, action, to, _)| {
                    is_like(&text(&step["from"]), from)
                        && step["action"] == **action
                        && is_like(&text(&step["to"]), to)
                });
                found.map(|it| (&it.1, &it.2)).unwrap_or_else(|| panic!("{step}\n{context}"))
            };
            report["run"].as_array().unwrap().iter().for_each(|step| _ = find(step));
            let enabled =
                report["enabled"].as_array().unwrap().iter().filter(|it| has(it, product));
            let leaving = own.iter().filter(|it| is_like(&text(&report["state"]), &it.0));
            let expected: BTreeSet<_> = leaving.map(|it| (&it.1, &it.2)).collect();
            assert_eq!(enabled.map(find).collect::<BTreeSet<_>>(), expected, "{context}");
            assert_eq!(has(&report["deadlocked"], product), expected.is_empty(), "{context}");
        }
    }
    assert!(narrowed > 10, "only {narrowed} runs narrow the family");
}

#[test]
fn a_model_of_a_billion_billion_states_is_not_explored() {
    let folder = Folder::new();
    let model = "process Bit(i : 0..59) { initial off; off -> on : set(i); on -> off : clear(i); }";
    let report =
        folder.write("m.fts", model).json("simulate m.fts --steps 'set(7), set(59), clear(7)'");
    assert_eq!(text(&report["state"]).matches(".on").count(), 1);
    assert_eq!(report["enabled"].as_array().unwrap().len(), 60);
}

#[test]
fn a_seed_fixes_the_random_steps() {
    let folder = Folder::new();
    let run = |seed: u32| folder.ok(&format!("simulate lift.fts --random 30 --seed {seed}"));
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn every_reason_of_a_report_is_replayed_for_its_products() {
    let folder = Folder::new();
    folder.ok("check mutex.fts --formula mutex.mu --explain --format json -o r.json");
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let mut replayed = 0;
    for result in report["results"].as_array().unwrap() {
        for (number, reason) in (1..).zip(result["reasons"].as_array().into_iter().flatten()) {
            let choice = format!("--property {} --reason {number}", text(&result["name"]));
            let end = folder.json(&format!("simulate mutex.fts --replay r.json {choice}"));
            let steps = ["run", "loop"].map(|part| reason[part].as_array().unwrap().clone());
            assert_eq!(end["run"], Value::from(steps.concat()));
            assert_eq!(end["products"]["expression"], reason["expression"]);
            replayed += 1;
        }
    }
    assert!(replayed >= 5);
    folder.fails("simulate mutex.fts --replay r.json --reason 9", 2, "no reason 9");
    folder.fails("simulate mutex.fts --replay r.json --property exclusio", 2, "`exclusion`");
    folder.write("other.fts", folder.read("mutex.fts").replace("enter", "go"));
    folder.fails("simulate other.fts --replay r.json", 2, "not possible in this model");
}

#[test]
fn steps_and_their_mistakes() {
    let folder = Folder::new();
    folder.write("odd.fts", "initial s; s -> t : \"a, \\u{1b}[2J\";".replace("\\u{1b}", "\u{1b}"));
    assert!(Model::parse(folder.read("odd.fts")).is_ok());
    assert!(
        !folder
            .transcript(&["simulate odd.fts --steps 1", "simulate odd.fts --steps b"])
            .contains('\u{1b}')
    );
    folder.fails("simulate mutex.fts --random 100001 --product Flags,Turn", 3, "100,000");
    insta::assert_snapshot!(folder.transcript(&[
        "simulate mutex.fts --steps 'request(0), 2'",
        "simulate mutex.fts --steps request",
        "simulate mutex.fts --steps 'request(0), leave(0)'",
        "simulate mutex.fts --steps 3",
        "simulate mutex.fts --steps 'request(0), request(1), 1' --product Flags",
    ]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_has_completion_history_undo_and_expressions() {
    let folder = Folder::new();
    let mut script = folder.command("script");
    let line = format!("stty cols 200 rows 50; '{BINARY}' simulate mutex.fts --timeout 60");
    script.env("TERM", "xterm").env("NO_COLOR", "1").args(["-qec", &line, "/dev/null"]);
    let Ok(mut child) = script.stdin(Stdio::piped()).spawn() else {
        return eprintln!("skipped: `script` is not installed");
    };
    let (mut keys, mut screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    // Keys wait for the next prompt, before which the terminal would take them for a whole line.
    let mut answer = |typed: &str, expected: &str| {
        keys.write_all(typed.as_bytes()).unwrap();
        let mut shown = String::new();
        while !shown.split_once(expected).is_some_and(|(_, rest)| rest.contains("\u{1b}[?2004h")) {
            let mut bytes = [0; 4096];
            let length = screen.read(&mut bytes).unwrap();
            assert!(length > 0, "no {expected:?} after {typed:?} in\n{shown}");
            shown += &String::from_utf8_lossy(&bytes[..length]);
        }
    };
    answer("", "Type a step");
    answer("req\t0)\r", "wants[0]=true");
    answer("print turn + 41\r", "42");
    answer("undo\r", "request(1)");
    answer("\u{1b}[A\u{1b}[A\r", "41\r\n");
    answer("leave\r", "is not possible");
    answer("random 2\r", "Enabled");
    answer("undo 2\r", "request(1)");
    answer("state\r", "Worker(0).idle, Worker(1).idle");
    keys.write_all(b"quit\r").unwrap();
    assert!(child.wait().unwrap().success());
}
