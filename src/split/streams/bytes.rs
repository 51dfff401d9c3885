//! A stream of bytes, by whichever coder suits it.

use super::effort::{Effort, Family, Strength};
use super::limits::MIN_STRONG;
use super::{runs, sampling};
use crate::bits::bytes::{ByteReader, write_section, write_varint};
use crate::codec::{arithmetic, huffman};
use crate::error::{Corrupt, Decoded, require};
use crate::model::general::{bwt, lz77, mix};
use crate::theory::histogram::Histogram;

/// What bytes are like. It only steers the choice of a coder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Texture {
    /// Each stands for a value, and they seldom repeat in strings.
    Symbols,
    /// Of which nothing more is known.
    Text,
    /// Names, paths or sentences, which are full of matches.
    Words,
}

impl Texture {
    /// From a few excerpts.
    pub fn of_text(bytes: &[u8]) -> Self {
        const EXCERPTS: usize = 8;
        const EXCERPT: usize = 256;
        let mut sample: Vec<u8> = Vec::with_capacity(EXCERPTS * EXCERPT);
        for part in bytes.chunks(bytes.len().div_ceil(EXCERPTS).max(1)) {
            sample.extend(&part[..part.len().min(EXCERPT)]);
        }
        let letters = sample
            .iter()
            .filter(|byte| byte.is_ascii_lowercase() || **byte == b' ' || !byte.is_ascii())
            .count();
        let is_wordy = letters * BYTES_PER_LETTER > sample.len()
            && Histogram::of(&sample).estimated_bits() > SMALL_ALPHABET_BITS * sample.len() as f32;
        if is_wordy { Self::Words } else { Self::Text }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Coder {
    Stored,
    Constant,
    Huffman,
    Arithmetic,
    Lz77,
    /// The byte of each run and its length, as two streams that are not runs themselves.
    Runs,
    ShortLz77,
    ModelledLz77,
    Bwt,
    Mix,
}

const CODERS: [Coder; 10] = {
    use Coder::*;
    [Stored, Constant, Huffman, Arithmetic, Lz77, Runs, ShortLz77, ModelledLz77, Bwt, Mix]
};

/// Huffman's codewords waste most where one byte has more than this share.
const SKEWED_SHARE: f32 = 0.56;
const TABLE_BYTES_PER_SYMBOL: f32 = 0.7;
/// A slower coder must promise this share of what the other takes.
const CLEAR_GAIN: f32 = 0.96;
/// Runs are counted if at least this share of the bytes repeat the one before.
const MIN_REPEATS: f32 = 0.4;
/// Text that is shorter is not worth a look before lz77 is tried.
const MIN_PROBED_TEXT: usize = 16 << 10;
/// In text of fewer bits a byte, such as DNA or digits, short matches come by chance and cost more than they save.
const SMALL_ALPHABET_BITS: f32 = 4.2;
/// With fewer still, only long matches are looked for.
const TINY_ALPHABET_BITS: f32 = 2.6;
/// Words have a small letter or a space in so many bytes.
const BYTES_PER_LETTER: usize = 5;

/// Appends the coder's number and what it writes.
pub fn pack(bytes: &[u8], texture: Texture, mut effort: Effort, out: &mut Vec<u8>) {
    let (start, histogram) = (out.len(), Histogram::of(bytes));
    if histogram.distinct() == 1 {
        return out.extend([Coder::Constant as u8, bytes[0]]);
    }
    let bits = histogram.estimated_bits() / bytes.len().max(1) as f32;
    if texture == Texture::Text && bits < TINY_ALPHABET_BITS {
        effort.search = match effort.search {
            lz77::Search::Optimal(_) => effort.search,
            search if search < lz77::Search::QuickLazy => lz77::Search::Sparse,
            _ => lz77::Search::LongMatches,
        };
    }
    let (mut simple, mut simple_size) = (order_zero(&histogram), order_zero_size(&histogram));
    let runs = (runs::repeats(bytes) as f32 > MIN_REPEATS * bytes.len() as f32).then(|| runs::split(bytes));
    if let Some(runs) = &runs {
        let size = runs.iter().map(|half| order_zero_size(&Histogram::of(half))).sum();
        if size < CLEAR_GAIN * simple_size {
            (simple, simple_size) = (Coder::Runs, size);
        }
    }
    let write = |coder: Coder, out: &mut Vec<u8>| match (coder, &runs) {
        (Coder::Runs, Some(runs)) => {
            out.push(coder as u8);
            write_varint(out, runs[0].len() as u64);
            runs.iter().for_each(|half| write_with(order_zero(&Histogram::of(half)), half, effort, out));
        }
        _ => write_with(coder, bytes, effort, out),
    };
    let is_wordy = texture == Texture::Words
        || (texture == Texture::Text && (bits > SMALL_ALPHABET_BITS || bytes.len() < MIN_PROBED_TEXT));
    let has_matches =
        || effort.strength != Strength::Quick || is_wordy || sampling::has_long_repeats(bytes, bits);
    let is_strong = texture != Texture::Symbols && bytes.len() >= MIN_STRONG;
    let matches = if bytes.len() < lz77::short::WORTHWHILE { Coder::ShortLz77 } else { Coder::Lz77 };
    let rivals: &[Coder] = match effort.strength {
        Strength::Mixing(_) if is_strong && bits < TINY_ALPHABET_BITS => &[Coder::Mix, Coder::ModelledLz77],
        Strength::Mixing(_) if is_strong => &[Coder::Mix],
        Strength::Sorting if is_strong && matches == Coder::ShortLz77 => {
            &[matches, Coder::Bwt, Coder::ModelledLz77]
        }
        Strength::Sorting if is_strong => &[Coder::ModelledLz77, Coder::Bwt],
        _ if !bytes.is_empty() && has_matches() => &[matches],
        _ => &[],
    };
    let keep_smaller = |coder: Coder, out: &mut Vec<u8>| {
        let end = out.len();
        write(coder, out);
        if end == start || out.len() - end < end - start {
            drop(out.drain(start..end))
        } else {
            out.truncate(end)
        }
    };
    rivals.iter().for_each(|&coder| keep_smaller(coder, out));
    if out.len() == start || (out.len() - start) as f32 > CLEAR_GAIN * simple_size {
        keep_smaller(simple, out);
    }
    if out.len() - start > bytes.len() {
        keep_smaller(Coder::Stored, out);
    }
}

/// The best coder that takes bytes one by one.
fn order_zero(histogram: &Histogram) -> Coder {
    let (total, most) = (histogram.total() as f32, histogram.0.iter().copied().max().unwrap_or(0) as f32);
    match histogram.distinct() {
        1 => Coder::Constant,
        _ if order_zero_size(histogram) >= total - total / 128.0 => Coder::Stored,
        _ if most > SKEWED_SHARE * total => Coder::Arithmetic,
        _ => Coder::Huffman,
    }
}

fn order_zero_size(histogram: &Histogram) -> f32 {
    histogram.estimated_bits() / 8.0 + TABLE_BYTES_PER_SYMBOL * histogram.distinct() as f32 + 8.0
}

fn write_with(coder: Coder, bytes: &[u8], effort: Effort, out: &mut Vec<u8>) {
    out.push(coder as u8);
    match (coder, effort.strength) {
        (Coder::Stored, _) => out.extend(bytes),
        (Coder::Constant, _) => out.push(bytes[0]),
        (Coder::Huffman, _) => write_section(out, |out| huffman::encode_stream(bytes, out)),
        (Coder::Arithmetic, _) => write_section(out, |out| arithmetic::encode(bytes, out)),
        (Coder::Lz77, _) => write_section(out, |out| lz77::encode(bytes, effort.search, out)),
        (Coder::ShortLz77, _) => write_section(out, |out| lz77::short::encode(bytes, effort.search, out)),
        (Coder::ModelledLz77, _) => {
            write_section(out, |out| lz77::modelled::encode(bytes, effort.parsing(), out))
        }
        (Coder::Bwt, _) => write_section(out, |out| bwt::encode(bytes, out)),
        (Coder::Mix, Strength::Mixing(breadth)) => write_section(out, |out| mix::encode(bytes, breadth, out)),
        (Coder::Runs | Coder::Mix, _) => unreachable!("chosen only with what it needs"),
    }
}

pub fn unpack(reader: &mut ByteReader, family: Family, bytes: &mut [u8]) -> Decoded {
    let coder = read_coder(reader)?;
    if coder != Coder::Runs {
        return read_with(coder, reader, family, bytes);
    }
    let count = reader.count(bytes.len())?;
    let mut runs = [vec![0; count], vec![0; count]];
    runs.iter_mut().try_for_each(|half| read_with(read_coder(reader)?, reader, Family::Fast, half))?;
    runs::join(&runs, bytes)
}

fn read_coder(reader: &mut ByteReader) -> Decoded<Coder> {
    CODERS.get(usize::from(reader.byte()?)).copied().ok_or(Corrupt("a stream has an unknown coder"))
}

fn read_with(coder: Coder, reader: &mut ByteReader, family: Family, bytes: &mut [u8]) -> Decoded {
    const MISPLACED: &str = "a stream has a coder that is not allowed there";
    let is_strong = matches!(coder, Coder::ModelledLz77 | Coder::Bwt | Coder::Mix);
    require(!is_strong || (family == Family::Strong && bytes.len() >= MIN_STRONG), MISPLACED)?;
    match coder {
        Coder::Stored => reader.take(bytes.len()).map(|stored| bytes.copy_from_slice(stored)),
        Coder::Constant => reader.byte().map(|byte| bytes.fill(byte)),
        Coder::Huffman => huffman::decode_stream(reader.section()?, bytes),
        Coder::Arithmetic => arithmetic::decode(reader.section()?, bytes),
        Coder::Lz77 => lz77::decode(reader.section()?, bytes),
        Coder::Runs => Err(Corrupt(MISPLACED)),
        Coder::ShortLz77 => lz77::short::decode(reader.section()?, bytes),
        Coder::ModelledLz77 => lz77::modelled::decode(reader.section()?, bytes),
        Coder::Bwt => bwt::decode(reader.section()?, bytes),
        Coder::Mix => mix::decode(reader.section()?, bytes),
    }
}
