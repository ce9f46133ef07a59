//! Why a verdict is what it is: blame, reasons, witnesses and evidence.

use fts_base::text::{counted, shortened};
use fts_base::{EdgeId, Result};
use fts_features::{Blame, Literal, ProductSet};
use fts_model::{Absent, Change, Model};

use super::Page;
use crate::{Explanation, Group, Verdict};

const SHOWN_STEPS: usize = 200;
const SHOWN_TRANSITIONS: usize = 20;

impl Page<'_> {
    pub(super) fn explanation(
        &mut self,
        model: &Model,
        verdict: &Verdict,
        explanation: &Explanation,
    ) -> Result<()> {
        for (number, reason) in (1..).zip(&explanation.reasons) {
            let size = self.namer.among_violators(&reason.products, verdict);
            self.gap();
            self.line(2, &format!("Reason {number}: {}", reason.summary));
            self.whose(&size, &reason.products)?;
            self.run(model, &reason.absent, [&reason.stem, &reason.cycle]);
            if let Some(waiting) = &reason.waiting {
                self.line(4, "then nothing can move");
                self.waiting(6, waiting);
            }
        }
        self.left_over(&explanation.without_reason, "reason");
        self.blame(verdict, &explanation.blame);
        let kinds = [
            (false, "Counterexample", &explanation.violations_left),
            (true, "Witness", &explanation.witnesses_left),
        ];
        for (satisfied, kind, left) in kinds.into_iter().skip(usize::from(!self.shows_evidence)) {
            let groups = explanation.groups.iter().filter(|group| group.satisfied == satisfied);
            for (number, group) in (1..).zip(groups) {
                let size = match satisfied {
                    true => self.namer.size(&group.products).to_string(),
                    false => self.namer.among_violators(&group.products, verdict),
                };
                self.gap();
                self.line(2, &format!("{kind} {number}"));
                self.whose(&size, &group.products)?;
                self.evidence(model, group);
            }
            self.left_over(left, &kind.to_lowercase());
        }
        Ok(())
    }

    fn whose(&mut self, size: &str, products: &ProductSet) -> Result<()> {
        let mut rows = self.set_rows(Vec::new(), products, false)?;
        let is_all = self.namer.describe(products).expression.as_deref() == Some("true");
        rows[0] = vec![if is_all {
            "for every product".to_owned()
        } else {
            format!("for {size}: {}", rows[0][1])
        }];
        self.table(4, rows);
        Ok(())
    }

    fn left_over(&mut self, left: &ProductSet, kind: &str) {
        if !self.namer.describe(left).is_empty() {
            let size = self.namer.size(left);
            self.gap();
            self.line(
                2,
                &format!("{size} left without a {kind}; raise --max-evidence to see more."),
            );
        }
    }

    fn blame(&mut self, verdict: &Verdict, blame: &Blame) {
        // If all products agree, no feature is to blame.
        if blame.combinations.first().is_none_or(Vec::is_empty) {
            return;
        }
        let row = |literals: &Vec<Literal>| -> Vec<String> {
            let share = self.namer.share(&self.namer.family.having(literals), verdict);
            vec![share, shortened(&self.namer.combination(literals), 200)]
        };
        let mut rows: Vec<Vec<String>> = blame.combinations.iter().map(row).collect();
        rows.extend((!blame.complete).then(|| vec!["and further combinations".to_owned()]));
        self.gap();
        self.line(2, "To blame, each with its share of the violators:");
        self.table(4, rows);
        if !blame.irrelevant.is_empty() {
            self.line(2, &format!("No difference: {}", self.namer.irrelevant(&blame.irrelevant)));
        }
    }

    fn evidence(&mut self, model: &Model, group: &Group) {
        if let Some([stem, cycle]) = &group.run {
            self.run(model, &group.absent, [stem, cycle]);
            if group.stays_in_deadlock {
                self.line(4, "then stay there for ever: it is a deadlock");
            }
            return;
        }
        let size = counted(group.edges.len(), "transition");
        self.line(4, &format!("no single run shows it, but this part of the model does ({size}):"));
        for &edge in group.edges.iter().take(SHOWN_TRANSITIONS) {
            let step = model.step_without(edge, &group.absent);
            self.line(6, &format!("{} --{}--> {}", step.from, step.action, step.to));
        }
        if let Some(rest) = group.edges.len().checked_sub(SHOWN_TRANSITIONS).filter(|&it| it > 0) {
            self.line(
                6,
                &format!("… and {rest} more; --format json and --write-evidence have all"),
            );
        }
    }

    /// The whole state once, and then what each step changes. Of a long part, the middle is left out.
    fn run(&mut self, model: &Model, absent: &Absent, [stem, cycle]: [&[EdgeId]; 2]) {
        self.line(
            4,
            &format!("start in {}", model.state_name_without(model.graph.initial(), absent)),
        );
        let is_shown = |place: usize, length: usize| {
            place < SHOWN_STEPS / 2 || length - place <= SHOWN_STEPS / 2
        };
        let shown = [(0, stem), (stem.len(), cycle)].into_iter().flat_map(|(first, part)| {
            let places = (0..part.len()).filter(move |&place| is_shown(place, part.len()));
            places.map(move |place| (first + place, model.change(part[place])))
        });
        let (places, changes): (Vec<usize>, Vec<Change>) = shown.unzip();
        let width = (stem.len() + cycle.len()).to_string().len();
        let (mut rows, mut expected): (Vec<Vec<String>>, usize) = Default::default();
        for (place, mut row) in
            places.into_iter().zip(self.step_rows(&changes.iter().collect::<Vec<_>>(), 1))
        {
            if place > expected {
                rows.push(vec![format!("  … {} more; --format json has all", place - expected)]);
            } else if place == stem.len() {
                rows.push(vec!["then repeat for ever".to_owned()]);
            }
            (row[0], expected) = (format!("  {:width$}", place + 1), place + 1);
            rows.push(row);
        }
        self.table(4, rows);
    }
}
