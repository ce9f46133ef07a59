//! State formulas.

use fts_base::text::shortened;
use fts_base::{Result, Span};
use fts_data::instance_name;
use fts_features::FeatureExpr;
use fts_grammar::expression::{Expr, ExprKind, Name, Operator, Quantifier};
use fts_grammar::formula::{Formula, FormulaKind, Tense, Waiting};

use super::Grounding;
use super::bounds::premises;
use crate::formula::{Atom, SHOWN_CHARACTERS};
use crate::ground::{Ground, Path, Until};
use crate::value::{Cause, Doubt, Value};

impl<'a> Grounding<'a> {
    /// `written` if `positive`, else its negation.
    pub(super) fn state(&mut self, written: &'a Formula, positive: bool) -> Result<Ground> {
        self.scope.grow(1, written.span)?;
        if self.open > 0 {
            self.visited.insert(written.span);
        }
        if self.setting.hardened.is_some_and(|spans| spans == self.spans_to(written.span)) {
            return Ok(Ground::Const(false));
        }
        let all = Quantifier::Forall.with_polarity(positive);
        let any = Quantifier::Exists.with_polarity(positive);
        let ground = match &written.kind {
            FormulaKind::Bool(value) => Ground::Const(*value == positive),
            FormulaKind::Variable(name, arguments) => {
                self.named(name, arguments, written.span, positive)?
            }
            FormulaKind::Condition(expr) => {
                let ground = self.condition(expr, positive)?;
                self.noting_atom(written.span, ground)
            }
            FormulaKind::Val(expr) => {
                let ground = self.val(expr, positive)?;
                self.noting_atom(written.span, ground)
            }
            FormulaKind::Location(instance, name) => {
                let ground = self.location(written, instance.as_ref(), name, positive)?;
                self.noting_atom(written.span, ground)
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
                let ground = self.operands(any, pair.iter().zip([!positive, positive]))?;
                if let Ground::Junction(Quantifier::Exists, sides) = &ground
                    && let [_, conclusion] = &sides[..]
                {
                    self.note_conclusion(pair[1].span, conclusion);
                }
                ground
            }
            FormulaKind::Modal(paths, path, operand) => {
                let path = self.path(path)?;
                let ground = self.modal(paths.with_polarity(positive), path, operand, positive)?;
                if let Ground::Modal(Quantifier::Forall, _, conclusion) = &ground {
                    self.note_conclusion(operand.span, conclusion);
                }
                ground
            }
            FormulaKind::Fixpoint(kind, name, parameters, body) => {
                self.fixpoint(*kind, name, parameters, body, positive)?
            }
            FormulaKind::Quantified(quantifier, binding, body) => {
                let joined = quantifier.with_polarity(positive);
                self.quantify(
                    binding,
                    premises(*quantifier, binding, &**body),
                    |this| this.state(body, positive),
                    |other, _| !other.is(joined == Quantifier::Forall),
                )?
                .map_or_else(Ground::Undecided, |instances| self.junction(joined, instances))
            }
            FormulaKind::Temporal(paths, Tense::Next, operand) => {
                self.modal(paths.with_polarity(positive), self.any_step(), operand, positive)?
            }
            FormulaKind::Temporal(paths, tense, operand) => Ground::Until(Until {
                paths: paths.with_polarity(positive),
                goal_suffices: (*tense == Tense::Finally) == positive,
                is_least: (*tense == Tense::Finally) == positive,
                holds: None,
                goal: Box::new(self.state(operand, positive)?),
            }),
            FormulaKind::Until(paths, waiting, pair) => Ground::Until(Until {
                paths: paths.with_polarity(positive),
                goal_suffices: positive,
                is_least: (*waiting == Waiting::Until) == positive,
                holds: Some(Box::new(self.state(&pair[0], positive)?)),
                goal: Box::new(self.state(&pair[1], positive)?),
            }),
            FormulaKind::Action(parts) => self.linear_action(parts, written.span, positive)?,
            FormulaKind::Iff(pair) => self.iff(pair, positive)?,
            FormulaKind::Linear(tense, operand) => self.tense(*tense, operand, positive)?,
            FormulaKind::Waiting(waiting, pair) => self.waiting(*waiting, pair, positive)?,
        };
        match ground {
            Ground::Undecided(doubt) if self.open == 0 && !self.setting.may_lack_actions => {
                Err(self.refusal(doubt))
            }
            _ => Ok(self.claiming(written, positive, ground)),
        }
    }

    /// A fixpoint variable, or else a definition.
    fn named(
        &mut self,
        name: &Name,
        arguments: &'a [Expr],
        span: Span,
        positive: bool,
    ) -> Result<Ground> {
        if self.binders.iter().all(|binder| binder.name.text != name.text)
            && let Some(used) =
                self.used(name, arguments, span, (|it| it.state.as_ref(), "a state formula"))?
        {
            return self.expand(used, |this, body| this.state(body, positive));
        }
        self.variable(name, arguments, positive)
    }

    /// Reads a part that cannot matter here, once, so that its mistakes are still found.
    fn skip(&mut self, written: &'a Formula, positive: bool) -> Result<()> {
        if self.visited.contains(&written.span) {
            return Ok(());
        }
        let outer = std::mem::replace(&mut self.skipping, true);
        self.state(written, positive)?;
        self.skipping = outer;
        Ok(())
    }

    fn modal(
        &mut self,
        paths: Quantifier,
        path: Path,
        operand: &'a Formula,
        positive: bool,
    ) -> Result<Ground> {
        let vacuous = paths == Quantifier::Forall;
        if self.open > 0 && path.is_impossible() {
            self.skip(operand, positive)?;
            // No known step gets to the operand, but the path may go on beyond a frontier.
            return Ok(match self.setting.may_lack_actions {
                true => Ground::Modal(paths, path, Box::new(Ground::Const(!vacuous))),
                false => Ground::Const(vacuous),
            });
        }
        let next = self.state(operand, positive)?;
        Ok(if self.open > 0 && next.is(vacuous) {
            next
        } else {
            Ground::Modal(paths, path, Box::new(next))
        })
    }

    fn operands(
        &mut self,
        quantifier: Quantifier,
        operands: impl Iterator<Item = (&'a Formula, bool)> + Clone,
    ) -> Result<Ground> {
        let absorbing = quantifier == Quantifier::Exists;
        let mut is_decided = operands
            .clone()
            .any(|(operand, positive)| positive != absorbing && self.excludes(operand));
        let mut grounds: Vec<Ground> = Vec::new();
        for (operand, positive) in operands {
            if !is_decided {
                let ground = self.state(operand, positive)?;
                is_decided = self.open > 0 && ground.is(absorbing);
                grounds.push(ground);
            } else if self.open > 0 {
                self.skip(operand, positive)?;
            }
        }
        Ok(if is_decided { Ground::Const(absorbing) } else { self.junction(quantifier, grounds) })
    }

    pub(super) fn junction(&self, quantifier: Quantifier, mut operands: Vec<Ground>) -> Ground {
        let absorbing = quantifier == Quantifier::Exists;
        if self.open > 0 {
            if operands.iter().any(|operand| operand.is(absorbing)) {
                return Ground::Const(absorbing);
            }
            operands.retain(|operand| !operand.is(!absorbing));
        }
        match operands.len() {
            0 => Ground::Const(!absorbing),
            1 => operands.remove(0),
            _ => Ground::Junction(quantifier, operands),
        }
    }

    fn location(
        &mut self,
        written: &Formula,
        instance: Option<&(Name, Vec<Expr>)>,
        name: &Name,
        positive: bool,
    ) -> Result<Ground> {
        if !name.quoted && self.is_parameter(name) {
            return Err(self.value_as_formula(name));
        }
        let mut prefix = String::new();
        if let Some((process, arguments)) = instance {
            if let Some(doubt) =
                arguments.iter().find_map(|argument| self.unfit_for_model(argument))
            {
                return Ok(Ground::Undecided(doubt));
            }
            prefix = instance_name(&process.text, &self.scope.data(arguments, true)?) + ".";
        }
        Ok(Ground::Atom(
            positive,
            Atom::Location(prefix + &name.text, self.scope.place(written.span)),
        ))
    }

    fn val(&mut self, expr: &'a Expr, positive: bool) -> Result<Ground> {
        match self.operand(expr)? {
            Value::Bool(value) => Ok(Ground::Const(value == positive)),
            Value::Undecided(Doubt { cause: Cause::Model, .. }) => self.condition(expr, positive),
            Value::Undecided(doubt) => Ok(Ground::Undecided(doubt)),
            Value::Other(other) => Ok(Ground::Undecided(self.unbounded(other, expr.span))),
            Value::Number(_) => Err(self
                .scope
                .error(expr.span, "quantitative formulas are not supported: this is a number")
                .hint("a formula is true or false here; compare the number with another")),
            other => Err(self.type_error(&other, "a Boolean", expr.span)),
        }
    }

    /// An expression of the model's language.
    fn condition(&mut self, expr: &Expr, positive: bool) -> Result<Ground> {
        if let Some(doubt) = self.unfit_for_model(expr) {
            return Ok(Ground::Undecided(doubt));
        }
        if let Some(ratio) =
            expr.find(&|part| matches!(part.kind, ExprKind::Binary(Operator::Ratio, _)))
        {
            self.warn(
                ratio.span,
                "this `/` rounds down, since the condition reads the model; in mCRL2 it is exact",
                "write `div` to round down, or multiply both sides instead",
            );
        }
        let condition = self.scope.condition(expr)?;
        Ok(match condition.as_features() {
            Some(FeatureExpr::Const(value)) => Ground::Const(value == positive),
            _ => {
                let text = match self.setting.is_linear {
                    true => self.proposition_text(expr),
                    false => shortened(self.setting.source.slice(expr.span), SHOWN_CHARACTERS),
                };
                Ground::Atom(positive, Atom::Condition(condition, text))
            }
        })
    }
}
