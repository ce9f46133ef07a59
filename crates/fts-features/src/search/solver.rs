//! The only module that speaks to BatSat.

use std::cell::Cell;

use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};
use fts_base::interrupt;

use crate::cnf::{Cnf, Lit, Variable};

pub(crate) struct Solver {
    inner: batsat::Solver<Patience>,
    buffer: Vec<batsat::Lit>,
}

/// How many more decisions the solver may take.
struct Patience(Cell<u64>);

impl Callbacks for Patience {
    fn stop(&self) -> bool {
        interrupt::checkpoint();
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

impl Solver {
    /// It tries `false` first, so its solutions have few features.
    pub(crate) fn new(cnf: &Cnf) -> Solver {
        Solver::preferring(cnf, |_| Some(false))
    }

    /// A variable without a preferred value is tried with the one that it had last.
    pub(crate) fn preferring(cnf: &Cnf, value: impl Fn(Variable) -> Option<bool>) -> Solver {
        debug_assert_eq!(cnf.groups.len(), 0);
        let mut inner = batsat::Solver::new(SolverOpts::default(), Patience(u64::MAX.into()));
        for variable in (0..cnf.variables).map(Variable::new) {
            inner.new_var(value(variable).map_or(lbool::UNDEF, lbool::new), true);
        }
        let mut solver = Solver { inner, buffer: Vec::new() };
        cnf.clauses.iter().for_each(|clause| solver.add(clause));
        solver
    }

    pub(crate) fn add(&mut self, clause: &[Lit]) {
        self.translate(clause);
        self.inner.add_clause_reuse(&mut self.buffer);
    }

    /// Whether some solution has all the `assumptions`.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> bool {
        self.solve_within(assumptions, u64::MAX) == Some(true)
    }

    /// `None` if that takes more decisions.
    pub(crate) fn solve_within(&mut self, assumptions: &[Lit], decisions: u64) -> Option<bool> {
        self.translate(assumptions);
        self.inner.cb().0.set(decisions);
        let answer = self.inner.solve_limited(&self.buffer);
        (answer != lbool::UNDEF).then(|| answer == lbool::TRUE)
    }

    /// In the solution of the last call.
    #[inline]
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.inner.value_lit(foreign(literal)) == lbool::TRUE
    }

    /// Whether propagation alone shows that every solution has `literal`.
    pub(crate) fn is_forced(&self, literal: Lit) -> bool {
        self.inner.value_lvl_0(foreign(literal)) == lbool::TRUE
    }

    /// Assumptions of the last call, which failed, that no solution has together. In order.
    pub(crate) fn culprits(&self) -> Vec<Lit> {
        let own =
            |negated: &batsat::Lit| Variable::from_raw(negated.var().idx()).is(!negated.sign());
        let mut culprits: Vec<Lit> = self.inner.unsat_core().iter().map(own).collect();
        culprits.sort_unstable();
        culprits
    }

    /// After a call that succeeded: fixes `variables` as they are in a solution that needs each of
    /// them that it has.
    pub(crate) fn minimise(&mut self, variables: impl Iterator<Item = Variable>) {
        let mut open: Vec<Variable> = variables.collect();
        loop {
            let absent: Vec<Variable> =
                open.extract_if(.., |variable| !self.holds(variable.is(true))).collect();
            absent.into_iter().for_each(|variable| self.add(&[variable.is(false)]));
            loop {
                let Some(variable) = open.pop() else { return };
                let is_needless =
                    !self.is_forced(variable.is(true)) && self.solve(&[variable.is(false)]);
                self.add(&[variable.is(!is_needless)]);
                if is_needless {
                    break;
                }
            }
        }
    }

    fn translate(&mut self, literals: &[Lit]) {
        self.buffer.clear();
        self.buffer.extend(literals.iter().copied().map(foreign));
    }
}

#[inline]
fn foreign(literal: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(literal.variable().raw()), literal.value())
}
