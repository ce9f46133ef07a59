//! The words for what cannot be read, and for what may be read wrongly.

use fts_base::text::{grouped, suggestion};
use fts_base::{Diagnostic, Span};
use fts_grammar::expression::{Binding, Name};

use super::quantifiers::sort_name;
use super::{Grounding, builtins};
use crate::value::{Cause, Doubt, Value};

impl Grounding<'_> {
    pub(super) fn refusal(&self, Doubt { span, cause }: Doubt) -> Diagnostic {
        let written = |span: Span| -> &str { self.setting.source.slice(span) };
        let text = written(span);
        let (message, hint) = match cause {
            Cause::UnknownName if self.setting.is_mcf => (
                format!("unknown name `{text}`: neither this file nor a label of the model gives its value"),
                format!(
                    "declare it before the formula, as in `map {text}: Nat; eqn {text} = 3; form …;` \
                     or `sort S = struct {text} | …; form …;`"
                ),
            ),
            Cause::UnknownName => return self.scope.unknown(text, span),
            Cause::UnknownFunction => (
                format!("the function `{text}` is not supported: it is not built in, and no label has it"),
                "write out what it computes; only constants can be declared with `map` and `eqn`".to_owned(),
            ),
            Cause::Model => (
                "this has to be a constant, but it reads a feature or a variable".to_owned(),
                "use numbers, constants and bound names".to_owned(),
            ),
            Cause::Unbounded { variable, sort } => {
                let (name, sort) = (written(variable), written(sort));
                (
                    format!("unbounded data is not supported: `{name}` ranges over all of `{sort}`, and here its value matters"),
                    format!(
                        "let an action give its value first, as in `[a({name})]…`, give a finite type \
                         (`{name} : 1..5`), or bound it with `val(1 <= {name} && {name} <= 5)`"
                    ),
                )
            }
            Cause::Misfit { parameter } => (
                format!("this can be outside the type of `{}`", written(parameter)),
                "widen the type, or guard this use with `val(…)`".to_owned(),
            ),
            Cause::DivisionByZero => ("division by zero".to_owned(), "guard it with a condition".to_owned()),
            Cause::OutsideDomain => (
                "this is not defined for the numbers that it gets".to_owned(),
                "`div`, `mod`, `sqrt`, the conversions and the model's expressions take whole numbers of their own sort".to_owned(),
            ),
            Cause::TooLarge => (
                format!("this number has more than {} binary digits", grouped(builtins::MOST_BITS)),
                "use smaller numbers".to_owned(),
            ),
        };
        self.scope.error(span, message).hint(hint)
    }

    pub(super) fn unbounded_parameter(&self, Name { text, span, .. }: &Name) -> Diagnostic {
        self.scope
            .error(*span, format!("unbounded data is not supported: the parameter `{text}` takes ever more values"))
            .hint(format!("stop it with a condition such as `val({text} <= 5)`, or count up to a bound with `min({text} + 1, 5)`"))
    }

    pub(super) fn type_error(&self, found: &Value, wanted: &str, span: Span) -> Diagnostic {
        self.scope
            .error(
                span,
                format!(
                    "type error: this is {} (`{found}`), where {wanted} belongs",
                    kind_of(found)
                ),
            )
            .hint("nothing is converted by itself; use a comparison, or `if(test, a, b)`")
    }

    pub(super) fn unbound(&self, name: &Name, has_arguments: bool) -> Diagnostic {
        let text: &str = &name.text;
        if matches!(text, "delay" | "yaled") {
            return self
                .scope
                .error(name.span, format!("time (`{text}`) is not supported"))
                .hint("models have no clocks");
        }
        if has_arguments && self.binders.is_empty() && matches!(text, "G" | "F" | "X" | "GF" | "FG")
        {
            return fts_grammar::linear_in_state_formula(self.setting.source, name.span, text);
        }
        let hint = if self.scope.knows(text) {
            format!("to test a feature or a variable, write `{{{text}}}`")
        } else if self.bound_value(text).is_some() {
            format!("to test data, write `val({text})`")
        } else if has_arguments {
            format!(
                "an action belongs in a modality, as in `<{text}(1)>true`, and a condition in `val(…)` or `{{…}}`"
            )
        } else if self.binders.is_empty() {
            format!(
                "bind it with `mu {text}.` or `nu {text}.`; a state is `@{text}` and an action `<{text}>true`"
            )
        } else {
            suggestion(
                text,
                "variable",
                self.binders.iter().map(|binder| binder.name.text.as_str()),
            )
        };
        self.scope.error(name.span, format!("unbound variable `{text}`")).hint(hint)
    }

    pub(super) fn assumed_value(&self, binding: &Binding) -> Diagnostic {
        let Name { text: sort, span, .. } = sort_name(binding);
        self.scope
            .error(
                *span,
                format!("the verdict assumes that `{sort}` has a value which no label shows here"),
            )
            .hint(format!(
                "with the values in the labels alone, it is different\n\
                 list the values before the formula: `sort {sort} = struct a | b; form …;`"
            ))
            .into_warning()
    }

    /// At most once for each place.
    pub(super) fn warn(&mut self, span: Span, message: &str, hint: &str) {
        self.warnings
            .entry(span)
            .or_insert_with(|| self.scope.error(span, message).hint(hint).into_warning());
    }
}

pub(super) fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Bool(_) => "a Boolean",
        Value::Number(_) => "a number",
        _ => "a name",
    }
}
