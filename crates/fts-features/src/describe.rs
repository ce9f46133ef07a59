//! A short expression for a set of products, simplified against the feature model.
//!
//! Features that the set does not need are dropped. Then Minato and Morreale's irredundant cover is
//! built for the set and for its complement, both are factored, and the shorter one wins. A cover is
//! held as a graph, so no step enumerates the cubes of a large one.

use std::rc::Rc;

use fts_base::{FxHashMap, OrderedMap, limits};

use crate::{Family, FeatureExpr, Literal, ProductSet};

/// Dropping a feature takes a pass over the BDDs; beyond this many steps the cover has to do it.
const DROPPING_STEPS: usize = 2_000_000;
/// A cover of at most this many cubes is listed and factored by its most common literals.
const LISTED_CUBES: usize = 200;

impl Family {
    /// An expression that holds, among the valid products, for exactly those in `set`. `None` if it
    /// would be longer than [`limits::EXPRESSION_NAMES`].
    pub fn describe(&self, set: &ProductSet) -> Option<FeatureExpr> {
        let [inside, outside] = self.essential_sides(set);
        self.separating(&inside, &outside)
    }

    /// An expression for the BDD itself, whatever the feature model says.
    pub fn describe_exactly(&self, set: &ProductSet) -> Option<FeatureExpr> {
        self.separating(set, &set.complement())
    }

    /// The valid products in and out of `set`, over features that suffice to tell them apart.
    pub(crate) fn essential_sides(&self, set: &ProductSet) -> [ProductSet; 2] {
        let mut support = set.support();
        let valid = self.projection(support.clone());
        let mut sides = [valid.and(set), valid.minus(set)];
        if valid.is_true()
            || support.len() * (sides[0].node_count() + sides[1].node_count()) > DROPPING_STEPS
        {
            return sides;
        }
        support.sort_by_key(|&level| std::cmp::Reverse(self.compiler().features[level]));
        for level in support {
            let variable = self.compiler().diagrams.variable(level);
            let widened = [sides[0].forget(&variable), sides[1].forget(&variable)];
            if widened[0].and(&widened[1]).is_false() {
                sides = widened;
            }
        }
        sides
    }

    fn separating(&self, inside: &ProductSet, outside: &ProductSet) -> Option<FeatureExpr> {
        [(true, inside, outside), (false, outside, inside)]
            .into_iter()
            .filter_map(|(positive, lower, excluded)| {
                let mut search = CoverSearch { family: self, known: FxHashMap::default() };
                Some(search.cover(lower, &excluded.complement())?.expression(positive))
            })
            .min_by_key(FeatureExpr::length)
    }
}

/// A disjunction of cubes.
struct Cover {
    set: ProductSet,
    /// The top feature, with the cubes that have it absent, present, and not at all.
    parts: Option<(Literal, [Rc<Cover>; 3])>,
    cubes: usize,
    /// The number of names in [`Cover::nested`].
    length: usize,
}

/// Finds a short expression that lies between two sets.
struct CoverSearch<'a> {
    family: &'a Family,
    known: FxHashMap<(ProductSet, ProductSet), Rc<Cover>>,
}

impl CoverSearch<'_> {
    /// A cover of at least `lower` and at most `upper`, unless it gets too long.
    fn cover(&mut self, lower: &ProductSet, upper: &ProductSet) -> Option<Rc<Cover>> {
        if lower.is_false() || upper.is_true() {
            let cubes = usize::from(!lower.is_false());
            let set = self.family.compiler().diagrams.constant(cubes == 1);
            return Some(Rc::new(Cover { set, parts: None, cubes, length: 0 }));
        }
        let key = (lower.clone(), upper.clone());
        if let Some(known) = self.known.get(&key) {
            return Some(Rc::clone(known));
        }
        let level = lower.top().into_iter().chain(upper.top()).min()?;
        let [lower_without, lower_with] = lower.branches(level);
        let [upper_without, upper_with] = upper.branches(level);
        let without = self.cover(&lower_without.minus(&upper_with), &upper_without)?;
        let with = self.cover(&lower_with.minus(&upper_without), &upper_with)?;
        let uncovered = lower_without.minus(&without.set).or(&lower_with.minus(&with.set));
        let either = self.cover(&uncovered, &upper_without.and(&upper_with))?;

        let length = either.length
            + [&without, &with]
                .iter()
                .filter(|part| part.cubes > 0)
                .map(|part| part.length + 1)
                .sum::<usize>();
        if length > limits::EXPRESSION_NAMES.most {
            return None;
        }
        let variable = self.family.compiler().diagrams.variable(level);
        let cover = Rc::new(Cover {
            set: variable.select(&with.set, &without.set).or(&either.set),
            cubes: without.cubes + with.cubes + either.cubes,
            length,
            parts: Some((self.family.literal(level, true), [without, with, either])),
        });
        self.known.insert(key, Rc::clone(&cover));
        Some(cover)
    }
}

impl Cover {
    /// The cover, or its negation in conjunctive form if `positive` is false.
    fn expression(&self, positive: bool) -> FeatureExpr {
        if self.cubes > LISTED_CUBES {
            return self.nested(positive);
        }
        let mut cubes: Vec<Vec<Literal>> = Vec::new();
        self.list(&mut Vec::new(), &mut cubes);
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        cubes.sort_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));
        factored(cubes, positive)
    }

    fn nested(&self, positive: bool) -> FeatureExpr {
        let mut terms: Vec<FeatureExpr> = Vec::new();
        let mut rest = self;
        while let Some((literal, [without, with, either])) = &rest.parts {
            for (literal, part) in [(*literal, with), (!*literal, without)] {
                terms.push(term(&[literal], part.nested(positive), positive));
            }
            rest = either;
        }
        terms.push(FeatureExpr::Const((rest.cubes > 0) == positive));
        FeatureExpr::junction(!positive, terms)
    }

    fn list(&self, prefix: &mut Vec<Literal>, cubes: &mut Vec<Vec<Literal>>) {
        match &self.parts {
            None => cubes.extend((self.cubes > 0).then(|| prefix.clone())),
            Some((literal, [without, with, either])) => {
                for (literal, part) in [(*literal, with), (!*literal, without)] {
                    prefix.push(literal);
                    part.list(prefix, cubes);
                    prefix.pop();
                }
                either.list(prefix, cubes);
            }
        }
    }
}

/// `literals && rest`, or its dual.
fn term(literals: &[Literal], rest: FeatureExpr, positive: bool) -> FeatureExpr {
    let signed =
        |&literal: &Literal| -> FeatureExpr { (if positive { literal } else { !literal }).into() };
    FeatureExpr::junction(positive, literals.iter().map(signed).chain([rest]))
}

fn factored(mut cubes: Vec<Vec<Literal>>, positive: bool) -> FeatureExpr {
    let mut terms: Vec<FeatureExpr> = Vec::new();
    while let Some(common) = most_common(&cubes) {
        let mut with: Vec<Vec<Literal>> =
            cubes.extract_if(.., |cube| cube.contains(&common)).collect();
        let mut shared = with[0].clone();
        shared.retain(|literal| with.iter().all(|cube| cube.binary_search(literal).is_ok()));
        with.iter_mut()
            .for_each(|cube| cube.retain(|literal| shared.binary_search(literal).is_err()));
        terms.push(term(&shared, factored(with, positive), positive));
    }
    let plain = cubes.iter().map(|cube| term(cube, FeatureExpr::Const(positive), positive));
    FeatureExpr::junction(!positive, plain.chain(terms))
}

/// The literal in the most cubes, if it is in several.
fn most_common(cubes: &[Vec<Literal>]) -> Option<Literal> {
    let mut counts: OrderedMap<Literal, usize> = OrderedMap::default();
    cubes.iter().flatten().for_each(|&literal| *counts.entry(literal).or_default() += 1);
    counts
        .into_iter()
        .rev()
        .filter(|&(_, count)| count > 1)
        .max_by_key(|&(_, count)| count)
        .map(|(literal, _)| literal)
}
