//! The SAT solver and the counter, forced on models that have the shapes of large ones.

use std::collections::BTreeSet;

use fastrand::Rng;
use fts_features::{Choices, Family, FeatureExpr, FeatureId, FeatureModel, Product};

use crate::{expr, holds, mask, model, place};

fn feature(index: usize) -> FeatureExpr {
    FeatureExpr::Feature(FeatureId::new(index))
}

/// A tree whose groups are written as cardinalities or as pairs, and constraints across it.
fn tree(rng: &mut Rng) -> FeatureModel {
    let features = rng.usize(4..13);
    let mut model = model(features, &[]);
    let mut placed = rng.usize(1..3);
    while placed < features {
        let parent = FeatureId::new(rng.usize(..placed));
        let children: Vec<_> =
            (placed..features.min(placed + rng.usize(1..8))).map(FeatureId::new).collect();
        placed += children.len();
        let (least, most) = (rng.usize(..3).min(children.len()), rng.usize(1..4));
        match rng.u8(..4) {
            0 => model.constrain_group(parent, &children, 0, usize::MAX, &place()),
            1 => model.constrain_group(parent, &children, least, most.max(least), &place()),
            _ => {
                model.constrain_group(parent, &children, least.min(1), usize::MAX, &place());
                for (index, first) in children.iter().enumerate() {
                    // A missing pair leaves a group that only looks like an alternative.
                    for second in children[..index].iter().filter(|_| rng.u8(..25) > 0) {
                        let pair = [first, second].map(|child| !feature(child.index()));
                        model.constrain(FeatureExpr::any(pair), place());
                    }
                }
            }
        }
    }
    for _ in 0..rng.usize(..4) {
        let depth = rng.u32(1..4);
        model.constrain(expr(rng, features, depth), place());
    }
    model
}

fn clauses(rng: &mut Rng) -> FeatureModel {
    let features = rng.usize(4..13);
    let mut clauses = Vec::new();
    for _ in 0..rng.usize(..3 * features) {
        let length = rng.usize(2..5);
        let literal = |_| {
            let variable = feature(rng.usize(..features));
            if rng.bool() { variable } else { !variable }
        };
        clauses.push(FeatureExpr::any((0..length).map(literal).collect::<Vec<_>>()));
    }
    model(features, &clauses)
}

fn broken_by(model: &FeatureModel, product: u32) -> Vec<usize> {
    let constraints = model.constraints();
    (0..constraints.len()).filter(|&at| !holds(&constraints[at].0, product)).collect()
}

fn bits(product: &Product) -> u32 {
    product.iter().enumerate().map(|(index, &has)| u32::from(has) << index).sum()
}

/// Calls `check` with each seed's family and its valid products.
fn each_family(check: impl Fn(u64, &mut Rng, &Family, &[u32])) {
    let mut void = 0;
    for seed in 0..700 {
        let rng = &mut Rng::with_seed(seed);
        let model = if seed % 3 == 0 { clauses(rng) } else { tree(rng) };
        let valid: Vec<u32> =
            (0..1 << model.len()).filter(|&p| broken_by(&model, p).is_empty()).collect();
        match Family::without_diagram(model, &[]) {
            Ok(family) => check(seed, rng, &family, &valid),
            Err(_) => {
                assert!(valid.is_empty(), "seed {seed}");
                void += 1;
            }
        }
    }
    assert!((1..200).contains(&void));
}

#[test]
fn counts_and_lists_are_exact() {
    each_family(|seed, rng, family, valid| {
        let features = family.features().len();
        let guards = [FeatureExpr::TRUE, feature(rng.usize(..features))];
        for guard in guards.into_iter().chain((1..5).map(|depth| expr(rng, features, depth))) {
            let members: Vec<u32> = valid.iter().copied().filter(|&p| holds(&guard, p)).collect();
            let set = family.set_of(&guard);
            assert_eq!(family.count(&set), Some(members.len().into()), "seed {seed}");
            assert_eq!(family.is_empty(&set), members.is_empty(), "seed {seed}");
            let mut listed: Vec<u32> = family.list(&set).unwrap().iter().map(|p| mask(p)).collect();
            listed.sort_unstable();
            assert_eq!(listed, members, "seed {seed}");
        }
        let alive = valid.iter().fold(0, |alive, product| alive | product);
        assert_eq!(mask(&family.dead_features()), !alive & ((1 << features) - 1), "seed {seed}");
        let only = family.only_product().map(|product| bits(&product));
        assert_eq!(only, (valid.len() == 1).then(|| valid[0]), "seed {seed}");
    });
}

#[test]
fn a_projection_has_the_valid_combinations_and_completes_each() {
    each_family(|seed, rng, family, valid| {
        for _ in 0..3 {
            let kept: Vec<_> = family.features().ids().filter(|_| rng.bool()).collect();
            let combinations: BTreeSet<u32> = valid.iter().map(|p| p & mask(&kept)).collect();
            let projected = family.showing(kept.iter().copied());
            let listed = projected.list(&family.all()).unwrap();
            assert_eq!(projected.count(&family.all()), Some(listed.len().into()), "seed {seed}");
            assert_eq!(BTreeSet::from_iter(listed.iter().map(|p| mask(p))), combinations);
            let completion = family.completion(&kept);
            for mut features in listed {
                let combination = family.product_of(features.iter().copied());
                assert!(projected.has(&family.all(), &combination), "seed {seed}");
                let added = completion.additions.iter();
                features.extend(
                    added.filter(|(_, set)| family.contains(set, &combination)).map(|pair| pair.0),
                );
                assert!(valid.contains(&mask(&features)), "seed {seed}");
                assert_eq!(mask(&features) & mask(&kept), bits(&combination), "seed {seed}");
            }
        }
    });
}

#[test]
fn an_example_is_valid_and_no_other_has_only_some_of_its_features() {
    each_family(|seed, rng, family, valid| {
        let guard = expr(rng, family.features().len(), 3);
        let members: Vec<u32> = valid.iter().copied().filter(|&p| holds(&guard, p)).collect();
        let with_diagram = Family::new(family.features().clone(), [].iter()).unwrap();
        for family in [family, &with_diagram] {
            let example = family.example(&family.set_of(&guard)).map(|product| bits(&product));
            let within = members.iter().copied().filter(|p| p & !example.unwrap_or(!0) == 0);
            assert_eq!(Vec::from_iter(within), Vec::from_iter(example), "seed {seed}");
        }
    });
}

#[test]
fn an_invalid_selection_is_blamed_on_a_smallest_set_of_constraints() {
    each_family(|seed, rng, family, valid| {
        let model = family.features();
        let (decided, chosen) = (rng.u32(..) | rng.u32(..), rng.u32(..));
        let choice = |at: usize| (decided >> at & 1 == 1).then_some(chosen >> at & 1 == 1);
        let choices: Choices = (0..model.len()).map(choice).collect();
        let agrees = |product: &u32| (product ^ chosen) & decided & ((1 << model.len()) - 1) == 0;
        let breaches: Vec<Vec<usize>> =
            (0..1 << model.len()).filter(agrees).map(|p| broken_by(model, p)).collect();
        assert_eq!(model.can_have(&choices), valid.iter().any(agrees), "seed {seed}");

        let guess: Product = choices.iter().map(|&choice| choice == Some(true)).collect();
        let fewest = model.fewest_broken(&choices, &guess);
        assert!(breaches.contains(&fewest), "seed {seed}");
        assert!(breaches.iter().all(|other| other.len() >= fewest.len()), "seed {seed}");

        let culprits = model.contradiction(&choices);
        assert_eq!(culprits.is_some(), !fewest.is_empty(), "seed {seed}");
        let can_meet = |constraints: &[usize]| {
            breaches.iter().any(|broken| !constraints.iter().any(|at| broken.contains(at)))
        };
        for culprits in culprits.iter() {
            assert!(!can_meet(culprits), "seed {seed}");
            for spared in 0..culprits.len() {
                assert!(can_meet(&[&culprits[..spared], &culprits[spared + 1..]].concat()));
            }
        }
    });
}
