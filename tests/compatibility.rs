//! Files of format version 1, which every later release has to read or produce. They never change.

use serde_json::Value;

use crate::support::command::Folder;

fn stored() -> Folder {
    let folder = Folder::new();
    folder
        .write("model.fts", include_str!("fixtures/v1/model.fts"))
        .write("properties.mu", include_str!("fixtures/v1/properties.mu"));
    folder.write("game.ron", include_str!("fixtures/v1/game.ron"));
    folder
}

/// Later releases may add keys, and may find another expression for the same set.
fn assert_keeps(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(_)) => old
            .iter()
            .for_each(|(key, value)| assert_keeps(value, &new[key], &format!("{path}.{key}"))),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new, path))
        }
        (Value::String(_), Value::String(_)) if path.ends_with(".expression") => {}
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn the_model_and_the_formulas_give_the_stored_report() {
    let old = serde_json::from_str(include_str!("fixtures/v1/report.json")).unwrap();
    assert_keeps(&old, &stored().json("check model.fts --formula properties.mu --list"), "");
}

#[test]
fn the_game_is_read_whole_and_written_again() {
    let folder = stored();
    assert_eq!(
        folder.json("solve game.ron --list")["values"][0]["products"],
        serde_json::json!([["euro"], ["euro", "dollar"]])
    );
    let parsed = |text: &str| ron::from_str::<ron::Value>(text).unwrap();
    assert_eq!(parsed(&folder.ok("convert game.ron --to ron")), parsed(&folder.read("game.ron")));
}
