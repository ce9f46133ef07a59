//! Cuts a hypergraph in two with few nets across: pairs of close nodes are merged until few are
//! left, and a cut of those is improved on the way back with Fiduccia and Mattheyses's moves.

use std::collections::BinaryHeap;

use fts_base::{FxHashMap, OrderedMap};

/// Merging stops at this many nodes.
const COARSEST: usize = 24;
/// Each side has at least this share of the nodes. Slack lets the cut follow the structure.
const SMALLEST_SIDE: (usize, usize) = (1, 4);
/// Larger nets say little about which two nodes belong together.
const LARGEST_MATCHED_NET: usize = 50;
/// The best of this many runs is kept, each from the best of this many random cuts.
const RUNS: usize = 12;
const TRIES: usize = 4;
/// A pass of moves ends after this many that gain nothing.
const PATIENCE: usize = 100;

#[derive(Clone)]
pub(super) struct Net {
    pub(super) pins: Vec<usize>,
    /// Whether it also has pins before, and after, all of the nodes.
    pub(super) anchors: [bool; 2],
    pub(super) weight: i64,
}

impl Net {
    /// Whether the choice of sides makes a difference to it.
    pub(super) fn can_be_cut(&self) -> bool {
        let anchors = self.anchors.iter().filter(|&&anchored| anchored).count();
        anchors < 2 && !self.pins.is_empty() && self.pins.len() + anchors > 1
    }
}

/// The side, 0 or 1, of each of two or more nodes.
pub(super) fn bisect(nodes: usize, nets: &[Net], random: &mut fastrand::Rng) -> Vec<usize> {
    let graph = Hypergraph::new(vec![1; nodes], nets.to_vec());
    let tries = if nodes > COARSEST { RUNS } else { 1 };
    (0..tries)
        .map(|_| graph.cut(random))
        .min_by_key(|(_, cost)| *cost)
        .map(|(sides, _)| sides)
        .unwrap_or_default()
}

struct Hypergraph {
    sizes: Vec<usize>,
    nets: Vec<Net>,
    nets_of: Vec<Vec<usize>>,
    smallest_side: usize,
}

impl Hypergraph {
    fn new(sizes: Vec<usize>, nets: Vec<Net>) -> Hypergraph {
        let mut nets_of: Vec<Vec<usize>> = vec![Vec::new(); sizes.len()];
        for (index, net) in nets.iter().enumerate() {
            net.pins.iter().for_each(|&pin| nets_of[pin].push(index));
        }
        let smallest_side =
            (sizes.iter().sum::<usize>() * SMALLEST_SIDE.0 / SMALLEST_SIDE.1).max(1);
        Hypergraph { sizes, nets, nets_of, smallest_side }
    }

    /// The sides, and the weight of the nets across.
    fn cut(&self, random: &mut fastrand::Rng) -> (Vec<usize>, i64) {
        if let Some((coarse, merged_into)) =
            (self.sizes.len() > COARSEST).then(|| self.coarsened(random)).flatten()
        {
            let (sides, _) = coarse.cut(random);
            return self.improved(merged_into.into_iter().map(|node| sides[node]).collect());
        }
        let attempt = |_| -> (Vec<usize>, i64) {
            let (mut sides, mut size): (Vec<usize>, usize) = (vec![1; self.sizes.len()], 0);
            for node in shuffled(self.sizes.len(), random) {
                if size < self.smallest_side {
                    (sides[node], size) = (0, size + self.sizes[node]);
                }
            }
            let flip = usize::from(random.bool());
            self.improved(sides.into_iter().map(|side| side ^ flip).collect())
        };
        (0..TRIES).map(attempt).min_by_key(|(_, cost)| *cost).unwrap_or_default()
    }

    /// Each node joins the cluster that it shares most with. `None` if hardly any does.
    fn coarsened(&self, random: &mut fastrand::Rng) -> Option<(Hypergraph, Vec<usize>)> {
        let largest = (self.smallest_side / 3).max(2);
        let mut cluster: Vec<usize> = (0..self.sizes.len()).collect();
        let mut sizes = self.sizes.clone();
        let mut shared: OrderedMap<usize, f64> = OrderedMap::default();
        let mut loner: Option<usize> = None;
        for node in shuffled(self.sizes.len(), random) {
            if sizes[node] != self.sizes[node] {
                continue;
            }
            for net in self.nets_of[node]
                .iter()
                .map(|&net| &self.nets[net])
                .filter(|net| net.pins.len() <= LARGEST_MATCHED_NET)
            {
                for &other in net.pins.iter().filter(|&&other| other != node) {
                    *shared.entry(cluster[other]).or_default() +=
                        net.weight as f64 / (net.pins.len() - 1) as f64;
                }
            }
            // Nodes without neighbours can go anywhere, so they may as well go together.
            if shared.is_empty() {
                shared.extend(loner.replace(node).map(|other| (cluster[other], 1.0)));
            }
            let fitting =
                shared.drain(..).filter(|&(other, _)| sizes[other] + sizes[node] <= largest);
            let closeness =
                |&(other, weight): &(usize, f64)| -> f64 { weight / sizes[other] as f64 };
            if let Some((other, _)) =
                fitting.max_by(|left, right| closeness(left).total_cmp(&closeness(right)))
            {
                cluster[node] = other;
                sizes[other] += std::mem::take(&mut sizes[node]);
            }
        }
        let numbers: FxHashMap<usize, usize> =
            (0..sizes.len()).filter(|&node| sizes[node] > 0).zip(0..).collect();
        if numbers.len() * 10 > sizes.len() * 9 {
            return None;
        }
        let merged_into: Vec<usize> = cluster.iter().map(|leader| numbers[leader]).collect();
        let mut weights: OrderedMap<(Vec<usize>, [bool; 2]), i64> = OrderedMap::default();
        for net in &self.nets {
            let mut pins: Vec<usize> = net.pins.iter().map(|&pin| merged_into[pin]).collect();
            pins.sort_unstable();
            pins.dedup();
            *weights.entry((pins, net.anchors)).or_default() += net.weight;
        }
        let nets =
            weights.into_iter().map(|((pins, anchors), weight)| Net { pins, anchors, weight });
        sizes.retain(|&size| size > 0);
        Some((Hypergraph::new(sizes, nets.filter(Net::can_be_cut).collect()), merged_into))
    }

    fn improved(&self, mut sides: Vec<usize>) -> (Vec<usize>, i64) {
        while self.pass(&mut sides) {}
        let across = self
            .nets
            .iter()
            .zip(self.pin_counts(&sides))
            .filter(|(_, counts)| !counts.contains(&0));
        let cost: i64 = across.map(|(net, _)| net.weight).sum();
        (sides, cost)
    }

    fn pin_counts(&self, sides: &[usize]) -> Vec<[usize; 2]> {
        let count = |net: &Net, side: usize| -> usize {
            usize::from(net.anchors[side])
                + net.pins.iter().filter(|&&pin| sides[pin] == side).count()
        };
        self.nets.iter().map(|net| [count(net, 0), count(net, 1)]).collect()
    }

    /// Moves each node at most once, the best first, and keeps the best prefix. True if that gains.
    fn pass(&self, sides: &mut [usize]) -> bool {
        let mut counts = self.pin_counts(sides);
        let gain_in = |net: usize, counts: [usize; 2], side: usize| -> i64 {
            self.nets[net].weight
                * (i64::from(counts[side] == 1) - i64::from(counts[1 - side] == 0))
        };
        let mut gains: Vec<Option<i64>> = (0..sides.len())
            .map(|node| {
                Some(
                    self.nets_of[node]
                        .iter()
                        .map(|&net| gain_in(net, counts[net], sides[node]))
                        .sum(),
                )
            })
            .collect();
        let mut queue: BinaryHeap<(Option<i64>, usize)> = gains.iter().copied().zip(0..).collect();
        let mut totals: [usize; 2] = [0, 1].map(|side| {
            (0..sides.len()).filter(|&node| sides[node] == side).map(|node| self.sizes[node]).sum()
        });
        let mut moved: Vec<usize> = Vec::new();
        let (mut gained, mut best, mut kept): (i64, i64, usize) = (0, 0, 0);
        while let Some((gain, node)) = queue.pop().filter(|_| moved.len() < kept + PATIENCE) {
            let from = sides[node];
            if gain != gains[node] || totals[from] < self.sizes[node] + self.smallest_side {
                continue;
            }
            gained += gains[node].take().unwrap_or(0);
            (totals[from], totals[1 - from], sides[node]) =
                (totals[from] - self.sizes[node], totals[1 - from] + self.sizes[node], 1 - from);
            for &net in &self.nets_of[node] {
                let before = counts[net];
                (counts[net][from], counts[net][1 - from]) =
                    (before[from] - 1, before[1 - from] + 1);
                let changes: [i64; 2] =
                    [0, 1].map(|side| gain_in(net, counts[net], side) - gain_in(net, before, side));
                for &pin in if changes == [0, 0] { &[] } else { self.nets[net].pins.as_slice() } {
                    if let Some(gain) = gains[pin].as_mut().filter(|_| changes[sides[pin]] != 0) {
                        *gain += changes[sides[pin]];
                        queue.push((Some(*gain), pin));
                    }
                }
            }
            moved.push(node);
            if gained > best {
                (best, kept) = (gained, moved.len());
            }
        }
        moved[kept..].iter().for_each(|&node| sides[node] = 1 - sides[node]);
        best > 0
    }
}

fn shuffled(count: usize, random: &mut fastrand::Rng) -> Vec<usize> {
    let mut nodes: Vec<usize> = (0..count).collect();
    random.shuffle(&mut nodes);
    nodes
}
