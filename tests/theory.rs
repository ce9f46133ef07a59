//! The paper's values, and one test for each departure from it. `docs/departures.md` has the same numbers.

use fts_mc::{Algorithm, Input, Model, Objective, Options, Sets};

use crate::support::command::Folder;
use crate::support::{every_solver, example, spelled};

fn satisfying(model: &str, formula: &str, expected: &str) {
    for options in every_solver() {
        let verdicts = Model::parse(model)
            .unwrap()
            .check_with(Input::text("formula", formula), &options)
            .unwrap();
        assert_eq!(verdicts[0].satisfied().expression(), Some(expected), "{options:?}");
    }
}

/// The solvers that take every objective.
fn solvers() -> impl Iterator<Item = Options> {
    [Algorithm::Auto, Algorithm::Attractor, Algorithm::Product].into_iter().flat_map(|algorithm| {
        [Sets::Bits, Sets::Bdd]
            .map(|sets| Options::new().algorithm(algorithm).sets(sets).verify(true).strategy(true))
    })
}

#[track_caller]
fn worth(game: &str, objective: Objective, expected: &[&str]) {
    for options in solvers() {
        let options =
            if objective == Objective::Discounted { options.discount(0.5) } else { options };
        assert_eq!(
            spelled(&Model::parse(game).unwrap().solve(objective, &options).unwrap()),
            expected,
            "{options:?}"
        );
    }
}

fn text(name: &str) -> String {
    std::fs::read_to_string(example(name)).unwrap()
}

#[test]
fn the_coffee_machine_needs_euro() {
    satisfying(&text("coffee.fts"), &text("inf_std.mu"), "euro");
}

#[test]
fn its_game_has_nineteen_vertices_and_three_priorities() {
    let game = Folder::new().ok("translate coffee.fts --formula inf_std.mu --to ron");
    let count = |priority: u32| game.matches(&format!("priority: {priority},")).count();
    assert_eq!((game.matches("name:").count(), count(2), count(1), count(0)), (19, 1, 3, 15));
}

#[test]
fn its_distance() {
    for options in solvers() {
        let solution = Model::open(example("coffee_energy.fts"))
            .unwrap()
            .distance(&options.discount(0.99))
            .unwrap();
        assert_eq!(spelled(&solution), ["9.949749: !dollar", "13.199556: dollar"]);
    }
}

#[test]
fn the_robot() {
    worth(
        &text("robot.fts"),
        Objective::Energy,
        &["0: extra_battery || !big_rocks", "inf: !extra_battery && big_rocks"],
    );
    let even = "0: !extra_battery && !big_rocks || extra_battery && big_rocks";
    worth(
        &text("robot.fts"),
        Objective::MeanPayoff,
        &["-1/2: !extra_battery && big_rocks", even, "1/2: extra_battery && !big_rocks"],
    );
}

#[test]
fn departure_1_an_inner_mu_does_not_outrank_the_nu_around_it() {
    satisfying("initial s; s -> s : a;", "nu X. mu Y. nu Z. <a>X || <b>Y || <c>Z", "true");
    satisfying("initial s; s -> s : a;", "mu X. nu Y. mu Z. <a>X || <b>Y || <c>Z", "false");
}

#[test]
fn departure_2_who_cannot_move_loses() {
    satisfying("features f; initial s; s -> s : a if f;", "nu X. <a>X", "f");
    satisfying("features f; initial s; s -> s : a if f;", "mu X. [a]X", "!f");
    worth("features f; initial s; s -> s if f;", Objective::Parity, &["win: f", "lose: !f"]);
    let stuck = |player: u8| {
        format!(
            "features f; initial s; state s player {player}; state t target; s -> t if f weight 1; t -> t;"
        )
    };
    worth(&stuck(1), Objective::MinReach, &["1: f", "inf: !f"]);
    worth(&stuck(2), Objective::MinReach, &["0: !f", "1: f"]);
    worth(&stuck(1), Objective::Energy, &["0: f", "inf: !f"]);
    worth(&stuck(2), Objective::Energy, &["0: true"]);
}

#[test]
fn departure_3_an_odd_maximum_does_not_swap_the_winners() {
    satisfying("initial s; s -> s : a;", "mu X. <a>X", "false");
    worth(
        "parity max; initial s; state s priority 3; state t priority 2; s -> t; t -> s;",
        Objective::Parity,
        &["lose: true"],
    );
}

#[test]
fn departure_4_a_disabled_transition_contributes_nothing() {
    let game = "features f; initial s; state s player 2; state goal target; state trap priority 1;
        s -> goal weight 1; s -> trap if f weight -4; goal -> goal; trap -> trap;";
    worth(game, Objective::Reach, &["win: !f", "lose: f"]);
    worth(game, Objective::Parity, &["win: !f", "lose: f"]);
    worth(game, Objective::Discounted, &["-4: f", "1: !f"]);
    worth(
        "features f; initial s; state t target; s -> t weight 5; s -> t if f weight 2;",
        Objective::MinReach,
        &["2: f", "5: !f"],
    );
    satisfying("features f; initial s; s -> good : a; s -> bad : a if f;", "[a]@good", "!f");
}

#[test]
fn departure_5_the_states_of_player_2_are_updated() {
    let game = "initial s; state s player 2; s -> t weight -3; s -> t weight -1; t -> t;";
    worth(game, Objective::Discounted, &["-3: true"]);
    worth(game, Objective::Energy, &["3: true"]);
}

/// Compared component by component, (1, 0) and (0, 1) have no order, and the 2 would not excuse the 3.
#[test]
fn departure_6_measures_are_lexicographic_up_to_the_priority() {
    let game = "features f; initial a; state a priority 3; state b priority 2; state c priority 1; state a player 2;
        a -> b; b -> a; a -> c if f; c -> a;";
    worth(game, Objective::Parity, &["win: !f", "lose: f"]);
}

#[test]
fn departure_7_a_strategy_does_not_circle_among_winning_states() {
    let game = Model::parse("features f; initial a; state goal target; a -> b; b -> a; a -> goal if f weight 1; b -> goal if !f weight 1;").unwrap();
    for (objective, options) in [Objective::Reach, Objective::MinReach]
        .into_iter()
        .flat_map(|objective| solvers().map(move |options| (objective, options)))
    {
        let solution = game.solve(objective, &options).unwrap();
        let leaving = solution.strategy().iter().filter(|choice| choice.step.to == "goal");
        assert_eq!(
            leaving.map(|choice| choice.products.expression().unwrap()).collect::<Vec<_>>(),
            ["f", "!f"]
        );
    }
}

/// A step changes the value by less than 0.01 while it is still 10 away from 1000.
#[test]
fn departure_8_the_error_is_bounded_and_not_the_last_change() {
    for options in solvers() {
        let solution = Model::parse("initial s; s -> s weight 1;")
            .unwrap()
            .solve(Objective::Discounted, &options.discount(0.999).precision(0.01))
            .unwrap();
        assert!((solution.values()[0].0.to_f64().unwrap() - 1000.0).abs() <= 0.01);
    }
}

#[test]
fn departure_9_a_reply_has_the_same_action_and_costs_the_difference_of_weights() {
    let first = Input::text("first", "features f, g; initial s; s -> t : a if g weight 1;");
    let second = Input::text(
        "second",
        "features f, g; initial s; s -> t : a if g && f weight 4; s -> t : b if g && !f weight 1;",
    );
    let (first, second) = fts_mc::Loader::new().load_pair(first, second).unwrap();
    assert_eq!(
        spelled(&first.distance_to(&second, &Options::new().discount(0.5)).unwrap()),
        ["0: !g", "3: f && g", "inf: !f && g"]
    );
}

/// With M = 3, the credit of 5 that the robot needs once it is charged would count as infinite.
#[test]
fn departure_10_the_bound_on_credits_is_computed() {
    let charged = text("robot.fts").replace("initial base", "initial charged")
        + "constraint extra_battery && big_rocks;";
    worth(&charged, Objective::Energy, &["5: true"]);
}

#[test]
fn departure_11_the_owner_of_a_state_moves() {
    worth(
        "initial a; state goal target; a -> b; b -> trap; b -> goal; trap -> trap;",
        Objective::Reach,
        &["win: true"],
    );
}
