//! LTL against an oracle for each product, with every counterexample replayed.

use fastrand::Rng;
use fts_mc::{Input, Loader, Options, Sets, Step, Verdict};

use crate::oracle::linear::{Ltl, Position, World};
use crate::oracle::runs::{Fair, satisfying, with_a_run};
use crate::reasons::{each_product, named_part};
use crate::support::random::{Guard, Shape, System, Transition};
use crate::support::{every_solver, members};

pub(crate) const SHAPE: Shape = Shape { features: 1..=3, degree: 0..=4, ..Shape::SMALL };

pub(crate) struct Case {
    pub(crate) system: System,
    pub(crate) formula: Ltl,
    pub(crate) fairness: Vec<Fair>,
}

impl Case {
    pub(crate) fn file(&self) -> Input {
        Input::text("f", format!("{}ltl p: {};", Fair::lines(&self.fairness), self.formula))
    }

    fn context(&self) -> String {
        format!("{}\n{}{}", self.formula, Fair::lines(&self.fairness), self.system)
    }

    pub(crate) fn expected(&self) -> Vec<u32> {
        satisfying(&self.system, &self.formula, &self.fairness)
    }

    pub(crate) fn check(&self, options: &Options) -> Verdict {
        let verdicts = self.system.load().check_with(self.file(), options);
        verdicts.unwrap_or_else(|error| panic!("{}\n{}", error.render(), self.context())).remove(0)
    }

    /// Compares each solver, and replays the evidence of both kinds of sets.
    pub(crate) fn agrees(&self, solvers: impl Iterator<Item = Options>) -> Vec<u32> {
        let expected = self.expected();
        for options in solvers {
            let found = members(self.check(&options).satisfied(), &self.system.products());
            assert_eq!(found, expected, "{options:?}\n{}", self.context());
        }
        for sets in [Sets::Bits, Sets::Bdd] {
            self.replay(&self.check(&Options::new().sets(sets).explain(100)), &expected, number);
        }
        expected
    }

    /// `state` tells the system's number of a state from its name.
    pub(crate) fn replay(&self, verdict: &Verdict, expected: &[u32], state: fn(&str) -> usize) {
        let products = self.system.products();
        assert_eq!(members(verdict.satisfied(), &products), expected, "{}", self.context());
        let mut covered = expected.to_vec();
        for evidence in verdict.evidence() {
            for product in members(evidence.products(), &products) {
                let world = World::of(&self.system, product);
                assert!(
                    self.is_refuted(&world, evidence.run().unwrap(), state),
                    "{product} {evidence:?}\n{}",
                    self.context()
                );
                covered.push(product);
            }
        }
        covered.sort_unstable();
        assert_eq!(covered, products, "{}", self.context());
        for (reason, product) in each_product(&self.system, verdict, &self.context()) {
            let (world, run) = (World::of(&self.system, product), (&*reason.run, &*reason.cycle));
            let named = named_part(self.formula.parts(), &reason.fails);
            let part = named.map(|(part, positive)| match positive {
                true => part.clone(),
                false => Ltl::Not(Box::new(part.clone())),
            });
            let context = format!("{product} {reason:?}\n{}", self.context());
            assert!(self.is_refuted(&world, run, state), "{context}");
            let part = part.unwrap_or_else(|| panic!("no such part: {context}"));
            assert!(self.fails_on(&world, run, state, (&part, reason.fails_after)), "{context}");
        }
    }

    fn is_refuted(&self, world: &World, run: (&[Step], &[Step]), state: fn(&str) -> usize) -> bool {
        self.fails_on(world, run, state, (&self.formula, 0))
    }

    /// Whether the run is real and fair, and `part` fails on it after `skipped` steps.
    fn fails_on(
        &self,
        world: &World,
        (stem, cycle): (&[Step], &[Step]),
        state: fn(&str) -> usize,
        (part, skipped): (&Ltl, usize),
    ) -> bool {
        let (mut word, mut at) = (Vec::new(), 0);
        for Step { from, action, to, .. } in stem.iter().chain(cycle) {
            let is_it = |step: &&Transition| step.action == action && step.to == state(to);
            let step = world.system.leaving(at).find(is_it).filter(|_| state(from) == at);
            word.push(Position { state: at, step: Some(step.expect("the product has the step")) });
            at = state(to);
        }
        if cycle.is_empty() && world.system.leaving(at).next().is_some() {
            return is_hopeless(world, part, &word[skipped..], at);
        }
        word.extend(cycle.is_empty().then_some(Position { state: at, step: None }));
        word[stem.len()].state == at
            && self.fairness.iter().all(|fair| fair.allows(world, &word[stem.len()..]))
            && !part.on_lasso(world, &word, stem.len())[skipped]
    }
}

/// Whether every way to go on from `end` violates the formula, fair or not.
fn is_hopeless(world: &World, formula: &Ltl, word: &[Position<'_>], end: usize) -> bool {
    let mut longer = World { system: world.system.clone(), product: world.product };
    let (mut formula, first) = (formula.clone(), world.system.states.len());
    for (place, at) in word.iter().enumerate() {
        longer.system.states.push(world.system.states[at.state]);
        let to = if place + 1 == word.len() { end } else { first + place + 1 };
        longer.system.transitions.push(Transition {
            from: first + place,
            to,
            ..at.step.unwrap().clone()
        });
        alias(&mut formula, at.state, first + place);
    }
    with_a_run(&longer, &formula, &[]) >> if word.is_empty() { end } else { first } & 1 == 0
}

/// Makes what is said of `state` hold of its `copy` too.
fn alias(formula: &mut Ltl, state: usize, copy: usize) {
    match formula {
        Ltl::States(states) => *states |= (*states >> state & 1) << copy,
        Ltl::Not(inner) | Ltl::Unary(_, inner) => alias(inner, state, copy),
        Ltl::Binary(_, sides) | Ltl::Waiting(_, sides) => {
            sides.iter_mut().for_each(|it| alias(it, state, copy))
        }
        _ => {}
    }
}

/// `s12` and `s12, unused=false` are state 12.
pub(crate) fn number(name: &str) -> usize {
    name[1..].split(',').next().unwrap().parse().unwrap()
}

fn random_case(rng: &mut Rng, most_temporal: usize) -> Case {
    let system = System::random(rng, &SHAPE);
    let temporal = rng.usize(..=most_temporal);
    Case { formula: Ltl::random(rng, &system, temporal), system, fairness: Vec::new() }
}

#[test]
fn every_solver_agrees_with_the_oracle_and_every_lasso_refutes() {
    let mixed = (0..1500).filter(|&seed| {
        let case = random_case(&mut Rng::with_seed(seed), 6);
        let solvers = every_solver().skip(seed as usize % 3).step_by(3);
        let expected = case.agrees(solvers.chain([Options::new().verify(true)]));
        !expected.is_empty() && expected != case.system.products()
    });
    assert!(mixed.count() > 150, "too few cases tell products apart");
}

/// The fewest steps after which the formula is seen to fail, or a deadlock makes it fail.
fn shortest_violation(world: &World, formula: &Ltl, most: usize) -> Option<usize> {
    let mut words = vec![(Vec::new(), 0)];
    (0..=most).find(|_| {
        let fails = |(word, end): &(Vec<Position<'_>>, usize)| {
            let whole = [&word[..], &[Position { state: *end, step: None }]].concat();
            formula.on_prefix(world, &whole) == Some(false)
                || world.system.leaving(*end).next().is_none()
                    && !formula.on_lasso(world, &whole, word.len())[0]
        };
        let is_found = words.iter().any(fails);
        let longer = words.iter().flat_map(|(word, end)| {
            let steps = world.positions(*end).into_iter();
            steps.filter_map(|at| Some(([&word[..], &[at]].concat(), at.step?.to)))
        });
        words = longer.collect();
        is_found
    })
}

#[test]
fn a_safety_formula_gets_a_shortest_finite_run() {
    let mut long_runs = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = random_case(rng, 3);
        case.formula = Ltl::Unary('G', Box::new(case.formula));
        case.fairness = if rng.bool() { Fair::several(rng, 2) } else { Vec::new() };
        if !case.formula.is_safety(true) {
            continue;
        }
        for evidence in case.check(&Options::new().explain(100)).evidence() {
            let (stem, cycle) = evidence.run().unwrap();
            assert!(cycle.is_empty(), "{}", case.context());
            long_runs += usize::from(stem.len() > 1);
            for product in members(evidence.products(), &case.system.products()) {
                let world = World::of(&case.system, product);
                let shortest = shortest_violation(&world, &case.formula, stem.len());
                assert!(
                    shortest.is_none_or(|it| it == stem.len()),
                    "{evidence:?}\n{}",
                    case.context()
                );
                assert!(
                    case.is_refuted(&world, (stem, cycle), number),
                    "{evidence:?}\n{}",
                    case.context()
                );
            }
        }
    }
    assert!(long_runs > 150, "only {long_runs} runs have two steps");
}

#[test]
fn a_check_on_the_fly_has_the_same_verdicts_and_real_lassos() {
    let mixed = (0..250).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let system = crate::on_the_fly::long_system(rng, 34..=40);
        let fairness = if rng.bool() { Fair::several(rng, 2) } else { Vec::new() };
        let temporal = rng.usize(1..=3);
        let case = Case { formula: Ltl::random(rng, &system, temporal), system, fairness };
        let model = Input::text("m", format!("var unused : bool; {}", case.system));
        let options = Options::new().explain(100).verify(true);
        let verdict =
            Loader::new().check_on_the_fly(model, case.file(), &options).unwrap().remove(0);
        let expected = case.expected();
        case.replay(&verdict, &expected, number);
        !expected.is_empty() && expected != case.system.products()
    });
    assert!(mixed.count() > 15, "too few cases tell products apart");
}

#[test]
fn vacuous_products_are_those_that_satisfy_a_hardened_formula() {
    let mut partly = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = random_case(rng, 3);
        case.fairness = if rng.bool() { Fair::several(rng, 2) } else { Vec::new() };
        if case.formula.to_string().contains("<=>") {
            continue;
        }
        let hardened = case.formula.hardened(true);
        let mut expected: Vec<u32> =
            hardened.iter().flat_map(|it| satisfying(&case.system, it, &case.fairness)).collect();
        expected.sort_unstable();
        expected.dedup();
        let verdict = case.check(&Options::new().vacuity(true));
        let found = members(verdict.vacuous().unwrap(), &case.system.products());
        assert_eq!(found, expected, "{}", case.context());
        partly += usize::from(!found.is_empty() && found != case.expected());
    }
    assert!(partly > 15, "only {partly} cases are vacuous for some products");
}

#[test]
fn operators_bind_as_documented_in_every_spelling() {
    let spellings = [
        ("a U b U c", "a U (b U c)"),
        ("a W b R c", "a W (b R c)"),
        ("!a U X b && c", "((!a) U (X b)) && c"),
        ("F a U G b", "(F a) U (G b)"),
        ("a || X b && X X c", "a || ((X b) && (X (X c)))"),
        ("a => X b => X X c", "a => ((X b) => (X (X c)))"),
        ("a => X b <=> X c", "(a => X b) <=> X c"),
        ("[]<>a -> <>[]b", "(G (F a)) => (F (G b))"),
        ("a<->XXb1 V c", "a <=> (\"XXb1\" R c)"),
        ("GF a&&FG(b||@p)", "G F a && F G (b || @p)"),
        ("□(a → ◇b) ∧ ○¬c", "G (a => F b) && X !c"),
        ("a U(b)W{f0}", "a U (b W {f0})"),
        ("X forall i : 0..1 . {i == 0} => a U b", "X (a U b)"),
        ("exists G : bool . {G} && F @s0 && X a", "X a"),
    ];
    for seed in 0..60 {
        let model = System::random(&mut Rng::with_seed(seed), &SHAPE).load();
        for (written, meant) in spellings {
            let verdicts = model.check(&format!("ltl same: ({written}) <=> ({meant});")).unwrap();
            assert!(verdicts[0].violated().is_empty(), "{written}");
        }
    }
}

#[test]
fn features_in_atoms_need_not_occur_in_the_model() {
    let mut system = System::random(&mut Rng::with_seed(1), &SHAPE);
    system.transitions.iter_mut().for_each(|step| step.guard = Guard::True);
    system.constraint = Guard::True;
    let formula = Ltl::Unary('G', Box::new(Ltl::Features(Guard::Feature(0))));
    let case = Case { system, formula, fairness: Vec::new() };
    assert_eq!(2 * case.agrees(every_solver()).len(), case.system.products().len());
}

/// The automaton has hundreds of transitions in one component. The verifier solves a stored game.
#[test]
fn a_premise_of_several_responses_passes_the_verifier() {
    let lift = fts_mc::Model::open(crate::support::example("lift.fts")).unwrap();
    let served = "(forall f : Floor . G ({called[f]} => F {floor == f}))";
    let text = format!("ltl p: {served} && G (@heavy => F @light) => G F close;");
    let verdicts = lift.check_with(Input::text("f", text), &Options::new().verify(true)).unwrap();
    assert_eq!(verdicts[0].violated().expression(), Some("Overload || Parking && Penthouse"));
}
