//! Feature models that are no single BDD, and configurations to take away.

use std::collections::BTreeSet;

use fts_mc::{Input, Loader};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::support::command::Folder;

const PAIRS: u32 = 300;
const CHECK: &str = "check m.fts --features wide.uvl --expr 'property live: AG EX true;'";

/// Each `a` needs its `b`, which is declared far away. `m.fts` is stuck with `a0` and without `b1`.
fn wide() -> Folder {
    let each = |line: &dyn Fn(u32) -> String| (0..PAIRS).map(line).collect::<String>();
    let folder = Folder::new();
    folder.write(
        "wide.uvl",
        format!(
            "features\n Root\n  optional\n{}{}constraints\n{}",
            each(&|at| format!("   a{at}\n")),
            each(&|at| format!("   b{at}\n")),
            each(&|at| format!(" a{at} => b{at}\n")),
        ),
    );
    folder.write("m.fts", "initial s; s -> s : go if !a0 || b1; s -> s : rest if !b0;");
    assert!(folder.run("products wide.uvl --verbose").stderr.contains("made clauses"));
    folder
}

/// Random clauses, which have many solutions and no structure. Each has a negative literal.
fn tangled() -> (Folder, Vec<[i32; 3]>) {
    let rng = &mut fastrand::Rng::with_seed(1);
    let clause = |_| {
        let sign = if rng.bool() { 1 } else { -1 };
        [-1, sign, 1].map(|sign| sign * rng.i32(1..=4000))
    };
    let clauses: Vec<[i32; 3]> = (0..9000).map(clause).collect();
    let names: String = (1..=3900).map(|at| format!("c {at} f{at}\n")).collect();
    let lines: String = clauses.iter().map(|[a, b, c]| format!("{a} {b} {c} 0\n")).collect();
    let folder = Folder::new();
    folder.write("tangled.cnf", format!("{names}p cnf 4000 9000\n{lines}"));
    folder.write("m.fts", "initial s; s -> s : go if !f1 || f2;");
    (folder, clauses)
}

fn three_to(power: u32, times: u32) -> Value {
    json!((BigUint::from(3_u8).pow(power) * times).to_string())
}

#[test]
fn counts_are_exact_and_text_leads_with_the_share() {
    let folder = wide();
    let report = folder.json(CHECK);
    assert_eq!(report["family"]["count"], three_to(PAIRS, 1));
    let violated = json!({"count": three_to(PAIRS - 2, 1), "expression": "a0 && !b1"});
    assert_eq!(report["results"][0]["violated"], violated);
    let text = folder.ok(&format!("{CHECK} --explain"));
    assert!(text.starts_with("live: violated by 11.1% (1.5 × 10¹⁴² products)\n"), "{text}");
    assert!(text.contains("No difference: b0, and the 598 features that nothing mentions"));
    let lint = folder.ok("lint m.fts --features wide.uvl");
    assert!(lint.contains("598 features: Root, a1,") && lint.lines().count() < 15, "{lint}");
    folder.ok(&format!("{CHECK} --products a1 --expect all"));
    folder.ok(&format!("{CHECK} --products b7 --expect '!a0 || b1 || !b7'"));
    assert_eq!(folder.run(&format!("{CHECK} --expect '!a0 || a1'")).code, Some(1));
}

#[test]
fn a_projection_has_the_relevant_features_and_whole_examples() {
    let report = wide().json(&format!("{CHECK} --project --list --example"));
    assert_eq!(report["features"], json!(["a0", "b0", "b1"]));
    assert_eq!(report["family"]["count"], "6");
    let violated = &report["results"][0]["violated"];
    assert_eq!(violated["products"], json!([["a0", "b0"]]));
    assert_eq!(violated["example"], json!(["Root", "a0", "b0"]));
}

#[test]
fn forty_independent_features_are_not_listed() {
    let folder = wide();
    let ring = (0..40).map(|at| format!("s{at} -> s{} if a{at};", (at + 1) % 40));
    folder.write("m.fts", format!("initial s0; {}", ring.collect::<String>()));
    let projected = folder.json(&format!("{CHECK} --project"));
    assert_eq!(projected["family"]["count"], (1_u64 << 40).to_string());
    assert_eq!(folder.json(CHECK)["results"][0]["satisfied"]["count"], three_to(PAIRS - 40, 1));
}

#[test]
fn a_game_is_solved_and_verified() {
    let folder = wide();
    folder.write("g.fts", "initial s; s -> t weight 5; s -> t if a0 weight 2; state t target;");
    let report = folder.json("solve g.fts --features wide.uvl --objective min-reach --verify");
    let expected = json!([
        {"count": three_to(PAIRS - 1, 1), "expression": "a0", "value": "2"},
        {"count": three_to(PAIRS - 1, 2), "expression": "!a0", "value": "5"},
    ]);
    assert_eq!(report["values"], expected);
}

#[test]
fn a_written_example_reads_back_and_fails() {
    let folder = wide();
    let others = "--expr 'property fine: true;' --expr 'property \"../Live\": false;'";
    folder.ok(&format!("{CHECK} {others} --write-examples out"));
    folder.ok("products wide.uvl --products a9 --write-examples out");
    let files = std::fs::read_dir(folder.path("out")).unwrap().flatten();
    let files: BTreeSet<_> = files.map(|file| file.file_name().into_string().unwrap()).collect();
    assert_eq!(Vec::from_iter(files), ["___Live.xml", "live.xml", "product.xml"]);
    let alone = folder.json(&format!("{CHECK} --product out/live.xml --expect none --list"));
    assert_eq!(alone["family"]["products"], json!([["Root", "a0", "b0"]]));
    let chosen = folder.json("products wide.uvl --product out/product.xml --list");
    assert_eq!(chosen["family"]["products"], json!([["Root", "a9", "b9"]]));
}

#[test]
fn a_name_stays_text_in_a_configuration() {
    let folder = Folder::new();
    folder.write("m.fts", r#"features "<a & \"b\">", c; constraint "<a & \"b\">"; initial s;"#);
    folder.ok("products m.fts --write-examples out");
    let report = folder.json("products m.fts --product out/product.xml --list");
    assert_eq!(report["family"]["products"], json!([["<a & \"b\">"]]));
}

#[test]
fn an_invalid_product_names_all_that_it_breaks_and_can_be_completed() {
    let folder = wide();
    let chosen = "products wide.uvl --product Root,a3,a5";
    for part in [": !a3 || b3\n", ": !a5 || b5\n", "`--complete` adds 2 features"] {
        folder.fails(chosen, 2, part);
    }
    let report = folder.json(&format!("{chosen} --complete --list"));
    assert_eq!(report["added"], json!(["b3", "b5"]));
    assert_eq!(report["family"]["products"], json!([["Root", "a3", "a5", "b3", "b5"]]));
    folder.fails("products router.uvl --product Cloud,Flash8M", 2, "it lacks at least `Crypto`");
    folder.fails("products wide.uvl --complete", 2, "--product");
    folder.fails("products router.uvl --product Flash8M,DualImage --complete", 2, "cannot mend");
}

#[test]
fn a_void_model_names_its_cause() {
    let folder = wide();
    folder.write("wide.uvl", folder.read("wide.uvl") + " a7\n a8\n !b7\n");
    let error = folder.run(CHECK).stderr;
    for part in ["is void", "907 │  !b7", "wide.uvl:612: !a7 || b7", "wide.uvl:905: a7"] {
        assert!(error.contains(part) && !error.contains("a8"), "{error}");
    }
}

#[test]
fn without_a_count_verdicts_and_examples_are_exact() {
    let (folder, clauses) = tangled();
    let check = "check m.fts --features tangled.cnf --expr 'AG EX true'";
    let report = folder.json(&format!("{check} --example"));
    let violated = &report["results"][0]["violated"];
    assert_eq!((&violated["count"], &violated["expression"]), (&json!(null), &json!("f1 && !f2")));
    let number = |name: &Value| name.as_str().unwrap().trim_start_matches('f').parse().unwrap();
    let has: BTreeSet<i32> = violated["example"].as_array().unwrap().iter().map(number).collect();
    let holds = |literal: &i32| has.contains(&literal.abs()) == (*literal > 0);
    assert!(holds(&1) && holds(&-2) && clauses.iter().all(|clause| clause.iter().any(holds)));
    let text = folder.ok(&format!("{check} --explain"));
    for part in ["3 of 4 combinations", "out of reach", "the 3898 features that nothing mentions"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn formats_that_spell_out_all_products_take_few_and_refuse_many() {
    let (folder, _) = tangled();
    folder.fails("convert m.fts --features tangled.cnf --to fd", 3, "write `fts` instead");
    let folder = wide();
    folder.fails("translate m.fts --features wide.uvl --expr true --to vpg", 3, "write `fts`");
    let few: String = (2..PAIRS).map(|at| format!("!b{at} && ")).collect();
    folder.ok(&format!("convert m.fts --features wide.uvl --products '{few}true' -o few.aut"));
    assert_eq!(folder.json("products few.fd")["family"]["count"], "9");
}

#[test]
fn the_library_counts_projects_and_completes() {
    let folder = wide();
    let file = |name: &str| Input::file(folder.path(name));
    let loader = || Loader::new().features(file("wide.uvl"));
    let verdicts = loader().load(file("m.fts")).unwrap().check("AG EX true").unwrap();
    let violated = verdicts[0].violated();
    assert_eq!(violated.exact_count(), three_to(PAIRS - 2, 1).as_str());
    assert_eq!(violated.example().unwrap().unwrap(), ["Root", "a0", "b0"]);
    assert!(violated.contains(["Root", "a0", "b0"]) && !violated.contains(["Root", "a0"]));
    let stored = Input::text("c.xml", violated.example_as_xml().unwrap().unwrap());
    let alone = loader().product(stored).load(file("m.fts")).unwrap();
    assert!(alone.check("AG EX true").unwrap()[0].satisfied().is_empty());

    let projected = loader().project(true).load(file("m.fts")).unwrap();
    assert_eq!(Vec::from_iter(projected.features()), ["a0", "b0", "b1"]);
    assert_eq!(projected.products().count(), "6");
    let partial = loader().product(Input::text("c.config", "a4")).complete(true);
    assert_eq!(partial.load(file("m.fts")).unwrap().added_features(), ["Root", "b4"]);

    let (folder, _) = tangled();
    let loader = Loader::new().features(Input::file(folder.path("tangled.cnf")));
    let model = loader.load(Input::file(folder.path("m.fts"))).unwrap();
    assert_eq!((model.products().exact_count(), model.products().count()), (None, "unknown"));
}
