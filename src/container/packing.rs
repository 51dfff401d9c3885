//! A chunk of input on its way to blocks.
//!
//! Its steps are [`scan`](Packing::scan), [`mark`](Packing::mark), [`find_copies`](Packing::find_copies) and
//! [`encode`](Packing::encode). The first and the third must see the chunks of a stream in order, and do little.

use std::ops::Range;

use super::Buffer;
use super::block::{BlockHeader, Copied};
use super::buffer::check_available;
use crate::coding::Coding;
use crate::detect::{Piece, Scanner};
use crate::error::Result;
use crate::plan::{Block, Settings};
use crate::progress;
use crate::repeats::{self, Anchor, FarCopy, Finder, History, Reach, Span, copied_length};

/// What the search for far repeats carries from chunk to chunk.
pub struct Search<H> {
    finder: Option<Finder>,
    history: H,
}

impl<H> Search<H> {
    pub fn new(history: H) -> Self {
        Self { finder: None, history }
    }
}

/// Every call must be given the same chunk.
#[derive(Default)]
pub struct Packing {
    /// Whether the input is known to end with it.
    pub is_last: bool,
    /// That of its frame.
    pub reach: Option<Reach>,
    /// Where the chunk starts in the input.
    offset: u64,
    pieces: Vec<Piece>,
    anchors: Vec<Anchor>,
    copies: Vec<FarCopy>,
    /// Used only if there are copies.
    kept: Buffer,
    coded: Vec<u8>,
    blocks: Vec<Packed>,
}

struct Packed {
    header: BlockHeader,
    block: Block,
    list: Range<usize>,
}

impl Packing {
    /// For the first chunk, `is_last` must be exact: a lone chunk needs no window.
    pub fn scan(
        &mut self,
        chunk: &[u8],
        offset: u64,
        is_last: bool,
        scanner: &mut Scanner,
        settings: &Settings,
    ) {
        (self.offset, self.is_last) = (offset, is_last);
        self.reach = settings.reach().filter(|_| offset > 0 || !is_last);
        if settings.detects_content() {
            scanner.scan(chunk, &mut self.pieces);
        }
    }

    pub fn mark(&mut self, chunk: &[u8], settings: &Settings) {
        if let Some(reach) = self.reach {
            repeats::find_anchors(chunk, settings.copy_thresholds(reach).rarity, &mut self.anchors);
        }
    }

    pub fn find_copies<'a>(
        &mut self,
        chunk: &'a [u8],
        search: &mut Search<impl History<'a>>,
        settings: &Settings,
    ) -> Result<()> {
        self.copies.clear();
        let Some(reach) = self.reach else { return Ok(()) };
        let Search { finder, history } = search;
        let finder = finder.get_or_insert_with(|| Finder::new(reach, settings.copy_thresholds(reach)));
        finder.find(chunk, self.offset, &self.anchors, history, &mut self.copies)?;
        if self.is_last {
            return Ok(());
        }
        let unwanted = (chunk.len() as u64).saturating_sub(reach.bytes());
        history.forget_before((self.offset + chunk.len() as u64).saturating_sub(reach.bytes()));
        history.add(self.offset + unwanted, &chunk[unwanted as usize..])
    }

    pub fn encode(&mut self, chunk: &[u8], settings: &Settings) -> Result<()> {
        settings.check_samples(chunk, self.offset)?;
        check_available(settings.usual_encoding().memory(chunk.len()))?;
        self.coded.clear();
        self.blocks.clear();
        settings.prune(&mut self.copies, chunk, &self.pieces);
        if !self.copies.is_empty() {
            self.gather_kept(chunk);
        }
        let kept = if self.copies.is_empty() { chunk } else { &self.kept };
        progress::expect(kept.len());
        let blocks = match kept {
            [] => vec![Block { coding: Coding::Stored, original: 0..0, coded: 0..0 }],
            _ => settings.encode_chunk(kept, &self.pieces, &mut self.coded),
        };
        let (mut copies, mut copied) = (&mut self.copies[..], 0);
        for block in blocks {
            let (kept_span, first) = (block.original.clone(), block.original.start + copied);
            let mut count = 0;
            while let Some(copy) = copies.get_mut(count)
                && (copy.at as usize - copied < kept_span.end || kept_span.end == kept.len())
            {
                copy.at -= first as u32;
                (copied, count) = (copied + copy.length as usize, count + 1);
            }
            let (own, list_start) = (copies.split_off_mut(..count).expect("counted"), self.coded.len());
            repeats::write_list(own, &chunk[first..kept_span.end + copied], &mut self.coded);
            let list = list_start..self.coded.len();
            let claims = Copied { length: copied_length(own), list_length: list.len() };
            let header =
                BlockHeader::new(block.coding, claims, payload(&block, kept, &self.coded), &kept[kept_span]);
            self.blocks.push(Packed { header, block, list });
        }
        Ok(())
    }

    /// Closes the gaps that the copies leave, and moves the pieces with their bytes.
    fn gather_kept(&mut self, chunk: &[u8]) {
        let length = chunk.len() - copied_length(&self.copies);
        self.kept.clear();
        self.kept.set_length(chunk.len());
        self.kept.set_length(length);
        let mut bounds =
            self.pieces.iter_mut().flat_map(|piece| [&mut piece.span.start, &mut piece.span.end]).peekable();
        for span in repeats::spans(&self.copies, chunk.len()) {
            let Span::Kept { place, before } = span else { continue };
            while let Some(bound) = bounds.next_if(|bound| **bound < place.end) {
                *bound = before + bound.saturating_sub(place.start);
            }
            self.kept[before..][..place.len()].copy_from_slice(&chunk[place]);
        }
        bounds.for_each(|bound| *bound = length);
        self.pieces.retain(|piece| !piece.span.is_empty());
    }

    /// Each block's header, and the two parts of its coded bytes.
    pub fn blocks<'a>(&'a self, chunk: &'a [u8]) -> impl Iterator<Item = (BlockHeader, [&'a [u8]; 2])> {
        let kept = if self.copies.is_empty() { chunk } else { &self.kept };
        self.blocks.iter().map(move |Packed { header, block, list }| {
            (*header, [payload(block, kept, &self.coded), &self.coded[list.clone()]])
        })
    }
}

fn payload<'a>(block: &Block, kept: &'a [u8], coded: &'a [u8]) -> &'a [u8] {
    if block.coding == Coding::Stored { &kept[block.original.clone()] } else { &coded[block.coded.clone()] }
}
