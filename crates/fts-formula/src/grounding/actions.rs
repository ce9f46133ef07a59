//! Paths, and action formulas as sets of the model's actions.

use fixedbitset::FixedBitSet;
use fts_base::Result;
use fts_base::text::shortened;
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::{Regular, RegularKind};
use itertools::Itertools;

use super::Grounding;
use super::bounds::premises;
use super::definitions::Language;
use crate::formula::{Actions, SHOWN_CHARACTERS};
use crate::ground::Path;
use crate::value::{Decided, Doubt};

const PATH: Language<RegularKind> = (|readings| readings.path.as_ref(), "an action formula");

/// The actions that an action formula matches. If the two sets differ, there is a doubt.
pub(super) struct Matching {
    pub(super) surely: FixedBitSet,
    pub(super) possibly: FixedBitSet,
    pub(super) doubt: Option<Doubt>,
    pub(super) text: String,
}

impl Matching {
    fn negated(self) -> Matching {
        let Matching { surely: mut possibly, possibly: mut surely, doubt, text } = self;
        surely.toggle_range(..);
        possibly.toggle_range(..);
        Matching { surely, possibly, doubt, text: shortened(&format!("!{text}"), SHOWN_CHARACTERS) }
    }

    pub(super) fn into_path(self) -> Path {
        match self.doubt.filter(|_| self.surely != self.possibly) {
            Some(doubt) => Path::Undecided(doubt),
            None => Path::Step(Actions { members: self.surely, process: None, text: self.text }),
        }
    }
}

impl<'a> Grounding<'a> {
    pub(super) fn any_step(&self) -> Path {
        self.uniform(Ok(true)).into_path()
    }

    pub(super) fn path(&mut self, written: &'a Regular) -> Result<Path> {
        self.scope.grow(1, written.span)?;
        let mut each = |parts: &'a [Regular]| -> Result<Vec<Path>> {
            parts.iter().map(|part| self.path(part)).collect()
        };
        Ok(match &written.kind {
            RegularKind::Sequence(parts) => Path::Sequence(each(parts)?),
            RegularKind::Choice(parts) => Path::Choice(each(parts)?),
            RegularKind::Star(body) => Path::Star(Box::new(self.path(body)?)),
            RegularKind::Plus(body) => Path::Plus(Box::new(self.path(body)?)),
            RegularKind::Action(parts)
                if let Some(used) = self.used_as_action(parts, written.span, PATH)? =>
            {
                self.expand(used, Self::path)?
            }
            _ => self.actions(written)?.into_path(),
        })
    }

    fn actions(&mut self, written: &'a Regular) -> Result<Matching> {
        self.scope.grow(1, written.span)?;
        Ok(match &written.kind {
            RegularKind::Bool(value) => self.uniform(Ok(*value)),
            RegularKind::Val(expr) => match self.constant_truth(expr)? {
                Err(doubt) if self.open == 0 => return Err(self.refusal(doubt)),
                truth => self.uniform(truth),
            },
            RegularKind::Action(parts) => match self.used_as_action(parts, written.span, PATH)? {
                Some(used) => self.expand(used, Self::actions)?,
                None => self.action(parts, written.span)?,
            },
            RegularKind::Not(inner) => self.actions(inner)?.negated(),
            RegularKind::And(operands) if operands.iter().any(|operand| self.excludes(operand)) => {
                self.uniform(Ok(false))
            }
            RegularKind::Implies(pair) if self.excludes(&pair[0]) => self.uniform(Ok(true)),
            RegularKind::And(operands) | RegularKind::Or(operands) => {
                let operands: Vec<Matching> =
                    operands.iter().map(|operand| self.actions(operand)).collect::<Result<_>>()?;
                self.combined(matches!(written.kind, RegularKind::And(_)), &operands)
            }
            RegularKind::Implies(pair) => {
                let operands = [self.actions(&pair[0])?.negated(), self.actions(&pair[1])?];
                self.combined(false, &operands)
            }
            RegularKind::Quantified(quantifier, binding, body) => {
                let neutral = *quantifier == Quantifier::Forall;
                // Whether the other value decides an action that no case does.
                let matters = |other: &Matching, rest: &[Matching]| -> bool {
                    let deciding: Vec<usize> = if neutral {
                        other.surely.zeroes().collect()
                    } else {
                        other.possibly.ones().collect()
                    };
                    deciding
                        .into_iter()
                        .any(|action| rest.iter().all(|case| case.surely[action] == neutral))
                };
                match self.quantify(
                    binding,
                    premises(*quantifier, binding, &**body),
                    |this| this.actions(body),
                    matters,
                )? {
                    Ok(instances) => self.combined(neutral, &instances),
                    Err(doubt) => self.uniform(Err(doubt)),
                }
            }
            RegularKind::Sequence(_)
            | RegularKind::Choice(_)
            | RegularKind::Star(_)
            | RegularKind::Plus(_) => {
                return Err(self
                    .scope
                    .error(
                        written.span,
                        "this is a path, but `!`, `&&`, `||` and `=>` work on single actions",
                    )
                    .hint("write `a || b` for either action, and `+` between paths"));
            }
        })
    }

    /// Every action or none.
    pub(super) fn uniform(&self, truth: Decided<bool>) -> Matching {
        let all_if = |all: bool| -> FixedBitSet {
            let mut set = FixedBitSet::with_capacity(self.setting.alphabet.actions.len());
            set.set_range(.., all);
            set
        };
        Matching {
            surely: all_if(truth == Ok(true)),
            possibly: all_if(truth != Ok(false)),
            doubt: truth.err(),
            text: truth.map_or_else(|_| "…".to_owned(), |value| value.to_string()),
        }
    }

    /// A conjunction if `neutral`.
    fn combined(&self, neutral: bool, operands: &[Matching]) -> Matching {
        let mut whole = self.uniform(Ok(neutral));
        let join: fn(&mut FixedBitSet, &FixedBitSet) =
            if neutral { FixedBitSet::intersect_with } else { FixedBitSet::union_with };
        for operand in operands {
            join(&mut whole.surely, &operand.surely);
            join(&mut whole.possibly, &operand.possibly);
            whole.doubt =
                whole.doubt.or(operand.doubt.filter(|_| operand.surely != operand.possibly));
        }
        if !operands.is_empty() {
            let texts = operands.iter().take(SHOWN_CHARACTERS).map(|operand| &operand.text);
            whole.text = shortened(
                &format!("({})", texts.into_iter().join(if neutral { " && " } else { " || " })),
                SHOWN_CHARACTERS,
            );
        }
        whole
    }
}
