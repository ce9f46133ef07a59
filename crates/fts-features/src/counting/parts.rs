//! Splits what is left of a formula into parts that share no variable.

use fts_base::IndexVec;

use crate::cnf::{Trail, Variable};

const NONE: u32 = u32::MAX;

/// Open variables, and the long clauses over them that do not hold yet. Both are in order.
#[derive(Default)]
pub(super) struct Part {
    pub(super) variables: Vec<Variable>,
    pub(super) clauses: Vec<u32>,
    /// Those of the clauses that have lost a literal. Whether any other constraint is in the part
    /// follows from the variables.
    shortened: Vec<u32>,
}

/// A union-find structure, kept from one split to the next.
pub(super) struct Splitter {
    leaders: IndexVec<Variable, Variable>,
    /// In how many constraints each variable is.
    pub(super) degrees: IndexVec<Variable, u32>,
    /// For a leader, the place of its part.
    places: IndexVec<Variable, u32>,
    /// For each group, an open member of it, and the split in which that was seen.
    spokesmen: Vec<(u64, Variable)>,
    splits: u64,
    open_clauses: Vec<(u32, Variable, bool)>,
}

impl Part {
    pub(super) fn whole(trail: &Trail) -> Part {
        Part {
            variables: trail.variables().collect(),
            clauses: (0..trail.clauses.len() as u32).collect(),
            shortened: Vec::new(),
        }
    }

    /// Parts with the same key are the same formula. It is the differences between neighbouring
    /// numbers, seven bits to a byte.
    pub(super) fn key(&self) -> Box<[u8]> {
        let mut key: Vec<u8> = Vec::with_capacity(self.variables.len() + self.shortened.len() + 8);
        let mut write = |numbers: &mut dyn Iterator<Item = u32>| {
            let mut before: u32 = 0;
            for number in numbers {
                let mut step = number + 1 - std::mem::replace(&mut before, number + 1);
                while step >= 0x80 {
                    key.push(step as u8 | 0x80);
                    step >>= 7;
                }
                key.push(step as u8);
            }
            key.push(0);
        };
        write(&mut self.variables.iter().map(|variable| variable.raw()));
        write(&mut self.shortened.iter().copied());
        key.into()
    }
}

impl Splitter {
    pub(super) fn new(trail: &Trail) -> Splitter {
        Splitter {
            leaders: trail.variables().collect(),
            degrees: trail.for_each_variable(0),
            places: trail.for_each_variable(NONE),
            spokesmen: vec![(0, Variable::new(0)); trail.groups.len()],
            splits: 0,
            open_clauses: Vec::new(),
        }
    }

    /// The parts of `whole` under the trail, smallest first. A variable that is free is in none.
    pub(super) fn split(&mut self, whole: &Part, trail: &mut Trail) -> Vec<Part> {
        let mut work = whole.variables.len();
        let open = || whole.variables.iter().copied().filter(|open| trail.is_open(open.is(true)));
        self.splits += 1;
        for variable in open() {
            (self.leaders[variable], self.degrees[variable]) = (variable, 0);
            self.places[variable] = NONE;
        }
        open().for_each(|variable| work += self.join_pairs_and_groups(variable, trail));
        self.open_clauses.clear();
        whole.clauses.iter().for_each(|&clause| work += self.join_clause(clause, trail));

        let mut parts: Vec<Part> = Vec::new();
        for variable in open() {
            if self.degrees[variable] > 0 {
                let leader = self.leader(variable);
                if self.places[leader] == NONE {
                    self.places[leader] = parts.len() as u32;
                    parts.push(Part::default());
                }
                parts[self.places[leader] as usize].variables.push(variable);
            }
        }
        for at in 0..self.open_clauses.len() {
            let (clause, member, is_shortened) = self.open_clauses[at];
            let leader = self.leader(member);
            let part = &mut parts[self.places[leader] as usize];
            part.clauses.push(clause);
            part.shortened.extend(is_shortened.then_some(clause));
        }
        parts.sort_by_key(|part| part.variables.len());
        trail.work += work as u64;
        parts
    }

    /// Returns the work that it took, as does [`Splitter::join_clause`].
    fn join_pairs_and_groups(&mut self, variable: Variable, trail: &Trail) -> usize {
        let mut work: usize = 4;
        for literal in [variable.is(false), variable.is(true)] {
            let implied = &trail.implied[literal.index()];
            work += implied.len();
            // What an open literal implies is not false, or propagation would have closed it.
            for other in implied.iter().filter(|&&other| !trail.holds(other)) {
                self.degrees[variable] += 1;
                if other.variable() < variable {
                    self.join(variable, other.variable());
                }
            }
            for &group in &trail.memberships[literal.index()] {
                let (split, spokesman) = self.spokesmen[group as usize];
                if split == self.splits {
                    self.degrees[variable] += 1;
                    self.degrees[spokesman] += 1;
                    self.join(variable, spokesman);
                } else {
                    self.spokesmen[group as usize] = (self.splits, variable);
                }
            }
        }
        work
    }

    fn join_clause(&mut self, number: u32, trail: &Trail) -> usize {
        let clause = &trail.clauses[number as usize];
        if clause.iter().any(|&literal| trail.holds(literal)) {
            return clause.len();
        }
        // Watched literals are open in a clause that does not hold.
        let mut leader = self.leader(clause[0].variable());
        let mut is_shortened = false;
        for &literal in clause {
            if trail.holds(!literal) {
                is_shortened = true;
            } else {
                self.degrees[literal.variable()] += 1;
                if self.leaders[literal.variable()] != leader {
                    leader = self.join(leader, literal.variable());
                }
            }
        }
        self.open_clauses.push((number, leader, is_shortened));
        2 * clause.len()
    }

    #[inline]
    fn join(&mut self, first: Variable, second: Variable) -> Variable {
        let (first, second) = (self.leader(first), self.leader(second));
        self.leaders[first.max(second)] = first.min(second);
        first.min(second)
    }

    #[inline]
    fn leader(&mut self, mut variable: Variable) -> Variable {
        while self.leaders[variable] != variable {
            self.leaders[variable] = self.leaders[self.leaders[variable]];
            variable = self.leaders[variable];
        }
        variable
    }
}
