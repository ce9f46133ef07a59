//! Reachability games.

use fts_base::{Link, Player, Result, StateId};
use fts_features::{Preference, Sets};

use crate::{
    Arena, Board, Choices, Domain, Method, Objective, Request, Score, Solution, iterate, resisting,
};

pub fn solve_reachability<S: Sets>(
    sets: &S,
    arena: &Arena,
    request: Request,
) -> Result<Solution<S::Set>> {
    let board: Board<'_, S> = Board::new(sets, arena, Objective::Reach);
    if request.method == Method::Attractor {
        return iterate(&board, &Winning(arena), request);
    }
    let mut choices: Option<Choices<S::Set>> =
        request.strategy.then(|| Choices::new(arena.graph.state_count()));
    let mut won: Vec<S::Set> = resisting(sets, &board, Player::One, None, choices.as_mut());
    won.iter_mut().for_each(|set| *set = sets.minus(sets.all(), *set));
    Ok(board.qualitative_solution(&won, choices.as_ref()))
}

/// The paper's `Fattr`.
struct Winning<'a>(&'a Arena);

impl Domain for Winning<'_> {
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
