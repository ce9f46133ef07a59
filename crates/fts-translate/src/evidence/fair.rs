//! A loop that is fair for every product of a group, and leaves no acceptance set pending.

use fts_base::{EdgeId, FxHashMap, IndexVec, Interner, OrderedMap, StateId, index_vec, interrupt};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::{ConstraintId, Position};

use super::hops::{Hop, cyclic_parts, shortest_path};
use super::moves::Winner;

/// It counts a constraint as enabled if any product of the group has it enabled.
pub(super) struct FairSearch<'a> {
    winner: &'a Winner<'a>,
    positions: &'a Interner<Position>,
    group: SetId,
    enabled: FxHashMap<StateId, Vec<ConstraintId>>,
    /// The products that have some constraint enabled in some state.
    pub(super) doubts: Vec<SetId>,
}

/// What some hops have done, and what they have raised.
struct Account {
    /// `None` until a layer with acceptance sets is passed.
    pending: Option<u64>,
    steps: usize,
    is_taken: IndexVec<ConstraintId, bool>,
    /// At how many of the steps.
    enabled: IndexVec<ConstraintId, usize>,
}

/// Those of `products` for which it is fair to repeat `cycle` for ever.
pub(super) fn fair_for(winner: &Winner<'_>, cycle: &[EdgeId], products: SetId) -> SetId {
    let (sets, game) = (winner.sets, &winner.plan.game);
    let edges: Vec<fts_base::Edge> = cycle.iter().map(|&edge| game.graph.edge(edge)).collect();
    let enabled: Vec<OrderedMap<ConstraintId, SetId>> =
        edges.iter().map(|edge| enabled_in(winner, edge.source, products)).collect();
    let mut fair = products;
    for (constraint, &is_strong) in game.fairness.is_strong.iter_enumerated() {
        if edges.iter().all(|edge| !game.fairness.of(edge.label).contains(&constraint)) {
            let each =
                enabled.iter().map(|at| at.get(&constraint).map_or(BddSets::EMPTY, |it| *it));
            let starved =
                each.reduce(|a, b| if is_strong { sets.or(a, b) } else { sets.and(a, b) });
            sets.remove(&mut fair, starved.unwrap_or(BddSets::EMPTY));
        }
    }
    fair
}

/// Each constraint that some of `products` have enabled, with those.
fn enabled_in(
    winner: &Winner<'_>,
    state: StateId,
    products: SetId,
) -> OrderedMap<ConstraintId, SetId> {
    let (sets, game) = (winner.sets, &winner.plan.game);
    let mut enabled: OrderedMap<ConstraintId, SetId> = OrderedMap::default();
    for link in game.graph.successors(state) {
        let having = sets.and(products, sets.guard(game.label_guards[link.label]));
        for &constraint in game.fairness.of(link.label).iter().filter(|_| !sets.is_empty(having)) {
            sets.add(enabled.entry(constraint).or_insert(BddSets::EMPTY), having);
        }
    }
    enabled
}

impl<'a> FairSearch<'a> {
    pub(super) fn new(
        winner: &'a Winner<'a>,
        positions: &'a Interner<Position>,
        group: SetId,
    ) -> Self {
        FairSearch { winner, positions, group, enabled: FxHashMap::default(), doubts: Vec::new() }
    }

    /// It starts at the nearest position that is on such a loop of `hops`.
    pub(super) fn cycle(&mut self, hops: Vec<Hop>) -> Option<Vec<Hop>> {
        let mut parts = cyclic_parts(hops);
        let mut nearest: Option<Vec<Hop>> = None;
        while let Some(mut part) = parts.pop() {
            interrupt::checkpoint();
            part.iter().for_each(|hop| self.look_at(self.positions[hop.from].state));
            let account = self.account(&part);
            let owed = self.owed(&account);
            let is_strong = &self.winner.plan.game.fairness.is_strong;
            if account.pending != Some(0) || owed.iter().any(|&constraint| !is_strong[constraint]) {
                continue;
            } else if !owed.is_empty() {
                part.retain(|hop| self.enabled_at(hop).iter().all(|it| !owed.contains(it)));
                parts.extend(cyclic_parts(part));
            } else if nearest.as_ref().is_none_or(|known| part[0].from < known[0].from) {
                nearest = Some(part);
            }
        }
        self.tour(&nearest?)
    }

    /// Goes to the nearest hop that does an open duty, and back to the start once none is open.
    fn tour(&self, part: &[Hop]) -> Option<Vec<Hop>> {
        let (start, fairness) = (part[0].from, &self.winner.plan.game.fairness);
        let mut tour: Vec<Hop> = Vec::new();
        loop {
            interrupt::checkpoint();
            let (account, end) = (self.account(&tour), tour.last().map_or(start, |hop| hop.to));
            let owed = self.owed(&account);
            let is_done = account.pending == Some(0) && owed.is_empty();
            if is_done && end == start {
                return Some(tour);
            }
            let does_a_duty = |hop: &Hop| -> bool {
                let is_excused = |constraint: &ConstraintId| -> bool {
                    hop.edge.is_some()
                        && !fairness.is_strong[*constraint]
                        && !self.enabled_at(hop).contains(constraint)
                };
                self.pending(hop)
                    .is_some_and(|own| account.pending.is_none_or(|all| all & !own != 0))
                    || owed.iter().any(|it| self.taken(hop).contains(it) || is_excused(it))
            };
            tour.extend(shortest_path(part, end, |hop| {
                if is_done { hop.to == start } else { does_a_duty(hop) }
            })?);
        }
    }

    fn look_at(&mut self, state: StateId) {
        self.enabled.entry(state).or_insert_with(|| {
            let enabled = enabled_in(self.winner, state, self.group);
            self.doubts.extend(enabled.values().filter(|&&products| products != self.group));
            enabled.into_keys().collect()
        });
    }

    fn enabled_at(&self, hop: &Hop) -> &[ConstraintId] {
        &self.enabled[&self.positions[hop.from].state]
    }

    fn pending(&self, hop: &Hop) -> Option<u64> {
        self.winner.plan.game.layers[self.positions[hop.from].layer].pending
    }

    fn taken(&self, hop: &Hop) -> &[ConstraintId] {
        let game = &self.winner.plan.game;
        hop.edge.map_or(&[], |edge| game.fairness.of(game.graph.label(edge)))
    }

    fn account(&self, hops: &[Hop]) -> Account {
        let count = self.winner.plan.game.fairness.is_strong.len();
        let mut account = Account {
            pending: hops.iter().filter_map(|hop| self.pending(hop)).reduce(|a, b| a & b),
            steps: 0,
            is_taken: index_vec![false; count],
            enabled: index_vec![0; count],
        };
        for hop in hops.iter().filter(|hop| hop.edge.is_some()) {
            account.steps += 1;
            self.taken(hop).iter().for_each(|&constraint| account.is_taken[constraint] = true);
            self.enabled_at(hop).iter().for_each(|&constraint| account.enabled[constraint] += 1);
        }
        account
    }

    /// The constraints that a loop with this account is unfair to.
    fn owed(&self, account: &Account) -> Vec<ConstraintId> {
        let is_owed = |&(constraint, &is_strong): &(ConstraintId, &bool)| -> bool {
            let times = account.enabled[constraint];
            !account.is_taken[constraint] && times > 0 && (is_strong || times == account.steps)
        };
        let constraints = self.winner.plan.game.fairness.is_strong.iter_enumerated();
        constraints.filter(is_owed).map(|(constraint, _)| constraint).collect()
    }
}
