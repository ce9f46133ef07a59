//! A file's definitions, and the sorts and constants that it declares in mCRL2's notation.

use fts_base::{FxHashMap, FxHashSet, Result};
use fts_data::Scope;
use fts_grammar::expression::{Expr, Name};
use fts_grammar::formula::{Declaration, Definition, Specification};

#[derive(Default)]
pub(crate) struct Signature<'a> {
    aliases: FxHashMap<&'a str, &'a Name>,
    /// The constructors of each sort, and whether each is a constant.
    sorts: FxHashMap<&'a str, Vec<(&'a str, bool)>>,
    constructors: FxHashSet<&'a str>,
    mappings: FxHashSet<&'a str>,
    constants: FxHashMap<&'a str, &'a Expr>,
    definitions: FxHashMap<&'a str, &'a Definition>,
}

impl<'a> Signature<'a> {
    pub(crate) fn new(specification: &'a Specification) -> Signature<'a> {
        let mut signature = Signature::default();
        for declaration in &specification.declarations {
            match declaration {
                Declaration::Sort(name) => _ = signature.sorts.entry(&name.text).or_default(),
                Declaration::Alias(new, old) => _ = signature.aliases.insert(&new.text, old),
                Declaration::Constructor { name, sort, is_constant } => {
                    signature.sorts.entry(&sort.text).or_default().push((&name.text, *is_constant));
                    signature.constructors.insert(&name.text);
                }
                Declaration::Mapping(name) => _ = signature.mappings.insert(&name.text),
                Declaration::Constant(name, value) => {
                    _ = signature.constants.entry(&name.text).or_insert(value)
                }
            }
        }
        signature
    }

    /// If it can be an expression, it becomes a definition of `scope` too.
    pub(crate) fn declare(
        &mut self,
        definition: &'a Definition,
        scope: &mut Scope<'_>,
    ) -> Result<()> {
        let Definition { name, parameters, readings, .. } = definition;
        if self.definitions.insert(&name.text, definition).is_some() {
            let message = format!("`{}` is already declared", name.text);
            return Err(scope.error(name.span, message).hint("rename one of the two"));
        }
        readings.data.iter().try_for_each(|body| scope.define(name, parameters, body))
    }

    pub(crate) fn definition(&self, name: &str) -> Option<&'a Definition> {
        self.definitions.get(name).copied()
    }

    /// The sort that `name` is an alias of, or itself. A circle of aliases ends somewhere in it.
    pub(crate) fn resolve<'name>(&self, name: &'name Name) -> &'name Name
    where
        'a: 'name,
    {
        let chain = std::iter::successors(Some(name), |alias| {
            self.aliases.get(alias.text.as_str()).copied()
        });
        chain.take(self.aliases.len() + 1).last().unwrap_or(name)
    }

    pub(crate) fn has_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// The values of a sort, if it is an enumeration.
    pub(crate) fn members(&self, sort: &str) -> Option<Vec<&'a str>> {
        let constructors = self.sorts.get(sort).filter(|constructors| !constructors.is_empty())?;
        constructors.iter().map(|&(name, is_constant)| is_constant.then_some(name)).collect()
    }

    pub(crate) fn has_constructor(&self, name: &str) -> bool {
        self.constructors.contains(name)
    }

    pub(crate) fn has_mapping(&self, name: &str) -> bool {
        self.mappings.contains(name)
    }

    pub(crate) fn constant(&self, name: &str) -> Option<&'a Expr> {
        self.constants.get(name).copied()
    }
}
