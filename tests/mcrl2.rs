//! Formulas and labels in the notations of mCRL2 and CADP.

use fastrand::Rng;
use fts_mc::{Input, Loader, Options};

use crate::oracle::data::{Formula, System};
use crate::support::command::Folder;
use crate::support::members;

const BUFFER: &[(u32, &str, u32)] =
    &[(0, "get(d1)", 1), (1, "put(d1)", 0), (0, "get(d2)", 2), (2, "put(d1)", 2)];

/// Checks `formula`, as the file `name`, on the transitions. `warning` is empty if there is none.
#[track_caller]
fn assert_verdict(
    transitions: &[(u32, &str, u32)],
    name: &str,
    formula: &str,
    holds: bool,
    warning: &str,
) {
    let lines: String = transitions
        .iter()
        .map(|(from, label, to)| format!("({from},\"{label}\",{to})\n"))
        .collect();
    let folder = Folder::new();
    folder.write("m.aut", format!("des (0,{},9)\n{lines}", transitions.len())).write(name, formula);
    let outcome = folder.run(&format!(
        "check m.aut --formula {name} --expect {}",
        if holds { "all" } else { "none" }
    ));
    assert!(
        outcome.code == Some(0)
            && outcome.stderr.contains(warning)
            && outcome.stderr.is_empty() == warning.is_empty(),
        "{formula}\n{outcome}"
    );
}

#[test]
fn quantifiers_and_parameters_agree_with_direct_evaluation() {
    let (mut read, mut mixed) = (0, 0);
    for seed in 0..4_000 {
        let rng = &mut Rng::with_seed(seed);
        let (system, depth) = (System::random(rng), rng.u32(2..8));
        let formula = Formula::random(rng, depth, 0, &[]);
        let model = Loader::new().load(Input::text("m.fts", system.to_string())).unwrap();
        let options = Options::new().verify(seed % 8 == 0);
        match model.check_with(Input::text("p.mcf", formula.to_string()), &options) {
            Ok(verdicts) => {
                let expected: Vec<u32> =
                    (0..4).filter(|&product| formula.holds(&system, product)).collect();
                assert_eq!(
                    members(verdicts[0].satisfied(), &[0, 1, 2, 3]),
                    expected,
                    "{formula}\n{system}"
                );
                read += 1;
                mixed += usize::from(!expected.len().is_multiple_of(4));
            }
            Err(error) => assert!(error.render().contains("unbounded data"), "{}", error.render()),
        }
    }
    assert!(read > 3_600 && mixed > 300, "{read} were read, and {mixed} tell products apart");
}

#[test]
fn the_equations_of_a_parameter_alternate_with_other_fixpoints() {
    let ring = [(0, "a", 1), (1, "b", 0), (1, "c", 1)];
    for (formula, holds) in [
        ("nu X(n: Nat = 0). mu Y. <a>X((n + 1) mod 3) || <b>Y", true),
        ("mu X(n: Nat = 0). nu Y. <a>X((n + 1) mod 3) || <b>Y", false),
        ("nu X. mu Y(b: Bool = false). <a>Y(!b) || val(b) && <b>X || <b>Y(b)", true),
        // Only the second equation has the inner fixpoint.
        (
            "nu X(b: Bool = false). val(!b) && <a>X(true) || val(b) && (mu Y. <b>X(false) || <c>Y)",
            true,
        ),
        (
            "mu X(b: Bool = false). val(!b) && <a>X(true) || val(b) && (nu Y. <b>X(false) || <a>Y)",
            false,
        ),
    ] {
        assert_verdict(&ring, "p.mcf", formula, holds, "");
    }
}

#[test]
fn data_mean_what_they_do_in_mcrl2() {
    for fact in [
        "1/2 > 0",
        "8/2*2 == 2",
        "1/3 + 1/6 == 1/2",
        "12 div 2 * 3 == 2",
        "-7 div 2 == -4 && -7 mod 2 == 1",
        "1 < 2 == 2 < 3",
        "1 == 1 == true",
        "abs(-1) == 1 && min(2, 3) == 2 && max(2, 3) == 3 && succ(1) == 2 && pred(1) == 0",
        "exp(2, 70) > exp(2, 69) && exp(2, -1) == 1/2 && sqrt(17) == 4",
        "floor(-1/2) == -1 && ceil(1/2) == 1 && round(5/2) == 3 && round(-5/2) == -2",
        "if(1 > 2, 1, 2) == Int2Nat(Pos2Int(2))",
        "!forall b: Bool. b",
        "exists n: Nat. n > 100",
    ] {
        assert_verdict(BUFFER, "p.mcf", &format!("val({fact})"), true, "");
        assert_verdict(BUFFER, "p.mcf", &format!("val(!({fact}))"), false, "");
    }
    assert_verdict(BUFFER, "p.mu", "val(1/2 == 0 && 8/2*2 == 8 && 7 % 4 == 7 mod 4)", true, "");
    assert_verdict(BUFFER, "p.mcf", "{1/2 == 0 && 7 % 4 == 3}", true, "");
    let folder = Folder::new();
    let outcome = folder
        .write("p.mcf", "val(floor / 2 == 0)")
        .run("check lift.fts --formula p.mcf --expect all");
    assert!(
        outcome.code == Some(0) && outcome.stderr.contains("in mCRL2 it is exact"),
        "{outcome}"
    );
}

#[test]
fn a_binder_ends_where_it_does_in_mcrl2() {
    for formula in [
        "val(false && forall b:Bool. b || true)",
        "false && forall b:Bool. val(b) || true",
        "<false && exists b:Bool. val(b) || true>true",
        "<false> mu X. false || true",
        "!forall b:Bool. exists c:Bool. true || exists b:Bool. val(b)",
    ] {
        assert_verdict(BUFFER, "p.mu", formula, false, "");
        assert_verdict(BUFFER, "p.mcf", formula, true, "as it does in mCRL2");
    }
    // mCRL2 would find `X` unbound.
    assert_verdict(
        BUFFER,
        "p.mcf",
        "<false> mu X. X || true || X",
        false,
        "mCRL2 ends this binder earlier",
    );
}

#[test]
fn a_percent_sign_in_an_argument_list() {
    let steps = [(0, "a(7)", 1), (0, "b(1)", 1)];
    assert_verdict(
        &steps,
        "p.mcf",
        "<a(7 % 2\n)>true",
        true,
        "starts a comment, as it does in mCRL2",
    );
    assert_verdict(&steps, "p.mu", "<b(7 % 2\n)>true", true, "is read as the remainder");
    assert_verdict(&steps, "p.mcf", "<b(7 % 2)>true", true, "is read as the remainder");
    assert_verdict(&steps, "p.mu", "<b(7 % 2)>true", true, "");
    for name in ["p.mcf", "p.mu"] {
        assert_verdict(&steps, name, "<a(7 % the first\n)>true", true, "");
    }
}

#[test]
fn a_quantifier_takes_the_values_in_the_labels_and_one_other() {
    for (formula, holds, warning) in [
        ("forall d: D. [true* . get(d)] <true* . put(d)> true", false, ""),
        ("forall d: D. [true* . put(d)] val(d == d1)", true, ""),
        ("forall d, e: D. [get(d) . put(e)] val(d == e)", false, ""),
        ("exists d: D. <get(d) . put(d)> true", true, ""),
        ("[!exists d: D. get(d)] false", true, ""),
        ("forall n: Nat. [get(n)] false", true, ""),
        ("forall d: D. <get(d)> true", false, "assumes that `D` has a value which no label shows"),
        ("sort D = struct d1 | d2; form forall d: D. <get(d)> true;", true, ""),
        ("sort D; cons d1, d2: D; form exists d: D. [get(d)] false; act get, put: D;", false, ""),
        ("forall d: D. [gte(d)] false", true, "no action `gte(…)`"),
        ("forall d: D. [get(d)] [ptu(d)] false", true, "no action `ptu(…)`"),
        (
            "nu X(full: Bool = false). [get(d1)] (val(!full) && X(true)) && [put(d1)] X(false)",
            true,
            "",
        ),
        (
            "nu X(last: D = d1). (forall d: D. [get(d)] X(d)) && (forall d: D. [put(d)] val(d == last))",
            false,
            "",
        ),
        ("form [get(d2)] <put(d1)> true;", true, ""),
        (
            "map K, L: Nat; eqn K = L + 1; L = 2; form mu X(n: Nat = 0). val(n == K) || val(n < K) && <true>X(n + 1);",
            true,
            "",
        ),
    ] {
        assert_verdict(BUFFER, "p.mcf", formula, holds, warning);
    }
    let readings = [(0, "read(5, 100000000000000000000)", 1), (0, "read(-3, 1 / 2)", 1)];
    for (formula, holds) in [
        ("forall v, w: Real. [read(v, w)] val(v < w)", true),
        ("forall v: Int, w: Real. [read(v, w)] val(v > 0)", false),
        ("forall v: Nat, w: Real. [read(v, w)] val(v > 0)", true),
    ] {
        assert_verdict(&readings, "p.mcf", formula, holds, "");
    }
}

#[test]
fn a_multi_action_has_no_order() {
    let steps = [(0, "a|b(1)", 1), (1, "b(1)|a", 2), (2, "c(1)|c(2)", 3)];
    for (formula, holds) in [
        ("<\"a|b(1)\" . \"a|b(1)\">true", true),
        ("<(a|b(1)) . b(1)|tau|a>true", true),
        ("<a|b . a|b(_) . c(2)|c(_)>true", true),
        ("<a || b(1)>true", false),
        ("forall i, j: Nat. [true* . c(i)|c(j)] val(i + j == 3)", true),
        ("exists i, j: Nat. <true* . c(i)|c(j)> val(i > j)", true),
    ] {
        assert_verdict(&steps, "p.mu", formula, holds, if holds { "" } else { "no action" });
    }
    assert_verdict(BUFFER, "p.mu", "<get|put>true", false, "write `a || b` for either");
    let folder = Folder::new();
    folder
        .write("one.aut", "des (0,1,1)\n(0,\"a|b\",0)")
        .write("two.aut", "des (0,1,1)\n(0,\"b|a\",0)");
    assert_eq!(folder.json("distance one.aut two.aut --discount 0.5")["values"][0]["value"], "0");
}

#[test]
fn a_bare_name_is_exact_in_mcrl2() {
    let steps = [(0, "a", 1), (0, "a(1)", 2)];
    assert_verdict(&steps, "p.mcf", "<!a>true", true, "the model has both `a` and `a(…)`");
    assert_verdict(&steps, "p.mu", "<!a>true", false, "");
    assert_verdict(&steps[1..], "p.mcf", "<a>true", true, "");
}

#[test]
fn an_offer_of_cadp_is_an_argument() {
    let steps = [(0, "SEND !1 !TRUE", 1), (1, "SEND", 2), (2, "i", 0)];
    for name in ["p.mu", "p.mcf"] {
        assert_verdict(&steps, name, "[SEND]false", false, "");
        assert_verdict(
            &steps,
            name,
            "<SEND(1, true) . \"SEND\">true && <\"SEND !1 !TRUE\">true",
            true,
            "",
        );
    }
    assert_verdict(&steps, "p.mu", "<\"SEND\">true", false, "");
    assert_verdict(
        &steps,
        "p.mu",
        "<true* . tau>true",
        false,
        "CADP calls the internal action `i`",
    );
}
