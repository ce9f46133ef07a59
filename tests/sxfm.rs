//! SPLOT's feature models. Random trees are in `feature_models`.

use insta::assert_snapshot;

use crate::diagnostics::each;
use crate::feature_models::{counts, products};
use crate::support::command::Folder;

fn model(tree: &str, clauses: &str) -> String {
    format!(
        "<feature_model name=\"Shop\">\n<meta><data name=\"date\"/></meta>\n<feature_tree>\n{tree}\n</feature_tree>\n\
         <constraints>\n{clauses}\n</constraints>\n</feature_model>\n"
    )
}

#[test]
fn groups_are_no_features_and_ids_are_other_names() {
    let folder = Folder::new();
    let tree = ":r Shop(shop)\n\t:o A(a)\n\t:g [1,1]\n\t\t: B(b)\n\t\t: C(c)";
    folder.write("m.xml", model(tree, "c1: ~a or b"));
    assert_eq!(products(&folder, "m.xml"), ["Shop A B", "Shop B", "Shop C"]);
    counts(&folder, "m.xml --products a&&B", 1, &[]);
    let tree =
        "  :r Shop\n    :o Pay &amp; Go (card) (_r_1) <!-- new -->\n\n    :o Gift wrap\n    :o (x)";
    folder.write("m.xml", model(tree, "<!-- why -->\nC1 : ~ _r_1 OR Gift wrap\n~Gift_wrap or x"));
    assert_eq!(products(&folder, "m.xml --products _r_1"), ["Shop Pay & Go (card) Gift wrap x"]);
    counts(&folder, "m.xml", 4, &[]);
}

#[test]
fn a_clause_means_the_id_and_a_guard_the_name() {
    let folder = Folder::new();
    folder.write("m.xml", model(":r R\n\t:o A(B)\n\t:o B(A)", "c: A"));
    assert_eq!(products(&folder, "m.xml --products !A"), ["R B"]);
}

#[test]
fn an_id_comes_before_the_name_of_a_feature_without_one() {
    let folder = Folder::new();
    folder.write("m.xml", model(":r R\n\t:o a\n\t:o B(a)", "c: a"));
    assert_eq!(products(&folder, "m.xml --products !a"), ["R B"]);
}

#[test]
fn a_literal_may_stand_in_parentheses() {
    let folder = Folder::new();
    let tree = ":r R\n\t:o A(a)\n\t:o B(b)";
    folder.write("m.xml", model(tree, "c1:(~a) OR b\nc2: ( a ) or (~ b)"));
    assert_eq!(products(&folder, "m.xml"), ["R", "R A B"]);
    for clause in ["c: ~(a or b)", "c: (~(a) or b)", "c: (a and b)"] {
        folder.write("m.xml", model(tree, clause)).fails("products m.xml", 2, "is no clause");
    }
}

#[test]
fn a_doubtful_line_is_read_as_in_featureide() {
    let folder = Folder::new();
    folder.write("m.xml", model(":r R\n\t:o A(x)\n\t:o A(y)\n\t:o A_1(z)", "c: y"));
    counts(&folder, "m.xml", 4, &["it is called `A_2`"]);
    assert_eq!(products(&folder, "m.xml --products !A&&!A_1"), ["R A_2"]);
    for (tree, count, warning) in [
        (":r R\n\t: A", 1, "read as mandatory"),
        (":r R\n\t:g [1,1]\n\t\t:m A\n\t\t: B", 2, "a member of the group"),
        (":r R\n\t\t:o A\n\t:o B", 4, "indented unlike"),
    ] {
        counts(folder.write("m.xml", model(tree, "")), "m.xml", count, &[warning]);
    }
}

#[test]
fn what_is_no_sxfm_is_refused() {
    let texts = [
        model("", ""),
        model(":m R", ""),
        model(":r R\n:r S", ""),
        model(":r R\n\t:x A", ""),
        model(":r R\n\t:o", ""),
        model(":r R\n\t:g\n\t\t: A", ""),
        model(":r R\n\t:g [2,3]\n\t\t: A", ""),
        model(":r R\n\t:g [1,1]\n\t\t:g [1,1]", ""),
        model(":r R\n\t:o Card(card)", "c: ~crad"),
        model(":r R\n\t:o A\n\t:o B", "c: A and B"),
        model(":r R\n\t:o A(a)\n\t:o B(a)", "c: a"),
        model(":r R", "<rule/>"),
    ];
    assert_snapshot!(each("m.xml", "products m.xml", 2, &texts.each_ref().map(String::as_str)));
}
