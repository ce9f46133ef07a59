//! What a program says that its explored model no longer shows, for `lint`.

use fts_base::{FxHashMap, FxHashSet, OrderedMap, Span};
use fts_features::FeatureExpr;
use fts_program::{Firing, Generator, RuleId, Workspace};

use crate::model::{Step, Subject, Unexplored};

/// A written transition or location counts as explored if any of its instances is.
pub(crate) fn unexplored(
    generator: &Generator<'_>,
    workspace: &Workspace,
    taken: &[&Firing],
) -> Unexplored {
    let program = generator.program;
    let fired: FxHashSet<RuleId> =
        taken.iter().flat_map(|firing| firing.rules.iter().copied()).collect();
    let location = |process: usize, at: usize| -> (String, Span) {
        let instance = &program.processes[process].instance;
        (instance.qualified(&instance.locations.names[at]), instance.locations.attributes[at].span)
    };
    let mut parts: OrderedMap<Span, Option<Subject>> = OrderedMap::default();
    let mut owners: FxHashMap<Span, Vec<FeatureExpr>> = FxHashMap::default();
    for (id, prepared) in generator.rules.iter_enumerated() {
        let ((from, from_span), (to, to_span)) = (
            location(prepared.process, prepared.rule.from),
            location(prepared.process, prepared.rule.update.to),
        );
        parts.entry(from_span).or_insert_with(|| Some(Subject::State(from.clone())));
        parts.entry(to_span).or_insert_with(|| Some(Subject::State(to.clone())));
        parts.entry(prepared.rule.span).or_insert(Some(Subject::Transition(Step {
            from,
            action: prepared.rule.action.clone(),
            to,
        })));
        if fired.contains(&id) {
            parts.extend([(prepared.rule.span, None), (to_span, None)]);
        } else {
            let presence = program.processes[prepared.process].instance.presence.clone();
            let guard = prepared.rule.guard.as_features();
            owners
                .entry(prepared.rule.span)
                .or_default()
                .push(FeatureExpr::all(guard.into_iter().chain([presence])));
        }
    }
    // A `state` line may name a location that no transition does.
    for (index, process) in program.processes.iter().enumerate() {
        for (name, span) in
            (0..process.instance.locations.names.len()).map(|at| location(index, at))
        {
            parts.entry(span).or_insert(Some(Subject::State(name)));
        }
    }
    parts.extend(
        program
            .processes
            .iter()
            .enumerate()
            .map(|(index, process)| (location(index, process.initial).1, None)),
    );
    Unexplored {
        frontier: None,
        parts: parts.into_iter().filter_map(|(span, subject)| Some((subject?, span))).collect(),
        owners,
        blocked: FxHashSet::default(),
        plain: generator
            .rules
            .iter()
            .filter(|prepared| prepared.rule.guard.feature_parts().is_empty())
            .map(|prepared| prepared.rule.span)
            .collect(),
        lone_actions: workspace
            .participants
            .iter()
            .filter(|(_, processes)| processes.len() == 1)
            .map(|(&action, _)| action)
            .collect(),
        features: program.feature_parts().into_iter().flat_map(FeatureExpr::features).collect(),
    }
}
