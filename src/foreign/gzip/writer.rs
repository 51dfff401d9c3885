//! Writes one gzip member from chunks that are compressed in parallel.
//!
//! Each chunk is compressed together with the window before it, which is then cut off again. So the cuts
//! cost next to nothing, and the bytes depend only on where they fall.

use std::io::{Read, Write};

use crc32fast::Hasher;
use libdeflater::{CompressionLvl, Compressor};

use super::header::Origin;
use super::splice::{Ending, splice};
use crate::container::pipeline::{self, Demand};
use crate::container::{Buffer, Resources, Source};
use crate::error::{Error, Result};
use crate::plan::{Level, Settings};

const CHUNK: usize = 1 << 20;
/// How far back a match can reach.
const WINDOW: usize = 32 << 10;
/// For each of our levels, one of libdeflate's that is about as small as gzip at ours. Its greedy levels, 1 to
/// 4, leave pictures and samples 5% larger than `gzip -1` does.
const EFFORTS: [i32; 9] = [5, 5, 5, 6, 6, 7, 8, 9, 10];
/// libdeflate's tables, for its optimal parser and for the others.
const OPTIMAL_TABLES: usize = 9 << 20;
const USUAL_TABLES: usize = 1 << 20;
/// The last block, with the fixed code and nothing in it.
const EMPTY_STREAM: [u8; 2] = [3, 0];

#[derive(Default)]
struct Chunk {
    /// The window before the chunk, then the chunk.
    input: Vec<u8>,
    window: usize,
    ending: Ending,
    compressor: Option<Compressor>,
    whole_stream: Vec<u8>,
    coded: Vec<u8>,
    checksum: Hasher,
}

impl Chunk {
    fn encode(&mut self, level: Level) {
        let effort = CompressionLvl::new(EFFORTS[level.count() - 1]).expect("a level of libdeflate");
        let compressor = self.compressor.get_or_insert_with(|| Compressor::new(effort));
        self.whole_stream.resize(compressor.deflate_compress_bound(self.input.len()), 0);
        let length = compressor
            .deflate_compress(&self.input, &mut self.whole_stream)
            .expect("room for the worst case");
        self.coded.clear();
        splice(&self.whole_stream[..length], &self.input, self.window, self.ending, &mut self.coded);
        self.checksum.reset();
        self.checksum.update(&self.input[self.window..]);
    }
}

pub fn compress(
    source: &mut Source<impl Read + Send>,
    mut out: impl Write + Send,
    settings: &Settings,
    origin: &Origin,
    resources: Resources,
) -> Result<()> {
    let (level, chunks) =
        (settings.level(), Settings { cuts: settings.cuts, block_size: Some(CHUNK), ..Settings::default() });
    let (start, is_empty) = (source.position(), source.is_at_end()?);
    out.write_all(&origin.header(level)).map_err(Error::Write)?;
    let (mut window, mut fresh, mut checksum) = (Vec::new(), Buffer::default(), Hasher::new());
    let tables = if level == Level::MAX { OPTIMAL_TABLES } else { USUAL_TABLES };
    let read = |chunk: &mut Chunk| {
        source.read_up_to(CHUNK, &mut fresh)?;
        let length = chunks.first_chunk_length(&fresh);
        source.give_back(&fresh[length..]);
        fresh.set_length(length);
        chunk.ending = if source.is_at_end()? { Ending::Final } else { Ending::Open };
        chunk.window = window.len();
        chunk.input.clear();
        chunk.input.append(&mut window);
        chunk.input.extend_from_slice(&fresh);
        window.extend_from_slice(&chunk.input[chunk.input.len().saturating_sub(WINDOW)..]);
        Ok((!fresh.is_empty()).then_some(Demand {
            bytes: fresh.len(),
            memory: 2 * (tables + 4 * CHUNK),
            shared: 0,
        }))
    };
    let encode = |chunk: &mut Chunk| {
        chunk.encode(level);
        Ok(())
    };
    pipeline::run(resources, read, encode, |chunk| {
        checksum.combine(&chunk.checksum);
        out.write_all(&chunk.coded).map_err(Error::Write)
    })?;
    let trailer = [checksum.finalize(), (source.position() - start) as u32].map(u32::to_le_bytes);
    let body: &[u8] = if is_empty { &EMPTY_STREAM } else { &[] };
    out.write_all(&[body, trailer.as_flattened()].concat()).map_err(Error::Write)
}
