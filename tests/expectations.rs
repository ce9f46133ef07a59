//! What a team puts in CI: `expect` lines, baselines, denied warnings and JUnit files.

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::formula::Formula;
use crate::support::command::Folder;
use crate::support::names;
use crate::support::random::{Guard, Shape, System};

const BEFORE: &str = "features a, b; initial s; s -> s : go if a; s -> s : idle;";

fn report(folder: &Folder, line: &str, code: i32) -> Value {
    let outcome = folder.run(&format!("{line} --format json"));
    assert_eq!(outcome.code, Some(code), "{line}\n{outcome}");
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[test]
fn a_baseline_names_the_products_whose_verdict_changed() {
    let (folder, mut changed) = (Folder::new(), 0);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let shape =
            |features: u32| Shape { features: features..=features, states: 3..=3, ..Shape::SMALL };
        let before = System { constraint: Guard::True, ..System::random(rng, &shape(2)) };
        let after = System::random(rng, &shape(2 + seed as u32 % 2));
        let formula = Formula::random(rng, &before, 2);
        folder.write("old.fts", before.to_string()).write("new.fts", after.to_string());
        folder.write("p.mu", formula.to_string());
        folder.ok("check old.fts --formula p.mu --format json -o old.json");

        let (held, holds) = (formula.satisfying(&before), formula.satisfying(&after));
        let newly = |verdict: bool| -> Vec<Value> {
            let is_new =
                |it: &u32| holds.contains(it) == verdict && held.contains(&(it & 3)) != verdict;
            after.products().into_iter().filter(is_new).map(|it| names(it).into()).collect()
        };
        let line = "check new.fts --formula p.mu --baseline old.json --list";
        let found = report(&folder, line, i32::from(!newly(false).is_empty()));
        for (key, expected) in [("newly_violated", newly(false)), ("newly_satisfied", newly(true))]
        {
            let listed = found["results"][0][key]["products"].as_array().unwrap();
            assert!(
                listed.len() == expected.len() && expected.iter().all(|it| listed.contains(it)),
                "{key} {expected:?}\n{found}\n{formula}\n{before}\n{after}"
            );
            changed += usize::from(!expected.is_empty());
        }
    }
    assert!(changed > 20, "only {changed} verdicts changed");
}

#[test]
fn what_is_no_report_of_a_check_is_no_baseline() {
    let folder = Folder::new();
    folder.write("m.fts", BEFORE);
    let good = folder.ok("check m.fts --expr '<go>true' --format json");
    let others = [
        String::new(),
        "[]".to_owned(),
        "[".repeat(100_000),
        good[..good.len() / 2].to_owned(),
        good.replace("\"version\": 1", "\"version\": 2"),
        good.replace("\"expression\": \"a\"", "\"expression\": \"a &&\""),
        good.replace("\"satisfied\"", "\"won\""),
        folder.ok("products m.fts --format json"),
        folder.ok("check m.fts --expr '<go>true'"),
    ];
    for other in others {
        folder.write("r.json", other);
        folder.fails("check m.fts --expr '<go>true' --baseline r.json", 2, "is not a JSON report");
    }
}

#[test]
fn a_test_case_fails_with_what_was_not_expected_and_names_stay_text() {
    let folder = Folder::new();
    let model = "features \"<a&]]>\"; initial s; s -> s : go if \"<a&]]>\"; s -> s : idle;";
    let lines = "property met: <go>true; expect met: \"<a&]]>\"; property unmet: <go>true; expect unmet: all;
        property open: <go>true; property fine: <idle>true;";
    folder.write("m.fts", model).write("p.mu", lines);
    assert_eq!(folder.run("check m.fts --formula p.mu --explain --junit r.xml").code, Some(1));
    let text = folder.read("r.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase")).map(|case| {
        let failure = case.children().find(|node| node.has_tag_name("failure"));
        let message = failure.map(|it| it.attribute("message").unwrap());
        (case.attribute("name").unwrap(), message.map(|it| it.contains("<a&]]>")))
    });
    let expected = [("met", None), ("unmet", Some(true)), ("open", Some(true)), ("fine", None)];
    assert_eq!(cases.collect::<Vec<_>>(), expected);
}

#[test]
fn expect_is_still_a_name() {
    let folder = Folder::new();
    folder
        .write("m.fts", "features expect, all; initial expect; expect -> expect : expect if all;");
    folder.write("p.mu", "property expect: <expect>@expect; expect expect: \"all\";");
    assert_eq!(folder.json("check m.fts --formula p.mu")["results"][0]["as_expected"], true);
}

#[test]
fn exit_codes_and_complaints() {
    let folder = Folder::new();
    folder.write("old.fts", BEFORE).write("new.fts", BEFORE.replace("if a", "if b"));
    folder.write("less.fts", "features b; initial s; s -> s : go if b; s -> s : idle;");
    for (name, expected) in [
        ("met", "p: a"),
        ("unmet", "p: b"),
        ("nobody", "q: all"),
        ("unknown", "p: c"),
        ("twice", "p: a; expect p: none"),
    ] {
        folder.write(&format!("{name}.mu"), format!("property p: <go>true;\nexpect {expected};\n"));
    }
    folder.write("p.mu", "property p: <go>true;");
    folder.write("more.mu", "property p: <go>true; property q: false;");
    folder.ok("check old.fts --formula p.mu --products a --format json -o part.json");
    folder.ok("check old.fts --formula p.mu --format json -o old.json");
    insta::assert_snapshot!(folder.transcript(&[
        "check old.fts --formula met.mu --verify",
        "check old.fts --formula unmet.mu",
        "check old.fts --formula nobody.mu",
        "check old.fts --formula unknown.mu",
        "check old.fts --formula twice.mu",
        "check old.fts --formula p.mu --baseline old.json",
        "check new.fts --formula p.mu --baseline old.json",
        "check less.fts --formula p.mu --baseline old.json",
        "check old.fts --expr true --baseline old.json --deny-warnings",
        "check old.fts --formula more.mu --baseline old.json",
        "check old.fts --formula p.mu --baseline part.json",
        "lint old.fts",
        "lint old.fts --allow unused_features",
    ]));
}
