//! Boolean expressions over features.

use std::ops::Not;

use fts_base::{IndexVec, define_index_type};

define_index_type! {
    /// A feature, numbered in the order of declaration.
    pub struct FeatureId = u32;
}

/// For each feature, whether the product has it.
pub type Product = IndexVec<FeatureId, bool>;

/// Build one with the constructors, which fold constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FeatureExpr {
    Const(bool),
    Feature(FeatureId),
    Not(Box<FeatureExpr>),
    And(Vec<FeatureExpr>),
    Or(Vec<FeatureExpr>),
    /// Not spelled out, since a nest of them would double at each level.
    Iff(Box<[FeatureExpr; 2]>),
    /// At least `least` and at most `most` of the operands hold.
    Between {
        least: usize,
        most: usize,
        operands: Vec<FeatureExpr>,
    },
}

/// A feature or its absence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub feature: FeatureId,
    pub present: bool,
}

impl FeatureExpr {
    pub const TRUE: FeatureExpr = FeatureExpr::Const(true);
    pub const FALSE: FeatureExpr = FeatureExpr::Const(false);

    pub fn all(operands: impl IntoIterator<Item = FeatureExpr>) -> FeatureExpr {
        FeatureExpr::junction(true, operands)
    }

    pub fn any(operands: impl IntoIterator<Item = FeatureExpr>) -> FeatureExpr {
        FeatureExpr::junction(false, operands)
    }

    /// A conjunction if `neutral` is true, else a disjunction.
    pub fn junction(neutral: bool, operands: impl IntoIterator<Item = FeatureExpr>) -> FeatureExpr {
        let mut flat: Vec<FeatureExpr> = Vec::new();
        let mut decided = false;
        for operand in operands {
            match operand {
                FeatureExpr::Const(value) => decided |= value != neutral,
                FeatureExpr::And(inner) if neutral => flat.extend(inner),
                FeatureExpr::Or(inner) if !neutral => flat.extend(inner),
                other => flat.push(other),
            }
        }
        match flat.len() {
            _ if decided => FeatureExpr::Const(!neutral),
            0 => FeatureExpr::Const(neutral),
            1 => flat.remove(0),
            _ if neutral => FeatureExpr::And(flat),
            _ => FeatureExpr::Or(flat),
        }
    }

    /// Holds for `product` and no other.
    pub fn exactly(product: &Product) -> FeatureExpr {
        FeatureExpr::all(
            product
                .iter_enumerated()
                .map(|(feature, &present)| Literal { feature, present }.into()),
        )
    }

    pub fn implies(self, conclusion: FeatureExpr) -> FeatureExpr {
        FeatureExpr::any([!self, conclusion])
    }

    pub fn iff(self, other: FeatureExpr) -> FeatureExpr {
        match (self, other) {
            (FeatureExpr::Const(true), rest) | (rest, FeatureExpr::Const(true)) => rest,
            (FeatureExpr::Const(false), rest) | (rest, FeatureExpr::Const(false)) => !rest,
            (left, right) => FeatureExpr::Iff(Box::new([left, right])),
        }
    }

    pub fn between(least: usize, most: usize, mut operands: Vec<FeatureExpr>) -> FeatureExpr {
        let given = operands.iter().filter(|&operand| *operand == FeatureExpr::TRUE).count();
        operands.retain(|operand| !matches!(operand, FeatureExpr::Const(_)));
        let least = least.saturating_sub(given);
        match most.checked_sub(given).map(|most| most.min(operands.len())) {
            None => FeatureExpr::FALSE,
            Some(most) if least > most => FeatureExpr::FALSE,
            Some(0) => FeatureExpr::all(operands.into_iter().map(Not::not)),
            Some(_) if least == operands.len() => FeatureExpr::all(operands),
            Some(most) if most == operands.len() && least == 0 => FeatureExpr::TRUE,
            Some(most) if most == operands.len() && least == 1 => FeatureExpr::any(operands),
            Some(most) => FeatureExpr::Between { least, most, operands },
        }
    }

    /// Whether the product that has the features for which `has` is true satisfies this.
    pub fn holds(&self, has: &impl Fn(FeatureId) -> bool) -> bool {
        match self {
            FeatureExpr::Const(value) => *value,
            FeatureExpr::Feature(feature) => has(*feature),
            FeatureExpr::Not(inner) => !inner.holds(has),
            FeatureExpr::And(operands) => operands.iter().all(|operand| operand.holds(has)),
            FeatureExpr::Or(operands) => operands.iter().any(|operand| operand.holds(has)),
            FeatureExpr::Iff(pair) => pair[0].holds(has) == pair[1].holds(has),
            FeatureExpr::Between { least, most, operands } => (*least..=*most)
                .contains(&operands.iter().filter(|operand| operand.holds(has)).count()),
        }
    }

    /// The features mentioned, in order and once each.
    pub fn features(&self) -> Vec<FeatureId> {
        let mut features: Vec<FeatureId> = Vec::new();
        self.visit_features(&mut |feature| features.push(feature));
        features.sort_unstable();
        features.dedup();
        features
    }

    /// The expression in the syntax of the two languages. `name` spells a feature.
    pub fn spelled(&self, name: &impl Fn(FeatureId) -> String) -> String {
        let mut text = String::new();
        self.spell(name, 0, &mut text);
        text
    }

    /// With each feature that `value` knows replaced by its value.
    pub fn assuming(&self, value: &impl Fn(FeatureId) -> Option<bool>) -> FeatureExpr {
        self.substituted(&|it| value(it).map_or(FeatureExpr::Feature(it), FeatureExpr::Const))
    }

    /// With an expression in place of each feature.
    pub fn substituted(&self, value: &impl Fn(FeatureId) -> FeatureExpr) -> FeatureExpr {
        let each = |operands: &[FeatureExpr]| -> Vec<FeatureExpr> {
            operands.iter().map(|operand| operand.substituted(value)).collect()
        };
        match self {
            FeatureExpr::Const(_) => self.clone(),
            FeatureExpr::Feature(feature) => value(*feature),
            FeatureExpr::Not(inner) => !inner.substituted(value),
            FeatureExpr::And(operands) => FeatureExpr::all(each(operands)),
            FeatureExpr::Or(operands) => FeatureExpr::any(each(operands)),
            FeatureExpr::Iff(pair) => pair[0].substituted(value).iff(pair[1].substituted(value)),
            FeatureExpr::Between { least, most, operands } => {
                FeatureExpr::between(*least, *most, each(operands))
            }
        }
    }

    /// How many times a feature is named.
    pub fn length(&self) -> usize {
        let mut length: usize = 0;
        self.visit_features(&mut |_| length += 1);
        length
    }

    pub fn depth(&self) -> usize {
        1 + self.operands().iter().map(FeatureExpr::depth).max().unwrap_or(0)
    }

    pub(crate) fn as_literal(&self) -> Option<Literal> {
        match self {
            FeatureExpr::Feature(feature) => Some(Literal { feature: *feature, present: true }),
            FeatureExpr::Not(inner) => inner.as_literal().map(Not::not),
            _ => None,
        }
    }

    pub(crate) fn operands(&self) -> &[FeatureExpr] {
        match self {
            FeatureExpr::Const(_) | FeatureExpr::Feature(_) => &[],
            FeatureExpr::Not(inner) => std::slice::from_ref(inner),
            FeatureExpr::Iff(pair) => pair.as_slice(),
            FeatureExpr::And(operands)
            | FeatureExpr::Or(operands)
            | FeatureExpr::Between { operands, .. } => operands,
        }
    }

    fn visit_features(&self, visit: &mut impl FnMut(FeatureId)) {
        if let FeatureExpr::Feature(feature) = self {
            visit(*feature);
        }
        self.operands().iter().for_each(|operand| operand.visit_features(visit));
    }

    /// `context` is how tightly the surrounding operator binds.
    fn spell(&self, name: &impl Fn(FeatureId) -> String, context: u8, text: &mut String) {
        let (strength, opening, separator, operands): (u8, String, &str, &[FeatureExpr]) =
            match self {
                FeatureExpr::Const(value) => return text.push_str(&value.to_string()),
                FeatureExpr::Feature(feature) => return text.push_str(&name(*feature)),
                FeatureExpr::Not(inner) => {
                    text.push('!');
                    return inner.spell(name, 4, text);
                }
                FeatureExpr::Iff(pair) => (1, String::new(), " <=> ", pair.as_slice()),
                FeatureExpr::Or(operands) => (2, String::new(), " || ", operands),
                FeatureExpr::And(operands) => (3, String::new(), " && ", operands),
                FeatureExpr::Between { least, most, operands } => {
                    (0, format!("between({least}, {most}, "), ", ", operands)
                }
            };
        let enclosed = strength <= context;
        text.push_str(if enclosed && opening.is_empty() { "(" } else { &opening });
        for (index, operand) in operands.iter().enumerate() {
            text.push_str(if index == 0 { "" } else { separator });
            operand.spell(name, strength, text);
        }
        text.push_str(if enclosed { ")" } else { "" });
    }
}

impl Not for FeatureExpr {
    type Output = FeatureExpr;

    fn not(self) -> FeatureExpr {
        match self {
            FeatureExpr::Const(value) => FeatureExpr::Const(!value),
            FeatureExpr::Not(inner) => *inner,
            other => FeatureExpr::Not(Box::new(other)),
        }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { present: !self.present, ..self }
    }
}

impl From<Literal> for FeatureExpr {
    fn from(literal: Literal) -> FeatureExpr {
        FeatureExpr::Feature(literal.feature).iff(FeatureExpr::Const(literal.present))
    }
}
