//! Energy games: the least initial credit.

use fts_base::{EdgeId, IndexVec, Link, Player, Result, StateId};
use fts_features::{Preference, Sets};
use fts_game::{Arena, Board, Domain, Method, Request, Score, Solution, iterate};

use crate::batches;
use crate::cost::{INFINITE, cost_when_stuck, score_of};
use crate::evaluation::Valuation;

pub(crate) fn solve<S: Sets>(board: &Board<'_, S>, request: Request) -> Result<Solution<S::Set>> {
    if request.method == Method::Fastest {
        return Ok(batches::solve(board, &Drain, request));
    }
    let mut solution: Solution<S::Set> = iterate(board, &Credits::new(board.arena), request)?;
    if let Some(strategy) = &mut solution.strategy {
        // Credits show only how player 1 survives. Player 2's best-looking move may drain nothing.
        let replies: IndexVec<EdgeId, S::Set> =
            batches::solve(board, &Drain, request).strategy.unwrap_or_default();
        for (id, _) in
            board.graph.edges().filter(|(_, edge)| board.arena.owners[edge.source] == Player::Two)
        {
            strategy[id] = replies[id];
        }
    }
    Ok(solution)
}

/// The credit needed before a move of `weight`, if `next` is needed after it.
fn before(weight: i128, next: i128) -> i128 {
    if next == INFINITE { INFINITE } else { (next - weight).max(0) }
}

/// The paper's `Feattr`.
struct Credits<'a> {
    arena: &'a Arena,
    /// The paper's M: no finite credit is larger.
    bound: i128,
}

impl<'a> Credits<'a> {
    fn new(arena: &'a Arena) -> Credits<'a> {
        let worst_loss = |state: StateId| -> i128 {
            arena
                .graph
                .successors(state)
                .iter()
                .map(|link| -arena.weights[link.label])
                .fold(0, i128::max)
        };
        Credits { arena, bound: arena.graph.states().map(worst_loss).sum() }
    }
}

impl Domain for Credits<'_> {
    type Value = i128;
    const PLAYER_ONE_PREFERS: Preference = Preference::Least;

    fn initial(&self, _state: StateId) -> i128 {
        0
    }

    fn along(&self, _source: StateId, link: Link, next: &i128) -> i128 {
        Some(before(self.arena.weights[link.label], *next))
            .filter(|&credit| credit <= self.bound)
            .unwrap_or(INFINITE)
    }

    fn stuck(&self, owner: Player) -> i128 {
        cost_when_stuck(owner)
    }

    fn score(&self, value: &i128) -> Score {
        score_of(*value)
    }
}

/// For strategy iteration, player 2 may also stop the play anywhere, and gets what has been spent.
/// He starts by stopping everywhere and goes on only for a strict gain, so every cycle that he
/// allows drains the battery. The number of rounds then does not depend on the size of the weights.
struct Drain;

impl Valuation for Drain {
    type Value = i128;
    type Lap = ();
    const MAXIMISER: Player = Player::Two;
    const STOP: Option<i128> = Some(0);
    const NO_LAP: () = ();

    #[inline]
    fn extend(&self, weight: i128, next: &i128) -> i128 {
        before(weight, *next)
    }

    fn walk(&self, _lap: (), _weight: i128) {}

    fn close(&self, _lap: (), _earlier: Option<&i128>) -> i128 {
        INFINITE
    }

    fn stuck(&self, owner: Player) -> i128 {
        cost_when_stuck(owner)
    }

    fn score(&self, value: &i128) -> Score {
        score_of(*value)
    }
}
