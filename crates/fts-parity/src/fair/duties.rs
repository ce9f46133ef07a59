//! What a set of vertices has to offer for a cycle through it to win: a move, each acceptance set,
//! and a step for each constraint that is enabled.

use fts_base::{IndexVec, Link, index_vec};
use fts_features::SetAlgebra;
use fts_game::{ConstraintId, Vertex};

use super::Labelled;

pub(super) struct Duties<'a, S: SetAlgebra, G> {
    sets: &'a S,
    game: &'a G,
    /// The acceptance sets that some layer leaves pending.
    marks: u64,
    /// For the state at hand, and else empty.
    enabled: IndexVec<ConstraintId, S::Set>,
}

/// For each duty, the products that can do it.
struct Offers<Set> {
    present: Set,
    moving: Set,
    /// One for each acceptance set, and the last for passing any layer that has them.
    marks: [Set; u64::BITS as usize + 1],
    taken: IndexVec<ConstraintId, Set>,
}

impl<'a, S: SetAlgebra, G: Labelled<S>> Duties<'a, S, G> {
    pub(super) fn new(sets: &'a S, game: &'a G) -> Self {
        let pending = (0..game.depth() as u32).filter_map(|layer| game.pending(layer));
        let marks = pending.fold(0, |all, own| all | own);
        Duties { sets, game, marks, enabled: index_vec![S::EMPTY; game.fairness().is_strong.len()] }
    }

    /// Drops from `region` what no winning cycle within it can pass. Returns the products that lose
    /// anything. `members` include its vertices.
    pub(super) fn enforce(&mut self, members: &[Vertex], region: &mut [S::Set]) -> S::Set {
        let (sets, game) = (self.sets, self.game);
        let Offers { present, moving, marks, taken } = self.offers(members, region);
        let needed = bits(self.marks).chain([marks.len() - 1]);
        let mut hopeful = needed.fold(moving, |hopeful, set| sets.and(hopeful, marks[set]));
        let untaken: IndexVec<ConstraintId, S::Set> =
            taken.iter().map(|&taken| sets.minus(hopeful, taken)).collect();
        sets.remove(&mut hopeful, self.always_enabled(members, region, &untaken));
        let is_strong = &game.fairness().is_strong;
        let starves =
            untaken.iter().zip(is_strong).any(|(&set, &strong)| strong && !sets.is_empty(set));
        let mut failing = sets.minus(present, hopeful);
        if !starves && sets.is_empty(failing) {
            return failing;
        }
        for &vertex in members {
            let products = &mut region[game.index(vertex)];
            *products = sets.and(*products, hopeful);
            for link in if starves { self.edges(vertex) } else { &[] } {
                for &constraint in
                    game.fairness().of(link.label).iter().filter(|it| is_strong[**it])
                {
                    let starved =
                        sets.and(sets.and(*products, untaken[constraint]), game.guard(link.label));
                    sets.remove(products, starved);
                    sets.add(&mut failing, starved);
                }
            }
        }
        failing
    }

    /// The edges of its state, if a play steps from there. It does so once for each position.
    fn edges(&self, vertex: Vertex) -> &'a [Link] {
        if self.game.steps(vertex.layer).is_empty() {
            &[]
        } else {
            self.game.graph().successors(vertex.state)
        }
    }

    fn offers(&self, members: &[Vertex], region: &[S::Set]) -> Offers<S::Set> {
        let (sets, game) = (self.sets, self.game);
        let mut offers = Offers {
            present: S::EMPTY,
            moving: S::EMPTY,
            marks: [S::EMPTY; _],
            taken: index_vec![S::EMPTY; self.enabled.len()],
        };
        for &vertex in members {
            let products = region[game.index(vertex)];
            if sets.is_empty(products) {
                continue;
            }
            sets.add(&mut offers.present, products);
            if let Some(pending) = game.pending(vertex.layer) {
                for set in bits(self.marks & !pending).chain([offers.marks.len() - 1]) {
                    sets.add(&mut offers.marks[set], products);
                }
            }
            for &(labels, layer) in game.steps(vertex.layer) {
                for link in self.edges(vertex).iter().filter(|link| labels[link.label]) {
                    let there = region[game.index(Vertex { state: link.state, layer })];
                    let taking = sets.and(sets.and(products, there), game.guard(link.label));
                    sets.add(&mut offers.moving, taking);
                    for &constraint in game.fairness().of(link.label) {
                        sets.add(&mut offers.taken[constraint], taking);
                    }
                }
            }
        }
        offers
    }

    /// The products in which a weak constraint is `untaken`, though enabled all over `region`.
    fn always_enabled(
        &mut self,
        members: &[Vertex],
        region: &[S::Set],
        untaken: &IndexVec<ConstraintId, S::Set>,
    ) -> S::Set {
        let (sets, game, fairness) = (self.sets, self.game, self.game.fairness());
        let weak =
            untaken.iter_enumerated().filter(|&(constraint, _)| !fairness.is_strong[constraint]);
        let mut suspects: Vec<(ConstraintId, S::Set)> = weak.map(|(id, &set)| (id, set)).collect();
        for &vertex in members.iter().filter(|vertex| !game.steps(vertex.layer).is_empty()) {
            suspects.retain(|suspect| !sets.is_empty(suspect.1));
            if suspects.is_empty() {
                break;
            }
            let edges = self.edges(vertex).iter();
            let offered =
                edges.flat_map(|link| fairness.of(link.label).iter().map(|&id| (id, link.label)));
            offered
                .clone()
                .for_each(|(id, label)| sets.add(&mut self.enabled[id], game.guard(label)));
            for (constraint, products) in &mut suspects {
                sets.remove(
                    products,
                    sets.minus(region[game.index(vertex)], self.enabled[*constraint]),
                );
            }
            offered.for_each(|(id, _)| self.enabled[id] = S::EMPTY);
        }
        suspects.into_iter().fold(S::EMPTY, |all, (_, products)| sets.or(all, products))
    }
}

fn bits(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
