//! Evidence: real in every product of its group, enough for the verdict, and short.

use fastrand::Rng;
use fts_mc::{Evidence, Input, Model, Options, Sets, Step, Verdict};

use crate::oracle::formula::{Formula, Path};
use crate::support::members;
use crate::support::random::{Shape, System, Transition};

const SHAPE: Shape = Shape { features: 1..=3, degree: 0..=4, ..Shape::SMALL };

fn is_step(step: &Step, transition: &Transition) -> bool {
    (step.from.as_str(), step.action.as_str(), step.to.as_str())
        == (&format!("s{}", transition.from), transition.action, &format!("s{}", transition.to))
}

fn explained(system: &System, formula: &Formula, sets: Sets) -> Vec<Evidence> {
    let options = Options::new().sets(sets).explain(100);
    let verdicts = system.load().check_with(Input::text("formula", formula.to_string()), &options);
    confirmed(system, formula, &verdicts.unwrap()[0], |step| step.clone())
}

/// The evidence of a verdict that is right. `plain` names a step's states as the system does.
pub(crate) fn confirmed(
    system: &System,
    formula: &Formula,
    verdict: &Verdict,
    plain: fn(&Step) -> Step,
) -> Vec<Evidence> {
    confirmed_under("", system, formula, verdict, plain)
}

/// The same, in a file that has these `fair` lines.
pub(crate) fn confirmed_under(
    lines: &str,
    system: &System,
    formula: &Formula,
    verdict: &Verdict,
    plain: fn(&Step) -> Step,
) -> Vec<Evidence> {
    let context = format!("{lines}{formula}\n{system}");
    let is_step = |step: &Step, transition: &Transition| is_step(&plain(step), transition);
    let (products, satisfying) = (system.products(), formula.satisfying(system));
    assert_eq!(members(verdict.satisfied(), &products), satisfying, "{context}");
    assert!(verdict.evidence().is_sorted_by_key(Evidence::is_witness), "violations come first");
    crate::reasons::confirm(system, formula, verdict, plain, &context);

    let mut covered = Vec::new();
    for evidence in verdict.evidence() {
        let group = members(evidence.products(), &products);
        for &product in &group {
            let mut part = system.project(product);
            assert!(
                evidence.transitions().iter().all(|step| part
                    .transitions
                    .iter()
                    .any(|transition| is_step(step, transition))),
                "{evidence:?}\n{context}"
            );
            part.transitions.retain(|transition| {
                evidence.transitions().iter().any(|step| is_step(step, transition))
            });
            assert_eq!(
                formula.satisfying(&part).contains(&product),
                evidence.is_witness(),
                "{evidence:?}\n{context}"
            );
            assert_eq!(satisfying.contains(&product), evidence.is_witness(), "{context}");
        }
        let again = Model::parse(evidence.to_fts())
            .unwrap()
            .check(&format!("{lines}{formula}"))
            .unwrap()
            .remove(0);
        assert_eq!(
            members(
                if evidence.is_witness() { again.satisfied() } else { again.violated() },
                &products
            ),
            group,
            "{context}"
        );
        if let Some((stem, cycle)) = evidence.run() {
            let end = stem.iter().chain(cycle).fold("s0".to_owned(), |at, step| {
                assert!(
                    plain(step).from == at && evidence.transitions().contains(step),
                    "{evidence:?}\n{context}"
                );
                plain(step).to
            });
            assert!(
                cycle.first().is_none_or(|first| plain(first).from == end),
                "{evidence:?}\n{context}"
            );
        }
        covered.extend(group);
    }
    covered.sort_unstable();
    let has_witnesses = verdict.evidence().iter().any(Evidence::is_witness);
    assert_eq!(
        covered,
        products
            .into_iter()
            .filter(|product| has_witnesses || !satisfying.contains(product))
            .collect::<Vec<_>>(),
        "{context}"
    );
    verdict.evidence().to_vec()
}

#[test]
fn evidence_for_any_formula_gives_the_same_verdict_again() {
    let mut branching = 0;
    for seed in 0..2500 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &SHAPE);
        let formula = if seed % 2 == 0 {
            Formula::random(rng, &system, 4)
        } else {
            Formula::alternating(rng, &system, 1 + seed as usize % 5)
        };
        branching +=
            explained(&system, &formula, if seed % 3 == 0 { Sets::Bdd } else { Sets::Bits })
                .iter()
                .filter(|evidence| evidence.run().is_none())
                .count();
    }
    assert!(branching > 50, "too little of the evidence is more than a run");
}

#[test]
fn a_safety_violation_is_a_shortest_run_for_each_product_of_its_group() {
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape { states: 4..=8, ..SHAPE });
        let path = Path::Sequence(Box::new([
            Path::Star(Box::new(Path::random(rng, 1))),
            Path::random(rng, 2),
        ]));
        let alive = Formula::Modal(
            false,
            Path::Step("true".to_owned(), vec!["a", "b", "c"]),
            Box::new(Formula::Const(true)),
        );
        let formula = Formula::Modal(
            true,
            path.clone(),
            Box::new(if seed % 2 == 0 { Formula::Marked } else { alive }),
        );
        for evidence in explained(&system, &formula, Sets::Auto) {
            let (stem, cycle) = evidence.run().unwrap();
            for product in members(evidence.products(), &system.products()) {
                let own = system.project(product);
                let is_bad = |state: usize| {
                    if seed % 2 == 0 {
                        !own.states[state].marked
                    } else {
                        own.leaving(state).next().is_none()
                    }
                };
                let shortest = path.lengths(&own)[0]
                    .iter()
                    .enumerate()
                    .filter(|(state, _)| is_bad(*state))
                    .filter_map(|(_, length)| *length)
                    .min();
                assert_eq!((Some(stem.len()), cycle.len()), (shortest, 0), "{formula}\n{system}");
            }
        }
    }
}

#[test]
fn a_liveness_violation_is_a_stem_and_a_loop() {
    let eventually = Formula::Ctl("AF", Box::new(Formula::Marked));
    let response = Formula::Ctl(
        "AG",
        Box::new(Formula::Binary("=>", Box::new([Formula::At(1), eventually.clone()]))),
    );
    let mut loops = 0;
    for seed in 0..300 {
        let system = System::random(
            &mut Rng::with_seed(seed),
            &Shape { states: 2..=8, total: true, ..SHAPE },
        );
        for evidence in [&eventually, &response]
            .into_iter()
            .flat_map(|formula| explained(&system, formula, Sets::Auto))
        {
            assert!(!evidence.run().unwrap().1.is_empty(), "{evidence:?}\n{system}");
            loops += 1;
        }
    }
    assert!(loops > 100);
}

#[test]
fn products_share_a_counterexample_where_they_can() {
    let text = "features x, y, z; initial s; s -> t : a if x; s -> t : b if y; s -> t : c; t -> t : bad if z;";
    for formula in ["[true*.bad]false", "mu X. [true]X"] {
        let verdict = Model::parse(text)
            .unwrap()
            .check_with(Input::text("formula", formula), &Options::new().explain(5))
            .unwrap()
            .remove(0);
        let groups: Vec<_> = verdict
            .evidence()
            .iter()
            .map(|evidence| evidence.products().expression().unwrap())
            .collect();
        assert_eq!(groups, ["z"], "{formula}");
    }
}

#[test]
fn evidence_is_joined_from_several_slices() {
    let mixed = (0..6).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let system = System::with_all_classes(
            rng,
            &Shape { features: 10..=10, states: 4..=4, degree: 0..=1, ..SHAPE },
        );
        let formula =
            Formula::Ctl("AG", Box::new(Formula::Ctl("EX", Box::new(Formula::Const(true)))));
        let trace = system.trace(&format!("check m.fts --expr '{formula}' --sets bits --explain"));
        assert!(trace.contains("classes=1024 slices=2"), "{trace}");
        explained(&system, &formula, Sets::Bits).len() > 1
    });
    assert!(mixed.count() > 0, "no case has several groups");
}
