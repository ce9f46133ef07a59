//! Fixpoints. One with parameters becomes a system of equations, for the values that it reaches.

use fts_base::text::counted;
use fts_base::{Diagnostic, DiagnosticKind, Interner, OrderedMap, Result, limits};
use fts_grammar::expression::{Expr, Name};
use fts_grammar::formula::{Fixpoint, Formula, Parameter};

use super::{Binder, Grounding, Sort};
use crate::ground::{BinderId, Ground, System};
use crate::value::{Cause, Decided, Doubt, Value};

impl<'a> Grounding<'a> {
    pub(super) fn fixpoint(
        &mut self,
        kind: Fixpoint,
        name: &'a Name,
        parameters: &'a [Parameter],
        body: &'a Formula,
        positive: bool,
    ) -> Result<Ground> {
        let mut sorts: Vec<Sort> = Vec::new();
        for parameter in parameters {
            match self.sort(&parameter.binding)? {
                Ok(Sort::Undeclared) => sorts
                    .push(self.check_undeclared(&parameter.binding).map(|()| Sort::Undeclared)?),
                Ok(sort) => sorts.push(sort),
                Err(doubt) => return Ok(Ground::Undecided(doubt)),
            }
        }
        let id = BinderId::new(self.binder_count);
        self.binder_count += 1;
        self.binders.push(Binder {
            name,
            id,
            positive,
            parameters,
            sorts: sorts.clone(),
            inner_others: self.others.next_idx(),
        });
        self.open += usize::from(!parameters.is_empty());
        let initial = self.arguments(
            self.binders.len() - 1,
            parameters.iter().map(|parameter| &parameter.initial),
        )?;
        let ground = match initial {
            Err(doubt) => Ground::Undecided(doubt),
            Ok(initial) => {
                let mut equations = self.equations(initial, body, &sorts)?;
                if self.open > 0 && matches!(equations[0], Ground::Const(_)) {
                    std::mem::replace(&mut equations[0], Ground::Const(true))
                } else {
                    let greatest = (kind == Fixpoint::Greatest) == positive;
                    Ground::Fixpoint(Box::new(System {
                        binder: id,
                        greatest,
                        variable: name.text.clone(),
                        equations,
                    }))
                }
            }
        };
        self.open -= usize::from(!parameters.is_empty());
        self.binders.pop();
        Ok(ground)
    }

    /// Those of the innermost binder.
    fn equations(
        &mut self,
        initial: Vec<Value>,
        body: &'a Formula,
        sorts: &[Sort],
    ) -> Result<OrderedMap<Vec<Value>, Ground>> {
        let &Binder { name, id, positive, parameters, .. } = &self.binders[self.binders.len() - 1];
        let mut reached: Interner<Vec<Value>> = [initial].into_iter().collect();
        let mut equations: OrderedMap<Vec<Value>, Ground> = OrderedMap::default();
        while let Some(values) = reached.get_index(equations.len()).cloned() {
            // An undecided bound is the likely reason that the values do not end.
            let cause = |this: &Self, limit: Diagnostic| -> Diagnostic {
                match (
                    equations.values().find_map(Ground::doubt),
                    growing(parameters, sorts, &reached),
                ) {
                    _ if limit.kind() != DiagnosticKind::Limit => limit,
                    (Some(doubt), Some(_)) => this.refusal(doubt),
                    (None, Some(parameter)) => this.unbounded_parameter(parameter),
                    (_, None) => limit,
                }
            };
            limits::FIXPOINT_INSTANCES
                .check(reached.len())
                .map_err(|limit| cause(self, limit.at(self.scope.place(name.span))))?;
            for ((parameter, sort), value) in parameters.iter().zip(sorts).zip(&values) {
                self.bind(&parameter.binding.name, value.clone(), sort);
            }
            let ground = self.state(body, positive).map_err(|error| cause(self, error))?;
            parameters.iter().for_each(|_| self.unbind());
            if !parameters.is_empty() && !self.skipping {
                ground.walk(&mut |part| match part {
                    Ground::Variable(binder, arguments) if *binder == id => {
                        reached.insert(arguments.clone());
                    }
                    _ => {}
                });
            }
            equations.insert(values, ground);
        }
        Ok(equations)
    }

    pub(super) fn variable(
        &mut self,
        name: &Name,
        arguments: &'a [Expr],
        positive: bool,
    ) -> Result<Ground> {
        let Some(index) = self.binders.iter().rposition(|binder| binder.name.text == name.text)
        else {
            return Err(self.unbound(name, !arguments.is_empty()));
        };
        let &Binder { id, positive: at_binder, parameters, .. } = &self.binders[index];
        if at_binder != positive {
            let message = format!(
                "the formula is not monotone: `{}` stands under an odd number of negations",
                name.text
            );
            return Err(self.scope.error(name.span, message).hint(
                "count the `!` and the left sides of `=>` between the binder and here; \
                 without an even number the fixpoint need not exist",
            ));
        }
        if arguments.len() != parameters.len() {
            let wanted = counted(parameters.len(), "argument");
            return Err(self
                .scope
                .error(
                    name.span,
                    format!("`{}` takes {wanted}, not {}", name.text, arguments.len()),
                )
                .hint("give one value for each parameter of its binder"));
        }
        Ok(self
            .arguments(index, arguments.iter())?
            .map_or_else(Ground::Undecided, |values| Ground::Variable(id, values)))
    }

    /// The values for the parameters of a binder. One that is undecided does no harm until it is read.
    fn arguments(
        &mut self,
        binder: usize,
        exprs: impl Iterator<Item = &'a Expr>,
    ) -> Result<Decided<Vec<Value>>> {
        let mut values: Vec<Value> = Vec::new();
        for (position, expr) in exprs.enumerate() {
            let value = self.value(expr)?;
            let Binder { parameters, sorts, inner_others, .. } = &self.binders[binder];
            let escapes = |part: &Value| -> bool {
                matches!(part, Value::Other(other) if other >= inner_others)
            };
            values.push(match value.find(&escapes) {
                Some(&Value::Other(other)) => Value::Undecided(self.unbounded(other, expr.span)),
                _ if self.admits(&sorts[position], &value) => value,
                _ => {
                    let cause = Cause::Misfit { parameter: parameters[position].binding.name.span };
                    return Ok(Err(Doubt { span: expr.span, cause }));
                }
            });
        }
        Ok(Ok(values))
    }
}

/// A parameter of an infinite sort that has taken so many values that it will hardly stop.
fn growing<'a>(
    parameters: &'a [Parameter],
    sorts: &[Sort],
    reached: &Interner<Vec<Value>>,
) -> Option<&'a Name> {
    const MANY: usize = 90;
    (0..parameters.len())
        .filter(|&position| !matches!(sorts[position], Sort::Finite(_) | Sort::Listed(_)))
        .map(|position| {
            (
                reached.iter().map(|values| &values[position]).collect::<Interner<&Value>>().len(),
                position,
            )
        })
        .max()
        .filter(|&(count, _)| count >= MANY)
        .map(|(_, position)| &parameters[position].binding.name)
}
