//! Seeded programs with processes, and a plain interpreter that explores one product.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;

use fastrand::Rng;

use crate::support::random::{Guard, connect, feature_line};

pub(crate) const FEATURES: u32 = 2;
/// Every variable is in `0..LIMIT`.
const LIMIT: i64 = 3;
/// `put` and `go` are joint.
const ACTIONS: [&str; 4] = ["put", "go", "work", "rest"];

#[derive(Clone, Debug)]
enum Number {
    Const(i64),
    Parameter,
    Global,
    Local,
    Cell(Box<Number>),
    Binary(&'static str, Box<[Number; 2]>),
}

#[derive(Clone, Debug)]
enum Test {
    Features(Guard),
    Compare(&'static str, [Number; 2]),
    Not(Box<Test>),
    Binary(&'static str, Box<[Test; 2]>),
}

#[derive(Clone, Debug)]
struct Rule {
    from: usize,
    to: usize,
    action: &'static str,
    argument: Option<Number>,
    guard: Test,
    weight: i64,
    assignments: Vec<(Number, Number)>,
}

#[derive(Debug)]
struct Template {
    instances: i64,
    presence: Guard,
    rules: Vec<Rule>,
}

#[derive(Debug)]
pub(crate) struct Program(Vec<Template>);

/// The slots are `g`, the two cells of `a`, and each instance's `n`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    locations: Vec<usize>,
    slots: Vec<i64>,
}

#[derive(Clone, Copy)]
struct Instance<'a> {
    index: usize,
    number: usize,
    parameter: i64,
    template: &'a Template,
}

/// The names of the source, the action and the target, and the weight.
pub(crate) type Move = (String, String, String, i64);

impl Number {
    fn random(rng: &mut Rng, depth: u32) -> Number {
        match rng.u8(..if depth == 0 { 4 } else { 7 }) {
            0 => Number::Const(rng.i64(0..LIMIT)),
            1 => Number::Parameter,
            2 => Number::Global,
            3 => Number::Local,
            4 => Number::cell(rng),
            _ => Number::Binary(
                rng.choice(["+", "+", "-", "*", "+", "-", "/"]).unwrap(),
                Box::new([(); 2].map(|()| Number::random(rng, depth - 1))),
            ),
        }
    }

    fn cell(rng: &mut Rng) -> Number {
        Number::Cell(Box::new(Number::random(rng, 0).mostly_below(rng, 2)))
    }

    /// Now and then a value may leave its range.
    fn mostly_below(self, rng: &mut Rng, bound: i64) -> Number {
        if rng.u8(..12) == 0 {
            self
        } else {
            Number::Binary("%", Box::new([self, Number::Const(bound)]))
        }
    }

    fn slot(&self, slots: &[i64], instance: Instance<'_>) -> Option<usize> {
        match self {
            Number::Global => Some(0),
            Number::Cell(index) => index
                .value(slots, instance)
                .filter(|index| (0..2).contains(index))
                .map(|index| 1 + index as usize),
            _ => Some(3 + instance.index),
        }
    }

    /// `None` is a fault.
    fn value(&self, slots: &[i64], instance: Instance<'_>) -> Option<i64> {
        match self {
            Number::Const(value) => Some(*value),
            Number::Parameter => Some(instance.parameter),
            Number::Binary(operator, sides) => {
                let (left, right) =
                    (sides[0].value(slots, instance)?, sides[1].value(slots, instance)?);
                match *operator {
                    "+" => Some(left + right),
                    "-" => Some(left - right),
                    "*" => Some(left * right),
                    "/" => left.checked_div_euclid(right),
                    _ => left.checked_rem_euclid(right),
                }
            }
            _ => Some(slots[self.slot(slots, instance)?]),
        }
    }
}

impl Test {
    fn random(rng: &mut Rng, depth: u32) -> Test {
        match rng.u8(..if depth == 0 { 3 } else { 6 }) {
            0 => Test::Features(Guard::True),
            1 => Test::Features(Guard::random(rng, FEATURES, 1)),
            2 => Test::Compare(
                rng.choice(["==", "!=", "<=", "<"]).unwrap(),
                [Number::random(rng, 1), Number::random(rng, 0)],
            ),
            3 => Test::Not(Box::new(Test::random(rng, depth - 1))),
            _ => Test::Binary(
                rng.choice(["&&", "||", "=>", "<=>"]).unwrap(),
                Box::new([(); 2].map(|()| Test::random(rng, depth - 1))),
            ),
        }
    }

    fn value(&self, slots: &[i64], instance: Instance<'_>, product: u32) -> Option<bool> {
        match self {
            Test::Features(guard) => Some(guard.holds(product)),
            Test::Compare(operator, sides) => {
                let order = sides[0].value(slots, instance)?.cmp(&sides[1].value(slots, instance)?);
                Some(match *operator {
                    "==" => order.is_eq(),
                    "!=" => order.is_ne(),
                    "<=" => order.is_le(),
                    _ => order.is_lt(),
                })
            }
            Test::Not(inner) => Some(!inner.value(slots, instance, product)?),
            Test::Binary(operator, sides) => {
                let left = sides[0].value(slots, instance, product)?;
                let is_decided = connect(operator, left, false) == connect(operator, left, true);
                Some(connect(
                    operator,
                    left,
                    is_decided || sides[1].value(slots, instance, product)?,
                ))
            }
        }
    }
}

impl Program {
    pub(crate) fn random(rng: &mut Rng) -> Program {
        let rule = |rng: &mut Rng| Rule {
            from: rng.usize(..2),
            to: rng.usize(..2),
            action: rng.choice(ACTIONS).unwrap(),
            argument: rng.bool().then(|| Number::random(rng, 1)),
            guard: Test::random(rng, 2),
            weight: rng.i64(-2..3),
            assignments: (0..rng.choice([0, 1, 1, 1, 1, 2]).unwrap())
                .map(|_| {
                    let cell = Number::cell(rng);
                    (
                        rng.choice([Number::Global, Number::Local, Number::Local, cell]).unwrap(),
                        Number::random(rng, 1).mostly_below(rng, LIMIT),
                    )
                })
                .collect(),
        };
        let template = |rng: &mut Rng, instances| Template {
            instances,
            presence: if rng.bool() { Guard::True } else { Guard::random(rng, FEATURES, 1) },
            rules: (0..rng.usize(2..6)).map(|_| rule(rng)).collect(),
        };
        Program([1, rng.i64(1..=2)].map(|instances| template(rng, instances)).into())
    }

    fn instances(&self) -> Vec<Instance<'_>> {
        let each = self.0.iter().enumerate().flat_map(|(number, template)| {
            (0..template.instances).map(move |parameter| (number, parameter, template))
        });
        each.enumerate()
            .map(|(index, (number, parameter, template))| Instance {
                index,
                number,
                parameter,
                template,
            })
            .collect()
    }

    /// The moves that one product reaches, sorted; or the length of its shortest run to a fault.
    pub(crate) fn explore(&self, product: u32) -> Result<Vec<Move>, usize> {
        let instances = self.instances();
        let first =
            State { locations: vec![0; instances.len()], slots: vec![0; 3 + instances.len()] };
        let (mut seen, mut queue, mut moves) =
            (BTreeSet::from([first.clone()]), VecDeque::from([(first, 0_usize)]), Vec::new());
        while let Some((state, depth)) = queue.pop_front() {
            for (label, weight, next) in successors(&instances, &state, product).ok_or(depth)? {
                moves.push((name(&instances, &state), label, name(&instances, &next), weight));
                if seen.insert(next.clone()) {
                    queue.push_back((next, depth + 1));
                }
            }
        }
        moves.sort();
        Ok(moves)
    }
}

fn successors(
    instances: &[Instance<'_>],
    state: &State,
    product: u32,
) -> Option<Vec<(String, i64, State)>> {
    let present: Vec<_> = instances
        .iter()
        .copied()
        .filter(|instance| instance.template.presence.holds(product))
        .collect();
    let mut enabled = Vec::new();
    for &instance in &present {
        for rule in instance
            .template
            .rules
            .iter()
            .filter(|rule| rule.from == state.locations[instance.index])
        {
            if rule.guard.value(&state.slots, instance, product)? {
                enabled.push((label(rule, &state.slots, instance)?, instance, rule));
            }
        }
    }
    let is_joint = |rule: &Rule| ACTIONS[..2].contains(&rule.action);
    let mut steps: Vec<Vec<_>> =
        enabled.iter().filter(|step| !is_joint(step.2)).map(|step| vec![step]).collect();
    for joint in
        enabled.iter().filter(|step| is_joint(step.2)).map(|step| &step.0).collect::<BTreeSet<_>>()
    {
        let mut ways = vec![Vec::new()];
        for instance in present.iter().filter(|&&instance| can_carry(instance, joint)) {
            let offers =
                || enabled.iter().filter(|step| step.0 == *joint && step.1.index == instance.index);
            ways = ways
                .iter()
                .flat_map(|way| offers().map(|offer| [way.clone(), vec![offer]].concat()))
                .collect();
        }
        steps.extend(ways);
    }
    let fire = |step: Vec<&(String, Instance<'_>, &Rule)>| {
        let (mut next, mut written) = (state.clone(), BTreeSet::new());
        for (_, instance, rule) in &step {
            next.locations[instance.index] = rule.to;
            for (target, value) in &rule.assignments {
                let slot =
                    target.slot(&state.slots, *instance).filter(|&slot| written.insert(slot))?;
                next.slots[slot] = value
                    .value(&state.slots, *instance)
                    .filter(|value| (0..LIMIT).contains(value))?;
            }
        }
        Some((step[0].0.clone(), step.iter().map(|part| part.2.weight).sum(), next))
    };
    steps.into_iter().map(fire).collect()
}

fn label(rule: &Rule, slots: &[i64], instance: Instance<'_>) -> Option<String> {
    rule.argument.as_ref().map_or(Some(rule.action.to_owned()), |argument| {
        Some(format!("{}({})", rule.action, argument.value(slots, instance)?))
    })
}

fn can_carry(instance: Instance<'_>, wanted: &str) -> bool {
    (0..LIMIT.pow(4)).any(|code| {
        let slots: Vec<i64> = (0..6).map(|slot| code / LIMIT.pow(slot.min(3)) % LIMIT).collect();
        instance.template.rules.iter().any(|rule| {
            wanted.starts_with(rule.action)
                && label(rule, &slots, instance).as_deref() == Some(wanted)
        })
    })
}

fn name(instances: &[Instance<'_>], state: &State) -> String {
    let each = |what: &dyn Fn(usize) -> String| {
        instances
            .iter()
            .map(|one| format!("P{}({}).{}", one.number, one.parameter, what(one.index)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let slots = &state.slots;
    format!(
        "{}, g={}, a=[{}, {}], {}",
        each(&|index| format!("l{}", state.locations[index])),
        slots[0],
        slots[1],
        slots[2],
        each(&|index| format!("n={}", slots[3 + index]))
    )
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Const(value) => write!(formatter, "{value}"),
            Number::Parameter => write!(formatter, "i"),
            Number::Global => write!(formatter, "g"),
            Number::Local => write!(formatter, "n"),
            Number::Cell(index) => write!(formatter, "a[{index}]"),
            Number::Binary(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Test::Features(guard) => write!(formatter, "{guard}"),
            Test::Compare(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
            Test::Not(inner) => write!(formatter, "!{inner}"),
            Test::Binary(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            formatter,
            "{}var g : 0..2 = 0;\nvar a : [0..1] of 0..2 = 0;\nsync put, go;",
            feature_line(FEATURES)
        )?;
        for (number, template) in self.0.iter().enumerate() {
            writeln!(
                formatter,
                "process P{number}(i : 0..{}) if {} {{\n  var n : 0..2 = 0;\n  initial l0;",
                template.instances - 1,
                template.presence
            )?;
            for Rule { from, to, action, argument, guard, weight, assignments } in &template.rules {
                let argument =
                    argument.as_ref().map_or(String::new(), |argument| format!("({argument})"));
                let changes: Vec<_> = assignments
                    .iter()
                    .map(|(target, value)| format!("{target} := {value}"))
                    .collect();
                let changes = if changes.is_empty() {
                    String::new()
                } else {
                    format!(" do {}", changes.join(", "))
                };
                writeln!(
                    formatter,
                    "  l{from} -> l{to} : {action}{argument} if {guard} weight {weight}{changes};"
                )?;
            }
            writeln!(formatter, "}}")?;
        }
        Ok(())
    }
}
