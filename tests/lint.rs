//! Findings against a search of each product.

use serde_json::Value;

use crate::support::command::Folder;
use crate::support::random::{Guard, Shape, System};

fn lines(findings: &Value) -> Vec<usize> {
    let mut lines: Vec<_> = findings
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| finding["line"].as_u64().unwrap() as usize)
        .collect();
    lines.sort_unstable();
    lines
}

#[test]
fn findings_agree_with_each_product() {
    let folder = Folder::new();
    for seed in 0..150 {
        let system = System::random(
            &mut fastrand::Rng::with_seed(seed),
            &Shape { features: 1..=3, ..Shape::SMALL },
        );
        let report = folder.write("m.fts", system.to_string()).json("lint m.fts");
        let reaching = |state: usize| -> Vec<u32> {
            system
                .products()
                .into_iter()
                .filter(|&product| system.project(product).reachable(0).contains(&state))
                .collect()
        };
        let stuck = |state: usize| {
            reaching(state)
                .into_iter()
                .filter(|&product| system.project(product).leaving(state).next().is_none())
                .count()
        };
        let has_none = |state: usize| system.leaving(state).next().is_none();
        // The file has two lines of features, then one for each state and one for each transition.
        let states = |test: &dyn Fn(usize) -> bool| {
            (0..system.states.len())
                .filter(|&state| test(state))
                .map(|state| 3 + state)
                .collect::<Vec<_>>()
        };
        let transitions = |test: &dyn Fn(&Guard, Vec<u32>) -> bool| {
            (3 + system.states.len()..)
                .zip(&system.transitions)
                .filter(|(_, step)| test(&step.guard, reaching(step.from)))
                .map(|(line, _)| line)
                .collect::<Vec<_>>()
        };
        let expected = [
            (
                "dead_transitions",
                transitions(&|guard, products| {
                    products.iter().all(|&product| !guard.holds(product))
                }),
            ),
            (
                "false_optional_transitions",
                transitions(&|guard, products| {
                    !matches!(guard, Guard::True)
                        && !products.is_empty()
                        && products.iter().all(|&product| guard.holds(product))
                }),
            ),
            ("hidden_deadlocks", states(&|state| !has_none(state) && stuck(state) > 0)),
            ("deadlocks", states(&|state| has_none(state) && stuck(state) > 0)),
            ("unreachable_states", states(&|state| reaching(state).is_empty())),
        ];
        for (key, expected) in expected {
            assert_eq!(lines(&report[key]), expected, "{key}\n{system}");
        }
        for finding in report["hidden_deadlocks"].as_array().unwrap() {
            assert_eq!(
                finding["count"],
                stuck(finding["name"].as_str().unwrap()[1..].parse().unwrap()).to_string()
            );
        }
    }
}

#[test]
fn processes_are_linted_as_they_are_written() {
    let text = "features f, g;\nvar n : 0..2;\nprocess P(i : 0..1) if g {\n initial a;\n a -> b : go if f && n < 2 do n := n + 1;\n b -> a : back if f;\n\
        b -> c : never if n == 0;\n b -> b : only_one if i == 0;\n}";
    let report = Folder::new().write("m.fts", text).json("lint m.fts");
    assert_eq!(
        ["dead_transitions", "unreachable_states", "false_optional_transitions"]
            .map(|key| lines(&report[key])),
        [[7], [7], [6]]
    );
    assert_eq!(report["hidden_deadlocks"][0]["name"], "P(0).a, P(1).a, n=0");
}

#[test]
fn a_variable_changes_no_finding() {
    let text = "features f; initial s; s -> t : a if f; t -> s : b if !f; s -> s : c; s -> u : d;";
    for extra in ["", "var x : bool;"] {
        let report = Folder::new().write("m.fts", format!("{text}{extra}")).json("lint m.fts");
        let sets = |key: &str| -> Vec<Value> {
            report[key]
                .as_array()
                .unwrap()
                .iter()
                .map(|finding| finding["expression"].clone())
                .collect()
        };
        assert_eq!(
            ["hidden_deadlocks", "deadlocks", "dead_transitions"].map(sets),
            [["f"], ["true"], ["!f"]]
        );
    }
}
