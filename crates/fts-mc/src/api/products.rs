//! Sets of products.

use std::fmt;
use std::sync::Arc;

use fts_base::{FxHashMap, index_vec};
use fts_features::{Family, FeatureId, Product, ProductSet};

use crate::resources::Resources;
use crate::{Error, pool};

/// Some of the products of a family. Clones are cheap.
#[derive(Clone)]
pub struct Products(Arc<Described>);

struct Described {
    family: Family,
    set: ProductSet,
    count: String,
    expression: Option<String>,
}

/// Describes each distinct set once.
pub(crate) struct Describer {
    family: Family,
    known: FxHashMap<ProductSet, Products>,
}

impl Products {
    /// The exact number of products in decimal digits, since it need not fit any integer type.
    pub fn count(&self) -> &str {
        &self.0.count
    }

    /// Whether there is no product in the set.
    pub fn is_empty(&self) -> bool {
        self.count() == "0"
    }

    /// A short feature expression that, among the family's products, holds for exactly these.
    /// `None` if it would name features more than 20,000 times.
    pub fn expression(&self) -> Option<&str> {
        self.0.expression.as_deref()
    }

    /// Whether the product with exactly these features is valid and in the set.
    pub fn contains<S: AsRef<str>>(&self, features: impl IntoIterator<Item = S>) -> bool {
        let family = &self.0.family;
        let mut product: Product = index_vec![false; family.features().len()];
        let are_known = features.into_iter().all(|name| {
            family.features().find(name.as_ref()).map(|feature| product[feature] = true).is_some()
        });
        are_known && family.is_valid(&product) && family.contains(&self.0.set, &product)
    }

    /// The features of each product. More than 100,000 products are an error.
    pub fn list(&self) -> Result<Vec<Vec<String>>, Error> {
        let family = &self.0.family;
        let names = |product: Vec<FeatureId>| -> Vec<String> {
            product.into_iter().map(|feature| family.features().name(feature).to_owned()).collect()
        };
        pool::run(&Resources::default(), || {
            Ok(family.list(&self.0.set)?.into_iter().map(names).collect())
        })
        .map_err(Error)
    }
}

impl fmt::Debug for Products {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Products")
            .field("count", &self.count())
            .field("expression", &self.expression())
            .finish()
    }
}

impl Describer {
    pub(crate) fn new(family: &Family) -> Describer {
        Describer { family: family.clone(), known: FxHashMap::default() }
    }

    pub(crate) fn products(&mut self, set: &ProductSet) -> Products {
        let family = &self.family;
        let describe = || -> Products {
            let expression = family.describe(set).map(|expr| family.features().spell(&expr));
            Products(Arc::new(Described {
                family: family.clone(),
                set: set.clone(),
                count: family.count(set).to_string(),
                expression,
            }))
        };
        self.known.entry(set.clone()).or_insert_with(describe).clone()
    }
}
