//! The interval of arithmetic coding, in exact fractions.

use num_bigint::BigUint;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{One, Zero};

use super::number::Number;
use super::{bit_string, digits, quoted, refuse};
use crate::error::Result;
use crate::theory::shannon::{binary_digits, information_rounded_up, midpoint_code};

/// Fractions may have this many bits.
pub const MAX_PRECISION: u64 = 16_384;

/// A point from 0 up to but not including 1, which stands for a message.
pub type Tag = Ratio<BigUint>;

/// The binary fraction with these digits.
pub fn tag_of_bits(bits: &str) -> Result<Tag> {
    if bits.len() as u64 > MAX_PRECISION {
        refuse!("--decode is too long: the limit is {MAX_PRECISION} bits");
    }
    let number = BigUint::parse_bytes(bits.as_bytes(), 2).expect("binary digits");
    Ok(Tag::new_raw(number, BigUint::one() << bits.len()))
}

/// What follows `--decode`.
pub enum Coded {
    Bits(String),
    Tag(Tag),
}

impl Coded {
    /// Bare zeros and ones are bits, and so is a fraction marked as in `0b0.101` or `0.101₂`.
    pub fn typed(text: &str) -> Result<Self> {
        let text = text.trim();
        let marked = text
            .strip_prefix("0b")
            .or_else(|| ["b", "₂", "_2"].iter().find_map(|mark| text.strip_suffix(mark)));
        let bits = marked.map_or(text, |bits| {
            bits.split_once('.').filter(|(whole, _)| ["", "0"].contains(whole)).map_or(bits, |(_, bits)| bits)
        });
        let not_bits = match digits(bits, 2) {
            Ok(bits) => return Ok(Self::Bits(bits)),
            Err(error) => error,
        };
        if marked.is_some() || text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ') {
            return Err(not_bits);
        }
        // Any number of digits may be needed to tell two messages apart.
        let whole = |digits: &str| {
            digits.trim().parse::<BigUint>().ok().filter(|whole| whole.bits() <= MAX_PRECISION)
        };
        let decimal = || {
            let places = text.strip_prefix('0').unwrap_or(text).strip_prefix(['.', ','])?;
            let is_plain =
                places.len() as u64 <= MAX_PRECISION && places.bytes().all(|byte| byte.is_ascii_digit());
            Some((whole(places).filter(|_| is_plain)?, BigUint::from(10u32).pow(places.len() as u32)))
        };
        let fraction = || text.split_once('/').and_then(|(above, below)| whole(above).zip(whole(below)));
        let (above, below) = match decimal().or_else(fraction) {
            Some(parts) => parts,
            None => {
                let value = Number::typed("--decode", text)?.value;
                (value.numer().magnitude().clone(), value.denom().magnitude().clone())
            }
        };
        if above >= below {
            refuse!("--decode: a tag lies from 0 up to but not including 1, and {} does not", quoted(text));
        }
        Ok(Self::Tag(Tag::new(above, below)))
    }

    pub fn tag(&self) -> Result<Tag> {
        match self {
            Self::Bits(bits) => tag_of_bits(bits),
            Self::Tag(tag) => Ok(tag.clone()),
        }
    }
}

/// From `low / whole` up to but not including `(low + width) / whole`.
#[derive(Clone)]
pub struct Interval {
    pub low: BigUint,
    pub width: BigUint,
    pub whole: BigUint,
}

impl Interval {
    pub fn unit() -> Self {
        Self { low: BigUint::ZERO, width: BigUint::one(), whole: BigUint::one() }
    }

    pub fn high(&self) -> BigUint {
        &self.low + &self.width
    }

    /// The share `weight / total` of it, after the share `start / total`.
    pub fn narrowed(&self, start: &BigUint, weight: &BigUint, total: &BigUint) -> Self {
        Self {
            low: &self.low * total + &self.width * start,
            width: &self.width * weight,
            whole: &self.whole * total,
        }
    }

    /// In which of `total` equal parts the tag lies. It must lie inside.
    pub fn part_with(&self, tag: &Tag, total: &BigUint) -> BigUint {
        (tag.numer() * &self.whole - &self.low * tag.denom()) * total / (&self.width * tag.denom())
    }

    pub fn midpoint(&self) -> String {
        let halves = Self { low: &self.low << 1, width: &self.width << 1, whole: &self.whole << 1 };
        halves.decimal(&(&halves.low + &self.width))
    }

    pub fn code(&self) -> String {
        bit_string(&midpoint_code(&self.low, &self.width, &self.whole))
    }

    /// The binary fraction with the fewest bits that lies inside.
    pub fn shortest_inside(&self) -> String {
        let rounded_up = |bits: u64| (&self.low << bits).div_ceil(&self.whole);
        let lengths: Vec<u64> = (1..=information_rounded_up(&self.width, &self.whole) + 1).collect();
        let bits =
            lengths[lengths.partition_point(|&bits| rounded_up(bits) * &self.whole >= self.high() << bits)];
        bit_string(&binary_digits(&rounded_up(bits), &(BigUint::one() << bits), bits))
    }

    /// Exact if that takes few digits, and otherwise with enough to tell the ends apart.
    pub fn decimal(&self, part: &BigUint) -> String {
        let places = information_rounded_up(&self.width, &self.whole) as usize * 3 / 10 + 10;
        let (scaled, rest) = (part * BigUint::from(10u32).pow(places as u32)).div_rem(&self.whole);
        let digits = format!("{scaled:0>0$}", places + 1);
        let number = format!("{}.{}", &digits[..1], &digits[1..]);
        if rest.is_zero() {
            number.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            number + "…"
        }
    }
}
