//! Blocks that are too long to store, held in place by a digest. They reach what the golden files cannot:
//! tables that fill up, and sizes that follow a block's length. A released pin is never changed.
//!
//! To add one, write a test that ends in [`pin`] with a digest of zero, and copy the digest from the failure.
//! Its blocks may not depend on anything that can be retuned. A coder that has no choice to make can write
//! them ([`Block::encoded`]). For any other, spell out the stream from a seed ([`Block::spelt`]).

mod learning;
mod lz77;
mod media;
mod methods;
mod pen;
mod splits;

use std::path::Path;

use bitwring::internal::{Coding, Encoding, InstructionSet};

use crate::handmade::frame;

/// Names a folder in which each pin is left as a file, for the released programs to read.
const FOLDER_VARIABLE: &str = "PINS_FOLDER";

pub struct Block {
    ids: [u8; 2],
    coded: Vec<u8>,
    original: Vec<u8>,
}

impl Block {
    pub fn encoded(encoding: Encoding, original: Vec<u8>) -> Self {
        let (ids, mut coded) = (encoding.coding().ids(), Vec::new());
        encoding.encode(&original, &mut coded);
        assert!(decoded(ids, &coded, original.len()) == original, "{encoding:?} does not read its own block");
        Self { ids, coded, original }
    }

    /// The original is whatever `length` bytes the stream decodes to, the same on every path.
    pub fn spelt(ids: [u8; 2], coded: Vec<u8>, length: usize) -> Self {
        let original = decoded(ids, &coded, length);
        for set in InstructionSet::available().filter(|&set| set < InstructionSet::active()) {
            assert!(set.as_cap(|| decoded(ids, &coded, length)) == original, "{set:?} differs");
        }
        Self { ids, coded, original }
    }
}

fn decoded(ids: [u8; 2], coded: &[u8], length: usize) -> Vec<u8> {
    let mut original = vec![0; length];
    let outcome = Coding::from_ids(ids, 0).unwrap().decode(coded, &mut original);
    assert_eq!(outcome, Ok(()), "{ids:?}, {length} bytes");
    original
}

/// The digest covers the identifiers, the coded bytes and the original bytes of all the blocks.
#[track_caller]
pub fn pin(digest: u32, blocks: impl IntoIterator<Item = Block>) {
    let (mut found, mut file) = (crc32fast::Hasher::new(), Vec::new());
    let folder = std::env::var_os(FOLDER_VARIABLE);
    for Block { ids, coded, original } in blocks {
        assert!(coded.len() < original.len(), "no file can hold {} bytes as {}", original.len(), coded.len());
        [&ids[..], &coded, &original].into_iter().for_each(|part| found.update(part));
        if folder.is_some() {
            file.extend(frame(ids, &coded, &original));
        }
    }
    let found = found.finalize();
    assert!(found == digest, "the digest is {found:#010x}, not {digest:#010x}");
    if let Some(folder) = folder {
        std::fs::write(Path::new(&folder).join(format!("{digest:08x}.wr")), file).unwrap();
    }
}
