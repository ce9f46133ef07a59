//! Follows an LTL formula along a run that violates it, to the part that fails.

use fts_grammar::expression::Quantifier;
use fts_ltl::Waiting;

use crate::claim::Claim;
use crate::formula::Atom;
use crate::ground::Ground;

/// A run, as far as a formula can see it.
pub struct Trace<'a> {
    /// For each position, the place of its action in the model. The last may have none.
    pub actions: Vec<Option<usize>>,
    /// The position that follows the last, unless anything may.
    pub back: Option<usize>,
    /// Whether an atom can have this value at this position, in some of the run's products.
    pub can_be: &'a dyn Fn(&Atom, bool, usize) -> bool,
}

impl Trace<'_> {
    /// The innermost claim that is certain to fail, with its position.
    pub(crate) fn failure<'g>(&self, mut ground: &'g Ground) -> Option<(&'g Claim, usize)> {
        let (mut found, mut at): (Option<(&Claim, usize)>, usize) = (None, 0);
        loop {
            let is_implication = found.is_some_and(|(claim, _)| claim.is_implication);
            let fails = |part: &&Ground| !self.may_hold(part)[at];
            let inner: Option<&Ground> = match ground {
                Ground::Written(claim, inner) => {
                    found = Some((claim, at));
                    Some(&**inner)
                }
                Ground::Junction(Quantifier::Forall, parts) => parts.iter().find(fails),
                Ground::Junction(_, parts) if is_implication => parts.last().filter(fails),
                Ground::Next(inner) => self.after(at).and_then(|next| {
                    at = next;
                    (!self.may_hold(inner)[at]).then_some(&**inner)
                }),
                Ground::Waiting(Waiting::Release, pair) if fails(&ground) => {
                    let values = self.may_hold(&pair[1]);
                    let later = std::iter::successors(Some(at), |&place| self.after(place));
                    let first = later.take(values.len()).find(|&place| !values[place]);
                    first.inspect(|&place| at = place).map(|_| &pair[1])
                }
                _ => None,
            };
            let Some(inner) = inner else { return found };
            ground = inner;
        }
    }

    fn after(&self, position: usize) -> Option<usize> {
        Some(position + 1).filter(|&next| next < self.actions.len()).or(self.back)
    }

    /// For each position.
    fn may_hold(&self, ground: &Ground) -> Vec<bool> {
        let positions = 0..self.actions.len();
        let later = |values: &[bool], at: usize| self.after(at).is_none_or(|next| values[next]);
        match ground {
            Ground::Written(_, inner) => self.may_hold(inner),
            Ground::Atom(positive, atom) => {
                positions.map(|at| (self.can_be)(atom, *positive, at)).collect()
            }
            Ground::Action(positive, wanted) => (self.actions.iter())
                .map(|action| match action {
                    Some(action) => wanted.members[*action] == *positive,
                    None => self.back.is_none() || !positive,
                })
                .collect(),
            Ground::Junction(quantifier, parts) => {
                let neutral = *quantifier == Quantifier::Forall;
                parts.iter().fold(vec![neutral; positions.len()], |whole, part| {
                    let both = whole.into_iter().zip(self.may_hold(part));
                    both.map(|(a, b)| if neutral { a && b } else { a || b }).collect()
                })
            }
            Ground::Next(inner) => {
                let values = self.may_hold(inner);
                positions.map(|at| later(&values, at)).collect()
            }
            Ground::Waiting(waiting, pair) => {
                let [left, right] = pair.each_ref().map(|side| self.may_hold(side));
                let mut values =
                    vec![matches!(waiting, Waiting::WeakUntil | Waiting::Release); left.len()];
                // The second round carries the start of the loop to its end.
                for at in positions.clone().rev().chain(positions.rev()) {
                    values[at] = match waiting {
                        Waiting::Until | Waiting::WeakUntil => {
                            right[at] || left[at] && later(&values, at)
                        }
                        _ => right[at] && (left[at] || later(&values, at)),
                    };
                }
                values
            }
            other => vec![!other.is(false); positions.len()],
        }
    }
}
