//! The floats and records models: a block as arrays of numbers or records, and the bytes between them.
//!
//! The two write one format, and differ in what the encoder looks for first. [`finding`] says where the arrays
//! lie and [`choice`] picks a form for each; they and [`summary`] are free to change. The rest is fixed by the format.

mod choice;
mod column;
mod ends;
mod finding;
mod forms;
mod reading;
mod regions;
mod summary;

use self::column::Column;
use self::ends::{Sink, Source};
pub use self::finding::{Expected, page_size, share_of_floats, usual_stride};
use self::regions::{Array, BYTES_PER_RUN, MAX_ARRAY};
pub use self::summary::summarise;
use crate::error::{Decoded, require};
use crate::progress;
use crate::split::streams::{Duty, Effort, Family};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub effort: Effort,
    pub expected: Expected,
}

/// For the coders, the bytes between the arrays, the shared streams, and one array with its streams of integers.
pub fn memory(length: usize, duty: Duty) -> usize {
    duty.memory(length) + (20 << 20) + 4 * length + 48 * length.min(MAX_ARRAY)
}

/// About the bits a byte that two or more records take, going by the differences between neighbours alone. None if
/// they are plainly not the frames of samples.
pub fn cost_as_frames(bytes: &[u8], stride: usize) -> Option<f32> {
    choice::cost_as_frames(Column::new(bytes, stride))
}

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let (start, mut found) = (out.len(), finding::survey(bytes, given.expected, given.effort));
    if found.iter().map(|found| found.array.runs.len()).sum::<usize>() > bytes.len() / BYTES_PER_RUN + 1 {
        found.clear();
    }
    loop {
        // The plain area is written in place, after room for its length.
        let mut sink = Sink { plain: std::mem::take(out), ..Sink::new(given.effort) };
        sink.plain.extend([0; 4]);
        let arrays: Vec<&Array> = found.iter().map(|found| &found.array).collect();
        regions::write(&mut sink, bytes, &arrays, |sink, column, index| {
            progress::stage(column.length(), 0, || choice::write(sink, column, found[index].nature));
        });
        *out = sink.plain;
        if sink.streams.fits(bytes.len()) || found.is_empty() {
            let length = (out.len() - start - 4) as u32;
            out[start..start + 4].copy_from_slice(&length.to_le_bytes());
            return sink.streams.finish(out);
        }
        out.truncate(start);
        found.clear();
    }
}

pub fn decode(family: Family, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut source = Source::open(family, coded, bytes.len())?;
    for array in regions::read(&mut source, bytes)? {
        regions::read_array(&mut source, bytes, &array, |source, room| {
            reading::read(source, room, 0).map(drop)
        })?;
    }
    require(source.plain.rest().is_empty(), "a stream has the wrong length")?;
    source.streams.finish()
}

#[cfg(test)]
mod specimens;
#[cfg(test)]
mod tests;
