//! The Boolean part of TVL. Random trees are in `feature_models`.

use fts_base::limits::NESTING;
use insta::assert_snapshot;

use crate::diagnostics::each;
use crate::feature_models::{counts, products};
use crate::support::command::Folder;

#[test]
fn operators_bind_as_in_tvl() {
    let folder = Folder::new();
    for (tvl, own) in [
        ("A -> B -> C", "(A => B) => C"),
        ("A <- B <- C", "(C => B) => A"),
        ("A <- B -> C", "(B => C) => A"),
        ("A -> B <-> C", "A => (B <=> C)"),
        ("A <-> B || C", "A <=> (B || C)"),
        ("A || B && !C", "A || (B && !C)"),
        ("A && B == C", "A && (B <=> C)"),
        ("A != B || C", "!(A <=> B) || C"),
        ("A ? B : C ? A : !B", "(A && B) || (!A && !C && !B)"),
        ("A -> B ? C : !C", "(A => B) <=> C"),
        ("A requires B && C", "(A => B) && C"),
        ("C || A excludes B", "C || !A || !B"),
        ("xor(A, B, C)", "between(1, 1, A, B, C)"),
        ("and(A, or(B, C), yes)", "A && (B || C)"),
        ("A in {B, false}", "(A <=> B) || !A"),
        ("this.A.parent.B -> root.C", "B => C"),
    ] {
        folder.write(
            "m.tvl",
            format!("const bool yes true;\nroot R {{ group [0..*] {{ A, B, C }} {tvl}; }}"),
        );
        folder.write("m.fts", format!("features R, A, B, C; constraint R; constraint {own};"));
        assert_eq!(products(&folder, "m.tvl"), products(&folder, "m.fts"), "{tvl}");
    }
}

#[test]
fn groups_conditions_and_shared_features() {
    let folder = Folder::new();
    let cases: [(&str, &[&str]); 8] = [
        ("root R group oneOf { A, B, opt C }", &["R", "R A", "R B", "R C"]),
        ("root R group [2..2] { A, B, opt C }", &["R A", "R A B", "R A C", "R B", "R B C"]),
        ("const int n 2; root R group [n..*] { A, B }", &["R A B"]),
        ("root R group [0..*] { A { B; }, B }", &["R A B", "R B"]),
        ("root R group [0..*] { A { ifIn: B; ifout: !B; }, B }", &["R", "R A B"]),
        (
            "root R group oneOf { A group allOf { S }, B group [0..1] { shared S }, C }",
            &["R A S", "R B", "R S B", "R C"],
        ),
        (
            "root R group [0..*] { A group allOf { X }, B group allOf { opt X } } root B { this.X <-> A.X; }",
            &["R", "R A A.X B B.X", "R B"],
        ),
        ("/* a */ root R { data { \"k\" \"} //\"; } // b\n}", &["R"]),
    ];
    for (text, expected) in cases {
        let (mut found, mut expected) = (products(folder.write("m", text), "m"), expected.to_vec());
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "{text}");
        assert_eq!(folder.run("products m").stderr, "");
    }
    folder.write("m", cases[6].0).fails(
        "products m --products X",
        2,
        "such as `\"A.X\"` or `\"B.X\"`",
    );
    counts(folder.write("m", "root R group allOf { opt small }"), "m", 2, &["refuses the name"]);
}

#[test]
fn a_bool_attribute_is_a_feature_and_the_others_are_skipped() {
    let folder = Folder::new();
    let skipped = "enum side in {left, right}; struct point { int x; } bool flag;\n\
        root R { side hand; point at; int price is sum(children.price); real size in [0.5..2];\n\
        group allOf { opt A { int price, ifIn: is 3, ifOut: is 0; } } }\n";
    counts(folder.write("m", skipped), "m", 2, &[]);
    folder.write("m", format!("{skipped} A {{ flag fast, ifOut: is false; }}"));
    assert_eq!(products(&folder, "m"), ["R", "R A", "R A A.fast"]);
    let children = "group [0..*] { A { bool ok is true; }, B { bool ok is false; } }";
    for (constraint, count) in [
        ("and(selectedChildren.ok)", 2),
        ("or(selectedChildren.ok)", 2),
        ("xor(children.ok)", 4),
        ("bool both is A && B; both", 1),
    ] {
        counts(
            folder.write("m", format!("root R {{ {children} {constraint}; }}")),
            "m",
            count,
            &[],
        );
    }
}

#[test]
fn files_are_included_beside_the_one_that_names_them() {
    let folder = Folder::new();
    folder.write("m.tvl", "include(parts/root.tvl);\nPay { Card requires Cash; }");
    folder.write("parts/root.tvl", "root Shop group allOf { Pay }\ninclude(pay.tvl);");
    folder.write("parts/pay.tvl", "Pay group someOf { Card, Cash }");
    assert_eq!(products(&folder, "m.tvl"), ["Shop Pay Card Cash", "Shop Pay Cash"]);
    folder.write("m.fts", "features from \"m.tvl\"; initial s; s -> s : pay if Card;");
    folder.ok("check m.fts --expr <pay>true --expect Card");
    folder.write("parts/pay.tvl", "include(../m.tvl);").fails("products m.tvl", 2, "in a circle");
    for level in 0..40 {
        folder.write(
            &format!("{level}.tvl"),
            format!("include({0}.tvl); include({0}.tvl);", level + 1),
        );
    }
    folder.write("40.tvl", "").fails("products 0.tvl", 3, "after expansion");
}

#[test]
fn nesting_is_limited() {
    let folder = Folder::new();
    let texts = |depth: usize| {
        let nest = |open: &str, close: &str| {
            format!("root R {{ {}R{}; }}", open.repeat(depth), close.repeat(depth))
        };
        let groups: String = (0..depth).map(|level| format!("group allOf {{ F{level} ")).collect();
        [
            nest("(", ")"),
            nest("!", ""),
            nest("R <- ", ""),
            nest("R ? R : ", ""),
            nest("xor(", ")"),
            format!("root R {groups}{}", "}".repeat(depth)),
        ]
    };
    for text in texts(NESTING.most - 10) {
        counts(folder.write("m.tvl", text), "m.tvl", 1, &[]);
    }
    for text in
        texts(100_000).into_iter().chain([format!("root R {{ {}R; }}", "R -> ".repeat(100_000))])
    {
        folder.write("m.tvl", text).fails("products m.tvl", 3, "levels of nesting");
    }
    folder.write("m.tvl", format!("root R {{ {}R{}; }}", "(".repeat(60), " ? R : R)".repeat(60)));
    folder.fails("products m.tvl", 3, "after expansion");
}

#[test]
fn what_is_not_boolean_or_no_tvl_is_refused() {
    assert_snapshot!(each(
        "m.tvl",
        "products m.tvl",
        2,
        &[
            "root R { int speed; speed > 3; }",
            "root R { enum kind in {a, b}; R.kind == a; }",
            "root R { group someOf { A, B } count(selectedChildren) == 1; }",
            "root R { int n in [0..2], ifIn: is 3; }",
            "root R group allOf { Door [1..4] { } }",
            "root R { group someOf { A, B } A => B; }",
            "root R { group someOf { A, B } A <-> B <-> A; }",
            "root R { group someOf { A, B } A -> B }",
            "root R { group someOf { Card } Crad; }",
            "root R group someOf { A B }",
            "root R group anyOf { A }",
            "root R group [2..3] { A }",
            "root R group allOf { A, A }",
            "root R { group allOf { A } group oneOf { B } }",
            "root R group allOf { A }\nroot S { }",
            "root R group allOf { A }\nA -> R;",
            "root R { group allOf { A group allOf { X }, B group allOf { X } } X; }",
            "root R group allOf { A group allOf { shared R } }",
            "R group allOf { A }",
            "root R { /* open",
        ]
    ));
}
