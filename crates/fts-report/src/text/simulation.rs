//! A simulation so far, and the steps that can follow.

use fts_base::Result;
use fts_model::Change;

use super::Page;
use crate::Simulation;

impl Page<'_> {
    pub(super) fn simulation(&mut self, simulation: &Simulation) -> Result<()> {
        if !simulation.run.is_empty() {
            self.heading(&format!("Start in {}", simulation.start));
            self.taken(simulation, simulation.run.len());
        }
        self.heading(&format!("State: {}", simulation.state));
        self.enabled(simulation)
    }

    /// The last `count` steps.
    pub(super) fn taken(&mut self, Simulation { run, .. }: &Simulation, count: usize) {
        let first = run.len().saturating_sub(count);
        let changes: Vec<&Change> = run[first..].iter().map(|step| &step.1).collect();
        self.table(2, self.step_rows(&changes, first + 1));
    }

    pub(super) fn enabled(&mut self, simulation: &Simulation) -> Result<()> {
        let Simulation { products, enabled, stuck, waiting, .. } = simulation;
        self.table(0, self.set_rows(vec!["Products:".to_owned()], products, false)?);
        if !enabled.is_empty() {
            self.line(0, "Enabled:");
        }
        let changes: Vec<&Change> = enabled.iter().map(|offer| &offer.1).collect();
        let mut rows: Vec<Vec<String>> = Vec::new();
        for (cells, (_, _, having)) in self.step_rows(&changes, 1).into_iter().zip(enabled) {
            rows.push(cells);
            if !self.namer.family.is_empty(&products.minus(having)) {
                let mut more = self.set_rows(Vec::new(), having, false)?;
                more[0] = vec![format!("   only in {}: {}", more[0][0], more[0][1])];
                rows.extend(more);
            }
        }
        self.table(2, rows);
        if !self.namer.family.is_empty(stuck) {
            self.table(0, self.set_rows(vec!["Deadlock:".to_owned()], stuck, false)?);
            self.waiting(2, waiting);
        }
        Ok(())
    }
}
