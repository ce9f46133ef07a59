//! Whether one product has a fair run that satisfies an LTL formula. There is no automaton: a node is
//! a position with a guess for each temporal operator, as in Lichtenstein and Pnueli (1985).

use std::collections::HashMap;

use fastrand::Rng;

use super::linear::{Ltl, Position, World};
use crate::support::random::{ACTIONS, System, Transition};

#[derive(Clone, Debug)]
pub(crate) struct Fair {
    pub(crate) is_strong: bool,
    pub(crate) steps: Steps,
}

#[derive(Clone, Debug)]
pub(crate) enum Steps {
    Actions(Vec<&'static str>),
    /// Those whose weight has this bit, which stands for a process.
    Process(u32),
}

impl Fair {
    pub(crate) fn several(rng: &mut Rng, most: usize) -> Vec<Fair> {
        let one = |rng: &mut Rng| {
            let actions =
                (0..rng.usize(..4) / 3 + 1).map(|_| rng.choice(ACTIONS).unwrap()).collect();
            Fair { is_strong: rng.bool(), steps: Steps::Actions(actions) }
        };
        (0..rng.usize(1..=most)).map(|_| one(rng)).collect()
    }

    pub(crate) fn lines(all: &[Fair]) -> String {
        let line = |fair: &Fair| {
            let strength = if fair.is_strong { "strong" } else { "weak" };
            match &fair.steps {
                Steps::Actions(actions) => format!("fair {strength} {};\n", actions.join(" || ")),
                Steps::Process(0) => format!("fair {strength} processes;\n"),
                Steps::Process(_) => String::new(),
            }
        };
        all.iter().map(line).collect()
    }

    fn matches(&self, step: &Transition) -> bool {
        match &self.steps {
            Steps::Actions(actions) => actions.contains(&step.action),
            Steps::Process(bit) => step.weight >> bit & 1 == 1,
        }
    }

    fn is_enabled(&self, world: &World, at: &Position<'_>) -> bool {
        world.system.leaving(at.state).any(|step| self.matches(step))
    }

    /// Whether a run is fair that has just these positions infinitely often.
    pub(crate) fn allows(&self, world: &World, cycle: &[Position<'_>]) -> bool {
        let enabled = cycle.iter().filter(|at| self.is_enabled(world, at)).count();
        cycle.iter().any(|at| at.step.is_some_and(|step| self.matches(step)))
            || if self.is_strong { enabled == 0 } else { enabled < cycle.len() }
    }
}

struct Node<'a> {
    at: Position<'a>,
    /// One bit for each temporal operator: what it takes to hold at the next position.
    guess: usize,
    holds: bool,
    /// The guess that the position before has to make.
    truth: usize,
    /// The operators whose value does not rest on being put off.
    settled: usize,
}

impl Node<'_> {
    fn evaluate(&mut self, formula: &Ltl, world: &World, count: &mut usize) -> bool {
        let operands: Vec<bool> =
            formula.operands().iter().map(|it| self.evaluate(it, world, count)).collect();
        let given = |next: bool| formula.now(world, self.at, &operands, next);
        let value = given(self.guess >> *count & 1 == 1);
        if matches!(formula, Ltl::Unary(..) | Ltl::Waiting(..)) {
            let is_next = matches!(formula, Ltl::Unary('X', _));
            let is_settled =
                is_next || value == formula.is_greatest() || given(true) == given(false);
            self.truth |= usize::from(if is_next { operands[0] } else { value }) << *count;
            self.settled |= usize::from(is_settled) << *count;
            *count += 1;
        }
        value
    }
}

struct Tableau<'a> {
    world: &'a World,
    fairness: &'a [Fair],
    nodes: Vec<Node<'a>>,
    /// Forward and backward.
    links: [Vec<Vec<usize>>; 2],
    operators: usize,
}

fn temporal_count(formula: &Ltl) -> usize {
    let own = usize::from(matches!(formula, Ltl::Unary(..) | Ltl::Waiting(..)));
    own + formula.operands().iter().map(temporal_count).sum::<usize>()
}

/// The states from which some fair run satisfies `formula`, one bit each.
pub(crate) fn with_a_run(world: &World, formula: &Ltl, fairness: &[Fair]) -> u64 {
    let operators = temporal_count(formula);
    let mut nodes = Vec::new();
    let mut by_need: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    for at in (0..world.system.states.len()).flat_map(|state| world.positions(state)) {
        for guess in 0..1 << operators {
            let mut node = Node { at, guess, holds: false, truth: 0, settled: 0 };
            node.holds = node.evaluate(formula, world, &mut 0);
            by_need.entry((at.state, node.truth)).or_default().push(nodes.len());
            nodes.push(node);
        }
    }
    let mut links = [(); 2].map(|()| vec![Vec::new(); nodes.len()]);
    for (from, Node { at, guess, .. }) in nodes.iter().enumerate() {
        for &to in
            by_need.get(&(at.step.map_or(at.state, |it| it.to), *guess)).into_iter().flatten()
        {
            links[0][from].push(to);
            links[1][to].push(from);
        }
    }
    let all: Vec<usize> = (0..nodes.len()).collect();
    let tableau = Tableau { world, fairness, nodes, links, operators };
    let starts = tableau.closure(1, tableau.on_fair_cycles(&all), &mut vec![true; all.len()]);
    let starts = starts.into_iter().map(|node| &tableau.nodes[node]).filter(|node| node.holds);
    starts.fold(0, |states, node| states | 1 << node.at.state)
}

/// The products whose fair runs all satisfy `formula`.
pub(crate) fn satisfying(system: &System, formula: &Ltl, fairness: &[Fair]) -> Vec<u32> {
    let negated = Ltl::Not(Box::new(formula.clone()));
    let holds =
        |&product: &u32| with_a_run(&World::of(system, product), &negated, fairness) & 1 == 0;
    system.products().into_iter().filter(holds).collect()
}

impl Tableau<'_> {
    /// It takes what it finds out of `open`.
    fn closure(&self, direction: usize, starts: Vec<usize>, open: &mut [bool]) -> Vec<usize> {
        let (mut found, mut waiting) = (Vec::new(), starts);
        while let Some(node) = waiting.pop() {
            if std::mem::take(&mut open[node]) {
                found.push(node);
                waiting.extend(&self.links[direction][node]);
            }
        }
        found
    }

    fn finish_order(&self, node: usize, open: &mut [bool], order: &mut Vec<usize>) {
        if std::mem::take(&mut open[node]) {
            self.links[0][node].iter().for_each(|&next| self.finish_order(next, open, order));
            order.push(node);
        }
    }

    /// The components are Kosaraju's.
    fn on_fair_cycles(&self, among: &[usize]) -> Vec<usize> {
        let mut open = vec![false; self.nodes.len()];
        among.iter().for_each(|&node| open[node] = true);
        let (mut unseen, mut order, mut found) = (open.clone(), Vec::new(), Vec::new());
        among.iter().for_each(|&node| self.finish_order(node, &mut unseen, &mut order));
        for &root in order.iter().rev() {
            let mut part = self.closure(1, vec![root], &mut open);
            let settled = part.iter().fold(0, |all, &node| all | self.nodes[node].settled);
            let is_cyclic =
                part.len() > 1 || part.len() == 1 && self.links[0][root].contains(&root);
            if !is_cyclic || settled + 1 != 1 << self.operators {
                continue;
            }
            let cycle: Vec<Position<'_>> = part.iter().map(|&node| self.nodes[node].at).collect();
            match self.fairness.iter().find(|fair| !fair.allows(self.world, &cycle)) {
                None => found.extend(part),
                Some(fair) => {
                    part.retain(|&node| !fair.is_enabled(self.world, &self.nodes[node].at));
                    found.extend(self.on_fair_cycles(&part));
                }
            }
        }
        found
    }
}
