//! Modelling mistakes that need no formula to be found.

use fts_base::{EdgeId, IndexVec, OrderedMap, Place, Span, StateId};
use fts_features::{
    BddSets, Family, FeatureExpr, FeatureId, GuardId, ProductSet, SetAlgebra, SetId,
};
use fts_program::ActionId;

use crate::model::{Label, Model, Subject};

/// Everything that `lint` reports, by kind.
#[derive(Default)]
pub struct Findings {
    /// With the products that have the transition but never get to it.
    pub dead_transitions: Vec<Finding>,
    /// With the products that reach the source, all of which have the transition.
    pub false_optional_transitions: Vec<Finding>,
    /// With the products that reach the state and have none of its transitions.
    pub hidden_deadlocks: Vec<Finding>,
    /// With the products that reach the state, which has no transitions at all.
    pub deadlocks: Vec<Finding>,
    pub unreachable_states: Vec<Finding>,
    pub dead_features: Vec<Finding>,
    /// With the products that have the feature.
    pub unused_features: Vec<Finding>,
    /// For each synchronised label that one instance alone can carry, its first step.
    pub unmatched_synchronisations: Vec<Finding>,
}

/// One likely mistake, with the products that it concerns.
pub struct Finding {
    pub subject: Subject,
    pub place: Option<Place>,
    pub products: ProductSet,
}

impl Findings {
    pub fn count(&self) -> usize {
        let Findings {
            dead_transitions,
            false_optional_transitions,
            hidden_deadlocks,
            deadlocks,
            unreachable_states,
            dead_features,
            unused_features,
            unmatched_synchronisations,
        } = self;
        [
            dead_transitions,
            false_optional_transitions,
            hidden_deadlocks,
            deadlocks,
            unreachable_states,
            dead_features,
            unused_features,
            unmatched_synchronisations,
        ]
        .map(Vec::len)
        .iter()
        .sum()
    }

    /// As reports name them.
    pub const KINDS: [&'static str; 8] = [
        "dead_transitions",
        "false_optional_transitions",
        "hidden_deadlocks",
        "deadlocks",
        "unreachable_states",
        "dead_features",
        "unused_features",
        "unmatched_synchronisations",
    ];

    /// Forgets the findings of one of the [`Findings::KINDS`].
    pub fn allow(&mut self, kind: &str) {
        let lists = [
            &mut self.dead_transitions,
            &mut self.false_optional_transitions,
            &mut self.hidden_deadlocks,
            &mut self.deadlocks,
            &mut self.unreachable_states,
            &mut self.dead_features,
            &mut self.unused_features,
            &mut self.unmatched_synchronisations,
        ];
        Findings::KINDS.iter().zip(lists).filter(|it| *it.0 == kind).for_each(|it| it.1.clear());
    }
}

impl Model {
    pub fn lint(&self, family: &Family) -> Findings {
        let sets = BddSets::new(family, &self.guards);
        let reach = self.reach(&sets);
        let mut findings = Findings::default();
        self.lint_transitions(&sets, &reach, &mut findings);
        self.lint_states(&sets, &reach, &mut findings);
        self.lint_features(family, &mut findings);
        findings.unmatched_synchronisations = self.lone_steps(&sets, &reach);
        for (subject, span) in &self.unexplored.parts {
            let is_state = matches!(subject, Subject::State(_));
            let list = if is_state {
                &mut findings.unreachable_states
            } else {
                &mut findings.dead_transitions
            };
            let place = self.origins.as_ref().map(|origins| origins.source.place(*span));
            let products = match self.unexplored.owners.get(span) {
                Some(owners) if !is_state => {
                    family.set_of(&FeatureExpr::any(owners.iter().cloned()))
                }
                _ => family.all(),
            };
            list.push(Finding { subject: subject.clone(), place, products });
        }
        findings
    }

    fn lint_transitions(
        &self,
        sets: &BddSets,
        reach: &IndexVec<StateId, SetId>,
        findings: &mut Findings,
    ) {
        let finding = |edge: EdgeId, products: SetId| -> Finding {
            Finding {
                subject: Subject::Transition(self.step(edge)),
                place: self.edge_place(edge),
                products: sets.lift(products),
            }
        };
        // A written transition of a process is false optional only if it is so in every state.
        let mut needless: OrderedMap<Span, Option<(EdgeId, SetId)>> = OrderedMap::default();
        for (id, edge) in self.graph.edges() {
            let guard = self.labels[edge.label].guard;
            let taking = sets.and(reach[edge.source], sets.guard(guard));
            let always = taking == reach[edge.source];
            if sets.is_empty(taking) {
                findings.dead_transitions.push(finding(id, sets.guard(guard)));
            } else if let (true, Some(origins)) = (self.states.is_explored(), &self.origins) {
                let by_process = self.unexplored.plain.contains(&origins.spans[edge.label.index()]);
                let entry =
                    needless.entry(origins.spans[edge.label.index()]).or_insert(Some((id, taking)));
                *entry = entry
                    .filter(|_| always && !by_process)
                    .map(|(first, products)| (first, sets.or(products, taking)));
            } else if always && guard != GuardId::TRUE {
                findings.false_optional_transitions.push(finding(id, taking));
            }
        }
        let is_guarded = |&(edge, _): &(EdgeId, SetId)| -> bool {
            self.labels[self.graph.edge(edge).label].guard != GuardId::TRUE
        };
        findings.false_optional_transitions.extend(
            needless
                .into_values()
                .flatten()
                .filter(is_guarded)
                .map(|(edge, products)| finding(edge, products)),
        );
    }

    fn lone_steps(&self, sets: &BddSets, reach: &IndexVec<StateId, SetId>) -> Vec<Finding> {
        let mut lone: OrderedMap<ActionId, (EdgeId, SetId)> = OrderedMap::default();
        for (id, edge) in self.graph.edges() {
            let Label { action, guard, .. } = self.labels[edge.label];
            if self.unexplored.lone_actions.contains(&action) {
                let taking = sets.and(reach[edge.source], sets.guard(guard));
                sets.add(&mut lone.entry(action).or_insert((id, taking)).1, taking);
            }
        }
        let finding = |(edge, products): (EdgeId, SetId)| -> Finding {
            Finding {
                subject: Subject::Transition(self.step(edge)),
                place: self.edge_place(edge),
                products: sets.lift(products),
            }
        };
        lone.into_values().map(finding).collect()
    }

    fn lint_states(
        &self,
        sets: &BddSets,
        reach: &IndexVec<StateId, SetId>,
        findings: &mut Findings,
    ) {
        for state in self.graph.states() {
            let stuck = self.stuck(sets, state, reach[state]);
            let (list, products) = match self.graph.successors(state) {
                _ if sets.is_empty(reach[state]) => (&mut findings.unreachable_states, sets.all()),
                _ if sets.is_empty(stuck) => continue,
                [] if !self.unexplored.blocked.contains(&state) => (&mut findings.deadlocks, stuck),
                _ => (&mut findings.hidden_deadlocks, stuck),
            };
            list.push(Finding {
                subject: Subject::State(self.state_name(state)),
                place: self.state_place(state),
                products: sets.lift(products),
            });
        }
    }

    fn lint_features(&self, family: &Family, findings: &mut Findings) {
        let finding = |feature: FeatureId, products: ProductSet| -> Finding {
            let subject = Subject::Feature(family.features().name(feature).to_owned());
            Finding { subject, place: Some(family.features().place(feature).clone()), products }
        };
        findings.dead_features = family
            .dead_features()
            .into_iter()
            .map(|feature| finding(feature, family.all()))
            .collect();
        let used = self.mentioned_features();
        let is_unused =
            |feature: &FeatureId| !used.contains(feature) && !family.features().is_helper(*feature);
        let unused = family.shown().into_iter().filter(is_unused);
        findings.unused_features = unused
            .map(|feature| finding(feature, family.set_of(&FeatureExpr::Feature(feature))))
            .collect();
    }
}
