//! The forms under "Notation".

pub fn unfold(folded: u64) -> i64 {
    if folded.is_multiple_of(2) { (folded / 2) as i64 } else { -((folded / 2) as i64) - 1 }
}

/// What is left to read.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> &'a [u8] {
        self.0.split_off(..count).expect("enough bytes")
    }

    pub fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    pub fn number(&mut self, size: usize) -> u64 {
        self.take(size).iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    pub fn varint(&mut self) -> usize {
        let byte = usize::from(self.byte());
        if byte < 128 { byte } else { byte - 128 + 128 * self.varint() }
    }

    pub fn section(&mut self) -> &'a [u8] {
        let length = self.varint();
        self.take(length)
    }

    /// What has been read since `earlier` was left.
    pub fn since<'b>(&self, earlier: &'b [u8]) -> &'b [u8] {
        &earlier[..earlier.len() - self.0.len()]
    }
}

pub struct Bits<'a> {
    bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn bit(&mut self) -> u64 {
        self.at += 1;
        u64::from(self.bytes[(self.at - 1) / 8] >> (7 - (self.at - 1) % 8) & 1)
    }

    pub fn field(&mut self, count: u64) -> u64 {
        (0..count).fold(0, |field, _| field << 1 | self.bit())
    }

    /// A field of a low-first stream.
    pub fn low_first(&mut self, count: usize) -> usize {
        self.low_first_wide(count) as usize
    }

    pub fn low_first_wide(&mut self, count: usize) -> u64 {
        self.at += count;
        (self.at - count..self.at)
            .rev()
            .fold(0, |field, at| field << 1 | u64::from(self.bytes[at / 8] >> (at % 8) & 1))
    }

    fn run_of(&mut self, bit: u64) -> u64 {
        std::iter::repeat_with(|| self.bit()).take_while(|&next| next == bit).count() as u64
    }

    pub fn unary(&mut self) -> u64 {
        self.run_of(1)
    }

    pub fn zeros(&mut self) -> u64 {
        self.run_of(0)
    }

    pub fn gamma(&mut self) -> u64 {
        let tail = self.unary();
        1 << tail | self.field(tail)
    }

    pub fn delta(&mut self) -> u64 {
        let tail = self.gamma() - 1;
        1 << tail | self.field(tail)
    }

    /// The number that a difference from `last` gives.
    pub fn after(&mut self, last: u64) -> u64 {
        last.checked_add_signed(unfold(self.unary() << 1 | self.bit())).unwrap()
    }

    pub fn alphabet(&mut self) -> Vec<u8> {
        let (mut is_present, mut all) = (self.bit() == 1, Vec::new());
        while all.len() < 256 {
            all.extend(vec![is_present; self.gamma() as usize]);
            is_present = !is_present;
        }
        (0..=255).filter(|&byte| all[usize::from(byte)]).collect()
    }

    pub fn frequencies(&mut self) -> Vec<(u8, u64)> {
        let (mut length, mut frequencies) = (1, Vec::new());
        for byte in self.alphabet() {
            length = self.after(length);
            frequencies.push((byte, 1 << (length - 1) | self.field(length - 1)));
        }
        assert_eq!(frequencies.iter().map(|entry| entry.1).sum::<u64>(), 4096);
        frequencies
    }

    /// The bytes after this stream.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at.div_ceil(8)..]
    }
}
