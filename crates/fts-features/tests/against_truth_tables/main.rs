//! Every question about a feature model, against evaluating every assignment.

mod searches;
mod sets;

use fastrand::Rng;
use fts_base::{Place, Source, Span};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

fn expr(rng: &mut Rng, features: usize, depth: u32) -> FeatureExpr {
    if depth == 0 {
        return FeatureExpr::Feature(FeatureId::new(rng.usize(..features)));
    }
    let mut parts: Vec<_> = (0..rng.usize(2..4))
        .map(|_| {
            let depth = rng.u32(..depth);
            expr(rng, features, depth)
        })
        .collect();
    match rng.u8(..6) {
        0 | 1 => !parts.remove(0),
        2 => FeatureExpr::all(parts),
        3 => FeatureExpr::any(parts),
        4 => parts.remove(0).iff(parts.remove(0)),
        _ => FeatureExpr::between(rng.usize(..3), rng.usize(1..4), parts),
    }
}

fn place() -> Place {
    Source::new("test", "").place(Span::default())
}

fn model(features: usize, constraints: &[FeatureExpr]) -> FeatureModel {
    let mut model = FeatureModel::default();
    for index in 0..features {
        model.declare(&format!("f{index}"), place()).unwrap();
    }
    constraints.iter().for_each(|constraint| model.constrain(constraint.clone(), place()));
    model
}

fn holds(expr: &FeatureExpr, product: u32) -> bool {
    expr.holds(&|feature| product >> feature.index() & 1 == 1)
}

fn mask(features: &[FeatureId]) -> u32 {
    features.iter().map(|feature| 1 << feature.index()).sum()
}
