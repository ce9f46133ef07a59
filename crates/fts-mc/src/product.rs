//! From a configuration to one valid product.

use fts_base::{Diagnostic, FxHashSet, Place, Result, index_vec};
use fts_features::{Family, FeatureExpr, FeatureId, FeatureModel, Literal, Product};

/// The product with exactly the selected features. FeatureIDE leaves abstract features out of a
/// configuration, so those that are not `decided` are filled in as the feature model needs them.
pub(crate) fn complete(
    decided: &[Literal],
    features: &FeatureModel,
    place: Place,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Product> {
    let mut product: Product = index_vec![false; features.len()];
    let mut open: FxHashSet<FeatureId> =
        features.ids().filter(|&feature| features.is_abstract(feature)).collect();
    for literal in decided {
        product[literal.feature] = literal.present;
        open.remove(&literal.feature);
    }
    let is_open = |feature: &FeatureId| -> bool { open.contains(feature) };
    if !open.is_empty() {
        let mut trial: FeatureModel = features.clone();
        let fixed = features
            .ids()
            .filter(|feature| !is_open(feature))
            .map(|feature| Literal { feature, present: product[feature] }.into());
        trial.constrain(FeatureExpr::all(fixed), place.clone());
        if let Ok(family) = Family::new(trial, std::iter::empty()) {
            let product: Product = family.sample(&family.valid_part(&family.all()));
            let filled = features.ids().filter(|feature| product[*feature] && is_open(feature));
            warnings.extend(guessed(&family, filled, place));
            return Ok(product);
        }
    }
    let broken = features
        .constraints()
        .iter()
        .filter(|(constraint, _)| !constraint.holds(&|feature| product[feature]));
    match broken.min_by_key(|(constraint, _)| constraint.features().iter().any(is_open)) {
        None => Ok(product),
        Some((constraint, place)) => {
            let hint: String = format!(
                "it has to satisfy `{}`; list every feature of the product, \
                 or choose several products with `--products EXPR`",
                fts_base::text::shortened(&features.spell(constraint), 200)
            );
            Err(Diagnostic::error("the chosen product is not valid: it breaks this constraint")
                .at(place.clone())
                .hint(hint))
        }
    }
}

/// A warning if one of the `completions` does without a feature that was `filled` in.
fn guessed(
    completions: &Family,
    mut filled: impl Iterator<Item = FeatureId>,
    place: Place,
) -> Option<Diagnostic> {
    let feature: FeatureId = filled.find(|&feature| {
        !completions.is_empty(&completions.set_of(&!FeatureExpr::Feature(feature)))
    })?;
    let name: &str = completions.features().name(feature);
    let warning: Diagnostic = Diagnostic::error(format!(
        "several products fit this configuration; one with `{name}` is taken"
    ))
    .at(place)
    .hint("also list the abstract features that you mean");
    Some(warning.into_warning())
}
