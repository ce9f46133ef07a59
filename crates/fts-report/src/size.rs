//! How large a set of products is, in words.

use fts_base::text::{counted, rounded, scientific};
use num_bigint::BigUint;

/// In a larger family, shares say more than counts.
const MOST_IN_SMALL_FAMILY: u32 = 999_999;

/// A count, with that of the whole family.
pub(crate) struct Size {
    pub(crate) count: BigUint,
    pub(crate) total: BigUint,
    /// What is counted: products, or combinations of the relevant features.
    pub(crate) noun: &'static str,
}

impl Size {
    pub(crate) fn is_of_large_family(&self) -> bool {
        self.total > MOST_IN_SMALL_FAMILY.into()
    }

    /// "75%", as a part of `whole`.
    pub(crate) fn share_of(&self, whole: &Size) -> String {
        match self.count >= whole.count || self.count == BigUint::ZERO {
            true => (if self.count == BigUint::ZERO { "none" } else { "all" }).to_owned(),
            false => percentage(&self.count, &whole.count).replace(".0%", "%"),
        }
    }

    /// "2 of 8", or in a large family "6.1%".
    #[cfg(feature = "drawing")]
    pub(crate) fn briefly(&self) -> String {
        match self.is_of_large_family() || self.count == self.total {
            true => self.share_of(&Size {
                count: self.total.clone(),
                total: self.total.clone(),
                noun: self.noun,
            }),
            false => format!("{} of {}", self.count, self.total),
        }
    }

    /// "2 products".
    pub(crate) fn amount(&self) -> String {
        counted(rounded(&self.count), self.noun)
    }
}

/// The amount, after its share if the family is large: "6.1% (2.2 × 10¹⁴⁰ products)".
impl std::fmt::Display for Size {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_of_large_family() && self.count != BigUint::ZERO && self.count != self.total {
            write!(formatter, "{} ({})", percentage(&self.count, &self.total), self.amount())
        } else {
            formatter.write_str(&self.amount())
        }
    }
}

/// Of a part that is neither nothing nor all, so it never shows as 0% or 100%.
fn percentage(part: &BigUint, total: &BigUint) -> String {
    let tenths = u32::try_from((part * 2_000_u32 + total) / (total * 2_u32)).unwrap_or(u32::MAX);
    match tenths {
        1_000.. => "over 99.9%".to_owned(),
        1.. => format!("{}.{}%", tenths / 10, tenths % 10),
        0 => {
            let shift = total.to_string().len() as u32 + 1;
            let digits = (part * BigUint::from(10_u8).pow(shift + 2) / total).to_string();
            let leading = digits[..3].parse().expect("the quotient has four digits or more");
            format!("{}%", scientific(leading, digits.len() as i64 - 1 - i64::from(shift)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_rounded_but_never_to_nothing_or_all() {
        let huge = BigUint::from(10_u8).pow(400);
        let shown =
            |count: BigUint| Size { count, total: huge.clone(), noun: "product" }.to_string();
        assert_eq!(shown(&huge * 611_u32 / 10_000_u32), "6.1% (6.1 × 10³⁹⁸ products)");
        assert_eq!(shown(&huge / 1_000_u32), "0.1% (1.0 × 10³⁹⁷ products)");
        assert_eq!(shown(&huge / 3_000_u32), "3.3 × 10⁻²% (3.3 × 10³⁹⁶ products)");
        assert_eq!(shown(1_u8.into()), "1.0 × 10⁻³⁹⁸% (1 product)");
        assert_eq!(shown(&huge - 1_u8), "over 99.9% (1.0 × 10⁴⁰⁰ products)");
        assert_eq!(shown(huge.clone()), "1.0 × 10⁴⁰⁰ products");
    }
}
