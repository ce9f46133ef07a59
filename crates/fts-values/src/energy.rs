//! Energy games: the least initial credit.

use fts_base::{Link, Player, Result, StateId};
use fts_features::{Preference, SetAlgebra};
use fts_game::{Arena, EncodedGame, Method, Request, Score, Solution, ValueDomain, iterate};

use crate::batches;
use crate::cost::{INFINITE, cost_when_stuck, score_of};
use crate::evaluation::Valuation;

pub(crate) fn solve<S: SetAlgebra>(
    game: &EncodedGame<'_, S>,
    request: Request,
) -> Result<Solution<S::Set>> {
    if request.method == Method::Fastest {
        return Ok(batches::solve(game, &Drain, request));
    }
    let mut solution = iterate(game, &Credits::new(game.arena), request)?;
    if let Some(strategy) = &mut solution.strategy {
        // Credits show only how player 1 survives. Player 2's best-looking move may drain nothing.
        let replies = batches::solve(game, &Drain, request).strategy.unwrap_or_default();
        for (id, _) in
            game.graph.edges().filter(|(_, edge)| game.arena.owners[edge.source] == Player::Two)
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

/// The paper's `Feattr` (Section 5 and the appendix): the least credit that never runs out.
///
/// ```text
/// I(s)         = 0
/// U(s') ⊖ x    = max(0, U(s') - x) if that is at most M, else ∞
/// Feattr(U)(s) = MIN of U(s') ⊖ x over the moves s -x-> s'    if player 1 owns s
///                MAX of U(s') ⊖ x over the moves s -x-> s'    if player 2 does
/// ```
///
/// Values only rise, and never above the true credit. They are whole numbers up to M, so they stop.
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

impl ValueDomain for Credits<'_> {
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
    type CycleSum = ();
    const MAXIMISER: Player = Player::Two;
    const STOP: Option<i128> = Some(0);
    const EMPTY_CYCLE_SUM: () = ();

    #[inline]
    fn extend(&self, weight: i128, next: &i128) -> i128 {
        before(weight, *next)
    }

    fn walk(&self, _cycle_sum: (), _weight: i128) {}

    fn close(&self, _cycle_sum: (), _earlier: Option<&i128>) -> i128 {
        INFINITE
    }

    fn stuck(&self, owner: Player) -> i128 {
        cost_when_stuck(owner)
    }

    fn score(&self, value: &i128) -> Score {
        score_of(*value)
    }
}
