//! Sorts, and the values that a quantifier takes.

use std::sync::Arc;

use fts_base::text::suggestion;
use fts_base::{Interner, Result, Span, limits};
use fts_data::{Datum, Domain};
use fts_grammar::expression::{Binding, Name, Scalar};
use num_rational::BigRational;

use super::bounds::Premises;
use super::{Grounding, OtherValue, Sort};
use crate::value::{Cause, Decided, Doubt, Likeness, OtherId, Value};

impl<'a> Grounding<'a> {
    /// The instances of a quantifier's body. `matters` tells whether the one for the other value
    /// adds anything to the rest.
    pub(super) fn quantify<T>(
        &mut self,
        binding: &'a Binding,
        premises: Premises<'a>,
        instance: impl Fn(&mut Self) -> Result<T>,
        matters: impl Fn(&T, &[T]) -> bool,
    ) -> Result<Decided<Vec<T>>> {
        let mut sort = match self.sort(binding)? {
            Ok(sort) => sort,
            Err(doubt) => return Ok(Err(doubt)),
        };
        if let Some(range) =
            self.bounded(&sort, &premises).filter(|range| range.size() <= limits::FORMULA_SIZE.most)
        {
            sort = Sort::Finite(range);
        }
        let each = |this: &mut Self, values: Vec<Value>| -> Result<Vec<T>> {
            let mut instances: Vec<T> = Vec::new();
            for value in values {
                this.bind(&binding.name, value, &sort);
                instances.push(instance(this)?);
                this.unbind();
            }
            Ok(instances)
        };
        self.quantifiers += 1;
        let instances = match &sort {
            Sort::Finite(domain) => {
                self.scope.grow(domain.size(), binding.name.span)?;
                let datum = |value: i64| -> Datum {
                    self.scope.declarations().datum(value, &domain.value_type())
                };
                each(self, domain.values().map(|value| Value::of_datum(&datum(value))).collect())?
            }
            Sort::Listed(values) => each(self, values.clone())?,
            Sort::Whole(_) | Sort::Real | Sort::Undeclared => {
                let is_assumed = sort == Sort::Undeclared;
                if is_assumed {
                    self.check_undeclared(binding)?;
                }
                let (variable, sort_span) = (binding.name.span, sort_name(binding).span);
                // An automaton for one other value says nothing of what several new ones can do.
                if self.setting.is_linear && self.setting.may_lack_actions {
                    self.quantifiers -= 1;
                    let cause = Cause::Unbounded { variable, sort: sort_span };
                    return Ok(Err(Doubt { span: variable, cause }));
                }
                self.open += 1;
                let id = self.others.push(OtherValue {
                    variable,
                    sort_span,
                    sort: sort.clone(),
                    cases: Interner::default(),
                });
                let other = each(self, vec![Value::Other(id)])?;
                let cases = self
                    .others
                    .pop()
                    .filter(|_| !self.skipping)
                    .map(|other| other.cases)
                    .unwrap_or_default();
                let mut instances = each(self, cases.into_iter().collect())?;
                self.open -= 1;
                // A sort has at least one value.
                let is_optional = is_assumed && !instances.is_empty();
                if is_optional && self.assumption.is_none() && matters(&other[0], &instances) {
                    self.assumption = Some(self.assumed_value(binding));
                }
                instances.extend(
                    other.into_iter().filter(|_| !is_optional || self.setting.assumes_other_values),
                );
                instances
            }
        };
        self.quantifiers -= 1;
        Ok(Ok(instances))
    }

    pub(super) fn sort(&mut self, binding: &'a Binding) -> Result<Decided<Sort>> {
        if let Some(doubt) = binding.ends().into_iter().find_map(|end| self.unfit_for_model(end)) {
            return Ok(Err(doubt));
        }
        let Scalar::Named(written) = &binding.of else {
            return Ok(Ok(Sort::Finite(self.scope.domain(&binding.of)?)));
        };
        let name = self.setting.signature.resolve(written);
        Ok(Ok(
            match (
                self.setting.signature.members(&name.text),
                self.scope.named_domain(name),
                name.text.as_str(),
            ) {
                (Some(members), ..) => Sort::Listed(
                    members
                        .into_iter()
                        .map(|member| Value::Term(member.into(), Vec::new()))
                        .collect(),
                ),
                (_, Some(domain), _) => Sort::Finite(domain),
                (.., "Pos") => Sort::Whole(Some(1)),
                (.., "Nat") => Sort::Whole(Some(0)),
                (.., "Int") => Sort::Whole(None),
                (.., "Real") => Sort::Real,
                _ => Sort::Undeclared,
            },
        ))
    }

    /// In a model that declares types, an unknown one is a typing mistake.
    pub(super) fn check_undeclared(&self, binding: &Binding) -> Result<()> {
        let sort = self.setting.signature.resolve(sort_name(binding));
        if self.scope.type_names().next().is_none() || self.setting.signature.has_sort(&sort.text) {
            return Ok(());
        }
        Err(self.scope.error(sort.span, format!("unknown type `{}`", sort.text)).hint(suggestion(
            &sort.text,
            "type",
            self.scope.type_names(),
        )))
    }

    /// Whether `value` can be of `sort`.
    pub(super) fn admits(&self, sort: &Sort, value: &Value) -> bool {
        match (sort, value) {
            (Sort::Undeclared, _) | (_, Value::Undecided(_)) => true,
            (_, Value::Other(other)) => match (sort, &self.others[*other].sort) {
                (Sort::Whole(least), Sort::Whole(own)) => least <= own,
                (Sort::Real, Sort::Whole(_) | Sort::Real) => true,
                _ => false,
            },
            (Sort::Finite(domain), _) => self.position_in(domain, value).is_some(),
            (Sort::Listed(members), _) => members.contains(value),
            (Sort::Whole(least), Value::Number(number)) => {
                number.is_integer()
                    && least.is_none_or(|least| *number >= BigRational::from_integer(least.into()))
            }
            (Sort::Real, Value::Number(_)) => true,
            (Sort::Whole(_) | Sort::Real, _) => false,
        }
    }

    /// `value` as the model's expressions hold it, if it is in `domain`.
    fn position_in(&self, domain: &Domain, value: &Value) -> Option<i64> {
        match (domain, value) {
            (Domain::Bool, Value::Bool(value)) => Some(i64::from(*value)),
            (Domain::Range(..), _) => match value.as_datum()? {
                Datum::Int(number) => domain.position(number).map(|_| number),
                _ => None,
            },
            (Domain::Enumeration(_), Value::Term(..)) => {
                let of = domain.value_type();
                domain.values().find(|&symbol| {
                    Value::of_datum(&self.scope.declarations().datum(symbol, &of)) == *value
                })
            }
            _ => None,
        }
    }

    pub(super) fn bind(&mut self, name: &'a Name, value: Value, sort: &Sort) {
        let in_domain = match sort {
            Sort::Finite(domain) => self.position_in(domain, &value).map(|held| (held, domain)),
            _ => None,
        };
        match (in_domain, value.as_datum()) {
            (Some((held, domain)), _) => self.scope.bind(name, held, domain),
            (None, Some(datum)) => self.scope.bind_datum(name, &datum),
            // It hides the name, and any use of it is a type error.
            (None, None) => self.scope.bind(name, 0, &Domain::Enumeration(Arc::new([]))),
        }
        self.bound.push((&name.text, value));
    }

    pub(super) fn unbind(&mut self) {
        self.scope.unbind();
        self.bound.pop();
    }

    /// Whether two values are equal, given how alike they are. This is where cases are found.
    pub(super) fn settle(&mut self, likeness: Likeness, span: Span) -> Decided<bool> {
        match likeness {
            Likeness::Same => Ok(true),
            Likeness::Different => Ok(false),
            Likeness::Undecided(doubt) => Err(doubt),
            Likeness::Entangled(other) => Err(self.unbounded(other, span)),
            Likeness::DifferentUnless(other, value)
                if self.admits(&self.others[other].sort, &value) =>
            {
                self.others[other].cases.insert(value);
                Ok(false)
            }
            // Some of the values that it stands for are of the sort, and some are not.
            Likeness::DifferentUnless(_, Value::Other(outer)) => Err(self.unbounded(outer, span)),
            Likeness::DifferentUnless(..) => Ok(false),
        }
    }

    pub(super) fn unbounded(&self, other: OtherId, span: Span) -> Doubt {
        let OtherValue { variable, sort_span, .. } = self.others[other];
        Doubt { span, cause: Cause::Unbounded { variable, sort: sort_span } }
    }
}

/// The sort of a binding, or for one that is spelled out the variable.
pub(super) fn sort_name(binding: &Binding) -> &Name {
    match &binding.of {
        Scalar::Named(sort) => sort,
        Scalar::Range(..) | Scalar::Enumeration(_) => &binding.name,
    }
}
