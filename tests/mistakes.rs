//! A typing mistake in a model or a game does not get a confident answer.

use insta::assert_snapshot;

use crate::diagnostics::each;
use crate::support::command::Folder;

const OPPONENT: &str = "state t player 2; s -> t; t -> s;";

fn warnings(objective: &str, game: &str) -> String {
    let folder = Folder::new();
    let outcome = folder.write("g.fts", game).run(&format!("solve g.fts --objective {objective}"));
    assert_eq!(outcome.code, Some(0), "{game}\n{outcome}");
    outcome.stderr
}

#[test]
fn what_is_doubtful_in_a_game() {
    let energy = each(
        "g.fts",
        "solve g.fts --objective energy",
        0,
        &[
            "process P(i : 0..1) {\n  initial pick;\n  state pik player 2;\n  pick -> pick weight -1;\n}",
            "initial s;\ns -> s weight 1;",
            "initial idle;\nstate act player 2;\nidle -> act weight -1;\nact -> idel;",
            "sync go;\nprocess Sky { initial pick; state pick player 2; pick -> wait : go; wait -> pick : go; }\n\
             process Ctrl { initial idle; idle -> act : go weight -3;\n  act -> idel : go; }",
            "features f;\ninitial s;\nstate t player 2;\ns -> t;\nt -> t if f weight -1;",
            "const A = 1;\ninitial s;\nstate s player 2;\ns -> s weight A/2;",
        ],
    );
    let parity = each(
        "g.fts",
        "solve g.fts --objective parity",
        0,
        &["initial s;\nstate s player 2;\ns -> s;"],
    );
    let blocked = each(
        "g.fts",
        "solve g.fts --objective mean-payoff",
        2,
        &["initial idle;\nidle -> act;\nact -> idel;"],
    );
    assert_snapshot!([energy, parity, blocked].join("\n"));
}

#[test]
fn a_dead_end_that_decides_nothing_or_is_meant_gets_no_warning() {
    for (objective, game) in [
        ("energy", "s -> u; state u player 2;"),
        ("energy", "features f; s -> u; u -> s if f;"),
        ("reach", "state goal target; s -> goal; t -> crash;"),
        ("reach", "state goal target; state crash; t -> goal; t -> crash;"),
        ("parity", "state s priority 1; state t priority 1; t -> u; state u player 2;"),
    ] {
        assert_eq!(warnings(objective, &format!("initial s; {OPPONENT} {game}")), "", "{game}");
    }
    let undeclared = format!("initial s; {OPPONENT} state goal target; t -> goal; s -> gaol;");
    assert!(warnings("reach", &undeclared).contains("player 1 cannot move in `gaol`"));
}

#[test]
fn games_that_a_program_wrote_get_no_warning() {
    let folder = Folder::new();
    for file in ["g.fts", "g.dot", "g.ron", "g.vpg"] {
        folder.ok(&format!("translate coffee.fts --expr '<ins><std>true || <xxl>false' -o {file}"));
        assert_eq!(folder.run(&format!("solve {file} --objective parity")).stderr, "", "{file}");
    }
}

#[test]
fn a_division_that_rounds_a_weight_is_found_wherever_it_stands() {
    for (weights, rounds) in [
        ("const H = 1 / 2; s -> s weight H + 1;", true),
        ("define half(x) = x / 2; s -> s weight -half(3);", true),
        ("var n : 0..1; s -> s weight n / 2 do n := 1;", true),
        ("const A = 4; s -> s weight A / 2;", false),
        ("var n : 0..3; s -> s weight n / 2 do n := 2;", false),
        ("var n : 0..1; s -> s weight (n % 2 == 0 ? n / 2 : 1) do n := 1;", false),
        ("var n : 0..1; s -> s weight (n - n % 2) / 2 do n := 1;", false),
        ("const N = 3; var a : [0..N / 2] of 0..1; s -> s if N / 2 == 1 weight a[N / 2];", false),
    ] {
        let found = warnings("energy", &format!("initial s; {OPPONENT} {weights}"));
        assert_eq!(found.matches("drops its remainder").count(), usize::from(rounds), "{weights}");
    }
}

#[test]
fn errors_name_the_true_place_and_cause() {
    assert_snapshot!(each(
        "g.fts",
        "solve g.fts --objective energy",
        2,
        &[
            "sync a;\nprocess P { initial s; s -> s : a weight 1; }\nprocess Q { initial s; s -> s : a weight -2.5; }",
            "process Pump { initial off; off -> on; }\nprocess Water { initial hi; hi -> lo if Pump.on; }",
            "process P(i : 0..1) { initial off; off -> on if on; }",
            "features f;\nvar n : 0..N;",
            "features f;\ninitial s;\ns -> s if n == 0;",
        ],
    ));
}

#[test]
fn lint_finds_a_stray_state_line_and_a_label_without_a_partner() {
    let folder = Folder::new();
    folder.write(
        "m.fts",
        "type Msg = {cmd, alarm}; sync ch;
         process Sender { initial a; state b player 2; a -> a : ch(cmd); }
         process Receiver { initial a; for m : Msg { a -> a : ch(m); } }",
    );
    let report = folder.json("lint m.fts");
    let only = |key: &str| {
        assert_eq!(report[key].as_array().unwrap().len(), 1, "{report}");
        report[key][0].clone()
    };
    assert_eq!(only("unreachable_states")["name"], "Sender.b");
    let lone = only("unmatched_synchronisations");
    assert_eq!((&lone["action"], &lone["line"]), (&"ch(alarm)".into(), &3.into()));
}

#[test]
fn an_action_of_other_products_gets_no_warning() {
    let folder = Folder::new();
    let check = "check vending.fts --product Tea,Card";
    assert_eq!(folder.run(&format!("{check} --formula vending.mu")).stderr, "");
    assert!(
        folder
            .run(&format!("{check} --expr <pour(cofee)>true"))
            .stderr
            .contains("did you mean `pour(coffee)`")
    );
}
