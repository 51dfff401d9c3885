//! Where the input is cut into chunks.

/// Chunks cut by content are at most this long unless the user says otherwise: each is sent whole if it changes.
const MAX_CUT_BY_CONTENT: usize = 6 << 20;
/// The hash at a place depends on this many bytes before it.
const HASHED: usize = u64::BITS as usize;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Cuts {
    #[default]
    Even,
    /// So that after an insertion they soon fall where they fell before.
    ByContent,
}

impl Cuts {
    /// The longest chunk, for chunks that should be about as long as `usual`.
    pub(super) fn longest(self, usual: usize) -> usize {
        if self == Self::Even { usual } else { (usual / 2 * 3).min(MAX_CUT_BY_CONTENT) }
    }

    /// Of the first chunk of `input`, in whole frames.
    pub(super) fn first_length(self, input: &[u8], longest: usize, frame: usize) -> usize {
        if self == Self::Even || input.len() < longest {
            return input.len().min(longest);
        }
        let cut = least_hash_in_second_half(&input[..longest]);
        (cut - cut % frame).max(frame)
    }
}

/// Unlike the first hash below a bar, the least one always exists, and two overlapping ranges mostly share it.
fn least_hash_in_second_half(bytes: &[u8]) -> usize {
    let roll = |hash: u64, byte: u8| (hash << 1).wrapping_add(GEARS[usize::from(byte)]);
    let (before, half) = bytes.split_at(bytes.len() / 2);
    let mut hash =
        before[before.len().saturating_sub(HASHED)..].iter().fold(0, |hash, &byte| roll(hash, byte));
    let (mut least, mut cut) = (u64::MAX, bytes.len());
    for (&byte, end) in half.iter().zip(before.len() + 1..) {
        hash = roll(hash, byte);
        if hash < least {
            (least, cut) = (hash, end);
        }
    }
    cut
}

const GEARS: [u64; 256] = {
    let (mut gears, mut state, mut byte) = ([0; 256], 1u64, 0);
    while byte < gears.len() {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        gears[byte] = state ^ state >> 32;
        byte += 1;
    }
    gears
};
