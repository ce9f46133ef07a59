//! Seeded models and games.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write as _};

pub(crate) const OBJECTIVES: [&str; 6] =
    ["reach", "parity", "min-reach", "energy", "mean-payoff", "discounted"];

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) states: usize,
    pub(crate) features: usize,
    pub(crate) guards: Guards,
}

/// Where the guards of a game are.
#[derive(Clone, Copy)]
pub(crate) enum Guards {
    /// On a third of the optional transitions, with any feature anywhere.
    Scattered,
    /// On one optional transition in a hundred, with each feature in its own stretch of the states.
    Local,
}

/// Each state has a transition that every product has, and two
/// optional ones. Most lead to one of the next fifty states, and one in ten anywhere.
pub(crate) fn game(Shape { states, features: count, guards }: Shape, objective: &str) -> String {
    let weights = if objective == "min-reach" { 0..=20 } else { -10..=10 };
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = format!("{}initial s0;\n", features(count));
    for state in 0..states {
        let target = if state % 10 == 9 { " target" } else { "" };
        let _ = writeln!(
            text,
            "state s{state} player {} priority {}{target};",
            random.u8(1..=2),
            random.u8(..6)
        );
        for optional in [false, true, true] {
            let next = if random.u8(..10) == 0 {
                random.usize(..states)
            } else {
                (state + random.usize(1..=50)) % states
            };
            let (one_in, feature): (u8, usize) = match guards {
                Guards::Scattered => (3, random.usize(..count)),
                Guards::Local => (100, state * count / states),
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

/// The arguments that solve a [`game`].
pub(crate) fn solving<'a>(game: &'a str, objective: &'a str) -> Vec<&'a str> {
    let discount: &[&str] = if objective == "discounted" { &["--discount", "0.9"] } else { &[] };
    [&["solve", game, "--objective", objective], discount].concat()
}

/// A PGSolver game with two random moves from each vertex. It is streamed,
/// since a child inherits this process's peak memory.
pub(crate) fn write_plain_parity_game(
    path: &str,
    vertices: usize,
    priorities: usize,
) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "parity {vertices};")?;
    for vertex in 0..vertices {
        let [first, second] = [(); 2].map(|()| random.usize(..vertices));
        let (priority, owner) = (random.usize(..priorities), random.u8(..2));
        writeln!(file, "{vertex} {priority} {owner} {first},{second};")?;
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

/// Dining philosophers who put the first fork back if the second is taken.
pub(crate) const PHILOSOPHERS: &str = "const N = 5;
type Seat = 0..N - 1;
var taken : [Seat] of bool = false;
process P(me : Seat) {
  initial idle;
  idle -> half : first(me) if !taken[me] do taken[me] := true;
  half -> idle : give_up(me) if taken[(me + 1) % N] do taken[me] := false;
  half -> eat : second(me) if !taken[(me + 1) % N] do taken[(me + 1) % N] := true;
  eat -> idle : finish(me) do taken[me] := false, taken[(me + 1) % N] := false;
}
";

/// The same states and transitions, once `N` is defined.
pub(crate) const PHILOSOPHERS_IN_PROMELA: &str = "bit taken[N];
active [N] proctype P() {
idle: atomic { !taken[_pid] -> taken[_pid] = 1 };
  if
  :: atomic { taken[(_pid + 1) % N] -> taken[_pid] = 0 }; goto idle
  :: atomic { !taken[(_pid + 1) % N] -> taken[(_pid + 1) % N] = 1 }
  fi;
  atomic { taken[_pid] = 0; taken[(_pid + 1) % N] = 0 }; goto idle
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
