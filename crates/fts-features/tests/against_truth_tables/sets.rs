//! Counts, lists, descriptions, classes and blame, with one BDD and without.

use fastrand::Rng;
use fts_features::{Family, FeatureExpr, FeatureId, Guards};

use crate::{expr, holds, mask, model};

#[test]
fn sets_agree_with_truth_tables() {
    for seed in 0..1200 {
        let rng = &mut Rng::with_seed(seed / 2);
        let features = rng.usize(1..8);
        let constraints: Vec<_> = (0..rng.usize(..4)).map(|_| expr(rng, features, 3)).collect();
        let valid: Vec<u32> =
            (0..1 << features).filter(|&p| constraints.iter().all(|c| holds(c, p))).collect();
        let family = match seed % 2 {
            0 => Family::new(model(features, &constraints), [].iter()),
            _ => Family::without_diagram(model(features, &constraints), &[]),
        };
        let Ok(family) = family else {
            assert!(valid.is_empty(), "seed {seed}");
            continue;
        };
        let dead: Vec<_> = family
            .features()
            .ids()
            .filter(|f| valid.iter().all(|p| p >> f.index() & 1 == 0))
            .collect();
        assert_eq!(family.dead_features(), dead, "seed {seed}");

        let guard = expr(rng, features, 4);
        let members: Vec<u32> = valid.iter().copied().filter(|&p| holds(&guard, p)).collect();
        let set = family.set_of(&guard);
        assert_eq!(family.count(&set), Some(members.len().into()), "seed {seed}");
        let mut listed: Vec<u32> = family.list(&set).unwrap().iter().map(|p| mask(p)).collect();
        listed.sort_unstable();
        assert_eq!(listed, members, "seed {seed}");
        let described = family.describe(&set).unwrap();
        assert!(valid.iter().all(|&p| holds(&described, p) == holds(&guard, p)), "seed {seed}");

        let mut guards = Guards::default();
        guards.intern(guard.clone());
        guards.intern(expr(rng, features, 2));
        let signatures: std::collections::BTreeSet<Vec<bool>> = valid
            .iter()
            .map(|&p| guards.iter().map(|g| holds(&g.expression().unwrap(), p)).collect())
            .collect();
        assert_eq!(family.classes(&guards).unwrap().len(), signatures.len(), "seed {seed}");

        let blame = family.blame(&set);
        let matching =
            |mask: u32, bits: u32| valid.iter().copied().filter(move |p| p & mask == bits);
        let guarantees = |mask, bits| {
            matching(mask, bits).next().is_some() && matching(mask, bits).all(|p| holds(&guard, p))
        };
        let smallest_for = |product: u32| {
            let masks = (0..1u32 << features).filter(|&mask| guarantees(mask, product & mask));
            masks.map(|mask| mask.count_ones() as usize).min()
        };
        let mut sizes = Vec::new();
        for cube in &blame.combinations {
            let mask = cube.iter().map(|l| 1 << l.feature.index()).sum();
            let bits = cube.iter().map(|l| u32::from(l.present) << l.feature.index()).sum();
            assert!(guarantees(mask, bits), "seed {seed}");
            assert!(
                matching(mask, bits).any(|p| smallest_for(p) == Some(cube.len())),
                "seed {seed}"
            );
            sizes.push(matching(mask, bits).count());
        }
        assert!(sizes.is_sorted_by(|first, next| first >= next), "seed {seed}");
        assert_eq!(sizes.is_empty(), members.is_empty(), "seed {seed}");
        let relevant = !mask(&blame.irrelevant);
        assert!(members.iter().all(|p| guarantees(relevant, p & relevant)), "seed {seed}");
    }
}

#[test]
fn a_thousand_clauses_are_described_as_clauses() {
    let feature = |index: usize| FeatureExpr::Feature(FeatureId::new(index % 1000));
    let ring = FeatureExpr::all(
        (0..1000).map(|index| FeatureExpr::any([feature(index), feature(index + 1)])),
    );
    let described = std::thread::Builder::new().stack_size(64 << 20).spawn(move || {
        let family = Family::new(model(1000, &[]), [].iter()).unwrap();
        let set = family.set_of(&ring);
        let described = family.describe(&set).unwrap();
        assert_eq!(family.set_of(&described), set);
        family.features().spell(&described)
    });
    assert!(described.unwrap().join().unwrap().matches('f').count() <= 2000);
}
