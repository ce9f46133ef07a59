//! Formulas with data, evaluated by iteration on one product. `Nat` is cut off where no more values
//! can be told apart: labels and constants stay below 3, and at most three variables are in scope.

use std::fmt;

use fastrand::Rng;

const NATURALS: u32 = 7;
const STATES: usize = 4;

/// A set of states.
type States = u8;

/// `name(first, c(second))`, or with a feature `f0` or `f1` as its guard.
pub(crate) struct Step {
    from: usize,
    to: usize,
    name: char,
    arguments: [u32; 2],
    feature: Option<u32>,
}

pub(crate) struct System(Vec<Step>);

#[derive(Clone, Copy)]
pub(crate) enum Number {
    Constant(u32),
    Variable(usize),
}

pub(crate) enum Actions {
    Any,
    Named(char, [Number; 2]),
    Compare(&'static str, [Number; 2]),
    Not(Box<Actions>),
    Junction(bool, Box<[Actions; 2]>),
    Quantified(bool, usize, Box<Actions>),
}

/// Variables are numbered by their depth. A flag is true for the universal or the greatest.
pub(crate) enum Formula {
    Constant(bool),
    Compare(&'static str, [Number; 2]),
    Junction(bool, Box<[Formula; 2]>),
    Modal(bool, Actions, Box<Formula>),
    Quantified(bool, usize, Box<Formula>),
    Fixpoint {
        greatest: bool,
        index: usize,
        parameter: Option<(usize, Number)>,
        body: Box<Formula>,
    },
    Variable(usize, Option<Number>),
}

impl System {
    pub(crate) fn random(rng: &mut Rng) -> System {
        let step = |_| Step {
            from: rng.usize(..STATES),
            to: rng.usize(..STATES),
            name: rng.char('a'..='b'),
            arguments: [rng.u32(..3), rng.u32(..2)],
            feature: rng.choice([None, Some(0), Some(1)]).unwrap(),
        };
        System((0..12).map(step).collect())
    }
}

impl Number {
    fn random(rng: &mut Rng, variables: usize) -> Number {
        if variables == 0 || rng.u32(..4) == 0 {
            Number::Constant(rng.u32(..3))
        } else {
            Number::Variable(rng.usize(..variables))
        }
    }

    fn value(self, data: &[u32]) -> u32 {
        match self {
            Number::Constant(value) => value,
            Number::Variable(index) => data[index],
        }
    }
}

/// Two variables are compared by equality only: their order would need more values.
fn comparison(rng: &mut Rng, variables: usize) -> (&'static str, [Number; 2]) {
    let sides = [Number::random(rng, variables), Number::random(rng, variables)];
    let operators = if matches!(sides, [Number::Variable(_), Number::Variable(_)]) { 2 } else { 4 };
    (["==", "!=", "<", ">="][rng.usize(..operators)], sides)
}

fn compare(operator: &str, sides: [Number; 2], data: &[u32]) -> bool {
    let [left, right] = sides.map(|side| side.value(data));
    match operator {
        "==" => left == right,
        "!=" => left != right,
        "<" => left < right,
        _ => left >= right,
    }
}

fn with<T: Clone>(outer: &[T], inner: T) -> Vec<T> {
    [outer, &[inner]].concat()
}

impl Actions {
    fn random(rng: &mut Rng, depth: u32, variables: usize) -> Actions {
        let inner = |rng: &mut Rng, variables| Actions::random(rng, depth - 1, variables);
        match rng.u32(..if depth == 0 { 5 } else { 9 }) {
            0 => Actions::Any,
            1 if depth < 2 => {
                let (operator, sides) = comparison(rng, variables);
                Actions::Compare(operator, sides)
            }
            5 => Actions::Not(Box::new(inner(rng, variables))),
            6 => Actions::Junction(
                rng.bool(),
                Box::new([inner(rng, variables), inner(rng, variables)]),
            ),
            7 | 8 if variables < 3 => {
                Actions::Quantified(rng.bool(), variables, Box::new(inner(rng, variables + 1)))
            }
            _ => Actions::Named(
                rng.char('a'..='b'),
                [Number::random(rng, variables), Number::random(rng, variables)],
            ),
        }
    }

    fn matches(&self, step: &Step, data: &[u32]) -> bool {
        match self {
            Actions::Any => true,
            Actions::Named(name, arguments) => {
                *name == step.name && arguments.map(|number| number.value(data)) == step.arguments
            }
            Actions::Compare(operator, sides) => compare(operator, *sides, data),
            Actions::Not(inner) => !inner.matches(step, data),
            Actions::Junction(all, pair) => {
                pair.iter().all(|part| part.matches(step, data) == *all) == *all
            }
            Actions::Quantified(all, _, body) => {
                (0..NATURALS).all(|value| body.matches(step, &with(data, value)) == *all) == *all
            }
        }
    }
}

impl Formula {
    /// `binders` says for each fixpoint in scope whether it has a parameter.
    pub(crate) fn random(rng: &mut Rng, depth: u32, variables: usize, binders: &[bool]) -> Formula {
        let inner = |rng: &mut Rng, variables, binders: &[bool]| {
            Formula::random(rng, depth - 1, variables, binders)
        };
        match if depth == 0 { rng.u32(..4) } else { rng.u32(4..14) } {
            0 => Formula::Constant(rng.bool()),
            2 | 3 if !binders.is_empty() => {
                let index = rng.usize(..binders.len());
                Formula::Variable(index, binders[index].then(|| Number::random(rng, variables)))
            }
            1..=3 => {
                let (operator, sides) = comparison(rng, variables);
                Formula::Compare(operator, sides)
            }
            4..=6 => Formula::Junction(
                rng.bool(),
                Box::new([inner(rng, variables, binders), inner(rng, variables, binders)]),
            ),
            7 | 8 if variables < 3 => Formula::Quantified(
                rng.bool(),
                variables,
                Box::new(inner(rng, variables + 1, binders)),
            ),
            9 | 10 if binders.len() < 3 => {
                let parameter = (variables < 3 && rng.bool())
                    .then(|| (variables, Number::random(rng, variables)));
                let body = inner(
                    rng,
                    variables + usize::from(parameter.is_some()),
                    &with(binders, parameter.is_some()),
                );
                Formula::Fixpoint {
                    greatest: rng.bool(),
                    index: binders.len(),
                    parameter,
                    body: Box::new(body),
                }
            }
            _ => Formula::Modal(
                rng.bool(),
                Actions::random(rng, 2, variables),
                Box::new(inner(rng, variables, binders)),
            ),
        }
    }

    pub(crate) fn holds(&self, system: &System, product: u32) -> bool {
        let steps: Vec<&Step> = system
            .0
            .iter()
            .filter(|step| step.feature.is_none_or(|bit| product >> bit & 1 == 1))
            .collect();
        self.states(&steps, &[], &[]) & 1 == 1
    }

    fn states(&self, steps: &[&Step], data: &[u32], fixpoints: &[Vec<States>]) -> States {
        let every = |holds: bool| -> States { if holds { (1 << STATES) - 1 } else { 0 } };
        let join = |all: bool, sets: Vec<States>| {
            sets.into_iter().fold(every(all), |a, b| if all { a & b } else { a | b })
        };
        match self {
            Formula::Constant(value) => every(*value),
            Formula::Compare(operator, sides) => every(compare(operator, *sides, data)),
            Formula::Junction(all, pair) => {
                join(*all, pair.iter().map(|part| part.states(steps, data, fixpoints)).collect())
            }
            Formula::Quantified(all, _, body) => join(
                *all,
                (0..NATURALS)
                    .map(|value| body.states(steps, &with(data, value), fixpoints))
                    .collect(),
            ),
            Formula::Modal(all, actions, next) => {
                let next = next.states(steps, data, fixpoints);
                let deciding = steps.iter().filter(|step| {
                    actions.matches(step, data) && (next >> step.to & 1 == 1) != *all
                });
                every(*all) ^ deciding.fold(0, |set, step| set | 1 << step.from)
            }
            Formula::Variable(index, argument) => {
                fixpoints[*index][argument.map_or(0, |number| number.value(data)) as usize]
            }
            Formula::Fixpoint { greatest, parameter, body, .. } => {
                let values = if parameter.is_some() { NATURALS } else { 1 };
                let mut table = vec![every(*greatest); values as usize];
                loop {
                    let inner = with(fixpoints, table.clone());
                    let data_for =
                        |value| if parameter.is_some() { with(data, value) } else { data.to_vec() };
                    let next: Vec<States> = (0..values)
                        .map(|value| body.states(steps, &data_for(value), &inner))
                        .collect();
                    if next == table {
                        return table
                            [parameter.map_or(0, |(_, initial)| initial.value(data)) as usize];
                    }
                    table = next;
                }
            }
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "features f0, f1; initial s0;")?;
        self.0.iter().try_for_each(
            |Step { from, to, name, arguments: [first, second], feature }| {
                let guard = feature.map_or("true".to_owned(), |bit| format!("f{bit}"));
                writeln!(out, "s{from} -> s{to} : {name}({first}, \"c({second})\") if {guard};")
            },
        )
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Constant(value) => write!(out, "{value}"),
            Number::Variable(index) => write!(out, "v{index}"),
        }
    }
}

fn either(flag: bool, yes: &'static str, no: &'static str) -> &'static str {
    if flag { yes } else { no }
}

impl fmt::Display for Actions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Actions::Any => write!(out, "true"),
            Actions::Named(name, [first, second]) => write!(out, "{name}({first}, c({second}))"),
            Actions::Compare(operator, [left, right]) => {
                write!(out, "val({left} {operator} {right})")
            }
            Actions::Not(inner) => write!(out, "!{inner}"),
            Actions::Junction(all, pair) => {
                write!(out, "({} {} {})", pair[0], either(*all, "&&", "||"), pair[1])
            }
            Actions::Quantified(all, index, body) => {
                write!(out, "({} v{index}: Nat. {body})", either(*all, "forall", "exists"))
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Constant(value) => write!(out, "{value}"),
            Formula::Compare(operator, [left, right]) => {
                write!(out, "val({left} {operator} {right})")
            }
            Formula::Junction(all, pair) => {
                write!(out, "({} {} {})", pair[0], either(*all, "&&", "||"), pair[1])
            }
            Formula::Modal(true, actions, next) => write!(out, "[{actions}]{next}"),
            Formula::Modal(false, actions, next) => write!(out, "<{actions}>{next}"),
            Formula::Quantified(all, index, body) => {
                write!(out, "({} v{index}: Nat. {body})", either(*all, "forall", "exists"))
            }
            Formula::Fixpoint { greatest, index, parameter, body } => {
                let parameter = parameter
                    .map_or(String::new(), |(name, initial)| format!("(v{name}: Nat = {initial})"));
                write!(out, "({} X{index}{parameter}. {body})", either(*greatest, "nu", "mu"))
            }
            Formula::Variable(index, None) => write!(out, "X{index}"),
            Formula::Variable(index, Some(argument)) => write!(out, "X{index}({argument})"),
        }
    }
}
