//! Fairness in LTL and CTL, against an oracle for each product.

use fastrand::Rng;
use fts_mc::{Input, Model, Options, Sets};

use crate::evidence::confirmed_under;
use crate::ltl::{Case, SHAPE, number};
use crate::oracle::formula::{Formula, Path};
use crate::oracle::linear::Ltl;
use crate::oracle::runs::{Fair, Steps, satisfying};
use crate::support::random::{Guard, Shape, System, Transition};
use crate::support::{every_solver, members};

/// Many of its states can idle, which is what fairness rules out.
fn idling(rng: &mut Rng, total: bool) -> System {
    let mut system = System::random(rng, &Shape { states: 2..=6, degree: 1..=4, total, ..SHAPE });
    system.transitions.iter_mut().filter(|_| rng.u8(..4) == 0).for_each(|step| step.to = step.from);
    system
}

/// One that fairness is likely to decide.
fn liveness(rng: &mut Rng, system: &System) -> Ltl {
    let size = rng.usize(..2);
    let goal = Ltl::Unary('F', Box::new(Ltl::random(rng, system, size)));
    match rng.u8(..4) {
        0 => goal,
        1 => Ltl::Unary('G', Box::new(goal)),
        2 => Ltl::random(rng, system, 4),
        _ => {
            let mut recurring =
                || Ltl::Unary('G', Box::new(Ltl::Unary('F', Box::new(Ltl::atom(rng, system)))));
            let premise = Ltl::Binary("&&", Box::new([recurring(), recurring()]));
            Ltl::Binary("=>", Box::new([premise, goal]))
        }
    }
}

#[test]
fn ltl_under_fairness_agrees_with_the_oracle_and_lassos_are_fair() {
    let (mut changed, mut by_strength) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let system = idling(rng, seed % 2 == 0);
        let case =
            Case { formula: liveness(rng, &system), fairness: Fair::several(rng, 4), system };
        let expected = case.agrees(every_solver().skip(seed as usize % 4).step_by(4));
        changed += usize::from(expected != satisfying(&case.system, &case.formula, &[]));
        let weak: Vec<Fair> =
            case.fairness.iter().map(|it| Fair { is_strong: false, ..it.clone() }).collect();
        by_strength += usize::from(expected != satisfying(&case.system, &case.formula, &weak));
    }
    assert!(changed > 150 && by_strength > 25, "{changed} changed, {by_strength} by strength");
}

/// Products go up a line, down, or both ways, so that their components differ from the family's.
#[test]
fn products_with_components_of_their_own_agree_with_the_oracle() {
    let mixed = (0..300).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { features: 3..=4, states: 20..=30, degree: 2..=4, ..SHAPE };
        let mut system = System::random(rng, &shape);
        let last = system.states.len() - 1;
        for step in &mut system.transitions {
            step.to = last.min((step.from + rng.usize(..4)).saturating_sub(1));
            if step.to < step.from {
                step.guard = Guard::Feature(rng.u32(..3));
            }
        }
        for from in 0..=last {
            let guard = if from == last { Guard::Feature(0) } else { Guard::True };
            let to = (from + 1) % (last + 1);
            system.transitions.push(Transition { from, to, action: "a", weight: 0, guard });
        }
        let case =
            Case { formula: liveness(rng, &system), fairness: Fair::several(rng, 3), system };
        let expected = case.agrees([Options::new()].into_iter());
        !expected.is_empty() && expected != case.system.products()
    });
    assert!(mixed.count() > 30, "too few cases tell products apart");
}

/// Two processes of three locations that share `c`, as text and as their product.
fn two_processes(rng: &mut Rng) -> (String, System) {
    let shape = Shape { features: 2..=2, states: 3..=3, degree: 1..=3, ..SHAPE };
    let mut text = "features f0, f1; sync c;\n".to_owned();
    let sides = ["P", "Q"].map(|name| {
        let mut steps = System::random(rng, &shape).transitions;
        steps[0].action = "c";
        text += &format!("process {name} {{ initial s0; state s1; state s2;\n");
        for step in &mut steps {
            // Then a step tells who has moved.
            step.to = (step.from + rng.usize(1..3)) % 3;
            text +=
                &format!("s{} -> s{} : {} if {};\n", step.from, step.to, step.action, step.guard);
        }
        text += "}\n";
        steps
    });
    let mut system = System::random(rng, &Shape { states: 9..=9, degree: 0..=0, ..shape });
    system.constraint = Guard::True;
    for (side, other) in [0, 1].into_iter().flat_map(|side| (0..3).map(move |at| (side, at))) {
        let state = |own: usize| if side == 0 { 3 * own + other } else { 3 * other + own };
        system.transitions.extend(sides[side].iter().filter(|it| it.action != "c").map(|step| {
            Transition {
                from: state(step.from),
                to: state(step.to),
                weight: 1 << side,
                ..step.clone()
            }
        }));
    }
    let joint = |side: usize| sides[side].iter().filter(|step| step.action == "c");
    for (left, right) in joint(0).flat_map(|left| joint(1).map(move |right| (left, right))) {
        let guard = Guard::Binary("&&", Box::new([left.guard.clone(), right.guard.clone()]));
        let (from, to) = (3 * left.from + right.from, 3 * left.to + right.to);
        system.transitions.push(Transition { from, to, action: "c", weight: 3, guard });
    }
    (text, system)
}

#[test]
fn fairness_of_processes_goes_by_who_moves_and_not_by_the_action() {
    let changed = (0..1000).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let ((text, system), is_strong) = (two_processes(rng), rng.bool());
        let goal = Ltl::Unary('F', Box::new(Ltl::Action(["a", "b", "c"][rng.usize(..3)])));
        let case = Case {
            formula: if rng.bool() { goal } else { Ltl::Unary('G', Box::new(goal)) },
            fairness: [0, 1].map(|bit| Fair { is_strong, steps: Steps::Process(bit) }).into(),
            system,
        };
        let options = Options::new().explain(100).verify(true).sets(Sets::ALL[seed as usize % 3]);
        let verdicts = Model::parse(text).unwrap().check_with(case.file(), &options).unwrap();
        let expected = case.expected();
        case.replay(&verdicts[0], &expected, |name| 3 * number(&name[2..]) + number(&name[8..]));
        expected != satisfying(&case.system, &case.formula, &[])
    });
    assert!(changed.count() > 50, "fairness changes too few verdicts");
}

/// `X` is free in it if `may_recur`.
fn ctl(rng: &mut Rng, system: &System, fairness: &[Fair], depth: u32, may_recur: bool) -> Formula {
    let below = |rng: &mut Rng, may_recur: bool| ctl(rng, system, fairness, depth - 1, may_recur);
    match if depth == 0 { 9 } else { rng.u8(..9) } {
        0 => Formula::Not(Box::new(below(rng, false))),
        1 => Formula::Binary(
            rng.choice(["&&", "||"]).unwrap(),
            Box::new([(); 2].map(|()| below(rng, may_recur))),
        ),
        2 => Formula::Modal(rng.bool(), Path::step(rng), Box::new(below(rng, may_recur))),
        3 => Formula::Fixpoint(rng.bool(), "X", Box::new(below(rng, true))),
        4..=8 => {
            let operator = rng.choice(['F', 'F', 'G', 'G', 'U', 'W']).unwrap();
            // Mostly the quantifier for which fairness matters.
            let on_all = matches!(operator, 'F' | 'U') == (rng.u8(..5) > 0);
            let sides = Box::new([(); 2].map(|()| below(rng, may_recur)));
            Formula::OnFairPaths(on_all, operator, sides, fairness.to_vec())
        }
        _ if may_recur && rng.bool() => {
            Formula::Modal(rng.bool(), Path::step(rng), Box::new(Formula::Variable("X")))
        }
        _ if rng.bool() => Formula::Not(Box::new(Formula::random(rng, system, 0))),
        _ => Formula::random(rng, system, 0),
    }
}

#[test]
fn ctl_speaks_of_fair_paths_also_within_a_fixpoint_and_its_evidence_is_enough() {
    let mut changed = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let system = idling(rng, seed % 2 == 0);
        let (fairness, depth) = (Fair::several(rng, 3), rng.u32(1..4));
        let fairness = if seed % 8 == 0 { Vec::new() } else { fairness };
        let unfair = ctl(&mut rng.clone(), &system, &[], depth, false);
        let formula = ctl(rng, &system, &fairness, depth, false);
        let options = Options::new().explain(100).verify(true).sets(Sets::ALL[seed as usize % 3]);
        let lines = Fair::lines(&fairness);
        let file = Input::text("f", format!("{lines}{formula}"));
        let verdict = system.load().check_with(file, &options).unwrap().remove(0);
        confirmed_under(&lines, &system, &formula, &verdict, Clone::clone);
        let found = members(verdict.satisfied(), &system.products());
        changed += usize::from(found != unfair.satisfying(&system));
    }
    assert!(changed > 40, "fairness changes only {changed} verdicts");
}

/// Client `i` can be served only while the token passes it, so weak fairness is not enough.
#[test]
fn a_hundred_strong_constraints_serve_a_hundred_clients() {
    let model = Model::parse(
        "features Skips; type Id = 0..99; var at : Id = 0; initial s;
         s -> s : pass do at := (at + 1) % 100;
         s -> s : serve(at) if !Skips || at != 57;",
    )
    .unwrap();
    let check = |strength: &str| {
        let fair = format!("fair weak pass; for i : Id {{ fair {strength} serve(i); }}");
        let properties = "ltl all: forall i : Id . G F serve(i); property any: AG AF {at == 3};";
        let verdicts = model.check(&format!("{fair} {properties}")).unwrap();
        verdicts
            .iter()
            .map(|it| it.satisfied().expression().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(check("strong"), ["!Skips", "true"]);
    assert_eq!(check("weak"), ["false", "true"]);
}
