//! Featured small progress measures: the paper's iteration with the values of Jurdziński's "Small
//! progress measures for solving parity games" (2000).

use fts_base::{IndexVec, Link, Player, Result, StateId};
use fts_features::{Preference, SetAlgebra};
use fts_game::{Arena, EncodedGame, Objective, Request, Score, Solution, ValueDomain, iterate};
use smallvec::{SmallVec, smallvec};

pub(crate) fn solve<S: SetAlgebra>(
    sets: &S,
    arena: &Arena,
    request: Request,
) -> Result<Solution<S::Set>> {
    let run = |arena: &Arena, request: Request| {
        iterate(&EncodedGame::new(sets, arena, Objective::Parity), &Measures::new(arena), request)
    };
    let mut solution = run(arena, request)?;
    if let Some(strategy) = &mut solution.strategy {
        // Measures show only how player 1 wins, so player 2 takes her place in a second game.
        let dual = Arena {
            owners: arena.owners.iter().map(|owner| owner.opponent()).collect(),
            priorities: arena.priorities.iter().map(|priority| priority + 1).collect(),
            ..arena.clone()
        };
        let replies = run(&dual, Request { trace: false, ..request })?.strategy.unwrap_or_default();
        for (id, _) in
            arena.graph.edges().filter(|(_, edge)| arena.owners[edge.source] == Player::Two)
        {
            strategy[id] = replies[id];
        }
    }
    Ok(solution)
}

/// One counter for each odd priority, the most significant first. The derived order is
/// lexicographic, with `Top` above everything.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Measure {
    Counters(SmallVec<[u32; 4]>),
    Top,
}

/// The paper's `Fpattr` (Section 6 and the appendix).
///
/// ```text
/// I(s)           = (0, …, 0)
/// Fprog(U, s, t) = the least m with m ≥ U(t) on the counters up to the priority of s,
///                  and m > U(t) there if that priority is odd; ⊤ if there is none
/// Fpattr(U)(s)   = MIN of Fprog(U, s, t) over the moves s -> t    if player 1 owns s
///                  MAX of Fprog(U, s, t) over the moves s -> t    if player 2 does
/// ```
///
/// Measures only rise. A counter says how often player 2 can force its odd priority before a more
/// significant one comes. Once that exceeds the states that have it, he has a cycle, and wins.
struct Measures<'a> {
    arena: &'a Arena,
    /// For each odd priority, the number of states that have it.
    bounds: Vec<u32>,
    /// For each state, how many counters are at least as significant as its priority.
    compared: IndexVec<StateId, usize>,
}

impl<'a> Measures<'a> {
    fn new(arena: &'a Arena) -> Measures<'a> {
        let mut odd: Vec<u32> =
            arena.priorities.iter().copied().filter(|priority| priority % 2 == 1).collect();
        odd.sort_unstable();
        let bounds: Vec<u32> = odd.chunk_by(u32::eq).map(|same| same.len() as u32).collect();
        odd.dedup();
        let compared = arena
            .priorities
            .iter()
            .map(|&priority| odd.partition_point(|&other| other <= priority));
        Measures { arena, bounds, compared: compared.collect() }
    }

    fn zero(&self) -> Measure {
        Measure::Counters(smallvec![0; self.bounds.len()])
    }
}

impl ValueDomain for Measures<'_> {
    type Value = Measure;
    const PLAYER_ONE_PREFERS: Preference = Preference::Least;

    fn initial(&self, _state: StateId) -> Measure {
        self.zero()
    }

    /// The least measure that is at least `next` up to the source's priority, and greater if that is odd.
    fn along(&self, source: StateId, _link: Link, next: &Measure) -> Measure {
        let Measure::Counters(counters) = next else {
            return Measure::Top;
        };
        let mut counters = SmallVec::from_slice(counters);
        let mut kept = self.compared[source];
        if self.arena.priorities[source] % 2 == 1 {
            let Some(place) = (0..kept).rfind(|&place| counters[place] < self.bounds[place]) else {
                return Measure::Top;
            };
            counters[place] += 1;
            kept = place + 1;
        }
        counters[kept..].fill(0);
        Measure::Counters(counters)
    }

    fn stuck(&self, owner: Player) -> Measure {
        if owner == Player::One { Measure::Top } else { self.zero() }
    }

    fn score(&self, value: &Measure) -> Score {
        if *value == Measure::Top { Score::Lose } else { Score::Win }
    }

    fn traced(&self, value: &Measure) -> Score {
        match value {
            Measure::Counters(counters) => Score::Measure(counters.as_slice().into()),
            Measure::Top => Score::Infinite,
        }
    }
}
