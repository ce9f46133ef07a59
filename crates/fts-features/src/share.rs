//! Exact shares of all assignments. Unlike a count, a share need not know of variables that do not matter.

use std::ops::{AddAssign, MulAssign};

use num_bigint::BigUint;

/// `numerator` / 2^`halvings`.
#[derive(Clone, Default)]
pub(crate) struct Share {
    numerator: BigUint,
    halvings: usize,
}

impl Share {
    /// The share of the assignments that agree with so many literals.
    pub(crate) fn of_literals(count: usize) -> Share {
        Share { numerator: BigUint::from(1_u8), halvings: count }
    }

    pub(crate) fn halved(self) -> Share {
        Share { halvings: self.halvings + 1, ..self }
    }

    /// Undoes the multiplication by `factor` that made this.
    pub(crate) fn without(&self, factor: &Share) -> Share {
        Share {
            numerator: &self.numerator / &factor.numerator,
            halvings: self.halvings - factor.halvings,
        }
    }

    /// The number of assignments, if there are so many variables in all.
    pub(crate) fn count(&self, variables: usize) -> BigUint {
        (&self.numerator << variables) >> self.halvings
    }
}

impl AddAssign<&Share> for Share {
    fn add_assign(&mut self, other: &Share) {
        if self.halvings <= other.halvings {
            self.numerator <<= other.halvings - self.halvings;
            self.halvings = other.halvings;
            self.numerator += &other.numerator;
        } else {
            self.numerator += &other.numerator << (self.halvings - other.halvings);
        }
    }
}

impl MulAssign<&Share> for Share {
    fn mul_assign(&mut self, other: &Share) {
        self.numerator *= &other.numerator;
        self.halvings += other.halvings;
    }
}
