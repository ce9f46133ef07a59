//! Reasons: a run of every product of their set, at whose end the named part fails.
//!
//! The random checks of `evidence`, `fairness`, `ltl` and `on_the_fly` pass theirs through here.

use std::fmt::Display;

use fts_mc::{Input, Model, Options, Reason, Step, Verdict};

use crate::oracle::formula::Formula;
use crate::support::command::Folder;
use crate::support::members;
use crate::support::random::System;

/// Each violating product with its one reason, the reasons with most products first.
pub(crate) fn each_product<'a>(
    system: &System,
    verdict: &'a Verdict,
    context: &str,
) -> Vec<(&'a Reason, u32)> {
    let products = system.products();
    let sets: Vec<_> =
        verdict.reasons().iter().map(|reason| members(&reason.products, &products)).collect();
    assert!(sets.is_sorted_by(|first, next| first.len() >= next.len()), "{sets:?}\n{context}");
    let mut covered = sets.concat();
    covered.sort_unstable();
    assert_eq!(covered, members(verdict.violated(), &products), "{context}");
    let pairs = verdict.reasons().iter().zip(sets);
    pairs.flat_map(|(reason, set)| set.into_iter().map(move |product| (reason, product))).collect()
}

/// The part that `text` spells, and `false` if it spells the part's negation.
pub(crate) fn named_part<T: Display>(parts: Vec<T>, text: &str) -> Option<(T, bool)> {
    parts.into_iter().find_map(|part| {
        let written = part.to_string();
        let bare = written.strip_prefix('(').map_or(&*written, |rest| &rest[..rest.len() - 1]);
        let is_positive = text == written || text == bare;
        let is_negative = text == format!("!{written}") || text == format!("!({bare})");
        (is_positive || is_negative).then_some((part, is_positive))
    })
}

/// `plain` names a step's states as the system does.
pub(crate) fn confirm(
    system: &System,
    formula: &Formula,
    verdict: &Verdict,
    plain: fn(&Step) -> Step,
    context: &str,
) {
    for (reason, product) in each_product(system, verdict, context) {
        let (own, context) = (system.project(product), format!("{product} {reason:?}\n{context}"));
        let mut states = vec![0];
        for Step { from, action, to, .. } in reason.run.iter().chain(&reason.cycle).map(plain) {
            let at = states[states.len() - 1];
            let taken =
                own.leaving(at).find(|it| it.action == action && to == format!("s{}", it.to));
            assert!(from == format!("s{at}") && taken.is_some(), "{context}");
            states.extend(taken.map(|it| it.to));
        }
        let end = states[reason.run.len()];
        assert_eq!(states.last(), Some(&end), "the loop closes: {context}");
        assert!(!reason.is_deadlock || own.leaving(end).next().is_none(), "{context}");
        if let Some((text, _)) = reason.summary[1..].split_once("` forbids") {
            assert_eq!(reason.fails, "false", "{context}");
            let fails_on_the_way = |(part, is_positive): (&Formula, bool)| {
                states.iter().any(|&state| part.holds_at(&own, product, state) != is_positive)
            };
            let (named, is_cut_short) =
                (named_part(formula.closed_parts(), text), text.contains('…'));
            assert!(named.map_or(is_cut_short, fails_on_the_way), "{context}");
            continue;
        }
        let (part, is_positive) = named_part(formula.closed_parts(), &reason.fails)
            .unwrap_or_else(|| panic!("no such part: {context}"));
        for state in [states[reason.fails_after], end] {
            assert_ne!(part.holds_at(&own, product, state), is_positive, "{context}");
        }
    }
}

fn reasons(model: &str, formula: &str) -> Vec<Reason> {
    let model = Model::parse(model).unwrap();
    let verdicts = model.check_with(Input::text("f", formula), &Options::new().explain(5));
    verdicts.unwrap()[0].reasons().to_vec()
}

#[test]
fn one_reason_covers_products_that_differ_only_after_the_failure() {
    let model = "features a, b, c; initial up; up -> up : rest; up -> down : slip;
        down -> down : x if a; down -> down : y if b; down -> down : z;";
    let [reason] = &reasons(model, "AG EF <rest>true")[..] else { panic!("several reasons") };
    assert_eq!(reason.products.expression().unwrap(), "true");
    assert_eq!(
        reason.summary,
        "after `slip`, `EF <rest>true` fails: `rest` can never happen again"
    );
}

#[test]
fn a_reason_goes_through_the_conjunct_and_the_value_that_fail() {
    let model = "features a; initial s; s -> t : ask(0); s -> u : ask(1); t -> s : give(0);
        u -> s : give(1) if a; u -> u : wait;";
    let formula = "AG EX true && forall i : 0..1 . [true* . ask(i)] <give(i)>true";
    let [reason] = &reasons(model, formula)[..] else { panic!("several reasons") };
    assert_eq!((&*reason.fails, &*reason.run[0].action), ("<give(1)>true", "ask(1)"));
    assert_eq!((reason.run.len(), reason.products.expression().unwrap()), (1, "!a"));
}

#[test]
fn of_equally_short_runs_the_one_that_most_products_have_comes_first() {
    let rare = "s -> dead : rare if a && b && c; s -> dead : odd if !a && !b && !c && d;";
    for body in
        [format!("{rare} s -> dead : common if a;"), format!("s -> dead : common if a; {rare}")]
    {
        let model = format!("features a, b, c, d; initial s; s -> s : idle; {body}");
        let found = reasons(&model, "AG EX true");
        assert_eq!(found.iter().map(|it| &it.run[0].action).collect::<Vec<_>>(), ["common", "odd"]);
        assert!(found.iter().all(|reason| reason.is_deadlock));

        let folder = Folder::new();
        let report = folder.write("m.fts", model).json("check m.fts --expr 'AG EX true' --explain");
        let blamed = &report["results"][0]["blame"];
        assert_eq!(blamed["combinations"], serde_json::json!(["a", "!b && !c && d"]));
        assert_eq!(blamed["covered"][0]["count"], "8");
    }
}

#[test]
fn reasons_as_text() {
    insta::assert_snapshot!(Folder::new().transcript(&[
        "check mutex.fts --formula mutex.mu --explain",
        "check mutex.fts --ltl 'G (request(0) => F enter(0))' --explain --verify",
    ]));
}
