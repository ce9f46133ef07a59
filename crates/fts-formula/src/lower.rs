//! From the syntax tree to positive normal form. Negations are pushed to the atoms; regular
//! formulas, quantifiers and CTL become fixpoints and junctions, none of which copies an operand.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, IndexVec, Result, Source, Span};
use fts_data::{Condition, Datum, Domain, Scope, instance_name};
use fts_features::FeatureExpr;
use fts_grammar::expression::{Binding, Expr, ExprKind, Name};
use fts_grammar::formula::{self as syntax, FormulaKind, Regular, RegularKind, Tense};
use smallvec::{SmallVec, smallvec};

use crate::bounds::{self, Connective, Logic};
use crate::{
    ActionFormula, ActionsId, Atom, Fixpoint, Formula, NodeId, Pattern, Quantifier, Subformula,
};

pub(crate) fn lower(
    scope: Scope<'_>,
    source: &Source,
    written: &syntax::Formula,
) -> Result<Formula> {
    let mut lowering: Lowering<'_> = Lowering {
        scope,
        source: source.clone(),
        formula: Formula::default(),
        free: IndexVec::new(),
        variables: Vec::new(),
        quantifiers: 0,
        made_up: 0,
    };
    lowering.formula.root = Some(lowering.state(written, true)?);
    Ok(lowering.formula)
}

struct Lowering<'a> {
    scope: Scope<'a>,
    source: Source,
    formula: Formula,
    /// For each node, the binders whose variables occur free in it. An open binder has itself.
    free: IndexVec<NodeId, SmallVec<[NodeId; 2]>>,
    /// The fixpoint variables in scope, innermost last, with the polarity at their binder.
    variables: Vec<(String, NodeId, bool)>,
    /// How many quantifiers are being expanded.
    quantifiers: usize,
    /// How many variables have been made up for regular formulas and CTL.
    made_up: usize,
}

impl Lowering<'_> {
    /// `written` if `positive`, else its negation.
    fn state(&mut self, written: &syntax::Formula, positive: bool) -> Result<NodeId> {
        self.scope.grow(1, written.span)?;
        let all: Quantifier = Quantifier::Forall.with_polarity(positive);
        let any: Quantifier = Quantifier::Exists.with_polarity(positive);
        Ok(match &written.kind {
            FormulaKind::Bool(value) => self.add(Subformula::Const(*value == positive)),
            FormulaKind::Variable(name) => self.variable(name, positive)?,
            FormulaKind::Condition(expr) | FormulaKind::Val(expr) => {
                self.condition(expr, positive)?
            }
            FormulaKind::Location(instance, name) => {
                let prefix: String = match instance {
                    Some((process, arguments)) => {
                        instance_name(&process.text, &self.scope.data(arguments, true)?) + "."
                    }
                    None => String::new(),
                };
                self.atom(
                    Atom::Location(prefix + &name.text, self.scope.place(written.span)),
                    positive,
                )
            }
            FormulaKind::Parenthesised(inner) => self.state(inner, positive)?,
            FormulaKind::Not(inner) => self.state(inner, !positive)?,
            FormulaKind::And(operands) => {
                self.operands(all, operands.iter().map(|operand| (operand, positive)))?
            }
            FormulaKind::Or(operands) => {
                self.operands(any, operands.iter().map(|operand| (operand, positive)))?
            }
            FormulaKind::Implies(pair) => {
                self.operands(any, pair.iter().zip([!positive, positive]))?
            }
            FormulaKind::Modal(paths, path, operand) => {
                let next: NodeId = self.state(operand, positive)?;
                self.regular(paths.with_polarity(positive), path, next)?
            }
            FormulaKind::Fixpoint(kind, name, body) => {
                let binder: NodeId =
                    self.open((*kind == Fixpoint::Greatest) == positive, Some(&name.text));
                self.variables.push((name.text.clone(), binder, positive));
                let body: NodeId = self.state(body, positive)?;
                self.variables.pop();
                self.close(binder, body)
            }
            FormulaKind::Quantified(quantifier, binding, body) => {
                let instances: Vec<NodeId> =
                    self.expand(*quantifier, binding, &**body, |this| this.state(body, positive))?;
                self.junction(quantifier.with_polarity(positive), instances)
            }
            FormulaKind::Temporal(paths, tense, operand) => {
                let (paths, operand): (Quantifier, NodeId) =
                    (paths.with_polarity(positive), self.state(operand, positive)?);
                match tense {
                    Tense::Next => self.modal(paths, ActionFormula::Const(true), operand),
                    _ => self.until(paths, (*tense == Tense::Finally) == positive, None, operand),
                }
            }
            FormulaKind::Until(paths, pair) => {
                let (holds, goal): (NodeId, NodeId) =
                    (self.state(&pair[0], positive)?, self.state(&pair[1], positive)?);
                self.until(paths.with_polarity(positive), positive, Some(holds), goal)
            }
        })
    }

    /// `mu X. goal || holds && next X`, or if not `eventually` its dual. Paths are maximal, so one
    /// that ends in a deadlock counts too.
    fn until(
        &mut self,
        paths: Quantifier,
        eventually: bool,
        holds: Option<NodeId>,
        goal: NodeId,
    ) -> NodeId {
        let all: Quantifier = Quantifier::Forall.with_polarity(eventually);
        let any: Quantifier = Quantifier::Exists.with_polarity(eventually);
        let binder: NodeId = self.open(!eventually, None);
        let mut later: Vec<NodeId> = holds
            .into_iter()
            .chain([self.modal(paths, ActionFormula::Const(true), binder)])
            .collect();
        if paths == all {
            let end: NodeId = self.add(Subformula::Const(eventually));
            later.push(self.modal(any, ActionFormula::Const(true), end));
        }
        let later: NodeId = self.junction(all, later);
        let body: NodeId = self.junction(any, vec![goal, later]);
        self.close(binder, body)
    }

    /// `[path]next` or `<path>next`.
    fn regular(&mut self, paths: Quantifier, path: &Regular, next: NodeId) -> Result<NodeId> {
        self.scope.grow(1, path.span)?;
        Ok(match &path.kind {
            RegularKind::Sequence(parts) => {
                parts.iter().rev().try_fold(next, |next, part| self.regular(paths, part, next))?
            }
            RegularKind::Choice(parts) => {
                let options: Vec<NodeId> = parts
                    .iter()
                    .map(|part| self.regular(paths, part, next))
                    .collect::<Result<_>>()?;
                self.junction(paths, options)
            }
            RegularKind::Star(body) => {
                let binder: NodeId = self.open(paths == Quantifier::Forall, None);
                let again: NodeId = self.regular(paths, body, binder)?;
                let body: NodeId = self.junction(paths, vec![next, again]);
                self.close(binder, body)
            }
            RegularKind::Plus(body) => {
                let binder: NodeId = self.open(paths == Quantifier::Forall, None);
                let after: NodeId = self.junction(paths, vec![next, binder]);
                let body: NodeId = self.regular(paths, body, after)?;
                self.close(binder, body)
            }
            _ => {
                let actions: ActionFormula = self.actions(path)?;
                self.modal(paths, actions, next)
            }
        })
    }

    fn actions(&mut self, written: &Regular) -> Result<ActionFormula> {
        self.scope.grow(1, written.span)?;
        Ok(match &written.kind {
            RegularKind::Bool(value) => ActionFormula::Const(*value),
            RegularKind::Val(expr) => ActionFormula::Const(self.truth(expr)?),
            RegularKind::Action(name, arguments) => {
                ActionFormula::Pattern(self.pattern(name, arguments.as_deref(), written.span)?)
            }
            RegularKind::Not(inner) => ActionFormula::Not(Box::new(self.actions(inner)?)),
            RegularKind::And(operands) if operands.iter().any(|operand| self.excludes(operand)) => {
                ActionFormula::Const(false)
            }
            RegularKind::Implies(pair) if self.excludes(&pair[0]) => ActionFormula::Const(true),
            RegularKind::And(operands) | RegularKind::Or(operands) => {
                let operands: Vec<ActionFormula> =
                    operands.iter().map(|operand| self.actions(operand)).collect::<Result<_>>()?;
                ActionFormula::Junction(matches!(written.kind, RegularKind::And(_)), operands)
            }
            RegularKind::Implies(pair) => ActionFormula::Junction(
                false,
                vec![
                    ActionFormula::Not(Box::new(self.actions(&pair[0])?)),
                    self.actions(&pair[1])?,
                ],
            ),
            RegularKind::Quantified(quantifier, binding, body) => ActionFormula::Junction(
                *quantifier == Quantifier::Forall,
                self.expand(*quantifier, binding, &**body, |this| this.actions(body))?,
            ),
            RegularKind::Sequence(_)
            | RegularKind::Choice(_)
            | RegularKind::Star(_)
            | RegularKind::Plus(_) => {
                return Err(self
                    .scope
                    .error(
                        written.span,
                        "this is a path, but `!`, `&&`, `||` and `=>` work on single actions",
                    )
                    .hint("write `a || b` for either action, and `+` between paths"));
            }
        })
    }

    fn pattern(&mut self, name: &Name, arguments: Option<&[Expr]>, span: Span) -> Result<Pattern> {
        let mut argument = |expr: &Expr| -> Result<Option<Datum>> {
            match &expr.kind {
                ExprKind::Name(wildcard) if wildcard.is_word("_") => Ok(None),
                _ => Ok(self.scope.data(std::slice::from_ref(expr), true)?.pop()),
            }
        };
        let pattern: Pattern = match arguments {
            Some(arguments) => Pattern::Call(
                name.text.clone(),
                arguments.iter().map(&mut argument).collect::<Result<_>>()?,
            ),
            None if name.quoted => Pattern::Label(name.text.clone()),
            None => Pattern::Name(name.text.clone()),
        };
        self.formula.patterns.entry(pattern.clone()).or_insert_with(|| self.scope.place(span));
        Ok(pattern)
    }

    fn truth(&mut self, expr: &Expr) -> Result<bool> {
        match self.scope.feature_expr(expr)? {
            FeatureExpr::Const(value) => Ok(value),
            _ => Err(self
                .scope
                .error(expr.span, "an action formula cannot test features")
                .hint("write `{FEATURE} => [action]…`")),
        }
    }

    /// Whether `written` is a condition that rules the current values of the quantifiers out. What
    /// it guards is then skipped, since it may name actions or elements that do not exist.
    fn excludes<T: Logic>(&mut self, written: &T) -> bool {
        match written.connective() {
            _ if self.quantifiers == 0 => false,
            Connective::Val(expr) => self.truth(expr).is_ok_and(|value| !value),
            Connective::And(operands) => operands.iter().any(|operand| self.excludes(operand)),
            _ => false,
        }
    }

    fn expand<T: Logic, R>(
        &mut self,
        quantifier: Quantifier,
        binding: &Binding,
        body: &T,
        instance: impl Fn(&mut Self) -> Result<R>,
    ) -> Result<Vec<R>> {
        let domain: Domain = bounds::range(&mut self.scope, quantifier, binding, body)?;
        self.scope.grow(domain.size(), binding.name.span)?;
        self.quantifiers += 1;
        let mut instances: Vec<R> = Vec::new();
        for value in domain.values() {
            self.scope.bind(&binding.name, value, &domain);
            instances.push(instance(self)?);
            self.scope.unbind();
        }
        self.quantifiers -= 1;
        Ok(instances)
    }

    fn operands<'w>(
        &mut self,
        quantifier: Quantifier,
        operands: impl Iterator<Item = (&'w syntax::Formula, bool)> + Clone,
    ) -> Result<NodeId> {
        let absorbing: bool = quantifier == Quantifier::Exists;
        if operands
            .clone()
            .any(|(operand, positive)| positive != absorbing && self.excludes(operand))
        {
            return Ok(self.add(Subformula::Const(absorbing)));
        }
        let operands: Vec<NodeId> = operands
            .map(|(operand, positive)| self.state(operand, positive))
            .collect::<Result<_>>()?;
        Ok(self.junction(quantifier, operands))
    }

    fn variable(&self, name: &Name, positive: bool) -> Result<NodeId> {
        match self.variables.iter().rfind(|(variable, ..)| *variable == name.text) {
            Some(&(_, binder, at_binder)) if at_binder == positive => Ok(binder),
            Some(_) => {
                let message: String = format!(
                    "the formula is not monotone: `{}` stands under an odd number of negations",
                    name.text
                );
                Err(self.scope.error(name.span, message).hint(
                    "count the `!` and the left sides of `=>` between the binder and here; \
                     without an even number the fixpoint need not exist",
                ))
            }
            None => Err(self.unbound(name)),
        }
    }

    fn unbound(&self, name: &Name) -> Diagnostic {
        let text: &str = &name.text;
        if matches!(text, "delay" | "yaled") {
            return self
                .scope
                .error(name.span, format!("time (`{text}`) is not supported"))
                .hint("models have no clocks");
        }
        let hint: String = if self.scope.knows(text) {
            format!("to test a feature or a variable, write `{{{text}}}`")
        } else if self.variables.is_empty() {
            format!(
                "bind it with `mu {text}.` or `nu {text}.`; a state is `@{text}` and an action `<{text}>true`"
            )
        } else {
            suggestion(
                text,
                "variable",
                self.variables.iter().map(|(variable, ..)| variable.as_str()),
            )
        };
        self.scope.error(name.span, format!("unbound variable `{text}`")).hint(hint)
    }

    fn condition(&mut self, expr: &Expr, positive: bool) -> Result<NodeId> {
        let condition: Condition = self.scope.condition(expr)?;
        Ok(match condition.as_features() {
            Some(FeatureExpr::Const(value)) => self.add(Subformula::Const(value == positive)),
            _ => self.atom(
                Atom::Condition(
                    condition,
                    fts_base::text::shortened(self.source.slice(expr.span), 60),
                ),
                positive,
            ),
        })
    }

    fn atom(&mut self, atom: Atom, positive: bool) -> NodeId {
        let atom: crate::AtomId = self.formula.atoms.push(atom);
        self.add(Subformula::Atom(positive, atom))
    }

    fn modal(&mut self, paths: Quantifier, actions: ActionFormula, next: NodeId) -> NodeId {
        let actions: ActionsId = ActionsId::new(self.formula.actions.insert_full(actions).0);
        self.add(Subformula::Modal(paths, actions, next))
    }

    /// Grouped to the left, as in the paper's figure.
    fn junction(&mut self, quantifier: Quantifier, operands: Vec<NodeId>) -> NodeId {
        let joined: Option<NodeId> = operands
            .into_iter()
            .reduce(|left, right| self.add(Subformula::Junction(quantifier, [left, right])));
        joined.unwrap_or_else(|| self.add(Subformula::Const(quantifier == Quantifier::Forall)))
    }

    fn add(&mut self, node: Subformula) -> NodeId {
        let mut free: SmallVec<[NodeId; 2]> = match &node {
            Subformula::Junction(_, operands) => {
                operands.iter().flat_map(|&operand| self.free[operand].iter().copied()).collect()
            }
            Subformula::Modal(_, _, next) => self.free[*next].clone(),
            Subformula::Fixpoint { body, .. } => smallvec![*body],
            Subformula::Const(_) | Subformula::Atom(..) => SmallVec::new(),
        };
        free.sort_unstable();
        free.dedup();
        self.free.push(free);
        self.formula.nodes.push(node)
    }

    /// A binder that is its own body until [`Lowering::close`], with the least priority of its parity.
    fn open(&mut self, greatest: bool, variable: Option<&str>) -> NodeId {
        self.made_up += usize::from(variable.is_none());
        self.add(Subformula::Fixpoint {
            kind: if greatest { Fixpoint::Greatest } else { Fixpoint::Least },
            variable: variable.map_or_else(|| format!("#{}", self.made_up), str::to_owned),
            priority: u32::from(!greatest),
            body: self.formula.nodes.next_idx(),
        })
    }

    /// Raises each binder whose variable is free in this one to at least this one's priority.
    /// Priorities from the alternation depth would let an inner `mu` outrank the `nu` around it.
    fn close(&mut self, binder: NodeId, body: NodeId) -> NodeId {
        self.free[binder] =
            self.free[body].iter().copied().filter(|&outer| outer != binder).collect();
        let mut least: u32 = 0;
        if let Subformula::Fixpoint { priority, body: slot, .. } = &mut self.formula.nodes[binder] {
            (*slot, least) = (body, *priority);
        }
        for &outer in &self.free[binder] {
            if let Subformula::Fixpoint { priority, .. } = &mut self.formula.nodes[outer] {
                *priority += least.saturating_sub(*priority).next_multiple_of(2);
            }
        }
        binder
    }
}
