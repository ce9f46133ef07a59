use crate::{FeatureExpr, FeatureId};
pub(crate) fn variable_order<'a>(
    features: usize,
    _related: impl Iterator<Item = &'a FeatureExpr>,
) -> Vec<FeatureId> {
    (0..features).map(FeatureId::new).collect()
}
