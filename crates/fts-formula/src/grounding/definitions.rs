//! The uses of a file's `define`s. A body sees its parameters, and no name that is bound around the use.

use fts_base::text::counted;
use fts_base::{Diagnostic, Result, Span, limits};
use fts_grammar::Node;
use fts_grammar::expression::{Expr, Name};
use fts_grammar::formula::{Action, Definition, Readings};

use super::{Grounding, Sort};
use crate::value::Value;

/// A definition with its arguments, and its body in the language that the use is in.
pub(super) struct Use<'a, Kind> {
    definition: &'a Definition,
    arguments: &'a [Expr],
    body: &'a Node<Kind>,
    span: Span,
}

/// One of the readings of a body, with the words for it.
pub(super) type Language<Kind> = (fn(&Readings) -> Option<&Node<Kind>>, &'static str);

impl<'a> Grounding<'a> {
    /// `None` if `name` is no definition.
    pub(super) fn used<Kind>(
        &self,
        name: &Name,
        arguments: &'a [Expr],
        span: Span,
        (reading, language): Language<Kind>,
    ) -> Result<Option<Use<'a, Kind>>> {
        let Some(definition) = self.setting.signature.definition(&name.text) else {
            return Ok(None);
        };
        let error = |message: String| self.scope.error(span, format!("`{}` {message}", name.text));
        if self.expanding.iter().any(|outer| std::ptr::eq(outer.0, definition)) {
            return Err(error("is defined in terms of itself".to_owned())
                .hint("write a fixpoint, or a temporal operator"));
        }
        let Some(body) = reading(&definition.readings) else {
            return Err(error(format!("is not {language}")).hint(right_place(definition)));
        };
        if arguments.len() != definition.parameters.len() {
            let wanted = counted(definition.parameters.len(), "argument");
            return Err(
                error(format!("takes {wanted}, not {}", arguments.len())).hint("see its `define`")
            );
        }
        Ok(Some(Use { definition, arguments, body, span }))
    }

    /// Where an action could stand, it is the model's if the definition does not fit.
    pub(super) fn used_as_action<Kind>(
        &self,
        parts: &'a [Action],
        span: Span,
        language: Language<Kind>,
    ) -> Result<Option<Use<'a, Kind>>> {
        let [Action { name, arguments }] = parts else { return Ok(None) };
        let is_action = self.setting.alphabet.has_action(&name.text);
        match self.used(name, arguments.as_deref().unwrap_or_default(), span, language) {
            _ if is_action && name.quoted => Ok(None),
            Err(_) if is_action => Ok(None),
            Ok(None) if !is_action && self.is_parameter(name) => Err(self.value_as_formula(name)),
            other => other,
        }
    }

    pub(super) fn is_parameter(&self, name: &Name) -> bool {
        let mut parameters = self.expanding.last().into_iter().flat_map(|it| &it.0.parameters);
        parameters.any(|parameter| parameter.text == name.text)
    }

    pub(super) fn value_as_formula(&self, name: &Name) -> Diagnostic {
        self.scope
            .error(
                name.span,
                format!("the parameter `{}` is a value, not an action or a formula", name.text),
            )
            .hint(format!(
                "use it as an argument, as in `open({0})`, or test it, as in `{{{0}}}`",
                name.text
            ))
    }

    pub(super) fn expand<Kind, T>(
        &mut self,
        Use { definition, arguments, body, span }: Use<'a, Kind>,
        read: impl FnOnce(&mut Self, &'a Node<Kind>) -> Result<T>,
    ) -> Result<T> {
        let values: Vec<Value> =
            arguments.iter().map(|argument| self.argument(argument)).collect::<Result<_>>()?;
        let height = self.expanding.last().map_or(0, |outer| outer.2) + body.height as usize;
        limits::NESTING.check(height).map_err(|error| error.at(self.scope.place(span)))?;
        let hidden = self.scope.hide_bindings();
        let outer = (std::mem::take(&mut self.bound), std::mem::take(&mut self.binders));
        for (parameter, value) in definition.parameters.iter().zip(values) {
            self.bind(parameter, value, &Sort::Undeclared);
        }
        self.expanding.push((definition, span, height));
        let result = read(self, body);
        self.expanding.pop();
        (self.bound, self.binders) = outer;
        self.scope.restore(hidden);
        result
    }
}

fn right_place(Definition { name, readings, .. }: &Definition) -> String {
    match readings {
        Readings { data: Some(_), path: Some(_), state: None, linear: None } => format!(
            "use a path in a modality, as in `[{0}]false`, and an expression as `{{{0}}}`",
            name.text
        ),
        Readings { data: Some(_), .. } => format!("it is an expression: write `{{{}}}`", name.text),
        Readings { state: Some(_), .. } => {
            "it is a state formula: use it in a `property` line".to_owned()
        }
        Readings { linear: Some(_), .. } => "it is LTL: use it in an `ltl` line".to_owned(),
        _ => format!("it is a path: use it in a modality, as in `[{}]false`", name.text),
    }
}
