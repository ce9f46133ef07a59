//! The report for people.

mod check;
mod lint;
mod solve;

use fts_base::Result;
use fts_base::text::{counted, printable, quoted, shortened};
use fts_features::ProductSet;
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::products::Namer;
use crate::{Body, Report, ReportedValues, Stat, TraceRound};

/// A wider cell does not push the other rows' columns along.
const WIDEST_COLUMN: usize = 60;

impl Report<'_> {
    pub fn to_text(&self) -> Result<String> {
        let mut page =
            Page { text: String::new(), namer: Namer::new(self.family), list: self.list };
        match self.body {
            Body::Products => page.family()?,
            Body::Check(model, verdicts) => page.check(model, verdicts)?,
            Body::Solve(model, solved) => page.solve(model, solved)?,
            Body::Lint(findings) => page.lint(findings)?,
        }
        if let Some(stats) = self.stats {
            let row = |(key, stat): &(&str, Stat)| -> Vec<String> {
                let value = match stat {
                    Stat::Count(count) => count.to_string(),
                    Stat::Time(time) => format!("{:.3}", time.as_secs_f64()),
                    Stat::Word(word) => (*word).to_owned(),
                };
                vec![key.replace('_', " "), value]
            };
            page.heading("Statistics");
            page.table(2, stats.iter().map(row).collect());
        }
        Ok(page.text)
    }
}

struct Page<'a> {
    text: String,
    namer: Namer<'a>,
    list: bool,
}

impl Page<'_> {
    /// Every line goes through here, so no name can steer the terminal.
    fn line(&mut self, indent: usize, text: &str) {
        self.text.push_str(&" ".repeat(indent));
        self.text.push_str(printable(text).trim_end());
        self.text.push('\n');
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    fn heading(&mut self, text: &str) {
        self.gap();
        self.line(0, text);
    }

    /// A row of one cell stands outside the columns.
    fn table(&mut self, indent: usize, rows: Vec<Vec<String>>) {
        self.columns(indent, WIDEST_COLUMN, rows);
    }

    fn columns(&mut self, indent: usize, widest: usize, rows: Vec<Vec<String>>) {
        let mut widths: Vec<usize> = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in rows.iter().filter(|row| row.len() > 1) {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = printable(cell).width().min(widest).max(*width);
            }
        }
        for row in rows {
            let padded = row.iter().zip(&widths).map(|(cell, width)| {
                cell.clone() + &" ".repeat(width.saturating_sub(printable(cell).width()))
            });
            self.line(indent, &padded.into_iter().join("  "));
        }
    }

    /// `first`, the set's size and its expression, and below that its products if they are listed.
    fn set_rows(
        &self,
        first: Vec<String>,
        set: &ProductSet,
        listed: bool,
    ) -> Result<Vec<Vec<String>>> {
        let described = &self.namer.describe(set);
        let expression = match described.expression.as_deref() {
            Some("true") => "all".to_owned(),
            _ => described.short(),
        };
        let mut rows: Vec<Vec<String>> =
            vec![first.into_iter().chain([described.size(), expression]).collect()];
        if listed || self.list {
            rows.extend(
                self.namer
                    .family
                    .list(set)?
                    .iter()
                    .map(|product| vec![format!("  {}", self.namer.product(product))]),
            );
        }
        Ok(rows)
    }

    fn family(&mut self) -> Result<()> {
        let (all, features) = (self.namer.family.all(), self.namer.family.features());
        self.line(
            0,
            &format!(
                "{} over {}",
                self.namer.describe(&all).size(),
                counted(features.len(), "feature")
            ),
        );
        if !features.is_empty() {
            self.line(
                2,
                &shortened(&format!("features: {}", features.names().map(quoted).join(", ")), 400),
            );
        }
        for product in if self.list { self.namer.family.list(&all)? } else { Vec::new() } {
            self.line(2, &self.namer.product(&product));
        }
        Ok(())
    }

    /// One row for each value, with `name` on the first.
    fn partition_rows(&self, name: &str, partition: &ReportedValues) -> Result<Vec<Vec<String>>> {
        let mut rows: Vec<Vec<String>> = Vec::new();
        for (value, products) in partition {
            let first = if rows.is_empty() { name } else { "" };
            rows.extend(self.set_rows(vec![first.to_owned(), value.clone()], products, false)?);
        }
        rows.extend(
            partition
                .is_empty()
                .then(|| vec![name.to_owned(), "none: every product can get stuck".to_owned()]),
        );
        Ok(rows)
    }

    fn trace(&mut self, rounds: &[TraceRound]) -> Result<()> {
        for (number, round) in rounds.iter().enumerate() {
            self.heading(&if number == 0 {
                "Round 0: the start".to_owned()
            } else {
                format!("Round {number}: what changes")
            });
            let rows: Vec<Vec<Vec<String>>> = round
                .iter()
                .map(|(state, partition)| self.partition_rows(state, partition))
                .collect::<Result<_>>()?;
            self.table(2, rows.concat());
        }
        self.heading(&format!(
            "The iteration ends after {}.",
            counted(rounds.len().saturating_sub(1), "round")
        ));
        Ok(())
    }
}
