use super::input::{Bits, Bytes};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Escape,
    Leaf(u8),
    /// With the position of its first child.
    Inner(usize),
}

struct Tree {
    /// Weights and kinds. Position 0 is not used.
    nodes: Vec<(u64, Kind)>,
    is_vitter: bool,
}

pub fn decode(mut coded: Bytes, count: usize) -> Vec<u8> {
    let mut tree =
        Tree { nodes: vec![(u64::MAX / 4, Kind::Escape), (0, Kind::Escape)], is_vitter: coded.byte() == 0 };
    let mut bits = Bits::new(coded.0);
    (0..count).map(|_| tree.symbol(&mut bits)).collect()
}

impl Tree {
    fn symbol(&mut self, bits: &mut Bits) -> u8 {
        let mut at = 1;
        while let Kind::Inner(child) = self.nodes[at].1 {
            at = child + 1 - bits.bit() as usize;
        }
        let (symbol, waiting) = if let Kind::Leaf(symbol) = self.nodes[at].1 {
            (symbol, self.update(at))
        } else {
            let symbol = bits.field(8) as u8;
            self.nodes[at].1 = Kind::Inner(at + 1);
            self.nodes.extend([(0, Kind::Leaf(symbol)), (0, Kind::Escape)]);
            self.update(at);
            self.nodes[at + 1].0 = 1;
            (symbol, None)
        };
        self.nodes[1].0 += 1;
        if let Some(leaf) = waiting {
            self.slide(leaf);
        }
        if self.nodes[1].0 == 32768 {
            self.halve();
        }
        symbol
    }

    fn is_inner(&self, at: usize) -> bool {
        matches!(self.nodes[at].1, Kind::Inner(_))
    }

    fn key(&self, at: usize) -> u64 {
        2 * self.nodes[at].0 + u64::from(self.is_vitter && self.is_inner(at))
    }

    fn parent(&self, at: usize) -> usize {
        self.nodes.iter().position(|node| node.1 == Kind::Inner(at - at % 2)).unwrap()
    }

    fn lead(&mut self, at: usize) -> usize {
        let first = (1..=at).rev().take_while(|&other| self.key(other) == self.key(at)).last().unwrap();
        let leader = first + usize::from(first == self.parent(at));
        self.nodes.swap(at, leader);
        leader
    }

    fn slide(&mut self, mut at: usize) -> usize {
        self.nodes[at].0 += 1;
        while self.key(at - 1) < self.key(at) {
            self.nodes.swap(at, at - 1);
            at -= 1;
        }
        at
    }

    /// Returns the leaf that waits, if one does.
    fn update(&mut self, mut at: usize) -> Option<usize> {
        let mut waiting = None;
        if self.is_vitter && !self.is_inner(at) {
            at = self.lead(at);
            if self.nodes[at + 1].1 == Kind::Escape {
                (waiting, at) = (Some(at), self.parent(at));
            }
        }
        while at != 1 {
            if self.is_vitter {
                let moved = self.slide(at);
                at = self.parent(if self.is_inner(moved) { at } else { moved });
            } else {
                at = self.lead(at);
                self.nodes[at].0 += 1;
                at = self.parent(at);
            }
        }
        waiting
    }

    fn halve(&mut self) {
        let leaves = (1..self.nodes.len()).filter(|&at| !self.is_inner(at));
        let mut leaves: Vec<_> = leaves.map(|at| (self.nodes[at].0.div_ceil(2), self.nodes[at].1)).collect();
        let mut pair = self.nodes.len() - 2;
        for at in (1..self.nodes.len()).rev() {
            let sum = if pair > at { self.nodes[pair].0 + self.nodes[pair + 1].0 } else { u64::MAX };
            self.nodes[at] = leaves.pop_if(|leaf| leaf.0 <= sum).unwrap_or_else(|| {
                pair -= 2;
                (sum, Kind::Inner(pair + 2))
            });
        }
    }
}
