//! Builds each operator in the simplest form that a few rules find. Most are from Etessami and
//! Holzmann, "Optimizing Büchi automata" (2000). A comment gives one rule of a dual pair.

use fts_features::SetId;
use itertools::Itertools;

use crate::formulas::{FormulaId, Formulas, Node, constant};

/// The operands of a longer junction are not compared pairwise.
const MOST_COMPARED: usize = 64;

impl Formulas<'_> {
    /// A conjunction if `neutral`.
    pub(crate) fn junction(&mut self, neutral: bool, operands: Vec<FormulaId>) -> FormulaId {
        let flat = operands.into_iter().flat_map(|operand| self.operands(neutral, operand));
        let flat: Vec<FormulaId> = flat.sorted().dedup().collect();
        let mut kept = self.gathered(neutral, flat);
        if kept.contains(&constant(!neutral)) {
            return constant(!neutral);
        }
        let mut place = if kept.len() <= MOST_COMPARED { kept.len() } else { 0 };
        while let Some(next) = place.checked_sub(1) {
            place = next;
            let covers = |&other: &FormulaId| -> bool {
                let [stronger, weaker] =
                    if neutral { [other, kept[place]] } else { [kept[place], other] };
                other != kept[place] && self.implies(stronger, weaker)
            };
            if kept.iter().any(covers) {
                kept.remove(place);
            }
        }
        match kept[..] {
            [] => constant(neutral),
            [only] => only,
            _ => self.intern(Node::Junction(neutral, kept)),
        }
    }

    /// Pulls an operator out of the operands that share it.
    fn gathered(&mut self, neutral: bool, operands: Vec<FormulaId>) -> Vec<FormulaId> {
        let mut letters: Vec<SetId> = Vec::new();
        let (mut kept, mut nexts, mut limits, mut eventualities): (
            Vec<FormulaId>,
            Vec<FormulaId>,
            Vec<FormulaId>,
            Vec<FormulaId>,
        ) = Default::default();
        for operand in operands {
            let limit = self.under(neutral, operand).and_then(|inner| self.under(!neutral, inner));
            match (self.node(operand), limit, self.under(true, operand)) {
                (&Node::Now(own), ..) => letters.push(own),
                // X a && X b = X (a && b)
                (&Node::Next(inner), ..) => nexts.push(inner),
                // F G a && F G b = F G (a && b)
                (_, Some(inner), _) => limits.push(inner),
                // F a || F b = F (a || b). The dual would hide `G F` from the tableau.
                (.., Some(inner)) if !neutral => eventualities.push(inner),
                _ => kept.push(operand),
            }
        }
        kept.push(self.intern(Node::Now(self.joined(neutral, letters.into_iter()))));
        if let Some(inner) = self.merged(neutral, nexts) {
            kept.push(self.next(inner));
        }
        if let Some(inner) = self.merged(neutral, limits) {
            let inner = self.unary(!neutral, inner);
            kept.push(self.unary(neutral, inner));
        }
        if let Some(inner) = self.merged(neutral, eventualities) {
            kept.push(self.unary(true, inner));
        }
        let flat = kept.into_iter().flat_map(|operand| self.operands(neutral, operand));
        flat.sorted().dedup().collect()
    }

    fn merged(&mut self, neutral: bool, operands: Vec<FormulaId>) -> Option<FormulaId> {
        match operands[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.junction(neutral, operands)),
        }
    }

    pub(crate) fn next(&mut self, operand: FormulaId) -> FormulaId {
        if self.traits[operand].ignores_prefixes() {
            return operand;
        }
        self.intern(Node::Next(operand))
    }

    /// `left U right` if `is_until`, else `left R right`.
    pub(crate) fn wait(&mut self, is_until: bool, left: FormulaId, right: FormulaId) -> FormulaId {
        if left == constant(is_until) {
            return self.unary(is_until, right);
        }
        let is_redundant =
            if is_until { self.implies(left, right) } else { self.implies(right, left) };
        if is_redundant || self.traits[right].absorbs(is_until) {
            return right;
        }
        match (self.node(left), self.node(right)) {
            // a U (a U b) = a U b
            (_, &Node::Wait(own, [same, _])) if own == is_until && same == left => right,
            // X a U X b = X (a U b)
            (&Node::Next(left), &Node::Next(right)) => {
                let inner = self.wait(is_until, left, right);
                self.next(inner)
            }
            _ => self.intern(Node::Wait(is_until, [left, right])),
        }
    }

    /// `F operand` if `is_until`, else `G operand`.
    fn unary(&mut self, is_until: bool, operand: FormulaId) -> FormulaId {
        if self.traits[operand].absorbs(is_until) {
            return operand;
        }
        match *self.node(operand) {
            // F (a U b) = F b
            Node::Wait(own, [_, right]) if own == is_until => return self.unary(is_until, right),
            // G X F a = G F a
            Node::Next(inner) if self.traits[inner].absorbs(!is_until) => {
                return self.unary(is_until, inner);
            }
            _ => {}
        }
        let simpler = match self.under(!is_until, operand) {
            Some(inner) => self.in_the_limit(is_until, inner),
            None => self.split(is_until, operand),
        };
        simpler.unwrap_or_else(|| self.intern(Node::Wait(is_until, [constant(is_until), operand])))
    }

    /// `F operand` or `G operand`, if a part of it is better outside.
    fn split(&mut self, is_until: bool, operand: FormulaId) -> Option<FormulaId> {
        let Node::Junction(neutral, operands) = self.node(operand).clone() else { return None };
        // F (a && G F b) = F a && G F b, and G (a && F b) = G a && G F b
        let is_outside = |part: &FormulaId| -> bool {
            let traits = self.traits[*part];
            traits.ignores_prefixes() && neutral == is_until
                || traits.is_eventual && neutral && !is_until
        };
        let (outside, inside): (Vec<FormulaId>, Vec<FormulaId>) =
            operands.into_iter().partition(is_outside);
        outside.first()?;
        let inside = self.junction(neutral, inside);
        let parts = outside.into_iter().chain([inside]).map(|part| self.unary(is_until, part));
        let parts: Vec<FormulaId> = parts.collect();
        Some(self.junction(neutral, parts))
    }

    /// `F G inner` if `is_until`, else `G F inner`, if there is a simpler form.
    fn in_the_limit(&mut self, is_until: bool, inner: FormulaId) -> Option<FormulaId> {
        let limit = |this: &mut Self, part: FormulaId| -> FormulaId {
            let part = this.unary(!is_until, part);
            this.unary(is_until, part)
        };
        match self.node(inner).clone() {
            // G F X a = G F a
            Node::Next(later) => Some(limit(self, later)),
            // G F (a && F b) = G F a && G F b, and G F (a && G b) = G F a && F G b
            Node::Junction(neutral, operands) if neutral != is_until => {
                let (outside, inside): (Vec<FormulaId>, Vec<FormulaId>) =
                    operands.into_iter().partition(|&part| {
                        self.traits[part].is_eventual || self.traits[part].is_universal
                    });
                outside.first()?;
                let inside = self.junction(neutral, inside);
                let parts = outside.into_iter().chain([inside]).map(|part| limit(self, part));
                let parts: Vec<FormulaId> = parts.collect();
                Some(self.junction(neutral, parts))
            }
            _ => None,
        }
    }
}
