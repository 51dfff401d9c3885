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
use crate::plan::{Block, Grains, Settings};
use crate::progress;
use crate::repeats::{self, Anchor, FarCopy, Finder, History, Reach};

/// What the search for far repeats carries from chunk to chunk.
pub struct Search<H> {
    finder: Option<Finder>,
    history: H,
    copied: u64,
}

impl<H> Search<H> {
    pub fn new(history: H) -> Self {
        Self { finder: None, history, copied: 0 }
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
    copied_before: u64,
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
        if self.reach.is_some() {
            repeats::find_anchors(chunk, settings.anchor_rarity(), &mut self.anchors);
        }
    }

    pub fn find_copies<'a>(
        &mut self,
        chunk: &'a [u8],
        search: &mut Search<impl History<'a>>,
        settings: &Settings,
    ) -> Result<()> {
        self.copies.clear();
        self.copied_before = search.copied;
        let Some(reach) = self.reach else { return Ok(()) };
        let finder = search.finder.get_or_insert_with(|| Finder::new(reach, settings.copy_thresholds()));
        let mut grains = Grains::new(chunk, &self.pieces, settings);
        finder.find(
            chunk,
            &self.anchors,
            &mut search.history,
            |repeat| grains.trim(repeat),
            &mut self.copies,
        )?;
        search.copied += copied_length(&self.copies) as u64;
        Ok(())
    }

    pub fn encode(&mut self, chunk: &[u8], settings: &Settings) -> Result<()> {
        settings.check_samples(chunk, self.offset)?;
        check_available(settings.usual_encoding().memory(chunk.len()))?;
        self.coded.clear();
        self.blocks.clear();
        if !self.copies.is_empty() {
            self.gather_kept(chunk);
        }
        let kept = if self.copies.is_empty() { chunk } else { &self.kept };
        progress::expect(kept.len());
        let blocks = match kept {
            [] => vec![Block { coding: Coding::Stored, original: 0..0, coded: 0..0 }],
            _ => settings.encode_chunk(kept, &self.pieces, &mut self.coded),
        };
        let (mut copies, mut original, mut before) = (&mut self.copies[..], chunk, self.copied_before);
        for block in blocks {
            let Range { start, end } = block.original;
            let count = copies.partition_point(|copy| (copy.at as usize) < end || end == kept.len());
            let own = copies.split_off_mut(..count).expect("counted");
            own.iter_mut().for_each(|copy| copy.at -= start as u32);
            let (length, list_start) = (copied_length(own), self.coded.len());
            repeats::write_list(own, &mut self.coded);
            let list = list_start..self.coded.len();
            let checksum =
                checksum_of_copies(own, original.split_off(..end - start + length).expect("counted"));
            let copied = Copied { before, length, list_length: list.len(), checksum };
            let coded = payload(&block, kept, &self.coded);
            let header =
                BlockHeader::new(block.coding, copied, coded, &self.coded[list.clone()], &kept[start..end]);
            self.blocks.push(Packed { header, block, list });
            before += length as u64;
        }
        Ok(())
    }

    /// Closes the gaps that the copies leave, and moves the pieces with their bytes.
    fn gather_kept(&mut self, chunk: &[u8]) {
        let length = chunk.len() - copied_length(&self.copies);
        self.kept.clear();
        self.kept.set_length(chunk.len());
        self.kept.set_length(length);
        let (mut bounds, mut filled) = (
            self.pieces.iter_mut().flat_map(|piece| [&mut piece.span.start, &mut piece.span.end]).peekable(),
            0,
        );
        for span in own_spans(&self.copies, length).filter(|span| !span.is_copy) {
            while let Some(bound) = bounds.next_if(|bound| **bound < span.original.end) {
                *bound = filled + bound.saturating_sub(span.original.start);
            }
            self.kept[filled..][..span.original.len()].copy_from_slice(&chunk[span.original.clone()]);
            filled += span.original.len();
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

fn copied_length(copies: &[FarCopy]) -> usize {
    copies.iter().map(|copy| copy.length as usize).sum()
}

/// For when the sources do not matter: the block is taken to lie past any window.
fn own_spans(copies: &[FarCopy], kept_length: usize) -> impl Iterator<Item = repeats::Span> {
    repeats::spans(copies, Reach::MAX.bytes()..Reach::MAX.bytes() + kept_length as u64)
}

fn checksum_of_copies(copies: &[FarCopy], original: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let spans = own_spans(copies, original.len() - copied_length(copies));
    spans.filter(|span| span.is_copy).for_each(|span| hasher.update(&original[span.original]));
    hasher.finalize()
}
