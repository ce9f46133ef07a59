//! Makes clauses fewer and shorter, and keeps their solutions.

use super::groups::recognise_groups;
use crate::cnf::{Cnf, Constraints, Lists, Lit, Trail};

/// Each kind of simplification stops after this many steps.
const MOST_STEPS: u64 = 40_000_000;

/// The literals that every solution has, and constraints on the other variables. `None` if there is
/// no solution.
pub(super) fn simplified(cnf: &Cnf) -> Option<(Vec<Lit>, Constraints)> {
    let mut forced: Vec<Lit> = Vec::new();
    let mut clauses = without_subsumed(&cnf.clauses, cnf.variables);
    let mut groups = cnf.groups.clone();
    // The last round shortens nothing, so it leaves no clause of one literal.
    for steps in [MOST_STEPS, MOST_STEPS, 0] {
        let (units, mut constraints) = Constraints::sorted(&clauses, groups, cnf.variables)?;
        recognise_groups(&mut constraints);
        let mut trail = Trail::new(constraints);
        units.into_iter().all(|literal| trail.assume(literal)).then_some(())?;
        probe(&mut trail)?;
        forced.extend(&trail.literals);
        clauses = without_subsumed(&shortened(&mut trail, steps), cnf.variables);
        groups = Lists::default();
        for group in trail.groups.iter().map(|group| open(&trail, group)) {
            if group.len() > 1 {
                groups.push(group);
            }
        }
    }
    Some((forced, Constraints::sorted(&clauses, groups, cnf.variables)?.1))
}

/// Settles each variable for which one value is contradicted by propagation alone.
fn probe(trail: &mut Trail) -> Option<()> {
    for literal in trail.all_literals() {
        if trail.work > MOST_STEPS {
            break;
        }
        let before = trail.literals.len();
        let is_possible = !trail.is_open(literal) || trail.assume(literal);
        trail.go_back(before);
        (is_possible || trail.assume(!literal)).then_some(())?;
    }
    Some(())
}

fn open(trail: &Trail, literals: &[Lit]) -> Vec<Lit> {
    literals.iter().copied().filter(|&literal| trail.is_open(literal)).collect()
}

/// The clauses that do not hold yet, each without the literals that it does not need.
fn shortened(trail: &mut Trail, steps: u64) -> Lists<Lit> {
    let mut clauses: Lists<Lit> = Lists::default();
    for literal in trail.all_literals().filter(|&literal| trail.is_open(literal)) {
        for other in open(trail, &trail.implied[literal.index()]) {
            if literal < other {
                clauses.push([!literal, other]);
            }
        }
    }
    trail.work = 0;
    for number in 0..trail.clauses.len() {
        let clause = &trail.clauses[number];
        if !clause.iter().any(|&literal| trail.holds(literal)) {
            let mut clause = open(trail, clause);
            clause.sort_unstable_by_key(|&literal| (literal.value(), literal));
            clauses.push(if trail.work >= steps { clause } else { vivified(trail, &clause) });
        }
    }
    clauses
}

/// Some of `clause` that the constraints imply too: a literal is needless if it fails whenever
/// those before it do.
fn vivified(trail: &mut Trail, clause: &[Lit]) -> Vec<Lit> {
    let before = trail.literals.len();
    let mut needed: Vec<Lit> = Vec::new();
    for &literal in clause {
        if !trail.holds(!literal) {
            needed.push(literal);
            if !trail.assume(!literal) {
                break;
            }
        }
    }
    trail.go_back(before);
    needed
}

/// Leaves out each clause that has all the literals of another.
fn without_subsumed(clauses: &Lists<Lit>, variables: usize) -> Lists<Lit> {
    let mut shortest_first: Vec<&[Lit]> = clauses.iter().collect();
    shortest_first.sort_by_key(|clause| clause.len());
    let mut kept: Lists<Lit> = Lists::default();
    // Each kept clause is filed under one of its literals.
    let mut filed: Vec<Vec<u32>> = vec![Vec::new(); 2 * variables];
    let mut marks: Vec<usize> = vec![0; 2 * variables];
    let mut steps: u64 = 0;
    for (clause, mark) in shortest_first.into_iter().zip(1..) {
        clause.iter().for_each(|literal| marks[literal.index()] = mark);
        let is_subsumed = steps <= MOST_STEPS
            && clause.iter().flat_map(|literal| &filed[literal.index()]).any(|&other| {
                steps += 1;
                kept[other as usize].iter().all(|literal| marks[literal.index()] == mark)
            });
        if !is_subsumed {
            let number = kept.push(clause.iter().copied()) as u32;
            if let Some(rarest) = clause.iter().min_by_key(|literal| filed[literal.index()].len()) {
                filed[rarest.index()].push(number);
            }
        }
    }
    kept
}
