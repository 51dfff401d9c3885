//! A tree to be shown.

use super::escape::visible;

#[derive(Debug, Clone, Default)]
pub struct Node {
    /// The digit or symbol on the way from its parent.
    pub edge: String,
    pub symbol: Option<String>,
    /// Its weight or its codeword.
    pub detail: String,
    pub children: Vec<usize>,
}

/// The root is the first node, and every node comes after its parent.
#[derive(Debug, Clone)]
pub struct Tree {
    pub title: String,
    pub nodes: Vec<Node>,
}

impl Node {
    pub fn label(&self) -> String {
        match &self.symbol {
            Some(symbol) => format!("{} {}", visible(symbol.as_bytes()), self.detail).trim_end().into(),
            None => self.detail.clone(),
        }
    }

    pub fn edge_label(&self) -> String {
        visible(self.edge.as_bytes())
    }
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), nodes: vec![Node::default()] }
    }

    /// The child of `parent` along `edge`, made if it is new.
    pub fn child(&mut self, parent: usize, edge: &str) -> usize {
        let known = self.nodes[parent].children.iter().rev().find(|&&child| self.nodes[child].edge == edge);
        known.copied().unwrap_or_else(|| {
            let child = self.nodes.len();
            self.nodes.push(Node { edge: edge.into(), ..Node::default() });
            self.nodes[parent].children.push(child);
            child
        })
    }

    /// The tree of some codewords, and the node at which each ends.
    pub fn of_codewords(codewords: &[String]) -> (Self, Vec<usize>) {
        let (mut tree, mut ends) = (Self::new("Tree"), vec![Self::ROOT; codewords.len()]);
        let mut order: Vec<usize> = (0..codewords.len()).collect();
        order.sort_by_key(|&word| &codewords[word]);
        for word in order {
            ends[word] =
                codewords[word].chars().fold(Self::ROOT, |node, digit| tree.child(node, &digit.to_string()));
        }
        (tree, ends)
    }

    /// Each node and its depth, every parent before its children and those in order.
    pub fn walk(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut waiting = vec![(Self::ROOT, 0)];
        std::iter::from_fn(move || {
            let (node, depth) = waiting.pop()?;
            waiting.extend(self.nodes[node].children.iter().rev().map(|&child| (child, depth + 1)));
            Some((node, depth))
        })
    }
}
