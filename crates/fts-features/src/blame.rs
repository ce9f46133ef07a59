//! Which features put a product into a set.

use std::cmp::Reverse;
use std::rc::Rc;

use fts_base::{FxHashMap, FxHashSet};

use crate::{Family, FeatureExpr, FeatureId, Literal, ProductSet};

const MOST_COMBINATIONS: usize = 8;
/// Finding a shortest implicant is NP-hard; the search gives up after this many subproblems.
const MOST_SUBPROBLEMS: usize = 200_000;
/// Up to this many features, one that only implies those in the guards can be blamed too.
const FEATURES_SEARCHED_IN_FULL: usize = 32;

/// The combinations of features that make a product violate a property.
pub struct Blame {
    /// Each guarantees membership. Each is a smallest one for some product, and those that cover most
    /// come first.
    pub combinations: Vec<Vec<Literal>>,
    /// Whether the combinations cover the set.
    pub complete: bool,
    /// Membership can be told without looking at any of these.
    pub irrelevant: Vec<FeatureId>,
}

impl Family {
    pub fn blame(&self, set: &ProductSet) -> Blame {
        let essential: FxHashSet<FeatureId> = self
            .essential_sides(set)
            .iter()
            .flat_map(ProductSet::support)
            .map(|level| self.compiler().features[level])
            .collect();
        let valid = if self.features().len() <= FEATURES_SEARCHED_IN_FULL {
            self.project(self.shown().into_iter().chain(self.features_of(set)))
        } else {
            self.projection(set.support())
        };
        let mut search =
            CauseSearch { family: self, essential: &essential, known: FxHashMap::default() };
        let (allowed, members) = (set.or(&valid.complement()), set.and(&valid));
        let mut cover = |aim: &dyn Fn(&ProductSet) -> ProductSet| {
            let (mut cubes, mut uncovered): (Vec<Vec<Literal>>, ProductSet) =
                (Vec::new(), members.clone());
            while cubes.len() < MOST_COMBINATIONS
                && let Ok(Some(found)) = search.shortest(&allowed, &aim(&uncovered))
            {
                let mut cube = found.literals();
                cube.sort_unstable();
                uncovered = uncovered.minus(&self.having(&cube));
                cubes.push(cube);
            }
            (cubes, uncovered)
        };
        let (mut combinations, mut uncovered) = cover(&ProductSet::clone);
        // If there is no room for all, the shortest may cover next to nothing.
        if !uncovered.is_false() {
            combinations.extend(cover(&|rest| self.bulk_of(rest)).0);
            (combinations, uncovered) = self.widest(combinations, members.clone());
        }
        combinations.sort_by_cached_key(|cube| Reverse(self.size(&self.having(cube).and(&valid))));
        let blamed: FxHashSet<FeatureId> =
            combinations.iter().flatten().map(|literal| literal.feature).collect();
        let irrelevant: Vec<FeatureId> = self
            .shown()
            .into_iter()
            .filter(|feature| !essential.contains(feature) && !blamed.contains(feature))
            .collect();
        Blame { combinations, complete: uncovered.is_false(), irrelevant }
    }

    /// The products that agree with all `literals`.
    pub fn having(&self, literals: &[Literal]) -> ProductSet {
        self.set_of(&FeatureExpr::all(literals.iter().map(|&literal| literal.into())))
    }

    /// One path of the BDD, which always takes the side with more products.
    fn bulk_of(&self, set: &ProductSet) -> ProductSet {
        let (mut bulk, mut node) = (set.clone(), set.clone());
        while let Some(level) = node.top() {
            let (variable, [without, with]) =
                (self.compiler().diagrams.variable(level), node.branches(level));
            let sides = [bulk.minus(&variable), bulk.and(&variable)];
            let is_present = without.is_false()
                || !with.is_false() && self.size(&sides[1]) > self.size(&sides[0]);
            (bulk, node) =
                (sides[usize::from(is_present)].clone(), if is_present { with } else { without });
        }
        bulk
    }

    /// Takes the cube that covers most of what is left, again and again. Returns what is left then.
    fn widest(
        &self,
        cubes: Vec<Vec<Literal>>,
        mut left: ProductSet,
    ) -> (Vec<Vec<Literal>>, ProductSet) {
        let mut chosen: Vec<Vec<Literal>> = Vec::new();
        while chosen.len() < MOST_COMBINATIONS {
            let gains = cubes.iter().rev().map(|cube| (cube, self.having(cube).and(&left)));
            let best =
                gains.filter(|(_, gain)| !gain.is_false()).max_by_key(|(_, gain)| self.size(gain));
            let Some((cube, gain)) = best else { break };
            left = left.minus(&gain);
            chosen.push(cube.clone());
        }
        (chosen, left)
    }
}

/// A conjunction of literals as a shared list.
#[derive(Default)]
struct Cube {
    /// The number of literals, then the number of those that are not essential.
    cost: (usize, usize),
    first: Option<(Literal, Rc<Cube>)>,
}

/// Finds the smallest combinations of features that imply a set.
struct CauseSearch<'a> {
    family: &'a Family,
    essential: &'a FxHashSet<FeatureId>,
    known: FxHashMap<(ProductSet, ProductSet), Option<Rc<Cube>>>,
}

struct GaveUp;

impl Cube {
    fn literals(&self) -> Vec<Literal> {
        std::iter::successors(self.first.as_ref(), |(_, rest)| rest.first.as_ref())
            .map(|(literal, _)| *literal)
            .collect()
    }
}

impl CauseSearch<'_> {
    /// The cheapest cube inside `allowed` that meets `wanted`.
    fn shortest(
        &mut self,
        allowed: &ProductSet,
        wanted: &ProductSet,
    ) -> Result<Option<Rc<Cube>>, GaveUp> {
        let wanted = wanted.and(allowed);
        let Some(top) = allowed.top().filter(|_| !wanted.is_false()) else {
            return Ok((!wanted.is_false()).then(Rc::default));
        };
        let key = (allowed.clone(), wanted.clone());
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        if self.known.len() > MOST_SUBPROBLEMS {
            return Err(GaveUp);
        }
        let level = wanted.top().map_or(top, |other| other.min(top));
        let (allowed, wanted) = (allowed.branches(level), wanted.branches(level));
        let mut best = self.shortest(&allowed[0].and(&allowed[1]), &wanted[0].or(&wanted[1]))?;
        for present in [true, false].into_iter().filter(|_| level == top) {
            if let Some(rest) =
                self.shortest(&allowed[usize::from(present)], &wanted[usize::from(present)])?
            {
                let literal = self.family.literal(level, present);
                let cost = (
                    rest.cost.0 + 1,
                    rest.cost.1 + usize::from(!self.essential.contains(&literal.feature)),
                );
                if best.as_ref().is_none_or(|best| cost < best.cost) {
                    best = Some(Rc::new(Cube { cost, first: Some((literal, rest)) }));
                }
            }
        }
        self.known.insert(key, best.clone());
        Ok(best)
    }
}
