//! Snapshots of the reports, with exit code and standard error.

use insta::assert_snapshot;

use crate::support::command::Folder;

#[test]
fn check() {
    assert_snapshot!(Folder::new().transcript(&[
        "check coffee.fts --formula inf_std.mu",
        "check coffee.fts --expr <true*.xxl>true --formula inf_std.mu --expr false --list",
        "check coffee.fts --formula inf_std.mu --product dollar",
        "check coffee.fts --formula inf_std.mu --products euro --expect all",
        "check coffee.fts --formula inf_std.mu --expect dollar",
        "check coffee.fts --formula inf_std.mu --format json --list --explain",
        "check coffee.fts --formula inf_std.mu --format ron",
    ]));
}

#[test]
fn evidence() {
    assert_snapshot!(Folder::new().transcript(&[
        "check mutex.fts --formula mutex.mu --explain --max-evidence 1",
        "check vending.fts --expr 'EF <pour(soup)>true' --explain --max-evidence 1",
    ]));
}

#[test]
fn games() {
    assert_snapshot!(Folder::new().transcript(&[
        "solve robot.fts --objective energy --all-states --strategy --verify",
        "solve robot.fts --objective energy --credit 0 --format ron",
        "solve robot.fts --objective mean-payoff --product big_rocks --strategy --all-states --format json",
        "solve robot.fts --objective mean-payoff --algorithm spm",
        "solve drone.fts --objective reach --trace",
        "distance coffee_energy.fts --discount 0.99 --format json",
        "distance coffee_energy.fts coffee.fts --discount 0.5 --precision 0.01",
    ]));
}

#[test]
fn products_and_lint() {
    let folder = Folder::new();
    folder.write("faulty.fts", "features a, b, idle, never;\nconstraint !never;\ninitial s;\ns -> t : go if a;\nt -> u : on if a;\nt -> v : off if !a;\n");
    assert_snapshot!(folder.transcript(&[
        "products vending.uvl",
        "products vending.uvl --products 'Free && !Soup' --list",
        "products coffee.fts --format json --list",
        "lint faulty.fts --deny",
        "lint coffee.fts --deny",
        "lint mutex.fts --format json",
    ]));
}

#[test]
fn written_games_and_models() {
    assert_snapshot!(Folder::new().transcript(&[
        "translate coffee.fts --expr '{dollar} => mu X. [ins]X' --parity min",
        "translate coffee.fts --expr 'nu X. <ins>X' --to dot",
        "translate coffee.fts --expr 'nu X. <ins>X' --to vpg",
        "translate coffee.fts --expr 'nu X. <ins>X' --to pg --product euro",
        "convert coffee_energy.fts --to aut",
        "convert coffee.fts --to fd",
        "convert robot.fts --to dot",
        "convert coffee.fts --product euro",
    ]));
}

#[test]
fn statistics_have_sizes_and_times_in_every_format() {
    let folder = Folder::new();
    for command in [
        "check coffee.fts --formula inf_std.mu",
        "distance coffee.fts --discount 0.5",
        "products coffee.fts",
        "lint coffee.fts",
    ] {
        let stats = &folder.json(&format!("{command} --stats"))["stats"];
        assert!(
            stats["states"] == 3 && stats["transitions"] == 4 && stats["read_seconds"].is_f64(),
            "{command}"
        );
        assert!(folder.ok(&format!("{command} --stats")).contains("read seconds"));
        assert!(
            ron::from_str::<ron::Value>(&folder.ok(&format!("{command} --stats --format ron")))
                .is_ok()
        );
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let folder = Folder::new();
    let name = r#""</script><b onx='1'>&amp; \"q\" \\N \u{1b}[2J""#;
    folder.write(
        "m.fts",
        format!("features {name}; initial {name}; {name} -> t : {name} if {name}; t -> t;"),
    );
    folder.write("p.mu", format!("property {name}: [{name}]false;"));
    let plain = "</script><b onx='1'>&amp; \"q\" \\N \u{1b}[2J";
    assert_eq!(folder.json("check m.fts --formula p.mu")["features"][0], plain);
    assert!(
        !folder
            .ok("check m.fts --formula p.mu --explain --trace --html r.html --write-evidence why")
            .contains('\u{1b}')
    );
    assert!(
        !folder.read("r.html").contains("<b onx")
            && folder.read("r.html").matches("</script>").count() == 2
    );
    assert_eq!(std::fs::read_dir(folder.path("why")).unwrap().count(), 1);
    for command in ["convert m.fts --to svg", "translate m.fts --formula p.mu --to svg"] {
        let svg = folder.ok(command);
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().all(|node| !node.has_tag_name("b")));
        assert!(document.descendants().any(|node| {
            node.text().is_some_and(|text| text.contains("</script><b onx='1'>&amp;"))
        }));
    }
    for format in ["fts", "dot"] {
        let report = folder.pipe(
            &folder.ok(&format!("convert m.fts --to {format}")),
            "check - --formula p.mu --format json",
        );
        assert_eq!(
            (report.stdout, report.stderr),
            (folder.ok("check m.fts --formula p.mu --format json"), String::new())
        );
    }
}

#[test]
fn any_small_model_can_be_drawn_and_always_the_same() {
    use crate::support::random::{Shape, System};
    let folder = Folder::new();
    for seed in 0..60 {
        let system = System::random(
            &mut fastrand::Rng::with_seed(seed),
            &Shape { states: 1..=12, degree: 0..=4, ..Shape::SMALL },
        );
        let svg = folder.write("m.fts", system.to_string()).ok("convert m.fts --to svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let count = |class: &str| {
            document.descendants().filter(|node| node.attribute("class") == Some(class)).count()
        };
        assert_eq!(
            (count("node"), count("edge"), count("line")),
            (system.states.len(), system.transitions.len(), system.transitions.len() + 1)
        );
        assert!(!svg.contains("NaN") && svg == folder.ok("convert m.fts --to svg"), "{system}");
    }
}

#[test]
fn expect_is_about_the_products_that_satisfy_every_property() {
    let code = |expected: &str| {
        Folder::new()
            .run(&format!("check coffee.fts --expr {{euro}} --expr {{dollar}} --expect {expected}"))
            .code
    };
    assert_eq!(["euro&&dollar", "euro", "all", "none"].map(code), [0, 1, 1, 1].map(Some));
}
