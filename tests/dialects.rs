//! The models of VIBeS and FTS4VMC mean what they mean there.

use fastrand::Rng;

use crate::support::command::Folder;

fn vibes(guard: &str) -> String {
    format!(
        r#"<fts><start>s</start><states><state id="s"><transition action="go" fexpression="{}" target="s"/></state></states></fts>"#,
        guard.replace('&', "&amp;")
    )
}

/// Asserts which products can `go`, and returns the warnings.
#[track_caller]
fn goes(folder: &Folder, model: &str, expected: &str) -> String {
    let outcome = folder
        .write("m", model)
        .run(&format!("check m --features m.fd --expr <go>true --expect '{expected}'"));
    assert_eq!(outcome.code, Some(0), "{model}\n{outcome}");
    outcome.stderr
}

fn with_features(names: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.fd", format!("{names}\ntt"));
    folder
}

#[test]
fn vibes_reads_and_and_or_from_the_left() {
    let folder = with_features("A, B, C");
    let warning =
        goes(&folder, &format!("<!DOCTYPE fts>\n{}", vibes("A || B && C")), "(A || B) && C");
    assert!(warning.contains("`(A || B) && C`, and not as `A || B && C`"), "{warning}");
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let literal = |rng: &mut Rng| {
            let (feature, negated) = (rng.usize(..3), rng.bool());
            let table: u8 = [0xaa, 0xcc, 0xf0][feature];
            let name = ["A", "B", "C"][feature];
            if negated { (format!("!{name}"), !table) } else { (name.to_owned(), table) }
        };
        let (mut text, mut leftwards) = literal(rng);
        // The usual reading is the disjuncts so far, and the one that is still open.
        let (mut grouped, mut closed, mut open) = (text.clone(), 0, leftwards);
        for _ in 0..rng.usize(1..5) {
            let ((operand, table), is_and) = (literal(rng), rng.bool());
            let operator = if is_and { "&&" } else { "||" };
            text = format!("{text} {operator} {operand}");
            grouped = format!("({grouped} {operator} {operand})");
            (leftwards, closed, open) = if is_and {
                (leftwards & table, closed, open & table)
            } else {
                (leftwards | table, closed | open, table)
            };
        }
        let warning = goes(&folder, &vibes(&text), &grouped);
        assert_eq!(warning.contains("as in VIBeS"), leftwards != closed | open, "{text}");
        assert!(!goes(&folder, &vibes(&grouped), &grouped).contains("VIBeS"));
    }
    folder.write("m", vibes(&("A || B && ".repeat(50_000) + "C")));
    folder.fails("lint m", 3, "levels of nesting");
}

#[test]
fn what_vibes_cannot_read_has_the_usual_precedence() {
    let folder = with_features("A, B, C");
    for (guard, word) in [("A or B and C", "or"), ("A | B & C", "|"), ("!A => B && C", "=>")] {
        let warning = goes(&folder, &vibes(guard), "A || B && C");
        assert!(warning.contains(&format!("VIBeS cannot read `{word}`")), "{warning}");
    }
}

fn dot(statements: &str) -> String {
    format!("digraph {{ s [initial=True]; {statements} }}")
}

#[test]
fn another_spelling_of_a_constant_is_a_feature_if_there_is_one() {
    let step = |guard: &str| dot(&format!("s -> s [label=\"go | {guard}\"]"));
    for (model, name) in [(vibes("True"), "True"), (step("true"), "true")] {
        assert!(goes(&with_features("A"), &model, "all").contains("it is a feature"));
        assert_eq!(goes(&with_features(&format!("A, {name}")), &model, &format!("\"{name}\"")), "");
    }
    for model in [vibes("true"), step("True")] {
        assert_eq!(goes(&with_features("true, True"), &model, "all"), "");
    }
}

#[test]
fn dot_that_fts4vmc_reads_otherwise_gets_a_warning() {
    let folder = with_features("A, B, C");
    let step = r#"[label="go | A"]"#;
    for (statements, expected, warning) in [
        (format!("s -> t {step}; t [initial=False]"), "A", "any value marks it"),
        (format!("subgraph {{ s -> s {step} }}"), "A", "skips the edges of a subgraph"),
        (format!("edge {step}; s -> s"), "A", "they are `tau | True`"),
        (format!("graph [FM=\"A\"]; s -> s {step}"), "all", "inside `graph"),
        (format!("FM=A; s -> s {step}"), "all", "first and last letter"),
        (format!("s:n -> s {step}"), "A", "a state with a port"),
        (format!("\"s\" -> s {step}"), "A", "with and without quotes"),
        (r#"s -> s [label="go | A => B => C"]"#.to_owned(), "(A => B) => C", "a chain of `=>`"),
    ] {
        let found = goes(&folder, &dot(&statements), expected);
        assert!(found.contains(warning) && found.matches("warning:").count() == 1, "{found}");
    }
    let default = format!("digraph {{ node [initial=True]; s -> s {step} }}");
    assert!(goes(&folder, &default, "A").contains("FTS4VMC ignores it"));
    let plain = r#"node [shape=box]; edge [color=red]; subgraph { s } s -> s [label="go | (A => B) => C <=> C => A"]"#;
    assert_eq!(goes(&folder, &dot(plain), "((A => B) => C) <=> (C => A)"), "");
    folder
        .write("m", dot(r#"s -> t [label="- | True"]"#))
        .ok("check m --expr <tau>@t --expect all");
}

#[test]
fn written_dot_keeps_to_what_fts4vmc_loads() {
    let folder = Folder::new();
    folder.write(
        "m.fts",
        r#"features "Credit Card", Credit_Card, "é", "è", "or", "7", "True"; constraint "é" => "or";
        initial s; s -> t : "a|b" if "Credit Card" && !Credit_Card weight -2.5;
        t -> s : "-" if "é" <=> "è"; t -> t : go if "7" || !"True" weight 1;
        s -> s : wait weight 4; t -> t : wait weight 3;"#,
    );
    folder.ok("convert m.fts -o m.dot");
    let text = folder.read("m.dot");
    assert!(text.contains("\n  name=\"model\";\n"), "{text}");
    let labels: Vec<&str> = text.split("[label=\"").skip(1).collect();
    assert_eq!(labels.len(), 5);
    for label in labels {
        let [_, rest] = label.lines().next().unwrap().split('|').collect::<Vec<_>>()[..] else {
            panic!("{label}")
        };
        let guard = rest.split('"').next().unwrap().replace("<=>", "");
        assert!(
            guard.chars().all(|letter| letter.is_ascii_alphanumeric() || "_() ".contains(letter))
        );
    }
    for command in [
        "solve FILE --objective mean-payoff --all-states",
        r#"check FILE --expr <"a|b"."-">true"#,
        r#"check FILE --expr <true.go>true"#,
    ] {
        let [written, own] =
            ["m.dot", "m.fts"].map(|file| folder.json(&command.replace("FILE", file)));
        assert_eq!(written, own, "{command}");
    }
    assert_eq!(folder.run("products m.dot").stderr, "");
    folder.write("old.dot", dot(r#"s -> s [label="go | \"x y\" | 3"]"#));
    assert_eq!(
        folder.json("solve old.dot --objective mean-payoff --product '\"x y\"'")["values"][0]["value"],
        "3"
    );
}

#[test]
fn a_label_that_mcrl2_cannot_load_gets_a_warning() {
    let folder = Folder::new();
    for (label, is_warned_of) in [("SEND !1", false), ("SEND !\"text\"", true)] {
        let text = format!("des (0,1,1)\n(0,\"{label}\",0)\n");
        let outcome = folder.write("m.aut", &text).run("convert m.aut --to aut");
        assert_eq!((outcome.code, &outcome.stdout), (Some(0), &text));
        assert_eq!(outcome.stderr.contains("mCRL2 cannot load"), is_warned_of, "{outcome}");
    }
}
