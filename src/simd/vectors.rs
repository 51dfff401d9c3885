//! Safe loads and stores for the vectors of any CPU.

/// An integer type: it has no padding, and any bits are a valid value.
pub trait Plain: Copy {}
impl Plain for u8 {}
impl Plain for u16 {}
impl Plain for i16 {}
impl Plain for i32 {}
impl Plain for u32 {}
impl Plain for u64 {}

/// A vector of integers, of which likewise any bits are valid.
pub trait Vector: Copy {}

/// The vector at the start of `values`.
#[inline(always)]
pub fn load<V: Vector, T: Plain>(values: &[T]) -> V {
    assert!(size_of_val(values) >= size_of::<V>());
    // SAFETY: the slice is long enough, and its bits make a valid vector.
    unsafe { values.as_ptr().cast::<V>().read_unaligned() }
}

/// Overwrites the start of `values`.
#[inline(always)]
pub fn store<V: Vector, T: Plain>(values: &mut [T], vector: V) {
    assert!(size_of_val(values) >= size_of::<V>());
    // SAFETY: the slice is long enough, and any bits make valid elements.
    unsafe { values.as_mut_ptr().cast::<V>().write_unaligned(vector) }
}
