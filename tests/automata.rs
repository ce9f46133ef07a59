//! What `translate` writes for LTL means what the formula does.

use fastrand::Rng;

use crate::ltl::{Case, SHAPE};
use crate::oracle::linear::{Ltl, Position, World};
use crate::oracle::runs::Fair;
use crate::support::command::Folder;
use crate::support::names;
use crate::support::random::System;

/// Source, label, target and acceptance sets.
type Edge = (usize, String, usize, u64);

struct Hoa {
    propositions: Vec<String>,
    states: usize,
    sets: usize,
    edges: Vec<Edge>,
}

impl Hoa {
    fn read(text: &str) -> Hoa {
        let header = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        let (mut edges, mut source) = (Vec::new(), 0);
        for line in text.lines() {
            if let Some(number) = line.strip_prefix("State: ") {
                source = number.parse().unwrap();
            } else if let Some((label, rest)) =
                line.strip_prefix('[').and_then(|it| it.split_once("] "))
            {
                let mut numbers =
                    rest.split([' ', '{', '}']).filter_map(|it| it.parse::<usize>().ok());
                let target = numbers.next().unwrap();
                edges.push((
                    source,
                    label.replace(' ', ""),
                    target,
                    numbers.map(|set| 1 << set).sum(),
                ));
            }
        }
        Hoa {
            propositions: header("AP: ").split('"').skip(1).step_by(2).map(str::to_owned).collect(),
            states: header("States: ").parse().unwrap(),
            sets: header("Acceptance: ").matches("Inf").count(),
            edges,
        }
    }

    fn accepts(&self, letters: &[Vec<bool>], back: usize) -> bool {
        let mut arrows = Vec::new();
        for (place, letter) in letters.iter().enumerate() {
            let next = if place + 1 == letters.len() { back } else { place + 1 };
            let taken = self.edges.iter().filter(|edge| holds(&edge.1, letter));
            arrows.extend(taken.map(|edge| ((edge.0, place), (edge.2, next), edge.3)));
        }
        let reach = |start: (usize, usize)| {
            let mut found = vec![start];
            while let Some(arrow) =
                arrows.iter().find(|it| found.contains(&it.0) && !found.contains(&it.1))
            {
                found.push(arrow.1);
            }
            found
        };
        reach((0, 0)).into_iter().any(|node| {
            let ahead = reach(node);
            let inside =
                arrows.iter().filter(|it| ahead.contains(&it.0) && reach(it.1).contains(&node));
            inside.fold(0, |sets, arrow| sets | arrow.2) + 1 == 1 << self.sets
        })
    }
}

fn holds(label: &str, letter: &[bool]) -> bool {
    for operator in ['|', '&'] {
        let mut depth = 0;
        let split = label.char_indices().find(|&(_, symbol)| {
            depth += i32::from(symbol == '(') - i32::from(symbol == ')');
            depth == 0 && symbol == operator
        });
        if let Some((at, _)) = split {
            let (left, right) = (holds(&label[..at], letter), holds(&label[at + 1..], letter));
            return if operator == '|' { left || right } else { left && right };
        }
    }
    match label.split_at(1) {
        ("t", "") => true,
        ("!", rest) => !holds(rest, letter),
        ("(", rest) => holds(&rest[..rest.len() - 1], letter),
        _ => letter[label.parse::<usize>().unwrap()],
    }
}

#[test]
fn the_automaton_accepts_the_words_that_violate_the_formula() {
    let (folder, mut accepted, mut words) = (Folder::new(), 0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &SHAPE);
        let formula = Ltl::random(rng, &system, 1 + seed as usize % 5);
        folder.write("m.fts", system.to_string());
        let hoa = Hoa::read(&folder.ok(&format!("translate m.fts --ltl '{formula}' --to hoa")));
        for _ in 0..20 {
            let world = World { system: system.clone(), product: rng.u32(..8) };
            let position = |_| Position {
                state: rng.usize(..system.states.len()),
                step: rng.choice(&system.transitions),
            };
            let word: Vec<Position<'_>> = (0..1 + seed % 4).map(position).collect();
            let is_true = |name: &str, at: &Position<'_>| match name.split_at(1) {
                ("@", "p") => system.states[at.state].marked,
                ("@", state) => state == format!("s{}", at.state),
                ("{", feature) => names(world.product).contains(&feature.replace('}', "")),
                _ => at.step.is_some_and(|step| step.action == name),
            };
            let letters: Vec<Vec<bool>> = word
                .iter()
                .map(|at| hoa.propositions.iter().map(|name| is_true(name, at)).collect())
                .collect();
            let back = rng.usize(..word.len());
            let accepts = hoa.accepts(&letters, back);
            assert_eq!(
                accepts,
                !formula.on_lasso(&world, &word, back)[0],
                "{formula} {word:?} {back}"
            );
            (accepted, words) = (accepted + usize::from(accepts), words + 1);
        }
    }
    assert!((words / 4..3 * words / 4).contains(&accepted), "{accepted} of {words}");
}

#[test]
fn a_premise_of_many_recurrences_adds_one_transition_each() {
    let formula = "(forall i : 1..40 . G F {floor != i}) => G F close";
    let hoa =
        Hoa::read(&Folder::new().ok(&format!("translate lift.fts --ltl '{formula}' --to hoa")));
    assert_eq!((hoa.states, hoa.sets, hoa.edges.len()), (2, 40, 43));
}

#[test]
fn the_written_game_has_the_winners_of_the_check() {
    let folder = Folder::new();
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &SHAPE);
        let fairness = if rng.bool() { Fair::several(rng, 2) } else { Vec::new() };
        let case = Case { formula: Ltl::random(rng, &system, 3), system, fairness };
        folder.write("m.fts", case.system.to_string());
        folder.write("f.mu", format!("{}ltl p: {};", Fair::lines(&case.fairness), case.formula));
        folder.ok(&format!(
            "translate m.fts --formula f.mu -o game.fts --parity {}",
            ["min", "max"][rng.usize(..2)]
        ));
        let game = fts_mc::Model::open(folder.path("game.fts")).unwrap();
        let solution = game.solve(fts_mc::Objective::Parity, &fts_mc::Options::new()).unwrap();
        let mut won = case.system.products();
        won.retain(|&it| crate::support::value_for(solution.values(), it).unwrap() == "win");
        assert_eq!(won, case.expected(), "{}", case.formula);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn conformance_of_automata_in_size() {
    let corpus = std::path::PathBuf::from(std::env::var_os("FTS_MC_CORPUS").unwrap());
    let patterns: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(corpus.join("ltl-patterns.json")).unwrap()).unwrap();
    let (folder, mut ours, mut theirs) = (Folder::new(), 0, 0);
    for pattern in &patterns {
        let formula = pattern["formula"].as_str().unwrap().replace('&', "&&").replace('|', "||");
        ours += Hoa::read(&folder.ok(&format!("translate coffee.fts --ltl '{formula}' --to hoa")))
            .states;
        theirs += pattern["buchi_states_of_negation"].as_u64().unwrap() as usize;
    }
    assert!(patterns.len() == 94 && 2 * ours <= 3 * theirs, "{ours} states against {theirs}");
}
