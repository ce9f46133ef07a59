//! Exploring a family and then projecting, against exploring each product with a plain interpreter.

use std::collections::HashMap;

use fastrand::Rng;
use fts_mc::{Input, Loader, Model};

use crate::oracle::program::{FEATURES, Move, Program};
use crate::support::command::Folder;
use crate::support::names;

/// A flat model's comments have the names of its numbered states.
fn state_names(flat: &str) -> HashMap<&str, &str> {
    flat.lines()
        .filter_map(|line| {
            Some((
                line.strip_prefix("state ")?.split([' ', ';']).next()?,
                line.split_once("// ")?.1,
            ))
        })
        .collect()
}

/// The moves of a product's flat model.
fn moves(flat: &str) -> Vec<Move> {
    let states = state_names(flat);
    let transition = |line: &str| {
        let (from, rest) = line.split_once(" -> ")?;
        let (to, label) = rest.trim_end_matches(';').split(" do ").next()?.split_once(" : ")?;
        let (action, weight) = label.split_once(" weight ").unwrap_or((label, "0"));
        Some((
            states[from].to_owned(),
            action.to_owned(),
            states[to].to_owned(),
            weight.parse().unwrap(),
        ))
    };
    let mut moves: Vec<_> = flat.lines().filter_map(transition).collect();
    moves.sort();
    moves
}

#[test]
fn the_family_projects_to_each_product() {
    let folder = Folder::new();
    let (mut faulty, mut joint) = (0, 0);
    for seed in 0..400 {
        let program = Program::random(&mut Rng::with_seed(seed));
        let expected: Vec<_> = (0..1 << FEATURES).map(|product| program.explore(product)).collect();
        let sound: Vec<u32> =
            (0..1 << FEATURES).filter(|&product| expected[product as usize].is_ok()).collect();
        if let Some(shortest) = expected.iter().filter_map(|outcome| outcome.as_ref().err()).min() {
            let error = Model::parse(program.to_string()).unwrap_err();
            assert_eq!(
                error.hint().unwrap().matches("-->").count(),
                *shortest,
                "{}\n{program}",
                error.render()
            );
            faulty += 1;
        }
        if sound.is_empty() {
            continue;
        }
        // A fault is no error once the products that reach it are left out.
        let cube = |product: &u32| {
            (0..FEATURES)
                .map(|feature| {
                    format!("{}f{feature}", if product >> feature & 1 == 1 { "" } else { "!" })
                })
                .collect::<Vec<_>>()
                .join(" && ")
        };
        let family = Loader::new()
            .products(sound.iter().map(cube).collect::<Vec<_>>().join(" || "))
            .load(Input::text("program", program.to_string()));
        let family = family.unwrap_or_else(|error| panic!("{}\n{program}", error.render()));
        let states: std::collections::BTreeSet<_> =
            expected.iter().flatten().flatten().flat_map(|step| [&step.0, &step.2]).collect();
        assert_eq!(
            family.state_count(),
            states.len().max(1),
            "only what some product reaches is kept\n{program}"
        );

        let flat = family.to_fts().unwrap();
        let original = state_names(&flat);
        folder.write("flat.fts", &flat);
        for product in sound {
            let projected = moves(
                &folder.ok(&format!("convert flat.fts --product '{}'", names(product).join(","))),
            );
            let rename = |state: &str| original[state.split(',').next().unwrap()].to_owned();
            let mut projected: Vec<Move> = projected
                .into_iter()
                .map(|(from, action, to, weight)| (rename(&from), action, rename(&to), weight))
                .collect();
            projected.sort();
            assert_eq!(
                Ok(&projected),
                expected[product as usize].as_ref(),
                "product {product}\n{program}"
            );
            joint += usize::from(projected.iter().any(|step| step.1.starts_with("put")));
        }
    }
    assert!(
        faulty > 30 && joint > 100,
        "{faulty} programs with a fault, {joint} products with a joint step"
    );
}
