//! A model or a game as shapes and arrows.

mod grid;
mod layered;

use fts_base::text::{printable, shortened};
use fts_base::{LabelId, Player, Result, StateId, limits};
use fts_model::View;
use unicode_width::UnicodeWidthStr;

/// The size of a character of the monospaced font.
const CHARACTER_WIDTH: f64 = 8.5;
pub(crate) const LINE_HEIGHT: f64 = 17.0;
const LINE_CHARACTERS: usize = 24;
const WORD_CHARACTERS: usize = 60;
const MOST_LINES: usize = 10;

pub(crate) struct Drawing {
    /// In the order of the view's states and edges.
    pub(crate) nodes: Vec<Node>,
    pub(crate) arrows: Vec<Arrow>,
    pub(crate) initial: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

/// Lines of text around a centre.
pub(crate) struct Caption {
    pub(crate) lines: Vec<String>,
    pub(crate) centre: Point,
}

pub(crate) struct Node {
    /// In full; the caption may be cut.
    pub(crate) name: String,
    pub(crate) caption: Caption,
    /// As in the paper, player 1 has diamonds and player 2 boxes. A plain state has round corners.
    pub(crate) owner: Option<Player>,
    pub(crate) target: bool,
    /// From the centre to a corner of its box.
    pub(crate) radius: Point,
}

pub(crate) struct Arrow {
    pub(crate) caption: Caption,
    pub(crate) points: Vec<Point>,
}

impl Drawing {
    pub(crate) fn of(view: &View<'_>, as_game: bool) -> Result<Drawing> {
        limits::DRAWN_NODES.check(view.states.len())?;
        limits::DRAWN_EDGES.check(view.edges.len())?;
        let has_priorities = view.states.iter().any(|&state| view.model.role(state).priority != 0);
        let mut drawing = Drawing {
            nodes: view
                .states
                .iter()
                .map(|&state| node(view, state, as_game, has_priorities))
                .collect(),
            arrows: view
                .edges
                .iter()
                .map(|(_, edge)| Arrow {
                    caption: edge_caption(view, edge.label, as_game),
                    points: Vec::new(),
                })
                .collect(),
            initial: view.number(view.model.graph.initial()),
        };
        let ends = view
            .edges
            .iter()
            .map(|(_, edge)| [edge.source, edge.target].map(|end| view.number(end)));
        let ends: Vec<[usize; 2]> = ends.collect();
        if drawing.fits_layers(&ends) {
            drawing.lay_out_in_layers(&ends);
        } else {
            drawing.lay_out_on_a_grid(&ends);
        }
        Ok(drawing)
    }
}

impl Caption {
    fn new(lines: Vec<String>) -> Caption {
        Caption { lines, centre: Point::default() }
    }

    pub(crate) fn size(&self) -> Point {
        let columns = self.lines.iter().map(|line| line.width()).max().unwrap_or(0);
        Point { x: columns as f64 * CHARACTER_WIDTH, y: self.lines.len() as f64 * LINE_HEIGHT }
    }
}

impl Node {
    /// Where the line from the centre to `towards` leaves the shape.
    fn border(&self, towards: Point) -> Point {
        let centre = self.caption.centre;
        let (dx, dy) = (towards.x - centre.x, towards.y - centre.y);
        let (across, down) = (dx.abs() / self.radius.x, dy.abs() / self.radius.y);
        let reach = match self.owner {
            Some(Player::One) => across + down,
            Some(Player::Two) => across.max(down),
            None => (across.powi(4) + down.powi(4)).powf(0.25),
        };
        Point { x: centre.x + dx / reach.max(1e-9), y: centre.y + dy / reach.max(1e-9) }
    }
}

fn node(view: &View<'_>, state: StateId, as_game: bool, has_priorities: bool) -> Node {
    let (name, role) = (view.model.state_name(state), view.model.role(state));
    let mut caption = Caption::new(wrapped(&name));
    caption.lines.extend((as_game && has_priorities).then(|| role.priority.to_string()));
    let text = caption.size();
    let radius = match role.owner {
        Player::One if as_game => {
            let y = text.y * 0.9 + 10.0;
            // A diamond narrows away from its middle, where the other lines are.
            let needed = |(index, line): (usize, &String)| -> f64 {
                let edge = ((index as f64 + 0.5) * LINE_HEIGHT - text.y / 2.0).abs() + 6.0;
                (line.width() as f64 * CHARACTER_WIDTH / 2.0 + 6.0) / (1.0 - edge / y)
            };
            Point { x: caption.lines.iter().enumerate().map(needed).fold(30.0, f64::max), y }
        }
        _ => Point { x: (text.x / 2.0 + 12.0).max(22.0), y: text.y / 2.0 + 11.0 },
    };
    Node { name, caption, owner: as_game.then_some(role.owner), target: role.target, radius }
}

fn edge_caption(view: &View<'_>, label: LabelId, as_game: bool) -> Caption {
    let (action, weight) = (view.model.action(label).to_string(), view.model.weight(label));
    let action = (!as_game || action != "tau").then_some(action);
    let guard = view.spell_guard(label).map(|guard| format!("if {guard}"));
    let weight = (!weight.is_zero()).then(|| weight.to_string().replace("+-", "±"));
    Caption::new(
        [action, guard, weight].into_iter().flatten().flat_map(|part| wrapped(&part)).collect(),
    )
}

/// Breaks at spaces.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < LINE_CHARACTERS => {
                *line = format!("{line} {word}")
            }
            _ => lines.push(shortened(word, WORD_CHARACTERS)),
        }
    }
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES - 1.., ["…".to_owned()]);
    }
    lines
}
