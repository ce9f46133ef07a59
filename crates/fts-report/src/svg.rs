//! Writes a laid-out drawing as SVG. Styles are attributes, which the HTML report's CSS overrides.

use std::fmt::Write;

use fts_base::Player;
use fts_base::Result;
use fts_base::text::printable;
use fts_model::View;

use crate::drawing::{Arrow, Caption, Drawing, LINE_HEIGHT, Node, Point};

const MARGIN: f64 = 30.0;
const PADDING: f64 = 3.0;
const START_ARROW: f64 = 28.0;
/// A longer one lets a curve swing out into its neighbours.
const LONGEST_HANDLE: f64 = 25.0;
const INK: &str = "#1c2430";

/// A standalone SVG file.
pub fn draw(view: &View<'_>) -> Result<String> {
    Ok(render(&Drawing::of(view, view.model.is_game())?))
}

pub(crate) fn render(drawing: &Drawing) -> String {
    let initial = &drawing.nodes[drawing.initial];
    let tip = Point { x: initial.caption.centre.x - initial.radius.x, ..initial.caption.centre };
    let start = [Point { x: tip.x - START_ARROW, ..tip }, tip];

    let corners = |centre: Point, radius: Point| {
        [-1.0, 1.0]
            .map(|side| Point { x: centre.x + side * radius.x, y: centre.y + side * radius.y })
    };
    let half = |caption: &Caption| -> Point {
        Point { x: caption.size().x / 2.0, y: caption.size().y / 2.0 }
    };
    let captions = drawing
        .arrows
        .iter()
        .map(|arrow| &arrow.caption)
        .filter(|caption| !caption.lines.is_empty());
    let extremes =
        (drawing.nodes.iter().flat_map(|node| corners(node.caption.centre, node.radius)))
            .chain(captions.flat_map(|caption| corners(caption.centre, half(caption))))
            .chain(drawing.arrows.iter().flat_map(|arrow| arrow.points.iter().copied()));
    let (low, high) = extremes.fold((start[0], start[0]), |(low, high), point| {
        (
            Point { x: low.x.min(point.x), y: low.y.min(point.y) },
            Point { x: high.x.max(point.x), y: high.y.max(point.y) },
        )
    });
    let (x, y, width, height) = (
        low.x - MARGIN,
        low.y - MARGIN,
        high.x - low.x + 2.0 * MARGIN,
        high.y - low.y + 2.0 * MARGIN,
    );

    let mut svg: String = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}" width="{width:.0}" height="{height:.0}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14" text-anchor="middle" fill="{INK}">
<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" fill="white"/>
<g class="start">{}</g>
"#,
        line(&start)
    );
    for arrow in &drawing.arrows {
        let _ = writeln!(svg, r#"<g class="edge">{}</g>"#, edge(arrow));
    }
    for node in &drawing.nodes {
        let inner = if node.target { shape(node, 4.0) } else { String::new() };
        // Where the HTML report writes the node's value.
        let inward = if node.owner == Some(Player::One) { 0.55 } else { 1.0 };
        let (x, y) = (
            node.caption.centre.x + inward * node.radius.x + 4.0,
            node.caption.centre.y - inward * node.radius.y + 2.0,
        );
        let _ = writeln!(
            svg,
            r#"<g class="node" data-x="{x:.0}" data-y="{y:.0}"><title>{}</title>{}{inner}{}</g>"#,
            escaped(&node.name),
            shape(node, 0.0),
            text(&node.caption)
        );
    }
    svg + "</svg>\n"
}

/// Text for XML or HTML, in an element or in an attribute.
pub(crate) fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn shape(node: &Node, inset: f64) -> String {
    let Point { x, y } = node.caption.centre;
    let paint = format!(r#"class="shape" fill="white" stroke="{INK}" stroke-width="1.5""#);
    if node.owner == Some(Player::One) {
        let scale: f64 = 1.0 - 1.5 * inset / node.radius.y;
        let (across, down) = (node.radius.x * scale, node.radius.y * scale);
        return format!(
            r#"<path d="M{:.1} {y:.1}L{x:.1} {:.1}L{:.1} {y:.1}L{x:.1} {:.1}Z" {paint}/>"#,
            x - across,
            y - down,
            x + across,
            y + down
        );
    }
    let (across, down) = (node.radius.x - inset, node.radius.y - inset);
    let rounding = if node.owner.is_none() { 18.0 - inset } else { 0.0 };
    format!(
        r#"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="{rounding:.0}" {paint}/>"#,
        x - across,
        y - down,
        2.0 * across,
        2.0 * down
    )
}

fn edge(arrow: &Arrow) -> String {
    let (centre, size) = (arrow.caption.centre, arrow.caption.size());
    let backing = match arrow.caption.lines.as_slice() {
        [] => String::new(),
        _ => format!(
            r#"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" fill="white"/>"#,
            centre.x - size.x / 2.0 - PADDING,
            centre.y - size.y / 2.0,
            size.x + 2.0 * PADDING,
            size.y
        ),
    };
    line(&arrow.points) + &backing + &text(&arrow.caption)
}

/// A smooth line through the points, with a head. The head is no marker, since several drawings in
/// one page would have to share its id.
fn line(points: &[Point]) -> String {
    let [first, .., tip] = points else { return String::new() };
    let slope = |from: Point, to: Point| -> f64 { (to.y - from.y).atan2(to.x - from.x) };
    let direction = |index: usize| -> f64 {
        let [before, here, after] =
            [index.saturating_sub(1), index, (index + 1).min(points.len() - 1)]
                .map(|at| points[at]);
        // A stretch along an axis stays straight, and its neighbour takes the whole bend.
        let is_straight = |&(from, to): &(Point, Point)| -> bool {
            ((from.x - to.x).abs() < 1.0) != ((from.y - to.y).abs() < 1.0)
        };
        let (from, to) = [(before, here), (here, after)]
            .into_iter()
            .find(is_straight)
            .unwrap_or((before, after));
        slope(from, to)
    };
    let mut path = format!("M{:.1} {:.1}", first.x, first.y);
    for (index, pair) in points.windows(2).enumerate() {
        let third = (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y) / 3.0;
        let handle = |point: Point, angle: f64, length: f64| -> String {
            format!("{:.1} {:.1}", point.x + length * angle.cos(), point.y + length * angle.sin())
        };
        let length = third.min(LONGEST_HANDLE);
        let _ = write!(
            path,
            "C{} {} {:.1} {:.1}",
            handle(pair[0], direction(index), length),
            handle(pair[1], direction(index + 1), -length),
            pair[1].x,
            pair[1].y
        );
    }
    let angle = direction(points.len() - 1);
    let barb = |turn: f64| -> String {
        format!(
            "{:.1} {:.1}",
            tip.x - 11.0 * (angle + turn).cos(),
            tip.y - 11.0 * (angle + turn).sin()
        )
    };
    let end = format!("{:.1} {:.1}", tip.x, tip.y);
    format!(
        r#"<path class="line" d="{path}" fill="none" stroke="{INK}" stroke-width="1.5"/><path class="head" d="M{end}L{}L{}Z"/>"#,
        barb(0.38),
        barb(-0.38)
    )
}

fn text(caption: &Caption) -> String {
    let top = caption.centre.y - caption.size().y / 2.0 + 0.76 * LINE_HEIGHT;
    let line = |(index, line): (usize, &String)| {
        format!(
            r#"<text x="{:.1}" y="{:.1}">{}</text>"#,
            caption.centre.x,
            top + index as f64 * LINE_HEIGHT,
            escaped(line)
        )
    };
    caption.lines.iter().enumerate().map(line).collect()
}
