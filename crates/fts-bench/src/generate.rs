//! Seeded models and games.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write as _};
use std::ops::RangeInclusive;

const GAME_STATES: usize = 10_000;
const GAME_FEATURES: usize = 10;

/// Where the guards of a game are.
#[derive(Clone, Copy)]
pub(crate) enum Guards {
    /// On a third of the optional transitions, with any feature anywhere.
    Scattered,
    /// On one optional transition in a hundred, with each feature in a tenth of the states.
    Local,
}

/// 10,000 states and 1,024 products. Each state has a transition that every product has, and two
/// optional ones. Most lead to one of the next fifty states, and one in ten anywhere.
pub(crate) fn game(guards: Guards, weights: RangeInclusive<i64>) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = format!("{}initial s0;\n", features(GAME_FEATURES));
    for state in 0..GAME_STATES {
        let target = if state % 10 == 9 { " target" } else { "" };
        let _ = writeln!(
            text,
            "state s{state} player {} priority {}{target};",
            random.u8(1..=2),
            random.u8(..6)
        );
        for optional in [false, true, true] {
            let next = if random.u8(..10) == 0 {
                random.usize(..GAME_STATES)
            } else {
                (state + random.usize(1..=50)) % GAME_STATES
            };
            let (one_in, feature): (u8, usize) = match guards {
                Guards::Scattered => (3, random.usize(..GAME_FEATURES)),
                Guards::Local => (100, state * GAME_FEATURES / GAME_STATES),
            };
            let guard = if optional && random.u8(..one_in) == 0 {
                format!(" if {}f{feature}", if random.bool() { "!" } else { "" })
            } else {
                String::new()
            };
            let _ = writeln!(
                text,
                "s{state} -> s{next}{guard} weight {};",
                random.i64(weights.clone())
            );
        }
    }
    text
}

/// A PGSolver game with six priorities and three random moves from each vertex. It is streamed,
/// since a child inherits this process's peak memory.
pub(crate) fn write_plain_parity_game(path: &str, vertices: usize) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "parity {vertices};")?;
    for vertex in 0..vertices {
        let [first, second, third] = [(); 3].map(|()| random.usize(..vertices));
        let (priority, owner) = (random.u8(..6), random.u8(..2));
        writeln!(file, "{vertex} {priority} {owner} {first},{second},{third};")?;
    }
    file.flush()
}

/// As many independent features as states, on a ring whose guards mention neighbouring features.
pub(crate) fn ring(size: usize) -> String {
    let step = |state: usize| -> String {
        format!("s{state} -> s{next} : step if f{state} || f{next};\n", next = (state + 1) % size)
    };
    format!("{}initial s0;\n{}", features(size), (0..size).map(step).collect::<String>())
}

/// Six counters of ten values: a million states and 5.1 million transitions.
pub(crate) const COUNTERS: &str = "features Fifth, Sixth;
process Counter(i : 0..4) {
  var n : 0..9 = 0;
  initial on;
  on -> on : tick(i) if i < 4 || Fifth || n == 0 do n := (n + 1) % 10;
}
var laps : 0..9 = 0;
process Last if Sixth {
  initial on;
  on -> on : lap if Counter(0).n == 0 do laps := (laps + 1) % 10;
}
";

/// An energy game on which value iteration takes 10^9 rounds.
pub(crate) const DRAIN: &str = "initial a;
state b player 2;
a -> b weight 999999999;
b -> a weight -1000000000;
b -> b weight 1;
";

fn features(count: usize) -> String {
    format!(
        "features {};\n",
        (0..count).map(|feature| format!("f{feature}")).collect::<Vec<String>>().join(", ")
    )
}
