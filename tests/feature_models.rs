//! Feature models in every format, and configurations.

use fastrand::Rng;
use fts_mc::{Input, Loader};
use insta::assert_snapshot;

use crate::diagnostics::each;
use crate::support::command::Folder;
use crate::support::members;

/// The products of a feature model, each as its features with spaces between them.
pub(crate) fn products(folder: &Folder, arguments: &str) -> Vec<String> {
    let products: Vec<Vec<String>> = serde_json::from_value(
        folder.json(&format!("products {arguments} --list"))["family"]["products"].clone(),
    )
    .unwrap();
    products.iter().map(|product| product.join(" ")).collect()
}

/// Asserts the number of products, and that there is one warning with each of the `warnings` in it.
#[track_caller]
pub(crate) fn counts(folder: &Folder, arguments: &str, count: usize, warnings: &[&str]) {
    let outcome = folder.run(&format!("products {arguments}"));
    let found: Vec<&str> = outcome.stderr.split("warning: ").skip(1).collect();
    assert!(
        outcome.code == Some(0)
            && outcome.stdout.starts_with(&format!("{count} product"))
            && found.len() == warnings.len()
            && found.iter().zip(warnings).all(|(found, wanted)| found.contains(wanted)),
        "expected {count} and {warnings:?}\n{outcome}"
    );
}

/// A feature of a random tree, with the bounds on the number of its children, if it has any.
struct Node {
    children: Vec<usize>,
    group: (&'static str, usize, usize),
}

fn tree(rng: &mut Rng, size: usize, kinds: usize) -> Vec<Node> {
    let parents: Vec<usize> = (1..size).map(|child| rng.usize(..child)).collect();
    let node = |own: usize| {
        let children: Vec<usize> = (1..size).filter(|child| parents[child - 1] == own).collect();
        let count = children.len();
        let groups = [
            ("mandatory", count, count),
            ("optional", 0, count),
            ("or", 1, count),
            ("alternative", 1, 1),
            ("[0..2]", 0, 2),
            ("[1..*]", 1, count),
            ("[2]", 2, 2),
        ];
        Node { children, group: groups[rng.usize(..kinds)] }
    };
    (0..size).map(node).collect()
}

fn uvl(tree: &[Node], own: usize, depth: usize) -> String {
    let group = if tree[own].children.is_empty() {
        String::new()
    } else {
        format!("{}{}\n", "\t".repeat(depth + 1), tree[own].group.0)
    };
    format!(
        "{}f{own}\n{group}{}",
        "\t".repeat(depth),
        tree[own].children.iter().map(|&child| uvl(tree, child, depth + 2)).collect::<String>()
    )
}

fn xml(tree: &[Node], own: usize, mandatory: bool) -> String {
    let tag = match tree[own].group.0 {
        _ if tree[own].children.is_empty() => "feature",
        "or" => "or",
        "alternative" => "alt",
        _ => "and",
    };
    let children: String = tree[own]
        .children
        .iter()
        .map(|&child| xml(tree, child, tree[own].group.0 != "optional"))
        .collect();
    format!("<{tag} name=\"f{own}\" mandatory=\"{mandatory}\">{children}</{tag}>")
}

/// The names are ids too, in capitals.
fn sxfm(tree: &[Node], own: usize, marker: &str, depth: usize) -> String {
    let (kind, least, most) = tree[own].group;
    let indent = "\t".repeat(depth);
    let (group, below) = match kind {
        _ if tree[own].children.is_empty() => (String::new(), ""),
        "mandatory" => (String::new(), ":m"),
        "optional" => (String::new(), ":o"),
        "or" => (format!("{indent}\t:g (g{own}) [1,*]\n"), ":"),
        _ => (format!("{indent}\t:g [{least},{most}]\n"), ":"),
    };
    let depth = depth + 1 + usize::from(below == ":");
    let children = tree[own].children.iter().map(|&child| sxfm(tree, child, below, depth));
    format!("{indent}{marker} f{own}(F{own})\n{group}{}", children.collect::<String>())
}

/// Every other feature gets its group in a later block.
fn tvl(tree: &[Node], own: usize, later: &mut Vec<String>) -> String {
    let (kind, least, most) = tree[own].group;
    let bounds = match kind {
        _ if tree[own].children.is_empty() => return format!("f{own}"),
        "mandatory" | "optional" => "allOf".to_owned(),
        "or" => "someof".to_owned(),
        "alternative" => "oneOf".to_owned(),
        _ => format!("[{least}..{most}]"),
    };
    let (position, marker) = (later.len(), if kind == "optional" { "opt " } else { "" });
    let children: Vec<String> = tree[own]
        .children
        .iter()
        .map(|&child| marker.to_owned() + &tvl(tree, child, later))
        .collect();
    let group = format!("group {bounds} {{ {} }}", children.join(", "));
    if own.is_multiple_of(2) {
        return format!("f{own} {group}");
    }
    later.insert(position, format!("f{own} {{ {group} }}"));
    format!("f{own}")
}

#[test]
fn random_trees_have_the_products_that_their_groups_allow() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (size, has_xml) = (rng.usize(1..=9), seed % 2 == 0);
        let (tree, from, to) =
            (tree(rng, size, if has_xml { 4 } else { 7 }), rng.usize(..size), rng.usize(..size));
        let is_valid = |product: &u32| {
            let has = |feature: usize| product >> feature & 1 == 1;
            let fits = |(own, node): (usize, &Node)| {
                let chosen = node.children.iter().filter(|&&child| has(child)).count();
                node.children.is_empty()
                    || if has(own) {
                        (node.group.1..=node.group.2).contains(&chosen)
                    } else {
                        chosen == 0
                    }
            };
            has(0) && tree.iter().enumerate().all(fits) && (!has(from) || has(to))
        };
        let (all, expected): (Vec<u32>, Vec<u32>) =
            ((0..1 << size).collect(), (0..1 << size).filter(is_valid).collect());
        let rule = format!(
            "<constraints><rule><imp><var>f{from}</var><var>f{to}</var></imp></rule></constraints>"
        );
        // Only UVL lets a group ask for more features than it has.
        let is_sound = tree.iter().all(|node| node.children.len() != 1 || node.group.1 < 2);
        let texts = [
            Some(format!("features\n{}constraints\n\tf{from} => f{to}\n", uvl(&tree, 0, 1))),
            has_xml.then(|| format!("<featureModel><struct>{}</struct>{rule}</featureModel>", xml(&tree, 0, false))),
            is_sound.then(|| format!(
                "<feature_model><feature_tree>\n{}</feature_tree><constraints>c: ~F{from} or F{to}</constraints></feature_model>",
                sxfm(&tree, 0, ":r", 0)
            )),
            is_sound.then(|| {
                let later = &mut Vec::new();
                let root = tvl(&tree, 0, later) + if size == 1 { "{}" } else { "" };
                format!("root {root} {} root {{ f{from} requires f{to}; }}", later.join(" "))
            }),
        ];
        for text in texts.iter().flatten() {
            match Loader::new()
                .features(Input::text("tree", text))
                .load(Input::text("model", "initial s;"))
            {
                Ok(model) => {
                    assert_eq!(members(model.products(), &all), expected, "{text}");
                    assert_eq!(
                        members(
                            fts_mc::Model::parse(model.to_fts().unwrap()).unwrap().products(),
                            &all
                        ),
                        expected,
                        "{text}"
                    );
                }
                Err(error) => assert!(
                    expected.is_empty() && error.message().contains("void"),
                    "{error}\n{text}"
                ),
            }
        }
    }
}

#[test]
fn uvl_with_everything_that_it_allows() {
    let folder = Folder::new();
    folder.write("parts/pay.uvl", "namespace pay\nfeatures\n  Pay\n    alternative\n      Cash\n      \"Credit Card\"\nconstraints\n  !Cash\n");
    folder.write("shop.uvl", "// A shop.\nnamespace shop\n\ninclude\n\tBoolean.group-cardinality\n\nimports\n\tparts.pay as p\n\nfeatures\n\n\
        \tShop {abstract, price 1.5, note 'a, b {', tags [1, [2]], more {depth 1}} // the root\n/* several\nlines */\n\t\tmandatory\n\t\t\tp.Pay\n\
        \t\toptional\n\t\t\tBoolean A {constraint A => B}\n   \n\t\t\tB {constraints [B | C,\n !(B & C)]}\n\t\t\tC\n\n\
        constraints\n\t(shop.C <=>\n !A) & p.\"Credit Card\"\n\tA => B => true");
    assert_eq!(
        products(&folder, "shop.uvl"),
        ["Shop p.Pay p.Credit Card A B", "Shop p.Pay p.Credit Card C"]
    );
    folder.write(
        "sub/m.fts",
        "features from \"../shop.uvl\"; initial s; s -> s : pay if \"p.Credit Card\" && A;",
    );
    folder.ok("check sub/m.fts --expr <pay>true --expect B");
    // As in UVL's own grammar, `=>` groups to the left.
    assert_eq!(
        products(
            folder.write("l.uvl", "features\n R\n  optional\n   A\nconstraints\n A => A => A"),
            "l.uvl"
        ),
        ["R A"]
    );
}

#[test]
fn what_uvl_cannot_make_boolean_is_refused_by_name() {
    assert_snapshot!(each(
        "m.uvl",
        "products m.uvl",
        2,
        &[
            "features\n  R\n    optional\n      Integer Size\nconstraints\n  Size == 3",
            "features\n  R\n    optional\n      Door cardinality [1..4]",
            "features\n  R {price 3}\nconstraints\n  sum(price) < 10",
            "features\n  R {constraint R.price > 3}",
            "features\n  R {abstract constraint !R}",
            "features\n  R\n    optional\n      A\n      A",
            "features\n  R\n    optinal\n      A",
            "features\n  R\n    optional\n        A\n      B",
            "features\n  R\n    optional\n      Credit Card",
            "features\n  Root\nconstraints\n  Rot",
            "features\n  R\nconstraint\n  R",
            "features\n  R\n  S",
            "imports\n  m as again\nfeatures\n  R\n    optional\n      again.R",
            "imports\n  absent\nfeatures\n  absent.R",
        ]
    ));
}

const CAR: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<featureModel><properties><graphics key="x" value="y"/></properties>
<struct><and abstract="true" name="Car"><description>text</description>
  <alt abstract="true" mandatory="true" name="Engine"><feature name="Petrol" mandatory="true"/><feature name="Plug &amp; Go"/></alt>
  <or abstract="true" name="Extras"><feature name="Radio"/><feature hidden="true" name="Map"/></or>
</and></struct>
<constraints><rule><description>why</description><atmost1><var>Petrol</var><var>Map</var></atmost1></rule>
  <rule><eq><var>Radio</var><not><conj><var>Map</var><disj><var>Car</var></disj></conj></not></eq></rule></constraints>
</featureModel>"#;

#[test]
fn featureide_models_and_configurations() {
    let folder = Folder::new();
    folder.write("model.xml", CAR).write("a.config", "\"Plug & Go\"\nMap\n");
    folder.write("b.xml", r#"<configuration><feature automatic="selected" name="Car"/><feature manual="selected" name="Petrol"/>
        <feature automatic="undefined" manual="selected" name="Radio"/><feature automatic="unselected" name="Map"/></configuration>"#);
    let [petrol, radio, map] = [
        "Car Engine Petrol Extras Radio",
        "Car Engine Plug & Go Extras Radio",
        "Car Engine Plug & Go Extras Map",
    ];
    assert_eq!(products(&folder, "model.xml"), [petrol, radio, map]);
    assert_eq!(products(&folder, "model.xml --product a.config"), [map]);
    assert_eq!(products(&folder, "model.xml --product b.xml"), [petrol]);
    assert_eq!(products(&folder, "model.xml --product Radio,Petrol"), [petrol]);
    let empty = folder.write("empty.config", "").run("products lift.fts --product empty.config");
    assert!(empty.code == Some(0) && empty.stderr.contains("selects no feature"), "{empty}");
    folder.fails("products model.xml --product Petrol,Map", 2, "not valid");
    folder.write("odd.xml", CAR.replace("atmost1", "atleast2")).fails(
        "products odd.xml",
        2,
        "`<atleast2>` is not supported",
    );
    folder.write("cut.xml", &CAR[..200]).fails("products cut.xml", 2, "not well-formed");
}

#[test]
fn an_abstract_feature_is_not_filled_in_against_the_configuration() {
    let folder = Folder::new();
    folder.write("m.xml", r#"<featureModel><struct><alt name="R">
        <feature name="A" abstract="true"/><feature name="B" abstract="true"/></alt></struct></featureModel>"#);
    let unselect = |name: &str| format!(r#"<feature name="{name}" manual="unselected"/>"#);
    let configure = |rest: String| {
        folder.write(
            "c.xml",
            format!(
                r#"<configuration><feature name="R" manual="selected"/>{rest}</configuration>"#
            ),
        )
    };
    assert_eq!(products(configure(unselect("A")), "m.xml --product c.xml"), ["R B"]);
    assert_eq!(products(configure(unselect("B")), "m.xml --product c.xml"), ["R A"]);
    assert_eq!(folder.run("products m.xml --product c.xml").stderr, "");
    configure(unselect("A") + &unselect("B")).fails(
        "products m.xml --product c.xml",
        2,
        "not valid",
    );
    configure(unselect("R")).fails(
        "products m.xml --product c.xml",
        2,
        "both selected and unselected",
    );
    assert!(folder.run("products m.xml --product R").stderr.contains("several products fit"));
}

#[test]
fn prose_in_a_dimacs_comment_changes_no_count() {
    let count = |text: &str| {
        Folder::new().write("m.cnf", text).json("products m.cnf")["family"]["count"].clone()
    };
    assert_eq!(count("c 2024 made by a tool\np cnf 3 1\n1 2 3 0\n"), "7");
    assert_eq!(count("c 3 variables, 1 clause\np cnf 3 1\n1 0\n"), "4");
}

#[test]
fn features_that_differ_in_letter_case_alone_get_a_warning() {
    let folder = Folder::new();
    let warns = |command: &str| folder.run(command).stderr.contains("are two features");
    folder.write("m.dot", r#"digraph { FM="f"; 0 [initial=True]; 0 -> 0 [label="a | F"] }"#);
    folder
        .write("both.fts", "features f, F;")
        .write("big.fts", folder.read("coffee.fts").replace("euro", "Euro"));
    assert!(warns("products m.dot") && warns("distance coffee.fts big.fts --discount 0.5"));
    assert!(!warns("products both.fts"));
}

#[test]
fn dimacs() {
    let folder = Folder::new();
    folder.write(
        "named.txt",
        "c a comment\nc 1 Root\nc 2 Credit Card\nc 3 Free\np cnf 3 2\n1 0 -2\n-3 0\n",
    );
    assert_eq!(products(&folder, "named.txt"), ["Root", "Root Credit Card", "Root Free"]);
    assert_eq!(folder.run("products named.txt").stderr, "");
    assert_eq!(products(folder.write("bare.cnf", "p cnf 2 1\n1 0\n"), "bare.cnf"), ["1", "1 2"]);
    let off = folder
        .write("off.dimacs", "c 1 A\nc 2 B\np cnf 900000000 7\n1 2 0\n")
        .run("products off.dimacs");
    assert!(off.stdout.starts_with("3 products") && off.stderr.contains("counts are off"), "{off}");
    folder.write("bad.dimacs", "p cnf 2 1\n1 x 0\n").fails(
        "products bad.dimacs",
        2,
        "`x` is no literal",
    );
}

/// 590 features are in a chain of implications that is declared in a random order.
#[test]
fn a_check_on_ten_of_six_hundred_features_counts_over_all() {
    let mut numbers: Vec<usize> = (0..600).collect();
    Rng::with_seed(1).shuffle(&mut numbers);
    let features: String = numbers.iter().map(|number| format!("   f{number}\n")).collect();
    let chain: String =
        (10..599).map(|number| format!(" f{number} => f{}\n", number + 1)).collect();
    let steps: String =
        (0..10).map(|number| format!("s{number} -> s{} if f{number};", number + 1)).collect();
    let folder = Folder::new();
    folder
        .write("wide.uvl", format!("features\n R\n  optional\n{features}constraints\n{chain}"))
        .write("m.fts", format!("initial s0; {steps}"));
    let report = folder.json("check m.fts --features wide.uvl --expr <true*>@s10 --stats");
    assert_eq!(
        (report["stats"]["classes"].as_u64(), report["results"][0]["satisfied"]["count"].as_str()),
        (Some(1024), Some("591"))
    );
    assert_eq!(report["family"]["count"], (591 * 1024).to_string());
    folder.fails("products wide.uvl --list", 3, "--products");
}
