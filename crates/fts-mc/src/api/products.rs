//! Sets of products.

use std::fmt;
use std::sync::{Arc, OnceLock};

use fts_base::{FxHashMap, index_vec};
use fts_features::{Family, FeatureId, FeatureModel, Product, ProductSet};

use crate::resources::Resources;
use crate::{Error, pool};

/// Some of the products of a family. Clones are cheap.
#[derive(Clone)]
pub struct Products(Arc<Described>);

struct Described {
    family: Family,
    set: ProductSet,
    is_empty: bool,
    /// Filled in on demand for a large family.
    count: OnceLock<Option<String>>,
    expression: Option<String>,
}

/// Describes each distinct set once.
pub(crate) struct Describer {
    family: Family,
    known: FxHashMap<ProductSet, Products>,
}

impl Products {
    /// The exact number of products in decimal digits, since it need not fit any integer type. It
    /// is `"unknown"` where [`Products::exact_count`] is `None`.
    pub fn count(&self) -> &str {
        self.exact_count().unwrap_or("unknown")
    }

    /// The number of products in decimal digits, or `None` if counting them is out of reach.
    ///
    /// The first call for a large feature model can take seconds. It gives up after a fixed amount
    /// of work, so the answer is the same on every machine.
    pub fn exact_count(&self) -> Option<&str> {
        let Described { family, set, count, .. } = &*self.0;
        if count.get().is_none() {
            let found = pool::run(&Resources::default(), || Ok(family.count(set)));
            drop(count.set(found.ok()?.map(|count| count.to_string())));
        }
        count.get()?.as_deref()
    }

    /// Whether there is no product in the set.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty
    }

    /// The features of one whole valid product in the set, unless that is empty. It is small, and
    /// always the same.
    pub fn example(&self) -> Result<Option<Vec<String>>, Error> {
        self.with_example(|features, product| {
            let named = features.names().zip(product).filter(|(_, present)| **present);
            Ok(named.map(|(name, _)| name.to_owned()).collect())
        })
    }

    /// [`Products::example`] as the text of a FeatureIDE configuration.
    pub fn example_as_xml(&self) -> Result<Option<String>, Error> {
        self.with_example(fts_formats::write_configuration)
    }

    /// A short feature expression that, among the family's products, holds for exactly these.
    /// `None` if it would name features more than 20,000 times.
    pub fn expression(&self) -> Option<&str> {
        self.0.expression.as_deref()
    }

    /// Whether the product with exactly these features is valid and in the set. Under
    /// [`Loader::project`](crate::Loader::project) only the relevant ones among them count.
    pub fn contains<S: AsRef<str>>(&self, features: impl IntoIterator<Item = S>) -> bool {
        let family = &self.0.family;
        let mut product: Product = index_vec![false; family.features().len()];
        let are_known = features.into_iter().all(|name| {
            family.features().find(name.as_ref()).map(|feature| product[feature] = true).is_some()
        });
        let has = || Ok(family.has(&self.0.set, &product));
        // Only a projection computes with sets here.
        are_known
            && if family.is_projected() { pool::run(&Resources::default(), has) } else { has() }
                .unwrap_or(false)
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

    fn with_example<T: Send>(
        &self,
        spell: impl FnOnce(&FeatureModel, &Product) -> fts_base::Result<T> + Send,
    ) -> Result<Option<T>, Error> {
        let Described { family, set, .. } = &*self.0;
        let work = || family.example(set).map(|found| spell(family.features(), &found)).transpose();
        pool::run(&Resources::default(), work).map_err(Error)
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
                is_empty: family.is_empty(set),
                count: family
                    .quick_count(set)
                    .map_or_else(OnceLock::new, |count| Some(count.to_string()).into()),
                expression,
            }))
        };
        self.known.entry(set.clone()).or_insert_with(describe).clone()
    }
}
