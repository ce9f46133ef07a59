//! Findings.

use fts_base::Result;
use fts_base::text::counted;
use fts_model::{Findings, Subject};

use super::Page;
use crate::outcome::{lint_lists, lint_places};

const SHOWN_FINDINGS: usize = 50;

impl Page<'_> {
    pub(super) fn lint(&mut self, findings: &Findings) -> Result<()> {
        for (_, heading, list) in
            lint_lists(findings).into_iter().filter(|(_, _, list)| !list.is_empty())
        {
            let shown = &list[..list.len().min(SHOWN_FINDINGS)];
            let mut rows: Vec<Vec<String>> = Vec::new();
            for (finding, place) in shown.iter().zip(lint_places(shown)) {
                let subject = match &finding.subject {
                    Subject::Transition(step) => {
                        format!("{} --{}--> {}", step.from, step.action, step.to)
                    }
                    Subject::State(name) | Subject::Feature(name) => name.clone(),
                };
                let place = place.map_or(String::new(), |(file, line, column)| {
                    format!("{file}:{line}:{column}")
                });
                rows.extend(self.set_rows(vec![place, subject], &finding.products, false)?);
            }
            rows.extend((list.len() > shown.len()).then(|| {
                vec![format!("… and {} more; --format json has all", list.len() - shown.len())]
            }));
            self.heading(heading);
            self.table(2, rows);
        }
        self.heading(&format!(
            "{} in {}.",
            counted(findings.count(), "finding"),
            self.namer.describe(&self.namer.family.all()).size()
        ));
        Ok(())
    }
}
