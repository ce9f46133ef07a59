//! The layout by dagre, which routes arrows round the shapes and keeps crossings few.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::{Drawing, Point};

/// Up to this many states, a model reads best from left to right.
const WIDE_STATES: usize = 5;
/// dagre's time grows with about the square of the layers that all arrows cross.
const MOST_CROSSED_LAYERS: usize = 4_000;

impl Drawing {
    /// Guesses the layers as dagre does: it turns the arrows that lead back in a depth-first search.
    pub(super) fn fits_layers(&self, ends: &[[usize; 2]]) -> bool {
        fn visit(
            node: usize,
            ends: &[[usize; 2]],
            is_seen: &mut [bool],
            finished: &mut Vec<usize>,
        ) {
            if !std::mem::replace(&mut is_seen[node], true) {
                for &[_, to] in ends.iter().filter(|ends| ends[0] == node) {
                    visit(to, ends, is_seen, finished);
                }
                finished.push(node);
            }
        }
        let count = self.nodes.len();
        let (mut is_seen, mut finished) = (vec![false; count], Vec::new());
        for root in std::iter::once(self.initial).chain(0..count) {
            visit(root, ends, &mut is_seen, &mut finished);
        }
        let mut layers: Vec<usize> = vec![0; count];
        for &node in finished.iter().rev() {
            let neighbours = ends.iter().filter(|ends| ends.contains(&node)).flatten();
            layers[node] = 1 + neighbours.map(|&other| layers[other]).max().unwrap_or(0);
        }
        let crossed = ends.iter().map(|&[from, to]| layers[from].abs_diff(layers[to]).max(1));
        crossed.sum::<usize>() <= MOST_CROSSED_LAYERS
    }

    pub(super) fn lay_out_in_layers(&mut self, ends: &[[usize; 2]]) {
        let sideways =
            self.nodes.len() <= WIDE_STATES && self.nodes.iter().all(|node| node.radius.x < 70.0);
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        // dagre breaks cycles by a search from the first node, so the initial one ends up first.
        for index in std::iter::once(self.initial)
            .chain((0..self.nodes.len()).filter(|&index| index != self.initial))
        {
            let radius = self.nodes[index].radius;
            graph.set_node(
                key(index),
                Some(NodeLabel {
                    width: 2.0 * radius.x,
                    height: 2.0 * radius.y,
                    ..NodeLabel::default()
                }),
            );
        }
        for (index, (arrow, [from, to])) in self.arrows.iter().zip(ends).enumerate() {
            let size = arrow.caption.size();
            graph.set_edge(
                key(*from),
                key(*to),
                // On its line, a caption cannot be taken for that of the next one.
                Some(EdgeLabel {
                    width: size.x,
                    height: size.y,
                    labelpos: LabelPos::Center,
                    ..EdgeLabel::default()
                }),
                Some(&key(index)),
            );
        }
        let rankdir = if sideways { RankDir::LR } else { RankDir::TB };
        dagre::layout(
            &mut graph,
            Some(LayoutOptions {
                rankdir,
                nodesep: 28.0,
                edgesep: 22.0,
                ranksep: if sideways { 70.0 } else { 46.0 },
                ..LayoutOptions::default()
            }),
        );

        let point = |x: Option<f64>, y: Option<f64>| -> Point {
            Point { x: x.unwrap_or(0.0), y: y.unwrap_or(0.0) }
        };
        for (index, node) in self.nodes.iter_mut().enumerate() {
            node.caption.centre = graph
                .node(&key(index))
                .map_or(Point::default(), |placed| point(placed.x, placed.y));
        }
        for (index, (arrow, &[from, to])) in self.arrows.iter_mut().zip(ends).enumerate() {
            let Some(routed) = graph.edge(&key(from), &key(to), Some(&key(index))) else {
                continue;
            };
            arrow.caption.centre = point(routed.x, routed.y);
            let inner = routed.points.iter().skip(1).take(routed.points.len().saturating_sub(2));
            let mut bends: Vec<Point> = inner.map(|bend| Point { x: bend.x, y: bend.y }).collect();
            let (first, last) = (
                *bends.first().unwrap_or(&self.nodes[to].caption.centre),
                *bends.last().unwrap_or(&self.nodes[from].caption.centre),
            );
            bends.insert(0, self.nodes[from].border(first));
            bends.push(self.nodes[to].border(last));
            arrow.points = bends;
        }
    }
}

fn key(index: usize) -> String {
    format!("n{index:04}")
}
