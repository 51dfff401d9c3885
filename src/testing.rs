//! Seeded inputs for tests and benchmarks. The integration tests include this file too.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1952),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

/// Pseudo-random data (SplitMix64). Golden files are made from it, so its output may never change.
pub struct Noise(u64);

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        (((self.word() >> 32) * u64::from(bound)) >> 32) as u32
    }

    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.word() as u8).collect()
    }

    /// Sentences of common English words, the commoner the likelier.
    pub fn prose(&mut self, length: usize) -> Vec<u8> {
        const WORDS: &str = "the of and to a in that it was he for on with as his they at be this from have or \
            by one had not but what all were when we there can an your which their said if will each about how \
            out them then she many some these would other into more two like time could river number people \
            water called little after words just where most through before must place years different mountain";
        let words: Vec<&str> = WORDS.split(' ').collect();
        let mut text = Vec::with_capacity(length + 16);
        while text.len() < length {
            let bound = self.below(words.len() as u32) + 1;
            text.extend(words[self.below(bound) as usize].bytes());
            text.extend(if self.below(12) == 0 { ".\n" } else { " " }.bytes());
        }
        text.truncate(length);
        text
    }

    /// Bytes whose counts follow the Fibonacci numbers, which makes the deepest Huffman tree.
    pub fn fibonacci(&mut self, length: usize) -> Vec<u8> {
        let (mut bytes, mut counts, mut symbol) = (Vec::new(), (1, 1), 0);
        while bytes.len() < length {
            bytes.resize(length.min(bytes.len() + counts.0), symbol);
            (counts, symbol) = ((counts.1, counts.0 + counts.1), symbol + 1);
        }
        (1..length).for_each(|index| bytes.swap(index, self.below(index as u32 + 1) as usize));
        bytes
    }

    /// A smooth signal within 16 bits, with a little noise. Channels differ only by that noise.
    pub fn signal(&mut self, frames: usize, channels: usize) -> Vec<i32> {
        let (mut level, mut slope, mut samples) = (0, 0, Vec::new());
        for _ in 0..frames {
            slope += self.below(41) as i32 - 20 - level / 64 - slope / 32;
            level += slope;
            samples.extend((0..channels).map(|_| level + self.below(4) as i32));
        }
        samples
    }

    /// Two channels of [`signal`](Self::signal) as `i16le`, cut to `length` bytes.
    pub fn stereo(&mut self, length: usize) -> Vec<u8> {
        let samples = self.signal(length / 4 + 1, 2);
        samples.iter().flat_map(|&sample| (sample as i16).to_le_bytes()).take(length).collect()
    }

    /// An 8-bit picture: slopes, a flat band, an edge and a little noise.
    pub fn picture(&mut self, width: usize, height: usize, channels: usize) -> Vec<u8> {
        let mut pixels = Vec::new();
        for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
            let stripe = (x * x / 7 + x * 5) % 61;
            let shade =
                (y / 2 + stripe) % 150 + if 2 * x > width + y { 60 } else { 0 } + self.below(4) as usize;
            let is_flat = y % 32 >= 28;
            pixels.extend((0..channels).map(|channel| if is_flat { 9 } else { (shade + 7 * channel) as u8 }));
        }
        pixels
    }

    /// One input of each kind that has tripped a coder, all of this length.
    pub fn awkward_inputs(&mut self, length: usize) -> Vec<Vec<u8>> {
        let mut shifting = self.prose(length);
        shifting.iter_mut().enumerate().for_each(|(index, byte)| *byte ^= (index / 9000 * 37) as u8);
        let mut half_flat = self.prose(length);
        half_flat[length / 2..].fill(0);
        let signal = self.stereo(length);
        vec![
            vec![0xFF; length],
            (0..length).map(|index| index as u8).collect(),
            (0..length).map(|index| [0, 0xE8][index % 2]).collect(),
            (0..length).map(|_| u8::from(self.below(500) == 0)).collect(),
            self.fibonacci(length),
            self.bytes(length),
            self.prose(length),
            shifting,
            half_flat,
            signal,
        ]
    }
}
