//! A fuzz target that goes behind the checksums: its input says what the copies of a frame claim.

use std::io::{Cursor, Read, Seek, SeekFrom};

use bitwring::internal::{self, ByteRange, Recipe, Resources, Source, Start};
use bitwring::{Decoder, Limits};

use super::spelling::{self, Claim, Draft, MIN_COPY};

const ONE: Resources = Resources::ONE_THREAD;
const WINDOW_POWER: u8 = 16;
/// A few windows.
const MAX_ORIGINAL: usize = 200_000;

/// Gives zeros once it has run out.
struct Choices<'a>(&'a [u8]);

impl Choices<'_> {
    fn below(&mut self, bound: usize) -> usize {
        let count = self.0.len().min(bound.max(2).ilog2() as usize / 8 + 1);
        let bytes = self.0.split_off(..count).expect("no longer than what is left");
        bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)) % bound.max(1)
    }

    /// Small numbers as often as large ones.
    fn size(&mut self, most_bits: usize) -> usize {
        let bits = self.below(most_bits + 1);
        self.below(1 << bits)
    }

    fn is_rare(&mut self) -> bool {
        self.below(128) == 1
    }

    /// Most claims are legal, so that most frames are. `length` is that of the original so far.
    fn block(&mut self, length: &mut usize) -> Draft {
        let (mut draft, mut kept) =
            (Draft { orders: [(); 4].map(|()| self.below(32) as u32), ..Draft::default() }, 0);
        for _ in 0..self.below(8) {
            let gap = self.size(10).max(MIN_COPY.saturating_sub(*length));
            let farthest = (*length + gap).min(1 << WINDOW_POWER);
            let copied = (MIN_COPY + self.size(15)).min(farthest);
            let distance = match self.is_rare() {
                true => (self.size(20) as u64) << self.below(20),
                false => (farthest - self.below(farthest - copied + 1)) as u64,
            };
            draft.claims.push(Claim { gap, length: copied, distance, is_nudged: self.below(2) == 1 });
            (kept, *length) = (kept + gap, *length + gap + copied);
        }
        let rest = self.size(12).max(usize::from(draft.claims.is_empty()));
        let (count, seed) = ((kept + rest).saturating_sub(self.is_rare().into()), *length as u32);
        // No zeros, which stand for loss, and nothing like a mark.
        draft.kept =
            (0..count as u32).map(|at| 1 + ((at ^ seed).wrapping_mul(0x9E37_79B9) >> 25) as u8).collect();
        if self.is_rare() {
            draft.smudge = (0..self.below(40)).map(|_| self.below(256) as u8).collect();
        }
        *length += rest;
        draft
    }
}

/// What each way to read a part makes of it.
fn parts(
    file: &[u8],
    decoder: &mut Decoder<Cursor<&[u8]>>,
    start: usize,
    length: usize,
) -> [Option<Vec<u8>>; 3] {
    let range = ByteRange { start: Start::At(start as u64), length: Some(length as u64) };
    let (mut sought, mut skipped, mut read, limits) =
        (Vec::new(), Vec::new(), vec![0; length], Limits::new());
    let from_file =
        internal::extract_from_file(&mut Source::new(Cursor::new(file)), range, &mut sought, &limits, ONE);
    let from_pipe = internal::extract_from_stream(&mut Source::new(file), range, &mut skipped, &limits, ONE);
    let from_decoder =
        decoder.seek(SeekFrom::Start(start as u64)).and_then(|_| decoder.read_exact(&mut read));
    [from_file.ok().map(|()| sought), from_pipe.ok().map(|()| skipped), from_decoder.ok().map(|()| read)]
}

/// Every reader gives a legal frame's original, and after a changed bit no other byte. An illegal frame is
/// refused. Returns whether the frame was legal.
pub fn copies(bytes: &[u8]) -> bool {
    let (mut choices, mut length, mut drafts) = (Choices(bytes), 0, Vec::new());
    let probes = [(); 8].map(|()| (choices.below(1 << 20), choices.size(17)));
    while drafts.is_empty() || (!choices.0.is_empty() && length < MAX_ORIGINAL) {
        drafts.push(choices.block(&mut length));
    }
    let spelling::Spelt { mut file, original, is_legal } = spelling::frame(WINDOW_POWER, &drafts);
    let is_smudged = drafts.iter().any(|draft| !draft.smudge.is_empty());
    let (in_memory, mut streamed) = (bitwring::decompress(&file).ok(), Vec::new());
    let outcome = Recipe::default().decompress(&mut Source::new(&file[..]), &mut streamed, ONE);
    assert!(outcome.ok().map(|_| streamed) == in_memory);
    assert!(is_smudged || in_memory.as_ref() == is_legal.then_some(&original));
    let is_known = is_legal && !is_smudged;
    for (is_whole, probes) in [(true, &probes[..4]), (false, &probes[4..7])] {
        let mut decoder = Decoder::new(Cursor::new(&file[..]));
        for &(start, length) in probes {
            let start = start % original.len().max(1);
            let expected = &original[start..original.len().min(start + length)];
            for part in parts(&file, &mut decoder, start, expected.len()) {
                assert!(!is_known || part.map_or(!is_whole, |part| part == expected));
            }
        }
        let mut recovered = Vec::new();
        let salvage = internal::recover(&mut Source::new(Cursor::new(&file)), &mut recovered, ONE);
        if let (true, Ok(salvage)) = (is_known, salvage) {
            let mut expected = original.clone();
            for loss in &salvage.losses {
                match loss.length {
                    Some(length) => expected[loss.start as usize..][..length as usize].fill(0),
                    None => expected.truncate(loss.start as usize),
                }
            }
            assert!(salvage.damaged != is_whole && recovered == expected);
        }
        let bit = probes[0].0 % (8 * file.len());
        file[bit / 8] ^= 1 << (bit % 8);
    }
    is_known
}
