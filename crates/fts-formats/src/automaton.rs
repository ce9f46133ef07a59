//! Writes the automaton of an LTL formula: as HOA (Babiak and others, "The Hanoi Omega-Automata
//! format", 2015), for Graphviz, or as a model to draw.

use std::fmt::Write;

use fts_base::{IndexVec, Result, Span, StateId};
use fts_data::Action;
use fts_ltl::{Automaton, Letters, Proposition, Transition};
use fts_model::{Model, ModelBuilder, Weight};
use itertools::Itertools;

// HOA escapes its strings as DOT does.
use crate::dot::string;

/// An automaton with the words for it.
pub struct NamedAutomaton<'a> {
    pub automaton: &'a Automaton,
    pub names: &'a IndexVec<Proposition, String>,
    pub title: &'a str,
}

impl NamedAutomaton<'_> {
    pub fn to_hoa(&self) -> String {
        let count = self.automaton.set_count();
        let kind =
            if count == 1 { "Buchi".to_owned() } else { format!("generalized-Buchi {count}") };
        let mut lines: Vec<String> = vec![
            "HOA: v1".to_owned(),
            format!("name: {}", string(self.title)),
            format!("States: {}", self.automaton.states.len()),
            "Start: 0".to_owned(),
            format!(
                "AP: {}{}",
                self.names.len(),
                self.distinct_names().map(|it| format!(" {}", string(&it))).join("")
            ),
            format!("acc-name: {kind}"),
            format!(
                "Acceptance: {count} {}",
                (0..count).map(|set| format!("Inf({set})")).join("&")
            ),
            "properties: trans-labels explicit-labels trans-acc".to_owned(),
            "--BODY--".to_owned(),
        ];
        for (state, row) in self.automaton.marked().iter().enumerate() {
            lines.push(format!("State: {state}"));
            for (Transition { letters, target, .. }, sets) in row {
                let label = match letters {
                    Letters::Const(value) => (if *value { "t" } else { "f" }).to_owned(),
                    _ => letters
                        .spelled(&|it| it.index().to_string())
                        .replace("&&", "&")
                        .replace("||", "|"),
                };
                lines.push(format!("[{label}] {}{}", target.index(), braced(sets)));
            }
        }
        lines.join("\n") + "\n--END--\n"
    }

    pub fn to_dot(&self) -> String {
        let mut text = format!(
            "digraph automaton {{\n  label={};\n  rankdir=LR;\n  node [shape=circle];\n  \
             start [shape=point];\n  start -> q0;\n",
            string(self.title)
        );
        for (source, caption, target) in self.arrows() {
            let _ = writeln!(text, "  q{source} -> q{target} [label={}];", string(&caption));
        }
        text + "}\n"
    }

    /// Its actions are captions, so it is only good for drawing.
    pub fn to_model(&self) -> Result<Model> {
        let mut builder = ModelBuilder::new(None);
        for state in 0..self.automaton.states.len() {
            builder.state(&format!("q{state}"), Span::default());
        }
        for (source, caption, target) in self.arrows() {
            let label = builder.label(Action::named(&caption), Letters::TRUE, Weight::default());
            builder.transition(StateId::new(source), label, StateId::new(target), Span::default());
        }
        builder.finish(StateId::new(0))
    }

    fn arrows(&self) -> Vec<(usize, String, usize)> {
        let mut arrows: Vec<(usize, String, usize)> = Vec::new();
        for (source, row) in self.automaton.marked().iter().enumerate() {
            for (Transition { letters, target, .. }, sets) in row {
                let label = letters.spelled(&|proposition| self.names[proposition].clone());
                arrows.push((source, label + &braced(sets), target.index()));
            }
        }
        arrows
    }

    /// HOA forbids two propositions of one name.
    fn distinct_names(&self) -> impl Iterator<Item = String> {
        let mut seen: fts_base::FxHashSet<String> = fts_base::FxHashSet::default();
        self.names.iter().cloned().map(move |mut name| {
            while !seen.insert(name.clone()) {
                name.push('\'');
            }
            name
        })
    }
}

/// The acceptance sets of a transition.
fn braced(sets: &[u32]) -> String {
    if sets.is_empty() { String::new() } else { format!(" {{{}}}", sets.iter().join(" ")) }
}
