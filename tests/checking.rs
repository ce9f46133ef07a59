//! Model checking against a direct evaluation on each product.

use std::collections::BTreeSet;

use fastrand::Rng;
use fts_mc::{Algorithm, Input, Loader, Model, Options, Sets};

use crate::oracle::formula::{Formula, Path};
use crate::support::command::Folder;
use crate::support::random::{Guard, Shape, System, Transition};
use crate::support::{every_solver, members, names};

/// Returns whether the products differ in their verdicts.
fn agrees(system: &System, formula: &Formula, solvers: impl Iterator<Item = Options>) -> bool {
    let (model, expected, products) =
        (system.load(), formula.satisfying(system), system.products());
    for options in solvers {
        let context = format!("{options:?}\n{formula}\n{system}");
        let verdicts = model
            .check_with(Input::text("formula", formula.to_string()), &options)
            .unwrap_or_else(|error| panic!("{}\n{context}", error.render()));
        assert_eq!(members(verdicts[0].satisfied(), &products), expected, "{context}");
        assert_eq!(
            members(verdicts[0].violated(), &products).len(),
            products.len() - expected.len(),
            "{context}"
        );
    }
    !expected.is_empty() && expected != products
}

#[test]
fn every_solver_agrees_with_direct_evaluation() {
    let mixed = (0..1500).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape::SMALL);
        let depth = rng.u32(1..6);
        agrees(&system, &Formula::random(rng, &system, depth), every_solver())
    });
    assert!(mixed.count() > 100, "too few cases tell products apart");
}

#[test]
fn alternation_up_to_depth_five() {
    let mixed = (0..1000).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape { features: 1..=3, degree: 1..=4, ..Shape::SMALL });
        agrees(&system, &Formula::alternating(rng, &system, 1 + seed as usize % 5), every_solver())
    });
    assert!(mixed.count() > 100, "too few cases tell products apart");
}

#[test]
fn each_ctl_operator_has_its_path_semantics_with_deadlocks() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape::SMALL);
        let mut atom = || Formula::random(rng, &system, 0);
        let unary = ["AX", "EX", "AF", "EF", "AG", "EG"]
            .map(|operator| Formula::Ctl(operator, Box::new(atom())));
        for formula in unary
            .into_iter()
            .chain([true, false].map(|on_all| Formula::Until(on_all, Box::new([atom(), atom()]))))
        {
            agrees(&system, &Formula::Not(Box::new(formula.clone())), [Options::new()].into_iter());
            agrees(&system, &formula, [Options::new().verify(true)].into_iter());
        }
    }
}

/// From 16 to 2,048 classes: every word, and several slices on several threads.
#[test]
fn wide_bit_vectors_and_threads() {
    let mixed = (0..64).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let features = 4 + seed as u32 % 8;
        let mut system = System::random(
            rng,
            &Shape { features: features..=features, states: 4..=6, degree: 1..=3, ..Shape::SMALL },
        );
        for feature in 0..features {
            system.transitions.push(Transition {
                from: rng.usize(..4),
                to: rng.usize(..4),
                action: "a",
                weight: 0,
                guard: Guard::Feature(feature),
            });
        }
        let solvers = [(Sets::Bits, 1), (Sets::Bits, 3), (Sets::Bdd, 2)]
            .map(|(sets, threads)| Options::new().sets(sets).threads(threads));
        let formula = Formula::alternating(rng, &system, 1 + seed as usize % 3);
        agrees(
            &system,
            &formula,
            solvers
                .into_iter()
                .chain([Options::new().algorithm(Algorithm::Attractor), Options::new().explain(2)]),
        )
    });
    assert!(mixed.count() > 10, "too few cases tell products apart");
}

#[test]
fn the_expression_of_a_verdict_selects_its_products() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape { features: 3..=5, degree: 1..=4, ..Shape::SMALL });
        let verdict = system
            .load()
            .check(&Formula::alternating(rng, &system, 2).to_string())
            .unwrap()
            .remove(0);
        for set in
            [verdict.satisfied(), verdict.violated()].into_iter().filter(|set| !set.is_empty())
        {
            let selected = Loader::new()
                .products(set.expression().unwrap())
                .load(Input::text("model", system.to_string()))
                .unwrap();
            assert_eq!(selected.products().list().unwrap(), set.list().unwrap());
        }
    }
}

/// The cyclic sequences without two neighbouring zeros are counted by the Lucas numbers.
#[test]
fn a_ring_with_two_to_the_thousand_products_is_counted_exactly() {
    let features: Vec<_> = (0..1000).map(|index| format!("f{index}")).collect();
    let steps: String = (0..1000)
        .map(|index| {
            format!("s{index} -> s{next} if f{index} || f{next};", next = (index + 1) % 1000)
        })
        .collect();
    let model =
        Model::parse(format!("features {}; initial s0; {steps}", features.join(","))).unwrap();
    let lucas = (0..1000)
        .fold(
            (bigdecimal::BigDecimal::from(2), bigdecimal::BigDecimal::from(1)),
            |(first, second), _| (second.clone(), first + second),
        )
        .0;
    for formula in ["[true*]<true>true", "nu X. mu Y. @s0 && <true>X || <true>Y"] {
        let verdict = model.check(formula).unwrap().remove(0);
        assert_eq!(verdict.satisfied().count(), lucas.to_plain_string());
        assert!(verdict.satisfied().expression().unwrap().len() < 20_000);
    }
}

#[test]
fn operators_bind_as_documented() {
    let model = Model::parse("features f; initial s; s -> t : a; t -> u : b; s -> v : open(3, up); s -> s : \"any text\";").unwrap();
    let cases = [
        ("false && false || true", true),
        ("true || false => false", false),
        ("false => false => false", true),
        ("!true || true", true),
        ("<b>true || true", true),
        ("<b> mu X. false || true", false),
        ("false && nu X. false || true", false),
        ("<b . a + a . b>@u", true),
        ("<a . b*>@s", false),
        ("<!a || a . b>@u", true),
        ("<a+ + b+ . a>@t", true),
        ("<open>true && <open(3, _)>true && [open(3)]false && [open(_, down)]false", true),
        ("<\"any text\">true && <\"open(3,up)\">true && [\"open\"]false", true),
        ("νX. ⟨\"any text\"⟩X ∧ ¬μY. Y ∨ (true → false)", true),
        ("% a comment\n{7 % 4 == 3} && <open(7 % 4, up)>true // another", true),
        ("exists i : 1..5 . <open(i, up)>true", true),
        ("forall i : 1..5 . <open(i, up)>true", false),
        ("forall i: Nat. val(3 <= i && i < 4) => <open(i, up)>true", true),
        ("exists i: Pos. val(i <= 2) && <open(i, up)>true", false),
        ("<exists d : {down, up} . open(3, d)>true && <forall i : 0..2 . !open(i, _)>@v", true),
        ("nu AG. AG", true),
    ];
    for (formula, expected) in cases {
        let verdicts = model.check(formula).unwrap_or_else(|error| panic!("{}", error.render()));
        assert_eq!(verdicts[0].satisfied().count(), if expected { "2" } else { "0" }, "{formula}");
    }
}

/// These flags solve other forms of the game, whose guards are numbered in another way.
#[test]
fn no_flag_changes_a_verdict() {
    let folder = Folder::new();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape { features: 2..=3, degree: 1..=4, ..Shape::SMALL });
        let formula = Formula::alternating(rng, &system, 1 + seed as usize % 2);
        let expected: BTreeSet<_> = formula.satisfying(&system).into_iter().map(names).collect();
        let listed = |set: &serde_json::Value| -> BTreeSet<Vec<String>> {
            serde_json::from_value(set["products"].clone()).unwrap()
        };
        folder.write("m.fts", system.to_string()).write("p.mu", formula.to_string());
        for flags in ["--trace", "--trace --explain", "--html r.html", "--write-evidence why"] {
            let report = folder.json(&format!("check m.fts --formula p.mu --list {flags}"));
            let satisfied = listed(&report["results"][0]["satisfied"]);
            assert_eq!(satisfied, expected, "{flags}\n{formula}\n{system}");
        }
        for parity in ["min", "max"] {
            folder.ok(&format!("translate m.fts --formula p.mu --parity {parity} -o g.fts"));
            let report = folder.json("solve g.fts --objective parity --trace --list");
            let won = report["values"].as_array().unwrap().iter().find(|set| set["value"] == "win");
            assert_eq!(won.map(listed).unwrap_or_default(), expected, "{formula}\n{system}");
        }
    }
}

#[test]
fn a_trace_splits_each_vertex_on_its_own_guard() {
    let trace = Folder::new().ok("check coffee.fts --formula inf_std.mu --trace");
    let words = trace.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("(s1, <std>X) (0) 2 products euro inf 1 product !euro"), "{trace}");
    assert!(words.contains("(s1, <ins>Y) (0) 2 products dollar inf 1 product !dollar"), "{trace}");
    assert!(words.contains("satisfied 2 products euro"), "{trace}");
}

#[test]
fn a_check_that_gives_up_on_interned_sets_is_right_on_vectors() {
    let mut ends = BTreeSet::new();
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let states = if seed % 3 == 0 { 3 } else { 30 };
        let shape =
            Shape { features: 10..=10, states: states..=states, degree: 3..=5, ..Shape::SMALL };
        let system = System::with_all_classes(rng, &shape);
        let formula = Formula::alternating(rng, &system, 2);
        let folder = Folder::new();
        let report = folder
            .write("m.fts", system.to_string())
            .json(&format!("check m.fts --expr '{formula}' --stats"));
        ends.insert(format!(
            "{} {}",
            report["stats"]["sets"], report["stats"]["bdd_attempts_given_up"]
        ));
        agrees(&system, &formula, [Options::new(), Options::new().explain(1)].into_iter());
    }
    assert_eq!(Vec::from_iter(ends), ["\"bdd\" null", "\"bits\" 1"]);
}

/// An atom lets a player win a vertex from which all other moves are lost.
#[test]
fn a_win_by_an_atom_outlasts_the_loss_of_every_move() {
    let model = Model::parse("initial s0; s0 -> s1 : a; s1 -> s2 : a; s2 -> s3 : a; s3 -> s3 : b;");
    let formula = "nu X. mu Y. @s1 || <a>X || <b>Y";
    assert!(model.unwrap().check(formula).unwrap()[0].violated().is_empty());

    let mixed = (0..3000).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let shape =
            Shape { features: 1..=3, states: 4..=9, degree: 1..=2, total: true, ..Shape::SMALL };
        let system = System::random(rng, &shape);
        let is_dual = rng.bool();
        let variables = &["X", "Y", "Z"][..rng.usize(2..=3)];
        let body = variables.iter().fold(Formula::At(rng.usize(..4)), |body, &name| {
            let is_box = is_dual != (rng.u8(..6) == 0);
            let step = Formula::Modal(is_box, Path::step(rng), Box::new(Formula::Variable(name)));
            Formula::Binary(if is_box { "&&" } else { "||" }, Box::new([body, step]))
        });
        let nested = variables.iter().enumerate().rev().fold(body, |body, (depth, name)| {
            Formula::Fixpoint(is_dual != (depth % 2 == 0), name, Box::new(body))
        });
        let formula = Formula::Modal(rng.bool(), Path::random(rng, 1), Box::new(nested));
        agrees(&system, &formula, [Options::new(), Options::new().explain(1)].into_iter())
    });
    assert!(mixed.count() > 50, "too few cases tell products apart");
}
