//! A stable sort for the moves of one state. They are mostly few, and the standard one would be
//! compiled anew for each objective and kind of set.

use std::cmp::Ordering;

pub(crate) fn sort_moves<T: Copy>(moves: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    const FEW: usize = 20;
    if moves.len() > FEW {
        let before = moves.to_vec();
        let order = order_of(moves.len(), &|left, right| compare(&before[left], &before[right]));
        return moves.iter_mut().zip(order).for_each(|(slot, index)| *slot = before[index]);
    }
    for next in 1..moves.len() {
        let (moving, mut place) = (moves[next], next);
        while place > 0 && compare(&moving, &moves[place - 1]).is_lt() {
            moves[place] = moves[place - 1];
            place -= 1;
        }
        moves[place] = moving;
    }
}

fn order_of(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&left, &right| compare(left, right));
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_and_many_moves_come_out_as_the_standard_stable_sort_has_them() {
        for count in 0..60 {
            let mut moves: Vec<(usize, usize)> =
                (0..count).map(|index| (index * 37 % 11, index)).collect();
            let mut expected = moves.clone();
            expected.sort_by_key(|&(key, _)| key);
            sort_moves(&mut moves, |left, right| left.0.cmp(&right.0));
            assert_eq!(moves, expected);
        }
    }
}
