//! The syntax tree of a `.fts` file.

use fts_base::Parity;

use crate::expression::{Binding, Expr, Name, Scalar};
use crate::node::{Node, Tree, tallest};

/// A statement. The grammar lets any stand anywhere; elaboration says which may not.
pub type Item = Node<ItemKind>;

/// The kinds of statement.
#[derive(Debug)]
pub enum ItemKind {
    Features(Vec<Name>),
    FeaturesFrom(Name),
    Constraint(Expr),
    Initial(Name),
    Parity(Parity),
    State(Name, Vec<Attribute>),
    Const(Name, Expr),
    Type(Name, Scalar),
    /// The name, the parameters and the body.
    Define(Name, Vec<Name>, Expr),
    Var(Box<Variable>),
    Sync(Vec<Name>),
    For(Vec<Binding>, Vec<Item>),
    Process(Box<Process>),
    Transition(Box<Transition>),
}

/// What a `state` line can say.
#[derive(Debug)]
pub enum Attribute {
    Player(Expr),
    Priority(Expr),
    Target,
    /// With the products in which the state has them.
    Labels(Vec<Name>, Option<Expr>),
}

/// `var name : [dimension] of element = initial;`
#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    /// The index types of an array, outermost first.
    pub dimensions: Vec<Scalar>,
    pub element: Scalar,
    pub initial: Option<Expr>,
}

/// `process name(parameters) if presence { items }`
#[derive(Debug)]
pub struct Process {
    pub name: Name,
    pub parameters: Vec<Binding>,
    pub presence: Option<Expr>,
    pub items: Vec<Item>,
}

/// `from -> to : action if guard weight … do assignments;`
#[derive(Debug)]
pub struct Transition {
    pub from: Name,
    pub to: Name,
    pub action: Option<(Name, Vec<Expr>)>,
    pub guard: Option<Expr>,
    pub weight: Option<Box<Weight>>,
    /// Each variable with its new value.
    pub assignments: Vec<(Expr, Expr)>,
}

/// `weight value +- tolerance`
#[derive(Debug)]
pub struct Weight {
    pub value: Expr,
    pub tolerance: Option<Expr>,
    pub percent: bool,
}

impl Tree for ItemKind {
    fn tallest_child(&self) -> u32 {
        // Each binding is a level, because expansion recurses once for each.
        match self {
            ItemKind::For(bindings, items) => {
                tallest(items) + bindings.len().saturating_sub(1) as u32
            }
            ItemKind::Process(process) => tallest(&process.items) + process.parameters.len() as u32,
            ItemKind::Var(variable) => variable.dimensions.len() as u32,
            _ => 0,
        }
    }
}
