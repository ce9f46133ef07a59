//! What the page's script reads. It is private to the page, and no format to rely on.

use fts_base::text::shortened;
use fts_base::{EdgeId, Result, StateId};
use fts_features::{FeatureExpr, FeatureId, Product, ProductSet};
use fts_model::{Model, Role, Step, View};
use serde_json::{Value, json};

use super::diagrams::{NodeTable, pickable};
use crate::drawing::Drawing;
use crate::products::Namer;
use crate::{Body, Explanation, Group, Report, ReportedValues, Solved, Verdict};

/// Beyond these sizes a drawing helps nobody, and the page shows the evidence alone.
const DRAWN_EVIDENCE_EDGES: usize = 40;
const LISTED_STEPS: usize = 150;
const MOST_ROWS: usize = 64;
/// Steps and drawings stop here, which keeps the file to a few megabytes.
const DETAIL_BYTES: usize = 3 << 20;

pub(super) fn collect(report: &Report<'_>, title: &str) -> Result<Value> {
    let mut page = Page {
        namer: Namer::new(report),
        diagrams: NodeTable::new(report.family),
        pickable: pickable(report),
        detail: 0,
    };
    let mut data =
        json!({"title": title, "size": page.namer.size(&report.family.all()).to_string()});
    let mut columns: Vec<(&str, ReportedValues)> = Vec::new();
    match report.body {
        Body::Check(model, verdicts) => {
            let is_drawn = crate::Playable::fits(&model.graph) && model.frontier().is_none();
            data["model"] = if is_drawn {
                page.picture(&View::whole(model, report.family)?, None)?
            } else {
                Value::Null
            };
            data["properties"] = verdicts
                .iter()
                .map(|verdict| page.property(model, verdict, is_drawn))
                .collect::<Result<Value>>()?;
            let cells = |verdict: &Verdict| {
                vec![
                    ("satisfied".to_owned(), verdict.satisfied.clone()),
                    ("violated".to_owned(), verdict.satisfied.complement()),
                ]
            };
            columns.extend(verdicts.iter().map(|verdict| (verdict.name.as_str(), cells(verdict))));
        }
        Body::Solve(model, solved) => {
            data["heading"] = json!(solved.title);
            data["game"] = if crate::Playable::fits(&model.graph) {
                page.picture(&View::whole(model, report.family)?, Some(solved))?
            } else {
                Value::Null
            };
            columns.push(("value", solved.values.clone()));
        }
        Body::Products | Body::Lint(_) => {}
    }
    data["matrix"] = page.matrix(&columns)?;
    data["picker"] = page.diagrams.finish();
    data["counts"] = json!(page.namer.note_on_counts());
    Ok(data)
}

struct Page<'a> {
    namer: Namer<'a>,
    diagrams: NodeTable<'a>,
    /// The features that a sample has to be right about.
    pickable: Vec<FeatureId>,
    detail: usize,
}

impl Page<'_> {
    fn set(&mut self, set: &ProductSet) -> Value {
        let described = &self.namer.describe(set);
        json!({
            "set": self.diagrams.add(set),
            "size": self.namer.size(set).to_string(),
            "empty": described.is_empty(),
            "expression": described.short(),
        })
    }

    fn sample(&self, set: &ProductSet) -> Product {
        self.namer.family.product_of(self.namer.family.sample(set, &self.pickable))
    }

    /// One row for each product of a small family, and else for each class with the same results.
    fn matrix(&mut self, columns: &[(&str, ReportedValues)]) -> Result<Value> {
        let family = self.namer.family;
        let mut rows: Vec<(String, String, Product, ProductSet)> = Vec::new();
        let mut complete = true;
        let products = self.namer.rows()?;
        for (name, product) in products.iter().flatten() {
            rows.push((
                name.clone(),
                String::new(),
                product.clone(),
                family.agreeing_with(product),
            ));
        }
        let mut classes = Vec::from_iter(products.is_none().then(|| family.all()));
        for (_, partition) in columns {
            let parts = classes
                .iter()
                .flat_map(|class| partition.iter().map(|(_, products)| class.and(products)));
            classes = parts.filter(|class| !family.is_empty(class)).take(MOST_ROWS + 1).collect();
            complete &= classes.len() <= MOST_ROWS;
            classes.truncate(MOST_ROWS);
        }
        for class in classes {
            let (name, size) = (self.namer.describe(&class).short(), self.namer.size(&class));
            rows.push((name, size.to_string(), self.sample(&class), class));
        }
        let row = |(name, size, product, set): (String, String, Product, ProductSet)| -> Value {
            let cell = |(_, partition): &(&str, ReportedValues)| {
                partition
                    .iter()
                    .find(|(_, set)| family.contains(set, &product))
                    .map(|(value, _)| value.clone())
            };
            json!({
                "name": name,
                "size": size,
                "set": self.diagrams.add(&set),
                "sample": selected(&product),
                "cells": columns.iter().map(cell).collect::<Value>(),
            })
        };
        let rows: Value = rows.into_iter().map(row).collect();
        Ok(json!({
            "columns": columns.iter().map(|column| column.0).collect::<Value>(),
            "rows": rows,
            "byClass": products.is_none(),
            "complete": complete,
        }))
    }

    fn property(
        &mut self,
        model: &Model,
        verdict: &Verdict,
        model_is_drawn: bool,
    ) -> Result<Value> {
        let mut property = json!({
            "name": verdict.name,
            "formula": shortened(&verdict.formula, 1_000),
            "satisfied": self.set(&verdict.satisfied),
            "violated": self.set(&verdict.satisfied.complement()),
        });
        property["fairness"] = json!(shortened(&verdict.fairness.join(", "), 1_000));
        let idle = verdict.vacuity.iter().flat_map(|vacuity| &vacuity.parts).map(|part| {
            let mut idle = self.set(&part.products);
            idle["part"] = json!(part.text);
            idle
        });
        property["idle"] = idle.collect();
        if let Some(Explanation { groups, violations_left, witnesses_left, blame }) =
            &verdict.explanation
        {
            property["evidence"] = groups
                .iter()
                .map(|group| self.evidence(model, group, model_is_drawn))
                .collect::<Result<Value>>()?;
            property["left"] = self.set(&violations_left.or(witnesses_left));
            property["blame"] = blame
                .combinations
                .iter()
                .filter(|cube| !cube.is_empty())
                .map(|cube| shortened(&self.namer.combination(cube), 200))
                .collect();
            property["irrelevant"] = json!(self.namer.irrelevant(&blame.irrelevant));
        }
        if let Some(playable) = verdict.game.as_ref().filter(|_| self.detail < DETAIL_BYTES) {
            property["game"] = self.picture(
                &View::whole(&playable.game, self.namer.family)?,
                Some(&playable.solved),
            )?;
        }
        Ok(property)
    }

    fn evidence(&mut self, model: &Model, group: &Group, model_is_drawn: bool) -> Result<Value> {
        let has_room = self.detail < DETAIL_BYTES;
        let edges = group.run.as_ref().map_or_else(|| group.edges.clone(), |run| run.concat());
        let part = (!model_is_drawn && has_room && group.edges.len() <= DRAWN_EVIDENCE_EDGES)
            .then(|| View::part(model, self.namer.family, &group.edges, FeatureExpr::TRUE))
            .transpose()?;
        let step = |&edge: &EdgeId| -> Value {
            let drawn = part.as_ref().map_or(Some(edge.index()), |part| {
                part.edges.iter().position(|(id, _)| *id == edge)
            });
            let Step { from, action, to } = model.step_without(edge, &group.absent);
            json!({
                "from": shortened(&from, 300),
                "action": shortened(&action, 100),
                "to": shortened(&to, 300),
                "edge": drawn,
            })
        };
        let mut evidence = self.set(&group.products);
        evidence["steps"] =
            edges.iter().take(if has_room { LISTED_STEPS } else { 0 }).map(step).collect();
        self.detail += evidence["steps"].to_string().len();
        evidence["length"] = json!(edges.len());
        evidence["start"] =
            json!(shortened(&model.state_name_without(model.graph.initial(), &group.absent), 300));
        evidence["verdict"] = json!(group.verdict());
        evidence["sample"] = selected(&self.sample(&group.products));
        evidence["stem"] = json!(group.run.as_ref().map(|[stem, _]| stem.len()));
        evidence["deadlock"] = json!(group.stays_in_deadlock);
        evidence["picture"] = part.map_or(Ok(Value::Null), |part| self.picture(&part, None))?;
        Ok(evidence)
    }

    /// A drawing with what the script needs to colour it, and with `solved` to play on it.
    fn picture(&mut self, view: &View<'_>, solved: Option<&Solved>) -> Result<Value> {
        let svg = crate::svg::render(&Drawing::of(view, solved.is_some())?);
        let mut node = |&state: &StateId| -> Value {
            let Role { owner, priority, target } = view.model.role(state);
            let partition = solved
                .and_then(|solved| solved.states.as_ref())
                .into_iter()
                .flat_map(|states| &states[state]);
            let values: Value = partition
                .map(|(value, products)| json!([value, self.diagrams.add(products)]))
                .collect();
            json!({
                "name": shortened(&view.model.state_name(state), 300),
                "player": owner.number(),
                "priority": priority,
                "target": target,
                "values": values,
            })
        };
        let nodes: Value = view.states.iter().map(&mut node).collect();
        let choices = solved.and_then(|solved| solved.strategy.as_deref()).unwrap_or_default();
        let mut edge = |(id, edge): &(EdgeId, fts_base::Edge)| -> Value {
            let choice = choices.iter().find(|choice| choice.edge == *id);
            json!({
                "from": view.number(edge.source),
                "to": view.number(edge.target),
                "action": shortened(&view.model.action(edge.label).to_string(), 100),
                "weight": fts_model::spell_decimal(&view.model.weight(edge.label).value),
                "guard": self.diagrams.add(&self.namer.family.set_of(&view.guard(edge.label))),
                "chosen": choice.map_or(Some(0), |choice| self.diagrams.add(&choice.products)),
            })
        };
        let picture = json!({
            "svg": svg,
            "nodes": nodes,
            "edges": view.edges.iter().map(&mut edge).collect::<Value>(),
            "initial": view.number(view.model.graph.initial()),
            "objective": solved.map(|solved| solved.objective),
            "parity": view.model.parity.name(),
        });
        self.detail += picture.to_string().len();
        Ok(picture)
    }
}

fn selected(product: &Product) -> Value {
    product
        .iter()
        .enumerate()
        .filter(|(_, present)| **present)
        .map(|(feature, _)| feature)
        .collect()
}
