//! The ways that only larger inputs take: components, budgets, estimates, lanes and variable orders.

use std::collections::BTreeSet;

use fastrand::Rng;
use fts_mc::{Algorithm, Input, Model, Objective, Options, Sets};

use crate::oracle::formula::{Formula, Path};
use crate::support::command::Folder;
use crate::support::random::{Guard, Shape, System, Transition};
use crate::support::{members, spelled};

/// Stages with idle loops, which take Zielonka's algorithm a round each, and a few stray moves.
/// At least one state in `calm` has a random role.
fn staged(rng: &mut Rng, stages: usize, calm: usize) -> System {
    let shape =
        Shape { features: 0..=2, states: 2 * stages..=2 * stages, degree: 1..=1, ..Shape::SMALL };
    let mut system = System::random(rng, &shape);
    system.transitions.truncate(rng.usize(..stages / 3));
    let (is_mirrored, noise) = (rng.bool(), rng.usize(5..calm));
    for stage in 0..stages {
        let (idle, tick) = (2 * stage, 2 * stage + 1);
        for (state, priority) in [(idle, 3), (tick, 2)] {
            if rng.usize(..noise) > 0 {
                system.states[state].priority = priority + u32::from(is_mirrored);
                system.states[state].is_player_one = !is_mirrored;
            }
        }
        let next = (2 * stage + 2).min(2 * stages - 2);
        let onwards = if stage + 1 < stages { tick } else { idle };
        for (from, to, action) in [(idle, idle, "a"), (idle, onwards, "a"), (tick, next, "b")] {
            system.transitions.push(Transition { from, to, action, weight: 0, guard: Guard::True });
        }
    }
    system
}

#[test]
fn games_that_are_cut_into_components_pass_the_verifier() {
    let mut cut = 0;
    for seed in 0..300 {
        let system = staged(&mut Rng::with_seed(seed), 40, 40);
        let states = |options: Options| {
            let solution =
                system.load().solve(Objective::Parity, &options.all_states(true).verify(true));
            let solution = solution.unwrap_or_else(|error| panic!("{error}\n{system}"));
            let winners = solution.states().map(|(_, values)| format!("{values:?}"));
            winners.collect::<Vec<_>>()
        };
        assert_eq!(states(Options::new()), states(Options::new().sets(Sets::Bdd)));
        if seed < 30 {
            cut += usize::from(
                system.trace("solve m.fts --objective parity").contains("cut a subgame"),
            );
        }
    }
    assert!(cut > 10, "{cut}");
}

#[test]
fn games_that_stay_one_component_pass_the_verifier() {
    let mut nearby = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let mut system = staged(rng, 300, 1000);
        // The player who wins at the end may also go back to the start, at each tick.
        system.transitions.retain(|step| step.to.abs_diff(step.from) <= 1 || rng.u8(..8) == 0);
        for tick in (1..600).step_by(2) {
            system.states[tick].is_player_one ^= true;
            let guard =
                if rng.bool() { Guard::True } else { Guard::random(rng, system.features, 1) };
            system.transitions.push(Transition {
                from: tick,
                to: 0,
                action: "c",
                weight: 0,
                guard,
            });
        }
        let solution = system.load().solve(Objective::Parity, &Options::new().verify(true));
        assert!(solution.is_ok(), "seed {seed}: {solution:?}");
        nearby += usize::from(
            seed < 20 && system.trace("solve m.fts --objective parity").contains("won nearby"),
        );
    }
    assert!(nearby > 5, "{nearby}");
}

#[test]
fn checks_that_are_cut_into_components_agree_with_direct_evaluation() {
    let mut cut = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let system = staged(rng, 30, 40);
        let is_dual = seed % 2 == 1;
        let mut step = |action: &'static str, variable| {
            let path = Path::Step(action.to_owned(), vec![action]);
            Formula::Modal(
                is_dual != (rng.u8(..9) == 0),
                path,
                Box::new(Formula::Variable(variable)),
            )
        };
        let steps = Box::new([step("b", "X"), step("a", "Y")]);
        let inner = Box::new(Formula::Binary(if is_dual { "&&" } else { "||" }, steps));
        let formula =
            Formula::Fixpoint(!is_dual, "X", Box::new(Formula::Fixpoint(is_dual, "Y", inner)));
        let verdicts = system.load().check(&formula.to_string()).unwrap();
        let found = members(verdicts[0].satisfied(), &system.products());
        assert_eq!(found, formula.satisfying(&system), "{formula}\n{system}");
        cut += usize::from(
            cut < 3
                && system
                    .trace(&format!("check m.fts --expr '{formula}'"))
                    .contains("cut a subgame"),
        );
    }
    assert_eq!(cut, 3);
}

#[test]
fn a_counter_that_can_idle_is_live_only_with_a_way_back_that_counts() {
    let counter = "features loops; var n : 0..30000; initial s; s -> s : idle;
                   s -> s : tick if n < 30000 do n := n + 1;
                   s -> s : reset if n == 30000 do n := 0; s -> s : idle if loops && n == 30000 do n := 0;";
    let verdicts = Model::parse(counter).unwrap().check("nu X. mu Y. <tick>X || <idle>Y").unwrap();
    assert_eq!(verdicts[0].satisfied().expression(), Some("loops"));
    let anywhere = counter.replace("reset if n == 30000", "reset");
    let verdicts =
        Model::parse(anywhere).unwrap().check("nu X. mu Y. (<tick>X || <idle>Y) && [reset]X");
    assert_eq!(verdicts.unwrap()[0].satisfied().expression(), Some("loops"));
}

#[test]
fn as_many_priorities_as_vertices_pass_the_verifier() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let vertex = |id| {
            let [priority, first, second] = [(); 3].map(|()| rng.usize(..1500));
            format!("{id} {priority} {} {first},{second};\n", rng.u8(..2))
        };
        let game = Model::parse((0..1500).map(vertex).collect::<String>()).unwrap();
        let verified = game.solve(Objective::Parity, &Options::new().verify(true)).unwrap();
        assert_eq!(
            spelled(&verified),
            spelled(&game.solve(Objective::Parity, &Options::new()).unwrap())
        );
    }
}

#[test]
fn every_objective_is_right_whether_or_not_its_bdds_give_up() {
    let folder = Folder::new();
    for &objective in Objective::ALL {
        let mut ends = BTreeSet::new();
        for (seed, states) in (0..).zip([1, 2, 12, 40, 60, 150]) {
            let weights = if objective == Objective::MinReach { 0..=9 } else { -9..=9 };
            let shape = Shape {
                features: 9..=9,
                states: states..=states,
                degree: 2..=4,
                weights,
                total: true,
            };
            let mut system = System::with_all_classes(&mut Rng::with_seed(seed), &shape);
            system.states[..states - 1].iter_mut().for_each(|state| state.target = false);
            system.states.iter_mut().for_each(|state| {
                state.is_player_one |=
                    objective == Objective::Reach || objective == Objective::MinReach
            });
            folder.write("m.fts", system.to_string());
            let discount = if objective == Objective::Discounted { "--discount 0.5" } else { "" };
            let solve = format!("solve m.fts --objective {} {discount} --stats", objective.name());
            let (auto, bits) = (
                folder.json(&format!("{solve} --verify")),
                folder.json(&format!("{solve} --algorithm product")),
            );
            assert_eq!(auto["values"], bits["values"], "{objective:?} {seed}");
            let stats = &auto["stats"];
            assert_eq!(stats["sets"] == "bits", stats["bdd_attempts_given_up"] == 1);
            ends.insert(stats["sets"].to_string());
        }
        assert_eq!(ends.len(), 2, "{objective:?}: {ends:?}");
    }
}

#[test]
fn classes_that_start_from_an_estimate_get_exact_values() {
    let runs = [
        (Objective::MeanPayoff, None),
        (Objective::Discounted, Some(0.9)),
        (Objective::Discounted, Some(0.9999)),
    ];
    for (seed, (objective, discount)) in (0..).zip(runs) {
        let shape = Shape {
            features: 6..=6,
            states: 150..=150,
            degree: 3..=4,
            weights: -999..=999,
            total: true,
        };
        let system = System::with_all_classes(&mut Rng::with_seed(seed), &shape);
        let solve = |options: Options| {
            let options = discount.into_iter().fold(options, Options::discount);
            spelled(&system.load().solve(objective, &options.verify(true)).unwrap())
        };
        assert_eq!(solve(Options::new()), solve(Options::new().algorithm(Algorithm::Product)));
        let flag = discount.map_or(String::new(), |discount| format!("--discount {discount}"));
        assert!(
            system
                .trace(&format!("solve m.fts --objective {} {flag}", objective.name()))
                .contains("estimated")
        );
    }
}

/// Each dial has `size` positions, and the last ones only with its feature.
fn dials(size: u32, more: &str) -> String {
    format!(
        "features f0, f1; sync reset;
         process Dial(i : 0..4) {{
           var n : 0..{size}; initial on;
           on -> on : turn(i, n) if n < {size} - 2 || n < {size} && (i == 0 && f0 || i == 1 && f1) weight n / 2 do n := n + 1;
           on -> on : reset if n > 0 do n := 0;
           {more}
         }}"
    )
}

#[test]
fn a_wide_exploration_is_whole_and_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("m.fts", dials(7, ""));
    let written = [1, 2, 5]
        .map(|threads| folder.run(&format!("convert m.fts --threads {threads}")).to_string());
    assert!(
        written[0] == written[1]
            && written[0] == written[2]
            && written[0].contains("drops its remainder")
    );
    // Positions 0 to 7 on two dials and 0 to 5 on three. All but the last turn, and all but the first reset.
    let (states, turns) = (8 * 8 * 6 * 6 * 6, 2 * 7 * 8 * 6 * 6 * 6 + 3 * 8 * 8 * 5 * 6 * 6);
    let report = folder.json(
        "check m.fts --stats --expr 'EF {Dial(0).n == 7 && Dial(1).n == 6 && Dial(4).n == 5}'",
    );
    assert_eq!(report["stats"]["states"], states);
    assert_eq!(report["stats"]["transitions"], turns + 7 * 7 * 5 * 5 * 5);
    assert_eq!(report["results"][0]["satisfied"]["expression"], "f0 && f1");

    folder.write("m.fts", dials(7, "on -> on : jam if i == 4 && f1 && Dial(0).n + Dial(1).n + Dial(2).n + n == 14 do n := 8;"));
    let errors =
        [1, 3].map(|threads| folder.run(&format!("lint m.fts --threads {threads}")).stderr);
    assert!(errors[0] == errors[1] && errors[0].matches("-->").count() == 14, "{}", errors[0]);
}

#[test]
fn features_that_belong_together_may_be_declared_apart() {
    let names = |letter: char| (0..40).map(move |at| format!("{letter}{at}"));
    let declared = names('a').chain(names('b')).collect::<Vec<_>>().join(", ");
    let pairs = |pair: &dyn Fn(u32) -> String| (0..40).map(pair).collect::<Vec<_>>().join(" || ");
    let plain = pairs(&|at| format!("a{at} && b{at}"));
    let counted = "var n : 0..1; s -> s : other if a0 do n := 1;";
    let cases = [
        (format!("s -> s : go if {plain};"), "<go>true".to_owned()),
        (
            format!(
                "var n : 0..1; s -> s : go if {};",
                pairs(&|at| format!("n == 0 && a{at} && b{at}"))
            ),
            "<go>true".to_owned(),
        ),
        (String::new(), format!("{{{plain}}}")),
        (
            counted.to_owned(),
            format!(
                "({}) && (<other>true => {{a0}})",
                pairs(&|at| format!("{{a{at}}} && {{b{at}}}"))
            ),
        ),
    ];
    for (transitions, formula) in cases {
        let model = Model::parse(format!("features {declared}; initial s; {transitions}")).unwrap();
        let verdicts =
            model.check_with(Input::text("f", formula), &Options::new().explain(1)).unwrap();
        assert_eq!(verdicts[0].violated().count(), 3_u128.pow(40).to_string());
        assert_eq!(verdicts[0].satisfied().expression().unwrap().matches(['a', 'b']).count(), 80);
    }
    let constrained =
        Model::parse(format!("features {declared}; constraint !({plain}); initial s;"));
    assert_eq!(constrained.unwrap().products().count(), 3_u128.pow(40).to_string());
}

#[test]
fn a_group_written_as_pairs_is_still_a_group_when_guards_name_all_of_it() {
    let pairs =
        (1..=150).flat_map(|first| (1..first).map(move |second| format!("-{first} -{second} 0\n")));
    let pairs: Vec<String> = pairs.filter(|pair| pair != "-9 -4 0\n").collect();
    let guards: String = (1..=150).map(|at| format!("s -> s : a if \"{at}\";")).collect();
    let folder = Folder::new();
    folder.write("m.cnf", format!("p cnf 150 {}\n{}", pairs.len(), pairs.concat()));
    let report = folder
        .write("m.fts", format!("initial s; {guards}"))
        .json("check m.fts --features m.cnf --expr <a>true");
    assert_eq!(report["results"][0]["satisfied"]["count"], "151");
}

#[test]
fn a_long_conjunction_of_rare_atoms_finds_the_one_that_fails() {
    let model = "features f; var n : 0..5000; initial s; s -> s : up if n < 5000 && (f || n != 77) do n := n + 1;";
    let formula = Input::text("f", "AG (forall i : 0..199 . {n == i} => <up>{n == i + 1})");
    let verdicts =
        Model::parse(model).unwrap().check_with(formula, &Options::new().explain(1)).unwrap();
    assert_eq!(verdicts[0].satisfied().expression(), Some("f"));
    assert_eq!(verdicts[0].evidence()[0].run().unwrap().0.len(), 77);
}

#[test]
fn a_tangled_drawing_has_every_state_in_a_place_of_its_own() {
    let rng = &mut Rng::with_seed(1);
    let edges: String =
        (0..800).map(|at| format!("s{} -> s{} : a{at};", at % 300, rng.usize(..300))).collect();
    let folder = Folder::new();
    let svg = folder.write("m.fts", format!("initial s0; {edges}")).ok("convert m.fts --to svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let of_class =
        |class| document.descendants().filter(move |node| node.attribute("class") == Some(class));
    let places: BTreeSet<_> =
        of_class("node").map(|node| (node.attribute("data-x"), node.attribute("data-y"))).collect();
    assert_eq!((places.len(), of_class("edge").count()), (300, 800));
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
}
