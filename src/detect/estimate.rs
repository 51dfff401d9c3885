//! Cheap guesses, from excerpts, at how well bytes will compress.

use crate::codec::golomb::STRETCH;
use crate::coding::{Encoding, Model};
use crate::model::general::lz77::Search;
use crate::model::mixing::scramble;
use crate::model::numeric::{delta, plain, rank, series};
use crate::progress;
use crate::shape::sample::Layout;
use crate::simd::memory::bytes_at;
use crate::theory::histogram::Histogram;
use crate::theory::information::fast_log2;

/// Text has at most one control character in so many bytes, and at least one break between words in so many.
const BYTES_PER_CONTROL: u32 = 500;
const BYTES_PER_BREAK: u32 = 200;

/// `count` excerpts of `length` bytes, evenly spread, or all the bytes if there are no more than that.
pub fn excerpts(bytes: &[u8], count: usize, length: usize) -> impl Iterator<Item = &[u8]> {
    bytes.chunks(bytes.len().div_ceil(count).max(length)).map(move |part| {
        let spare = part.len().saturating_sub(length);
        &part[spare / 2..][..part.len() - spare]
    })
}

/// What single bytes say.
pub struct Glance(Histogram);

impl Glance {
    pub fn at(bytes: &[u8]) -> Self {
        Self(Histogram::of(&excerpts(bytes, 32, 256).collect::<Vec<_>>().concat()))
    }

    /// In bits a byte.
    pub fn entropy(&self) -> f32 {
        self.0.estimated_bits() / self.0.total().max(1) as f32
    }

    /// Text in any script has line breaks or spaces, and hardly any other control characters.
    pub fn is_text(&self) -> bool {
        let count = |bytes: &mut dyn Iterator<Item = u8>| bytes.map(|byte| self.0[byte]).sum::<u32>();
        let controls = count(&mut (1..32).filter(|byte| !b"\t\n\r\x1B".contains(byte)).chain([127, 255]));
        let breaks = self.0[b'\n'] + self.0[b' '] + self.0[b','];
        controls <= self.0.total() / BYTES_PER_CONTROL && breaks > self.0.total() / BYTES_PER_BREAK
    }

    /// About the bytes that coding `length` of them one by one would take, with the table.
    pub fn plain_size(&self, length: usize) -> usize {
        (self.entropy() / 8.0 * length as f32) as usize + self.0.distinct()
    }
}

/// The bits a byte that an encoding takes.
pub fn cost_by(encoding: Encoding, bytes: &[u8]) -> f32 {
    let mut coded = Vec::new();
    progress::stage(0, 0, || encoding.encode(bytes, &mut coded));
    8.0 * coded.len() as f32 / bytes.len().max(1) as f32
}

/// About the bits a byte that the lz77 model would take.
pub fn general_cost(bytes: &[u8]) -> f32 {
    let sample = excerpts(bytes, 4, (bytes.len() / 128).clamp(2 << 10, 8 << 10)).collect::<Vec<_>>().concat();
    cost_by(Encoding::Lz77(Search::Greedy), &sample) * (1.0 - far_repeats(bytes))
}

/// About the share of the noisy bytes that lie in short repeats at any distance, as numbers that come back in pairs do.
/// It looks only where one unremarkable byte is, which every repeat has in the same places.
pub fn repeated_share(bytes: &[u8]) -> f32 {
    const ANCHOR: u8 = 0x9D;
    const KEY: usize = 12;
    const MAX_ANCHORS: usize = 4 << 10;
    const MIN_ANCHORS: usize = 32;
    let most = (bytes.len() / 128).clamp(MIN_ANCHORS, MAX_ANCHORS);
    let (mut marks, mut anchors, mut repeats) = (vec![0u16; 2 * most.next_power_of_two()], 0, 0);
    for key in memchr::memchr_iter(ANCHOR, bytes).take(most).filter_map(|at| bytes_at::<16>(bytes, at)) {
        let key = u128::from_le_bytes(key) << (128 - 8 * KEY);
        let hash = scramble(scramble(key as u64) ^ (key >> 64) as u64);
        let (slot, mark) = ((hash >> 48) as usize & (marks.len() - 1), (hash >> 32) as u16 | 1);
        repeats += usize::from(std::mem::replace(&mut marks[slot], mark) == mark);
        anchors += 1;
    }
    repeats as f32 / anchors.max(MIN_ANCHORS) as f32
}

/// The share of places that repeat something too far back for an excerpt to show.
fn far_repeats(bytes: &[u8]) -> f32 {
    const STEP: usize = 256;
    const PLACES: usize = 24;
    const NEAR: usize = 2048;
    if bytes.len() < 8 * NEAR {
        return 0.0;
    }
    let key = |at: usize| u128::from_le_bytes(*bytes[at..].first_chunk().expect("short of the end"));
    let bits = (bytes.len() / STEP).ilog2() + 2;
    let slot =
        |key: u128| (scramble(key as u64 ^ ((key >> 64) as u64).rotate_left(23)) >> (64 - bits)) as usize;
    let (mut latest, mut recorded, mut repeats) = (vec![0u32; 1 << bits], 0, 0);
    for start in (1..=PLACES).map(|place| (bytes.len() - 2 * STEP) / PLACES * place) {
        while recorded + NEAR < start {
            latest[slot(key(recorded))] = recorded as u32;
            recorded += STEP;
        }
        // Runs and short periods repeat everywhere, and the excerpts have counted those.
        let is_lively =
            |at: usize| bytes[at..at + 16].iter().zip(&bytes[at + 12..]).filter(|(a, b)| a != b).count() > 5;
        let is_repeat =
            |at: usize| bytes[latest[slot(key(at))] as usize..][..32] == bytes[at..at + 32] && is_lively(at);
        repeats += usize::from((start..start + STEP).any(is_repeat));
    }
    repeats as f32 / PLACES as f32
}

/// For plain, delta and rank, about the bits that an integer code would spend on a spread of excerpts.
pub fn integer_costs(bytes: &[u8], layout: Layout) -> [(Model, i64); 3] {
    const EXCERPTS: usize = 16;
    const EXCERPT_FRAMES: usize = 8 * STRETCH;
    let (frame, sample) = (layout.frame_bytes(), layout.sample);
    let step = (bytes.len() / frame).div_ceil(EXCERPTS).max(EXCERPT_FRAMES);
    let excerpts =
        bytes.chunks(step * frame).map(|part| &part[..(part.len() / frame).min(EXCERPT_FRAMES) * frame]);
    let values: Vec<u32> = excerpts.flat_map(|excerpt| series::by_channel(excerpt, layout)).collect();
    let bits_for = |model: Model| {
        let mut values = values.clone();
        let mut table_bits = 0;
        match model {
            Model::Plain => plain::transform(&mut values, sample),
            Model::Delta => delta::transform(&mut values, sample),
            _ => table_bits = rank::transform(&mut values, sample).len() * sample.bits() as usize,
        }
        let stretch_bits = |stretch: &[u32]| {
            let mean = stretch.iter().map(|&value| value as f32).sum::<f32>() / stretch.len() as f32;
            stretch.len() as f32 * fast_log2(mean + 0.7)
        };
        (values.chunks(STRETCH).map(stretch_bits).sum::<f32>() + table_bits as f32) as i64
    };
    [Model::Plain, Model::Delta, Model::Rank].map(|model| (model, bits_for(model)))
}
