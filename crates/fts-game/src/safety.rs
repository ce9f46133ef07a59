//! The classical attractor, on sets of products: where a player can force the play to end in his
//! favour. It keeps the complement, the defender's safe region, which only shrinks. For what the
//! paper calls attractors, see `iteration.rs`.

use fts_base::Player;
use fts_features::SetAlgebra;

use crate::{Choices, Frontier, Moves, Vertex};

/// For each vertex, the products in which `attacker` cannot force the play to an end that he wins:
/// an exit, or a vertex where his opponent is stuck. `choices` gets his moves where he can.
///
/// With a `focus`, the result may be right for that vertex alone.
pub fn safe_region<S: SetAlgebra>(
    sets: &S,
    game: &impl Moves<S>,
    attacker: Player,
    focus: Option<Vertex>,
    mut choices: Option<&mut Choices<S::Set>>,
) -> Vec<S::Set> {
    let all = sets.all();
    let mut safe: Vec<S::Set> = vec![all; game.vertex_count()];
    let mut frontier = Frontier::new(sets, game);
    // Adds to `kept` those of `before` in which the defender has a safe move or an exit. Exits cost
    // more, so they come last.
    let defended = |vertex: Vertex, before: S::Set, mut kept: S::Set, safe: &[S::Set]| -> S::Set {
        let cornered = game.all_successors(vertex, |target, guard| {
            sets.add(&mut kept, sets.and(sets.and(before, safe[game.index(target)]), guard));
            kept != before
        });
        if cornered {
            sets.add(&mut kept, sets.minus(before, game.without_exit(vertex, before)));
        }
        kept
    };
    for vertex in game.vertices().rev() {
        let kept = if game.owner(vertex) == attacker {
            game.without_exit(vertex, all)
        } else {
            defended(vertex, all, S::EMPTY, &safe)
        };
        if kept != all {
            safe[game.index(vertex)] = kept;
            frontier.push(vertex);
        }
    }
    while let Some(target) = frontier.pop() {
        if focus.is_some_and(|focus| sets.is_empty(safe[game.index(focus)])) || sets.has_given_up()
        {
            break;
        }
        let still_safe = safe[game.index(target)];
        game.each_predecessor(target, |source, guard| {
            let index = game.index(source);
            let before = safe[index];
            // What is kept recurs from vertex to vertex. What is lost would be a new BDD each time.
            let mut kept = sets.or(sets.and(before, still_safe), sets.minus(before, guard));
            if kept == before {
                return;
            }
            if game.owner(source) != attacker {
                kept = defended(source, before, kept, &safe);
            } else if let Some(choices) = &mut choices {
                choices.choose(sets, index, target, sets.minus(before, kept));
            }
            if kept != before {
                safe[index] = kept;
                frontier.push(source);
            }
        });
    }
    safe
}
