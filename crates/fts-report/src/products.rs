//! Sets of products in words. A strategy or a lint report mentions the same set many times.

use std::cell::RefCell;
use std::rc::Rc;

use fts_base::text::{counted, quoted, shortened};
use fts_base::{FxHashMap, Result};
use fts_features::{Family, FeatureExpr, FeatureId, Literal, ProductSet};
use itertools::Itertools;

/// A longer expression is cut in text and HTML; JSON and RON have all of it.
const SHOWN_CHARACTERS: usize = 400;

pub(crate) struct Namer<'a> {
    pub(crate) family: &'a Family,
    known: RefCell<FxHashMap<ProductSet, Rc<Described>>>,
}

pub(crate) struct Described {
    /// In decimal digits.
    pub(crate) count: String,
    pub(crate) expression: Option<String>,
}

impl Described {
    /// The count, if it is at most `most`.
    pub(crate) fn at_most(&self, most: usize) -> Option<usize> {
        self.count.parse().ok().filter(|&count| count <= most)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == "0"
    }

    /// "2 products".
    pub(crate) fn size(&self) -> String {
        counted(&self.count, "product")
    }

    pub(crate) fn short(&self) -> String {
        self.expression
            .as_ref()
            .map_or("(no short expression)".to_owned(), |text| shortened(text, SHOWN_CHARACTERS))
    }
}

impl<'a> Namer<'a> {
    pub(crate) fn new(family: &'a Family) -> Namer<'a> {
        Namer { family, known: RefCell::default() }
    }

    pub(crate) fn describe(&self, set: &ProductSet) -> Rc<Described> {
        let describe = || -> Rc<Described> {
            let expression =
                self.family.describe(set).map(|expr| self.family.features().spell(&expr));
            Rc::new(Described { count: self.family.count(set).to_string(), expression })
        };
        Rc::clone(self.known.borrow_mut().entry(set.clone()).or_insert_with(describe))
    }

    pub(crate) fn names(&self, features: &[FeatureId]) -> Vec<&'a str> {
        features.iter().map(|&feature| self.family.features().name(feature)).collect()
    }

    pub(crate) fn list(&self, set: &ProductSet) -> Result<Vec<Vec<&'a str>>> {
        Ok(self.family.list(set)?.iter().map(|product| self.names(product)).collect())
    }

    /// `{euro, dollar}`.
    pub(crate) fn product(&self, features: &[FeatureId]) -> String {
        format!("{{{}}}", self.names(features).into_iter().map(quoted).join(", "))
    }

    pub(crate) fn combination(&self, literals: &[Literal]) -> String {
        self.family
            .features()
            .spell(&FeatureExpr::all(literals.iter().map(|&literal| literal.into())))
    }

    /// The rows of a table of products: each product of a small family, else `None`.
    pub(crate) fn rows(&self) -> Result<Option<Vec<(String, fts_features::Product)>>> {
        const MOST_ROWS: usize = 32;
        const MOST_FEATURES: usize = 24;
        if self.describe(&self.family.all()).at_most(MOST_ROWS).is_none()
            || self.family.features().len() > MOST_FEATURES
        {
            return Ok(None);
        }
        let row = |features: Vec<FeatureId>| {
            (
                self.product(&features),
                self.family.features().ids().map(|feature| features.contains(&feature)).collect(),
            )
        };
        Ok(Some(self.family.list(&self.family.all())?.into_iter().map(row).collect()))
    }
}
