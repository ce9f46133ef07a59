//! The last resort: a BDD sees symmetries that the search does not.

use fts_base::FxHashMap;

use super::circuit::{Branch, Circuit, NodeId};
use crate::cnf::Variable;
use crate::compile::Compiler;
use crate::{FeatureModel, ProductSet};

const MOST_FEATURES: usize = 3_000;
const MOST_NODES: usize = 4_000_000;

/// The products of `model`, or those in a set of another variable order, if a BDD holds them.
pub(super) fn by_diagram(
    model: &FeatureModel,
    within: Option<(&ProductSet, &Compiler)>,
) -> Option<Circuit> {
    (model.len() <= MOST_FEATURES).then_some(())?;
    let (compiler, mut valid) = Compiler::whole(model, MOST_NODES)?;
    if let Some((set, other)) = within {
        valid = valid.and(&compiler.adopt(other, set));
    }
    let mut copier =
        Copier { compiler, circuit: Circuit::new(model.len()), known: FxHashMap::default() };
    let root = copier.parts(&valid).map(|parts| Branch { literals: Vec::new(), parts });
    copier.circuit.add(root);
    Some(copier.circuit.finish())
}

struct Copier {
    compiler: Compiler,
    circuit: Circuit,
    known: FxHashMap<ProductSet, NodeId>,
}

impl Copier {
    /// One node, or none for `true`. `None` for `false`.
    fn parts(&mut self, set: &ProductSet) -> Option<Vec<NodeId>> {
        let Some(level) = set.top() else { return set.is_true().then(Vec::new) };
        if let Some(&known) = self.known.get(set) {
            return Some(vec![known]);
        }
        let variable = Variable::of(self.compiler.features[level]);
        let branches = [false, true].map(|value| {
            let parts = self.parts(&set.branches(level)[usize::from(value)])?;
            Some(Branch { literals: vec![variable.is(value)], parts })
        });
        let node = self.circuit.add(branches.into_iter().flatten());
        self.known.insert(set.clone(), node);
        Some(vec![node])
    }
}
