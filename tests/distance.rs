//! Bisimulation distances against their defining equations.

use fastrand::Rng;
use fts_mc::{Algorithm, Input, Loader, Options, Sets};

use crate::oracle::games::{is_close, number};
use crate::support::random::{Guard, Shape, System};
use crate::support::value_for;

const DISCOUNT: f64 = 0.6;

fn by_equations(sides: [&System; 2]) -> f64 {
    let mut distances = vec![vec![0.0; sides[1].states.len()]; sides[0].states.len()];
    for _ in 0..100 {
        let next = |states: [usize; 2]| {
            let challenges = (0..2)
                .flat_map(|side| sides[side].leaving(states[side]).map(move |step| (side, step)));
            let worth = |(side, step): (usize, &crate::support::random::Transition)| {
                let replies = sides[1 - side]
                    .leaving(states[1 - side])
                    .filter(|reply| reply.action == step.action);
                let later = |to: usize| {
                    if side == 0 { distances[step.to][to] } else { distances[to][step.to] }
                };
                replies
                    .map(|reply| {
                        (step.weight - reply.weight).abs() as f64 + DISCOUNT * later(reply.to)
                    })
                    .fold(f64::INFINITY, f64::min)
            };
            challenges.map(worth).fold(0.0, f64::max)
        };
        distances = (0..sides[0].states.len())
            .map(|left| (0..sides[1].states.len()).map(|right| next([left, right])).collect())
            .collect();
    }
    distances[0][0]
}

#[test]
fn two_models_are_as_far_apart_as_the_equations_say() {
    let mut finite = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let first = System::random(rng, &Shape { states: 1..=4, weights: -3..=3, ..Shape::SMALL });
        let mut second = first.clone();
        for transition in &mut second.transitions {
            transition.weight += rng.i64(-2..=2);
            match rng.u8(..12) {
                0 => transition.to = rng.usize(..first.states.len()),
                1 => transition.guard = Guard::random(rng, first.features, 1),
                _ => {}
            }
        }
        let (left, right) = Loader::new()
            .load_pair(
                Input::text("first", first.to_string()),
                Input::text("second", second.to_string()),
            )
            .unwrap();
        for (algorithm, sets) in [
            (Algorithm::Auto, Sets::Bits),
            (Algorithm::Auto, Sets::Bdd),
            (Algorithm::Attractor, Sets::Auto),
            (Algorithm::Product, Sets::Auto),
        ] {
            let solution = left
                .distance_to(
                    &right,
                    &Options::new().discount(DISCOUNT).algorithm(algorithm).sets(sets).verify(true),
                )
                .unwrap();
            for product in first.products() {
                let (found, expected) = (
                    number(&value_for(solution.values(), product).unwrap()),
                    by_equations([&first.project(product), &second.project(product)]),
                );
                assert!(
                    is_close(found, expected),
                    "{found}, not {expected}, in {product} with {algorithm:?}\n{first}\n{second}"
                );
                finite += usize::from(expected.is_finite() && expected > 0.0);
            }
        }
    }
    assert!(finite > 500);
}

#[test]
fn models_of_different_families_are_refused() {
    let load = || fts_mc::Model::parse("initial s;").unwrap();
    assert!(
        load()
            .distance_to(&load(), &Options::new().discount(0.5))
            .unwrap_err()
            .hint()
            .unwrap()
            .contains("load_pair")
    );
}
