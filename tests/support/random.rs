//! Seeded featured transition systems and games, which know their own projections.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use fastrand::Rng;

pub(crate) const ACTIONS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug)]
pub(crate) enum Guard {
    True,
    Feature(u32),
    Not(Box<Guard>),
    Binary(&'static str, Box<[Guard; 2]>),
}

impl Guard {
    pub(crate) fn random(rng: &mut Rng, features: u32, depth: u32) -> Guard {
        match rng.u8(..if depth == 0 { 1 } else { 4 }) {
            _ if features == 0 => Guard::True,
            0 => Guard::Feature(rng.u32(..features)),
            1 => Guard::Not(Box::new(Guard::random(rng, features, depth - 1))),
            _ => Guard::Binary(
                rng.choice(["&&", "||", "=>", "<=>"]).unwrap(),
                Box::new([(); 2].map(|()| Guard::random(rng, features, depth - 1))),
            ),
        }
    }

    pub(crate) fn holds(&self, product: u32) -> bool {
        match self {
            Guard::True => true,
            Guard::Feature(feature) => product >> feature & 1 == 1,
            Guard::Not(inner) => !inner.holds(product),
            Guard::Binary(operator, sides) => {
                connect(operator, sides[0].holds(product), sides[1].holds(product))
            }
        }
    }
}

pub(crate) fn connect(operator: &str, left: bool, right: bool) -> bool {
    match operator {
        "&&" => left && right,
        "||" => left || right,
        "=>" => !left || right,
        _ => left == right,
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Guard::True => write!(formatter, "true"),
            Guard::Feature(feature) => write!(formatter, "f{feature}"),
            Guard::Not(inner) => write!(formatter, "!{inner}"),
            Guard::Binary(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) action: &'static str,
    pub(crate) weight: i64,
    pub(crate) guard: Guard,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub(crate) is_player_one: bool,
    pub(crate) priority: u32,
    pub(crate) target: bool,
    /// Whether it has the label `p`.
    pub(crate) marked: bool,
}

/// State 0 is the initial one.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(crate) features: u32,
    pub(crate) constraint: Guard,
    pub(crate) states: Vec<State>,
    pub(crate) transitions: Vec<Transition>,
}

pub(crate) struct Shape {
    pub(crate) features: RangeInclusive<u32>,
    pub(crate) states: RangeInclusive<usize>,
    pub(crate) degree: RangeInclusive<usize>,
    pub(crate) weights: RangeInclusive<i64>,
    /// Whether each state's first transition is in every product.
    pub(crate) total: bool,
}

impl Shape {
    pub(crate) const SMALL: Shape =
        Shape { features: 0..=3, states: 1..=6, degree: 0..=3, weights: 0..=0, total: false };
}

impl System {
    /// Every combination of features is a product, and a class of its own.
    pub(crate) fn with_all_classes(rng: &mut Rng, shape: &Shape) -> System {
        let mut system = System { constraint: Guard::True, ..System::random(rng, shape) };
        for feature in 0..system.features {
            let [from, to] = [(); 2].map(|()| rng.usize(..system.states.len()));
            system.transitions.push(Transition {
                from,
                to,
                action: "a",
                weight: 0,
                guard: Guard::Feature(feature),
            });
        }
        system
    }

    /// What `--verbose` says of `command`, which names the system as `m.fts`.
    pub(crate) fn trace(&self, command: &str) -> String {
        let folder = super::command::Folder::new();
        let outcome = folder.write("m.fts", self.to_string()).run(&format!("{command} --verbose"));
        assert_eq!(outcome.code, Some(0), "{outcome}");
        outcome.stderr
    }

    pub(crate) fn random(rng: &mut Rng, shape: &Shape) -> System {
        let (features, count) = (rng.u32(shape.features.clone()), rng.usize(shape.states.clone()));
        let state = |_| State {
            is_player_one: rng.bool(),
            priority: rng.u32(..6),
            target: rng.u8(..4) == 0,
            marked: rng.bool(),
        };
        let mut system = System {
            features,
            constraint: Guard::True,
            states: (0..count).map(state).collect(),
            transitions: Vec::new(),
        };
        system.states[count - 1].target = true;
        for from in 0..count {
            for index in 0..rng.usize(shape.degree.clone()).max(usize::from(shape.total)) {
                let guard = if rng.u8(..3) == 0 || shape.total && index == 0 {
                    Guard::True
                } else {
                    Guard::random(rng, features, 2)
                };
                let (to, action, weight) = (
                    rng.usize(..count),
                    rng.choice(ACTIONS).unwrap(),
                    rng.i64(shape.weights.clone()),
                );
                system.transitions.push(Transition { from, to, action, weight, guard });
            }
        }
        rng.shuffle(&mut system.transitions);
        let constraint = Guard::random(rng, features, 2);
        if rng.bool() && (0..1 << features).any(|product| constraint.holds(product)) {
            system.constraint = constraint;
        }
        system
    }

    pub(crate) fn products(&self) -> Vec<u32> {
        (0..1 << self.features).filter(|&product| self.constraint.holds(product)).collect()
    }

    /// The system as one product sees it.
    pub(crate) fn project(&self, product: u32) -> System {
        System {
            transitions: self
                .transitions
                .iter()
                .filter(|transition| transition.guard.holds(product))
                .cloned()
                .collect(),
            ..self.clone()
        }
    }

    pub(crate) fn leaving(&self, state: usize) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |transition| transition.from == state)
    }

    /// The states that a run from `start` can visit.
    pub(crate) fn reachable(&self, start: usize) -> Vec<usize> {
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&state) = found.get(next) {
            for transition in self.leaving(state) {
                if !found.contains(&transition.to) {
                    found.push(transition.to);
                }
            }
            next += 1;
        }
        found
    }

    pub(crate) fn load(&self) -> fts_mc::Model {
        fts_mc::Model::parse(self.to_string())
            .unwrap_or_else(|error| panic!("{}\n{self}", error.render()))
    }
}

pub(crate) fn feature_line(features: u32) -> String {
    if features == 0 {
        String::new()
    } else {
        format!("features {};\n", super::names((1 << features) - 1).join(", "))
    }
}

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = format!("{}constraint {};\n", feature_line(self.features), self.constraint);
        for (index, state) in self.states.iter().enumerate() {
            let (target, label) = (
                if state.target { " target" } else { "" },
                if state.marked { " label p" } else { "" },
            );
            writeln!(
                text,
                "state s{index} player {} priority {}{target}{label};",
                2 - u8::from(state.is_player_one),
                state.priority
            )?;
        }
        for Transition { from, to, action, weight, guard } in &self.transitions {
            writeln!(text, "s{from} -> s{to} : {action} if {guard} weight {weight};")?;
        }
        writeln!(formatter, "{text}initial s0;")
    }
}
