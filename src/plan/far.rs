//! What the settings say about far repeats, and where a copy may cut into what a block's model would see.

use std::ops::Range;

use super::candidate::Content;
use super::region::Region;
use super::settings::Settings;
use super::{candidates, levels};
use crate::coding::Encoding;
use crate::detect::Piece;
use crate::repeats::{Reach, Thresholds};

/// Of a shorter file that no header describes, it is not worth asking whether it has a grain.
const MIN_GRAINED: usize = 128 << 10;
/// Records and samples are cheap to their own models, and a gap upsets those. So this much must go at once.
const MIN_GRAINED_COPY: usize = 8 << 10;
/// For binary data whose frames are unknown. The sizes of all numbers, and of most frames, divide it.
const ANY_FRAMES: usize = 48;

/// What the user has said about far repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Long {
    Off,
    /// In bytes.
    Window(u64),
}

impl Long {
    pub const USUAL: Self = Self::Window(Reach::USUAL.bytes());
}

impl Settings {
    /// The window, if far repeats are looked for.
    pub fn reach(&self) -> Option<Reach> {
        let is_usual =
            self.method.is_none() && self.level() >= levels::DEFAULT && self.cuts == Default::default();
        match self.long {
            Some(Long::Window(bytes)) => Reach::new(bytes),
            Some(Long::Off) => None,
            None => is_usual.then_some(Reach::USUAL),
        }
    }

    pub fn anchor_rarity(&self) -> u16 {
        128
    }

    pub fn copy_thresholds(&self) -> Thresholds {
        Thresholds { near: 256 << 10, shortest: 256 }
    }
}

/// Where a copy may start and end within a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Grain {
    Anywhere,
    Lines,
    /// At multiples of this many bytes from its start.
    Units(usize),
}

/// Keeps copies from cutting up the files of a chunk that will get a model of their own.
pub struct Grains<'a> {
    chunk: &'a [u8],
    settings: &'a Settings,
    /// Each grain is worked out when a repeat first ends in its piece.
    pieces: Vec<(Piece, Option<Grain>)>,
}

impl<'a> Grains<'a> {
    pub fn new(chunk: &'a [u8], pieces: &[Piece], settings: &'a Settings) -> Self {
        let pieces = if settings.states_layout() {
            vec![(
                Piece { span: 0..chunk.len(), layout: None },
                Some(Grain::Units(settings.layout().row_bytes())),
            )]
        } else {
            let may_have_grain = |piece: &&Piece| {
                piece.layout.is_some() || piece.span.len() >= MIN_GRAINED.min(chunk.len() / 2)
            };
            pieces.iter().filter(may_have_grain).map(|piece| (piece.clone(), None)).collect()
        };
        Self { chunk, settings, pieces }
    }

    /// The part of a repeat that may be taken out. It can be empty.
    pub fn trim(&mut self, repeat: Range<usize>) -> Range<usize> {
        let Range { mut start, mut end } = repeat;
        if let Some((span, grain)) = self.grain_around(start) {
            let inside = &self.chunk[start - 1..end.min(span.end)];
            start = match grain {
                _ if inside.len() < MIN_GRAINED_COPY => span.end,
                Grain::Units(unit) => {
                    (span.start + (start - span.start).next_multiple_of(unit)).min(span.end)
                }
                _ => memchr::memchr(b'\n', inside).map_or(span.end, |found| start + found),
            };
        }
        if start < end
            && let Some((span, grain)) = self.grain_around(end)
        {
            let inside = &self.chunk[start.max(span.start)..end];
            end = match grain {
                _ if inside.len() < MIN_GRAINED_COPY => span.start,
                Grain::Units(unit) => end - (end - span.start) % unit,
                _ => end - inside.len() + memchr::memrchr(b'\n', inside).map_or(0, |found| found + 1),
            };
        }
        start..end.max(start)
    }

    /// The piece that a cut at `at` would divide, if it has a grain.
    fn grain_around(&mut self, at: usize) -> Option<(Range<usize>, Grain)> {
        let index = self.pieces.partition_point(|(piece, _)| piece.span.end <= at);
        let (piece, grain) = self.pieces.get_mut(index).filter(|(piece, _)| piece.span.start < at)?;
        let region = || Region::new(&self.chunk[piece.span.clone()], piece.layout, self.settings);
        let grain = *grain.get_or_insert_with(|| grain_of(&region()));
        (grain != Grain::Anywhere).then(|| (piece.span.clone(), grain))
    }
}

fn grain_of(piece: &Region) -> Grain {
    if let Some(layout) = piece.described {
        return Grain::Units(layout.row_bytes());
    }
    let mut bids = candidates::ALL.iter().filter_map(|candidate| candidate.bid_for_piece(piece, 0));
    match bids.find(|bid| bid.content != Content::Noise).map(|bid| bid.encoding) {
        None => Grain::Anywhere,
        Some(Encoding::Linear(given)) => Grain::Units(given.layout.row_bytes()),
        Some(Encoding::Image(given)) => Grain::Units(given.layout.row_bytes()),
        Some(_) if piece.glance().is_text() => Grain::Lines,
        Some(_) => Grain::Units(ANY_FRAMES),
    }
}
