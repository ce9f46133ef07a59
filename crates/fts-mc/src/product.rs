//! From a configuration to one valid product.

mod implied;

use fts_base::text::shortened;
use fts_base::{Diagnostic, Place, Result, index_vec};
use fts_features::{Family, FeatureExpr, FeatureId, FeatureModel, Literal, Product};
use fts_formats::Selection;
use itertools::Itertools;

use implied::{Choices, Constraint, first_broken, propagate};

/// The product with exactly the selected features. FeatureIDE leaves abstract features out of a
/// configuration, so those are filled in as the feature model needs them. Where that is not enough,
/// so are the undefined features of a partial one.
pub(crate) fn complete(
    selection: &Selection,
    features: &FeatureModel,
    place: Place,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Product> {
    let mut decided: Choices = index_vec![None; features.len()];
    for literal in &selection.decided {
        decided[literal.feature] = Some(literal.present);
    }
    if let Some(product) = fill(&only_abstract_open(&decided, features), features, &place, warnings)
    {
        return Ok(product);
    }
    let mut implied = decided.clone();
    let contradicted =
        first_broken(&decided, features).or_else(|| propagate(&mut implied, features));
    if let Some(constraint) = contradicted {
        return Err(breaks(constraint, features));
    }
    if selection.is_partial {
        // This spares the BDD of the whole feature model.
        let least = without_the_open(&implied);
        if is_valid(&least, features) {
            return Ok(least);
        } else if let Some(product) = fill(&implied, features, &place, warnings) {
            return Ok(product);
        }
    }
    Err(incomplete(&decided, &implied, features))
}

fn only_abstract_open(choices: &Choices, features: &FeatureModel) -> Choices {
    let close = |feature: FeatureId| -> Option<bool> {
        choices[feature].or((!features.is_abstract(feature)).then_some(false))
    };
    features.ids().map(close).collect()
}

fn without_the_open(choices: &Choices) -> Product {
    choices.iter().map(|&choice| choice == Some(true)).collect()
}

fn is_valid(product: &Product, features: &FeatureModel) -> bool {
    features.constraints().iter().all(|(expr, _)| expr.holds(&|feature| product[feature]))
}

/// A valid product that agrees with `choices`, and has few other features.
fn fill(
    choices: &Choices,
    features: &FeatureModel,
    place: &Place,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Product> {
    if !choices.iter().any(Option::is_none) {
        return Some(without_the_open(choices)).filter(|product| is_valid(product, features));
    }
    let mut trial = features.clone();
    let fixed = features
        .ids()
        .filter_map(|feature| Some(Literal { feature, present: choices[feature]? }.into()));
    trial.constrain(FeatureExpr::all(fixed), place.clone());
    let family = Family::new(trial, std::iter::empty()).ok()?;
    let product = family.example(&family.all())?;
    let filled = features.ids().filter(|&feature| product[feature] && choices[feature].is_none());
    warnings.extend(guessed(&family, filled, place.clone()));
    Some(product)
}

/// The error for a selection that contradicts no constraint, but is not enough.
fn incomplete(decided: &Choices, implied: &Choices, features: &FeatureModel) -> Diagnostic {
    const LISTED: usize = 8;
    let is_missing = |&feature: &FeatureId| -> bool {
        implied[feature] == Some(true)
            && decided[feature].is_none()
            && !features.is_abstract(feature)
    };
    let missing: Vec<FeatureId> = features.ids().filter(is_missing).collect();
    // With the abstract features that follow, what breaks is a constraint on the others.
    let mut chosen = only_abstract_open(implied, features);
    missing.iter().for_each(|&feature| chosen[feature] = Some(false));
    let least: Choices = chosen.iter().map(|choice| choice.or(Some(false))).collect();
    let Some(constraint) =
        first_broken(&chosen, features).or_else(|| first_broken(&least, features))
    else {
        return Diagnostic::error("the chosen product is not valid");
    };
    if missing.is_empty() {
        return breaks(constraint, features);
    }
    let names = missing.iter().take(LISTED).map(|&feature| format!("`{}`", features.name(feature)));
    let more = match missing.len().saturating_sub(LISTED) {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let message =
        format!("the chosen product is not valid: it lacks {}{more}", names.into_iter().join(", "));
    Diagnostic::error(message).at(constraint.1.clone()).hint(advice(constraint, features))
}

fn breaks(constraint: &Constraint, features: &FeatureModel) -> Diagnostic {
    Diagnostic::error("the chosen product is not valid: it breaks this constraint")
        .at(constraint.1.clone())
        .hint(advice(constraint, features))
}

fn advice((expr, _): &Constraint, features: &FeatureModel) -> String {
    format!(
        "it has to satisfy `{}`; list every feature of the product, \
         or choose several products with `--products EXPR`",
        shortened(&features.spell(expr), 200)
    )
}

/// A warning if one of the `completions` does without a feature that was `filled` in.
fn guessed(
    completions: &Family,
    mut filled: impl Iterator<Item = FeatureId>,
    place: Place,
) -> Option<Diagnostic> {
    let feature = filled.find(|&feature| {
        !completions.is_empty(&completions.set_of(&!FeatureExpr::Feature(feature)))
    })?;
    let name = completions.features().name(feature);
    let warning = Diagnostic::error(format!(
        "several products fit this configuration; one with `{name}` is taken"
    ))
    .at(place)
    .hint(if completions.features().is_abstract(feature) {
        "also list the abstract features that you mean"
    } else {
        "select or unselect the features that are undefined"
    });
    Some(warning.into_warning())
}
