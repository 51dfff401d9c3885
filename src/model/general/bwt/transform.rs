//! The Burrows-Wheeler transform and its inverse.
//!
//! Row `r` is the `r`th of the sorted suffixes. The transform is the last byte of the text, then the
//! byte before each row's suffix, leaving out the row of the whole text. The inverse takes a cache
//! miss a byte, so it follows several stretches of the text at once, each from a stored row.

use libsais::BwtConstruction;
use libsais::bwt::AuxIndicesSamplingRate;

use crate::bits::bytes::ByteReader;
use crate::error::{Decoded, require};
use crate::simd::memory::random_access_table;
use crate::theory::histogram::Histogram;

const MAX_STRETCHES: usize = 16;

fn stretch_length(length: usize) -> usize {
    length.div_ceil(MAX_STRETCHES).next_power_of_two().max(1 << 15)
}

/// The transform of a text that is not empty, and the row at which each stretch starts.
pub fn sort(text: &[u8]) -> (Vec<u8>, Vec<u32>) {
    let mut suffixes: Vec<i32> = random_access_table(text.len());
    let sorted = BwtConstruction::for_text(text)
        .with_borrowed_temporary_array_buffer(&mut suffixes)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(stretch_length(text.len()) as i32))
        .run()
        .expect("the text and its buffers fit each other");
    let starts = sorted.aux_indices().iter().take(text.len().div_ceil(stretch_length(text.len())));
    let starts = starts.map(|&row| row as u32 - 1).collect();
    (sorted.into_parts().0, starts)
}

pub fn read_starts(reader: &mut ByteReader, length: usize) -> Decoded<Vec<u32>> {
    let read = |_| {
        let row = reader.varint()?;
        require(row < length as u64, "a sort index is past the end of its block").map(|()| row as u32)
    };
    (0..length.div_ceil(stretch_length(length))).map(read).collect()
}

/// Turns a transform back into its text. Whatever the bytes are, every link is a row.
pub fn unsort(bytes: &mut [u8], starts: &[u32]) {
    let mut total = 0;
    let mut next_row = Histogram::of(bytes).0.map(|count| {
        total += count;
        total - count
    });
    // For each row: the row of the suffix one shorter, and the row's own first byte.
    let mut links: Vec<u32> = random_access_table(bytes.len());
    for (&byte, index) in bytes.iter().zip(0u32..) {
        let shorter = if index <= starts[0] { index.saturating_sub(1) } else { index };
        links[next_row[usize::from(byte)] as usize] = shorter << 8 | u32::from(byte);
        next_row[usize::from(byte)] += 1;
    }
    // Stretches lie a power of two apart and would evict each other, so each fills a line at a time.
    const LINE: usize = 64;
    let (length, mut rows) = (stretch_length(bytes.len()), starts.to_vec());
    let mut lines = [[0; LINE]; MAX_STRETCHES];
    for offset in (0..length.min(bytes.len())).step_by(LINE) {
        for index in 0..LINE {
            for (row, line) in rows.iter_mut().zip(&mut lines) {
                let link = links[*row as usize];
                (*row, line[index]) = (link >> 8, link as u8);
            }
        }
        for (stretch, line) in bytes.chunks_mut(length).zip(&lines) {
            let room = stretch.get_mut(offset..).unwrap_or_default();
            let count = room.len().min(LINE);
            room[..count].copy_from_slice(&line[..count]);
        }
    }
}
