//! Verdicts and their evidence.

use fts_base::text::{counted, quoted, shortened};
use fts_base::{EdgeId, Result};
use fts_features::Blame;
use fts_model::Model;
use itertools::Itertools;

use super::Page;
use crate::{Explanation, Group, Verdict};

/// So few violating products are named even without `--list`, if they have few features.
const NAMED_PRODUCTS: usize = 3;
const NAMED_FEATURES: usize = 24;
const SHOWN_STEPS: usize = 200;
const SHOWN_TRANSITIONS: usize = 20;

impl Page<'_> {
    pub(super) fn check(&mut self, model: &Model, verdicts: &[Verdict]) -> Result<()> {
        for verdict in verdicts {
            if let Some(rounds) = &verdict.trace {
                self.heading(&format!(
                    "Small progress measures for {}, on its min-parity game; \
                     at inf, player 1 loses",
                    verdict.name
                ));
                self.trace(rounds)?;
            }
            self.verdict(verdict)?;
            if let Some(explanation) = &verdict.explanation {
                self.explanation(model, explanation)?;
            }
        }
        if let Some(products) = self.namer.rows()?.filter(|products| products.len() > 1) {
            let mut rows: Vec<Vec<String>> = vec![
                ["product".to_owned()]
                    .into_iter()
                    .chain(verdicts.iter().map(|verdict| verdict.name.clone()))
                    .collect(),
            ];
            for (name, product) in products {
                let cell = |verdict: &Verdict| -> String {
                    (if self.namer.family.contains(&verdict.satisfied, &product) {
                        "yes"
                    } else {
                        "NO"
                    })
                    .to_owned()
                };
                rows.push([name].into_iter().chain(verdicts.iter().map(cell)).collect());
            }
            self.gap();
            self.columns(0, usize::MAX, rows);
        }
        Ok(())
    }

    fn verdict(&mut self, verdict: &Verdict) -> Result<()> {
        let violated = verdict.satisfied.complement();
        let [all, good, bad] = [&self.namer.family.all(), &verdict.satisfied, &violated]
            .map(|set| self.namer.describe(set));
        let summary = match (good.is_empty(), bad.is_empty()) {
            _ if all.count == "1" => format!(
                "{} by the only product",
                if bad.is_empty() { "satisfied" } else { "violated" }
            ),
            (_, true) => format!("satisfied by all {}", all.size()),
            (true, _) => format!("violated by all {}", all.size()),
            _ => format!("satisfied by {} of {}", good.count, all.size()),
        };
        self.heading(&format!("{}: {summary}", verdict.name));
        let mut rows: Vec<Vec<String>> = vec![vec![shortened(&verdict.formula, 200)]];
        if self.list || !good.is_empty() && !bad.is_empty() {
            let named = bad.at_most(NAMED_PRODUCTS).is_some()
                && self.namer.family.features().len() <= NAMED_FEATURES;
            rows.extend(self.set_rows(vec!["satisfied".to_owned()], &verdict.satisfied, false)?);
            rows.extend(self.set_rows(vec!["violated".to_owned()], &violated, named)?);
        }
        self.table(2, rows);
        Ok(())
    }

    fn explanation(&mut self, model: &Model, explanation: &Explanation) -> Result<()> {
        self.blame(&explanation.blame);
        for (satisfied, kind, left) in [
            (false, "Counterexample", &explanation.violations_left),
            (true, "Witness", &explanation.witnesses_left),
        ] {
            for (number, group) in
                (1..).zip(explanation.groups.iter().filter(|group| group.satisfied == satisfied))
            {
                let mut rows = self.set_rows(Vec::new(), &group.products, false)?;
                rows[0] = vec![format!("{kind} {number}, for {} ({}):", rows[0][0], rows[0][1])];
                self.gap();
                self.table(2, rows);
                self.evidence(model, group);
            }
            let left = &self.namer.describe(left);
            if !left.is_empty() {
                self.gap();
                self.line(
                    2,
                    &format!(
                        "{} left without a {}; raise --max-evidence to see more.",
                        left.size(),
                        kind.to_lowercase()
                    ),
                );
            }
        }
        Ok(())
    }

    fn blame(&mut self, blame: &Blame) {
        // If all products agree, no feature is to blame.
        if blame.combinations.first().is_none_or(Vec::is_empty) {
            return;
        }
        self.gap();
        for (index, literals) in blame.combinations.iter().enumerate() {
            let lead = if index == 0 { "To blame:" } else { "      or" };
            self.line(
                2,
                &format!("{lead:9} {}", shortened(&self.namer.combination(literals), 200)),
            );
        }
        if !blame.complete {
            self.line(2, "      or  further combinations");
        }
        if !blame.irrelevant.is_empty() {
            self.line(
                2,
                &shortened(
                    &format!(
                        "No difference: {}",
                        self.namer.names(&blame.irrelevant).into_iter().map(quoted).join(", ")
                    ),
                    400,
                ),
            );
        }
    }

    fn evidence(&mut self, model: &Model, group: &Group) {
        let Some([stem, cycle]) = &group.run else {
            self.line(
                4,
                &format!(
                    "no single run shows it, but this part of the model does ({}):",
                    counted(group.edges.len(), "transition")
                ),
            );
            return self.steps(&group.edges, SHOWN_TRANSITIONS, |edge| {
                let step = model.step_without(edge, &group.absent);
                format!("{} --{}--> {}", step.from, step.action, step.to)
            });
        };
        let arrow = |edge: EdgeId| -> String {
            let step = model.step_without(edge, &group.absent);
            format!("--{}--> {}", step.action, step.to)
        };
        self.line(
            4,
            &format!("start in {}", model.state_name_without(model.graph.initial(), &group.absent)),
        );
        self.steps(stem, SHOWN_STEPS, arrow);
        if cycle.is_empty() {
            self.line(4, "and that decides it");
        } else {
            self.line(4, "then repeat for ever");
            self.steps(cycle, SHOWN_STEPS, arrow);
        }
    }

    fn steps(&mut self, edges: &[EdgeId], most: usize, spell: impl Fn(EdgeId) -> String) {
        edges.iter().take(most).for_each(|&edge| self.line(6, &spell(edge)));
        if edges.len() > most {
            self.line(
                6,
                &format!(
                    "… and {} more; --format json and --write-evidence have all",
                    edges.len() - most
                ),
            );
        }
    }
}
