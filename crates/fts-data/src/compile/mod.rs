//! Checks the types of an expression and compiles it.

mod names;
mod operators;

use std::sync::Arc;

use fts_base::{Result, Span, limits};
use fts_features::FeatureExpr;
use fts_grammar::expression::{Expr, ExprKind, Name, Operator, Quantifier};

use crate::compiled::Compiled;
use crate::{Action, Condition, Datum, Scope, Term, Type, Variable};

impl Scope<'_> {
    /// A Boolean over features and variables.
    pub fn condition(&mut self, expr: &Expr) -> Result<Condition> {
        // Where a Boolean belongs, a number can only be a feature with such a name.
        if let ExprKind::Integer(digits) = &expr.kind
            && let Some(feature) = self.features.find(digits)
        {
            return Ok(Condition::Features(FeatureExpr::Feature(feature)));
        }
        self.wants_value = false;
        let compiled = self.compile(expr)?;
        self.as_condition(compiled, expr.span)
    }

    /// A Boolean over features alone.
    pub fn feature_expr(&mut self, expr: &Expr) -> Result<FeatureExpr> {
        let condition = self.condition(expr)?;
        condition.as_features().ok_or_else(|| {
            let fault = match &condition {
                Condition::Data(term) => self.closed(term, expr.span).err(),
                _ => None,
            };
            fault
                .unwrap_or_else(|| {
                    self.error(expr.span, "this has to be decided by the features alone")
                })
                .hint("use features and constants here, and no variable")
        })
    }

    /// An expression over variables, the same in every product.
    pub fn value(&mut self, expr: &Expr) -> Result<(Term, Type)> {
        self.wants_value = true;
        let compiled = self.compile(expr)?;
        self.as_value(compiled, expr.span)
    }

    pub fn value_of(&mut self, expr: &Expr, wanted: &Type) -> Result<Term> {
        let (term, found) = self.value(expr)?;
        self.expect(&found, wanted, expr.span)?;
        Ok(term)
    }

    pub fn constant(&mut self, expr: &Expr) -> Result<(i64, Type)> {
        let (term, of) = self.value(expr)?;
        Ok((self.closed(&term, expr.span)?, of))
    }

    pub fn integer(&mut self, expr: &Expr) -> Result<i64> {
        let term = self.value_of(expr, &Type::Int)?;
        self.closed(&term, expr.span)
    }

    /// An argument of an action. A quoted name that stands for nothing is a symbol, and with
    /// `any_symbol` so is a bare one, or a term such as `pair(1, up)`.
    pub fn argument(&mut self, expr: &Expr, any_symbol: bool) -> Result<(Term, Type)> {
        let text = match &expr.kind {
            ExprKind::Name(name) if (any_symbol || name.quoted) && !self.is_declared(name) => {
                name.text.clone()
            }
            ExprKind::Call(name, inner) if any_symbol && !self.is_declared(name) => {
                Action { name: name.text.clone(), arguments: self.data(inner, true)? }.to_string()
            }
            _ => return self.value(expr),
        };
        let symbol = self.symbol(&text);
        Ok((Term::Const(symbol), Type::Symbol(Arc::new([symbol]))))
    }

    /// Arguments that are constants.
    pub fn data(&mut self, exprs: &[Expr], any_symbol: bool) -> Result<Vec<Datum>> {
        exprs
            .iter()
            .map(|expr| {
                let (term, of) = self.argument(expr, any_symbol)?;
                Ok(self.declarations.datum(self.closed(&term, expr.span)?, &of))
            })
            .collect()
    }

    /// The left side of an assignment.
    pub fn target(&mut self, expr: &Expr) -> Result<(Term, Arc<Variable>)> {
        let (term, _) = self.value(expr)?;
        let variable = match &term {
            Term::Element(variable, _) => Some(variable),
            Term::Slot(slot) => self
                .declarations
                .variables()
                .find(|variable| variable.slots().contains(&slot.index())),
            _ => None,
        };
        match variable.cloned() {
            Some(variable) => Ok((term, variable)),
            None => Err(self
                .error(expr.span, "only a variable can be assigned")
                .hint("declare one with `var`")),
        }
    }

    pub fn expect(&self, found: &Type, wanted: &Type, span: Span) -> Result<()> {
        if found.overlaps(wanted) {
            return Ok(());
        }
        let (found, wanted) =
            (self.declarations.spell_type(found), self.declarations.spell_type(wanted));
        Err(self
            .error(span, format!("type error: this is {found}, where {wanted} belongs"))
            .hint("nothing is converted by itself; use a comparison, or `test ? a : b`"))
    }

    fn is_declared(&self, name: &Name) -> bool {
        self.frame.bindings.iter().any(|(bound, _)| *bound == name.text)
            || self.entity(&name.text).is_some()
    }

    fn closed(&self, term: &Term, span: Span) -> Result<i64> {
        match term.closed_value() {
            Some(value) => value.map_err(|fault| fault.diagnose(&self.declarations)),
            None => Err(self
                .error(span, "this has to be a constant, but it reads a variable")
                .hint("use numbers, constants and bound names")),
        }
    }

    fn as_condition(&self, compiled: Compiled, span: Span) -> Result<Condition> {
        if let Compiled::Guard(condition) = compiled {
            return Ok(condition);
        }
        let (term, found) = self.as_value(compiled, span)?;
        self.expect(&found, &Type::Bool, span)?;
        Ok(Condition::Data(term))
    }

    fn as_value(&self, compiled: Compiled, span: Span) -> Result<(Term, Type)> {
        match compiled {
            Compiled::Value(term, of) => Ok((term, of)),
            Compiled::Guard(_) => Err(self
                .error(span, "type error: a feature can be tested in a guard, but it is no value")
                .hint("write one transition `if FEATURE` and another `if !FEATURE`")),
            Compiled::Array(variable, _) => Err(self
                .error(span, format!("type error: `{}` is an array", variable.name))
                .hint("select one element with `[index]`")),
        }
    }

    fn compile(&mut self, expr: &Expr) -> Result<Compiled> {
        self.grow(1, expr.span)?;
        self.within_depth(1, expr.span)?;
        self.depth += 1;
        let compiled = self.compile_kind(expr);
        self.depth -= 1;
        compiled
    }

    /// Definitions nest beyond what the parser has seen.
    fn within_depth(&self, more: usize, span: Span) -> Result<()> {
        limits::NESTING.check(self.depth + more).map_err(|error| error.at(self.place(span)))
    }

    fn compile_kind(&mut self, expr: &Expr) -> Result<Compiled> {
        match &expr.kind {
            ExprKind::Bool(value) => {
                Ok(Compiled::Value(Term::Const(i64::from(*value)), Type::Bool))
            }
            ExprKind::Integer(digits) => self.literal(digits, expr.span),
            ExprKind::Decimal(_) => Err(self
                .error(expr.span, "a decimal can only stand alone as a weight")
                .hint("use an integer here")),
            ExprKind::List(_) => Err(self
                .error(expr.span, "type error: only an array takes a list")
                .hint("give a single value")),
            ExprKind::Name(name) => self.name(&name.text, &[], expr.span),
            ExprKind::Call(name, arguments) => self.name(&name.text, arguments, expr.span),
            ExprKind::Member(instance, member) => self.member(instance, member, expr.span),
            ExprKind::Index(pair) => self.index(&pair[0], &pair[1]),
            ExprKind::Not(inner) => Ok(self.condition(inner)?.negated().into()),
            ExprKind::Negate(inner) => match &inner.kind {
                ExprKind::Integer(digits) => self.literal(&format!("-{digits}"), expr.span),
                _ => {
                    let operands = [Term::Const(0), self.value_of(inner, &Type::Int)?];
                    Ok(self.operation(Operator::Subtract, operands, Type::Int, expr.span))
                }
            },
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let operands: Vec<Condition> = operands
                    .iter()
                    .map(|operand| self.condition(operand))
                    .collect::<Result<_>>()?;
                Ok(Condition::junction(matches!(expr.kind, ExprKind::And(_)), operands).into())
            }
            ExprKind::Binary(operator, pair) => self.binary(*operator, pair, expr.span),
            ExprKind::Conditional(parts) => self.conditional(parts),
            ExprKind::Quantified(quantifier, binding, body) => {
                let mut operands: Vec<Condition> = Vec::new();
                self.for_each(std::slice::from_ref(binding), &mut Vec::new(), &mut |scope, _| {
                    operands.push(scope.condition(body)?);
                    Ok(())
                })?;
                Ok(Condition::junction(*quantifier == Quantifier::Forall, operands).into())
            }
        }
    }

    fn literal(&self, digits: &str, span: Span) -> Result<Compiled> {
        match digits.parse() {
            Ok(value) => Ok(Compiled::Value(Term::Const(value), Type::Int)),
            Err(_) => Err(self
                .error(span, "this number does not fit a 64-bit integer")
                .hint("use a smaller one")),
        }
    }

    fn index(&mut self, array: &Expr, index: &Expr) -> Result<Compiled> {
        let Compiled::Array(variable, mut indices) = self.compile(array)? else {
            return Err(self
                .error(array.span, "type error: this is not an array")
                .hint("remove the index"));
        };
        indices.push((
            self.value_of(index, &variable.dimensions[indices.len()].value_type())?,
            self.place(index.span),
        ));
        Ok(Compiled::element(variable, indices))
    }
}
