//! The verifier accepts a right solution, and rejects each way of spoiling it.

use std::sync::Arc;

use fts_base::{Edge, Graph, LabelId, Player, StateId};
use fts_features::{BddSets, Family, FeatureModel, GuardId, Guards, Partition, SetAlgebra};
use fts_game::{Arena, Objective, Score, Solution, verify};

/// State 0 chooses between a loop, a move to state 1 and a disabled move there; state 1 is a target
/// with a loop. The priorities are 1 and 2.
fn accepts(
    objective: Objective,
    owner: Player,
    weights: [i128; 4],
    values: [Score; 2],
    choice: usize,
) -> bool {
    accepts_game(objective, [owner, Player::One], true, weights, values.map(Some), choice)
}

/// Without `loops`, state 1 is a dead end.
fn accepts_game(
    objective: Objective,
    owners: [Player; 2],
    loops: bool,
    weights: [i128; 4],
    values: [Option<Score>; 2],
    choice: usize,
) -> bool {
    let last = if loops { GuardId::TRUE } else { GuardId::FALSE };
    let edges = [(0, 0), (0, 1), (0, 1), (1, 1)].into_iter().enumerate();
    let edges = edges.map(|(index, (from, to))| Edge {
        source: StateId::new(from),
        label: LabelId::new(index),
        target: StateId::new(to),
    });
    let arena = Arena {
        graph: Arc::new(Graph::new::<()>(2, StateId::new(0), edges, &mut Vec::new())),
        guards: Guards::default(),
        label_guards: [GuardId::TRUE, GuardId::TRUE, GuardId::FALSE, last].into_iter().collect(),
        weights: weights.into_iter().collect(),
        owners: owners.into_iter().collect(),
        priorities: [1, 2].into_iter().collect(),
        targets: [false, true].into_iter().collect(),
    };
    let sets =
        BddSets::new(&Family::new(FeatureModel::default(), [].iter()).unwrap(), &arena.guards);
    let taken = |edge: usize| {
        if edge == choice || edge == 3 && loops && !objective.has_targets() {
            sets.all()
        } else {
            BddSets::EMPTY
        }
    };
    let solution = Solution {
        values: values
            .into_iter()
            .map(|value| match value {
                Some(value) => Partition::constant(&sets, value, sets.all()),
                None => Partition::constant(&sets, Score::Win, BddSets::EMPTY),
            })
            .collect(),
        strategy: Some((0..4).map(taken).collect()),
        rounds: Vec::new(),
    };
    verify(&sets, &arena, objective, &solution, &|_, _| String::new()).is_ok()
}

#[test]
fn only_the_right_value_with_an_optimal_choice_passes() {
    use Player::{One, Two};
    use Score::{Infinite, Lose, Number, Ratio, Win};
    let halved = Objective::Discounted { factor: 1 << 127, slack: 0, ends: false };
    let verdicts = [Win, Lose];
    let costs = [Number(0), Number(1), Number(2), Number(3), Number(4), Infinite];
    let means = [Ratio(0, 1), Ratio(1, 1), Ratio(3, 2), Ratio(2, 1), Ratio(3, 1)];
    // The objective, the owner of state 0, the weights, the candidates, and what is right.
    type Case<'a> = (Objective, Player, [i128; 4], &'a [Score], [Score; 2], &'a [usize]);
    let cases: [Case<'_>; 13] = [
        (Objective::Reach, One, [0; 4], &verdicts, [Win, Win], &[1]),
        (Objective::Reach, Two, [0; 4], &verdicts, [Lose, Win], &[0]),
        (Objective::Parity, One, [0; 4], &verdicts, [Win, Win], &[1]),
        (Objective::Parity, Two, [0; 4], &verdicts, [Lose, Win], &[0]),
        (Objective::MinReach, One, [0, 2, 1, 0], &costs, [Number(2), Number(0)], &[1]),
        (Objective::MinReach, Two, [0, 2, 1, 0], &costs, [Infinite, Number(0)], &[0]),
        (Objective::Energy, One, [0, -2, 0, 0], &costs, [Number(0), Number(0)], &[0]),
        (Objective::Energy, Two, [0, -2, 0, 0], &costs, [Number(2), Number(0)], &[1]),
        (Objective::Energy, Two, [-1, -2, 0, 0], &costs, [Infinite, Number(0)], &[0]),
        (Objective::MeanPayoff, One, [1, 0, 9, 2], &means, [Ratio(2, 1), Ratio(2, 1)], &[1]),
        (Objective::MeanPayoff, Two, [1, 0, 9, 2], &means, [Ratio(1, 1), Ratio(2, 1)], &[0]),
        (
            halved,
            One,
            [0, 2, 2, 2],
            &[Number(0), Number(2), Number(4), Number(6)],
            [Number(4), Number(4)],
            &[1],
        ),
        (
            halved,
            Two,
            [2, 2, 2, 2],
            &[Number(0), Number(2), Number(4), Number(6)],
            [Number(4), Number(4)],
            &[0, 1],
        ),
    ];
    for (objective, owner, weights, candidates, right, optimal) in cases {
        for values in candidates
            .iter()
            .flat_map(|first| candidates.iter().map(|second| [first.clone(), second.clone()]))
        {
            // Choice 2 is disabled, and 9 is none.
            for choice in [0, 1, 2, 9] {
                let expected = values == right && optimal.contains(&choice);
                assert_eq!(
                    accepts(objective, owner, weights, values.clone(), choice),
                    expected,
                    "{objective:?} {owner:?} {values:?} {choice}"
                );
            }
        }
    }
}

#[test]
fn a_value_is_missing_or_infinite_exactly_where_a_dead_end_makes_it_so() {
    use Player::{One, Two};
    use Score::{Infinite, Number, Ratio, Win};
    let sum = |ends| Objective::Discounted { factor: 1 << 127, slack: 0, ends };
    let candidates =
        [None, Some(Number(0)), Some(Number(2)), Some(Ratio(1, 1)), Some(Infinite), Some(Win)];
    // Every move weighs 1, and state 0 takes its loop.
    let cases = [
        (sum(false), [One, One], true, [Some(Number(2)), Some(Number(2))]),
        (sum(false), [One, One], false, [None, None]),
        (Objective::MeanPayoff, [Two, One], true, [Some(Ratio(1, 1)), Some(Ratio(1, 1))]),
        (Objective::MeanPayoff, [Two, One], false, [None, None]),
        (sum(true), [One, One], false, [Some(Number(2)), Some(Number(0))]),
        (sum(true), [One, Two], false, [Some(Infinite), Some(Infinite)]),
        (sum(true), [Two, Two], false, [Some(Number(2)), Some(Infinite)]),
    ];
    for (objective, owners, loops, right) in cases {
        for first in &candidates {
            for second in &candidates {
                let values = [first.clone(), second.clone()];
                assert_eq!(
                    accepts_game(objective, owners, loops, [1; 4], values.clone(), 0),
                    values == right,
                    "{objective:?} {owners:?} {loops} {values:?}"
                );
            }
        }
    }
}
