//! A simple layout for what is too tangled for layers: a square grid in breadth-first order, with
//! arrows that bend a little to their left.

use std::f64::consts::FRAC_PI_4;

use fts_base::{FxHashMap, Interner};

use super::{Drawing, Point};

/// Between two shapes, besides the room for a caption.
const GAP: f64 = 70.0;
/// How far an arrow bends, and how much further each other one that leaves its state in about
/// that direction, so that their captions stand apart.
const BEND: f64 = 26.0;

impl Drawing {
    pub(super) fn lay_out_on_a_grid(&mut self, ends: &[[usize; 2]]) {
        let largest = |sizes: &mut dyn Iterator<Item = Point>| -> Point {
            sizes.fold(Point::default(), |most, size| Point {
                x: most.x.max(size.x),
                y: most.y.max(size.y),
            })
        };
        let radius = largest(&mut self.nodes.iter().map(|node| node.radius));
        let caption = largest(&mut self.arrows.iter().map(|arrow| arrow.caption.size()));
        let cell =
            Point { x: 2.0 * radius.x + caption.x + GAP, y: 2.0 * radius.y + caption.y + GAP };
        let columns = self.nodes.len().isqrt().max(1);
        for (place, node) in self.breadth_first(ends).into_iter().enumerate() {
            let (column, row) = ((place % columns) as f64, (place / columns) as f64);
            self.nodes[node].caption.centre = Point { x: column * cell.x, y: row * cell.y };
        }
        let mut parallel: FxHashMap<(usize, Option<i32>), f64> = FxHashMap::default();
        for (arrow, &pair) in self.arrows.iter_mut().zip(ends) {
            let [from, to] = pair.map(|node| &self.nodes[node]);
            let (start, end) = (from.caption.centre, to.caption.centre);
            let octant = ((end.y - start.y).atan2(end.x - start.x) / FRAC_PI_4).round() as i32;
            let heading = (pair[0], (pair[0] != pair[1]).then_some(octant.rem_euclid(8)));
            let bend = *parallel.entry(heading).and_modify(|bend| *bend += BEND).or_insert(BEND);
            let bends: Vec<Point> = if pair[0] == pair[1] {
                let y = start.y - from.radius.y - bend;
                arrow.caption.centre = Point { y: y - arrow.caption.size().y / 2.0 - 6.0, ..start };
                vec![Point { x: start.x - BEND, y }, Point { x: start.x + BEND, y }]
            } else {
                let (dx, dy) = (end.x - start.x, end.y - start.y);
                let length = dx.hypot(dy);
                // The caption stays near the source, and off the shapes that a long arrow passes.
                let along = 0.5 / (dx / cell.x).abs().max((dy / cell.y).abs());
                arrow.caption.centre = Point {
                    x: start.x + along * dx + bend * dy / length,
                    y: start.y + along * dy - bend * dx / length,
                };
                vec![arrow.caption.centre]
            };
            let (first, last) = (from.border(bends[0]), to.border(bends[bends.len() - 1]));
            arrow.points = [vec![first], bends, vec![last]].concat();
        }
    }

    fn breadth_first(&self, ends: &[[usize; 2]]) -> Interner<usize> {
        let mut order: Interner<usize> = Interner::default();
        let mut next: usize = 0;
        for root in std::iter::once(self.initial).chain(0..self.nodes.len()) {
            order.insert(root);
            while let Some(&node) = order.get_index(next) {
                order.extend(ends.iter().filter(|ends| ends[0] == node).map(|ends| ends[1]));
                next += 1;
            }
        }
        order
    }
}
