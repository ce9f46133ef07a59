//! Checks the types of an expression and compiles it.

use std::sync::Arc;

use fts_base::text::counted;
use fts_base::{Diagnostic, Place, Result, Source, Span, limits};
use fts_features::FeatureExpr;
use fts_grammar::expression::{Expr, ExprKind, Name, Operator, Quantifier};

use crate::scope::Frame;
use crate::{
    Action, Condition, Datum, Definition, Entity, Scope, Term, Type, Variable, instance_name,
};

#[derive(Clone, Debug)]
pub(crate) enum Compiled {
    Value(Term, Type),
    /// A Boolean that depends on the product.
    Guard(Condition),
    /// An array that still lacks an index, with those it has.
    Array(Arc<Variable>, Vec<(Term, Place)>),
}

impl Compiled {
    fn measure(&self) -> (usize, usize) {
        match self {
            Compiled::Value(term, _) => term.measure(),
            Compiled::Guard(condition) => condition.measure(),
            Compiled::Array(variable, indices) => {
                Term::Element(Arc::clone(variable), indices.clone()).measure()
            }
        }
    }

    fn element(variable: Arc<Variable>, indices: Vec<(Term, Place)>) -> Compiled {
        if indices.len() < variable.dimensions.len() {
            return Compiled::Array(variable, indices);
        }
        let of: Type = variable.domain.value_type();
        Compiled::Value(Term::Element(variable, indices).folded(), of)
    }
}

impl From<Condition> for Compiled {
    fn from(condition: Condition) -> Compiled {
        match condition {
            Condition::Data(term) => Compiled::Value(term, Type::Bool),
            Condition::Features(FeatureExpr::Const(value)) => {
                Compiled::Value(Term::Const(value.into()), Type::Bool)
            }
            other => Compiled::Guard(other),
        }
    }
}

impl Scope<'_> {
    /// A Boolean over features and variables.
    pub fn condition(&mut self, expr: &Expr) -> Result<Condition> {
        // Where a Boolean belongs, a number can only be a feature with such a name.
        if let ExprKind::Integer(digits) = &expr.kind
            && let Some(feature) = self.features.find(digits)
        {
            return Ok(Condition::Features(FeatureExpr::Feature(feature)));
        }
        let compiled: Compiled = self.compile(expr)?;
        self.as_condition(compiled, expr.span)
    }

    /// A Boolean over features alone.
    pub fn feature_expr(&mut self, expr: &Expr) -> Result<FeatureExpr> {
        let condition: Condition = self.condition(expr)?;
        condition.as_features().ok_or_else(|| {
            let fault: Option<Diagnostic> = match &condition {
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
        let compiled: Compiled = self.compile(expr)?;
        self.as_value(compiled, expr.span)
    }

    pub fn value_of(&mut self, expr: &Expr, wanted: &Type) -> Result<Term> {
        let (term, found): (Term, Type) = self.value(expr)?;
        self.expect(&found, wanted, expr.span)?;
        Ok(term)
    }

    pub fn constant(&mut self, expr: &Expr) -> Result<(i64, Type)> {
        let (term, of): (Term, Type) = self.value(expr)?;
        Ok((self.closed(&term, expr.span)?, of))
    }

    pub fn integer(&mut self, expr: &Expr) -> Result<i64> {
        let term: Term = self.value_of(expr, &Type::Int)?;
        self.closed(&term, expr.span)
    }

    /// An argument of an action. A quoted name that stands for nothing is a symbol, and with
    /// `any_symbol` so is a bare one, or a term such as `pair(1, up)`.
    pub fn argument(&mut self, expr: &Expr, any_symbol: bool) -> Result<(Term, Type)> {
        let text: String = match &expr.kind {
            ExprKind::Name(name) if (any_symbol || name.quoted) && !self.is_declared(name) => {
                name.text.clone()
            }
            ExprKind::Call(name, inner) if any_symbol && !self.is_declared(name) => {
                Action { name: name.text.clone(), arguments: self.data(inner, true)? }.to_string()
            }
            _ => return self.value(expr),
        };
        let symbol: i64 = self.symbol(&text);
        Ok((Term::Const(symbol), Type::Symbol(Arc::new([symbol]))))
    }

    /// Arguments that are constants.
    pub fn data(&mut self, exprs: &[Expr], any_symbol: bool) -> Result<Vec<Datum>> {
        exprs
            .iter()
            .map(|expr| {
                let (term, of): (Term, Type) = self.argument(expr, any_symbol)?;
                Ok(self.declarations.datum(self.closed(&term, expr.span)?, &of))
            })
            .collect()
    }

    /// The left side of an assignment.
    pub fn target(&mut self, expr: &Expr) -> Result<(Term, Arc<Variable>)> {
        let (term, _): (Term, Type) = self.value(expr)?;
        let variable: Option<&Arc<Variable>> = match &term {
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
        let (found, wanted): (String, String) =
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
        let (term, found): (Term, Type) = self.as_value(compiled, span)?;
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
        let compiled: Result<Compiled> = self.compile_kind(expr);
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
                    let operands: [Term; 2] = [Term::Const(0), self.value_of(inner, &Type::Int)?];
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

    fn name(&mut self, name: &str, arguments: &[Expr], span: Span) -> Result<Compiled> {
        let bound: Option<&(String, Compiled)> =
            self.frame.bindings.iter().rfind(|(bound, _)| bound == name);
        let compiled: Compiled = match (bound, self.entity(name).cloned(), self.features.find(name))
        {
            (Some((_, value)), _, _) => value.clone(),
            (_, Some(Entity::Definition(definition)), _) => {
                return self.expand(name, definition, arguments, span);
            }
            (_, Some(Entity::Constant(value, of)), _) => Compiled::Value(Term::Const(value), of),
            (_, Some(Entity::Symbol(symbol)), _) => {
                Compiled::Value(Term::Const(symbol), Type::Symbol(Arc::new([symbol])))
            }
            (_, Some(Entity::Variable(variable)), _) => Compiled::element(variable, Vec::new()),
            (_, Some(Entity::Type(_)), _) => {
                return Err(self
                    .error(span, format!("`{name}` is a type, not a value"))
                    .hint(format!("write `forall i : {name} . …`")));
            }
            _ if name == "between" && arguments.len() >= 2 => return self.between(arguments),
            (_, None, Some(feature)) => {
                Compiled::Guard(Condition::Features(FeatureExpr::Feature(feature)))
            }
            (_, None, None) => return Err(self.unknown(name, span)),
        };
        if !arguments.is_empty() {
            return Err(self
                .error(span, format!("`{name}` takes no arguments"))
                .hint("an array is indexed with `[…]`"));
        }
        let (size, depth): (usize, usize) = compiled.measure();
        self.grow(size - 1, span)?;
        self.within_depth(depth - 1, span)?;
        Ok(compiled)
    }

    fn expand(
        &mut self,
        name: &str,
        definition: Arc<Definition>,
        arguments: &[Expr],
        span: Span,
    ) -> Result<Compiled> {
        if arguments.len() != definition.parameters.len() {
            let wanted: String = counted(definition.parameters.len(), "argument");
            return Err(self
                .error(span, format!("`{name}` takes {wanted}, not {}", arguments.len()))
                .hint("see its `define`"));
        }
        if self.expanding.iter().any(|outer| Arc::ptr_eq(outer, &definition)) {
            return Err(self
                .error(span, format!("`{name}` is defined in terms of itself"))
                .hint("use `forall` or `exists` to repeat"));
        }
        let mut frame: Frame = definition.frame.clone();
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            frame.bindings.push((parameter.text.clone(), self.compile(argument)?));
        }
        let outer: Frame = std::mem::replace(&mut self.frame, frame);
        let source: Source = definition.source.clone();
        self.expanding.push(Arc::clone(&definition));
        let compiled: Result<Compiled> =
            self.with_source(&source, |scope| scope.compile(&definition.body));
        self.expanding.pop();
        self.frame = outer;
        compiled
    }

    fn between(&mut self, arguments: &[Expr]) -> Result<Compiled> {
        let (least, most): (i64, i64) =
            (self.integer(&arguments[0])?, self.integer(&arguments[1])?);
        let operands: Vec<FeatureExpr> = arguments[2..]
            .iter()
            .map(|operand| self.feature_expr(operand))
            .collect::<Result<_>>()?;
        let expr: FeatureExpr = usize::try_from(most).map_or(FeatureExpr::FALSE, |most| {
            FeatureExpr::between(usize::try_from(least).unwrap_or(0), most, operands)
        });
        Ok(Condition::Features(expr).into())
    }

    fn member(&mut self, instance: &Expr, member: &Name, span: Span) -> Result<Compiled> {
        let instance: String = match &instance.kind {
            ExprKind::Name(process) => process.text.clone(),
            ExprKind::Call(process, arguments) => {
                instance_name(&process.text, &self.data(arguments, false)?)
            }
            _ => {
                return Err(self
                    .error(instance.span, "expected a process before `.`")
                    .hint("write `Process.name` or `Process(0).name`"));
            }
        };
        self.name(&format!("{instance}.{}", member.text), &[], span)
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

    fn operation(
        &self,
        operator: Operator,
        operands: [Term; 2],
        result: Type,
        span: Span,
    ) -> Compiled {
        Compiled::Value(
            Term::Binary(operator, Box::new(operands), self.place(span)).folded(),
            result,
        )
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: &[Expr; 2],
        span: Span,
    ) -> Result<Compiled> {
        let result: Type = match operator {
            Operator::Implies => {
                return Ok(Condition::junction(
                    false,
                    vec![self.condition(left)?.negated(), self.condition(right)?],
                )
                .into());
            }
            Operator::Iff => {
                return Ok(match [self.condition(left)?, self.condition(right)?] {
                    [Condition::Data(left), Condition::Data(right)] => {
                        self.operation(operator, [left, right], Type::Bool, span)
                    }
                    [left, right] => Condition::iff(left, right).into(),
                });
            }
            Operator::Equal | Operator::NotEqual => {
                return self.equality(operator, left, right, span);
            }
            Operator::Less
            | Operator::LessOrEqual
            | Operator::Greater
            | Operator::GreaterOrEqual => Type::Bool,
            _ => Type::Int,
        };
        let operands: [Term; 2] =
            [self.value_of(left, &Type::Int)?, self.value_of(right, &Type::Int)?];
        Ok(self.operation(operator, operands, result, span))
    }

    fn equality(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Result<Compiled> {
        let (first, second): (Compiled, Compiled) = (self.compile(left)?, self.compile(right)?);
        if matches!(first, Compiled::Guard(_)) || matches!(second, Compiled::Guard(_)) {
            let same: Condition = Condition::iff(
                self.as_condition(first, left.span)?,
                self.as_condition(second, right.span)?,
            );
            return Ok((if operator == Operator::Equal { same } else { same.negated() }).into());
        }
        let ((first, wanted), (second, found)): ((Term, Type), (Term, Type)) =
            (self.as_value(first, left.span)?, self.as_value(second, right.span)?);
        // Two symbols are plainly equal or not; only a variable can be compared with the wrong one.
        if !matches!(
            (&first, &wanted, &second, &found),
            (Term::Const(_), Type::Symbol(_), Term::Const(_), Type::Symbol(_))
        ) {
            self.expect(&found, &wanted, right.span)?;
        }
        Ok(self.operation(operator, [first, second], Type::Bool, span))
    }

    fn conditional(&mut self, [test, then, otherwise]: &[Expr; 3]) -> Result<Compiled> {
        let condition: Condition = self.condition(test)?;
        let (first, second): (Compiled, Compiled) = (self.compile(then)?, self.compile(otherwise)?);
        let mixes: bool =
            !matches!(condition, Condition::Data(_)) || matches!(second, Compiled::Guard(_));
        if matches!(first, Compiled::Guard(_))
            || mixes && matches!(first, Compiled::Value(_, Type::Bool))
        {
            let (first, second): (Condition, Condition) =
                (self.as_condition(first, then.span)?, self.as_condition(second, otherwise.span)?);
            return Ok(match condition {
                Condition::Data(Term::Const(value)) => {
                    if value != 0 {
                        first
                    } else {
                        second
                    }
                }
                _ => {
                    self.grow(condition.measure().0, test.span)?;
                    Condition::conditional([condition, first, second])
                }
            }
            .into());
        }
        let (condition, _): (Term, Type) = self.as_value(condition.into(), test.span)?;
        let ((first, wanted), (second, found)): ((Term, Type), (Term, Type)) =
            (self.as_value(first, then.span)?, self.as_value(second, otherwise.span)?);
        let result: Type = match (&wanted, &found) {
            (Type::Symbol(own), Type::Symbol(others)) => Type::Symbol(
                own.iter()
                    .chain(others.iter().filter(|symbol| !own.contains(symbol)))
                    .copied()
                    .collect(),
            ),
            _ => self.expect(&found, &wanted, otherwise.span).map(|()| wanted)?,
        };
        Ok(Compiled::Value(
            match condition {
                Term::Const(value) => {
                    if value != 0 {
                        first
                    } else {
                        second
                    }
                }
                _ => Term::Conditional(Box::new([condition, first, second])),
            },
            result,
        ))
    }
}
