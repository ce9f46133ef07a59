//! Which variables a DIMACS file has, and what they are called.

use crate::feature_models::{counts, products};
use crate::support::command::Folder;

#[test]
fn every_variable_of_the_header_exists() {
    let folder = Folder::new();
    for (text, count) in [
        ("c 1 A\nc 2 B\np cnf 4 1\n1 2 0\n", 12),
        ("c 1 unit clause\np cnf 3 1\n1 0\n", 4),
        ("c 1 A\nc 2 B\np cnf 2 1\nc 1 clause follows\n1 2 0\n", 3),
        ("p cnf 2 2 1 2 0\n-1 0\n", 1),
        ("c ind is no directive here\np cnf 1 0\n", 2),
    ] {
        counts(folder.write("m.dimacs", text), "m.dimacs", count, &[]);
    }
    counts(folder.write("m.cnf", "p cnf 2 1 1\n2 0\n"), "m.cnf", 3, &["literal of the next"]);
}

#[test]
fn what_only_a_model_counter_applies_gets_a_warning() {
    let folder = Folder::new();
    for (line, warning) in [
        ("c p show 1 2 0", "`c p show` is not applied"),
        ("c ind 1 2 0", "`c ind` is not applied"),
        ("c p weight -1 0.3 0", "`c p weight` is not applied"),
        ("w 1 0.3", "`w` is not applied"),
    ] {
        folder.write("m.cnf", format!("c 1 A\nc 2 B\nc 3 Helper\n{line}\np cnf 3 1\n1 2 3 0\n"));
        counts(&folder, "m.cnf", 7, &[warning]);
    }
    folder.write("m.cnf", format!("p cnf 1 0\n{}", "c p weight 1 0.5 0\n".repeat(1_005)));
    counts(&folder, "m.cnf", 2, &["", "", "", "", "the same goes for 1000 more places"]);
}

#[test]
fn a_variable_has_one_name_and_a_name_one_variable() {
    let folder = Folder::new();
    folder
        .write("m.cnf", "p cnf 4 2\n1 3 0\n2 4 0\nc 1 CONFIG_A\nc 2 CONFIG_B\nc 3 and\nc 4 and\n");
    counts(&folder, "m.cnf", 9, &["2 variables are named `and`"]);
    assert_eq!(products(&folder, "m.cnf --product 3,CONFIG_B"), ["CONFIG_B 3"]);
    folder.fails("products m.cnf --product and", 2, "several features are called `and`");
    folder.write("m.cnf", "c 1 clause in all\nc 1 A\nc 2 B\nc 2 C\np cnf 2 1\n1 0\n");
    counts(&folder, "m.cnf --products A&&B", 1, &["`A`, not `clause in all`", "`B`, not `C`"]);
    folder.write("m.cnf", "c 1 2\nc 2 3\np cnf 3 1\n1 0\n");
    counts(&folder, "m.cnf", 4, &["named `3`", "named `2`"]);
}

#[test]
fn a_kconfig_option_is_found_without_its_type() {
    let folder = Folder::new();
    folder.write("m.cnf", "c 1 CONFIG_A bool\nc 2 CONFIG_B bool\np cnf 2 1\n1 -2 0\n");
    counts(&folder, "m.cnf --products CONFIG_A", 2, &[]);
    counts(&folder, "m.cnf --products '\"CONFIG_B bool\"'", 1, &[]);
    folder.write("m.cnf", "c 1 A bool\nc 2 A\np cnf 2 1\n-1 0\n");
    assert_eq!(products(&folder, "m.cnf --products A"), ["A"]);
}

#[test]
fn a_mapped_file_may_number_its_variables_from_two() {
    let folder = Folder::new();
    folder.write("m.dimacs", "p cnf 3 2\n2 0\n-3 -4 0\n");
    counts(&folder, "m.dimacs", 6, &["counts are off"]);
    folder.write("m.map", "4\n3 Tea\n2 Machine\n");
    counts(&folder, "m.dimacs", 3, &[]);
    counts(folder.write("m.dimacs", "p cnf 4 2\n2 0\n-3 -4 0\n"), "m.dimacs", 6, &[]);
}

#[test]
fn names_come_from_the_map_beside_the_file() {
    let folder = Folder::new();
    folder.write("sub/m.dimacs", "p cnf 3 2\n1 0\n-2 -3 0\n");
    folder.fails("products sub/m.dimacs --products Tea", 2, "`.map`");
    folder.write("sub/m.map", "4\n3 Tea\n2\n1 Machine\n");
    assert_eq!(products(&folder, "sub/m.dimacs --products Tea"), ["Machine Tea"]);
    assert_eq!(products(&folder, "sub/m.dimacs --product 1,2"), ["Machine 2"]);
    counts(folder.write("sub/m.map", b"\xac\xed\0\x05sr"), "sub/m.dimacs", 3, &[]);
    for (map, warning) in [
        ("1 A\nMemory map\n", "not `NUMBER NAME`"),
        ("1 A\n9 B\n", "has no variable 9"),
        ("1 A\n1 B\n", "named twice"),
    ] {
        counts(folder.write("sub/m.map", map), "sub/m.dimacs", 3, &[warning]);
        assert_eq!(products(&folder, "sub/m.dimacs")[0], "1");
    }
}
