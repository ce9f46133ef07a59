//! Values and strategies.

use fts_base::{Player, Result};
use fts_model::Model;

use super::Page;
use crate::{Choice, Solved};

impl Page<'_> {
    pub(super) fn solve(&mut self, model: &Model, solved: &Solved) -> Result<()> {
        if let Some(rounds) = &solved.trace {
            self.trace(rounds)?;
        }
        self.heading(&solved.title);
        let rows: Vec<Vec<Vec<String>>> = solved
            .values
            .iter()
            .map(|(value, products)| self.set_rows(vec![value.clone()], products, false))
            .collect::<Result<_>>()?;
        self.table(2, rows.concat());
        if let Some(states) = &solved.states {
            self.heading("From every state");
            let rows: Vec<Vec<Vec<String>>> = states
                .iter_enumerated()
                .map(|(state, partition)| self.partition_rows(&model.state_name(state), partition))
                .collect::<Result<_>>()?;
            self.table(2, rows.concat());
        }
        for player in Player::BOTH {
            let own =
                solved.strategy.iter().flatten().filter(|choice| {
                    model.role(model.graph.edge(choice.edge).source).owner == player
                });
            let rows: Vec<Vec<Vec<String>>> =
                own.map(|choice| self.choice_rows(model, choice)).collect::<Result<_>>()?;
            if !rows.is_empty() {
                self.heading(&format!("Optimal strategy of player {}", player.number()));
                self.table(2, rows.concat());
            }
        }
        if solved.verified {
            self.heading(
                "The verifier confirms the values and both strategies, for every product.",
            );
        }
        Ok(())
    }

    fn choice_rows(&self, model: &Model, choice: &Choice) -> Result<Vec<Vec<String>>> {
        let (step, edge) = (model.step(choice.edge), model.graph.edge(choice.edge));
        let weight = model.weight(edge.label);
        let weight = if weight.is_zero() { String::new() } else { format!(" (weight {weight})") };
        self.set_rows(
            vec![format!("{} --{}--> {}{weight}", step.from, step.action, step.to)],
            &choice.products,
            false,
        )
    }
}
