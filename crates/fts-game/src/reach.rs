//! Reachability games.

use fts_base::{Link, Player, Result, StateId};
use fts_features::{Preference, SetAlgebra};

use crate::{
    Arena, Choices, EncodedGame, Method, Objective, Request, Score, Solution, ValueDomain, iterate,
    safe_region,
};

pub fn solve_reachability<S: SetAlgebra>(
    sets: &S,
    arena: &Arena,
    request: Request,
) -> Result<Solution<S::Set>> {
    let game = EncodedGame::new(sets, arena, Objective::Reach);
    if request.method == Method::Attractor {
        return iterate(&game, &Winning(arena), request);
    }
    let mut choices = request.strategy.then(|| Choices::new(arena.graph.state_count()));
    let mut won = safe_region(sets, &game, Player::One, None, choices.as_mut());
    won.iter_mut().for_each(|set| *set = sets.minus(sets.all(), *set));
    Ok(game.qualitative_solution(&won, choices.as_ref()))
}

/// The paper's `Fattr` (Sections 2 and 8.1): whether player 1 can force a visit to a target.
///
/// ```text
/// I(s)        = s is a target
/// Fattr(U)(s) = OR  of U(s') over the moves s -> s'    if player 1 owns s
///               AND of U(s') over the moves s -> s'    if player 2 does
/// ```
///
/// Values only go from false to true. After round k, a product has true wherever player 1 wins
/// within k moves.
struct Winning<'a>(&'a Arena);

impl ValueDomain for Winning<'_> {
    type Value = bool;
    const PLAYER_ONE_PREFERS: Preference = Preference::Greatest;

    fn initial(&self, state: StateId) -> bool {
        self.0.targets[state]
    }

    fn along(&self, _source: StateId, _link: Link, next: &bool) -> bool {
        *next
    }

    fn stuck(&self, owner: Player) -> bool {
        owner == Player::Two
    }

    fn score(&self, value: &bool) -> Score {
        if *value { Score::Win } else { Score::Lose }
    }
}
