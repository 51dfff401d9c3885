//! Faster ways to reach memory. None of them changes a result.

pub const HUGE_PAGE: usize = 2 << 20;
const CACHE_LINE: usize = 64;

/// A table of zeros that will be read at random, on huge pages where the system offers them.
pub fn random_access_table<T: Clone + Default>(length: usize) -> Vec<T> {
    let table = vec![T::default(); length];
    prefer_huge_pages(&table);
    table
}

/// Takes effect on pages that have not been touched yet.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn prefer_huge_pages<T>(memory: &[T]) {
    #[cfg(target_os = "linux")]
    {
        let skipped = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within the slice, and this advice leaves its contents as they are.
            unsafe {
                libc::madvise(
                    memory.as_ptr().byte_add(skipped).cast_mut().cast(),
                    length,
                    libc::MADV_HUGEPAGE,
                )
            };
        }
    }
}

/// Starts to fetch an element into the cache. The index may be out of bounds.
#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(unused_variables))]
pub fn prefetch<T>(table: &[T], index: usize) {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults.
    unsafe {
        let place = table.as_ptr().wrapping_add(index);
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) place, options(readonly, nostack, preserves_flags));
    }
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of every x86-64 CPU.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            table.as_ptr().wrapping_add(index).cast(),
        );
    }
}

/// Starts to fetch as many bytes as `bytes` has, from `ahead` bytes after its start.
#[inline(always)]
pub fn prefetch_all(bytes: &[u8], ahead: usize) {
    (0..bytes.len()).step_by(CACHE_LINE).for_each(|at| prefetch(bytes, ahead.wrapping_add(at)));
}

/// Reads a part of a vector that was just stored. The compiler would take it out of the register, which is slower.
#[inline(always)]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub fn from_memory<T: Copy>(part: &T) -> T {
    // SAFETY: the pointer comes from a reference.
    unsafe { std::ptr::read_volatile(part) }
}

/// The `N` bytes at `at`, if there are that many. It costs one comparison where a range costs two.
#[inline(always)]
pub fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    // SAFETY: `at + N` is at most the length.
    (at < (bytes.len() + 1).saturating_sub(N))
        .then(|| unsafe { bytes.as_ptr().add(at).cast::<[u8; N]>().read() })
}

/// The same, with zeros for those past the end.
#[inline(always)]
pub fn padded_bytes_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
        let (rest, mut all) = (bytes.get(at..).unwrap_or_default(), [0; N]);
        all[..rest.len()].copy_from_slice(rest);
        all
    }
    bytes_at(bytes, at).unwrap_or_else(|| padded(bytes, at))
}

/// How many bytes from `at` to the end of `bytes` equal those from `earlier`.
#[inline(always)]
pub fn common_length(bytes: &[u8], earlier: usize, at: usize) -> usize {
    let mut length = 0;
    while let (Some(there), Some(here)) = (bytes_at(bytes, earlier + length), bytes_at(bytes, at + length)) {
        let difference = u64::from_le_bytes(there) ^ u64::from_le_bytes(here);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    while at + length < bytes.len() && bytes[earlier + length] == bytes[at + length] {
        length += 1;
    }
    length
}
