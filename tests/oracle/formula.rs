//! Formulas with their textbook semantics: fixpoints by iteration on sets of states, regular
//! formulas as relations, and CTL by looking at paths.

use std::fmt;

use fastrand::Rng;

use super::linear::{Ltl, World};
use super::runs::{Fair, with_a_run};
use crate::support::random::{ACTIONS, Guard, System, connect};

/// One bit for each state.
type States = u64;

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Const(bool),
    Variable(&'static str),
    Features(Guard),
    Marked,
    At(usize),
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
    /// A box if the flag is true.
    Modal(bool, Path, Box<Formula>),
    /// `nu` if the flag is true.
    Fixpoint(bool, &'static str, Box<Formula>),
    Ctl(&'static str, Box<Formula>),
    /// `A` if the flag is true.
    Until(bool, Box<[Formula; 2]>),
    /// `U` or `W` on all fair paths if the flag is true, else on some. `F` and `G` take the second operand.
    OnFairPaths(bool, char, Box<[Formula; 2]>, Vec<Fair>),
}

#[derive(Clone, Debug)]
pub(crate) enum Path {
    /// The text, and the actions that it means.
    Step(String, Vec<&'static str>),
    Sequence(Box<[Path; 2]>),
    Choice(Box<[Path; 2]>),
    Star(Box<Path>),
    Plus(Box<Path>),
}

impl Path {
    pub(crate) fn step(rng: &mut Rng) -> Path {
        let (first, second) = (rng.choice(ACTIONS).unwrap(), rng.choice(ACTIONS).unwrap());
        let (text, test): (String, &dyn Fn(&str) -> bool) = match rng.u8(..8) {
            0 | 1 => ("true".to_owned(), &|_| true),
            2 => (format!("!{first}"), &|action| action != first),
            3 => (format!("{first} || {second}"), &|action| action == first || action == second),
            4 => (format!("!{first} && !{second} => false"), &|action| {
                action == first || action == second
            }),
            _ => (first.to_owned(), &|action| action == first),
        };
        Path::Step(text, ACTIONS.into_iter().filter(|action| test(action)).collect())
    }

    pub(crate) fn random(rng: &mut Rng, depth: u32) -> Path {
        match if depth == 0 { 9 } else { rng.u8(..8) } {
            0 => Path::Sequence(Box::new([(); 2].map(|()| Path::random(rng, depth - 1)))),
            1 => Path::Choice(Box::new([(); 2].map(|()| Path::random(rng, depth - 1)))),
            2 => Path::Star(Box::new(Path::random(rng, depth - 1))),
            3 => Path::Plus(Box::new(Path::random(rng, depth - 1))),
            _ => Path::step(rng),
        }
    }

    /// For each state, the length of a shortest such path to each state.
    pub(crate) fn lengths(&self, system: &System) -> Vec<Vec<Option<usize>>> {
        let count = system.states.len();
        let table = |cell: &dyn Fn(usize, usize) -> Option<usize>| -> Vec<Vec<_>> {
            (0..count).map(|from| (0..count).map(|to| cell(from, to)).collect()).collect()
        };
        let then = |first: &[Vec<Option<usize>>], second: &[Vec<Option<usize>>]| {
            table(&|from, to| {
                (0..count).filter_map(|via| Some(first[from][via]? + second[via][to]?)).min()
            })
        };
        let either = |first: &[Vec<Option<usize>>], second: &[Vec<Option<usize>>]| {
            table(&|from, to| first[from][to].into_iter().chain(second[from][to]).min())
        };
        match self {
            Path::Step(_, actions) => table(&|from, to| {
                system
                    .leaving(from)
                    .any(|step| step.to == to && actions.contains(&step.action))
                    .then_some(1)
            }),
            Path::Sequence(parts) => then(&parts[0].lengths(system), &parts[1].lengths(system)),
            Path::Choice(parts) => either(&parts[0].lengths(system), &parts[1].lengths(system)),
            Path::Star(body) => either(
                &table(&|from, to| (from == to).then_some(0)),
                &Path::Plus(body.clone()).lengths(system),
            ),
            Path::Plus(body) => (0..=count.ilog2())
                .fold(body.lengths(system), |known, _| either(&known, &then(&known, &known))),
        }
    }
}

impl Formula {
    /// A closed, monotone formula. Names shadow each other, and variables need no modality.
    pub(crate) fn random(rng: &mut Rng, system: &System, depth: u32) -> Formula {
        Formula::within(rng, system, depth, &mut Vec::new(), true)
    }

    /// `depth` alternating fixpoints around a body that uses all of their variables.
    pub(crate) fn alternating(rng: &mut Rng, system: &System, depth: usize) -> Formula {
        let variables = &["X", "Y", "Z", "U", "V"][..depth];
        let mut leaves: Vec<_> = variables
            .iter()
            .map(|&name| {
                Formula::Modal(rng.bool(), Path::step(rng), Box::new(Formula::Variable(name)))
            })
            .collect();
        leaves.extend(rng.bool().then(|| Formula::random(rng, system, 0)));
        while leaves.len() > 1 {
            rng.shuffle(&mut leaves);
            let pair = [leaves.pop().unwrap(), leaves.pop().unwrap()];
            leaves.push(Formula::Binary(rng.choice(["&&", "||"]).unwrap(), Box::new(pair)));
        }
        let outermost = rng.bool();
        variables.iter().enumerate().rev().fold(leaves.remove(0), |body, (index, name)| {
            Formula::Fixpoint(outermost == (index % 2 == 0), name, Box::new(body))
        })
    }

    fn within(
        rng: &mut Rng,
        system: &System,
        depth: u32,
        bound: &mut Vec<(&'static str, bool)>,
        positive: bool,
    ) -> Formula {
        let mut below = |rng: &mut Rng, positive: bool| {
            Formula::within(rng, system, depth - 1, bound, positive)
        };
        match if depth == 0 { 99 } else { rng.u8(..15) } {
            0 => Formula::Not(Box::new(below(rng, !positive))),
            1 => Formula::Binary("=>", Box::new([below(rng, !positive), below(rng, positive)])),
            2..=5 => Formula::Binary(
                rng.choice(["&&", "||"]).unwrap(),
                Box::new([below(rng, positive), below(rng, positive)]),
            ),
            6..=8 => {
                Formula::Modal(rng.bool(), Path::random(rng, 2), Box::new(below(rng, positive)))
            }
            9 => Formula::Ctl(
                rng.choice(["AX", "EX", "AF", "EF", "AG", "EG"]).unwrap(),
                Box::new(below(rng, positive)),
            ),
            10 => {
                Formula::Until(rng.bool(), Box::new([below(rng, positive), below(rng, positive)]))
            }
            11..=14 => {
                let name = rng.choice(["X", "Y", "A"]).unwrap();
                bound.push((name, positive));
                let body = Formula::within(rng, system, depth - 1, bound, positive);
                bound.pop();
                Formula::Fixpoint(rng.bool(), name, Box::new(body))
            }
            _ => {
                let usable: Vec<_> = ["X", "Y", "A"]
                    .into_iter()
                    .filter(|name| {
                        bound
                            .iter()
                            .rfind(|known| known.0 == *name)
                            .is_some_and(|known| known.1 == positive)
                    })
                    .collect();
                match rng.u8(..if usable.is_empty() { 4 } else { 12 }) {
                    0 => Formula::Const(rng.bool()),
                    1 => Formula::Features(Guard::random(rng, system.features, 1)),
                    2 => Formula::Marked,
                    3 => Formula::At(rng.usize(..system.states.len())),
                    _ => Formula::Variable(rng.choice(usable).unwrap()),
                }
            }
        }
    }

    pub(crate) fn satisfying(&self, system: &System) -> Vec<u32> {
        system
            .products()
            .into_iter()
            .filter(|&product| {
                self.evaluate(&system.project(product), product, &mut Vec::new()) & 1 == 1
            })
            .collect()
    }

    /// In one product's own system.
    pub(crate) fn holds_at(&self, system: &System, product: u32, state: usize) -> bool {
        self.evaluate(system, product, &mut Vec::new()) >> state & 1 == 1
    }

    fn operands(&self) -> &[Formula] {
        match self {
            Formula::Not(inner)
            | Formula::Modal(_, _, inner)
            | Formula::Fixpoint(_, _, inner)
            | Formula::Ctl(_, inner) => std::slice::from_ref(inner),
            Formula::OnFairPaths(_, 'F' | 'G', sides, _) => &sides[1..],
            Formula::Binary(_, sides)
            | Formula::Until(_, sides)
            | Formula::OnFairPaths(_, _, sides, _) => &**sides,
            _ => &[],
        }
    }

    fn is_closed(&self, bound: &[&str]) -> bool {
        match self {
            Formula::Variable(name) => bound.contains(name),
            Formula::Fixpoint(_, name, body) => body.is_closed(&[bound, &[*name]].concat()),
            _ => self.operands().iter().all(|operand| operand.is_closed(bound)),
        }
    }

    /// Its subformulas without free variables, itself included.
    pub(crate) fn closed_parts(&self) -> Vec<&Formula> {
        let below = self.operands().iter().flat_map(Formula::closed_parts);
        self.is_closed(&[]).then_some(self).into_iter().chain(below).collect()
    }

    fn evaluate(
        &self,
        system: &System,
        product: u32,
        values: &mut Vec<(&'static str, States)>,
    ) -> States {
        let select = |test: &dyn Fn(usize) -> bool| -> States {
            (0..system.states.len()).map(|state| States::from(test(state)) << state).sum()
        };
        let (all, has) = (select(&|_| true), |set: States, state: usize| set >> state & 1 == 1);
        let mut of = |formula: &Formula| formula.evaluate(system, product, values);
        match self {
            Formula::Const(value) => select(&|_| *value),
            Formula::Variable(name) => values.iter().rfind(|known| known.0 == *name).unwrap().1,
            Formula::Features(guard) => select(&|_| guard.holds(product)),
            Formula::Marked => select(&|state| system.states[state].marked),
            Formula::At(state) => 1 << state,
            Formula::Not(inner) => all & !of(inner),
            Formula::Binary(operator, sides) => {
                let (left, right) = (of(&sides[0]), of(&sides[1]));
                select(&|state| connect(operator, has(left, state), has(right, state)))
            }
            Formula::Modal(is_box, path, next) => {
                let (lengths, next) = (path.lengths(system), of(next));
                select(&|from| {
                    (0..system.states.len())
                        .any(|to| lengths[from][to].is_some() && has(next, to) != *is_box)
                        != *is_box
                })
            }
            Formula::Fixpoint(is_greatest, name, body) => {
                let mut value = select(&|_| *is_greatest);
                loop {
                    values.push((name, value));
                    let next = body.evaluate(system, product, values);
                    values.pop();
                    if std::mem::replace(&mut value, next) == next {
                        return value;
                    }
                }
            }
            Formula::Ctl(operator, inner) => {
                let inner = of(inner);
                let test = |path: &[usize]| match &operator[1..] {
                    "X" => path.get(1).map_or(operator.starts_with('A'), |&next| has(inner, next)),
                    "F" => path.iter().any(|&state| has(inner, state)),
                    _ => path.iter().all(|&state| has(inner, state)),
                };
                select(&|state| {
                    on_paths(system, operator.starts_with('A'), &mut vec![state], &test)
                })
            }
            Formula::Until(on_all, sides) => {
                let (holds, goal) = (of(&sides[0]), of(&sides[1]));
                let test = |path: &[usize]| {
                    path.iter()
                        .find(|&&state| has(goal, state) || !has(holds, state))
                        .is_some_and(|&state| has(goal, state))
                };
                select(&|state| on_paths(system, *on_all, &mut vec![state], &test))
            }
            Formula::OnFairPaths(on_all, operator, sides, fairness) => {
                let goal = Ltl::States(of(&sides[1]));
                let path = match operator {
                    'F' | 'G' => Ltl::Unary(*operator, Box::new(goal)),
                    _ => Ltl::Waiting(*operator, Box::new([Ltl::States(of(&sides[0])), goal])),
                };
                let sought = if *on_all { Ltl::Not(Box::new(path)) } else { path };
                let found = with_a_run(&World::of(system, product), &sought, fairness);
                if *on_all { all & !found } else { found }
            }
        }
    }
}

/// Whether all, or some, of the maximal paths that extend `path` pass. A path is followed to a
/// deadlock or to the first state that repeats, after which it can show nothing new.
fn on_paths(
    system: &System,
    all: bool,
    path: &mut Vec<usize>,
    test: &dyn Fn(&[usize]) -> bool,
) -> bool {
    let (&last, before) = path.split_last().unwrap();
    if before.contains(&last) || system.leaving(last).next().is_none() {
        return test(path);
    }
    all != system.leaving(last).any(|step| {
        path.push(step.to);
        let passes = on_paths(system, all, path, test);
        path.pop();
        passes != all
    })
}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Path::Step(text, _) => write!(formatter, "{text}"),
            Path::Sequence(parts) => write!(formatter, "({} . {})", parts[0], parts[1]),
            Path::Choice(parts) => write!(formatter, "({} + {})", parts[0], parts[1]),
            Path::Star(body) => write!(formatter, "{body}*"),
            Path::Plus(body) => write!(formatter, "{body}+"),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Const(value) => write!(formatter, "{value}"),
            Formula::Variable(name) => write!(formatter, "{name}"),
            Formula::Features(guard) => write!(formatter, "{{{guard}}}"),
            Formula::Marked => write!(formatter, "@p"),
            Formula::At(state) => write!(formatter, "@s{state}"),
            Formula::Not(inner) => write!(formatter, "!{inner}"),
            Formula::Binary(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
            Formula::Modal(true, path, next) => write!(formatter, "[{path}]{next}"),
            Formula::Modal(false, path, next) => write!(formatter, "<{path}>{next}"),
            Formula::Fixpoint(is_greatest, name, body) => {
                write!(formatter, "({} {name}. {body})", if *is_greatest { "nu" } else { "mu" })
            }
            Formula::Ctl(operator, inner) => write!(formatter, "{operator} {inner}"),
            Formula::OnFairPaths(on_all, operator, sides, _) => {
                let (paths, [holds, goal]) = (if *on_all { 'A' } else { 'E' }, &**sides);
                match operator {
                    'F' | 'G' => write!(formatter, "{paths}{operator} {goal}"),
                    _ => write!(formatter, "{paths}[{holds} {operator} {goal}]"),
                }
            }
            Formula::Until(on_all, sides) => write!(
                formatter,
                "{}[{} U {}]",
                if *on_all { "A" } else { "E" },
                sides[0],
                sides[1]
            ),
        }
    }
}
