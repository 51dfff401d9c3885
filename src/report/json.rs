//! A document as one JSON object.

use serde_json::{Map, Value as Json, json};

use super::document::{Document, Part, Value};
use super::escape::Escaped;
use super::tree::{Node, Tree};

impl Document {
    pub fn to_json(&self) -> Json {
        let entry = |part: &Part| match part {
            Part::Fact(name, value, _) => (name.0.into(), value.to_json()),
            Part::Table { name, columns, rows } => {
                let object = |row: &Vec<Value>| -> Map<_, _> {
                    columns.iter().zip(row).map(|(column, cell)| (column.0.into(), cell.to_json())).collect()
                };
                (name.0.into(), rows.iter().map(object).collect())
            }
            Part::Trees(trees) => ("trees".into(), trees.iter().map(tree).collect()),
        };
        Json::Object(self.parts.iter().map(entry).chain([("notes".into(), json!(self.notes))]).collect())
    }
}

impl Value {
    fn to_json(&self) -> Json {
        match self {
            Self::Absent => Json::Null,
            Self::Flag(flag) => json!(flag),
            Self::Count(count) => json!(count),
            Self::Signed(number) => json!(number),
            Self::Real(real, _) | Self::Bar(real) => json!(real + 0.0),
            Self::Text(text) => json!(text),
            Self::Symbols(symbols) => json!(Escaped::bytes(symbols).for_json()),
            Self::Levels(levels) => json!(levels),
            Self::List(items) => items.iter().map(Self::to_json).collect(),
        }
    }
}

/// A flat list, because JSON readers limit nesting and trees can be deep.
fn tree(tree: &Tree) -> Json {
    let node = |node: &Node| json!({ "edge": node.edge, "symbol": node.symbol, "detail": node.detail, "children": node.children });
    json!({ "title": tree.title, "nodes": tree.nodes.iter().map(node).collect::<Json>() })
}
