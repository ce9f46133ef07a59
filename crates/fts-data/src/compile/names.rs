//! What a name stands for: a variable, a constant, a feature or a definition.

use std::sync::Arc;

use fts_base::text::counted;
use fts_base::{Result, Span};
use fts_features::FeatureExpr;
use fts_grammar::expression::{Expr, ExprKind, Name};

use crate::compiled::Compiled;
use crate::{Condition, Definition, Entity, Scope, Term, Type, instance_name};

impl Scope<'_> {
    pub(super) fn name(&mut self, name: &str, arguments: &[Expr], span: Span) -> Result<Compiled> {
        let bound = self.frame.bindings.iter().rfind(|(bound, _)| bound == name);
        let compiled = match (bound, self.entity(name).cloned(), self.features.find(name)) {
            (Some((_, value)), _, _) => value.clone(),
            (_, Some(Entity::Definition(definition)), _) => {
                return self.expand(name, definition, arguments, span);
            }
            (_, Some(Entity::Constant(value, of, rounding)), _) => Compiled::Value(
                rounding.map_or(Term::Const(value), |place| Term::Rounded(value, place)),
                of,
            ),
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
        let (size, depth) = compiled.measure();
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
            let wanted = counted(definition.parameters.len(), "argument");
            return Err(self
                .error(span, format!("`{name}` takes {wanted}, not {}", arguments.len()))
                .hint("see its `define`"));
        }
        if self.expanding.iter().any(|outer| Arc::ptr_eq(outer, &definition)) {
            return Err(self
                .error(span, format!("`{name}` is defined in terms of itself"))
                .hint("use `forall` or `exists` to repeat"));
        }
        let mut frame = definition.frame.clone();
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            frame.bindings.push((parameter.text.clone(), self.compile(argument)?));
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        let source = definition.source.clone();
        self.expanding.push(Arc::clone(&definition));
        let compiled = self.with_source(&source, |scope| scope.compile(&definition.body));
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
        let expr = usize::try_from(most).map_or(FeatureExpr::FALSE, |most| {
            FeatureExpr::between(usize::try_from(least).unwrap_or(0), most, operands)
        });
        Ok(Condition::Features(expr).into())
    }

    pub(super) fn member(
        &mut self,
        instance: &Expr,
        member: &Name,
        span: Span,
    ) -> Result<Compiled> {
        let instance = match &instance.kind {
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
}
