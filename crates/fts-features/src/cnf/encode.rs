//! From expressions to clauses, by Tseitin's encoding.
//!
//! Each helper variable is equivalent to a function of earlier ones, so the clauses have exactly
//! one solution for each product.

use fts_base::{FxHashMap, interrupt};
use smallvec::SmallVec;

use super::lists::Lists;
use super::literal::{Lit, Variable};
use crate::compile::Compiler;
use crate::{FeatureExpr, ProductSet};

/// Up to this many alternatives are spelled out in pairs.
const PAIRED_ALTERNATIVES: usize = 6;

/// What becomes of "at most one of these".
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Groups {
    Kept,
    AsClauses,
}

#[derive(Clone)]
pub(crate) struct Cnf {
    pub(crate) variables: usize,
    /// Each is sorted, and names no variable twice.
    pub(crate) clauses: Lists<Lit>,
    /// At most one literal of each holds. None names a variable twice.
    pub(crate) groups: Lists<Lit>,
    treatment: Groups,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
}

impl Cnf {
    pub(crate) fn new<'a>(
        features: usize,
        constraints: impl IntoIterator<Item = &'a FeatureExpr>,
        treatment: Groups,
    ) -> Cnf {
        let mut cnf = Cnf {
            variables: features,
            clauses: Lists::default(),
            groups: Lists::default(),
            treatment,
            conjunctions: FxHashMap::default(),
        };
        constraints.into_iter().for_each(|constraint| cnf.require(constraint, &[]));
        cnf
    }

    pub(crate) fn new_variable(&mut self) -> Variable {
        self.variables += 1;
        Variable::new(self.variables - 1)
    }

    pub(crate) fn add(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let mut clause: SmallVec<[Lit; 16]> = literals.into_iter().collect();
        clause.sort_unstable();
        clause.dedup();
        if clause.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.clauses.push(clause);
        }
    }

    /// `expr` has to hold, unless one of the `excuses` does.
    pub(crate) fn require(&mut self, expr: &FeatureExpr, excuses: &[Lit]) {
        interrupt::checkpoint();
        self.demand(expr, true, excuses);
    }

    /// Keeps the solutions in `set`.
    pub(crate) fn restrict(&mut self, set: &ProductSet, compiler: &Compiler) {
        let inside = self.node(set, compiler, &mut FxHashMap::default());
        self.add([inside]);
    }

    fn demand(&mut self, expr: &FeatureExpr, wanted: bool, excuses: &[Lit]) {
        let excuse = excuses.iter().copied();
        match (expr, wanted) {
            (FeatureExpr::Not(inner), _) => self.demand(inner, !wanted, excuses),
            (FeatureExpr::And(operands), true) | (FeatureExpr::Or(operands), false) => {
                operands.iter().for_each(|operand| self.demand(operand, wanted, excuses))
            }
            (FeatureExpr::And(operands), false) | (FeatureExpr::Or(operands), true) => {
                // One operand of a short clause needs no helper: the rest are its excuses.
                let direct = operands
                    .iter()
                    .rposition(|operand| operand.as_literal().is_none())
                    .filter(|_| operands.len() + excuses.len() <= 4);
                let mut clause: SmallVec<[Lit; 16]> = excuse.collect();
                for (place, operand) in operands.iter().enumerate() {
                    if Some(place) != direct {
                        clause.push(self.signed(operand, wanted));
                    }
                }
                match direct {
                    Some(place) => self.demand(&operands[place], wanted, &clause),
                    None => self.add(clause),
                }
            }
            (FeatureExpr::Iff(pair), _) => {
                let (left, right) = (self.literal(&pair[0]), self.signed(&pair[1], wanted));
                self.add(excuse.clone().chain([!left, right]));
                self.add(excuse.chain([left, !right]));
            }
            (FeatureExpr::Between { least, most: 1, operands }, true) if excuses.is_empty() => {
                let members = self.literals(operands);
                if *least == 1 {
                    self.add(members.iter().copied());
                }
                self.at_most_one(members);
            }
            _ => {
                let holds = self.signed(expr, wanted);
                self.add(excuse.chain([holds]));
            }
        }
    }

    fn at_most_one(&mut self, members: Vec<Lit>) {
        let mut variables: Vec<Variable> = members.iter().map(|member| member.variable()).collect();
        variables.sort_unstable();
        if self.treatment == Groups::Kept && variables.windows(2).all(|pair| pair[0] != pair[1]) {
            self.groups.push(members);
        } else if members.len() <= PAIRED_ALTERNATIVES {
            for (place, &member) in members.iter().enumerate() {
                members[..place].iter().for_each(|&other| self.add([!member, !other]));
            }
        } else {
            self.some_of_at_most_one(&members);
        }
    }

    /// Halves the members, so that choosing another changes few helpers.
    fn some_of_at_most_one(&mut self, members: &[Lit]) -> Lit {
        if let [only] = members {
            return *only;
        }
        let (left, right) = members.split_at(members.len() / 2);
        let (left, right) = (self.some_of_at_most_one(left), self.some_of_at_most_one(right));
        self.add([!left, !right]);
        !self.all(vec![!left, !right])
    }

    fn literal(&mut self, expr: &FeatureExpr) -> Lit {
        match expr {
            FeatureExpr::Const(value) => self.constant(*value),
            FeatureExpr::Feature(feature) => Variable::of(*feature).is(true),
            FeatureExpr::Not(inner) => !self.literal(inner),
            FeatureExpr::And(operands) => {
                let operands = self.literals(operands);
                self.all(operands)
            }
            FeatureExpr::Or(operands) => {
                let negated = operands.iter().map(|operand| !self.literal(operand)).collect();
                !self.all(negated)
            }
            FeatureExpr::Iff(pair) => {
                let (left, right) = (self.literal(&pair[0]), self.literal(&pair[1]));
                self.choice(left, right, !right)
            }
            FeatureExpr::Between { least, most, operands } => {
                let operands = self.literals(operands);
                self.between(*least, *most, &operands)
            }
        }
    }

    fn signed(&mut self, expr: &FeatureExpr, wanted: bool) -> Lit {
        if wanted { self.literal(expr) } else { !self.literal(expr) }
    }

    fn literals(&mut self, exprs: &[FeatureExpr]) -> Vec<Lit> {
        exprs.iter().map(|expr| self.literal(expr)).collect()
    }

    fn constant(&mut self, value: bool) -> Lit {
        self.all(Vec::new()).variable().is(value)
    }

    fn all(&mut self, mut operands: Vec<Lit>) -> Lit {
        operands.sort_unstable();
        operands.dedup();
        if let [only] = operands[..] {
            return only;
        } else if let Some(&known) = self.conjunctions.get(&operands) {
            return known;
        }
        let all = self.new_variable().is(true);
        operands.iter().for_each(|&operand| self.add([!all, operand]));
        self.add(operands.iter().map(|&operand| !operand).chain([all]));
        self.conjunctions.insert(operands, all);
        all
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let chosen = self.new_variable().is(true);
        for (condition, value) in [(condition, then), (!condition, otherwise)] {
            self.add([!condition, !value, chosen]);
            self.add([!condition, value, !chosen]);
        }
        chosen
    }

    fn between(&mut self, least: usize, most: usize, operands: &[Lit]) -> Lit {
        let highest = if most < operands.len() { most + 1 } else { least };
        // `reached[count]`: at least so many of the operands so far hold.
        let mut reached: Vec<Lit> = vec![self.constant(true)];
        for &operand in operands {
            interrupt::checkpoint();
            for count in (1..=highest.min(reached.len())).rev() {
                let now = self.all(vec![reached[count - 1], operand]);
                match reached.get(count) {
                    Some(&before) => reached[count] = !self.all(vec![!before, !now]),
                    None => reached.push(now),
                }
            }
        }
        let never = self.constant(false);
        let at_least = |count: usize| -> Lit { reached.get(count).copied().unwrap_or(never) };
        self.all(vec![at_least(least), !at_least(most.saturating_add(1))])
    }

    #[expect(clippy::mutable_key_type, reason = "a BDD is hashed by its root, which never changes")]
    fn node(
        &mut self,
        set: &ProductSet,
        compiler: &Compiler,
        known: &mut FxHashMap<ProductSet, Lit>,
    ) -> Lit {
        let Some(level) = set.top() else { return self.constant(set.is_true()) };
        if let Some(&known) = known.get(set) {
            return known;
        }
        let [without, with] = set.branches(level).map(|branch| self.node(&branch, compiler, known));
        let inside = self.choice(Variable::of(compiler.features[level]).is(true), with, without);
        known.insert(set.clone(), inside);
        inside
    }
}
