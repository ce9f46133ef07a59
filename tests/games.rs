//! All six objectives, values and strategies, against brute force on each product.

use fastrand::Rng;
use fts_mc::{Algorithm, ErrorKind, Model, Objective, Options, Sets, Solution};

use crate::oracle::games::{DISCOUNT, all_options, is_close, number, values};
use crate::support::random::{Shape, System};
use crate::support::{every_solver, names, spelled, value_for};

fn complete(options: Options, objective: Objective) -> Options {
    let options = options.strategy(true).all_states(true).verify(true);
    if objective == Objective::Discounted { options.discount(DISCOUNT) } else { options }
}

fn shape(objective: Objective, total: bool) -> Shape {
    Shape {
        weights: if objective == Objective::MinReach { 0..=3 } else { -3..=3 },
        total,
        ..Shape::SMALL
    }
}

fn needs_infinite_plays(objective: Objective) -> bool {
    matches!(objective, Objective::Discounted | Objective::MeanPayoff)
}

fn can_block(game: &System, start: usize) -> bool {
    game.reachable(start).into_iter().any(|state| game.leaving(state).next().is_none())
}

fn check_product(
    game: &System,
    product: u32,
    objective: Objective,
    expected: &[f64],
    solution: &Solution,
    context: &str,
) {
    let has_value = |state: usize| !needs_infinite_plays(objective) || !can_block(game, state);
    for (state, (name, found)) in solution.states().enumerate() {
        assert_eq!(name, format!("s{state}"));
        let found = value_for(found, product);
        assert_eq!(found.is_some(), has_value(state), "{name} in {product}\n{context}");
        assert!(
            found.as_ref().is_none_or(|found| is_close(number(found), expected[state])),
            "{name} in {product}: {found:?}, not {}\n{context}",
            expected[state]
        );
    }
    // Holding one player to the strategy must not change any value.
    for player in [1, 2] {
        let mut options = all_options(game);
        for choice in solution
            .strategy()
            .iter()
            .filter(|choice| choice.player == player && choice.products.contains(names(product)))
        {
            let from: usize = choice.step.from[1..].parse().unwrap();
            let is_chosen = |step: &&crate::support::random::Transition| {
                format!("s{}", step.to) == choice.step.to
                    && step.weight.to_string() == choice.weight
            };
            options[from] = vec![
                game.leaving(from).find(is_chosen).expect("the product has the chosen transition"),
            ];
        }
        for (state, held) in values(game, &options, objective)
            .into_iter()
            .enumerate()
            .filter(|&(state, _)| has_value(state))
        {
            let is_over = game.states[state].target
                && matches!(objective, Objective::Reach | Objective::MinReach);
            assert!(
                is_over
                    || game.states[state].is_player_one != (player == 1)
                    || options[state].len() <= 1,
                "no choice in s{state}\n{context}"
            );
            assert!(
                is_close(held, expected[state]),
                "player {player} from s{state} in {product}\n{context}"
            );
        }
    }
}

fn against_brute_force(objective: Objective) {
    let mut split = 0;
    for seed in 0..250 {
        let system = System::random(
            &mut Rng::with_seed(seed),
            &shape(objective, seed % 3 != 0 && needs_infinite_plays(objective) || seed % 3 == 1),
        );
        let (model, products) = (system.load(), system.products());
        let games: Vec<_> = products.iter().map(|&product| system.project(product)).collect();
        let expected: Vec<_> =
            games.iter().map(|game| values(game, &all_options(game), objective)).collect();
        for options in every_solver() {
            let context = format!("{options:?}\n{system}");
            let solution = match model.solve(objective, &complete(options, objective)) {
                Ok(solution) => solution,
                Err(error)
                    if error.message().contains("zielonka")
                        && !matches!(objective, Objective::Reach | Objective::Parity) =>
                {
                    continue;
                }
                Err(error) => {
                    assert!(
                        error.kind() == ErrorKind::Input
                            && needs_infinite_plays(objective)
                            && games.iter().any(|game| can_block(game, 0)),
                        "{error}\n{context}"
                    );
                    continue;
                }
            };
            let numbers: Vec<_> =
                solution.values().iter().map(|(value, _)| number(&value.to_string())).collect();
            assert!(
                numbers.iter().enumerate().all(|(index, value)| !numbers[..index].contains(value)),
                "one entry for each value\n{context}"
            );
            split += usize::from(numbers.len() > 1);
            for ((&product, game), expected) in products.iter().zip(&games).zip(&expected) {
                assert!(
                    is_close(number(&value_for(solution.values(), product).unwrap()), expected[0]),
                    "{context}"
                );
                check_product(game, product, objective, expected, &solution, &context);
            }
        }
    }
    assert!(split > 100, "too few games tell products apart");
}

#[test]
fn reachability() {
    against_brute_force(Objective::Reach);
}

#[test]
fn minimum_reachability() {
    against_brute_force(Objective::MinReach);
}

#[test]
fn discounted() {
    against_brute_force(Objective::Discounted);
}

#[test]
fn energy() {
    against_brute_force(Objective::Energy);
}

#[test]
fn mean_payoff() {
    against_brute_force(Objective::MeanPayoff);
}

#[test]
fn parity() {
    against_brute_force(Objective::Parity);
}

/// Too large for brute force, with several slices, and with small weights that make many ties.
#[test]
fn larger_games_pass_the_verifier_under_each_representation() {
    for &objective in Objective::ALL {
        for seed in 0..12 {
            let small = shape(objective, seed % 2 == 0 || needs_infinite_plays(objective));
            let weights = (*small.weights.start()).max(-1 - seed as i64 % 3)..=1 + seed as i64 % 3;
            let model = System::random(
                &mut Rng::with_seed(seed),
                &Shape { features: 7..=8, states: 20..=50, degree: 1..=4, weights, ..small },
            )
            .load();
            let solve = |options: Options| {
                let solution = model.solve(
                    objective,
                    &complete(options, objective).strategy(false).all_states(false),
                );
                spelled(&solution.unwrap_or_else(|error| panic!("{error}, with seed {seed}")))
            };
            let expected = solve(Options::new().algorithm(Algorithm::Product));
            assert_eq!(solve(Options::new().sets(Sets::Bits).threads(3)), expected);
            assert_eq!(solve(Options::new().sets(Sets::Bdd)), expected);
        }
    }
}

fn solved(text: &str, objective: Objective, options: Options) -> Vec<String> {
    spelled(&Model::parse(text).unwrap().solve(objective, &options.verify(true)).unwrap())
}

/// Value iteration would take 10^9 rounds, or millions.
#[test]
fn large_weights_and_discounts_near_one_are_solved_exactly() {
    let energy = "features f; initial a; state b player 2;
        a -> b weight -1000000000; b -> a weight 999999999 ; a -> b if f weight -999999999;";
    assert_eq!(solved(energy, Objective::Energy, Options::new()), ["999999999: f", "inf: !f"]);
    assert_eq!(solved(energy, Objective::MeanPayoff, Options::new()), ["-1/2: !f", "0: f"]);
    let lap = "features f; initial a; a -> a weight 1000000000; a -> b if f weight 1000000001; b -> a weight 1000000000;";
    // 10^15 + 1 / (1 - 0.999999^2).
    assert_eq!(
        solved(lap, Objective::Discounted, Options::new().discount("0.999999")),
        ["1000000000000000: !f", "1000000000500000.25: f"]
    );
}

#[test]
fn values_that_differ_by_rounding_alone_are_one_class() {
    // Both are 0.0000005 exactly, on the very edge between two roundings.
    let text = "features f; initial a; a -> a if f weight 0.00000035; a -> b if !f weight 0.0000005; b -> b;";
    for algorithm in [Algorithm::Auto, Algorithm::Attractor, Algorithm::Product] {
        assert_eq!(
            solved(text, Objective::Discounted, Options::new().discount(0.3).algorithm(algorithm))
                .len(),
            1
        );
    }
}

#[test]
fn decimal_weights_stay_exact_and_sums_do_not_overflow() {
    let text = "initial a; state c target; a -> b weight 0.1; b -> c weight 0.2; c -> a;";
    assert_eq!(solved(text, Objective::MinReach, Options::new()), ["0.3: true"]);
    assert_eq!(solved(text, Objective::MeanPayoff, Options::new()), ["1/10: true"]);
    let huge = |weight: &str| {
        format!("initial a; state c target; a -> b weight {weight}; b -> c weight {weight};")
    };
    assert_eq!(
        solved(&huge("9223372036854775807"), Objective::MinReach, Options::new()),
        ["18446744073709551614: true"]
    );
    let error = Model::parse(huge(&"9".repeat(38)))
        .unwrap()
        .solve(Objective::MinReach, &Options::new())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn a_credit_turns_values_into_verdicts() {
    let text = "features f; initial a; a -> b if f weight -2; a -> b weight -3; b -> b;";
    assert_eq!(solved(text, Objective::Energy, Options::new().credit(1)), ["lose: true"]);
    assert_eq!(solved(text, Objective::Energy, Options::new().credit(2)), ["win: f", "lose: !f"]);
}

#[test]
fn sixty_features_are_solved_without_enumerating_products() {
    let stage = |index: usize| {
        format!(
            "s{index} -> s{next} weight 2; s{index} -> s{next} if f{index} weight 1;",
            next = index + 1
        )
    };
    let features: Vec<_> = (0..60).map(|index| format!("f{index}")).collect();
    let text = format!(
        "features {}; initial s0; state s60 target; s60 -> s0 weight -120; {}",
        features.join(","),
        (0..60).map(stage).collect::<String>()
    );
    let costs = Model::parse(text.replace("-120", "0"))
        .unwrap()
        .solve(Objective::MinReach, &Options::new())
        .unwrap();
    assert_eq!((costs.values().len(), costs.values()[2].1.count()), (61, "1770"));
    let opposed = Model::parse(
        text + &(0..60).map(|index| format!("state s{index} player 2;")).collect::<String>(),
    )
    .unwrap();
    assert_eq!(opposed.solve(Objective::MeanPayoff, &Options::new()).unwrap().values().len(), 61);
    assert_eq!(
        opposed.solve(Objective::Energy, &Options::new()).unwrap().values()[0].1.count(),
        "1"
    );
}

/// Nothing is shared here, so strategy iteration goes over to one class at a time.
#[test]
fn products_that_all_have_their_own_value_get_it() {
    let stage = |index: u32| {
        let (next, weight) = ((index + 1) % 7, 7 << index);
        format!("s{index} -> s{next}; s{index} -> s{next} if f{index} weight {weight};")
    };
    let stages: String = (0..7).map(stage).collect();
    let model =
        Model::parse(format!("features f0, f1, f2, f3, f4, f5, f6; initial s0; {stages}")).unwrap();
    let options = complete(Options::new(), Objective::MeanPayoff);
    let solution = model.solve(Objective::MeanPayoff, &options).unwrap();
    for product in 0..128 {
        assert_eq!(value_for(solution.values(), product), Some(product.to_string()));
    }
}

#[test]
fn a_fraction_is_not_rounded_to_an_integer_weight() {
    let game = |weight: &str| format!("initial s; s -> s weight {weight};");
    for weight in ["1/2", "-3/2", "1 +- (1/2)"] {
        assert!(
            Model::parse(game(weight)).is_err_and(|error| error.message().contains("fraction"))
        );
    }
    assert_eq!(solved(&game("6/2"), Objective::MeanPayoff, Options::new()), ["3: true"]);
}

#[test]
fn a_weight_that_no_product_has_is_no_error() {
    let text = "features f; constraint !f; initial s; state t target; s -> t weight 1; s -> t if f weight -0.5; t -> s weight -1;";
    for algorithm in [Algorithm::Auto, Algorithm::Attractor] {
        let options = || Options::new().algorithm(algorithm);
        assert_eq!(solved(text, Objective::Energy, options()), ["0: true"]);
        assert_eq!(solved(&text.replace("-1;", "0;"), Objective::MinReach, options()), ["1: true"]);
    }
}

#[test]
fn games_with_more_classes_than_the_second_widest_vector() {
    for &objective in Objective::ALL {
        let shape = Shape { features: 9..=9, states: 8..=8, ..shape(objective, true) };
        let mut system = System::with_all_classes(&mut Rng::with_seed(1), &shape);
        system.states[7].target = true;
        let discount = if objective == Objective::Discounted { "--discount 0.9" } else { "" };
        let trace = system
            .trace(&format!("solve m.fts --sets bits --objective {} {discount}", objective.name()));
        assert!(trace.contains("classes=512"), "{trace}");
        let model = system.load();
        let solve = |options: Options| {
            spelled(&model.solve(objective, &complete(options, objective)).unwrap())
        };
        let expected = solve(Options::new().algorithm(Algorithm::Product));
        assert_eq!(solve(Options::new()), expected);
        assert_eq!(solve(Options::new().sets(Sets::Bits)), expected);
    }
}
