//! From a feature model to a family: whether one BDD holds it, and whether it has a product at all.

use std::sync::{Arc, Mutex, OnceLock};

use fts_base::{Diagnostic, Interner, Result, limits};

use super::{Family, Shared};
use crate::cnf::{Cnf, Groups};
use crate::compile::{Compiler, simplified};
use crate::counting::with_groups;
use crate::order::{is_narrow, order_of_some, variable_order};
use crate::search::{Solver, contradiction};
use crate::{FeatureExpr, FeatureId, FeatureModel, ProductSet};

/// Up to so many features, finding a good variable order takes no time.
const FEW_FEATURES: usize = 128;
/// With more relevant features than this, their projection is little easier than the whole.
const MANY_RELEVANT: usize = 100;
/// A BDD of a larger model is not worth the attempt.
const MOST_FEATURES_TRIED: usize = 3_000;
const MOST_NODES: usize = 2_000_000;

impl Family {
    /// `guards` only guide the variable order. A feature model without products is an error.
    pub fn new<'a>(
        model: FeatureModel,
        guards: impl Iterator<Item = &'a FeatureExpr>,
    ) -> Result<Family> {
        let guards: Vec<&FeatureExpr> = guards.collect();
        let relevant = relevant(&guards)?;
        match whole_diagram(&model, &guards, relevant.len())? {
            Some((compiler, valid)) if valid.is_false() => Err(void(&model, &compiler)),
            Some((compiler, valid)) => {
                Ok(Family::of(model, &guards, compiler, Some(valid), OnceLock::new()))
            }
            None => Family::without_diagram(model, &guards),
        }
    }

    /// As [`Family::new`] does it for a large model.
    pub fn without_diagram(model: FeatureModel, guards: &[&FeatureExpr]) -> Result<Family> {
        let clauses = model.clauses(Groups::AsClauses);
        tracing::debug!(
            variables = clauses.variables,
            clauses = clauses.clauses.len(),
            "made clauses of the feature model"
        );
        if !Solver::new(&clauses).solve(&[]) {
            let constraints: Vec<&FeatureExpr> = model.expressions().collect();
            return Err(contradicted(
                &model,
                &contradiction(model.len(), &constraints, &[]).unwrap_or_default(),
            ));
        }
        let related = guards.iter().copied().chain(model.expressions());
        let compiler = Compiler::new(order_of_some(model.len(), &relevant(guards)?, related))?;
        Ok(Family::of(model, guards, compiler, None, clauses.into()))
    }

    /// The same products, in a variable order that also suits `more` expressions. The two may not
    /// share sets, but [`Family::adopt`] carries one over.
    pub fn suiting(&self, more: &[FeatureExpr]) -> Result<Family> {
        let level = |feature: FeatureId| self.compiler().levels[feature].index();
        if is_narrow(self.features().len(), more.iter(), &level) {
            return Ok(self.clone());
        }
        let family = Family::new(self.features().clone(), self.shared.guards.iter().chain(more))?;
        Ok(Family { shown: self.shown.clone(), ..family })
    }

    /// A set of a family over the same features.
    pub fn adopt(&self, other: &Family, set: &ProductSet) -> ProductSet {
        if self.is_same(other) { set.clone() } else { self.compiler().adopt(other.compiler(), set) }
    }

    /// A family of the same products, with the BDD of all of them, for the formats that spell that
    /// out. The two may not share sets. A BDD that is far too large to be written is an error.
    pub fn as_one_diagram(&self) -> Result<(Family, ProductSet)> {
        if let Some(valid) = &self.shared.diagram {
            return Ok((self.clone(), valid.clone()));
        }
        let model = self.features();
        // What the counter gives up on, no BDD holds.
        let diagram = self.count(&self.all()).and_then(|_| Compiler::whole(model, MOST_NODES));
        let (compiler, valid) = diagram.ok_or_else(|| limits::WRITTEN_GUARD.exceeded())?;
        Ok((Family::of(model.clone(), &[], compiler, Some(valid.clone()), OnceLock::new()), valid))
    }

    fn of(
        model: FeatureModel,
        guards: &[&FeatureExpr],
        compiler: Compiler,
        diagram: Option<ProductSet>,
        clauses: OnceLock<Cnf>,
    ) -> Family {
        let shared = Shared {
            model,
            guards: guards.iter().copied().cloned().collect(),
            compiler,
            diagram,
            clauses,
            counter: OnceLock::new(),
            backbone: OnceLock::new(),
            projections: Mutex::default(),
            counts: Mutex::default(),
        };
        Family { shared: Arc::new(shared), shown: None }
    }
}

fn relevant(guards: &[&FeatureExpr]) -> Result<Vec<FeatureId>> {
    let relevant: Interner<FeatureId> = guards.iter().flat_map(|guard| guard.features()).collect();
    limits::RELEVANT_FEATURES.check(relevant.len())?;
    let mut relevant = Vec::from_iter(relevant);
    relevant.sort_unstable();
    Ok(relevant)
}

/// The BDD of all valid products, where that is likely to be the quickest way.
fn whole_diagram(
    model: &FeatureModel,
    guards: &[&FeatureExpr],
    relevant: usize,
) -> Result<Option<(Compiler, ProductSet)>> {
    if model.len() > limits::RELEVANT_FEATURES.most {
        return Ok(None);
    }
    let mut conjuncts = simplified(model.len(), model.expressions());
    let is_promising = model.len() <= FEW_FEATURES
        || relevant > MANY_RELEVANT && model.len() <= MOST_FEATURES_TRIED;
    if is_promising {
        conjuncts = with_groups(model.len(), conjuncts);
    }
    let most_nodes = match is_narrow(model.len(), conjuncts.iter(), &FeatureId::index) {
        true => None,
        false if is_promising => Some(MOST_NODES),
        false => return Ok(None),
    };
    let related = conjuncts.iter().chain(guards.iter().copied());
    let compiler = Compiler::new(variable_order(model.len(), related))?;
    let valid = compiler.constraints(&conjuncts, most_nodes);
    let nodes = || valid.as_ref().map(ProductSet::node_count);
    tracing::debug!(features = model.len(), nodes = nodes(), "compiled the feature model");
    Ok(valid.map(|valid| (compiler, valid)))
}

/// Points at the first constraint that leaves no product.
fn void(model: &FeatureModel, compiler: &Compiler) -> Diagnostic {
    let lengths: Vec<usize> = (1..=model.constraints().len()).collect();
    let culprit = lengths.partition_point(|&length| {
        let prefix = simplified(model.len(), model.expressions().take(length));
        compiler.constraints(&prefix, None).is_some_and(|valid| !valid.is_false())
    });
    contradicted(model, &[culprit])
}

/// The last of the `culprits` is the first constraint that leaves no product.
fn contradicted(model: &FeatureModel, culprits: &[usize]) -> Diagnostic {
    let place = culprits.last().map(|&last| model.constraints()[last].1.clone());
    let (message, hint) =
        if place.as_ref().is_some_and(|place| place.source.name().starts_with("--")) {
            let hint = "`fts-mc products FILE --list` shows the valid products";
            ("no valid product matches this", hint)
        } else {
            let hint = "this constraint contradicts itself or those before it";
            ("the feature model is void: it has no product", hint)
        };
    let hint = match culprits {
        [others @ .., _] if !others.is_empty() => format!("it contradicts{}", model.cite(others)),
        _ => hint.to_owned(),
    };
    Diagnostic::error(message).at(place).hint(hint)
}
