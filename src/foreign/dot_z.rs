//! The `.Z` files of Unix `compress`.

use std::io::{Read, Write};

use crate::bits::{BitReader, Lsb};
use crate::codec::lzw::{self, ClearWhen, Code256, Ending, Expander, MaxWidth, Stop};
use crate::container::pipeline::{self, Demand};
use crate::container::{Buffer, Resources, Source};
use crate::error::{Corrupt, Error, Result, require};
use crate::plan::Settings;

pub const MAGIC: [u8; 2] = [0x1F, 0x9D];
const WIDTH_MASK: u8 = 0x1F;
const RESERVED_FLAGS: u8 = 0x60;
const BLOCK_MODE: u8 = 0x80;
const INPUT_STEP: usize = 1 << 16;

#[derive(Default)]
struct Chunk {
    original: Buffer,
    coded: Vec<u8>,
    is_last: bool,
}

/// A clear code leaves the stream at a byte boundary with nothing learnt, so chunks code in parallel.
pub fn compress(
    source: &mut Source<impl Read + Send>,
    mut out: impl Write + Send,
    settings: &Settings,
    resources: Resources,
) -> Result<()> {
    let max_width = settings.max_width.unwrap_or(MaxWidth::MAX);
    // Readers disagree about a full dictionary at nine bits, so it is never allowed to fill.
    let when = if max_width == MaxWidth::MIN { ClearWhen::Full } else { ClearWhen::RatioFalls };
    source.is_at_end()?;
    out.write_all(&[MAGIC[0], MAGIC[1], BLOCK_MODE | max_width.get() as u8]).map_err(Error::Write)?;
    let read = |chunk: &mut Chunk| {
        source.read_up_to(settings.chunk_size(), &mut chunk.original)?;
        chunk.is_last = source.is_at_end()?;
        let bytes = chunk.original.len();
        Ok((bytes > 0).then_some(Demand { bytes, memory: 6 * bytes, shared: 0 }))
    };
    let encode = |chunk: &mut Chunk| {
        chunk.coded.clear();
        let ending = if chunk.is_last { Ending::Final } else { Ending::Cleared };
        lzw::encode_codes(&chunk.original, max_width, when, ending, &mut chunk.coded);
        Ok(())
    };
    pipeline::run(resources, read, encode, |chunk| out.write_all(&chunk.coded).map_err(Error::Write))
}

pub fn decompress(source: &mut Source<impl Read>, mut out: impl Write) -> Result<()> {
    let mut expander = read_header(source)?;
    let mut decoded = vec![0; 4 * Expander::MAX_STRING];
    // Bits at the front of the input that are spent, or are the rest of an abandoned group.
    let mut spent = 0;
    // One byte more than has been seen, once that is used up. Waiting for more would hold up a live pipe.
    let mut wanted = 0;
    loop {
        let position = source.position();
        let input = source.peek_with_room(wanted, INPUT_STEP)?;
        let (mut reader, mut filled) = (BitReader::<Lsb>::new(input), 0);
        reader.skip(spent);
        let stop = expander.expand(&mut reader, &mut decoded, &mut filled);
        out.write_all(&decoded[..filled]).map_err(Error::Write)?;
        let consumed = input.len().min(reader.position() / 8);
        let needs_input = stop.map_err(|cause| cause.at(position + consumed as u64))? == Stop::NeedsInput;
        let (rest, is_done) = (input.len() - consumed, needs_input && input.len() < wanted);
        // A writer fills only the last byte, so a whole one without a code shows a cut. Unless it is zero:
        // bsdtar pads the file to a tape block, and the zeros decode as bytes that tar passes over.
        let is_cut = reader.remaining() >= 8 && input.last() != Some(&0);
        spent = (reader.position() - 8 * consumed) as u32;
        source.advance(consumed);
        if is_done {
            return if is_cut { Err(source.truncated()) } else { source.scan(rest as u64, |_| {}) };
        }
        wanted = if needs_input { rest + 1 } else { 0 };
    }
}

fn read_header(source: &mut Source<impl Read>) -> Result<Expander> {
    let Some(&flags) = source.peek(3)?.get(2) else { return Err(source.truncated()) };
    require(flags & RESERVED_FLAGS == 0, "the .Z header has unknown flags").map_err(|cause| cause.at(2))?;
    let max_width = MaxWidth::new(flags & WIDTH_MASK)
        .map_err(|_| Corrupt("the .Z code width is not from 9 to 16").at(2))?;
    source.advance(3);
    let code_256 = if flags & BLOCK_MODE != 0 { Code256::Clear } else { Code256::Entry };
    let new_expander = |widens: bool| {
        let mut expander = Expander::new(max_width, code_256);
        if widens {
            expander.allow_extra_width();
        }
        expander
    };
    // At nine bits, some writers go on to ten once the dictionary is full and some do not, and the
    // header does not say which. Read as ten, nine-bit codes are soon outside the dictionary.
    let widens = max_width == MaxWidth::MIN && {
        let (mut reader, mut trial) = (BitReader::new(source.peek(INPUT_STEP)?), new_expander(true));
        let mut scratch = vec![0; Expander::MAX_STRING];
        let stop = std::iter::repeat_with(|| trial.expand(&mut reader, &mut scratch, &mut 0))
            .find(|stop| *stop != Ok(Stop::NeedsRoom));
        stop == Some(Ok(Stop::NeedsInput))
    };
    Ok(new_expander(widens))
}
