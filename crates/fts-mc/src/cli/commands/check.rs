//! `check`.

use std::path::Path;

use fts_base::Result;
use fts_features::FeatureExpr;
use fts_report::{Body, Report, TestCase, Verdict};

use super::reporting::{Scope, title};
use super::{Run, loader, options};
use crate::analysis::{check, on_the_fly};
use crate::cli::expect::{Complaint, complaints, expectation, failures};
use crate::cli::stored_report::StoredReport;
use crate::cli::{arguments, baseline, folders};
use crate::load::Loaded;
use crate::{Input, Options};

impl Run<'_> {
    pub(super) fn check(&mut self, given: &arguments::Check) -> Result<()> {
        let explains = given.explain || given.evidence;
        let writes_evidence = given.html.is_some() || given.write_evidence.is_some();
        let is_text = matches!(given.report.format, arguments::Format::Text);
        let options = Options {
            evidence: (explains || writes_evidence).then_some(given.max_evidence),
            skips_counterexamples: is_text && !given.evidence && !writes_evidence,
            playable: given.html.is_some(),
            vacuity: given.vacuity,
            verify: given.verify,
            fairness: given.formulas.fair.clone(),
            ..options(&given.solver)
        };
        let stored = given.baseline.as_deref().map(|path| StoredReport::read(path, self.journal));
        let stored = stored.transpose()?;
        let mut loader = loader(&given.family, Some(&given.report));
        let (loaded, questions) = if given.on_the_fly {
            let questions = self.questions(&given.formulas, &options, &mut loader)?;
            let model = Input::argument(&given.model);
            (on_the_fly::load(&loader, model, &questions, &options, self.journal)?, questions)
        } else {
            self.console.suggest_on_the_fly();
            self.model_and_questions(&given.model, &given.formulas, &options, loader)?
        };
        let common =
            given.expect.as_deref().map(|text| expectation(text, &loaded.family)).transpose()?;
        let properties = questions.properties(&loaded, &mut self.journal.warnings)?;
        let before: Vec<Option<FeatureExpr>> = match &stored {
            Some(report) => baseline::satisfied_before(
                report,
                &properties,
                loaded.family.features(),
                self.journal,
            )?,
            None => Vec::new(),
        };
        let compared: Vec<FeatureExpr> =
            before.iter().chain([&common]).flatten().cloned().collect();
        let loaded = loaded.suiting(&properties, &compared)?;
        let games = self.games(&loaded, &properties)?;
        let mut verdicts = check::check(&loaded, &properties, &games, &options, self.journal)?;

        let scope = Scope::of(&loaded, &properties);
        self.journal.warnings.extend(stored.and_then(|it| baseline::growth(&it, &scope.family)));
        for (verdict, before) in verdicts.iter_mut().zip(&before) {
            verdict.baseline = before.as_ref().map(|products| scope.family.set_of(products));
        }
        self.check_files(given, &loaded, &scope, &verdicts)?;
        verdicts.iter_mut().filter(|_| !explains).for_each(|verdict| verdict.explanation = None);
        let common = common.map(|products| scope.family.set_of(&products));
        let complaints = complaints((&properties, &verdicts), common.as_ref(), &scope.family);
        let body = || Body::Check(&loaded.model, &verdicts);
        if let Some(path) = &given.junit {
            self.junit(given, path, &scope.report(body()), &complaints)?;
        }
        self.output.complaints = complaints.into_iter().map(|it| it.diagnostic).collect();
        self.deliver(
            &given.report,
            Report { shows_evidence: given.evidence, ..scope.report(body()) },
        )
    }

    fn check_files(
        &mut self,
        given: &arguments::Check,
        loaded: &Loaded,
        scope: &Scope,
        verdicts: &[Verdict],
    ) -> Result<()> {
        if let Some(path) = &given.html {
            self.html(path, &given.model, scope, Body::Check(&loaded.model, verdicts))?;
        }
        if let Some(folder) = &given.write_evidence {
            self.folder(folder, folders::evidence(&loaded.model, &loaded.family, verdicts)?);
        }
        if let Some(folder) = &given.write_examples {
            let violated = verdicts.iter().map(|it| (it.name.as_str(), it.satisfied.complement()));
            self.folder(folder, folders::examples(&loaded.family, violated)?);
        }
        Ok(())
    }

    fn junit(
        &mut self,
        given: &arguments::Check,
        path: &Path,
        report: &Report<'_>,
        complaints: &[Complaint],
    ) -> Result<()> {
        let Body::Check(_, verdicts) = report.body else { return Ok(()) };
        let cases =
            verdicts.iter().enumerate().zip(report.to_texts()?).map(|(verdict, text)| TestCase {
                name: &verdict.1.name,
                failures: failures(verdict, complaints, given.expect.is_some(), report.family),
                report: text,
            });
        self.output
            .add(Some(path), fts_report::junit(&title(&given.model), &cases.collect::<Vec<_>>()));
        Ok(())
    }
}
