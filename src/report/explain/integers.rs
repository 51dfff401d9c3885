//! Codes for whole numbers, through the compressor's own bit writer and reader.

use num_traits::ToPrimitive;

use super::number::Number;
use super::{MAX_MESSAGE, add_bits, digits, packed, refuse, whole_numbers, within_limit, written};
use crate::bits::integer::{MAX_NUMBER_BITS, TruncatedBinary};
use crate::bits::{BitReader, Unary};
use crate::bounded::Bounded;
use crate::codec::golomb::Divisor;
use crate::error::{Decoded, Result, require};
use crate::report::document::{Document, Name, Value, row};
use crate::theory::entropy;

pub type RiceBits = Bounded<0, 30>;

/// The longest unary part.
const MAX_UNARY: u64 = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IntegerCode {
    Unary,
    Gamma,
    Delta,
    Golomb(Divisor),
}

impl IntegerCode {
    pub fn rice(k: RiceBits) -> Self {
        Self::Golomb(Divisor::new(1u32 << k.get()).expect("at most 2^30"))
    }

    fn divisor(self) -> Option<u64> {
        match self {
            Self::Unary => Some(1),
            Self::Golomb(divisor) => Some(divisor.get().into()),
            Self::Gamma | Self::Delta => None,
        }
    }

    /// The codeword, and the length of its last part.
    pub(super) fn codeword(self, unary: Unary, number: u64) -> Result<(String, usize)> {
        let (head, tail, length) = match self.divisor() {
            Some(divisor) if number / divisor > MAX_UNARY => {
                refuse!("{number} is too large: the limit for the unary part is {MAX_UNARY} bits")
            }
            Some(divisor) => {
                let (remainder, length) =
                    TruncatedBinary::new(divisor as u32).codeword((number % divisor) as u32);
                (written(|writer| writer.write_unary(unary, number / divisor)), remainder.into(), length)
            }
            None if !(1..1 << MAX_NUMBER_BITS).contains(&number) => {
                refuse!("this code takes numbers from 1 to 2^{MAX_NUMBER_BITS} - 1, not {number}")
            }
            None => {
                let length = number.ilog2();
                let (head, _) = match self {
                    Self::Gamma => Self::Unary.codeword(unary, length.into())?,
                    _ => Self::Gamma.codeword(unary, u64::from(length) + 1)?,
                };
                (head, number - (1 << length), length)
            }
        };
        Ok((head + &written(|writer| writer.write(tail, length)), length as usize))
    }

    fn read(self, unary: Unary, reader: &mut BitReader) -> Decoded<u64> {
        let Some(divisor) = self.divisor() else {
            let length = if self == Self::Gamma {
                reader.read_unary(unary)?
            } else {
                Self::Gamma.read(unary, reader)? - 1
            };
            require(length < MAX_NUMBER_BITS.into(), "a number is too large")?;
            return Ok(1 << length | reader.read(length as u32));
        };
        let (code, quotient) = (TruncatedBinary::new(divisor as u32), reader.read_unary(unary)?);
        let (short, count) = (reader.read(code.short_bits), u64::from(code.short_values));
        Ok(quotient * divisor + if short < count { short } else { 2 * short + reader.read(1) - count })
    }

    pub(super) fn decode(self, unary: Unary, bits: &str) -> Result<Vec<u64>> {
        let (bytes, mut numbers) = (packed(bits), Vec::new());
        let mut reader = BitReader::new(&bytes);
        while reader.position() < bits.len() {
            let start = reader.position();
            match self.read(unary, &mut reader) {
                _ if reader.position() > bits.len() => refuse!(
                    "--decode: after {start} bits, the rest is only the start of a codeword; unary is {}",
                    convention(unary)
                ),
                Ok(number) => numbers.push(number),
                Err(cause) => refuse!("--decode: after {start} bits, {}", cause.0),
            }
        }
        within_limit(numbers.len(), MAX_MESSAGE).map(|()| numbers)
    }
}

fn convention(unary: Unary) -> &'static str {
    match unary {
        Unary::Ones => "ones, then a zero",
        Unary::Zeros => "zeros, then a one",
    }
}

pub(super) fn add_convention(document: &mut Document, unary: Unary) {
    let other = if unary == Unary::Ones { "(--zeros-first swaps them)" } else { "" };
    document.measure("convention", "Unary", convention(unary), other);
}

pub fn integers(code: IntegerCode, unary: Unary, numbers: &str, coded: Option<&str>) -> Result<Document> {
    if numbers.trim().is_empty() && coded.is_none() {
        refuse!("give some numbers, or --decode BITS");
    }
    add_numbers(Document::default(), code, unary, numbers, coded)
}

/// For numbers whose probability is in proportion to `p` to their power. With no divisor given, takes the best.
pub fn golomb_for(
    p: &str,
    divisor: Option<Divisor>,
    unary: Unary,
    numbers: &str,
    coded: Option<&str>,
) -> Result<Document> {
    let p = Number::typed("--p", p)?.value.to_f64().unwrap_or(1.0);
    if !(p > 0.0 && p <= 1.0 - 1e-9) {
        refuse!("--p must be above 0 and at most 0.999999999");
    }
    // The least m with p^m + p^(m + 1) <= 1.
    let best = Divisor::new((-p.ln_1p() / p.ln()).ceil() as u64).unwrap_or(Divisor::MIN);
    let divisor = divisor.unwrap_or(best);
    let (code, onward) = (TruncatedBinary::new(divisor.get()), p.powf(divisor.get().into()));
    let long_share = (p.powf(code.short_values.into()) - onward) / (1.0 - onward);
    let mut document = Document::default();
    document.fact("best_m", "Best m", best.count());
    document.fact("m", if divisor == best { "" } else { "Given m" }, divisor.count());
    document.measure("entropy", "Entropy", entropy(&[p, 1.0 - p]) / (1.0 - p), "bits a number");
    document.measure(
        "average_length",
        "Average length",
        1.0 / (1.0 - onward) + f64::from(code.short_bits) + long_share,
        "bits a number",
    );
    add_numbers(document, IntegerCode::Golomb(divisor), unary, numbers, coded)
}

fn add_numbers(
    mut document: Document,
    code: IntegerCode,
    unary: Unary,
    numbers: &str,
    coded: Option<&str>,
) -> Result<Document> {
    let numbers = match coded {
        Some(_) if !numbers.trim().is_empty() => refuse!("give either numbers or --decode BITS"),
        Some(coded) => code.decode(unary, &digits(coded, 2)?)?,
        None => whole_numbers(numbers)?,
    };
    let (mut steps, mut all_bits) = (Vec::new(), String::new());
    for &number in &numbers {
        let (bits, tail) = code.codeword(unary, number)?;
        let (head, tail) = bits.split_at(bits.len() - tail);
        let (quotient, remainder) =
            code.divisor().map(|divisor| (number / divisor, number % divisor)).unzip();
        steps.push(row![number, quotient, remainder, head, tail, bits.as_str(), bits.len()]);
        all_bits += &bits;
    }
    let [quotient, remainder, head, tail] = match code {
        IntegerCode::Unary => [""; 4],
        IntegerCode::Gamma => ["", "", "bits after the first 1, in unary", "those bits"],
        IntegerCode::Delta => ["", "", "its length, in gamma", "bits after the first 1"],
        IntegerCode::Golomb(_) => ["quotient", "remainder", "unary", "binary"],
    };
    if !steps.is_empty() {
        document.table(
            Name("steps", "Numbers"),
            [
                Name("number", "number"),
                Name("quotient", quotient),
                Name("remainder", remainder),
                Name("head", head),
                Name("tail", tail),
                Name("bits", "codeword"),
                Name("length", "length"),
            ],
            steps,
        );
        document.fact("numbers", "", Value::list(numbers));
        add_bits(&mut document, all_bits);
    }
    add_convention(&mut document, unary);
    Ok(document)
}
