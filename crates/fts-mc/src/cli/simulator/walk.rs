//! The steps so far, and how the next is chosen.

use fts_base::text::{counted, shortened, suggestion, unquote};
use fts_base::{Diagnostic, Result, interrupt, limits};
use fts_features::ProductSet;
use fts_model::{Offer, Situation, Step, Stepper, describe_products};
use fts_report::Simulation;
use itertools::Itertools;

const SHOWN_OFFERS: usize = 30;

pub(in crate::cli) struct Walk<'a> {
    pub(super) stepper: Stepper<'a>,
    /// The products before the first step.
    pub(super) candidates: ProductSet,
    pub(super) taken: Vec<Offer>,
    random: fastrand::Rng,
}

impl<'a> Walk<'a> {
    pub(in crate::cli) fn new(stepper: Stepper<'a>, seed: u64) -> Walk<'a> {
        let candidates = stepper.family.all();
        Walk { stepper, candidates, taken: Vec::new(), random: fastrand::Rng::with_seed(seed) }
    }

    /// The state after so many steps.
    fn state_after(&self, steps: usize) -> Situation {
        self.taken[..steps].last().map_or_else(|| self.stepper.initial(), |it| it.target.clone())
    }

    pub(super) fn state(&self) -> Situation {
        self.state_after(self.taken.len())
    }

    pub(super) fn products(&self) -> &ProductSet {
        self.taken.last().map_or(&self.candidates, |last| &last.products)
    }

    pub(super) fn offers(&mut self) -> Result<Vec<Offer>> {
        let (state, products) = (self.state(), self.products().clone());
        self.stepper.offers(&state, &products)
    }

    pub(super) fn take(&mut self, offer: Offer) -> Result<()> {
        interrupt::checkpoint();
        limits::SIMULATED_STEPS.check(self.taken.len() + 1)?;
        self.taken.push(offer);
        Ok(())
    }

    /// `list` has commas between its steps. After an error, those before it stay taken.
    pub(in crate::cli) fn take_all(&mut self, list: &str) -> Result<()> {
        for wanted in split(list).into_iter().filter(|_| !list.trim().is_empty()) {
            let mut offers = self.offers()?;
            let problem = match matching(&offers, wanted)[..] {
                [only] => {
                    self.take(offers.swap_remove(only))?;
                    continue;
                }
                [] => "is not possible",
                _ => "is ambiguous",
            };
            return Err(self.refusal(
                &format!("`{}` {problem}", shortened(wanted, 60)),
                wanted,
                &offers,
            ));
        }
        Ok(())
    }

    /// Each enabled step is as likely as any other.
    pub(in crate::cli) fn wander(&mut self, steps: usize) -> Result<()> {
        for _ in 0..steps {
            let mut offers = self.offers()?;
            if offers.is_empty() {
                break;
            }
            let chosen = self.random.u64(..offers.len() as u64) as usize;
            self.take(offers.swap_remove(chosen))?;
        }
        Ok(())
    }

    /// `problem` is about the next step, which was `wanted`.
    pub(super) fn refusal(&self, problem: &str, wanted: &str, offers: &[Offer]) -> Diagnostic {
        let error = Diagnostic::error(format!("step {}: {problem}", self.taken.len() + 1));
        if offers.is_empty() {
            let state = self.stepper.name(&self.state(), self.products());
            return error.hint(format!("no step is possible: `{state}` is a deadlock"));
        }
        let line = |(number, Offer { change, products, .. }): (usize, &Offer)| -> String {
            let moves = change.moves.iter().map(|arrival| &arrival.name);
            let values = change.assignments.iter().map(|(name, value)| format!("{name}={value}"));
            let target = shortened(&moves.cloned().chain(values).join(", "), 100);
            let products = describe_products(self.stepper.family, products);
            format!("{number}  {} → {target}, in {products}", change.action)
        };
        let nearest = match offers.iter().any(|it| it.change.action == wanted) {
            true => format!("did you mean `\"{wanted}\"`? A bare number counts the steps"),
            false => {
                suggestion(wanted, "action", offers.iter().map(|it| it.change.action.as_str()))
            }
        };
        let is_typing_mistake =
            nearest.starts_with("did you mean") && matching(offers, wanted).is_empty();
        let lead = format!("{}, by number and action:", counted(offers.len(), "possible step"));
        let lines = (1..).zip(offers).take(SHOWN_OFFERS).map(line);
        error.hint(
            is_typing_mistake.then_some(nearest).into_iter().chain([lead]).chain(lines).join("\n"),
        )
    }

    /// Text shows only what a step changes, so it can do without the states of the run.
    pub(in crate::cli) fn simulation(&mut self, names_states: bool) -> Result<Simulation> {
        let (offers, products) = (self.offers()?, self.products().clone());
        let name = |state: &Situation| self.stepper.name(state, &products);
        let step = |from: &Situation, offer: &Offer| -> Step {
            Step { from: name(from), action: offer.change.action.clone(), to: name(&offer.target) }
        };
        let run = self.taken.iter().enumerate().map(|(index, offer)| {
            let step =
                if names_states { step(&self.state_after(index), offer) } else { Step::default() };
            (step, offer.change.clone())
        });
        let stuck = offers.iter().fold(products.clone(), |rest, it| rest.minus(&it.products));
        let (state, is_stuck) = (self.state(), !self.stepper.family.is_empty(&stuck));
        Ok(Simulation {
            start: name(&self.stepper.initial()),
            run: run.collect(),
            state: name(&state),
            enabled: offers
                .iter()
                .map(|it| (step(&state, it), it.change.clone(), it.products.clone()))
                .collect(),
            waiting: if is_stuck { self.stepper.waiting(&state, &stuck) } else { Vec::new() },
            stuck,
            products,
        })
    }
}

/// At the commas outside parentheses and quotes.
fn split(list: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted, mut is_escaped): (usize, bool, bool) = Default::default();
    let is_separator = |letter: char| -> bool {
        match letter {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' if is_quoted => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = depth.saturating_sub(1),
            ',' => return depth == 0 && !is_quoted,
            _ => {}
        }
        false
    };
    list.split(is_separator).map(str::trim).collect()
}

/// The places of the offers that `wanted` names: by number, by the whole label, or else by its name.
pub(super) fn matching(offers: &[Offer], wanted: &str) -> Vec<usize> {
    if let Ok(number) = wanted.parse::<usize>() {
        return Vec::from_iter((1..=offers.len()).contains(&number).then(|| number - 1));
    }
    let is_quoted = wanted.len() > 1 && wanted.starts_with('"') && wanted.ends_with('"');
    let wanted = if is_quoted { unquote(wanted) } else { wanted.to_owned() };
    let tests: [&dyn Fn(&str) -> bool; 3] = [
        &|action| action == wanted,
        &|action| action.replace(' ', "") == wanted.replace(' ', ""),
        &|action| action.split_once('(').is_some_and(|(name, _)| name == wanted),
    ];
    let found =
        tests.map(|test| offers.iter().positions(|it| test(&it.change.action)).collect_vec());
    found.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
}
