//! UVL at its edges: what its own parser reads, skips or refuses.

use crate::feature_models::{counts, products};
use crate::support::command::Folder;

/// A shop with the optional features `first`, `B` and `C`.
fn shop(first: &str, rest: &str) -> String {
    format!("features\n\tShop\n\t\toptional\n\t\t\t{first}\n\t\t\tB\n\t\t\tC\n{rest}")
}

#[test]
fn an_import_is_not_left_out_in_silence() {
    let folder = Folder::new();
    folder.write("pay.uvl", "features\n Pay\n  alternative\n   Card\n   Cash\n   Coupon\n");
    let cases: [(&str, &str, usize, &[&str]); 4] = [
        ("pay as p", "p.Pay", 3, &[]),
        (
            "pay as p",
            "pay.Pay",
            1,
            &["write `p.Pay`", "`pay` is left out: no feature of the tree has the prefix `p.`"],
        ),
        ("nothere as p", "X", 1, &["cannot read `nothere.uvl`"]),
        ("", "pay.Pay", 1, &["no import is called `pay`"]),
    ];
    for (import, feature, count, warnings) in cases {
        let text = format!("imports\n {import}\nfeatures\n Shop\n  mandatory\n   {feature}\n");
        counts(folder.write("m.uvl", text), "m.uvl", count, warnings);
    }
}

#[test]
fn a_nested_attribute_says_nothing_of_the_feature() {
    let folder = Folder::new();
    for nested in ["{constraint !B}", "{deeper {constraints [!B, !C]}}", "[1, {constraint !B}]"] {
        folder.write("m.uvl", shop(&format!("A {{notes {nested}}}"), ""));
        counts(&folder, "m.uvl", 8, &["is not applied"]);
    }
    let tree =
        |attributes: &str| format!("features\n Shop {{abstract}}\n  mandatory\n   A {attributes}");
    folder.write("m.uvl", tree("{layout {abstract true}}"));
    folder.fails("products m.uvl --product Shop", 2, "it lacks `A`");
    folder.write("m.uvl", tree("{layout {depth -1.5}, abstract true}"));
    assert_eq!(products(&folder, "m.uvl --product Shop"), ["Shop A"]);
}

#[test]
fn a_feature_that_is_called_true() {
    let folder = Folder::new();
    let text = "features\n Flag\n  alternative\n   true\n   false\n  optional\n   Log\nconstraints\n true => Log\n";
    let warnings = ["`true` only in double quotes", "`false` only", "read as the constant"];
    counts(folder.write("m.uvl", text), "m.uvl", 2, &warnings);
    folder.write("m.uvl", text.replace("true", "\"true\"").replace("false", "\"false\""));
    counts(&folder, "m.uvl", 3, &[]);
}

#[test]
fn what_constrains_nothing_is_read() {
    let folder = Folder::new();
    for first in [
        "String Title",
        "Integer Size {unit 'cm'}",
        "Real \"Net weight\"",
        "A cardinality [1..1]",
        "A cardinality [1] {abstract}",
        "A cardinality [0..1]",
    ] {
        counts(folder.write("m.uvl", shop(first, "")), "m.uvl", 8, &[]);
    }
    folder.write("m.uvl", shop("A cardinality [0..1]", "").replace("optional", "mandatory"));
    folder.fails("products m.uvl", 2, "feature cardinalities are not supported");
}

#[test]
fn a_file_is_recognised_however_it_starts() {
    let folder = Folder::new();
    let text = shop("A", "constraints\n\tA => B\n");
    for text in
        [format!(" {text}"), format!("\t\t{text}"), format!("\t{}", text.replace('\n', "\n\t"))]
    {
        counts(folder.write("m", text), "m", 6, &[]);
    }
    counts(folder.write("m", "features\n\ttt\n\t\toptional\n\t\t\tA\n"), "m", 2, &[]);
    assert_eq!(products(folder.write("m.uvl", "features\n\tff\n"), "m.uvl"), ["ff"]);
    counts(folder.write("m", "features\n  tt, x;\ninitial s;"), "m", 4, &[]);
    let included = folder.write("m.fts", "include \"other.fts\";\ninitial s;").run("lint m.fts");
    assert!(included.code == Some(2) && !included.stderr.contains("UVL"), "{included}");
}

#[test]
fn an_operator_of_another_language_gets_the_one_of_uvl() {
    let folder = Folder::new();
    for (constraint, own) in
        [("A -> B", "=>"), ("A<->B", "<=>"), ("~A", "!"), ("(A) and B", "&"), ("A == B", "<=>")]
    {
        folder.write("m.uvl", shop("A", &format!("constraints\n\t{constraint}\n")));
        folder.fails("products m.uvl", 2, &format!("write `{own}`"));
    }
}

#[test]
fn a_comparison_is_named_whole() {
    let folder = Folder::new();
    for sign in ["==", "!=", "<=", ">=", "<", "="] {
        folder.write("m.uvl", shop("Integer A", &format!("constraints\n\tA {sign} 3\n")));
        folder.fails("products m.uvl", 2, &format!("this one uses `{sign}`"));
    }
}

#[test]
fn what_uvl_itself_refuses_or_reads_otherwise_gets_a_warning() {
    let folder = Folder::new();
    let plain = shop("A", "");
    let cases: [(String, usize, &[&str]); 10] = [
        (format!("include\n\tBogus.level\n{plain}"), 8, &["no language level"]),
        (
            format!("include\n\tBoolean.*\n\tType\n\tArithmetic.feature-cardinality\n{plain}"),
            8,
            &[],
        ),
        (shop("A {cost 3 abstract}", ""), 8, &["commas between attributes"]),
        (shop("A {cost 3,}", ""), 8, &["a comma too many"]),
        (shop("A", "constraints\n\tA && B || C\n"), 5, &["write `&`", "write `|`"]),
        (format!("namespace n\nconstraints\n\tA\n{plain}"), 4, &["does not allow it here"]),
        (shop("2FA", ""), 8, &["write `\"2FA\"`"]),
        (shop("A /* one */", "/* two */"), 8, &["to the last `*/`"]),
        (format!("/* one */\n/* two */\n{plain}"), 8, &[]),
        (shop("A /* one */", "// two"), 8, &[]),
    ];
    for (text, count, warnings) in cases {
        counts(folder.write("m.uvl", text), "m.uvl", count, warnings);
    }
}
