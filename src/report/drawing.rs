//! Trees as DOT and as SVG, and the canvas that all SVG is drawn on.

use unicode_width::UnicodeWidthStr;

use super::document::Document;
use super::tree::Tree;

pub const INK: &str = "#1e293b";
pub const ACCENT: &str = "#c2410c";
pub const FAINT: &str = "#cbd5e1";
/// The advance of a character in the font that is asked for.
pub const LETTER: f64 = 7.3;
const MARGIN: f64 = 20.0;
const LEVEL: f64 = 56.0;

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    /// `words` must hold no control characters.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, colour: &str, words: &str) {
        let words = words
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{words}</text>\n"
        );
    }

    pub fn line(&mut self, [x, y]: [f64; 2], [to_x, to_y]: [f64; 2], colour: &str) {
        self.0 += &format!("<path d=\"M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}\" stroke=\"{colour}\"/>\n");
    }

    pub fn rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], colour: &str) {
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\"/>\n"
        );
    }

    pub fn finish(self, [width, height]: [f64; 2]) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"monospace\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.0
        )
    }
}

impl Document {
    pub fn trees_to_dot(&self) -> String {
        // Graphviz reads entities in labels, and backslashes.
        let quoted = |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
        };
        let mut dot = String::from("digraph trees {\n  ordering=out;\n");
        for (index, tree) in self.all_trees().enumerate() {
            dot += &format!("  subgraph cluster_{index} {{\n    label={};\n", quoted(&tree.title));
            for (number, node) in tree.nodes.iter().enumerate() {
                let shape = if node.children.is_empty() {
                    "box"
                } else if node.label().is_empty() {
                    "point"
                } else {
                    "ellipse"
                };
                dot += &format!("    n{index}_{number} [label={}, shape={shape}];\n", quoted(&node.label()));
                for &child in &node.children {
                    let label = quoted(&tree.nodes[child].edge_label());
                    dot += &format!("    n{index}_{number} -> n{index}_{child} [label={label}];\n");
                }
            }
            dot += "  }\n";
        }
        dot + "}\n"
    }

    /// One under the other.
    pub fn trees_to_svg(&self) -> String {
        let (mut canvas, mut size) = (Canvas::default(), [0f64, MARGIN]);
        for tree in self.all_trees() {
            let [right, bottom] = draw(tree, size[1], &mut canvas);
            size = [size[0].max(right), bottom];
        }
        canvas.finish(size)
    }
}

/// Leaves stand side by side, each parent over the middle of its children. Returns the far corner.
fn draw(tree: &Tree, top: f64, canvas: &mut Canvas) -> [f64; 2] {
    let width_of = |node: usize| tree.nodes[node].label().width().max(1) as f64 * LETTER + 10.0;
    let (mut places, mut right) = (vec![[0.0; 2]; tree.nodes.len()], MARGIN + 20.0);
    for (node, depth) in tree.walk() {
        places[node] = [right + width_of(node) / 2.0, top + 34.0 + depth as f64 * LEVEL];
        if tree.nodes[node].children.is_empty() {
            right += width_of(node) + 14.0;
        }
    }
    for (number, node) in tree.nodes.iter().enumerate().rev() {
        if let (Some(&first), Some(&last)) = (node.children.first(), node.children.last()) {
            places[number][0] = (places[first][0] + places[last][0]) / 2.0;
        }
    }
    canvas.text([MARGIN, top + 8.0], Anchor::Start, INK, &tree.title);
    for (number, (node, &[x, y])) in tree.nodes.iter().zip(&places).enumerate() {
        for &child in &node.children {
            let [child_x, child_y] = places[child];
            canvas.line([x, y], places[child], "#94a3b8");
            let (anchor, aside) = if child_x < x { (Anchor::End, -5.0) } else { (Anchor::Start, 5.0) };
            canvas.text(
                [(x + child_x) / 2.0 + aside, (y + child_y) / 2.0],
                anchor,
                ACCENT,
                &tree.nodes[child].edge_label(),
            );
        }
        let colour = if node.symbol.is_some() { "#fed7aa" } else { "#e2e8f0" };
        canvas.rectangle([x - width_of(number) / 2.0, y - 10.0], [width_of(number), 20.0], colour);
        canvas.text([x, y + 4.0], Anchor::Middle, INK, &node.label());
    }
    let bottom = places.iter().fold(top, |bottom, place| place[1].max(bottom));
    [right.max(MARGIN + tree.title.width() as f64 * LETTER) + MARGIN, bottom + 10.0 + MARGIN]
}
