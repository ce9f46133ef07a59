//! The statements of a formula file besides its properties, and the errors between the logics.

use fts_mc::Model;

use crate::support::command::Folder;
use crate::support::example;

fn verdicts(model: &Model, text: &str) -> Vec<String> {
    let found = model.check(text).unwrap_or_else(|error| panic!("{}", error.render()));
    assert!(found.iter().all(|verdict| verdict.warnings().is_empty()), "{text}");
    found.iter().map(|verdict| verdict.satisfied().expression().unwrap().to_owned()).collect()
}

#[test]
fn a_definition_means_its_body_in_the_logic_of_its_use() {
    let lift = Model::open(example("lift.fts")).unwrap();
    for (defined, plain) in [
        (
            "define s(f) = AG ({called[f]} => AF {!called[f]}); s(TOP)",
            "AG ({called[2]} => AF {!called[2]})",
        ),
        (
            "define w(f) = {called[f]}; ltl p: G (w(0) => F !w(0));",
            "ltl p: G ({called[0]} => F {!called[0]});",
        ),
        (
            "ltl p: late; define late = G F !later; define later = @Cabin.open;",
            "ltl p: G F !@Cabin.open;",
        ),
        ("define users = call || board; AG mu X. [!users]X", "AG mu X. [!call && !board]X"),
        ("define twice = board . step_out . board; <true* . twice>true", "{Overload}"),
        ("const K = TOP - 1; define low(f) = f <= K; AG ({low(floor)} => AF {low(floor)})", "true"),
        ("define shut = close; fair strong shut; AG AF !@Cabin.open", "true"),
        // The body sees the model's `floor`, and not the one around its use.
        ("define ground = {floor == 0}; forall floor : 2..2 . ground", "true"),
        ("define open(f) = <open(f)>true; EF (open(1) && [open(1)] @Cabin.open)", "true"),
        ("define board = board && {floor == 1}; ltl p: G !board;", "!{Overload}"),
        ("define Y = false; nu Y. Y", "true"),
    ] {
        assert_eq!(verdicts(&lift, defined), verdicts(&lift, plain), "{defined}");
    }
}

#[test]
fn the_new_keywords_take_no_name_away() {
    let model = Model::parse(
        "features ltl, fair; initial G; G -> F : fair if ltl; F -> U : ltl; U -> W : processes if fair;
         W -> W : F; W -> W : weak;",
    )
    .unwrap();
    for (text, expected) in [
        ("property ltl: <fair . ltl>@U;", "ltl"),
        ("property fair: mu define. @F || <true>define;", "ltl"),
        ("nu const. mu for. nu W. <F>W || <!F>for || false && const", "ltl && fair"),
        ("nu U. nu W. E[W U U] && A[U W (W)] && {fair}", "fair"),
        ("ltl fair: @G && fair && X (@F && ltl);", "ltl"),
        ("fair weak \"F\"; fair weak \"processes\"; ltl G: G F \"F\";", "ltl && fair"),
        ("fair weak weak; ltl weak: G F weak;", "ltl && fair"),
    ] {
        assert_eq!(verdicts(&model, text), [expected], "{text}");
    }
}

#[test]
fn flags_mix_in_their_order_and_a_fair_line_keeps_to_its_file() {
    let folder = Folder::new();
    folder
        .write("k.mu", "const K = 0; for d : {a, b} { fair strong close; } ltl k: F {floor == K};");
    let report = folder.json(
        "check lift.fts --ltl 'F close' --formula k.mu --expr 'AF @Cabin.open' --ltl 'X true' \
         --fair 'weak call(0)' --const K=3 --const FLOORS=2",
    );
    let column = |key: &str| -> Vec<String> {
        report["results"].as_array().unwrap().iter().map(|it| it[key].to_string()).collect()
    };
    assert_eq!(column("name").concat(), r#""ltl1""k""expr""ltl2""#);
    let common = r#"["weak call(0)"]"#;
    assert_eq!(column("fairness"), [common, r#"["weak call(0)","strong close"]"#, common, common]);
    assert_eq!(report["results"][1]["satisfied"]["count"], "0");
    folder.fails("check lift.fts --formula k.mu --const L=1", 2, "no such constant");
}

#[test]
fn mistakes() {
    let folder = Folder::new();
    folder.write("own.mcf", "ltl p: F std;");
    let linear = [
        "AG ins",
        "G <ins>true",
        "mu X. X",
        "A[ins U std]",
        "G (ins & std)",
        "G (euro => F s0)",
        "G n < 3",
        "ins U",
    ];
    let files = [
        "property p: G (ins => F std);",
        "G(ins)",
        "@s0 U @s1",
        "ltl p: EF @s1;",
        "ltl p G ins;",
        "ltl p: G ins\nltl q: F (;",
        "fair ins; true",
        "fair weak; true",
        "fair weak ins;",
        "fair weak ins . std; true",
        "fair weak processes; fair weak inss; true",
        "for i : 0..1 { ltl p: true; }",
        "define odd = 3 % 2 == 1;\nproperty p: true;",
        "define a = G ins\nproperty p: true;",
        "define a = <ins>; a",
        "define a = <ins>true; ltl p: G a;",
        "define a = 1 < 2; a",
        "define a = b; define b = a; a",
        "define a(i) = true; a",
        "define a = true; define a = false; const euro = 1; a",
        "define r = G (ins => F std; ltl p: r;",
        "define r = ins . std; ltl p: G r;",
        "define at(p) = AG EF @p; at(1)",
        "define often(p) = G F p; ltl p: often(ins);",
    ];
    let others = [
        "check coffee.fts --expr 'nu X. <true>X' --fair 'weak ins' -o report.txt",
        "check coffee.fts --ltl 'F std' --fair 'fair weak std'",
        "check coffee.fts --ltl 'F std' --fair 'strong @s0'",
        "check coffee.fts --ltl GFins -o report.txt",
        "check coffee.fts --formula own.mcf",
        "check lift.fts --ltl 'exists i : 1..16 . G {floor != i}'",
        "check lift.fts --ltl '(forall i : 1..65 . G F {floor != i}) => F close'",
        "translate coffee.fts --expr true --to hoa",
        "translate coffee.fts --ltl true --automaton --to pg",
    ];
    let lines = (linear
        .iter()
        .map(|text| format!("check coffee.fts --ltl '{text}' -o report.txt")))
    .chain(files.iter().map(|text| format!("check coffee.fts --expr '{text}' -o report.txt")))
    .chain(others.map(str::to_owned));
    let lines: Vec<String> = lines.collect();
    insta::assert_snapshot!(
        folder.transcript(&lines.iter().map(String::as_str).collect::<Vec<_>>())
    );
}
