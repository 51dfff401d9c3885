//! Adaptive Huffman coding: one pass and no stored table. Both sides update the tree after every symbol.

mod crown;
mod keys;
mod tree;

pub use keys::Position;
pub use tree::{Algorithm, Node, Tree};

use crate::bits::bytes::ByteReader;
use crate::bits::{BitReader, BitWriter};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;

/// How many symbols are decoded between checks that input remains.
const CHECK_INTERVAL: usize = 4096;

pub fn encode(symbols: &[u8], algorithm: Algorithm, out: &mut Vec<u8>) {
    out.push(algorithm as u8);
    accelerated(
        #[inline(always)]
        || {
            let mut tree = Tree::new(algorithm, 256);
            let mut writer = BitWriter::new(out);
            for &symbol in symbols {
                tree.encode(symbol, &mut writer);
            }
        },
    );
}

pub fn decode(coded: &[u8], symbols: &mut [u8]) -> Decoded {
    let mut header = ByteReader::new(coded);
    let id = header.byte()?;
    let algorithm = Algorithm::ALL.into_iter().find(|&algorithm| algorithm as u8 == id);
    let algorithm = algorithm.ok_or(Corrupt("the adaptive Huffman algorithm is unknown"))?;
    accelerated(
        #[inline(always)]
        || {
            let mut tree = Tree::new(algorithm, 256);
            let mut reader = BitReader::new(header.rest());
            for stretch in symbols.chunks_mut(CHECK_INTERVAL) {
                let mut next_bits = reader.peek();
                for symbol in stretch {
                    *symbol = tree.decode_from(&mut next_bits, &mut reader)?;
                }
                reader.check()?;
            }
            Ok(())
        },
    )
}
