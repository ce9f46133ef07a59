//! Properties that hold for the wrong reason.

use fastrand::Rng;
use fts_mc::{Input, Loader, Options};
use serde_json::json;

use crate::ltl::SHAPE;
use crate::oracle::formula::{Formula, Path};
use crate::support::command::Folder;
use crate::support::members;
use crate::support::random::System;

fn operands(formula: &mut Formula) -> &mut [Formula] {
    match formula {
        Formula::Not(inner)
        | Formula::Modal(_, _, inner)
        | Formula::Fixpoint(_, _, inner)
        | Formula::Ctl(_, inner) => std::slice::from_mut(inner),
        Formula::Binary(_, sides) | Formula::Until(_, sides) => sides.as_mut_slice(),
        _ => &mut [],
    }
}

/// The formula with the hardest constant in place of one atom, for each atom.
fn hardened(formula: &Formula, positive: bool) -> Vec<Formula> {
    let is_atom = matches!(formula, Formula::Marked | Formula::At(_) | Formula::Features(_));
    let mut variants = Vec::from_iter(is_atom.then_some(Formula::Const(!positive)));
    for (place, operand) in operands(&mut formula.clone()).iter().enumerate() {
        let flips =
            matches!((formula, place), (Formula::Not(_), _) | (Formula::Binary("=>", _), 0));
        for variant in hardened(operand, positive != flips) {
            let mut whole = formula.clone();
            operands(&mut whole)[place] = variant;
            variants.push(whole);
        }
    }
    variants
}

#[test]
fn state_formulas_agree_with_the_oracle() {
    let partly = (0..4000).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &SHAPE);
        let sides = Box::new([2, 3].map(|depth| Formula::random(rng, &system, depth)));
        let formula = Formula::Binary(["&&", "=>"][rng.usize(..2)], sides);
        let formula = Formula::Modal(true, Path::step(rng), Box::new(formula));
        let variants: Vec<_> =
            hardened(&formula, true).iter().map(|it| it.satisfying(&system)).collect();
        let mut expected = system.products();
        expected.retain(|product| variants.iter().any(|satisfying| satisfying.contains(product)));
        let file = Input::text("f", formula.to_string());
        let verdict =
            system.load().check_with(file, &Options::new().vacuity(true)).unwrap().remove(0);
        let found = members(verdict.vacuous().unwrap(), &system.products());
        assert_eq!(found, expected, "{formula}\n{system}");
        !found.is_empty() && found != formula.satisfying(&system)
    });
    assert!(partly.count() > 30, "too few cases are vacuous for some products");
}

const PUMP: &str = "features Starter; initial off; off -> off : idle; off -> on : start if Starter; on -> off : stop;";

#[test]
fn the_report_names_each_part_with_its_place_and_its_products() {
    let folder = Folder::new();
    folder.write("pump.fts", PUMP).write(
        "pump.mu",
        "define rests = @off;
property stops: rests && [true* . start] AF rests;
property can_stop: [true* . start]<stop>true;
ltl assumed: G F start => G F stop;
ltl fails: F start;",
    );
    let results = &folder.json("check pump.fts --formula pump.mu --vacuity")["results"];
    let part = |part: &str, line: u32, column: u32| json!([{"count": "1", "expression": "!Starter", "part": part, "file": "pump.mu", "line": line, "column": column}]);
    assert_eq!(results[0]["vacuous_parts"], part("@off in rests", 2, 45));
    assert_eq!(results[1]["unmet_premises"], part("<stop>true", 3, 35));
    assert_eq!(results[2]["vacuous_parts"], part("stop", 4, 31));
    let vacuous =
        [0, 1, 2, 3].map(|index| results[index]["vacuous"]["expression"].as_str().unwrap());
    assert_eq!(vacuous, ["!Starter", "false", "!Starter", "false"]);
    assert!(folder.json("check pump.fts --formula pump.mu")["results"][0].get("vacuous").is_none());
}

/// The verdict is certain at once, and the part only after a thousand steps.
#[test]
fn a_check_on_the_fly_goes_on_until_the_parts_are_certain_too() {
    let model =
        "features Far; var n : 0..999999999999; initial s; s -> s if Far || n < 500 do n := n + 1;";
    let formula = Input::text("f", "{n == 0} || EF {n == 1000}");
    let options = Options::new().vacuity(true);
    let verdicts =
        Loader::new().check_on_the_fly(Input::text("m", model), formula, &options).unwrap();
    let parts =
        verdicts[0].idle_parts().iter().map(|it| (it.text.as_str(), it.products.expression()));
    assert_eq!(Vec::from_iter(parts), [("{n == 0}", Some("Far")), ("{n == 1000}", Some("true"))]);
}

#[test]
fn a_part_that_cannot_be_tried_gets_a_warning() {
    let folder = Folder::new();
    let line = "check lift.fts --ltl 'forall i: Nat. G (call(i) => {i * i < 9})'";
    assert_eq!(folder.run(line).stderr, "");
    let outcome = folder.run(&format!("{line} --vacuity"));
    assert!(outcome.stderr.contains("vacuity is not tested for this part"), "{outcome}");
}
