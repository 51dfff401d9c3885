//! Bytes of a stream that will be needed again: in memory as far as that is allowed, and then in a file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Buffer;
use super::buffer::check_available;
use crate::error::{Corrupt, Error, Result};
use crate::repeats::{History, Past, Stretch};
use crate::simd::memory::HUGE_PAGE;

/// Room is given out, and taken back, in segments.
const SEGMENT: usize = HUGE_PAGE;
/// Memory is taken in slabs so large that an allocator maps them afresh, and only what is used costs anything.
const SLAB: usize = 16 * SEGMENT;
/// A slab is taken only if the system has this much more for the blocks.
const HEADROOM: usize = 64 << 20;
/// What is read from the file at a time.
const PAGE: usize = 8 << 10;

#[derive(Clone, Copy)]
enum Room {
    Memory { slab: usize, start: usize },
    File { start: u64 },
}

#[derive(Default)]
pub struct Shelf {
    /// The most memory that it may take from now on.
    pub allowance: usize,
    /// By offset, counted in segments.
    segments: BTreeMap<u64, Room>,
    free: Vec<Room>,
    slabs: Vec<Buffer>,
    overflow: Option<Overflow>,
}

struct Overflow {
    file: File,
    length: u64,
    page: Vec<u8>,
    /// Where in the file the page was read, while it is up to date.
    page_start: Option<u64>,
}

impl Shelf {
    pub fn new(allowance: usize) -> Self {
        Self { allowance, ..Self::default() }
    }

    /// The memory that holds any stretch of `length` bytes.
    pub fn memory(length: u64) -> usize {
        usize::try_from(length).unwrap_or(usize::MAX).saturating_add(2 * SEGMENT)
    }

    /// Offsets may come in any order.
    pub fn put(&mut self, mut offset: u64, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (segment, within) = (offset / SEGMENT as u64, offset as usize % SEGMENT);
            let (part, rest) = bytes.split_at(bytes.len().min(SEGMENT - within));
            let room = match self.segments.get(&segment) {
                Some(&room) => room,
                None => self.furnish(segment)?,
            };
            match room {
                Room::Memory { slab, start } => {
                    self.slabs[slab][start + within..][..part.len()].copy_from_slice(part)
                }
                Room::File { start } => {
                    self.overflow()?.write(start + within as u64, part).map_err(Error::TemporaryFile)?
                }
            }
            (offset, bytes) = (offset + part.len() as u64, rest);
        }
        Ok(())
    }

    /// Whether there is room for the byte at `offset`, as there is once anything near it has been put.
    pub fn has_room_at(&self, offset: u64) -> bool {
        self.segments.contains_key(&(offset / SEGMENT as u64))
    }

    /// Gives `deliver` the bytes at `offsets`, piece by piece.
    pub fn visit(
        &mut self,
        mut offsets: Range<u64>,
        mut deliver: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        while !offsets.is_empty() {
            let Stretch { start, bytes } = self.around(offsets.start)?;
            let end = offsets.end.min(start + bytes.len() as u64);
            deliver(&bytes[(offsets.start - start) as usize..(end - start) as usize])?;
            offsets.start = end;
        }
        Ok(())
    }

    pub fn keep_only(&mut self, wanted: Range<u64>) {
        let wanted = wanted.start / SEGMENT as u64..wanted.end.div_ceil(SEGMENT as u64);
        while let Some(first) = self.segments.first_entry().filter(|first| *first.key() < wanted.start) {
            self.free.push(first.remove());
        }
        while let Some(last) = self.segments.last_entry().filter(|last| *last.key() >= wanted.end) {
            self.free.push(last.remove());
        }
    }

    fn furnish(&mut self, segment: u64) -> Result<Room> {
        if self.free.is_empty() {
            self.add_slab();
        }
        let room = match self.free.pop() {
            Some(room) => room,
            None => Room::File { start: self.overflow()?.grow().map_err(Error::TemporaryFile)? },
        };
        self.segments.insert(segment, room);
        Ok(room)
    }

    fn add_slab(&mut self) {
        let left = self.allowance.saturating_sub(self.slabs.iter().map(|slab| slab.len()).sum());
        let length = left.min(SLAB) / SEGMENT * SEGMENT;
        if length > 0 && check_available(length + HEADROOM).is_ok() {
            let (mut buffer, slab) = (Buffer::default(), self.slabs.len());
            buffer.set_length(length);
            self.slabs.push(buffer);
            self.free.extend((0..length).step_by(SEGMENT).rev().map(|start| Room::Memory { slab, start }));
        }
    }

    fn overflow(&mut self) -> Result<&mut Overflow> {
        match &mut self.overflow {
            Some(overflow) => Ok(overflow),
            none => {
                let file = nameless_file().map_err(Error::TemporaryFile)?;
                Ok(none.insert(Overflow { file, length: 0, page: vec![0; PAGE], page_start: None }))
            }
        }
    }
}

impl History<'_> for Shelf {
    fn add(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.put(offset, bytes)
    }

    fn forget_before(&mut self, offset: u64) {
        self.keep_only(offset..u64::MAX);
    }
}

impl Past for Shelf {
    #[inline]
    fn around(&mut self, offset: u64) -> Result<Stretch<'_>> {
        let within = offset % SEGMENT as u64;
        match self.segments.get(&(offset / SEGMENT as u64)) {
            Some(&Room::Memory { slab, start }) => {
                Ok(Stretch { start: offset - within, bytes: &self.slabs[slab][start..][..SEGMENT] })
            }
            Some(&Room::File { start }) => {
                let skipped = offset % PAGE as u64;
                let bytes = self.overflow()?.read(start + within - skipped).map_err(Error::TemporaryFile)?;
                Ok(Stretch { start: offset - skipped, bytes })
            }
            None => Err(Corrupt("a copy points at bytes that were not read").at(0)),
        }
    }
}

impl Overflow {
    /// Returns where the new segment starts.
    fn grow(&mut self) -> io::Result<u64> {
        self.length += SEGMENT as u64;
        self.file.set_len(self.length).map(|()| self.length - SEGMENT as u64)
    }

    fn write(&mut self, start: u64, bytes: &[u8]) -> io::Result<()> {
        self.page_start = None;
        self.file.seek(SeekFrom::Start(start))?;
        self.file.write_all(bytes)
    }

    fn read(&mut self, start: u64) -> io::Result<&[u8]> {
        if self.page_start.take() != Some(start) {
            self.file.seek(SeekFrom::Start(start))?;
            self.file.read_exact(&mut self.page)?;
        }
        self.page_start = Some(start);
        Ok(&self.page)
    }
}

/// A private file that goes when it is closed. `/var/tmp` comes before `/tmp`, which is often memory itself.
fn nameless_file() -> io::Result<File> {
    let chosen = std::env::var_os("TMPDIR").filter(|name| !name.is_empty()).map(PathBuf::from);
    let first = create_in(chosen.as_deref().unwrap_or("/var/tmp".as_ref()));
    let others = [std::env::temp_dir(), "/tmp".into(), ".".into()];
    first.or_else(|error| others.iter().find_map(|directory| create_in(directory).ok()).ok_or(error))
}

fn create_in(directory: &Path) -> io::Result<File> {
    let path = directory.join(format!(".wring-{:016x}", RandomState::new().hash_one(std::process::id())));
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.read(true).write(true).create_new(true).open(&path)?;
    fs::remove_file(path).map(|()| file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Noise;

    #[test]
    fn bytes_come_back_from_memory_from_the_file_and_from_both() {
        let stream = Noise::new(1).bytes(100_003).repeat(150);
        for allowance in [0, SEGMENT, usize::MAX] {
            let (mut shelf, mut noise) = (Shelf::new(allowance), Noise::new(2));
            for (part, start) in stream.chunks(700_001).zip((0..).step_by(700_001)) {
                let wanted = usize::saturating_sub(start, SEGMENT)..start + part.len();
                shelf.forget_before(wanted.start as u64);
                shelf.put(start as u64, part).unwrap();
                let from = wanted.start + noise.below(wanted.len() as u32) as usize;
                let mut back = vec![0; wanted.end - from];
                shelf.read(from as u64, &mut back).unwrap();
                assert!(back == stream[from..wanted.end]);
            }
            assert!(shelf.overflow.map_or(0, |file| file.length) <= 3 * SEGMENT as u64);
            assert!(shelf.slabs.iter().map(|slab| slab.len()).sum::<usize>() <= allowance.min(SLAB));
        }
    }
}
