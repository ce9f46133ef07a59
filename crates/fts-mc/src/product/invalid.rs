//! Why a configuration is no valid product.

use fts_base::Diagnostic;
use fts_base::text::{counted, listed, shortened};
use fts_features::{Choices, FeatureId, FeatureModel};

use super::Filled;

const LISTED_FEATURES: usize = 8;

/// For a product whose abstract features alone are open, which `closed` has. `completed` is a valid
/// product with all that is `decided`, if there is one.
pub(super) fn as_it_stands(
    decided: &Choices,
    closed: &Choices,
    completed: Option<Filled>,
    features: &FeatureModel,
) -> Diagnostic {
    let implied = features.implied(decided);
    let guess = completed.as_ref().map_or(&implied, |completed| &completed.product);
    let mut broken = features.fewest_broken(closed, guess);
    let Some(completed) = completed else {
        let advice = "`--complete` only adds features, which cannot mend this; leave some out";
        return error(&breaks(&broken), &broken, advice, features);
    };
    let lacking: Vec<FeatureId> =
        features.ids().filter(|&at| implied[at] && closed[at] == Some(false)).collect();
    // The constraint that is shown should be about what the message names.
    broken.sort_by_cached_key(|&at| {
        let mentioned = features.constraints()[at].0.features();
        !mentioned.iter().any(|feature| lacking.binary_search(feature).is_ok())
    });
    let concrete = completed.added.iter().filter(|&&added| !features.is_abstract(added)).count();
    let names =
        listed(lacking.iter().map(|&at| format!("`{}`", features.name(at))), LISTED_FEATURES);
    let reason = match lacking.len() {
        0 => breaks(&broken),
        count if count < concrete => format!("it lacks at least {names}"),
        _ => format!("it lacks {names}"),
    };
    let advice = format!(
        "`--complete` adds {} to make it valid; `--products EXPR` chooses several products",
        counted(completed.added.len(), "feature")
    );
    error(&reason, &broken, &advice, features)
}

/// For choices that no valid product has.
pub(super) fn contradictory(decided: &Choices, features: &FeatureModel) -> Diagnostic {
    let advice = "adding features, as `--complete` does, cannot mend this; decide fewer of them";
    let broken = features.broken(decided);
    if !broken.is_empty() {
        return error(&breaks(&broken), &broken, advice, features);
    }
    let together = features.contradiction(decided).unwrap_or_default();
    let reason = match together.len() {
        0 | 1 => breaks(&together),
        count => format!("it cannot meet these {count} constraints together"),
    };
    error(&reason, &together, advice, features)
}

fn breaks(constraints: &[usize]) -> String {
    match constraints.len() {
        0 | 1 => "it breaks this constraint".to_owned(),
        count => format!("it breaks {count} constraints"),
    }
}

fn error(reason: &str, culprits: &[usize], advice: &str, features: &FeatureModel) -> Diagnostic {
    let first = culprits.first().map(|&first| &features.constraints()[first]);
    let demand = match first {
        Some((expr, _)) if culprits.len() == 1 => {
            format!(" `{}`", shortened(&features.spell(expr), 200))
        }
        _ => features.cite(culprits),
    };
    Diagnostic::error(format!("the chosen product is not valid: {reason}"))
        .at(first.map(|(_, place)| place.clone()))
        .hint(format!("it has to satisfy{demand}\n{advice}"))
}
