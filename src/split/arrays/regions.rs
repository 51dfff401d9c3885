//! Where the arrays of a block lie. An array is made of runs, which need not touch.

use std::borrow::Cow;
use std::ops::Range;

use super::column::{Column, Room};
use super::ends::{Guides, Sink, Source};
use crate::error::{Corrupt, Decoded, require};
use crate::split::streams::Texture;

/// The most bytes in an array. It bounds the memory for its streams.
pub const MAX_ARRAY: usize = 4 << 20;
/// A block has at most one run for so many bytes, and one more.
pub const BYTES_PER_RUN: usize = 32;

/// Elements of `width` bytes. The runs are in order, are not empty, and hold whole elements.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Array {
    pub width: usize,
    pub runs: Vec<Range<usize>>,
}

impl Array {
    pub fn length(&self) -> usize {
        self.runs.iter().map(Range::len).sum()
    }

    pub fn gathered<'a>(&self, block: &'a [u8]) -> Cow<'a, [u8]> {
        gathered(&self.runs, block)
    }
}

fn gathered<'a>(runs: &[Range<usize>], block: &'a [u8]) -> Cow<'a, [u8]> {
    match runs {
        [only] => Cow::Borrowed(&block[only.clone()]),
        _ => Cow::Owned(runs.iter().map(|run| &block[run.clone()]).collect::<Vec<_>>().concat()),
    }
}

fn fill(runs: &[Range<usize>], block: &mut [u8], read: impl FnOnce(&mut [u8]) -> Decoded) -> Decoded {
    if let [only] = runs {
        return read(&mut block[only.clone()]);
    }
    let mut bytes = vec![0; runs.iter().map(Range::len).sum()];
    read(&mut bytes)?;
    let mut rest = &bytes[..];
    runs.iter()
        .for_each(|run| block[run.clone()].copy_from_slice(rest.split_off(..run.len()).expect("summed")));
    Ok(())
}

/// What no run covers of a block of `length` bytes.
pub fn between<'a>(arrays: impl Iterator<Item = &'a Array>, length: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = arrays.flat_map(|array| array.runs.iter().cloned()).collect();
    runs.sort_unstable_by_key(|run| run.start);
    runs.push(length..length);
    let mut done = 0;
    runs.into_iter()
        .map(|run| std::mem::replace(&mut done, run.end)..run.start)
        .filter(|gap| !gap.is_empty())
        .collect()
}

/// No runs may overlap. `write_array` is told which array it is given.
pub fn write(
    sink: &mut Sink,
    block: &[u8],
    arrays: &[&Array],
    mut write_array: impl FnMut(&mut Sink, Column, usize),
) {
    let mut runs: Vec<(&Range<usize>, usize)> = arrays
        .iter()
        .zip(0..)
        .flat_map(|(array, index)| array.runs.iter().map(move |run| (run, index)))
        .collect();
    runs.sort_unstable_by_key(|(run, _)| run.start);
    sink.streams.count(runs.len());
    sink.streams.count(arrays.len());
    arrays.iter().for_each(|array| sink.streams.count(array.width));
    let mut done = 0;
    let skips = runs.iter().map(|(run, _)| (run.start - std::mem::replace(&mut done, run.end)) as u64);
    sink.integers(&skips.collect::<Vec<_>>());
    sink.integers(&runs.iter().map(|&(_, index)| index as u64).collect::<Vec<_>>());
    sink.integers(
        &runs.iter().map(|&(run, index)| (run.len() / arrays[index].width) as u64).collect::<Vec<_>>(),
    );
    sink.streams.bytes(&gathered(&between(arrays.iter().copied(), block.len()), block), Texture::Text);
    for (index, array) in arrays.iter().enumerate() {
        sink.guides = Guides::default();
        write_array(sink, Column::new(&array.gathered(block), array.width), index);
    }
}

/// Fills what lies between the arrays, and returns them.
pub fn read(source: &mut Source, block: &mut [u8]) -> Decoded<Vec<Array>> {
    const MISPLACED: &str = "an array is outside its block";
    let count = source.streams.count(block.len() / BYTES_PER_RUN + 1)?;
    let arrays = (0..source.streams.count(count)?)
        .map(|_| Ok(Array { width: source.streams.count(MAX_ARRAY)?, runs: vec![] }));
    let (mut arrays, mut done) = (arrays.collect::<Decoded<Vec<Array>>>()?, 0u64);
    let (skips, owners, counts) = (source.integers(count)?, source.integers(count)?, source.integers(count)?);
    for ((skip, owner), count) in skips.into_iter().zip(owners).zip(counts) {
        let array =
            usize::try_from(owner).ok().and_then(|owner| arrays.get_mut(owner)).ok_or(Corrupt(MISPLACED))?;
        let start = done.saturating_add(skip);
        done = start.saturating_add(count.saturating_mul(array.width as u64));
        require(start < done && done <= block.len() as u64, MISPLACED)?;
        array.runs.push(start as usize..done as usize);
    }
    require(
        arrays.iter().all(|array| (1..=MAX_ARRAY).contains(&array.length())),
        "an array is empty or too long",
    )?;
    fill(&between(arrays.iter(), block.len()), block, |bytes| source.streams.bytes(bytes)).map(|()| arrays)
}

pub fn read_array(
    source: &mut Source,
    block: &mut [u8],
    array: &Array,
    read: impl FnOnce(&mut Source, &mut Room) -> Decoded,
) -> Decoded {
    source.guides = Guides::default();
    fill(&array.runs, block, |bytes| read(source, &mut Room::new(bytes, array.width)))
}
