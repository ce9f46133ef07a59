//! Games by brute force: every pair of memoryless strategies is played out.

use fts_mc::Objective;

use crate::support::random::{System, Transition};

pub(crate) const DISCOUNT: f64 = 0.75;

/// For each state, the transitions that its owner may take.
pub(crate) type Options<'a> = Vec<Vec<&'a Transition>>;

pub(crate) fn all_options(game: &System) -> Options<'_> {
    (0..game.states.len()).map(|state| game.leaving(state).collect()).collect()
}

/// The value from each state. A win is 1 and a loss 0.
pub(crate) fn values(game: &System, options: &Options<'_>, objective: Objective) -> Vec<f64> {
    type Pick = fn(f64, f64) -> f64;
    let (better, worse): (Pick, Pick) =
        if matches!(objective, Objective::MinReach | Objective::Energy) {
            (f64::min, f64::max)
        } else {
            (f64::max, f64::min)
        };
    let fold = |all: &mut dyn Iterator<Item = Vec<f64>>, pick: fn(f64, f64) -> f64| {
        all.reduce(|left, right| left.into_iter().zip(right).map(|(a, b)| pick(a, b)).collect())
            .unwrap()
    };
    let against = |hers: Options<'_>| {
        let outcomes = strategies(game, &hers, false).into_iter();
        fold(
            &mut outcomes.map(|both| {
                (0..game.states.len()).map(|start| play(game, &both, start, objective)).collect()
            }),
            worse,
        )
    };
    fold(&mut strategies(game, options, true).into_iter().map(against), better)
}

/// Every way of leaving one player a single option in each of his states.
fn strategies<'a>(game: &System, options: &Options<'a>, of_player_one: bool) -> Vec<Options<'a>> {
    let mut all = vec![options.clone()];
    for state in (0..options.len()).filter(|&state| {
        game.states[state].is_player_one == of_player_one && options[state].len() > 1
    }) {
        let fix = |partial: &Options<'a>, choice: &'a Transition| {
            let mut fixed = partial.clone();
            fixed[state] = vec![choice];
            fixed
        };
        all = all
            .iter()
            .flat_map(|partial| options[state].iter().map(|choice| fix(partial, choice)))
            .collect();
    }
    all
}

fn play(game: &System, choices: &Options<'_>, start: usize, objective: Objective) -> f64 {
    let has_targets = matches!(objective, Objective::Reach | Objective::MinReach);
    let (mut path, mut at): (Vec<&Transition>, usize) = (Vec::new(), start);
    // Where the cycle starts, or whether the play ends well for player 1.
    let ending = loop {
        match (path.iter().position(|step| step.from == at), choices[at].first()) {
            _ if has_targets && game.states[at].target => break Err(true),
            (Some(first), _) => break Ok(first),
            (None, None) => break Err(!game.states[at].is_player_one),
            (None, Some(step)) => {
                path.push(step);
                at = step.to;
            }
        }
    };
    let sum = |steps: &[&Transition]| steps.iter().map(|step| step.weight as f64).sum::<f64>();
    let discounted = |steps: &[&Transition]| {
        steps.iter().rev().fold(0.0, |later, step| step.weight as f64 + DISCOUNT * later)
    };
    match (objective, ending) {
        (Objective::Reach, _) | (Objective::Parity, Err(_)) => f64::from(ending == Err(true)),
        (Objective::Parity, Ok(first)) => f64::from(
            path[first..].iter().map(|step| game.states[step.from].priority).min().unwrap() % 2
                == 0,
        ),
        (Objective::MinReach, Err(true)) => sum(&path),
        (Objective::MinReach, _) | (Objective::Energy, Err(false)) => f64::INFINITY,
        (Objective::Energy, Ok(first)) if sum(&path[first..]) < 0.0 => f64::INFINITY,
        (Objective::Energy, _) => {
            (0..=path.len()).map(|length| -sum(&path[..length])).fold(0.0, f64::max)
        }
        (Objective::MeanPayoff, Ok(first)) => sum(&path[first..]) / (path.len() - first) as f64,
        (Objective::Discounted, Ok(first)) => {
            discounted(&path[..first])
                + DISCOUNT.powi(first as i32) * discounted(&path[first..])
                    / (1.0 - DISCOUNT.powi((path.len() - first) as i32))
        }
        _ => f64::NAN,
    }
}

/// A reported value as a number.
pub(crate) fn number(value: &str) -> f64 {
    match (value, value.split_once('/')) {
        ("win", _) => 1.0,
        ("lose", _) => 0.0,
        (_, Some((numerator, denominator))) => number(numerator) / number(denominator),
        _ => value.parse().unwrap(),
    }
}

/// Within the default precision.
pub(crate) fn is_close(left: f64, right: f64) -> bool {
    left == right || (left - right).abs() <= 1e-6
}
