//! Arithmetic coding in integers: each symbol narrows an interval in proportion to its probability.
//!
//! With stored frequencies, 64 coders run side by side ([`encode`], [`decode`]). Models that learn as
//! they go drive one coder a step at a time ([`RangeEncoder`], [`RangeDecoder`]).

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bit_coder;
mod lanes;
mod range;
mod state;

use std::cell::Cell;

pub use bit_coder::{BitCoder, Text};
pub use range::{RangeDecoder, RangeEncoder};

use self::lanes::LaneEncoder;
use self::state::{LANES, LaneDecoder};
use super::frequencies::Frequencies;
use super::segments;
use crate::bits::bytes::{ByteReader, write_section};
use crate::bits::{BitReader, BitWriter};
use crate::error::{Decoded, require};

/// Lanes start afresh this often, which keeps the encoder's record of four bytes a symbol in cache.
const STRIPE: usize = 1 << 18;
/// Tables can change at multiples of this.
const SEGMENT_STEP: usize = 256 * LANES;

pub fn encode(symbols: &[u8], out: &mut Vec<u8>) {
    thread_local! {
        /// Kept between blocks, since clearing a new record takes a tenth of the time.
        static SPARE: Cell<LaneEncoder> = Cell::default();
    }
    let mut encoder = SPARE.take();
    for stripe in symbols.chunks(STRIPE) {
        write_section(out, |out| {
            encoder.start(stripe.len());
            let mut writer = BitWriter::new(out);
            let mut rest = stripe;
            for segment in segments::split(stripe, SEGMENT_STEP) {
                let frequencies = Frequencies::scaled_from(&segment.histogram);
                writer.write_gamma(segment.length.div_ceil(SEGMENT_STEP) as u64);
                frequencies.write(&mut writer);
                encoder.narrow(
                    rest.split_off(..segment.length).expect("segments cover the stripe"),
                    &frequencies,
                );
            }
            drop(writer);
            encoder.finish(out);
        });
    }
    SPARE.set(encoder);
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    let mut sections = ByteReader::new(coded);
    for mut stripe in symbols.chunks_mut(STRIPE) {
        let section = sections.section()?;
        let mut reader = BitReader::new(section);
        let mut decoder = LaneDecoder::new(section, stripe.len())?;
        while !stripe.is_empty() {
            let steps = reader.read_gamma()?;
            require(
                steps <= stripe.len().div_ceil(SEGMENT_STEP) as u64,
                "a table covers more symbols than there are",
            )?;
            let own;
            (own, stripe) = stripe.split_at_mut(stripe.len().min(steps as usize * SEGMENT_STEP));
            decoder.decode(&Frequencies::read(&mut reader)?, own)?;
        }
        require(decoder.unread() == reader.position().div_ceil(8), "the coded data has the wrong length")?;
    }
    Ok(())
}
