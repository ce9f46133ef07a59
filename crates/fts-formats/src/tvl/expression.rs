//! TVL's Boolean expressions.

use fts_base::{Diagnostic, Result, limits};
use fts_features::FeatureExpr;

use super::declared::Declared;
use super::diagram::{Diagram, NodeId, Target, not_boolean};
use super::tokens::Cursor;

/// From the loosest to the tightest. Only `?:` is looser.
const INFIX: [&[&str]; 6] = [&["<-"], &["->"], &["<->"], &["||"], &["&&"], &["==", "!="]];
const ARITHMETIC: [&str; 15] =
    ["+", "-", "*", "/", "<", ">", "<=", ">=", "sum", "mul", "min", "max", "avg", "count", "abs"];
/// Operators of other languages, each with TVL's.
const FOREIGN: [(&str, &str); 7] = [
    ("=>", "->"),
    ("<=>", "<->"),
    ("&", "&&"),
    ("|", "||"),
    ("=", "=="),
    ("and", "&&"),
    ("or", "||"),
];

/// Reads the statements that stand in the feature `this`.
pub(super) struct Parser<'a, 'd> {
    pub(super) diagram: &'d Diagram<'a>,
    pub(super) declared: &'d Declared<'a>,
    pub(super) this: NodeId,
    pub(super) cursor: Cursor<'a>,
    /// How many names `?:` has doubled so far.
    pub(super) copied: &'d mut usize,
}

impl<'a> Parser<'a, '_> {
    /// Without `ifIn:` or `ifOut:`, it holds whether or not the product has the feature.
    pub(super) fn constraint(&mut self) -> Result<FeatureExpr> {
        let premise = self.premise()?.unwrap_or(FeatureExpr::TRUE);
        let expr = self.expression(0)?;
        self.finish(premise.implies(expr))
    }

    /// What follows the name of a `bool` attribute: `is …` or `in {…}`, also after `, ifIn:`.
    pub(super) fn attribute_body(&mut self, attribute: &FeatureExpr) -> Result<FeatureExpr> {
        let mut parts: Vec<FeatureExpr> = Vec::new();
        while !self.cursor.is_at_end() {
            let premise = match self.cursor.eat(",") {
                true => {
                    self.premise()?.ok_or_else(|| self.cursor.expected("`ifIn:` or `ifOut:`"))?
                }
                false if parts.is_empty() => FeatureExpr::TRUE,
                false => break,
            };
            let value = if self.cursor.eat("is") {
                attribute.clone().iff(self.expression(0)?)
            } else if self.cursor.eat("in") {
                self.membership(attribute, 0)?
            } else {
                return Err(self.cursor.expected("`is`, `in` or `;`"));
            };
            parts.push(premise.implies(value));
        }
        self.finish(FeatureExpr::all(parts))
    }

    fn finish(&self, expr: FeatureExpr) -> Result<FeatureExpr> {
        if self.cursor.is_at_end() { Ok(expr) } else { Err(self.unexpected("an operator or `;`")) }
    }

    fn premise(&mut self) -> Result<Option<FeatureExpr>> {
        let this = self.declared.expr(&Target::Node(self.this));
        let premise = match self.cursor.ahead(0) {
            "ifIn" | "ifin" => this,
            "ifOut" | "ifout" => !this,
            _ => return Ok(None),
        };
        self.cursor.next();
        self.cursor.expect(":").map(|()| Some(premise))
    }

    fn expression(&mut self, depth: usize) -> Result<FeatureExpr> {
        let condition = self.binary(0, depth)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        *self.copied += condition.length();
        limits::FORMULA_SIZE.check(*self.copied).map_err(|error| error.at(self.cursor.place()))?;
        let then = self.expression(depth + 1)?;
        self.expect(":")?;
        let otherwise = self.expression(depth + 1)?;
        Ok(FeatureExpr::all([
            condition.clone().implies(then),
            FeatureExpr::any([condition, otherwise]),
        ]))
    }

    /// An expression whose operators are all at `floor` in [`INFIX`], or tighter.
    fn binary(&mut self, floor: usize, depth: usize) -> Result<FeatureExpr> {
        let mut left = self.operand(depth)?;
        while let Some(level) = self.level().filter(|&level| level >= floor) {
            let operator = self.cursor.next().text();
            // Only `<-` groups to the right.
            let right = self.binary(level + usize::from(operator != "<-"), depth + 1)?;
            left = match operator {
                "<-" => right.implies(left),
                "->" => {
                    self.cursor.within_limit(left.depth())?;
                    left.implies(right)
                }
                "&&" | "||" => {
                    let mut operands: Vec<FeatureExpr> = vec![left, right];
                    while self.cursor.eat(operator) {
                        operands.push(self.binary(level + 1, depth + 1)?);
                    }
                    FeatureExpr::junction(operator == "&&", operands)
                }
                _ if self.level() == Some(level) => {
                    let message = format!("`{operator}` cannot be chained");
                    return Err(self.cursor.peek().error(message).hint("add parentheses"));
                }
                "!=" => !left.iff(right),
                _ => left.iff(right),
            };
        }
        Ok(left)
    }

    fn level(&self) -> Option<usize> {
        INFIX.iter().position(|operators| operators.contains(&self.cursor.ahead(0)))
    }

    fn operand(&mut self, depth: usize) -> Result<FeatureExpr> {
        self.cursor.within_limit(depth)?;
        match self.cursor.ahead(0) {
            "!" => {
                self.cursor.next();
                Ok(!self.operand(depth + 1)?)
            }
            "(" => {
                self.cursor.next();
                let inner = self.expression(depth + 1)?;
                self.expect(")").map(|()| inner)
            }
            "and" | "or" | "xor" => self.aggregate(depth),
            _ => {
                let named = self.reference()?;
                if self.cursor.eat("requires") {
                    Ok(named.implies(self.reference()?))
                } else if self.cursor.eat("excludes") {
                    Ok(named.implies(!self.reference()?))
                } else if self.cursor.eat("in") {
                    self.membership(&named, depth)
                } else {
                    Ok(named)
                }
            }
        }
    }

    fn reference(&mut self) -> Result<FeatureExpr> {
        let first = self.cursor.peek();
        if !first.is_word() || ARITHMETIC.contains(&first.text()) {
            return Err(self.unexpected("a feature"));
        }
        let constant = self.diagram.constants.get(first.text());
        match constant.map_or(first.text(), |value| value.ahead(0)) {
            value @ ("true" | "false") => {
                self.cursor.next();
                Ok(FeatureExpr::Const(value == "true"))
            }
            _ if constant.is_some() => {
                Err(not_boolean(first, &format!("the number `{}`", first.text())))
            }
            _ => {
                let path = self.cursor.path("a feature")?;
                Ok(self.declared.expr(&self.diagram.target(&path, self.this)?))
            }
        }
    }

    /// `{a, b}`, of which `element` has to equal one.
    fn membership(&mut self, element: &FeatureExpr, depth: usize) -> Result<FeatureExpr> {
        self.expect("{")?;
        let members = self.list(depth)?;
        self.expect("}")?;
        Ok(FeatureExpr::any(members.into_iter().map(|member| element.clone().iff(member))))
    }

    /// In TVL, `xor` of several means exactly one.
    fn aggregate(&mut self, depth: usize) -> Result<FeatureExpr> {
        let function = self.cursor.next().text();
        self.expect("(")?;
        let operands = match self.cursor.ahead(0) {
            "children" => self.of_children(|_, value| value)?,
            "selectedChildren" | "selectedchildren" if function == "and" => {
                self.of_children(FeatureExpr::implies)?
            }
            "selectedChildren" | "selectedchildren" => {
                self.of_children(|child, value| FeatureExpr::all([child, value]))?
            }
            _ => self.list(depth)?,
        };
        self.expect(")")?;
        Ok(match function {
            "xor" => FeatureExpr::between(1, 1, operands),
            _ => FeatureExpr::junction(function == "and", operands),
        })
    }

    /// `children.attribute`: each child, combined with its attribute.
    fn of_children(
        &mut self,
        combine: fn(FeatureExpr, FeatureExpr) -> FeatureExpr,
    ) -> Result<Vec<FeatureExpr>> {
        self.cursor.next();
        self.expect(".")?;
        let path = self.cursor.path("an attribute")?;
        let operand = |&(child, _): &(NodeId, bool)| -> Result<FeatureExpr> {
            let attribute = self.diagram.attribute(child, path[0], &path[1..])?;
            Ok(combine(self.declared.expr(&Target::Node(child)), self.declared.expr(&attribute)))
        };
        self.diagram.nodes[self.this].children.values().map(operand).collect()
    }

    fn list(&mut self, depth: usize) -> Result<Vec<FeatureExpr>> {
        let mut items: Vec<FeatureExpr> = vec![self.expression(depth + 1)?];
        while self.cursor.eat(",") {
            items.push(self.expression(depth + 1)?);
        }
        Ok(items)
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.cursor.eat(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let (token, text) = (self.cursor.peek(), self.cursor.ahead(0));
        match FOREIGN.iter().find(|(foreign, _)| *foreign == text) {
            Some((_, own)) => token
                .error(format!("`{text}` is no operator of TVL"))
                .hint(format!("write `{own}`")),
            None if token.is_number() || ARITHMETIC.contains(&text) => {
                not_boolean(token, &format!("`{text}`"))
            }
            None => self.cursor.expected(expected),
        }
    }
}
