//! A partial assignment with unit propagation.

use fts_base::IndexVec;

use super::encode::Cnf;
use super::lists::Lists;
use super::literal::{Lit, Variable};

/// Clauses by their length, and groups of which at most one literal holds.
#[derive(Default)]
pub(crate) struct Constraints {
    pub(crate) variables: usize,
    pub(crate) pairs: Vec<[Lit; 2]>,
    /// Of three literals or more.
    pub(crate) clauses: Lists<Lit>,
    pub(crate) groups: Lists<Lit>,
}

pub(crate) struct Trail {
    /// In the order of their assignment.
    pub(crate) literals: Vec<Lit>,
    /// By literal.
    is_true: Vec<bool>,
    /// By literal: what the pairs say follows from it.
    pub(crate) implied: Lists<Lit>,
    /// The first two literals of each are watched.
    pub(crate) clauses: Lists<Lit>,
    pub(crate) groups: Lists<Lit>,
    /// By literal.
    pub(crate) memberships: Lists<u32>,
    /// By literal: the clauses that watch it, each with another of its literals.
    watchers: Vec<Vec<(u32, Lit)>>,
    /// The steps so far, which are what a budget counts.
    pub(crate) work: u64,
}

impl Constraints {
    /// The clauses of one literal, and the others. `None` if one is empty.
    pub(crate) fn sorted(
        clauses: &Lists<Lit>,
        groups: Lists<Lit>,
        variables: usize,
    ) -> Option<(Vec<Lit>, Constraints)> {
        let mut units: Vec<Lit> = Vec::new();
        let mut constraints = Constraints { variables, groups, ..Constraints::default() };
        for clause in clauses.iter() {
            match *clause {
                [] => return None,
                [only] => units.push(only),
                [first, second] => constraints.pairs.push([first, second]),
                _ => _ = constraints.clauses.push(clause.iter().copied()),
            }
        }
        Some((units, constraints))
    }
}

impl Trail {
    pub(crate) fn new(constraints: Constraints) -> Trail {
        let Constraints { variables, pairs, clauses, groups } = constraints;
        let implications = pairs
            .iter()
            .flat_map(|&[first, second]| [((!first).index(), second), ((!second).index(), first)]);
        let mut watchers: Vec<Vec<(u32, Lit)>> = vec![Vec::new(); 2 * variables];
        for (clause, number) in clauses.iter().zip(0..) {
            watchers[clause[0].index()].push((number, clause[1]));
            watchers[clause[1].index()].push((number, clause[0]));
        }
        Trail {
            literals: Vec::new(),
            is_true: vec![false; 2 * variables],
            implied: Lists::grouped(2 * variables, implications),
            memberships: groups.occurrences(2 * variables, Lit::index),
            clauses,
            groups,
            watchers,
            work: 0,
        }
    }

    /// With what follows from the clauses of one literal. `None` if that is a contradiction.
    pub(crate) fn of(cnf: &Cnf) -> Option<Trail> {
        let (units, rest) = Constraints::sorted(&cnf.clauses, cnf.groups.clone(), cnf.variables)?;
        let mut trail = Trail::new(rest);
        units.into_iter().all(|literal| trail.assume(literal)).then_some(trail)
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.is_true.len() / 2).map(Variable::new)
    }

    pub(crate) fn all_literals(&self) -> impl Iterator<Item = Lit> + use<> {
        self.variables().flat_map(|variable| [variable.is(true), variable.is(false)])
    }

    pub(crate) fn for_each_variable<T: Clone>(&self, value: T) -> IndexVec<Variable, T> {
        IndexVec::from_vec(vec![value; self.is_true.len() / 2])
    }

    #[inline]
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.index()]
    }

    #[inline]
    pub(crate) fn is_open(&self, literal: Lit) -> bool {
        !(self.holds(literal) | self.holds(!literal))
    }

    /// Assigns `literal` and all that follows. After a contradiction, the caller has to go back.
    #[must_use]
    pub(crate) fn assume(&mut self, literal: Lit) -> bool {
        let mut next = self.literals.len();
        let mut is_consistent = set(&mut self.is_true, &mut self.literals, literal);
        while is_consistent && let Some(&literal) = self.literals.get(next) {
            is_consistent = self.follow_pairs_and_groups(literal) && self.follow_clauses(!literal);
            next += 1;
        }
        is_consistent
    }

    /// [`Trail::assume`], which goes back by itself.
    pub(crate) fn attempt(&mut self, literal: Lit) -> bool {
        let before = self.literals.len();
        let is_consistent = self.assume(literal);
        if !is_consistent {
            self.go_back(before);
        }
        is_consistent
    }

    pub(crate) fn go_back(&mut self, length: usize) {
        self.literals.drain(length..).for_each(|literal| self.is_true[literal.index()] = false);
    }

    fn follow_pairs_and_groups(&mut self, literal: Lit) -> bool {
        let implied = self.implied[literal.index()].iter().copied();
        let rivals = self.memberships[literal.index()]
            .iter()
            .flat_map(|&group| &self.groups[group as usize])
            .filter(|&&member| member != literal);
        implied.chain(rivals.map(|&rival| !rival)).all(|follower| {
            self.work += 1;
            set(&mut self.is_true, &mut self.literals, follower)
        })
    }

    fn follow_clauses(&mut self, lost: Lit) -> bool {
        let mut watchers = std::mem::take(&mut self.watchers[lost.index()]);
        let mut is_consistent = true;
        self.work += 1 + watchers.len() as u64;
        watchers.retain_mut(|(number, other)| {
            if !is_consistent || self.is_true[other.index()] {
                return true;
            }
            let clause = self.clauses.get_mut(*number as usize);
            self.work += clause.len() as u64;
            if clause[0] == lost {
                clause.swap(0, 1);
            }
            *other = clause[0];
            if self.is_true[other.index()] {
                return true;
            }
            match (2..clause.len()).find(|&at| !self.is_true[(!clause[at]).index()]) {
                Some(at) => {
                    clause.swap(1, at);
                    self.watchers[clause[1].index()].push((*number, *other));
                    false
                }
                None => {
                    is_consistent = set(&mut self.is_true, &mut self.literals, *other);
                    true
                }
            }
        });
        self.watchers[lost.index()] = watchers;
        is_consistent
    }
}

#[inline]
fn set(is_true: &mut [bool], literals: &mut Vec<Lit>, literal: Lit) -> bool {
    if is_true[(!literal).index()] {
        return false;
    }
    if !std::mem::replace(&mut is_true[literal.index()], true) {
        literals.push(literal);
    }
    true
}
