//! Remembers, for each key, the number that came with it last. The hash and the table's size are fixed by the format.

pub struct Latest {
    /// The key plus one, so that zeros are empty, and its number.
    slots: Vec<[u64; 2]>,
    shift: u32,
}

impl Latest {
    /// For a stream of `length` numbers.
    pub fn new(length: usize) -> Self {
        let bits = length.clamp(1 << 5, 1 << 15).ilog2() + 1;
        Self { slots: vec![[0; 2]; 1 << bits], shift: 64 - bits }
    }

    /// What `key` came with last, unless another key has taken its slot since. The caller stores the new number.
    #[inline(always)]
    pub fn visit(&mut self, key: u64, otherwise: u64) -> &mut u64 {
        let [held, number] =
            &mut self.slots[(key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize];
        *number = std::hint::select_unpredictable(*held == key.wrapping_add(1), *number, otherwise);
        *held = key.wrapping_add(1);
        number
    }
}
