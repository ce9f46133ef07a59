//! Checks a solution without trusting the solver, and shares no algorithm with one.
//!
//! It takes one class of products at a time. With one player's strategy fixed, the game is a plain
//! graph, in which the other player must not be able to beat the claimed values. If that holds for
//! both players, the values are right and both strategies are optimal.

mod cycles;
mod dead_ends;

use fts_base::{Diagnostic, DiagnosticKind, Edge, EdgeId, IndexVec, Player, Result, StateId};
use fts_features::{Class, ProductSet, SetAlgebra};
use num_bigint::BigInt;

use crate::{Arena, Objective, Score, Solution};

/// `describe` puts a state and some products into the user's words.
pub fn verify<S: SetAlgebra>(
    sets: &S,
    arena: &Arena,
    objective: Objective,
    solution: &Solution<S::Set>,
    describe: &(dyn Fn(StateId, &ProductSet) -> String + Sync),
) -> Result<()> {
    let strategy = solution.strategy.as_ref().expect("a solution to verify has a strategy");
    let check = |sets: &S, (member, class): &(S::Set, Class)| -> Result<()> {
        fts_base::interrupt::checkpoint();
        let has = |set: S::Set| -> bool { !sets.is_empty(sets.and(set, *member)) };
        let splits = |set: S::Set| -> bool { has(set) && !sets.is_empty(sets.minus(*member, set)) };
        let scores = |state: StateId| solution.values[state].entries().iter();
        let is_ambiguous = |&state: &StateId| -> bool {
            scores(state).filter(|(_, set)| has(*set)).count() > 1
                || scores(state).any(|(_, set)| splits(*set))
                || arena.graph.outgoing(state).any(|(edge, _)| splits(strategy[edge]))
        };
        let holding: Vec<bool> = arena.guards.iter().map(|guard| class.satisfies(guard)).collect();
        let enabled: IndexVec<EdgeId, bool> = arena
            .graph
            .edges()
            .map(|(_, edge)| holding[arena.label_guards[edge.label].index()])
            .collect();
        let claim = Claim {
            arena,
            objective,
            values: arena
                .graph
                .states()
                .map(|state| scores(state).find(|(_, set)| has(*set)).map(|(score, _)| score))
                .collect(),
            blocked: dead_ends::blocked(arena, objective, &enabled),
            enabled,
            chosen: strategy.iter().map(|&set| has(set)).collect(),
        };
        let checked = match arena.graph.states().find(is_ambiguous) {
            Some(state) => Err((state, "these products do not have one value and one choice")),
            None => claim.check(),
        };
        checked.map_err(|(state, reason)| {
            Diagnostic::new(
                DiagnosticKind::Verification,
                format!("the solution is wrong {}: {reason}", describe(state, &class.products)),
            )
            .hint("this is a fault in fts-mc; please report it with the input")
        })
    };
    sets.map(&sets.classes(&arena.guards)?, check).into_iter().collect()
}

/// A solution projected to one product.
struct Claim<'a> {
    arena: &'a Arena,
    objective: Objective,
    values: IndexVec<StateId, Option<&'a Score>>,
    /// The states that have no finite value because of a dead end.
    blocked: IndexVec<StateId, bool>,
    enabled: IndexVec<EdgeId, bool>,
    chosen: IndexVec<EdgeId, bool>,
}

type Checked = std::result::Result<(), (StateId, &'static str)>;

/// Larger than any sum of weights, and still far from overflow.
const INFINITY: i128 = 1 << 126;

impl Claim<'_> {
    fn check(&self) -> Checked {
        self.arena.graph.states().try_for_each(|state| self.check_state(state))?;
        for player in Player::BOTH {
            let edges = self.edges_against(player);
            if let Some(edge) = edges.iter().find(|edge| !self.keeps_value(player, edge)) {
                return Err((
                    edge.source,
                    "a move that the strategy allows beats the claimed value",
                ));
            }
            if let Some(state) = self.bad_cycle(player, edges) {
                return Err((state, "a cycle that the strategy allows beats the claimed value"));
            }
        }
        Ok(())
    }

    fn is_target(&self, state: StateId) -> bool {
        self.objective.has_targets() && self.arena.targets[state]
    }

    fn check_state(&self, state: StateId) -> Checked {
        let edges = || self.arena.graph.outgoing(state).map(|(edge, _)| edge);
        let is_end = self.is_target(state) || !edges().any(|edge| self.enabled[edge]);
        let ends_well = self.is_target(state)
            || self.arena.owners[state] == Player::Two
            || matches!(self.objective, Objective::Discounted { .. });
        let when_blocked = (!self.objective.needs_infinite_plays()).then_some(&Score::Infinite);
        let reason = match self.values[state] {
            value if self.blocked[state] && value == when_blocked => return Ok(()),
            _ if self.blocked[state] => "the value overlooks a dead end",
            None => "the state has no value",
            Some(score) if !self.is_of_the_objective(score) => "the objective has no such value",
            Some(_) if is_end && self.cost(state) != if ends_well { 0 } else { INFINITY } => {
                "a play that ends here has another value"
            }
            Some(_) if self.objective == Objective::Energy && self.cost(state) < 0 => {
                "a credit is negative"
            }
            Some(_) if edges().any(|edge| self.chosen[edge] && !self.enabled[edge]) => {
                "the strategy takes a transition that the product lacks"
            }
            Some(_)
                if edges().filter(|&edge| self.chosen[edge]).count() != usize::from(!is_end) =>
            {
                "the strategy does not make exactly one choice"
            }
            Some(_) => return Ok(()),
        };
        Err((state, reason))
    }

    fn is_of_the_objective(&self, score: &Score) -> bool {
        match self.objective {
            Objective::Reach | Objective::Parity => matches!(score, Score::Win | Score::Lose),
            Objective::MinReach | Objective::Energy => {
                matches!(score, Score::Number(_) | Score::Infinite)
            }
            Objective::Discounted { .. } => matches!(score, Score::Number(_)),
            Objective::MeanPayoff => matches!(score, Score::Ratio(_, 1..)),
        }
    }

    /// The moves that remain when `player` follows the strategy.
    fn edges_against(&self, player: Player) -> Vec<Edge> {
        let remains = |(id, edge): &(EdgeId, Edge)| -> bool {
            self.enabled[*id]
                && !self.blocked[edge.source]
                && !self.is_target(edge.source)
                && (self.chosen[*id] || self.arena.owners[edge.source] != player)
        };
        self.arena.graph.edges().filter(remains).map(|(_, edge)| edge).collect()
    }

    /// A value as a number that player 1 wants small: a win costs nothing.
    fn cost(&self, state: StateId) -> i128 {
        match self.values[state] {
            Some(Score::Win) => 0,
            Some(Score::Number(number)) => *number,
            _ => INFINITY,
        }
    }

    fn ratio(&self, state: StateId) -> (i128, i128) {
        match self.values[state] {
            Some(Score::Ratio(numerator, denominator)) => (*numerator, i128::from(*denominator)),
            _ => (0, 0),
        }
    }

    fn weight(&self, edge: &Edge) -> i128 {
        self.arena.weights.get(edge.label).copied().unwrap_or(0)
    }

    /// Whether `player` is no worse off after the move than the value of its source promises.
    fn keeps_value(&self, player: Player, edge: &Edge) -> bool {
        let (here, there) = (self.cost(edge.source), self.cost(edge.target));
        let after =
            |change: i128| -> i128 { if there == INFINITY { INFINITY } else { there + change } };
        // How the move's worth compares with the promise, from player 1's side.
        let gain = match self.objective {
            _ if self.blocked[edge.target] => std::cmp::Ordering::Greater,
            Objective::Reach | Objective::Parity | Objective::MinReach => {
                here.cmp(&after(self.weight(edge)))
            }
            Objective::Energy => here.cmp(&after(-self.weight(edge)).max(0)),
            Objective::MeanPayoff => {
                let ((here, here_length), (there, there_length)) =
                    (self.ratio(edge.source), self.ratio(edge.target));
                (there * here_length).cmp(&(here * there_length))
            }
            Objective::Discounted { factor, slack, .. } => {
                let excess: BigInt =
                    ((BigInt::from(there) * factor) >> 128) + self.weight(edge) - here;
                (excess / (slack + 1)).cmp(&BigInt::ZERO)
            }
        };
        if player == Player::One { gain.is_ge() } else { gain.is_le() }
    }

    /// A state on or behind a cycle that the opponent could follow for ever to beat the values.
    fn bad_cycle(&self, player: Player, mut edges: Vec<Edge>) -> Option<StateId> {
        let states = self.arena.graph.state_count();
        let sign = if player == Player::One { 1 } else { -1 };
        match (self.objective, player) {
            (Objective::Parity, _) => {
                edges.retain(|edge| (self.cost(edge.source) == 0) == (player == Player::One));
                cycles::decided_for(player.opponent(), states, edges, |state| {
                    self.arena.priorities[state]
                })
            }
            (Objective::Reach | Objective::MinReach, Player::One) => {
                edges.retain(|edge| self.cost(edge.source) != INFINITY);
                cycles::decided_for(Player::One, states, edges, |_| 0)
            }
            // While she needs credit, every cycle has to cost her some.
            (Objective::Energy, Player::Two) => {
                edges.retain(|edge| self.cost(edge.source) > 0 && self.cost(edge.target) > 0);
                cycles::negative(states, &edges, |edge| {
                    -self.weight(edge) * (states as i128 + 1) - 1
                })
            }
            (Objective::MeanPayoff, _) => {
                edges.retain(|edge| self.values[edge.source] == self.values[edge.target]);
                cycles::negative(states, &edges, |edge| {
                    let (total, length) = self.ratio(edge.source);
                    sign * (self.weight(edge) * length - total)
                })
            }
            _ => None,
        }
    }
}
