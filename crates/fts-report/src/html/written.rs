//! A model as it is written: a drawing of each process, and the source.

use fts_base::text::shortened;
use fts_base::{OrderedMap, Result, Span, StateId};
use fts_features::FeatureExpr;
use fts_model::{Action, Model, ModelBuilder, Process, Program, View, Weight};
use itertools::Itertools;
use serde_json::{Value, json};

use super::page::Page;
use crate::Playable;

/// Of a longer source, only the lines around those of a step are shown.
const WHOLE_SOURCE_LINES: usize = 1_500;
const NEARBY_LINES: usize = 3;
const CAPTION_CHARACTERS: usize = 120;

impl Page<'_> {
    /// One drawing for all the instances of a process.
    pub(super) fn templates(&mut self, program: &Program) -> Result<Value> {
        let mut templates: OrderedMap<&str, Vec<usize>> = OrderedMap::default();
        for (index, process) in program.processes.iter().enumerate() {
            let name = process.instance.name.as_deref().unwrap_or_default();
            templates.entry(name.split_once('(').map_or(name, |it| it.0)).or_default().push(index);
        }
        let mut drawn: Vec<Value> = Vec::new();
        for (name, instances) in templates {
            let processes: Vec<&Process> =
                instances.iter().map(|&it| &program.processes[it]).collect();
            let picture =
                if self.has_room() { self.template(program, &processes)? } else { Value::Null };
            drawn.push(json!({"name": name, "instances": instances, "picture": picture}));
        }
        Ok(drawn.into())
    }

    /// Each written transition once, for the products in which some instance can have it.
    fn template(&mut self, program: &Program, processes: &[&Process]) -> Result<Value> {
        let mut builder = ModelBuilder::new(Some(&program.source));
        let mut written: OrderedMap<Span, ([StateId; 2], Span, Vec<FeatureExpr>)> =
            OrderedMap::default();
        for Process { instance, rules, .. } in processes {
            for rule in rules {
                let state =
                    |at: usize| builder.state(&instance.locations.names[at], Span::default());
                let ends = [rule.from, rule.update.to].map(state);
                let guard = FeatureExpr::all([instance.presence.clone(), rule.guard.possibly()]);
                written
                    .entry(rule.span)
                    .or_insert((ends, rule.label_span, Vec::new()))
                    .2
                    .push(guard);
            }
        }
        let initial = &processes[0].instance.locations.names[processes[0].initial];
        let initial = builder.state(initial, Span::default());
        for (&span, &([from, to], label, _)) in &written {
            let text = program.source.slice(label).split_whitespace().join(" ");
            let caption = shortened(text.trim_matches([' ', ':', ';']), CAPTION_CHARACTERS);
            let label = builder.label(Action::named(caption), FeatureExpr::TRUE, Weight::default());
            builder.transition(from, label, to, span);
        }
        let model = builder.finish(initial)?;
        if !Playable::fits(&model.graph) {
            return Ok(Value::Null);
        }
        let mut picture = self.picture(&View::whole(&model, self.namer.family)?, None)?;
        for (edge, place) in
            model.graph.edges().filter_map(|(it, _)| Some((it, model.edge_place(it)?)))
        {
            let guard = FeatureExpr::any(written[&place.span].2.iter().unique().cloned());
            let drawn = &mut picture["edges"][edge.index()];
            drawn["guard"] = json!(self.diagrams.add(&self.namer.family.set_of(&guard)));
            drawn["rule"] = json!(place.span.start());
        }
        Ok(picture)
    }

    /// Each shown line with its number. It comes after the runs, which say where their steps are.
    pub(super) fn source(&self, model: &Model) -> Value {
        let Some(source) = model.source() else { return Value::Null };
        let is_short = source.text().lines().nth(WHOLE_SOURCE_LINES).is_none();
        let is_shown = |&(number, _): &(usize, &str)| -> bool {
            let nearby = number.saturating_sub(NEARBY_LINES)..=number + NEARBY_LINES;
            is_short || self.lines.range(nearby).next().is_some()
        };
        let lines = (1..).zip(source.text().lines()).filter(is_shown);
        lines.map(|(number, text)| json!([number, shortened(text, 400)])).collect()
    }
}
