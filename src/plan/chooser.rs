//! Cuts a chunk into blocks, and gives each to the candidate that makes the most of it.

use std::ops::Range;

use super::candidate::{Bid, Candidate, Content, Standing};
use super::region::Region;
use super::settings::Settings;
use super::thresholds::{MAX_FORGOTTEN, MAX_MARGIN, MAX_TINY, MIN_PIECE};
use super::{candidates, levels};
use crate::bits::bytes::varint_length;
use crate::coding::{Coding, Encoding};
use crate::detect::Piece;
use crate::model::general::lz77::short;
use crate::model::media::Margins;
use crate::progress;

/// Part of a chunk, and how it was coded.
#[derive(Debug, Clone)]
pub struct Block {
    pub coding: Coding,
    pub original: Range<usize>,
    /// Empty if it is stored.
    pub coded: Range<usize>,
}

impl Block {
    /// The bytes that it takes.
    fn size(&self) -> usize {
        match self.coding {
            Coding::Stored => self.original.len(),
            Coding::Coded(..) => self.coded.len() + varint_length(self.coded.len() as u64),
        }
    }

    /// Codes it again, and keeps the smaller. Its coded bytes must be the last of `coded`.
    fn try_instead(&mut self, encoding: &Encoding, original: &[u8], coded: &mut Vec<u8>) {
        let encoding = match *encoding {
            Encoding::Lz77(search) if original.len() < short::WORTHWHILE => Encoding::ShortLz77(search),
            other => other,
        };
        encoding.encode(original, coded);
        let coding = encoding.coding().for_coded(&coded[self.coded.end..]);
        let rival = Self { coding, coded: self.coded.end..coded.len(), ..self.clone() };
        if rival.size() < self.size() {
            coded.drain(self.coded.clone());
            (self.coding, self.coded.end) = (rival.coding, coded.len());
        }
        coded.truncate(self.coded.end);
    }
}

impl Settings {
    /// Codes a chunk that is not empty as one block or more.
    pub fn encode_chunk(&self, chunk: &[u8], pieces: &[Piece], coded: &mut Vec<u8>) -> Vec<Block> {
        let is_tiny = chunk.len() <= MAX_TINY
            && self.level() <= levels::DEFAULT
            && self.is_automatic()
            && !self.states_layout()
            && pieces.iter().all(|piece| piece.layout.is_none());
        let candidates = if is_tiny { candidates::FOR_TINY } else { candidates::ALL };
        let mut chooser = Chooser { settings: self, candidates, chunk, coded, blocks: Vec::new() };
        let whole = [Piece { span: 0..chunk.len(), layout: None }];
        let pieces = if self.states_layout() && self.detects_content() { &whole } else { pieces };
        for piece in pieces.iter().filter(|piece| piece.span.len() >= MIN_PIECE.min(chunk.len() / 2)) {
            if chooser.done() < chunk.len() {
                chooser.offer(piece);
            }
        }
        chooser.add_rest(chunk.len());
        chooser.blocks
    }
}

struct Chooser<'a> {
    settings: &'a Settings,
    candidates: &'static [&'static dyn Candidate],
    chunk: &'a [u8],
    coded: &'a mut Vec<u8>,
    blocks: Vec<Block>,
}

impl Chooser<'_> {
    fn best_bid(&self, ask: impl Fn(&dyn Candidate) -> Option<Bid>) -> Option<Bid> {
        let mut best: Option<Bid> = None;
        for bid in self.candidates.iter().filter_map(|&candidate| ask(candidate)) {
            if bid.cost == 0.0 {
                return Some(bid);
            }
            best = best.filter(|best| best.cost <= bid.cost).or(Some(bid));
        }
        best
    }

    /// How much of the chunk is in blocks.
    fn done(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.original.end)
    }

    /// Makes a block of a piece if any candidate bids for it.
    fn offer(&mut self, piece: &Piece) {
        let Range { start, end } = piece.span;
        let (before, after) = (start - self.done(), self.chunk.len() - end);
        if end - start < before / MAX_FORGOTTEN {
            return;
        }
        let region = Region::new(&self.chunk[start..end], piece.layout, self.settings);
        let Some(bid) = self.best_bid(|candidate| candidate.bid_for_piece(&region, before)) else { return };
        let [lead, trail] = [before, after].map(|gap| if gap < MAX_MARGIN { gap } else { 0 });
        self.add_rest(start - lead);
        let block = Region::new(&self.chunk[start - lead..end + trail], None, self.settings);
        self.add(&block, Bid { encoding: bid.encoding.within(Margins { lead, trail }), ..bid });
    }

    /// Makes a block of what is left before `end`.
    fn add_rest(&mut self, end: usize) {
        if end > self.done() {
            let rest = Region::new(&self.chunk[self.done()..end], None, self.settings);
            let bid = self.best_bid(|candidate| candidate.bid_for_rest(&rest));
            self.add(&rest, bid.expect("the general candidate takes anything"));
        }
    }

    /// Adds the next block, which is stored unless an encoding makes it smaller.
    fn add(&mut self, region: &Region, bid: Bid) {
        let (original, coded) =
            (self.done()..self.done() + region.bytes.len(), self.coded.len()..self.coded.len());
        let mut block = Block { coding: Coding::Stored, original, coded };
        // A slow rival may follow a split, and then takes most of the time.
        let length = region.bytes.len();
        let is_split = matches!(bid.content, Content::Records | Content::Arrays);
        let first = if is_split && self.settings.level() >= levels::MIXING { length / 3 } else { length };
        progress::stage(first, length, || block.try_instead(&bid.encoding, region.bytes, self.coded));
        progress::stage(length - first, length, || {
            let mut standing = Standing { bid, size: block.size(), leader: bid.encoding };
            for candidate in self.candidates.iter().filter(|_| self.settings.is_automatic()) {
                for rival in candidate.challenge(region, &standing) {
                    block.try_instead(&rival, region.bytes, self.coded);
                    if block.size() < standing.size {
                        (standing.size, standing.leader) = (block.size(), rival);
                    }
                }
            }
        });
        self.blocks.push(block);
    }
}
