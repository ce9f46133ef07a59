//! FeatureIDE's models and configurations, read as FeatureIDE reads them.

use fastrand::Rng;
use fts_mc::{Input, Loader};

use crate::feature_models::{counts, products};
use crate::support::command::Folder;
use crate::support::members;

const ABC: &str = r#"<feature name="A"/><feature name="B"/><feature name="C"/>"#;

fn shop(features: &str, sections: &str) -> String {
    format!(
        r#"<featureModel><struct><and abstract="true" mandatory="true" name="Shop">{features}</and></struct>{sections}</featureModel>"#
    )
}

#[test]
fn what_featureide_skips_is_skipped() {
    let folder = Folder::new();
    let rule = |inside: &str| format!("<constraints><rule>{inside}</rule></constraints>");
    let cases: [(String, usize, &[&str]); 8] = [
        (shop(ABC, r#"<colorSchemes><colorScheme name="Mine"/></colorSchemes>"#), 8, &[]),
        (shop(ABC, &rule("<description>to do</description>")), 8, &["has no constraint"]),
        (shop(ABC, "<constraint><rule><var>A</var></rule></constraint>"), 8, &["`<constraint>`"]),
        (shop(ABC, "<constraints><var>A</var></constraints>"), 8, &["`<var>` is not known"]),
        (shop(r#"<xor name="X"/><feature name="A" mandatory="true"/>"#, ""), 1, &["`<xor>`"]),
        (shop(r#"<feature name="A" mandatroy="true"/>"#, ""), 2, &["did you mean `mandatory`"]),
        (shop(r#"<feature name="A" mandatory="True"/>"#, ""), 2, &["read as `false`"]),
        (shop(ABC, &rule("<choose1><var>A</var><var>B</var></choose1>")), 4, &["FeatureIDE skips"]),
    ];
    for (text, count, warnings) in cases {
        counts(folder.write("m.xml", text), "m.xml", count, warnings);
    }
}

#[test]
fn a_doctype_is_skipped_and_expands_nothing() {
    let folder = Folder::new();
    let entity = r#"<!DOCTYPE featureModel [ <!-- it's ]> --> <!ENTITY more "]><fts/>"> ]>"#;
    for doctype in [
        "<!DOCTYPE featureModel>",
        "<?xml version=\"1.0\"?>\n<!-- why -->\n<!DOCTYPE featureModel SYSTEM \"absent.dtd\">\n",
        entity,
    ] {
        counts(folder.write("m.xml", doctype.to_owned() + &shop(ABC, "")), "m.xml", 8, &[]);
    }
    folder.write("m.xml", format!("{entity}\n{}", shop("&more;", "")));
    folder.fails("products m.xml", 2, "the entity `&more;` is not expanded");
    folder.fails("products m.xml", 2, "m.xml:2:");
    let defaults = r#"<!DOCTYPE featureModel [<!ATTLIST feature mandatory CDATA "true">]>"#;
    folder.write("m.xml", defaults.to_owned() + &shop(ABC, ""));
    counts(&folder, "m.xml", 8, &["`<!ATTLIST>` is not applied"]);
    folder.write("m.xml", "<!DOCTYPE x [".to_owned() + &shop(ABC, ""));
    folder.fails("products m.xml", 2, "not well-formed");
}

#[test]
fn configurations_of_every_kind_are_read() {
    let folder = Folder::new();
    folder.write("m.xml", shop(&format!(r#"{ABC}<feature name="D E"/>"#), ""));
    let cases: [(&str, &str, &str, &[&str]); 7] = [
        (
            "c.econfig",
            r#"<extendedConfiguration><feature automatic="selected" name="Shop"/>
            <feature manual="selected" name="A"><attribute name="price" value="3"/></feature></extendedConfiguration>"#,
            "Shop A",
            &[],
        ),
        ("c.config", "A B\n", "Shop A B", &[]),
        ("c.config", "# C\nA \"D E\"\tB\n", "Shop A B D E", &[]),
        ("c.config", "D E\nA, B\n", "Shop A B D E", &[]),
        ("c.config", "A\nGone\n", "Shop A", &["`Gone` is no feature"]),
        ("c.config", "A Gone B\n", "Shop A B", &["`Gone` is no feature"]),
        (
            "c.xml",
            r#"<configuration><feature manual="selected" name="A"/><feature name="Gone"/></configuration>"#,
            "Shop A",
            &["`Gone` is no feature"],
        ),
    ];
    for (file, text, product, warnings) in cases {
        let arguments = format!("m.xml --product {file}");
        assert_eq!(products(folder.write(file, text), &arguments), [product]);
        counts(&folder, &arguments, 1, warnings);
    }
    folder.write("other.config", "X\nY\n").write("typed.config", "A, Gone\n");
    for argument in ["other.config", "typed.config", "A,Gone", "'A Gone'"] {
        folder.fails(&format!("products m.xml --product {argument}"), 2, "unknown feature");
    }
    folder.fails("products m.xml --product absent.econfig", 2, "cannot read");
    if cfg!(unix) {
        let piped = folder.pipe("B\n", "products m.xml --product /dev/stdin --list");
        assert!(piped.stdout.contains("{Shop, B}"), "{piped}");
    }
}

#[test]
fn a_list_has_no_comments() {
    let folder = Folder::new();
    folder.write("m.xml", shop(r##"<feature name="#1"/><feature name="B"/>"##, ""));
    folder.write("list", "#1,B").write("quoted", "\"#1\"\nB").write("bare", "#1\nB");
    for argument in ["#1,B", "'#1 B'", "list", "quoted"] {
        assert_eq!(products(&folder, &format!("m.xml --product {argument}")), ["Shop #1 B"]);
    }
    folder.fails("products m.xml --product #2,B", 2, "unknown feature `#2`");
    counts(&folder, "m.xml --product bare --products '!\"#1\"'", 1, &["this line is a comment"]);
}

#[test]
fn undefined_features_are_filled_in_and_missing_ones_are_named() {
    let folder = Folder::new();
    let tree = r#"<feature mandatory="true" name="Base"/><and name="P"><feature name="Q"/></and>"#;
    folder.write("m.xml", shop(tree, ""));
    folder
        .write("c.xml", r#"<configuration><feature manual="selected" name="Q"/></configuration>"#);
    assert_eq!(products(&folder, "m.xml --product c.xml"), ["Shop Base P Q"]);
    counts(&folder, "m.xml --product c.xml", 1, &[]);
    folder.fails("products m.xml --product Q,P", 2, "it lacks `Base`\n");
    folder.fails("products m.xml --product Q,P", 2, "`!Shop || Base`");
    folder.fails("products m.xml --product Q", 2, "it lacks `Base`, `P`\n");
    folder
        .write("m.xml", shop(&format!(r#"{tree}<alt name="X" mandatory="true">{ABC}</alt>"#), ""));
    counts(&folder, "m.xml --product c.xml", 1, &["several products fit"]);
    folder.fails("products m.xml --product Base,X", 2, "`!X || A || B || C`");
    folder.fails("products m.xml --product A,B", 2, "m.xml:1: between(0, 1, A, B, C)\n");
}

/// A constraint over `f0` to `f4`, and for each of the 32 products whether it holds.
fn constraint(rng: &mut Rng, depth: usize) -> (String, u32) {
    if depth == 0 {
        let feature = rng.u32(..5);
        return (format!("f{feature}"), (0..32).map(|mask| (mask >> feature & 1) << mask).sum());
    }
    let [(left, a), (right, b), (third, c)] = [(); 3].map(|()| {
        let below = rng.usize(..depth);
        constraint(rng, below)
    });
    match rng.u8(..5) {
        0 => (format!("({left} && {right})"), a & b),
        1 => (format!("({left} || {right})"), a | b),
        2 => (format!("({left} <=> {right})"), !(a ^ b)),
        3 => (format!("between(1, 2, {left}, {right}, {third})"), (a | b | c) & !(a & b & c)),
        _ => (format!("!{left}"), !a),
    }
}

#[test]
fn a_partial_configuration_is_completed_whenever_a_product_fits() {
    let all: Vec<u32> = (0..32).collect();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let [(first, a), (second, b)] = [constraint(rng, 3), constraint(rng, 2)];
        let model = format!(
            "features f0, f1, f2, f3, f4; constraint {first}; constraint {second}; initial s;"
        );
        let (decided, chosen) = (rng.u32(..32) & rng.u32(..32), rng.u32(..32));
        let elements: String = (0..5)
            .filter(|feature| decided >> feature & 1 == 1)
            .map(|feature| {
                let value = ["unselected", "selected"][(chosen >> feature & 1) as usize];
                format!(r#"<feature name="f{feature}" manual="{value}"/>"#)
            })
            .collect();
        let fits = |product: u32| (a & b) >> product & 1 == 1 && (product ^ chosen) & decided == 0;
        match Loader::new()
            .product(Input::text("c.xml", format!("<configuration>{elements}</configuration>")))
            .load(Input::text("m.fts", &model))
        {
            Ok(loaded) => {
                let [product] = members(loaded.products(), &all)[..] else { panic!("{model}") };
                assert!(fits(product), "{model}\n{elements}");
                assert!(!fits(chosen & decided) || product == chosen & decided);
            }
            Err(error) => assert!(
                error.message().contains("not valid") && !(0..32).any(fits),
                "{error}\n{model}\n{elements}"
            ),
        }
    }
}
