//! The bit reader and writer for 64 interleaved streams that share one run of bytes.
//!
//! A lane is a 64-bit window whose top `used` bits, at most seven, are spent. In a round every lane
//! takes up to 56 bits, then tops itself up with whole bytes. Lanes do not wait for each other, so
//! scalar code overlaps them and vector code refills eight with one instruction.
//!
//! The writer undoes the reader's steps, last round first, and so the reader walks the bytes backwards.
//! Whatever the windows hold after the last round would be wasted; callers put data of their own there.

use super::{BitReader, BitWriter, Msb, low_bits};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::scalar;

pub const LANES: usize = 64;
/// The bytes that all windows hold together.
pub const WINDOW_BYTES: usize = LANES * 8;
/// So many lanes fit the registers, and are enough to hide the wait for a table.
pub const GROUP: usize = 8;
const USED_BITS: u32 = 3;
const STATE_BYTES: usize = WINDOW_BYTES + LANES * USED_BITS as usize / 8;

/// For each count of spent bits: the whole bytes among them, what shifts those out, and the room that leaves.
/// Looking these up takes fewer instructions than working them out, and any byte is in bounds.
struct Refills {
    bytes: [usize; 256],
    factors: [u64; 256],
    masks: [u64; 256],
}

static REFILLS: Refills = {
    let (mut all, mut spent) = (Refills { bytes: [0; _], factors: [0; _], masks: [0; _] }, 0);
    while spent < 64 {
        all.bytes[spent] = spent / 8;
        all.masks[spent] = low_bits(spent as u32 & 56);
        all.factors[spent] = all.masks[spent] + 1;
        spent += 1;
    }
    all
};

pub struct Lanes {
    pub windows: [u64; LANES],
    /// Each below eight.
    pub used: [u8; LANES],
}

impl Lanes {
    fn holding(bytes: &[u8]) -> Self {
        let words = bytes.as_chunks().0;
        Self { windows: std::array::from_fn(|lane| u64::from_le_bytes(words[lane])), used: [0; LANES] }
    }

    fn append_windows(&self, out: &mut Vec<u8>) {
        out.extend(self.windows.iter().flat_map(|window| window.to_le_bytes()));
    }
}

pub struct LaneWriter<'a> {
    pub lanes: Lanes,
    pub out: &'a mut Vec<u8>,
}

impl<'a> LaneWriter<'a> {
    /// A writer whose reader will be left holding `leftover`.
    pub fn new(leftover: &[u8; WINDOW_BYTES], out: &'a mut Vec<u8>) -> Self {
        Self { lanes: Lanes::holding(leftover), out }
    }

    /// Puts a round before those written so far. `field(lane)` gives the bits that the lane will
    /// take, at the top of an otherwise empty word, and their count in the low byte of another.
    #[inline(always)]
    pub fn prepend_round(&mut self, mut field: impl FnMut(usize) -> (u64, u64)) {
        self.out.reserve(WINDOW_BYTES);
        let room = self.out.spare_capacity_mut().as_mut_ptr();
        let mut written = 0;
        for lane in 0..LANES {
            let (bits, count) = field(lane);
            let window = self.lanes.windows[lane];
            let shortfall = u64::from(self.lanes.used[lane]).wrapping_sub(count);
            let used = shortfall & 7;
            let refill = used.wrapping_sub(shortfall) & 56;
            // SAFETY: each lane advances by at most seven bytes, so the store ends within the reserve.
            unsafe { room.add(written).cast::<[u8; 8]>().write(window.to_le_bytes()) };
            written += refill as usize / 8;
            self.lanes.windows[lane] = window >> refill | bits >> used;
            self.lanes.used[lane] = used as u8;
        }
        // SAFETY: the stores above initialised `written` bytes of the reserve.
        unsafe { self.out.set_len(self.out.len() + written) };
    }

    /// Appends the state that the reader starts from.
    pub fn finish(self) {
        self.lanes.append_windows(self.out);
        BitWriter::<Msb>::new(self.out).write_fields(&self.lanes.used.map(u32::from), USED_BITS);
    }
}

pub struct LaneReader<'a> {
    pub lanes: Lanes,
    /// At least [`WINDOW_BYTES`] follow the unread ones, so a wide load at any unread byte is in bounds.
    bytes: &'a [u8],
    unread: usize,
}

impl<'a> LaneReader<'a> {
    /// Starts at the end of `bytes`, which may begin with anything.
    pub fn new(bytes: &'a [u8]) -> Decoded<Self> {
        let unread = bytes.len().checked_sub(STATE_BYTES).ok_or(Corrupt::ENDS_EARLY)?;
        let mut lanes = Lanes::holding(&bytes[unread..]);
        let mut used = BitReader::<Msb>::new(&bytes[unread + WINDOW_BYTES..]);
        lanes.used.fill_with(|| used.read(USED_BITS) as u8);
        Ok(Self { lanes, bytes, unread })
    }

    /// Reads a round, a group of lanes at a time from the last. `take(first, bits)` gets the next bits of each lane
    /// from `first` on at the top of a word, and shifts out what it takes, which is at most 55.
    #[inline(always)]
    pub fn read_round(&mut self, mut take: impl FnMut(usize, &mut [u64; GROUP])) -> Decoded {
        let Lanes { windows, used } = &mut self.lanes;
        let groups = windows.as_chunks::<GROUP>().0.iter().zip(used.as_chunks_mut::<GROUP>().0);
        for (group, (windows, used)) in groups.enumerate().rev() {
            // A window's last bit is never reached, so a one in its place counts the shifts.
            let mut bits = [0; GROUP];
            for lane in 0..GROUP {
                bits[lane] = scalar(windows[lane] | 1) << (used[lane] & 63);
            }
            take(group * GROUP, &mut bits);
            for lane in 0..GROUP {
                used[lane] = scalar(bits[lane].trailing_zeros().into()) as u8;
            }
        }
        let (start, mut unread) = (self.bytes.as_ptr(), self.unread);
        for (windows, used) in
            windows.as_chunks_mut::<GROUP>().0.iter_mut().zip(used.as_chunks::<GROUP>().0).rev()
        {
            for lane in (0..GROUP).rev() {
                let spent = usize::from(used[lane]);
                unread = unread.checked_sub(REFILLS.bytes[spent]).ok_or(Corrupt::ENDS_EARLY)?;
                // SAFETY: `unread` only falls, and a whole state followed it at the start.
                let word = u64::from_le_bytes(unsafe { start.add(unread).cast::<[u8; 8]>().read() });
                windows[lane] =
                    windows[lane].wrapping_mul(REFILLS.factors[spent]) | word & REFILLS.masks[spent];
            }
        }
        used.iter_mut().for_each(|used| *used %= 8);
        self.unread = unread;
        Ok(())
    }

    /// Lets a vector kernel read rounds. It gets all the bytes and the count of unread ones, and
    /// returns how many it left.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub fn read_with(&mut self, kernel: impl FnOnce(&mut Lanes, &[u8], usize) -> Decoded<usize>) -> Decoded {
        self.unread = kernel(&mut self.lanes, self.bytes, self.unread)?.min(self.unread);
        Ok(())
    }

    /// Appends what the windows are left holding to `leftover`, and returns the count of unread bytes.
    pub fn finish(self, leftover: &mut Vec<u8>) -> usize {
        self.lanes.append_windows(leftover);
        self.unread
    }
}
