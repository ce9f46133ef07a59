//! The steps from one state at a time, for a simulator. It explores nothing.

use fts_base::{OrderedMap, Result, Source, StateId, limits};
use fts_data::{Declarations, Entity, Scope};
use fts_features::{Family, FeatureExpr, ProductSet, SetAlgebra};
use fts_grammar::expression::ExprKind;
use fts_program::{Generator, Successors, Workspace};

use crate::states::spell_state;
use crate::story::Scene;
use crate::{Absent, Change, Model, ModelDescription, Waiting, describe_products};

/// A state of a flat model is its number, and one of a program its packed slots.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Situation(Vec<u64>);

/// A step, with the products that have it. Transitions with one action and one target are one step.
#[derive(Clone)]
pub struct Offer {
    pub change: Change,
    pub target: Situation,
    pub products: ProductSet,
}

/// What an expression is worth in one state.
pub enum Evaluation {
    Value(String),
    /// The products in which it is true.
    Products(ProductSet),
}

/// Takes the steps of a model that has been read.
pub struct Stepper<'a> {
    pub family: &'a Family,
    engine: Engine<'a>,
}

enum Engine<'a> {
    Flat(&'a Model),
    Program(Box<(Generator<'a>, Workspace)>),
}

impl Situation {
    fn state(&self) -> StateId {
        StateId::new(self.0[0] as usize)
    }

    fn slots(&self, generator: &Generator<'_>) -> Vec<i64> {
        (0..generator.layout.slot_count()).map(|slot| generator.layout.get(&self.0, slot)).collect()
    }
}

impl<'a> Stepper<'a> {
    pub fn new(description: &'a ModelDescription, family: &'a Family) -> Stepper<'a> {
        let engine = match description {
            ModelDescription::Flat(model) => Engine::Flat(model),
            ModelDescription::Program(program) => {
                let generator = Generator::new(program, family);
                let workspace = Workspace::new(&generator);
                Engine::Program(Box::new((generator, workspace)))
            }
        };
        Stepper { family, engine }
    }

    pub fn initial(&self) -> Situation {
        Situation(match &self.engine {
            Engine::Flat(model) => vec![model.graph.initial().index() as u64],
            Engine::Program(engine) => engine.0.initial_state(),
        })
    }

    pub fn declarations(&self) -> &'a Declarations {
        match &self.engine {
            Engine::Flat(model) => &model.declarations,
            Engine::Program(engine) => &engine.0.program.declarations,
        }
    }

    /// A process that none of `products` has is shown as absent.
    pub fn name(&self, at: &Situation, products: &ProductSet) -> String {
        match &self.engine {
            Engine::Flat(model) => model.state_name(at.state()),
            Engine::Program(engine) => {
                let instances = engine.0.program.processes.iter().map(|it| &it.instance);
                let absent = Absent::among(instances.clone(), self.family, products);
                spell_state(instances, self.declarations(), &at.slots(&engine.0), &absent)
            }
        }
    }

    /// Why none of `products` can move.
    pub fn waiting(&self, at: &Situation, products: &ProductSet) -> Vec<Waiting> {
        match &self.engine {
            Engine::Flat(model) => model.waiting(self.family, at.state(), products),
            Engine::Program(engine) => {
                Scene { program: engine.0.program, slots: &at.slots(&engine.0) }
                    .waiting(self.family, products)
            }
        }
    }

    /// Those of `products`. An error at run time that one of them meets here is an error.
    pub fn offers(&mut self, at: &Situation, products: &ProductSet) -> Result<Vec<Offer>> {
        let mut merged: OrderedMap<(String, Situation), Offer> = OrderedMap::default();
        for mut offer in self.transitions(at, products)? {
            offer.products = offer.products.and(products);
            if !self.family.is_empty(&offer.products) {
                let entry = merged.entry((offer.change.action.clone(), offer.target.clone()));
                let join = |first: &mut Offer| {
                    first.products = first.products.or(&offer.products);
                    let guards = [first.change.guard.clone(), offer.change.guard.clone()];
                    first.change.guard = FeatureExpr::any(guards);
                    first.change.places.extend(offer.change.places.iter().cloned());
                };
                entry.and_modify(join).or_insert_with(|| offer.clone());
            }
        }
        Ok(merged.into_values().collect())
    }

    fn transitions(&mut self, at: &Situation, products: &ProductSet) -> Result<Vec<Offer>> {
        let family = self.family;
        let (generator, workspace) = match &mut self.engine {
            Engine::Program(engine) => &mut **engine,
            Engine::Flat(model) => {
                let offers = model.graph.outgoing(at.state()).map(|(edge, link)| Offer {
                    change: model.change(edge),
                    target: Situation(vec![link.state.index() as u64]),
                    products: model.guards[model.labels[link.label].guard].set(family),
                });
                return Ok(offers.collect());
            }
        };
        let mut found = Successors::default();
        generator.successors(&at.0, workspace, &mut found)?;
        for (fault, faulty) in &found.faults {
            let affected = workspace.sets.lift(*faulty).and(products);
            if !family.is_empty(&affected) {
                let hint =
                    format!("this happens here, in {}", describe_products(family, &affected));
                return Err(fault.diagnose(&generator.program.declarations).hint(hint));
            }
        }
        let scene = Scene { program: generator.program, slots: &at.slots(generator) };
        let targets = found.targets.chunks(generator.layout.width());
        let offers = found.firings.iter().zip(targets).map(|(firing, words)| {
            let (firing, target) = (&workspace.firings[firing.index()], Situation(words.to_vec()));
            let action = workspace.actions[firing.action.index()].to_string();
            Offer {
                change: scene.change(
                    action,
                    &generator.movers(&firing.rules),
                    &target.slots(generator),
                ),
                products: workspace.sets.lift(firing.guard),
                target,
            }
        });
        Ok(offers.collect())
    }

    /// `source` is an expression, or the name of an array.
    pub fn evaluate(&self, at: &Situation, source: &Source) -> Result<Evaluation> {
        let slots: Vec<i64> = match &self.engine {
            Engine::Flat(_) => Vec::new(),
            Engine::Program(engine) => at.slots(&engine.0),
        };
        let (expr, declarations) = (fts_grammar::parse_expression(source)?, self.declarations());
        let new_scope = || {
            Scope::new(declarations.clone(), self.family.features(), source, limits::FORMULA_SIZE)
        };
        let mut scope = new_scope();
        if let ExprKind::Name(name) = &expr.kind
            && let Some(Entity::Variable(variable)) = scope.entity(&name.text)
        {
            let value =
                declarations.spell_value(variable, &slots[variable.slots()], |it| it.to_string());
            return Ok(Evaluation::Value(value));
        }
        let read = |slot: fts_data::SlotId| slots[slot.index()];
        match scope.value(&expr) {
            Ok((term, of)) => {
                let value = term.evaluate(&read).map_err(|fault| fault.diagnose(declarations))?;
                Ok(Evaluation::Value(scope.declarations().datum(value, &of).to_string()))
            }
            Err(_) => {
                let sets = fts_features::BddSets::within(self.family, self.family.all());
                let condition = new_scope()
                    .condition(&expr)?
                    .with_sets(&|expr| sets.intern(&self.family.set_of(expr)));
                let mut faults = Vec::new();
                let holding = condition.evaluate(&sets, sets.all(), &read, &mut faults);
                let fault = faults.first().map(|(fault, _)| fault.diagnose(declarations));
                fault.map_or_else(|| Ok(Evaluation::Products(sets.lift(holding))), Err)
            }
        }
    }
}
