//! From a ground formula of LTL to the automaton of its negation.

use fts_base::{IndexVec, Interner, Result};
use fts_grammar::expression::Quantifier;
use fts_ltl::{Automaton, Letters, Ltl, Proposition, Waiting};

use crate::formula::{Actions, Atom};
use crate::ground::Ground;

/// The runs that violate an LTL formula. It does not depend on which actions exclude each other.
pub struct Negation {
    pub automaton: Automaton,
    /// As the formula has them.
    pub names: IndexVec<Proposition, String>,
    pub(crate) tests: IndexVec<Proposition, Test>,
}

/// What a proposition asks of a position.
pub(crate) enum Test {
    State(Atom),
    Step(Actions),
}

#[derive(Default)]
struct Propositions {
    /// Two actions can be spelled alike and differ, so their sets count too.
    known: Interner<(String, Option<Actions>)>,
    tests: IndexVec<Proposition, Test>,
}

impl Negation {
    pub fn tests_steps(&self) -> bool {
        self.tests.iter().any(|test| matches!(test, Test::Step(_)))
    }

    pub(crate) fn of(ground: &Ground) -> Result<Negation> {
        let mut propositions = Propositions::default();
        let negated = propositions.negated(ground);
        let Propositions { known, tests } = propositions;
        Ok(Negation {
            automaton: fts_ltl::translate(&negated, tests.len())?,
            names: known.into_iter().map(|(name, _)| name).collect(),
            tests,
        })
    }
}

pub(crate) fn dual(waiting: Waiting) -> Waiting {
    match waiting {
        Waiting::Until => Waiting::Release,
        Waiting::Release => Waiting::Until,
        Waiting::WeakUntil => Waiting::StrongRelease,
        Waiting::StrongRelease => Waiting::WeakUntil,
    }
}

impl Propositions {
    fn negated(&mut self, ground: &Ground) -> Ltl {
        match ground {
            Ground::Const(value) => Ltl::Now(Letters::Const(!value)),
            Ground::Atom(positive, atom) => {
                self.literal(!positive, (atom.spelled(), None), Test::State(atom.clone()))
            }
            Ground::Action(positive, actions) => {
                let key = (actions.text.clone(), Some(actions.clone()));
                self.literal(!positive, key, Test::Step(actions.clone()))
            }
            Ground::Junction(quantifier, operands) => Ltl::junction(
                *quantifier == Quantifier::Exists,
                operands.iter().map(|operand| self.negated(operand)),
            ),
            Ground::Written(_, inner) => self.negated(inner),
            Ground::Next(operand) => Ltl::Next(Box::new(self.negated(operand))),
            Ground::Waiting(waiting, pair) => {
                Ltl::Binary(dual(*waiting), Box::new(pair.each_ref().map(|it| self.negated(it))))
            }
            Ground::Modal(..)
            | Ground::Until(_)
            | Ground::Fixpoint(_)
            | Ground::Variable(..)
            | Ground::Undecided(_) => unreachable!("LTL has no such operator, and no doubt"),
        }
    }

    fn literal(&mut self, positive: bool, key: (String, Option<Actions>), test: Test) -> Ltl {
        let (index, is_new) = self.known.insert_full(key);
        self.tests.extend(is_new.then_some(test));
        Ltl::Now(Letters::Feature(Proposition::new(index)).iff(Letters::Const(positive)))
    }
}
