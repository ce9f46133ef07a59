//! The family-based attractor of everything that ends a play.

use fts_base::Player;
use fts_features::Sets;

use crate::{Choices, Frontier, Moves, Vertex};

/// For each vertex, the products in which `attacker` cannot force the play to an end that he wins:
/// an exit, or a vertex where his opponent is stuck. `choices` gets his moves where he can.
///
/// With a `focus`, the result may be right for that vertex alone.
pub fn resisting<S: Sets>(
    sets: &S,
    game: &impl Moves<S>,
    attacker: Player,
    focus: Option<Vertex>,
    mut choices: Option<&mut Choices<S::Set>>,
) -> Vec<S::Set> {
    let all: S::Set = sets.all();
    let mut safe: Vec<S::Set> = vec![all; game.vertex_count()];
    let mut frontier: Frontier<'_> = Frontier::new(game);
    // The defender loses where he has no safe move and no exit. Exits cost more, so they come last.
    let cornered = |vertex: Vertex, products: S::Set, safe: &[S::Set]| -> S::Set {
        let products: S::Set = game.without_move_into(sets, vertex, products, safe);
        if sets.is_empty(products) { products } else { game.without_exit(vertex, products) }
    };
    for vertex in game.vertices().rev() {
        let kept: S::Set = if game.owner(vertex) == attacker {
            game.without_exit(vertex, all)
        } else {
            sets.minus(all, cornered(vertex, all, &safe))
        };
        if kept != all {
            safe[game.index(vertex)] = kept;
            frontier.push(vertex);
        }
    }
    while let Some(target) = frontier.pop() {
        if focus.is_some_and(|focus| sets.is_empty(safe[game.index(focus)])) {
            break;
        }
        let still_safe: S::Set = safe[game.index(target)];
        game.each_predecessor(target, |source, guard| {
            let index: usize = game.index(source);
            let mut lost: S::Set = sets.and(sets.minus(safe[index], still_safe), guard);
            if sets.is_empty(lost) {
                return;
            }
            if game.owner(source) != attacker {
                lost = cornered(source, lost, &safe);
            } else if let Some(choices) = &mut choices {
                choices.choose(sets, index, target, lost);
            }
            if !sets.is_empty(lost) {
                sets.remove(&mut safe[index], lost);
                frontier.push(source);
            }
        });
    }
    safe
}
