//! The table of methods. It feeds the command line, listings, tests and benchmarks.

use super::edition::Edition;
use super::rice::{
    BlockSamples, IntervalBlocks, IntervalEnd, OptionSet, Parameters, Preprocessing, SampleBits,
};
use super::{adaptive_huffman, arithmetic, golomb, huffman, lzw, rice, tunstall};
use crate::error::Decoded;

/// How bits are spent on what a [`Model`](crate::Model) expects.
///
/// ```
/// assert_eq!(bitwring::Method::AdaptiveHuffman.name(), "adaptive-huffman");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Canonical Huffman codes, with a new table wherever one pays.
    Huffman = 1,
    /// A Huffman tree that is updated after every symbol.
    AdaptiveHuffman = 2,
    /// Arithmetic coding in integers.
    Arithmetic = 3,
    /// Lempel-Ziv-Welch.
    Lzw = 4,
    /// Golomb codes with any divisor.
    Golomb = 5,
    /// The block-adaptive coder of CCSDS 121.0.
    Rice = 6,
    /// Words of varying length, codes of one length.
    Tunstall = 7,
}

/// The options of the methods' own subcommands. Each method heeds its own, and chooses what is left out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct MethodOptions {
    pub group: Option<huffman::Group>,
    pub algorithm: Option<adaptive_huffman::Algorithm>,
    pub max_width: Option<lzw::MaxWidth>,
    pub divisor: Option<golomb::Divisor>,
    pub code_bits: Option<tunstall::CodeBits>,
    pub rice: RiceSettings,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RiceSettings {
    pub bits: Option<SampleBits>,
    pub block: Option<BlockSamples>,
    pub interval: Option<IntervalBlocks>,
    pub options: OptionSet,
    pub interval_end: IntervalEnd,
}

impl RiceSettings {
    /// For samples stored in `sample_bits`.
    pub fn parameters(&self, sample_bits: u32, preprocessing: Preprocessing) -> Parameters {
        Parameters {
            bits: self.bits.unwrap_or(SampleBits::new(sample_bits).expect("samples have 1 to 32 bits")),
            block: self.block.unwrap_or(BlockSamples::J16),
            interval: self.interval.unwrap_or(IntervalBlocks::of::<256>()),
            preprocessing,
            options: self.options,
            interval_end: self.interval_end,
        }
    }
}

type ByteDecoder = fn(&[u8], &mut [u8]) -> Decoded;

/// What a method takes as input.
#[derive(Clone, Copy)]
pub(crate) enum Coder {
    Bytes {
        encode: fn(&[u8], &MethodOptions, &mut Vec<u8>),
        /// One for each edition. The encoder writes the last.
        decoders: &'static [ByteDecoder],
    },
    /// Numbers of the given width in bits, coded shorter the smaller they are.
    Integers {
        encode: fn(&[u32], u32, &MethodOptions, &mut Vec<u8>),
        decode: fn(&[u8], &mut [u32]) -> Decoded,
    },
}

pub(crate) struct MethodRow {
    method: Method,
    name: &'static str,
    pub good_for: &'static str,
    pub example: &'static str,
    /// Fast methods keep a block in cache; those that learn need longer to pay off.
    pub block_size: usize,
    pub coder: Coder,
}

const METHODS: &[MethodRow] = &[
    MethodRow {
        method: Method::Huffman,
        name: "huffman",
        good_for: "Huffman coding: the fastest, for bytes of uneven frequency",
        example: "wring huffman reads.fastq",
        block_size: 512_000,
        coder: Coder::Bytes {
            encode: |bytes, options, out| {
                huffman::encode(bytes, options.group.unwrap_or(huffman::Group::MIN), out)
            },
            decoders: &[huffman::decode],
        },
    },
    MethodRow {
        method: Method::AdaptiveHuffman,
        name: "adaptive-huffman",
        good_for: "One-pass Huffman coding: no table, for short or drifting data",
        example: "wring adaptive-huffman --algorithm fgk notes.txt",
        block_size: 1 << 20,
        coder: Coder::Bytes {
            encode: |bytes, options, out| {
                adaptive_huffman::encode(bytes, options.algorithm.unwrap_or_default(), out)
            },
            decoders: &[adaptive_huffman::decode],
        },
    },
    MethodRow {
        method: Method::Arithmetic,
        name: "arithmetic",
        good_for: "Arithmetic coding: closest to the entropy, and home of the strongest models",
        example: "wring arithmetic --model order2 book.txt",
        block_size: 1 << 18,
        coder: Coder::Bytes {
            encode: |bytes, _, out| arithmetic::encode(bytes, out),
            decoders: &[arithmetic::decode_first_edition, arithmetic::decode],
        },
    },
    MethodRow {
        method: Method::Lzw,
        name: "lzw",
        good_for: "LZW: a dictionary of repeated strings, and Unix .Z files",
        example: "wring lzw -b 12 server.log",
        block_size: 4 << 20,
        coder: Coder::Bytes {
            encode: |bytes, options, out| {
                lzw::encode(bytes, options.max_width.unwrap_or(lzw::MaxWidth::MAX), out)
            },
            decoders: &[lzw::decode],
        },
    },
    MethodRow {
        method: Method::Golomb,
        name: "golomb",
        good_for: "Golomb codes: for small numbers, gaps and prediction errors",
        example: "wring golomb --sample u16le gaps.bin",
        block_size: 1 << 18,
        coder: Coder::Integers {
            encode: |values, _, options, out| golomb::encode(values, options.divisor, out),
            decode: golomb::decode,
        },
    },
    MethodRow {
        method: Method::Rice,
        name: "rice",
        good_for: "Block-adaptive Rice coding: for sensor samples, and CCSDS 121.0 streams",
        example: "wring rice --model delta --sample i16le ecg.raw",
        block_size: 1 << 18,
        coder: Coder::Integers {
            encode: |values, bits, options, out| {
                rice::encode(values, &options.rice.parameters(bits, Preprocessing::Off), out);
            },
            decode: |coded, values| rice::decode(coded, values).map(drop),
        },
    },
    MethodRow {
        method: Method::Tunstall,
        name: "tunstall",
        good_for: "Tunstall coding: codes of one length, quick to decode, for very uneven bytes",
        example: "wring tunstall -b 12 sparse.bin",
        block_size: 256_000,
        coder: Coder::Bytes {
            encode: |bytes, options, out| tunstall::encode(bytes, options.code_bits, out),
            decoders: &[tunstall::decode],
        },
    },
];

impl Method {
    /// The name of its subcommand.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Every method, in the order of the help.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        METHODS.iter().map(|row| row.method)
    }

    /// A line on what it is good for, and a command that uses it.
    #[doc(hidden)]
    pub fn help(self) -> (&'static str, &'static str) {
        (self.row().good_for, self.row().example)
    }

    /// The edition in which it codes plain symbols or values.
    pub(crate) fn latest_edition(self) -> Edition {
        match self.row().coder {
            Coder::Bytes { decoders, .. } => Edition::new(decoders.len() - 1).expect("few editions"),
            Coder::Integers { .. } => Edition::MIN,
        }
    }

    pub(crate) fn row(self) -> &'static MethodRow {
        METHODS.iter().find(|row| row.method == self).expect("every method has a row")
    }
}
