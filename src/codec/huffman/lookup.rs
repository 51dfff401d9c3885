//! Tables of up to 256 bytes for AVX2, whose shuffle holds only sixteen.
//!
//! A table is two *banks* of `ROWS` rows. A shuffle gives zero for a negative index. So with sixteen taken off at
//! each step, an index meets its own row and those before it, and each row is stored exclusive-ored with the one before.

use std::arch::x86_64::*;

use crate::simd::x86::{load, store};

const WIDTH: usize = size_of::<__m256i>();

/// Calls `function::<ROWS>` for a count that [`rows_for`] gave.
macro_rules! with_rows {
    ($rows:expr, $function:ident($($argument:expr),*)) => {
        match $rows {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            4 => $function::<4>($($argument),*),
            6 => $function::<6>($($argument),*),
            _ => $function::<8>($($argument),*),
        }
    };
}

fn rows_for(entries: usize) -> usize {
    let rows = entries.div_ceil(32);
    if rows > 4 { rows.next_multiple_of(2) } else { rows }
}

struct Bank([__m256i; 8]);

impl Bank {
    #[target_feature(enable = "avx2")]
    fn new(entries: &[u8]) -> Self {
        let mut before = _mm256_setzero_si256();
        Self(std::array::from_fn(|row| {
            let own = _mm256_broadcastsi128_si256(load(&entries[16 * row..]));
            _mm256_xor_si256(own, std::mem::replace(&mut before, own))
        }))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn at<const ROWS: usize>(&self, place: &Place<ROWS>) -> __m256i {
        let mut found = _mm256_shuffle_epi8(self.0[0], place.steps[0]);
        for row in 1..ROWS {
            found = _mm256_xor_si256(found, _mm256_shuffle_epi8(self.0[row], place.steps[row]));
        }
        found
    }
}

/// Where 32 indices lie in a table.
struct Place<const ROWS: usize> {
    steps: [__m256i; ROWS],
    is_in_first: __m256i,
}

impl<const ROWS: usize> Place<ROWS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn of(indices: __m256i) -> Self {
        let within = _mm256_min_epu8(indices, _mm256_sub_epi8(indices, _mm256_set1_epi8((16 * ROWS) as i8)));
        let mut steps = [within; ROWS];
        for (row, step) in steps.iter_mut().enumerate().skip(1) {
            *step = _mm256_sub_epi8(within, _mm256_set1_epi8(16 * row as i8));
        }
        Self { steps, is_in_first: _mm256_cmpeq_epi8(within, indices) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn either(&self, first: __m256i, second: __m256i) -> __m256i {
        _mm256_blendv_epi8(second, first, self.is_in_first)
    }
}

pub struct ByteTable {
    banks: [Bank; 2],
    rows: usize,
}

impl ByteTable {
    /// Only the first `used` entries will be asked for.
    #[target_feature(enable = "avx2")]
    pub fn new(table: &[u8; 256], used: usize) -> Self {
        let rows = rows_for(used);
        Self { banks: [Bank::new(table), Bank::new(&table[16 * rows..])], rows }
    }

    /// Replaces each index, of whole vectors, with its entry.
    #[target_feature(enable = "avx2")]
    pub fn translate(&self, bytes: &mut [u8]) {
        with_rows!(self.rows, translate(&self.banks, bytes));
    }
}

#[target_feature(enable = "avx2")]
fn translate<const ROWS: usize>([first, second]: &[Bank; 2], bytes: &mut [u8]) {
    for bytes in bytes.as_chunks_mut::<WIDTH>().0 {
        let place = Place::<ROWS>::of(load(bytes));
        store(bytes, place.either(first.at(&place), second.at(&place)));
    }
}

/// A byte and a nibble for each index. The nibbles of both banks share one.
pub struct PairTable {
    bytes: ByteTable,
    nibbles: Bank,
}

impl PairTable {
    #[target_feature(enable = "avx2")]
    pub fn new(bytes: &[u8; 256], nibbles: &[u8; 256], used: usize) -> Self {
        let bytes = ByteTable::new(bytes, used);
        let second = &nibbles[16 * bytes.rows..][..128];
        let shared: [u8; 128] = std::array::from_fn(|index| nibbles[index] | second[index] << 4);
        Self { bytes, nibbles: Bank::new(&shared) }
    }

    /// For whole vectors.
    #[target_feature(enable = "avx2")]
    pub fn look_up(&self, indices: &[u8], bytes: &mut [u8], nibbles: &mut [u8]) {
        with_rows!(self.bytes.rows, look_up(self, indices, bytes, nibbles));
    }
}

#[target_feature(enable = "avx2")]
fn look_up<const ROWS: usize>(table: &PairTable, indices: &[u8], bytes: &mut [u8], nibbles: &mut [u8]) {
    let [first, second] = &table.bytes.banks;
    let pairs = bytes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(nibbles.as_chunks_mut::<WIDTH>().0);
    for (indices, (bytes, nibbles)) in indices.as_chunks::<WIDTH>().0.iter().zip(pairs) {
        let place = Place::<ROWS>::of(load(indices));
        store(bytes, place.either(first.at(&place), second.at(&place)));
        let both = table.nibbles.at(&place);
        store(
            nibbles,
            _mm256_and_si256(place.either(both, _mm256_srli_epi16::<4>(both)), _mm256_set1_epi8(15)),
        );
    }
}
