//! Chooses for floats that tell little about each other.

use super::probe::scattered;
use crate::shape::sample::{ByteOrder, SampleType};
use crate::split::arrays::column::Column;
use crate::split::arrays::ends::Sink;
use crate::split::arrays::forms::narrowed::Narrowed;
use crate::split::arrays::forms::planes::{self, Treatment};
use crate::theory::histogram::Histogram;

/// A sample of a plane that has more bits a byte than this is noise.
const NOISE_BITS: f32 = 7.72;
/// With fewer bits a byte, the fractions that Huffman's codewords waste count.
const SKEWED_BITS: f32 = 1.6;
/// Fewer floats share their tables with others.
const MIN_OWN_TABLE: usize = 1024;
/// Of so many floats, one may not fit a narrower type.
const FLOATS_PER_EXCEPTION: usize = 64;

/// The floats in a shorter type, if nearly all fit. `probed` are some of them.
pub fn narrowed(column: Column, sample: SampleType, probed: &[u64]) -> Option<(Narrowed, SampleType)> {
    let (little, wide) = (ByteOrder::Little, sample.float_format()?);
    let types = match sample.bytes() {
        8 => [SampleType::float(4, little), None],
        4 => [Some(SampleType::brain_float(little)), SampleType::float(2, little)],
        _ => return None,
    };
    let fits = |narrow: &SampleType| {
        let format = narrow.float_format().expect("floats");
        let mut strays =
            probed.iter().filter(|&&float| format.widened(wide.narrowed(float, format), wide) != float);
        strays.nth(probed.len() / FLOATS_PER_EXCEPTION).is_none()
    };
    let narrow = types.into_iter().flatten().find(fits)?;
    let narrowed = Narrowed::of(column, sample, narrow);
    (narrowed.exceptions() <= column.count / FLOATS_PER_EXCEPTION).then_some((narrowed, narrow))
}

pub fn write_planes(sink: &mut Sink, column: Column, sample: SampleType) {
    const STRETCHES: usize = 32;
    const STRETCH: usize = 32;
    let (mut floats, mut plane) = (Vec::new(), Vec::new());
    let mut treatments = vec![Treatment::Stream; sample.bytes()];
    if column.count >= MIN_OWN_TABLE {
        for start in (0..STRETCHES).map(|stretch| scattered(stretch, STRETCHES, column.count - STRETCH)) {
            floats.extend_from_slice(&column.rows(start..start + STRETCH).packed());
        }
        for (rank, treatment) in treatments.iter_mut().enumerate() {
            plane.clear();
            planes::append_plane(&floats, sample, rank, &mut plane);
            *treatment = match (rank, Histogram::of(&plane).estimated_bits() / plane.len() as f32) {
                (_, NOISE_BITS..) => Treatment::Stored,
                (0, ..SKEWED_BITS) => Treatment::Arithmetic,
                // Where the exponents are all that can be saved on, and are half the bytes.
                (0, ..4.0) if sample.bytes() == 2 => Treatment::Arithmetic,
                (0, _) => Treatment::Huffman,
                _ => Treatment::Stream,
            };
        }
    }
    planes::write(sink, column, sample, &treatments);
}
