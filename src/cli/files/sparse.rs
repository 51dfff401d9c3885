//! Holes: found without being read, and made again from runs of zeros.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::system::calls::{Extent, next_extent};

/// File systems allot room in pages, so a shorter hole saves nothing.
const PAGE: usize = 4096;
/// The unit of `st_blocks`.
const SECTOR: u64 = 512;
/// With less missing than this, reading is quicker than asking where the holes are.
const WORTH_FINDING: u64 = 256 << 10;

/// Reads a file that takes less room than its length.
pub struct HoleReader {
    /// How much is known to be data from the file's position on.
    data_ahead: AtomicU64,
}

impl HoleReader {
    pub fn if_sparse(file: &Metadata) -> Option<Self> {
        let missing = file.len().saturating_sub(file.blocks().saturating_mul(SECTOR));
        (file.is_file() && missing >= WORTH_FINDING).then(|| Self { data_ahead: AtomicU64::new(0) })
    }

    /// To be called when the file's position is moved.
    pub fn forget(&self) {
        self.data_ahead.store(0, Relaxed);
    }

    pub fn read(&self, mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
        let most = |length: u64| length.min(buffer.len() as u64) as usize;
        let mut data_ahead = self.data_ahead.load(Relaxed);
        if data_ahead == 0 {
            let position = file.stream_position()?;
            // A file system that cannot tell is read in the usual way.
            let (hole, data) = lengths_ahead(file, position).unwrap_or((0, u64::MAX));
            let zeros = most(hole);
            file.seek(SeekFrom::Start(position + zeros as u64))?;
            if zeros > 0 {
                buffer[..zeros].fill(0);
                return Ok(zeros);
            }
            data_ahead = data;
        }
        let wanted = most(data_ahead);
        let count = file.read(&mut buffer[..wanted])?;
        self.data_ahead.store(data_ahead - count as u64, Relaxed);
        Ok(count)
    }
}

/// The length of the hole at `position`, and if there is none, of the data. Moves the file's position.
fn lengths_ahead(file: &File, position: u64) -> io::Result<(u64, u64)> {
    // Taken first: what is appended after the search must not pass for a hole.
    let length = file.metadata()?.len();
    match next_extent(file, Extent::Data, position)?.unwrap_or(length).saturating_sub(position) {
        0 => {
            let end = next_extent(file, Extent::Hole, position)?.filter(|&end| end > position);
            Ok((0, end.map_or(u64::MAX, |end| end - position)))
        }
        hole => Ok((hole, 0)),
    }
}

/// Writes at the end of a regular file.
pub struct HoleWriter {
    position: u64,
    /// Whether the file has been seen to grow without a write. Some cloud drives take only writes in order.
    can_grow: Option<bool>,
}

impl HoleWriter {
    pub fn at(position: u64) -> Self {
        Self { position, can_grow: None }
    }

    /// Afterwards the file has its full length, so nothing is left to flush.
    pub fn write_all(&mut self, mut file: &File, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (data, zeros) = if self.can_grow == Some(false) {
                (bytes.len(), 0)
            } else {
                first_hole(bytes, self.position)
            };
            file.write_all(&bytes[..data])?;
            let is_skipped = zeros > 0 && self.skip(file, zeros, data + zeros == bytes.len())?;
            let done = if is_skipped { data + zeros } else { data };
            self.position += done as u64;
            bytes = &bytes[done..];
        }
        Ok(())
    }

    fn skip(&mut self, mut file: &File, zeros: usize, is_last: bool) -> io::Result<bool> {
        if is_last || self.can_grow.is_none() {
            let has_grown = file.set_len(file.stream_position()? + zeros as u64).is_ok();
            self.can_grow = Some(has_grown);
            if !has_grown {
                return Ok(false);
            }
        }
        file.seek_relative(zeros as i64).map(|()| true)
    }
}

/// The bytes before the first run of zeros that is worth a hole, and the length of that run. `bytes` go to
/// `position`. A run includes part of a page only at either end, where the next write may carry it on.
fn first_hole(bytes: &[u8], position: u64) -> (usize, usize) {
    static ZEROS: [u8; PAGE] = [0; PAGE];
    let (head, rest) = bytes.split_at(bytes.len().min((position.wrapping_neg() % PAGE as u64) as usize));
    let (mut start, mut end) = (0, 0);
    for page in [head].into_iter().chain(rest.chunks(PAGE)) {
        if *page != ZEROS[..page.len()] {
            if end - start >= PAGE {
                break;
            }
            start = end + page.len();
        }
        end += page.len();
    }
    if end - start >= PAGE { (start, end - start) } else { (bytes.len(), 0) }
}
