//! The variable order. OxiDD does not reorder, so it has to be good before the first node is built.
//!
//! A BDD is wide where many constraints have features on both sides. So the features are cut in two
//! with few constraints across, and each half again, as in the MINCE heuristic.

mod bisect;

use fts_base::{FxHashMap, OrderedMap};
use rayon::prelude::*;

use crate::{FeatureExpr, FeatureId};
use bisect::{Net, bisect};

/// With so few features, or so few constraints across any point, the order of declaration does.
const FEW: usize = 16;
/// The operators within expressions get less room, since a guard is copied into many sets.
const FEW_PARTS: usize = 6;
/// A part of an expression with more features says little about which of them belong together.
const LARGEST_PART: usize = 8;
/// The cuts are random, and an unlucky order takes several times as long to build on.
const ATTEMPTS: u64 = 4;

type Groups = fts_base::Interner<Vec<usize>>;

/// The features of each expression, and of each small operator within one.
#[derive(Default)]
struct Shapes {
    wholes: Groups,
    parts: Groups,
}

pub(crate) fn variable_order<'a>(
    features: usize,
    related: impl Iterator<Item = &'a FeatureExpr>,
) -> Vec<FeatureId> {
    let shapes = Shapes::of(related, &|feature| Some(feature.index()));
    arranged(features, shapes, FEW).into_iter().map(FeatureId::new).collect()
}

/// A good order for the `relevant` features, which are sorted, and then the others as they come.
pub(crate) fn order_of_some<'a>(
    features: usize,
    relevant: &[FeatureId],
    related: impl Iterator<Item = &'a FeatureExpr>,
) -> Vec<FeatureId> {
    let shapes = Shapes::of(related, &|feature| relevant.binary_search(&feature).ok());
    let first = arranged(relevant.len(), shapes, FEW / 4).into_iter().map(|at| relevant[at]);
    let others = (0..features).map(FeatureId::new).filter(|at| relevant.binary_search(at).is_err());
    first.chain(others).collect()
}

/// Whether the order does in which each feature has its `place`.
pub(crate) fn is_narrow<'a>(
    features: usize,
    related: impl Iterator<Item = &'a FeatureExpr>,
    place: &dyn Fn(FeatureId) -> usize,
) -> bool {
    features <= FEW || Shapes::of(related, &|feature| Some(place(feature))).is_narrow(features, FEW)
}

impl Shapes {
    fn of<'a>(
        related: impl Iterator<Item = &'a FeatureExpr>,
        place: &dyn Fn(FeatureId) -> Option<usize>,
    ) -> Shapes {
        let mut shapes = Shapes::default();
        for expr in related {
            let mut whole: Vec<usize> = expr.features().into_iter().filter_map(place).collect();
            whole.sort_unstable();
            // A short expression has a small BDD in any order.
            if whole.len() > LARGEST_PART {
                shapes.add_parts(expr, place);
            }
            shapes.wholes.extend(Some(whole).filter(|whole| whole.len() > 1));
        }
        shapes
    }

    /// Returns the places in `expr`, if they are few.
    fn add_parts(
        &mut self,
        expr: &FeatureExpr,
        place: &dyn Fn(FeatureId) -> Option<usize>,
    ) -> Option<Vec<usize>> {
        if let FeatureExpr::Feature(feature) = expr {
            return Some(Vec::from_iter(place(*feature)));
        }
        let operands: Vec<Option<Vec<usize>>> =
            expr.operands().iter().map(|operand| self.add_parts(operand, place)).collect();
        let mut part: Vec<usize> = operands.into_iter().collect::<Option<Vec<_>>>()?.concat();
        part.sort_unstable();
        part.dedup();
        (part.len() <= LARGEST_PART).then_some(())?;
        self.parts.extend((part.len() > 1).then(|| part.clone()));
        Some(part)
    }

    fn is_narrow(&self, features: usize, widest: usize) -> bool {
        widest_cut(features, &self.wholes) <= widest
            && widest_cut(features, &self.parts) <= FEW_PARTS
    }
}

/// The order of declaration stays if no more than `widest` expressions cross any point of it.
fn arranged(features: usize, shapes: Shapes, widest: usize) -> Vec<usize> {
    let declared: Vec<usize> = (0..features).collect();
    if features <= FEW || shapes.is_narrow(features, widest) {
        return declared;
    }
    let mut groups = shapes.wholes;
    groups.extend(shapes.parts);
    let nets = nets(features, &groups);
    let attempt = |seed: u64| -> [Vec<usize>; 2] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut order: Vec<usize> = Vec::new();
        arrange(declared.clone(), nets.clone(), &mut random, &mut order);
        [order.iter().rev().copied().collect(), order]
    };
    let attempts: Vec<Vec<usize>> = (0..ATTEMPTS).into_par_iter().flat_map_iter(attempt).collect();
    let orders = std::iter::once(declared).chain(attempts);
    orders.min_by_key(|order| waiting(order, &groups)).unwrap_or_default()
}

/// For how many levels in all a feature has been decided while one of its constraints has not.
fn waiting(order: &[usize], groups: &Groups) -> usize {
    let mut levels: Vec<usize> = vec![0; order.len()];
    order.iter().enumerate().for_each(|(level, &feature)| levels[feature] = level);
    // Apart, since one large group makes every feature wait and would hide the small ones.
    let mut waits: [Vec<usize>; 2] = [(); 2].map(|()| vec![0; order.len()]);
    for group in groups {
        let last = group.iter().map(|&feature| levels[feature]).max().unwrap_or(0);
        for &feature in group {
            let waits = &mut waits[usize::from(group.len() <= LARGEST_PART)][feature];
            *waits = (last - levels[feature]).max(*waits);
        }
    }
    waits.into_iter().flatten().sum()
}

fn widest_cut(features: usize, groups: &Groups) -> usize {
    let mut changes: Vec<isize> = vec![0; features];
    for group in groups {
        changes[group[0]] += 1;
        changes[group[group.len() - 1]] -= 1;
    }
    changes
        .iter()
        .scan(0, |open, change| {
            *open += change;
            Some(*open as usize)
        })
        .max()
        .unwrap_or(0)
}

/// A feature that many small constraints share doubles the BDD's width once, however many of them
/// cross a cut. So they count little each, and once more together.
fn nets(features: usize, groups: &Groups) -> Vec<Net> {
    const SMALL: usize = 3;
    const SHARED_WEIGHT: i64 = 4;
    let mut degree: Vec<usize> = vec![0; features];
    groups.iter().flatten().for_each(|&feature| degree[feature] += 1);
    let mut stars: OrderedMap<usize, fts_base::Interner<usize>> = OrderedMap::default();
    let mut nets: Vec<Net> = Vec::new();
    for group in groups {
        let hub = group
            .iter()
            .copied()
            .max_by_key(|&feature| degree[feature])
            .filter(|_| group.len() <= SMALL);
        if let Some(hub) = hub {
            stars.entry(hub).or_default().extend(group);
        }
        nets.push(Net {
            pins: group.clone(),
            anchors: [false; 2],
            weight: if hub.is_some() { 1 } else { 1 + SHARED_WEIGHT },
        });
    }
    nets.extend(stars.into_values().map(|pins| Net {
        pins: pins.into_iter().collect(),
        anchors: [false; 2],
        weight: SHARED_WEIGHT,
    }));
    nets
}

/// Appends `features` to `order`. A net's pins are places in `features`.
fn arrange(
    features: Vec<usize>,
    nets: Vec<Net>,
    random: &mut fastrand::Rng,
    order: &mut Vec<usize>,
) {
    if features.len() <= 1 || nets.is_empty() {
        return order.extend(features);
    }
    let sides = bisect(features.len(), &nets, random);
    for side in 0..2 {
        let kept: Vec<usize> = (0..features.len()).filter(|&place| sides[place] == side).collect();
        let places: FxHashMap<usize, usize> = kept.iter().copied().zip(0..).collect();
        // A net that leaves this half pulls its pins towards where the rest of it is.
        let part = |net: &Net| -> Net {
            let mut part = Net {
                pins: net.pins.iter().filter_map(|pin| places.get(pin).copied()).collect(),
                ..*net
            };
            part.anchors[1 - side] |= part.pins.len() < net.pins.len();
            part
        };
        let inner: Vec<Net> = nets.iter().map(part).filter(Net::can_be_cut).collect();
        arrange(kept.into_iter().map(|place| features[place]).collect(), inner, random, order);
    }
}
