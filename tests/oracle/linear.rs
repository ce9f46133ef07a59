//! LTL with its textbook semantics on one word.

use std::fmt;

use fastrand::Rng;

use crate::support::random::{ACTIONS, Guard, System, Transition, connect};

#[derive(Clone, Debug)]
pub(crate) enum Ltl {
    Const(bool),
    Features(Guard),
    Marked,
    /// One bit for each state.
    States(u64),
    Action(&'static str),
    Not(Box<Ltl>),
    Binary(&'static str, Box<[Ltl; 2]>),
    /// `X`, `F` or `G`.
    Unary(char, Box<Ltl>),
    /// `U`, `W` or `R`.
    Waiting(char, Box<[Ltl; 2]>),
}

/// A state, with the step that leaves it unless it is a deadlock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position<'a> {
    pub(crate) state: usize,
    pub(crate) step: Option<&'a Transition>,
}

/// One product's own system.
pub(crate) struct World {
    pub(crate) system: System,
    pub(crate) product: u32,
}

impl World {
    pub(crate) fn of(system: &System, product: u32) -> World {
        World { system: system.project(product), product }
    }

    pub(crate) fn positions(&self, state: usize) -> Vec<Position<'_>> {
        let steps: Vec<_> = self.system.leaving(state).map(Some).collect();
        let steps = if steps.is_empty() { vec![None] } else { steps };
        steps.into_iter().map(|step| Position { state, step }).collect()
    }
}

impl Ltl {
    pub(crate) fn atom(rng: &mut Rng, system: &System) -> Ltl {
        match rng.u8(..14) {
            0 => Ltl::Const(rng.bool()),
            1 => Ltl::Features(Guard::random(rng, system.features.max(1), 0)),
            2..=4 => Ltl::Marked,
            5 | 6 => Ltl::States(1 << rng.usize(..system.states.len())),
            _ => Ltl::Action(rng.choice(ACTIONS).unwrap()),
        }
    }

    /// With so many temporal operators.
    pub(crate) fn random(rng: &mut Rng, system: &System, temporal: usize) -> Ltl {
        let pair = |rng: &mut Rng, temporal: usize| {
            let left = rng.usize(..=temporal);
            Box::new([left, temporal - left].map(|size| Ltl::random(rng, system, size)))
        };
        match rng.u8(..12) {
            0 | 1 => Ltl::Not(Box::new(Ltl::random(rng, system, temporal))),
            2..=4 => {
                let operators = ["&&", "&&", "||", "||", "=>", "=>", "<=>"];
                Ltl::Binary(rng.choice(operators).unwrap(), pair(rng, temporal))
            }
            _ if temporal == 0 => Ltl::atom(rng, system),
            5 | 6 => Ltl::Waiting(rng.choice(['U', 'W', 'R']).unwrap(), pair(rng, temporal - 1)),
            _ => Ltl::Unary(
                rng.choice(['X', 'F', 'F', 'G', 'G']).unwrap(),
                Box::new(Ltl::random(rng, system, temporal - 1)),
            ),
        }
    }

    /// Whether, with negations pushed in, it has neither `F` nor `U`.
    pub(crate) fn is_safety(&self, positive: bool) -> bool {
        let operands = || self.operands().iter().all(|operand| operand.is_safety(positive));
        match self {
            Ltl::Not(inner) => inner.is_safety(!positive),
            Ltl::Binary("=>", sides) => {
                sides[0].is_safety(!positive) && sides[1].is_safety(positive)
            }
            Ltl::Binary("<=>", sides) => {
                sides.iter().all(|it| it.is_safety(true) && it.is_safety(false))
            }
            Ltl::Unary('F', _) | Ltl::Waiting('U', _) => !positive && operands(),
            Ltl::Unary('G', _) | Ltl::Waiting(..) => positive && operands(),
            _ => operands(),
        }
    }

    /// Its subformulas, itself included.
    pub(crate) fn parts(&self) -> Vec<&Ltl> {
        [self].into_iter().chain(self.operands().iter().flat_map(Ltl::parts)).collect()
    }

    pub(crate) fn operands(&self) -> &[Ltl] {
        match self {
            Ltl::Not(inner) | Ltl::Unary(_, inner) => std::slice::from_ref(inner),
            Ltl::Binary(_, sides) | Ltl::Waiting(_, sides) => sides.as_slice(),
            _ => &[],
        }
    }

    /// Its value at a position, from its operands' there. `next` is its own value one position
    /// later, or for `X` its operand's.
    pub(crate) fn now(
        &self,
        world: &World,
        at: Position<'_>,
        operands: &[bool],
        next: bool,
    ) -> bool {
        match self {
            Ltl::Const(value) => *value,
            Ltl::Features(guard) => guard.holds(world.product),
            Ltl::Marked => world.system.states[at.state].marked,
            Ltl::States(states) => states >> at.state & 1 == 1,
            Ltl::Action(action) => at.step.is_some_and(|step| step.action == *action),
            Ltl::Not(_) => !operands[0],
            Ltl::Binary(operator, _) => connect(operator, operands[0], operands[1]),
            Ltl::Unary('X', _) => next,
            Ltl::Unary('F', _) => operands[0] || next,
            Ltl::Unary(..) => operands[0] && next,
            Ltl::Waiting('R', _) => operands[1] && (operands[0] || next),
            Ltl::Waiting(..) => operands[1] || operands[0] && next,
        }
    }

    /// Whether it holds if it is put off for ever.
    pub(crate) fn is_greatest(&self) -> bool {
        matches!(self, Ltl::Unary('G', _) | Ltl::Waiting('W' | 'R', _))
    }

    /// Its value at each position of a word that goes back to `back` after its last.
    pub(crate) fn on_lasso(&self, world: &World, word: &[Position<'_>], back: usize) -> Vec<bool> {
        let operands: Vec<_> =
            self.operands().iter().map(|it| it.on_lasso(world, word, back)).collect();
        let mut values = vec![self.is_greatest(); word.len()];
        for place in (0..word.len()).rev().cycle().take(2 * word.len()) {
            let following = if place + 1 == word.len() { back } else { place + 1 };
            let next = if let Ltl::Unary('X', _) = self {
                operands[0][following]
            } else {
                values[following]
            };
            let here: Vec<bool> = operands.iter().map(|values| values[place]).collect();
            values[place] = self.now(world, word[place], &here, next);
        }
        values
    }

    /// What a finite run shows of it, operator by operator. The action at its last position is open.
    pub(crate) fn on_prefix(&self, world: &World, word: &[Position<'_>]) -> Option<bool> {
        let (&first, rest) = word.split_first()?;
        let next = match self {
            Ltl::Action(_) if rest.is_empty() => return None,
            Ltl::Unary('X', operand) => operand.on_prefix(world, rest),
            Ltl::Unary(..) | Ltl::Waiting(..) => self.on_prefix(world, rest),
            _ => None,
        };
        let operands: Vec<_> = self.operands().iter().map(|it| it.on_prefix(world, word)).collect();
        let guess = |bits: usize| {
            let bit = |place: usize| bits >> place & 1 == 1;
            let here: Vec<bool> =
                (0..).zip(&operands).map(|(at, it)| it.unwrap_or(bit(at))).collect();
            self.now(world, first, &here, next.unwrap_or(bit(2)))
        };
        (1..8).all(|bits| guess(bits) == guess(0)).then(|| guess(0))
    }

    /// Itself with the hardest constant in place of one atom, for each atom.
    pub(crate) fn hardened(&self, positive: bool) -> Vec<Ltl> {
        let with = |place: usize, operand: Ltl| {
            let mut copy = self.clone();
            match &mut copy {
                Ltl::Not(inner) | Ltl::Unary(_, inner) => **inner = operand,
                Ltl::Binary(_, sides) | Ltl::Waiting(_, sides) => sides[place] = operand,
                _ => unreachable!(),
            }
            copy
        };
        let variants = self.operands().iter().enumerate().flat_map(|(place, operand)| {
            let flips = matches!((self, place), (Ltl::Not(_), _) | (Ltl::Binary("=>", _), 0));
            operand.hardened(positive != flips).into_iter().map(move |it| with(place, it))
        });
        let is_atom = self.operands().is_empty() && !matches!(self, Ltl::Const(_));
        variants.chain(is_atom.then_some(Ltl::Const(!positive))).collect()
    }
}

impl fmt::Display for Ltl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ltl::Const(value) => write!(formatter, "{value}"),
            Ltl::Features(guard) => write!(formatter, "{{{guard}}}"),
            Ltl::Marked => write!(formatter, "@p"),
            Ltl::States(states) => write!(formatter, "@s{}", states.ilog2()),
            Ltl::Action(action) => write!(formatter, "{action}"),
            Ltl::Not(inner) => write!(formatter, "!{inner}"),
            Ltl::Binary(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
            Ltl::Unary(operator, inner) => write!(formatter, "{operator} {inner}"),
            Ltl::Waiting(operator, sides) => {
                write!(formatter, "({} {operator} {})", sides[0], sides[1])
            }
        }
    }
}
