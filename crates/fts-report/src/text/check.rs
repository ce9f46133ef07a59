//! Verdicts and their evidence.

use fts_base::text::{counted, listed, shortened};
use fts_base::{EdgeId, Result};
use fts_features::Blame;
use fts_model::Model;

use super::Page;
use crate::products::SHOWN_FEATURES;
use crate::size::Size;
use crate::{Explanation, Group, Vacuity, Verdict};

/// So few violating products are named even without `--list`, if they have few features.
const NAMED_PRODUCTS: usize = 3;
const SHOWN_ASSUMPTIONS: usize = 8;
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
        let [good, bad] = [&verdict.satisfied, &violated].map(|set| self.namer.describe(set));
        let [all, satisfying] =
            [&self.namer.family.all(), &verdict.satisfied].map(|set| self.namer.size(set));
        let word = if bad.is_empty() { "satisfied" } else { "violated" };
        let summary = match good.is_empty() || bad.is_empty() {
            true if all.noun != "product" => format!("{word} by all products"),
            true if all.count == 1_u8.into() => format!("{word} by the only product"),
            true => format!("{word} by all {all}"),
            false if satisfying.is_of_large_family() => {
                format!("violated by {}", self.namer.size(&violated))
            }
            false => {
                let all = Size { count: satisfying.total.clone(), ..satisfying };
                format!("satisfied by {} of {all}", satisfying.count)
            }
        };
        self.heading(&format!("{}: {summary}", verdict.name));
        let mut rows: Vec<Vec<String>> = vec![vec![shortened(&verdict.formula, 200)]];
        if !verdict.fairness.is_empty() {
            let assumed = listed(verdict.fairness.iter().cloned(), SHOWN_ASSUMPTIONS);
            rows.push(vec![format!("under fairness: {assumed}")]);
        }
        let is_split = !good.is_empty() && !bad.is_empty();
        let named =
            bad.is_at_most(NAMED_PRODUCTS) && self.namer.family.shown().len() <= SHOWN_FEATURES;
        for (word, set, named) in
            [("satisfied", &verdict.satisfied, false), ("violated", &violated, named)]
        {
            if self.list || is_split || self.examples && !self.namer.describe(set).is_empty() {
                rows.extend(self.set_rows(vec![word.to_owned()], set, named && is_split)?);
            }
        }
        let vacuity = verdict.vacuity.as_ref().filter(|_| !good.is_empty());
        if let Some(Vacuity { vacuous, .. }) = vacuity
            && !self.namer.describe(vacuous).is_empty()
        {
            rows.extend(self.set_rows(vec!["vacuous".to_owned()], vacuous, false)?);
        }
        self.table(2, rows);
        vacuity.map_or(Ok(()), |vacuity| self.idle_parts(vacuity))
    }

    fn idle_parts(&mut self, Vacuity { parts, .. }: &Vacuity) -> Result<()> {
        if parts.is_empty() {
            self.line(2, "not vacuous for any product");
        }
        for part in parts {
            let (line, column) = part.place.line_and_column();
            let why = if part.is_atom { "does not matter to" } else { "is never asked of" };
            let file = part.place.source.name();
            self.line(2, &format!("`{}` ({file}:{line}:{column}) {why}", part.text));
            let rows = self.set_rows(Vec::new(), &part.products, false)?;
            self.table(4, rows);
        }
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
                let (size, expression) = (&rows[0][0], &rows[0][1]);
                rows[0] = vec![if size.ends_with(')') {
                    format!("{kind} {number}, for {size}, with {expression}:")
                } else {
                    format!("{kind} {number}, for {size} ({expression}):")
                }];
                self.gap();
                self.table(2, rows);
                self.evidence(model, group);
            }
            if !self.namer.describe(left).is_empty() {
                self.gap();
                self.line(
                    2,
                    &format!(
                        "{} left without a {}; raise --max-evidence to see more.",
                        self.namer.size(left),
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
            self.line(2, &format!("No difference: {}", self.namer.irrelevant(&blame.irrelevant)));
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
        if group.stays_in_deadlock {
            self.line(4, "then stay there for ever: it is a deadlock");
        } else if cycle.is_empty() {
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
