//! What the default level takes the input to be.

use std::collections::BTreeMap;

use crate::coding::{Coding, Model};
use crate::detect::Glance;
use crate::detect::Scanner;
use crate::plan::Settings;
use crate::shape::contents::{self, Field};

/// Past this many kinds, layouts are no longer told apart, which bounds the memory.
const MAX_KINDS: usize = 1000;

#[derive(Default)]
pub struct Contents {
    scanner: Scanner,
    bytes: BTreeMap<String, u64>,
    /// Of all the blocks that were split.
    fields: contents::Contents,
}

impl Contents {
    pub fn add(&mut self, stretch: &[u8]) {
        let (mut pieces, mut coded) = (Vec::new(), Vec::new());
        self.scanner.scan(stretch, &mut pieces);
        for block in Settings::default().encode_chunk(stretch, &pieces, &mut coded) {
            if let Some(found) = block.coding.contents(&coded[block.coded.clone()], block.original.len()) {
                *self.bytes.entry(found.kind).or_default() += block.original.len() as u64;
                self.fields.add(found.fields);
                continue;
            }
            let layout =
                block.coding.layout(&coded[block.coded.clone()]).filter(|_| self.bytes.len() < MAX_KINDS);
            let layout = layout.map(|layout| format!(" ({layout})")).unwrap_or_default();
            let kind = match block.coding {
                Coding::Coded(_, Model::Linear, _) => format!("audio or a series{layout}"),
                Coding::Coded(_, Model::Image, _) => format!("picture or grid{layout}"),
                coding if coding.has_arm64(&coded[block.coded]) => "ARM64 code".into(),
                _ if Glance::at(&stretch[block.original.clone()]).is_text() => "text".into(),
                Coding::Stored => "compressed, random or very short".into(),
                Coding::Coded(..) => "other data".into(),
            };
            *self.bytes.entry(kind).or_default() += block.original.len() as u64;
        }
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields.fields
    }

    /// The next stretch does not follow on from the last.
    pub fn skip(&mut self) {
        self.scanner = Scanner::default();
    }

    /// Each kind and its share, the largest first.
    pub fn shares(&self) -> Vec<(&str, f64)> {
        let total = self.bytes.values().sum::<u64>() as f64;
        let mut shares: Vec<_> =
            self.bytes.iter().map(|(kind, &bytes)| (kind.as_str(), bytes as f64 / total)).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}
