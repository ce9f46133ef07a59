//! Writes what both Oink and merc read: the header is the number of vertices, the play starts in
//! vertex 0, no vertex has a name, and none is a dead end.

use std::fmt::Write;

use fts_base::{
    Diagnostic, FxHashMap, IndexVec, LabelId, Parity, Player, Result, StateId, index_vec, limits,
};
use fts_features::{Family, ProductSet};
use fts_model::Model;

pub fn write_pg(game: &Model, family: &Family) -> Result<String> {
    let product = family.only_product().ok_or_else(|| {
        Diagnostic::error("a `.pg` file holds the game of one product, but this family has more")
            .hint("choose one with `--product`, or write `--to vpg`")
    })?;
    write(game, family, |products| Ok(family.contains(products, &product).then(String::new)))
}

pub fn write_vpg(game: &Model, family: &Family) -> Result<String> {
    let vertices = write(game, family, |products| {
        (!family.is_empty(products))
            .then(|| Ok(format!("|{}", cubes(family, products)?)))
            .transpose()
    })?;
    let (whole, valid) = family.as_one_diagram()?;
    Ok(format!("confs {};\n{vertices}", cubes(&whole, &valid)?))
}

/// `winners` has each vertex's winner, with his move if he owns it.
pub fn write_solution(
    game: &Model,
    winners: &IndexVec<StateId, (Player, Option<StateId>)>,
) -> String {
    // Vertices keep their ids if they have any.
    let mut ids: IndexVec<StateId, String> =
        game.graph.states().map(|state| game.state_name(state)).collect();
    if ids.iter().any(|id| id.parse::<u64>().is_err()) {
        ids = game.graph.states().map(|state| number(game, state).to_string()).collect();
    }
    let mut text = format!("paritysol {};\n", winners.len());
    for (state, (winner, choice)) in winners.iter_enumerated() {
        let choice = choice.map_or(String::new(), |target| format!(" {}", ids[target]));
        let _ = writeln!(text, "{} {}{choice};", ids[state], winner.number() - 1);
    }
    text
}

/// The initial state and state 0 change places.
fn number(game: &Model, state: StateId) -> usize {
    match state.index() {
        0 => game.graph.initial().index(),
        _ if state == game.graph.initial() => 0,
        other => other,
    }
}

/// `suffix` says what follows the target of an edge that these products have, or drops the edge.
fn write(
    game: &Model,
    family: &Family,
    suffix: impl Fn(&ProductSet) -> Result<Option<String>>,
) -> Result<String> {
    #[expect(clippy::mutable_key_type, reason = "a BDD is hashed by its root, which never changes")]
    let mut known: FxHashMap<ProductSet, Option<String>> = FxHashMap::default();
    let mut edge = |target: usize, products: &ProductSet| -> Result<Option<String>> {
        if !known.contains_key(products) {
            known.insert(products.clone(), suffix(products)?);
        }
        Ok(known[products].as_ref().map(|suffix| format!("{target}{suffix}")))
    };
    let guards: IndexVec<LabelId, ProductSet> =
        game.labels.iter().map(|label| game.guards[label.guard].set(family)).collect();
    let mirror = Parity::mirror(game.graph.states().map(|state| game.role(state).priority));
    let count = game.graph.state_count();
    let mut lines: IndexVec<StateId, String> = index_vec![String::new(); count];
    // Whoever is stuck moves to a loop that his opponent wins.
    let mut stuck_players: Vec<Player> = Vec::new();
    for state in game.graph.states() {
        let role = game.role(state);
        let mut stuck = family.all();
        let mut edges: Vec<String> = Vec::new();
        for link in game.graph.successors(state) {
            stuck = stuck.minus(&guards[link.label]);
            edges.extend(edge(number(game, link.state), &guards[link.label])?);
        }
        let sink = stuck_players
            .iter()
            .position(|&player| player == role.owner)
            .unwrap_or(stuck_players.len());
        if let Some(escape) = edge(count + sink, &stuck)? {
            stuck_players.extend((sink == stuck_players.len()).then_some(role.owner));
            edges.push(escape);
        }
        let priority =
            if game.parity == Parity::Max { role.priority } else { mirror - role.priority };
        lines[number(game, state)] = format!(
            "{} {priority} {} {};\n",
            number(game, state),
            role.owner.number() - 1,
            edges.join(",")
        );
    }
    for (sink, loser) in (count..).zip(stuck_players) {
        lines.push(format!(
            "{sink} {} 0 {};\n",
            u8::from(loser == Player::One),
            edge(sink, &family.all())?.unwrap_or_default()
        ));
    }
    Ok(format!("parity {};\n{}", lines.len(), lines.raw.concat()))
}

/// The paths of the BDD, each with one sign for each feature.
fn cubes(family: &Family, set: &ProductSet) -> Result<String> {
    let mut cubes: Vec<String> = Vec::new();
    let mut stack: Vec<(ProductSet, Vec<u8>)> =
        vec![(set.clone(), vec![b'-'; family.features().len()])];
    while let Some((node, cube)) = stack.pop() {
        let Some((feature, branches)) = family.decision(&node) else {
            limits::WRITTEN_GUARD.check((cubes.len() + 1) * cube.len().div_ceil(64))?;
            cubes.push(cube.into_iter().map(char::from).collect());
            continue;
        };
        for (branch, sign) in
            branches.into_iter().zip([b'0', b'1']).filter(|(branch, _)| !branch.is_false())
        {
            let mut cube = cube.clone();
            cube[feature.index()] = sign;
            stack.push((branch, cube));
        }
    }
    Ok(cubes.join("+"))
}
