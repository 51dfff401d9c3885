//! What raw bytes hold: the type of a sample, and how samples are arranged.

use std::fmt;
use std::str::FromStr;

use super::float::FloatFormat;
use crate::bits::bytes::{ByteReader, write_varint};
use crate::bits::integer::sign_extend;
use crate::bits::low_bits;
use crate::bounded::Bounded;
use crate::error::{Corrupt, Decoded, Error};
use crate::simd::cpu::accelerated;

/// Interleaved channels.
pub type Channels = Bounded<1, 256>;
/// Samples of one channel in a row.
pub type Width = Bounded<1, { 1 << 20 }>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Unsigned,
    Signed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

/// What the bits of a sample mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Unsigned,
    Signed,
    /// IEEE 754.
    Float,
    /// The top half of a 32-bit float.
    Brain,
}

/// An integer type of 8, 16, 24, 32 or 64 bits, or a float of 16, 32 or 64, named as after `--sample`.
///
/// ```
/// let sample: bitwring::SampleType = "i24le".parse()?;
/// assert_eq!(sample.to_string(), "i24le");
/// assert!("bf16le".parse::<bitwring::SampleType>().is_ok());
/// assert!("f32".parse::<bitwring::SampleType>().is_err());
/// # Ok::<(), bitwring::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SampleType {
    bytes: u8,
    kind: Kind,
    /// Always little for one byte.
    order: ByteOrder,
}

/// From this identifier on, each of the wide types has two: little-endian, then big-endian.
const FIRST_WIDE_ID: u8 = 16;
const WIDE_TYPES: [(Kind, u8); 6] = {
    use Kind::*;
    [(Unsigned, 8), (Signed, 8), (Float, 2), (Brain, 2), (Float, 4), (Float, 8)]
};

/// Calls a function whose constant parameters are a sample's bytes and whether it is big-endian.
macro_rules! for_storage {
    ($sample:expr, $function:ident($($argument:expr),*)) => {
        accelerated(
            #[inline(always)]
            || match ($sample.bytes, $sample.order) {
                (1, _) => $function::<1, false>($($argument),*),
                (2, ByteOrder::Little) => $function::<2, false>($($argument),*),
                (2, ByteOrder::Big) => $function::<2, true>($($argument),*),
                (3, ByteOrder::Little) => $function::<3, false>($($argument),*),
                (3, ByteOrder::Big) => $function::<3, true>($($argument),*),
                (_, ByteOrder::Little) => $function::<4, false>($($argument),*),
                (_, ByteOrder::Big) => $function::<4, true>($($argument),*),
            },
        )
    };
}

impl SampleType {
    pub(crate) const U8: Self = Self { bytes: 1, kind: Kind::Unsigned, order: ByteOrder::Little };

    /// An integer of one to four bytes.
    pub(crate) fn new(bytes: usize, sign: Sign, order: ByteOrder) -> Option<Self> {
        Self::integer(bytes, sign, order).filter(|sample| sample.is_narrow())
    }

    /// An integer of one to four bytes, or of eight.
    pub(crate) fn integer(bytes: usize, sign: Sign, order: ByteOrder) -> Option<Self> {
        let order = if bytes == 1 { ByteOrder::Little } else { order };
        let kind = if sign == Sign::Signed { Kind::Signed } else { Kind::Unsigned };
        matches!(bytes, 1..=4 | 8).then_some(Self { bytes: bytes as u8, kind, order })
    }

    pub(crate) fn float(bytes: usize, order: ByteOrder) -> Option<Self> {
        matches!(bytes, 2 | 4 | 8).then_some(Self { bytes: bytes as u8, kind: Kind::Float, order })
    }

    pub(crate) fn brain_float(order: ByteOrder) -> Self {
        Self { bytes: 2, kind: Kind::Brain, order }
    }

    /// Every integer type of at most 32 bits.
    #[doc(hidden)]
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..FIRST_WIDE_ID).filter_map(Self::from_id)
    }

    /// Floats and 64-bit integers.
    #[doc(hidden)]
    pub fn all_wide() -> impl Iterator<Item = Self> + Clone {
        (FIRST_WIDE_ID..).map_while(Self::from_id)
    }

    /// Whether it is an integer of at most 32 bits. Only the floats and records models take the others.
    pub(crate) fn is_narrow(self) -> bool {
        self.bytes <= 4 && self.float_format().is_none()
    }

    pub(crate) fn float_format(self) -> Option<FloatFormat> {
        match (self.kind, self.bytes) {
            (Kind::Unsigned | Kind::Signed, _) => None,
            (Kind::Brain, _) => Some(FloatFormat::BRAIN),
            (Kind::Float, 2) => Some(FloatFormat::HALF),
            (Kind::Float, 4) => Some(FloatFormat::SINGLE),
            (Kind::Float, _) => Some(FloatFormat::DOUBLE),
        }
    }

    /// The unsigned little-endian type of one, two or four bytes that holds `bits`.
    pub(crate) fn holding(bits: u32) -> Self {
        Self { bytes: bits.div_ceil(8).next_power_of_two() as u8, ..Self::U8 }
    }

    pub(crate) fn id(self) -> u8 {
        match WIDE_TYPES.iter().position(|&wide| wide == (self.kind, self.bytes)) {
            Some(index) => FIRST_WIDE_ID + 2 * index as u8 + self.order as u8,
            None => (self.bytes - 1) << 2 | (self.order as u8) << 1 | self.kind as u8,
        }
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        let order = |bit: u8| [ByteOrder::Little, ByteOrder::Big][usize::from(bit & 1)];
        if let Some(wide) = id.checked_sub(FIRST_WIDE_ID) {
            let &(kind, bytes) = WIDE_TYPES.get(usize::from(wide / 2))?;
            return Some(Self { bytes, kind, order: order(wide) });
        }
        let sign = [Sign::Unsigned, Sign::Signed][usize::from(id & 1)];
        Self::new(usize::from(id >> 2) + 1, sign, order(id >> 1)).filter(|sample| sample.id() == id)
    }

    pub(crate) fn bytes(self) -> usize {
        self.bytes.into()
    }

    pub(crate) fn bits(self) -> u32 {
        8 * u32::from(self.bytes)
    }

    pub(crate) fn byte_order(self) -> ByteOrder {
        self.order
    }

    pub(crate) fn is_signed(self) -> bool {
        self.kind == Kind::Signed
    }

    /// Unsigned samples are taken about the middle of their range, by flipping this bit.
    #[inline(always)]
    pub(crate) fn middle(self) -> u32 {
        u32::from(!self.is_signed()) << (self.bits() - 1)
    }

    /// The stored form of the number in the low `bits` of `value`.
    #[inline(always)]
    pub(crate) fn widen(self, value: u32, bits: u32) -> u32 {
        let extended =
            if self.is_signed() { sign_extend(value, bits) as u32 } else { value & low_bits(bits) as u32 };
        extended & low_bits(self.bits()) as u32
    }

    /// The number that a stored value stands for.
    pub(crate) fn number(self, value: u32) -> i64 {
        if self.is_signed() { sign_extend(value, self.bits()).into() } else { value.into() }
    }

    /// The bits of each whole sample, without sign extension.
    pub(crate) fn unpack(self, bytes: &[u8]) -> Vec<u32> {
        for_storage!(self, unpack(bytes))
    }

    /// Stores the low bits of each value.
    pub(crate) fn pack(self, values: &[u32], bytes: &mut [u8]) {
        for_storage!(self, pack(values, bytes));
    }
}

#[inline(always)]
fn unpack<const BYTES: usize, const BIG: bool>(bytes: &[u8]) -> Vec<u32> {
    let samples = bytes.as_chunks::<BYTES>().0;
    let mut values = vec![0; samples.len()];
    for (value, sample) in values.iter_mut().zip(samples) {
        let mut word = [0; 4];
        word[..BYTES].copy_from_slice(sample);
        *value = if BIG { u32::from_be_bytes(word) >> (32 - 8 * BYTES) } else { u32::from_le_bytes(word) };
    }
    values
}

#[inline(always)]
fn pack<const BYTES: usize, const BIG: bool>(values: &[u32], bytes: &mut [u8]) {
    for (sample, value) in bytes.as_chunks_mut::<BYTES>().0.iter_mut().zip(values) {
        let word = if BIG { (value << (32 - 8 * BYTES)).to_be_bytes() } else { value.to_le_bytes() };
        sample.copy_from_slice(&word[..BYTES]);
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let order = match (self.bytes, self.order) {
            (1, _) => "",
            (_, ByteOrder::Little) => "le",
            (_, ByteOrder::Big) => "be",
        };
        write!(f, "{}{}{order}", ["u", "i", "f", "bf"][self.kind as usize], self.bits())
    }
}

impl FromStr for SampleType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        const EXPECTED: &str = "expected u8, i8, or one of these with le or be: u or i with 16, 24, 32 or 64, \
            f16, bf16, f32, f64; such as i16le";
        let mut types = Self::all().chain(Self::all_wide());
        let found = types.find(|sample| sample.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::invalid_options(EXPECTED))
    }
}

/// How samples are arranged. A *frame* is one sample of each channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub sample: SampleType,
    pub channels: Channels,
    /// Frames in a row, if the data is a picture or a grid.
    pub width: Option<Width>,
    pub rows: Rows,
}

/// Bytes after the samples of each row.
pub type Padding = Bounded<1, 3>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    Plain,
    Padded(Padding),
    /// Each sample is a byte of eight black or white pixels, the leftmost on top.
    Bilevel,
}

impl Rows {
    pub fn padding(self) -> usize {
        if let Self::Padded(padding) = self { padding.count() } else { 0 }
    }
}

const HAS_CHANNELS: u8 = 0x10;
const HAS_WIDTH: u8 = 0x20;
const HAS_PADDING: u8 = 0x40;
const IS_BILEVEL: u8 = 0x80;

impl Layout {
    pub const BYTES: Self =
        Self { sample: SampleType::U8, channels: Channels::MIN, width: None, rows: Rows::Plain };

    pub fn frame_bytes(&self) -> usize {
        self.sample.bytes() * self.channels.count()
    }

    /// Without a width, a row is one frame.
    pub fn row_bytes(&self) -> usize {
        self.frame_bytes() * self.width.map_or(1, Width::count) + self.rows.padding()
    }

    /// For narrow samples only.
    pub fn write(&self, out: &mut Vec<u8>) {
        let numbers = [
            (HAS_CHANNELS, Some(self.channels.count()).filter(|&channels| channels > 1)),
            (HAS_WIDTH, self.width.map(Width::count)),
            (HAS_PADDING, Some(self.rows.padding()).filter(|&padding| padding > 0)),
        ];
        let start = out.len();
        out.push(self.sample.id() | if self.rows == Rows::Bilevel { IS_BILEVEL } else { 0 });
        for (flag, number) in numbers.into_iter().filter_map(|(flag, number)| Some((flag, number?))) {
            out[start] |= flag;
            write_varint(out, number as u64);
        }
    }

    pub fn read(reader: &mut ByteReader) -> Decoded<Self> {
        const BAD: Corrupt = Corrupt("the sample layout is out of range");
        let byte = reader.byte()?;
        let mut number_if = |flag| (byte & flag != 0).then(|| reader.varint()).transpose();
        Ok(Self {
            sample: SampleType::from_id(byte & 0x0F).ok_or(BAD)?,
            channels: Channels::new(number_if(HAS_CHANNELS)?.unwrap_or(1)).map_err(|_| BAD)?,
            width: number_if(HAS_WIDTH)?.map(Width::new).transpose().map_err(|_| BAD)?,
            rows: match number_if(HAS_PADDING)? {
                _ if byte == IS_BILEVEL | HAS_WIDTH => Rows::Bilevel,
                _ if byte & IS_BILEVEL != 0 => return Err(BAD),
                Some(padding) => Rows::Padded(Padding::new(padding).map_err(|_| BAD)?),
                None => Rows::Plain,
            },
        })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rows == Rows::Bilevel {
            return write!(f, "bilevel, width {}", 8 * self.row_bytes());
        }
        write!(f, "{}", self.sample)?;
        if self.channels > Channels::MIN {
            write!(f, ", {} channels", self.channels)?;
        }
        self.width.map_or(Ok(()), |width| write!(f, ", width {width}"))
    }
}
