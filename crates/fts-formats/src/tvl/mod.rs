//! The Text-based Variability Language of Classen, Boucher and Heymans, as far as it is Boolean.

mod declarations;
mod declared;
mod diagram;
mod expression;
mod tokens;

use fts_base::text::counted;
use fts_base::{Diagnostic, Result, Source};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::Importer;
use crate::boolean::ONLY_BOOLEAN;
use declared::Declared;
use diagram::{Attribute, Bound, Diagram, Group, NodeId, ROOT, Target, Type};
use expression::Parser;
use tokens::Token;

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    importer: &mut Importer<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let tokens = tokens::split(source, importer)?;
    let diagram = declarations::parse(&tokens, warnings)?;
    let declared = declare(&diagram, features)?;
    let (diagram, declared) = (&diagram, &declared);
    let copied = &mut 0;
    for (this, node) in diagram.nodes.iter_enumerated() {
        let feature = |&node: &NodeId| -> FeatureExpr { declared.expr(&Target::Node(node)) };
        let presence = match this {
            ROOT => feature(&this),
            _ => feature(&this).implies(FeatureExpr::any(node.parents.iter().map(feature))),
        };
        features.constrain(presence, node.name.0.clone());
        if let Some(group) = node.group {
            constrain_group(diagram, declared, this, group, features)?;
        }
        for (&name, attribute) in &node.attributes {
            if let Some(&own) = declared.attributes.get(&(this, name)) {
                let mut parser = Parser { diagram, declared, this, cursor: attribute.body, copied };
                features.constrain(
                    parser.attribute_body(&FeatureExpr::Feature(own))?,
                    attribute.body.place(),
                );
            }
        }
    }
    for &(this, cursor) in &diagram.constraints {
        let mut parser = Parser { diagram, declared, this, cursor, copied };
        features.constrain(parser.constraint()?, cursor.place());
    }
    Ok(())
}

fn declare<'a>(diagram: &Diagram<'a>, features: &mut FeatureModel) -> Result<Declared<'a>> {
    let mut declared = Declared::default();
    for (id, node) in diagram.nodes.iter_enumerated() {
        let owner = diagram.full_name(id);
        declared.nodes.push(features.declare(&owner, node.name.0.clone())?);
        for (&name, attribute) in &node.attributes {
            if let Some(&(child, _)) = node.children.get(name) {
                return Err(diagram.nodes[child]
                    .name
                    .error(format!("`{name}` is both a child and an attribute of `{owner}`"))
                    .hint("rename one of the two"));
            }
            match diagram.type_of(attribute.kind)? {
                Type::Bool => {
                    let feature =
                        features.declare(&format!("{owner}.{name}"), attribute.name.0.clone())?;
                    declared.attributes.insert((id, name), feature);
                }
                kind => constrains_nothing(attribute, kind)?,
            }
        }
    }
    // So that a guard which is ambiguous is told the full names.
    for (name, nodes) in diagram.by_name.iter().filter(|(_, nodes)| nodes.len() > 1) {
        nodes.iter().for_each(|&node| features.add_alias(name, declared.nodes[node]));
    }
    Ok(declared)
}

/// An attribute with only a range, or only a value, has a value in every product, and is skipped.
fn constrains_nothing(attribute: &Attribute<'_>, kind: Type) -> Result<()> {
    let body = attribute.body;
    let may_conflict = match kind {
        Type::Bounded => body.has("is") || body.has("in"),
        _ => {
            body.ahead(0) == "in"
                && ["is", "ifIn", "ifin", "ifOut", "ifout"].iter().any(|word| body.has(word))
        }
    };
    if !may_conflict {
        return Ok(());
    }
    let message = format!(
        "only Boolean constraints are supported: `{}` has both a range and a value, which may not fit it",
        attribute.name.text()
    );
    Err(attribute.name.error(message).hint(ONLY_BOOLEAN))
}

/// An `opt` child counts towards the lower bound whether or not the product has it.
fn constrain_group(
    diagram: &Diagram<'_>,
    declared: &Declared<'_>,
    parent: NodeId,
    group: Group<'_>,
    features: &mut FeatureModel,
) -> Result<()> {
    let node = &diagram.nodes[parent];
    let (size, place) = (node.children.len(), &group.keyword.0);
    let [least, most]: [Result<usize>; 2] = group.bounds.map(|bound| match bound {
        Bound::One => Ok(1),
        Bound::All => Ok(size),
        Bound::Written(token) => number(diagram, token),
    });
    let (least, most) = (least?, most?);
    if least > most.min(size) {
        return Err(group
            .keyword
            .error(format!("no choice among {} fits this group", counted(size, "feature")))
            .hint("write the lower bound first, and list enough features"));
    }
    let children = || node.children.values().map(|&(child, _)| child);
    let all: Vec<FeatureExpr> =
        children().map(|child| declared.expr(&Target::Node(child))).collect();
    // A shared child may be there without this parent.
    let premise = if children().any(|child| diagram.nodes[child].parents.len() > 1) {
        declared.expr(&Target::Node(parent))
    } else {
        FeatureExpr::TRUE
    };
    features.constrain(premise.implies(FeatureExpr::between(0, most, all)), place.clone());
    let counted: Vec<FeatureId> = (node.children.values())
        .filter(|(_, is_optional)| !is_optional)
        .map(|&(child, _)| declared.nodes[child])
        .collect();
    features.constrain_least(
        declared.nodes[parent],
        &counted,
        least.saturating_sub(size - counted.len()),
        place,
    );
    Ok(())
}

fn number(diagram: &Diagram<'_>, token: &Token) -> Result<usize> {
    let digits = match diagram.constants.get(token.text()) {
        Some(value) if value.ahead(1) == ";" => value.ahead(0),
        _ => token.text(),
    };
    digits.parse().map_err(|_| {
        token
            .error(format!("`{}` is no bound", token.text()))
            .hint("write a number, `*`, or a constant that is declared as `const int NAME 2;`")
    })
}
