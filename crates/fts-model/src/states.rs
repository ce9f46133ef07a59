//! What is known of each state: its name, its role in a game, its labels and its variables.

use fts_base::{Interner, Parity, Player, Span, StateId};
use fts_data::Declarations;
use fts_features::FeatureExpr;

use crate::packing::Packed;

/// A state's part in a game.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    pub owner: Player,
    pub priority: u32,
    pub target: bool,
}

/// What `state` lines say of a state, or of a location of a process.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub owner: Option<Player>,
    pub priority: Option<u32>,
    pub target: bool,
    /// Each with the products in which it holds.
    pub labels: Vec<(String, FeatureExpr)>,
    /// The `state` line, or else the first mention.
    pub span: Span,
    /// In a `.fts` file, whether it has a `state` line.
    pub is_declared: bool,
    /// In a `.fts` file, whether a written transition leaves it.
    pub is_left: bool,
}

/// The states of a flat model, or the locations of one process.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) names: Interner<String>,
    pub(crate) attributes: Vec<Attributes>,
}

/// One instance of a process. The transitions outside any process are one without a name.
#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) presence: FeatureExpr,
    pub(crate) locations: Table,
}

/// The instances that some products all lack.
#[derive(Clone, Default)]
pub struct Absent(pub(crate) Vec<usize>);

pub(crate) enum States {
    Numbered,
    Named(Table),
    /// The location of each instance is packed after the variables.
    Explored(Vec<Instance>, Packed),
}

impl Table {
    pub(crate) fn intern(&mut self, name: &str, span: Span) -> usize {
        self.names.get_index_of(name).unwrap_or_else(|| {
            self.attributes.push(Attributes { span, ..Attributes::default() });
            self.names.insert_full(name.to_owned()).0
        })
    }
}

impl Instance {
    /// `Worker(0).busy`.
    pub(crate) fn qualified(&self, name: &str) -> String {
        self.name.as_ref().map_or_else(|| name.to_owned(), |instance| format!("{instance}.{name}"))
    }
}

impl States {
    pub(crate) fn is_explored(&self) -> bool {
        matches!(self, States::Explored(..))
    }

    pub(crate) fn instances(&self) -> &[Instance] {
        match self {
            States::Explored(instances, _) => instances,
            _ => &[],
        }
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        let (flat, instances): (Option<&Table>, &[Instance]) = match self {
            States::Numbered => (None, &[]),
            States::Named(table) => (Some(table), &[]),
            States::Explored(instances, _) => (None, instances),
        };
        flat.into_iter().chain(instances.iter().map(|instance| &instance.locations))
    }

    /// For each of [`States::tables`], the entry that `state` is at.
    pub(crate) fn locations(&self, state: StateId) -> impl Iterator<Item = usize> {
        let count: usize = self.tables().count();
        (0..count).map(move |index| match self {
            States::Explored(_, packed) => {
                packed.get(state, packed.slot_count() - count + index) as usize
            }
            _ => state.index(),
        })
    }

    /// Only an explored model has slots.
    pub(crate) fn value(&self, state: StateId, slot: fts_data::SlotId) -> i64 {
        match self {
            States::Explored(_, packed) => packed.get(state, slot.index()),
            _ => 0,
        }
    }

    /// The value of each variable.
    pub(crate) fn values(&self, state: StateId) -> Vec<i64> {
        match self {
            States::Explored(instances, packed) => (0..packed.slot_count() - instances.len())
                .map(|slot| packed.get(state, slot))
                .collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn name(
        &self,
        state: StateId,
        declarations: &Declarations,
        absent: &Absent,
    ) -> String {
        let instances: &[Instance] = match self {
            States::Numbered => return state.index().to_string(),
            States::Named(table) => return table.names[state.index()].clone(),
            States::Explored(instances, _) => instances,
        };
        let values: Vec<i64> = self.values(state);
        let locations = instances.iter().zip(self.locations(state)).enumerate().map(
            |(index, (instance, at))| match &instance.name {
                Some(name) if absent.0.contains(&index) => format!("{name} absent"),
                _ => instance.qualified(&instance.locations.names[at]),
            },
        );
        let variables = declarations.variables().map(|variable| {
            format!(
                "{}={}",
                variable.name,
                declarations
                    .spell_value(variable, &values[variable.slots()], |datum| datum.to_string())
            )
        });
        locations.chain(variables).collect::<Vec<String>>().join(", ")
    }

    /// Of several processes, one is enough to give the state to player 2 or to make it a target,
    /// and the most significant priority counts.
    pub(crate) fn role(&self, state: StateId, parity: Parity) -> Role {
        let mut role: Role = Role::default();
        let mut priority: Option<u32> = None;
        for (table, at) in self.tables().zip(self.locations(state)) {
            let attributes: &Attributes = &table.attributes[at];
            role.owner = role.owner.max(attributes.owner.unwrap_or_default());
            role.target |= attributes.target;
            let both = priority.into_iter().chain(attributes.priority);
            priority = if parity == Parity::Min { both.min() } else { both.max() };
        }
        Role { priority: priority.unwrap_or(0), ..role }
    }
}
