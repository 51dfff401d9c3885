//! Tunstall coding: words of varying length get codes of one fixed length.
//!
//! Only the frequencies are stored; both sides grow the same dictionary from them.

mod dictionary;
mod parser;
mod speller;

use self::dictionary::Dictionary;
use super::frequencies::Frequencies;
use super::segments::MAX_COUNTED_IN_FULL;
use crate::bits::{BitReader, BitWriter};
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded, require};
use crate::theory::histogram::Histogram;

/// The length of a code. Eight bits have room for any set of bytes.
pub type CodeBits = Bounded<8, 16>;

/// Parsing starts afresh this often, so that the encoder can work on several stretches at once.
/// The last word of a stretch may run past its end, and is then cut.
const STRETCH: usize = 16000;

/// With no code length given, takes the one that is expected to give the fewest bits.
pub fn encode(symbols: &[u8], bits: Option<CodeBits>, out: &mut Vec<u8>) {
    if symbols.is_empty() {
        return;
    }
    let frequencies = Frequencies::scaled_from(&histogram_of(symbols));
    let dictionary = match bits {
        Some(bits) => Dictionary::new(&frequencies, bits.min(widest_useful(symbols.len()))),
        None => Dictionary::best(&frequencies, widest_useful(symbols.len() / 16)),
    };
    let mut writer = BitWriter::new(out);
    writer.write(dictionary.bits.get().into(), 5);
    frequencies.write(&mut writer);
    drop(writer);
    if dictionary.lone_symbol().is_none() {
        parser::encode(symbols, &dictionary, out);
    }
}

fn histogram_of(symbols: &[u8]) -> Histogram {
    if symbols.len() <= MAX_COUNTED_IN_FULL {
        return Histogram::of(symbols);
    }
    let mut histogram = Histogram::sampled_from(symbols);
    histogram.admit(symbols);
    histogram
}

/// A dictionary takes time to build, so a short input may not ask for a huge one.
fn widest_useful(symbols: usize) -> CodeBits {
    CodeBits::new((16 * symbols).max(1 << 12).ilog2()).unwrap_or(CodeBits::MAX)
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    if symbols.is_empty() {
        return Ok(());
    }
    let mut reader = BitReader::new(coded);
    let bits = CodeBits::new(reader.read(5)).map_err(|_| Corrupt("the code length is out of range"))?;
    require(bits <= widest_useful(symbols.len()), "the dictionary is too large for the data")?;
    let dictionary = Dictionary::new(&Frequencies::read(&mut reader)?, bits);
    let codes = reader.rest()?;
    match dictionary.lone_symbol() {
        Some(symbol) => symbols.fill(symbol),
        None => speller::decode(codes, &dictionary, symbols)?,
    }
    Ok(())
}
