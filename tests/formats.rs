//! Other tools' models and games, and round trips through every written format.

use fastrand::Rng;
use insta::assert_snapshot;
use serde_json::Value;

use crate::diagnostics::each;
use crate::oracle::formula::Formula;
use crate::support::command::Folder;
use crate::support::names;
use crate::support::random::{Shape, System};

/// The products of a set, as bit masks over `f0`, `f1`, ….
fn masks(set: &Value) -> Vec<u32> {
    let mask = |product: &Value| {
        product
            .as_array()
            .unwrap()
            .iter()
            .map(|name| 1 << name.as_str().unwrap()[1..].parse::<u32>().unwrap())
            .sum()
    };
    let mut masks = set["products"]
        .as_array()
        .map_or(Vec::new(), |products| products.iter().map(mask).collect());
    masks.sort_unstable();
    masks
}

fn winning(report: &Value) -> Vec<u32> {
    report["values"]
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["value"] == "win")
        .map_or(Vec::new(), masks)
}

#[test]
fn a_written_model_reads_back_with_the_same_verdicts() {
    let folder = Folder::new();
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape { weights: -2..=2, ..Shape::SMALL });
        let formula = Formula::alternating(rng, &system, 2);
        let (text, expected) = (formula.to_string(), formula.satisfying(&system));
        folder.write("m.fts", system.to_string()).write("p.mu", &text);
        // `.aut` has no names for states.
        for format in ["fts", "dot", "aut"]
            .into_iter()
            .filter(|&format| format != "aut" || !text.contains('@'))
        {
            folder.ok(&format!("convert m.fts --to {format} -o out.{format}"));
            let features =
                if format == "aut" && system.features > 0 { "--features out.fd" } else { "" };
            assert_eq!(
                masks(
                    &folder.json(&format!("check out.{format} {features} --formula p.mu --list"))["results"]
                        [0]["satisfied"]
                ),
                expected,
                "{format}\n{system}"
            );
            let product = rng.choice(system.products()).unwrap();
            if !text.contains('{') {
                folder.ok(&format!(
                    "convert m.fts --to {format} -o one --product '{}'",
                    names(product).join(",")
                ));
                let report = folder.json("check one --formula p.mu");
                assert_eq!(
                    (&report["features"], report["results"][0]["satisfied"]["count"] == "1"),
                    (&Value::Array(Vec::new()), expected.contains(&product))
                );
            }
        }
        for format in ["fts", "dot"] {
            let solve =
                |file: &str| folder.json(&format!("solve {file} --objective energy --all-states"));
            assert_eq!(solve(&format!("out.{format}")), solve("m.fts"), "{format}\n{system}");
        }
    }
}

#[test]
fn a_written_game_has_the_verdict_as_its_winner() {
    let folder = Folder::new();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, &Shape::SMALL);
        let formula = if seed % 2 == 0 {
            Formula::random(rng, &system, 3)
        } else {
            Formula::alternating(rng, &system, 3)
        };
        let expected = formula.satisfying(&system);
        folder.write("m.fts", system.to_string()).write("p.mu", formula.to_string());
        for flags in
            ["fts", "fts --parity min", "dot", "dot --parity min", "ron", "ron --parity min", "vpg"]
        {
            folder.ok(&format!("translate m.fts --formula p.mu --to {flags} -o game"));
            assert_eq!(
                winning(&folder.json("solve game --objective parity --list --verify")),
                expected,
                "{flags}\n{formula}\n{system}"
            );
        }
        let product = rng.choice(system.products()).unwrap();
        let plain = folder.ok(&format!(
            "translate m.fts --formula p.mu --to pg --product '{}'",
            names(product).join(",")
        ));
        assert_eq!(plain.lines().next().unwrap(), format!("parity {};", plain.lines().count() - 1));
        assert!(
            plain.lines().skip(1).all(|line| line.split(' ').count() == 4 && !line.ends_with(" ;")),
            "no dead ends and no names\n{plain}"
        );
        assert_eq!(
            folder.write("game", plain).json("solve game")["values"][0]["value"] == "win",
            expected.contains(&product)
        );

        folder
            .write(
                "m.fts",
                system
                    .to_string()
                    .replace("initial s0", &format!("initial s{}", system.states.len() - 1)),
            )
            .ok("convert m.fts -o m.vpg");
        assert_eq!(
            winning(&folder.json("solve m.vpg --list")),
            winning(&folder.json("solve m.fts --objective parity --list")),
            "{system}"
        );
    }
}

#[test]
fn aldebaran_as_other_tools_write_it() {
    let folder = Folder::new();
    folder.write("m.fd", "A, B\nnode(A, tt, node(B, tt, ff))\n");
    folder.write("m.aut", "des (2, 6, 4)  \n(2, SEND !1 !x, 0)\n\n( 0 , \"a, (b\" , 1 )\n(1,\"get(node(A, ff, tt), -3, pair(1, x))\",3)\n(3,i,2)\n(1,\"a|b\",1)\n(0,\"off(ff)\",0)");
    let check = |formula: &str, expected: &str| {
        folder.ok(&format!("check m.aut --features m.fd --expr '{formula}' --expect '{expected}'"))
    };
    check("@2 && <\"SEND !1 !x\" . \"a, (b\" . \"a|b\">@1", "all");
    check("<true* . get(-3, pair(1, x)) . i>true", "!A");
    check("<true* . off>true", "none");
    assert!(folder.run("products m.aut").stderr.contains("no feature model"));
    folder
        .write("sparse.aut", "des (7,1,4000000000)\n(7,\"a\",3999999999)\n")
        .ok("check sparse.aut --expr <a>@3999999999 --expect all");
}

#[test]
fn a_large_aldebaran_file_is_read_in_pieces() {
    let steps: String = (0..150_000)
        .rev()
        .map(|state| format!("({state},\"step{}\",{})\n", state / 1000, state + 1))
        .collect();
    let folder = Folder::new();
    folder.write("m.aut", format!("des (0,150000,150001)\n{steps}"));
    folder.ok("check m.aut --expr '<true*>(@149000 && <step149>true) && [true* . step7 . !step7 && !step8]false' --expect all");
    folder.write("m.aut", format!("des (0,150001,150001)\n{steps}(1,oops)\n")).fails(
        "lint m.aut",
        2,
        "m.aut:150002:1",
    );
}

#[test]
fn fts4vmc_dot() {
    let folder = Folder::new();
    let text = "# a comment\ndigraph M { node [shape=circle]; FM=\"a or b\" # another\n name=\"M\"; FeatureModel [label=\"FM\"]\n\
        1 [initial=True]\n 1 -> 2 -> 3 [label=\"go | True\"]; subgraph { 3 -> 1 [ label = \"test | not a and b xor c or a => b <=> c\" ] } 3 -> 3 }";
    folder
        .write("m.dot", text)
        .ok("check m.dot --expr <go.go.tau.test>@1 --expect '(!(!a && b <=> c) || a => b) <=> c'");
    assert_eq!(folder.json("products m.dot --stats")["stats"]["states"], 3);
}

#[test]
fn vibes_xml_with_and_without_a_prefix() {
    let plain = r#"<fts><start> b </start><states><state id="a"/><state id="b"><transition action="go" fexpression="!X &amp;&amp; (Y || true)" target="a"/>
        <transition target="b"/></state></states></fts>"#;
    let prefixed = plain
        .replace('<', "<v:")
        .replace("<v:/", "</v:")
        .replace("<v:fts>", "<?xml version=\"1.0\"?><!-- <x> --><v:fts xmlns:v=\"urn:x\">");
    for text in [plain, &prefixed] {
        Folder::new().write("m.fts", text).ok("check m.fts --expr <tau.go>@a --expect !X");
    }
}

#[test]
fn pgsolver_headers_names_start_and_solutions() {
    let folder = Folder::new();
    for header in ["parity 2;", "parity 3;", ""] {
        folder.write(
            "g.pg",
            format!("{header}\nstart 2;\n2 1 1 2, 0 \"a; b\";\n0 2 0 2,1;\n1 4 1 0 \"one\";\n"),
        );
        let outcome = folder.run("solve g.pg --solution g.sol");
        assert!(outcome.stdout.contains("lose") && outcome.stderr.is_empty(), "{outcome}");
        assert_eq!(folder.read("g.sol"), "paritysol 3;\n0 0 1;\n1 0;\n2 1 2;\n");
    }
    assert!(
        folder
            .write("g.pg", "parity 4000000000;\n0 0 0 0;")
            .run("solve g.pg")
            .stderr
            .contains("header is off")
    );
    folder
        .write("g.vpg", "confs 1-+01;\nparity 2;\n0 0 0 0|1-,1|--;\n1 1 0 1;\n")
        .write("n.fd", "x,y\ntt");
    assert_eq!(folder.json("solve g.vpg --features n.fd")["values"][0]["expression"], "x");
}

#[test]
fn what_is_refused() {
    assert_snapshot!(each(
        "m",
        "lint m",
        2,
        &[
            "des (0 1/2 1,1,2)\n(0,\"a\",1)",
            "des (0,1,2)\n(0,\"a\",0 1/2 1)",
            "des (0,2,2)\n(0,\"a\",1)",
            "des (0,1,2)\n(0,\"a\",2)",
            "des (0,1,2)\n(0,\"a(node(F, tt))\",1)",
            "des (0,1,2)\n(0,\"a(node(F, tt, ff))|b\",1)",
            "digraph { a -> b }",
            "digraph { a [initial=True]; a -> b [label=\"x | f and\"] }",
            "digraph { a [initial=True]; a -> {b c} }",
            "graph { a -- b }",
            "<fts><start>z</start><states><state id=\"a\"/></states></fts>",
            "<fts><start>a</start><states><state id=\"a\"><transition target=\"a\" fexpresion=\"F\"/></state></states></fts>",
            "parity 1;\n0 0 0 1;",
            "parity 1;\n0 0 2 0;",
            "parity 1;\n0 0 0 1\n1 0 0 0;",
            "confs 1-;\nparity 1;\n0 0 0 0|1;",
            "(version: 2, features: [], constraints: [], parity: Max, initial: 0, vertices: [])",
        ]
    ));
}

#[test]
fn a_projection_keeps_its_definitions_and_a_target() {
    let folder = Folder::new();
    folder.write(
        "m.fts",
        "features f; var x : 0..1; define d = f && x == 0; initial s; s -> t : a if d;",
    );
    for (product, expected) in [("f", "all"), ("{}", "none")] {
        folder.ok(&format!("convert m.fts --product {product} -o one.fts"));
        folder.ok(&format!("check one.fts --expr {{d}} --expect {expected}"));
    }
    folder.write("g.fts", "features f; initial s; s -> t if f; s -> s; state t target;");
    folder.ok("convert g.fts --product {} -o one.fts");
    assert_eq!(folder.json("solve one.fts --objective reach")["values"][0]["value"], "lose");
}

#[test]
fn a_subgraph_cannot_replace_the_feature_model() {
    for inner in [r#"FM="not f""#, r#"graph [FM="not f"]"#] {
        let text = format!(r#"digraph {{ FM="f"; subgraph {{ {inner}; 0 [initial=True] }} }}"#);
        Folder::new().write("m.dot", text).fails("products m.dot", 2, "its own `FM`");
    }
}
