//! A formula as the translator takes it, with negations only inside sets of letters.

use fts_features::{FeatureExpr, FeatureId};

/// Something that is true or false of each position of a word.
pub type Proposition = FeatureId;
/// A Boolean expression over propositions.
pub type Letters = FeatureExpr;

/// A formula in negation normal form.
pub enum Ltl {
    Now(Letters),
    /// A conjunction if the flag is true.
    Junction(bool, Vec<Ltl>),
    Next(Box<Ltl>),
    Binary(Waiting, Box<[Ltl; 2]>),
}

/// The binary temporal operators. `F g` is `true U g`, and `G g` is `false R g`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waiting {
    Until,
    WeakUntil,
    Release,
    /// The dual of weak until: a release that has to happen.
    StrongRelease,
}

impl Ltl {
    /// A conjunction if `neutral`. The operands that are not temporal become one.
    pub fn junction(neutral: bool, operands: impl IntoIterator<Item = Ltl>) -> Ltl {
        let (mut present, mut temporal): (Vec<Letters>, Vec<Ltl>) = Default::default();
        for operand in operands {
            match operand {
                Ltl::Now(letters) => present.push(letters),
                other => temporal.push(other),
            }
        }
        let now = Ltl::Now(Letters::junction(neutral, present));
        if temporal.is_empty() {
            return now;
        }
        temporal.push(now);
        Ltl::Junction(neutral, temporal)
    }

    pub(crate) fn collect_letters<'a>(&'a self, found: &mut Vec<&'a Letters>) {
        let operands: &[Ltl] = match self {
            Ltl::Now(letters) => return found.push(letters),
            Ltl::Junction(_, operands) => operands,
            Ltl::Next(operand) => std::slice::from_ref(operand),
            Ltl::Binary(_, pair) => pair.as_slice(),
        };
        operands.iter().for_each(|operand| operand.collect_letters(found));
    }
}
