//! Reasons: one run that follows a failing formula as far as it can, and the part that fails there.
//!
//! The run takes the refuter's choices: a conjunct, and a step of a box. At a disjunction it takes
//! the formula's lead, if there is one. It ends where the verifier has a real choice, or at a least
//! fixpoint, from which it goes on round a loop if one shows the failure.

use std::cell::RefCell;

use fts_base::{EdgeId, FxHashMap, IndexVec, Player, StateId};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_formula::{Atom, Claim, NodeId, Property, Subformula, Trace};
use fts_game::{LayerId, LayeredGame, Move, Plan, Position};
use fts_model::Model;

use super::moves::{Arrow, Winner};
use super::shortest::{Way, finite_way};
use super::{Run, lasso, proof};

/// A subformula is worked out on demand, from solved ones that are at most so far below it.
const MOST_LEVELS: u32 = 64;
/// A longer run of LTL is not searched for the part that fails.
const LONGEST_TRACE: usize = 100_000;

/// A run, and what does not hold at its end.
pub struct Reason<'a> {
    pub run: Run,
    /// `None` for the whole formula.
    pub claim: Option<&'a Claim>,
    /// After so many steps the claim fails already.
    pub fails_after: usize,
    /// Whether the claim forbids the run itself, so that only `false` is left at its end.
    pub is_forbidden: bool,
}

/// A property with its game, whose layers are still its subformulas.
pub struct Refutation<'a> {
    model: &'a Model,
    property: &'a Property,
    game: &'a LayeredGame,
    /// For some layers, the plan's.
    solved: FxHashMap<LayerId, LayerId>,
}

impl<'a> Refutation<'a> {
    /// With a plan for the same game.
    pub fn new(
        model: &'a Model,
        property: &'a Property,
        game: &'a LayeredGame,
    ) -> (Refutation<'a>, Plan) {
        let mut levels: IndexVec<NodeId, u32> = IndexVec::new();
        let mut own: Vec<LayerId> = Vec::new();
        for (id, node) in
            property.formula.nodes.iter_enumerated().filter(|_| property.negation().is_none())
        {
            let level = match *node {
                Subformula::Fixpoint { .. } => MOST_LEVELS,
                Subformula::Junction(_, [left, right]) => levels[left].max(levels[right]) + 1,
                Subformula::Modal(_, _, next) => levels[next] + 1,
                _ => 0,
            };
            own.extend((level == MOST_LEVELS).then(|| LayerId::new(id.index())));
            levels.push(level % MOST_LEVELS);
        }
        let mut planned = own.clone();
        let plan = Plan::keeping(game, &mut planned);
        (Refutation { model, property, game, solved: own.into_iter().zip(planned).collect() }, plan)
    }

    fn claim(&self, layer: LayerId) -> Option<&'a Claim> {
        self.property.formula.claims.get(&NodeId::new(layer.index())).map(|claim| &**claim)
    }
}

pub(super) struct Reasoner<'g, 'w> {
    refutation: &'g Refutation<'g>,
    winner: &'w Winner<'w>,
    failing: RefCell<FxHashMap<Position, SetId>>,
}

impl<'g, 'w> Reasoner<'g, 'w> {
    pub(super) fn new(refutation: &'g Refutation<'g>, winner: &'w Winner<'w>) -> Self {
        Reasoner { refutation, winner, failing: RefCell::default() }
    }

    /// For some of `products`, which violate the property.
    pub(super) fn reason(&self, products: SetId) -> (SetId, Reason<'g>) {
        match self.refutation.property.negation() {
            Some(_) => self.linear(products),
            None => self.branching(products),
        }
    }

    fn branching(&self, products: SetId) -> (SetId, Reason<'g>) {
        let (refutation, game) = (self.refutation, self.refutation.game);
        let onward = |at: Position, products: SetId, arrows: &mut Vec<Arrow>| {
            self.onward(at, products, arrows)
        };
        let mut way: Way = finite_way(self.winner, &onward, game.start(), products)
            .expect("the refuter's choices end, unless they get to a least fixpoint");
        let (products, all_steps, end) =
            (way.products, way.steps(), way.stops[way.stops.len() - 1].1);
        let named = way
            .stops
            .iter()
            .rposition(|stop| refutation.claim(stop.1.layer).is_some())
            .unwrap_or(0);
        way.stops.truncate(named + 1);
        let (run, at) = (Run { stem: way.steps(), cycle: Vec::new() }, way.stops[named].1);
        let mut reason = Reason {
            fails_after: run.stem.len(),
            run,
            claim: refutation.claim(at.layer),
            is_forbidden: false,
        };
        if game.layers[end.layer].moves.is_empty() && all_steps.len() > reason.fails_after {
            (reason.fails_after, reason.is_forbidden) = (all_steps.len(), true);
            reason.run.stem = all_steps;
        } else if let Some((having, more)) = self.further(at, products) {
            reason.run.stem.extend(more.stem);
            reason.run.cycle = more.cycle;
            return (having, reason);
        }
        (products, reason)
    }

    /// The plan's layer, if the refuter can win by going round from this one.
    fn looping(&self, layer: LayerId) -> Option<LayerId> {
        let is_binder = matches!(
            self.refutation.property.formula.nodes[layer.index()],
            Subformula::Fixpoint { .. }
        );
        let planned = self.refutation.solved.get(&layer).copied().filter(|_| is_binder);
        planned.filter(|&planned| self.winner.plan.block_of(planned).cycles.can_favour(Player::Two))
    }

    fn onward(&self, at: Position, products: SetId, arrows: &mut Vec<Arrow>) -> SetId {
        let (sets, layer) = (self.winner.sets, &self.refutation.game.layers[at.layer]);
        arrows.clear();
        if self.looping(at.layer).is_some() {
            return products;
        } else if layer.owner == Player::One {
            let Some(lead) =
                self.refutation.property.formula.leads.get(&NodeId::new(at.layer.index()))
            else {
                return products;
            };
            let target = Position { layer: LayerId::new(lead.index()), ..at };
            arrows.push(Arrow { target, edge: None, products });
            return BddSets::EMPTY;
        }
        let ending = self.moves(at, |arrow| {
            let having = sets.and(products, arrow.products);
            let products = if sets.is_empty(having) {
                having
            } else {
                sets.and(having, self.fails(arrow.target))
            };
            arrows.extend((!sets.is_empty(products)).then_some(Arrow { products, ..arrow }));
        });
        sets.and(products, ending)
    }

    /// Visits each move, and returns the products in which the owner wins without one.
    fn moves(&self, at: Position, mut visit: impl FnMut(Arrow)) -> SetId {
        let (sets, game, mut winning) = (self.winner.sets, self.refutation.game, BddSets::EMPTY);
        for &step in &game.layers[at.layer].moves {
            match step {
                Move::Win(condition) => sets.add(
                    &mut winning,
                    sets.guard(game.conditions[condition].get(at.state.index())),
                ),
                Move::Stay(layer) => visit(Arrow {
                    target: Position { layer, ..at },
                    edge: None,
                    products: sets.all(),
                }),
                Move::Step(filter, layer) => {
                    for (edge, link) in
                        game.graph.outgoing(at.state).filter(|it| game.filters[filter][it.1.label])
                    {
                        let products = sets.guard(game.label_guards[link.label]);
                        visit(Arrow {
                            target: Position { layer, state: link.state },
                            edge: Some(edge),
                            products,
                        });
                    }
                }
            }
        }
        winning
    }

    /// The products in which a subformula fails.
    fn fails(&self, at: Position) -> SetId {
        if let Some(&layer) = self.refutation.solved.get(&at.layer) {
            return self.winner.region(Position { layer, ..at });
        } else if let Some(&known) = self.failing.borrow().get(&at) {
            return known;
        }
        let (sets, is_refuter) =
            (self.winner.sets, self.refutation.game.layers[at.layer].owner == Player::Two);
        let mut by_moves = BddSets::EMPTY;
        let at_once = self.moves(at, |Arrow { target, products, .. }| {
            let keep = if is_refuter { BddSets::and } else { BddSets::minus };
            sets.add(&mut by_moves, keep(sets, products, self.fails(target)));
        });
        let won = sets.or(at_once, by_moves);
        let failing = if is_refuter { won } else { sets.minus(sets.all(), won) };
        self.failing.borrow_mut().insert(at, failing);
        failing
    }

    /// How a least fixpoint goes on failing, up to a state where it still does. If the verifier picks
    /// the steps, a run says little, and is not worth splitting the products for.
    fn further(&self, at: Position, products: SetId) -> Option<(SetId, Run)> {
        let (sets, plan, graph) = (self.winner.sets, self.winner.plan, &self.refutation.game.graph);
        let layer = self.looping(at.layer)?;
        self.refutation.claim(at.layer).filter(|claim| claim.gloss.is_none())?;
        let mut layers = plan.block_of(layer).layers.iter().map(|&layer| &plan.game.layers[layer]);
        let refuter_steps = layers.any(|it| {
            it.owner == Player::Two && it.moves.iter().any(|it| matches!(it, Move::Step(..)))
        });
        let (having, mut run) = lasso::lasso(self.winner, Position { layer, ..at }, products)
            .filter(|&(having, _)| refuter_steps || having == products)?;
        let still_fails = |edge: &EdgeId| -> bool {
            let there = Position { state: graph.edge(*edge).target, ..at };
            sets.is_empty(sets.minus(having, self.fails(there)))
        };
        if run.stem.last().is_some_and(|last| !still_fails(last)) {
            match run.cycle.iter().position(still_fails) {
                Some(last) => {
                    run.stem.extend(&run.cycle[..=last]);
                    run.cycle.rotate_left(last + 1);
                }
                None => {
                    run.stem.truncate(run.stem.iter().rposition(still_fails)? + 1);
                    run.cycle.clear();
                }
            }
        }
        Some((having, run))
    }

    fn linear(&self, products: SetId) -> (SetId, Reason<'g>) {
        let Refutation { model, property, game, .. } = self.refutation;
        let (products, run) = proof::find_run(self.winner, self.winner.plan.game.start(), products)
            .expect("the refuter of an LTL formula picks every step");
        let edges = run.stem.iter().chain(&run.cycle).map(|&edge| game.graph.edge(edge));
        let mut states: Vec<StateId> =
            [game.graph.initial()].into_iter().chain(edges.clone().map(|it| it.target)).collect();
        let mut actions: Vec<Option<usize>> =
            edges.map(|it| Some(model.labels[it.label].action.index())).collect();
        actions.extend(run.cycle.is_empty().then_some(None));
        states.truncate(actions.len());
        let tests = property.formula.nodes.iter().zip(&game.layers).filter_map(|(node, layer)| {
            match (node, &layer.moves[..]) {
                (Subformula::Atom(_, atom), &[Move::Win(condition)]) => {
                    Some((property.formula.atoms[*atom].spelled(), condition))
                }
                _ => None,
            }
        });
        let (tests, sets): (FxHashMap<String, _>, &BddSets) = (tests.collect(), self.winner.sets);
        let can_be = |atom: &Atom, value: bool, position: usize| -> bool {
            tests.get(&atom.spelled()).is_none_or(|&condition| {
                let holding = sets.and(
                    products,
                    sets.guard(game.conditions[condition].get(states[position].index())),
                );
                if value { !sets.is_empty(holding) } else { holding != products }
            })
        };
        let repeats = !run.cycle.is_empty()
            || model.is_deadlock(self.winner.family, states[run.stem.len()], &sets.lift(products));
        let trace = Trace { actions, back: repeats.then_some(run.stem.len()), can_be: &can_be };
        let failure =
            (states.len() <= LONGEST_TRACE).then(|| property.failure_on(&trace)).flatten();
        let (claim, fails_after) = failure.map_or((None, 0), |(claim, at)| (Some(claim), at));
        (products, Reason { run, claim, fails_after, is_forbidden: false })
    }
}
