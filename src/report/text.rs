//! A document as aligned text.

use unicode_width::UnicodeWidthStr;

use super::document::{Document, Name, Part, Value};
use super::escape::visible;
use super::tree::Tree;

/// A tree with more nodes is no help as text.
const MAX_DRAWN_NODES: usize = 1100;
/// A longer cell does not widen its column for the others.
const MAX_ALIGNED_WIDTH: usize = 48;
const BAR_WIDTH: usize = 30;

impl Document {
    pub fn to_text(&self) -> String {
        let runs = self.parts.chunk_by(|a, b| matches!((a, b), (Part::Fact(..), Part::Fact(..))));
        let mut paragraphs: Vec<String> = runs
            .map(|run| match &run[0] {
                Part::Fact(..) => facts(run),
                Part::Table { name, columns, rows } => table(*name, columns, rows),
                Part::Trees(trees) => trees.iter().map(tree).collect::<Vec<_>>().join("\n"),
            })
            .collect();
        paragraphs.push(self.notes.iter().map(|note| format!("Note: {note}\n")).collect());
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        paragraphs.join("\n")
    }
}

impl Value {
    pub(super) fn to_text(&self) -> String {
        match self {
            Self::Absent => String::new(),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Self::Count(count) => count.to_string(),
            Self::Signed(number) => number.to_string(),
            Self::Real(real, places) => {
                let digits = format!("{:.places$}", real.abs());
                if *real < 0.0 && digits.contains(|digit| digit > '0') {
                    format!("-{digits}")
                } else {
                    digits
                }
            }
            Self::Text(text) => text.clone(),
            Self::Symbols(symbols) => visible(symbols),
            Self::Bar(share) => "█".repeat((share * BAR_WIDTH as f64).ceil() as usize),
            Self::Levels(levels) => levels
                .iter()
                .map(|&bits| ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][(bits as usize).min(7)])
                .collect(),
            Self::List(items) => items.iter().map(Self::to_text).collect::<Vec<_>>().join(" "),
        }
    }
}

fn facts(run: &[Part]) -> String {
    let line = |part: &Part| match part {
        Part::Fact(Name(_, ""), ..) | Part::Fact(_, Value::Absent, _) => None,
        Part::Fact(Name(_, label), value, unit) => {
            Some(vec![label.to_string(), format!("{} {unit}", value.to_text())])
        }
        _ => None,
    };
    aligned(&run.iter().filter_map(line).collect::<Vec<_>>(), "", &[false; 2])
}

fn table(name: Name, columns: &[Name], rows: &[Vec<Value>]) -> String {
    let has = |column: usize, test: fn(&Value) -> bool| rows.iter().any(|row| test(&row[column]));
    let is_shown =
        |&column: &usize| !columns[column].1.is_empty() && has(column, |cell| !matches!(cell, Value::Absent));
    let shown: Vec<usize> = (0..columns.len()).filter(is_shown).collect();
    if shown.is_empty() || name.1.is_empty() {
        return String::new();
    }
    let mut lines = vec![shown.iter().map(|&column| columns[column].1.to_string()).collect()];
    lines
        .extend(rows.iter().map(|row| shown.iter().map(|&column| row[column].to_text()).collect::<Vec<_>>()));
    let is_number: Vec<bool> = shown
        .iter()
        .map(|&column| {
            has(column, |cell| matches!(cell, Value::Count(_) | Value::Signed(_) | Value::Real(..)))
        })
        .collect();
    format!("{}\n{}", name.1, aligned(&lines, "  ", &is_number))
}

fn aligned(lines: &[Vec<String>], indent: &str, is_number: &[bool]) -> String {
    let widest = |column: usize| {
        lines.iter().map(|line| line[column].width()).filter(|&width| width <= MAX_ALIGNED_WIDTH).max()
    };
    let widths: Vec<usize> = (0..is_number.len()).map(|column| widest(column).unwrap_or(0)).collect();
    let padded = |(column, cell): (usize, &String)| {
        let padding = " ".repeat(widths[column].saturating_sub(cell.width()));
        if is_number[column] { padding + cell } else { format!("{cell}{padding}") }
    };
    let joined = |line: &Vec<String>| line.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ");
    lines.iter().map(|line| format!("{indent}{}\n", joined(line).trim_end_matches(' '))).collect()
}

fn tree(tree: &Tree) -> String {
    if tree.nodes.len() > MAX_DRAWN_NODES {
        return format!(
            "{}\n  {} nodes: too many for text; use --dot or --svg\n",
            tree.title,
            tree.nodes.len()
        );
    }
    let mut text = format!("{}\n", tree.title);
    // For each node on the way to this one: its last child, and what goes before its children.
    let mut above: Vec<(Option<usize>, String)> = Vec::new();
    for (number, depth) in tree.walk() {
        let node = &tree.nodes[number];
        above.truncate(depth);
        let (lead, below) = above.last().map_or_else(
            || ("  ".into(), "  ".into()),
            |(last, indent)| {
                let (corner, rail) = if *last == Some(number) { ('└', ' ') } else { ('├', '│') };
                let edge = node.edge_label();
                (
                    format!("{indent}{corner}{edge}─ "),
                    format!("{indent}{rail}{}", " ".repeat(edge.width() + 2)),
                )
            },
        );
        text += &format!(
            "{lead}{}\n",
            Some(node.label()).filter(|label| !label.is_empty()).unwrap_or("•".into())
        );
        above.push((node.children.last().copied(), below));
    }
    text
}
