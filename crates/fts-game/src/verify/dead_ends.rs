//! Where a dead end takes the finite value away, in one product.

use fts_base::{EdgeId, IndexVec, Player, StateId, index_vec};

use crate::{Arena, Objective};

/// Where plays have to be infinite, the states from which any play gets stuck. In a distance game,
/// those from which player 1 can force player 2 into a dead end. Else none.
pub(super) fn blocked(
    arena: &Arena,
    objective: Objective,
    enabled: &IndexVec<EdgeId, bool>,
) -> IndexVec<StateId, bool> {
    let mut blocked: IndexVec<StateId, bool> = index_vec![false; arena.graph.state_count()];
    let is_distance = matches!(objective, Objective::Discounted { ends: true, .. });
    if !is_distance && !objective.needs_infinite_plays() {
        return blocked;
    }
    // How many more of a state's moves have to lead to blocked states for it to be one.
    let needed = |state: StateId| -> usize {
        let moves = arena.graph.outgoing(state).filter(|&(edge, _)| enabled[edge]).count();
        match arena.owners[state] {
            _ if !is_distance => moves.min(1),
            Player::One => 1,
            Player::Two => moves,
        }
    };
    let mut needed: IndexVec<StateId, usize> = arena.graph.states().map(needed).collect();
    let mut fresh: Vec<StateId> =
        arena.graph.states().filter(|&state| needed[state] == 0).collect();
    while let Some(state) = fresh.pop() {
        blocked[state] = true;
        for (edge, link) in arena.graph.incoming(state) {
            if enabled[edge] && needed[link.state] > 0 {
                needed[link.state] -= 1;
                fresh.extend((needed[link.state] == 0).then_some(link.state));
            }
        }
    }
    blocked
}
