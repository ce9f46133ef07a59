//! From a configuration to one valid product.

mod invalid;

use fts_base::{Diagnostic, Place, Result, index_vec};
use fts_features::{Choices, Family, FeatureExpr, FeatureId, FeatureModel, Literal, Product};
use fts_formats::Selection;

/// The product with exactly the selected features. FeatureIDE leaves abstract features out of a
/// configuration, so those are filled in as the feature model needs them. Where that is not enough,
/// so are the undefined features of a partial one.
pub(crate) fn exactly(
    selection: &Selection,
    features: &FeatureModel,
    place: &Place,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Product> {
    let decided = choices(selection, features);
    let close = |feature: FeatureId| -> Option<bool> {
        decided[feature].or((!features.is_abstract(feature)).then_some(false))
    };
    let closed: Choices = features.ids().map(close).collect();
    let filled = match fill(&closed, features, place)? {
        Some(filled) => filled,
        None => match fill(&decided, features, place)? {
            Some(filled) if selection.is_partial => filled,
            None if selection.is_partial => return Err(invalid::contradictory(&decided, features)),
            completed => return Err(invalid::as_it_stands(&decided, &closed, completed, features)),
        },
    };
    warnings.extend(filled.guess(features, place));
    Ok(filled.product)
}

/// A small valid product with the selected features, and the features that it adds.
pub(crate) fn completed(
    selection: &Selection,
    features: &FeatureModel,
    place: &Place,
) -> Result<(Product, Vec<FeatureId>)> {
    let decided = choices(selection, features);
    let filled = fill(&decided, features, place)?;
    let filled = filled.ok_or_else(|| invalid::contradictory(&decided, features))?;
    Ok((filled.product, filled.added))
}

struct Filled {
    product: Product,
    /// Without the helpers of an encoding.
    added: Vec<FeatureId>,
    /// All products that agree with the choices, if anything had to be added.
    alternatives: Option<Family>,
}

fn choices(selection: &Selection, features: &FeatureModel) -> Choices {
    let mut choices: Choices = index_vec![None; features.len()];
    for literal in &selection.decided {
        choices[literal.feature] = Some(literal.present);
    }
    choices
}

/// A valid product that agrees with `choices`, and has few other features.
fn fill(choices: &Choices, features: &FeatureModel, place: &Place) -> Result<Option<Filled>> {
    let product: Product = choices.iter().map(|&choice| choice == Some(true)).collect();
    if features.allows(&product) {
        return Ok(Some(Filled { product, added: Vec::new(), alternatives: None }));
    } else if !features.can_have(choices) {
        return Ok(None);
    }
    let mut trial = features.clone();
    trial.constrain(FeatureExpr::all(Literal::all_of(choices).map(Into::into)), place.clone());
    let family = Family::new(trial, std::iter::empty())?;
    Ok(family.example(&family.all()).map(|product| {
        let is_added = |&feature: &FeatureId| -> bool {
            product[feature] && choices[feature].is_none() && !features.is_helper(feature)
        };
        let added = features.ids().filter(is_added).collect();
        Filled { product, added, alternatives: Some(family) }
    }))
}

impl Filled {
    /// A warning if one of the alternatives does without a feature that was added.
    fn guess(&self, features: &FeatureModel, place: &Place) -> Option<Diagnostic> {
        let feature = self.alternatives.as_ref()?.dispensable(&self.added)?;
        let name = features.name(feature);
        let warning = Diagnostic::error(format!(
            "several products fit this configuration; one with `{name}` is taken"
        ))
        .at(place.clone())
        .hint(if features.is_abstract(feature) {
            "also list the abstract features that you mean"
        } else {
            "select or unselect the features that are undefined"
        });
        Some(warning.into_warning())
    }
}
