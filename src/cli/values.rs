//! Option values as people type them.

use std::ffi::OsString;
use std::str::FromStr;

use bitwring::internal::{Algorithm, ByteRange, EvenBlockSamples, Format, Start};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches};

/// A count of bytes. `K`, `M`, `G`, `T` and `KiB` are powers of 1024; `KB` and `MB` are powers of 1000.
pub fn size(text: &str) -> Result<u64, String> {
    let parse = || {
        let text = text.trim().to_ascii_lowercase();
        let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
        let power = |prefix: &str| ["k", "m", "g", "t"].iter().position(|&known| known == prefix);
        let scale = match unit.split_at_checked(1) {
            None | Some(("b", "")) if unit.len() <= 1 => 1u128,
            Some((prefix, "" | "i" | "ib")) => 1024 << (10 * power(prefix)?),
            Some((prefix, "b")) => 1000u128.pow(power(prefix)? as u32 + 1),
            _ => return None,
        };
        let (whole, fraction) = number.trim_end().split_once('.').unwrap_or((number.trim_end(), ""));
        let digits: u64 =
            [whole, fraction].concat().parse().ok().filter(|_| scale > 1 || fraction.is_empty())?;
        u64::try_from(u128::from(digits) * scale / 10u128.checked_pow(fraction.len() as u32)?).ok()
    };
    parse().ok_or_else(|| "expected a size such as 4096, 64K, 1.5MiB or 2GB".into())
}

/// A size that is held in memory. One too large for that is as good as the largest.
pub fn memory_size(text: &str) -> Result<usize, String> {
    size(text).map(|size| usize::try_from(size).unwrap_or(usize::MAX))
}

pub fn range(text: &str) -> Result<ByteRange, String> {
    let (start, length) =
        text.split_once(':').ok_or("expected START:LENGTH, such as 1M:4096, or -4K: for the end")?;
    let start = start
        .strip_prefix('-')
        .map_or_else(|| size(start).map(Start::At), |back| size(back).map(Start::BeforeEnd))?;
    Ok(ByteRange { start, length: (!length.is_empty()).then(|| size(length)).transpose()? })
}

pub const BLOCK_SIZES: &str = "8, 16, 32 or 64; to read --format ccsds, any even number up to 256";

pub fn block_samples(text: &str) -> Result<EvenBlockSamples, String> {
    text.parse().ok().and_then(EvenBlockSamples::new).ok_or_else(|| format!("expected {BLOCK_SIZES}"))
}

pub fn suffix(text: OsString) -> Result<OsString, &'static str> {
    let is_valid = !text.is_empty() && !text.as_encoded_bytes().contains(&b'/');
    is_valid.then_some(text).ok_or("expected the end of a name, such as .old")
}

/// Takes one of `choices` by its name.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = T>,
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<T> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|&choice| name(choice))).map(move |given| {
        *choices.iter().find(|&&choice| name(choice).eq_ignore_ascii_case(&given)).expect("a listed name")
    })
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL
        .map(|format| PossibleValue::new(format.name()).aliases((format == Format::Gzip).then_some("gzip")));
    PossibleValuesParser::new(names.clone()).map(move |given| {
        Format::ALL[names.iter().position(|name| name.matches(&given, true)).expect("a listed name")]
    })
}

/// An option that takes a number.
pub fn number<T>(id: &'static str, help: &'static str) -> Arg
where
    T: FromStr<Err: std::error::Error + Send + Sync + 'static> + Clone + Send + Sync + 'static,
{
    Arg::new(id).value_name("N").value_parser(str::parse::<T>).allow_negative_numbers(true).help(help)
}

pub fn algorithm() -> Arg {
    Arg::new("algorithm")
        .long("algorithm")
        .value_name("NAME")
        .value_parser(one_of(Algorithm::ALL, Algorithm::name))
        .ignore_case(true)
        .hide_possible_values(true)
        .help("vitter (the default) or fgk")
}

/// The value of an option that only some subcommands have.
pub fn own<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> Option<T> {
    matches.try_get_one(id).ok().flatten().cloned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_every_usual_unit_in_either_case() {
        let sizes = [("7", 7), ("7b", 7), ("2k", 2048), ("2KiB", 2048), ("2kb", 2000), ("1.5M", 3 << 19)];
        for (text, bytes) in sizes.into_iter().chain([("3 MB", 3_000_000), ("1g", 1 << 30)]) {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "K", "-1", "1.5", "1x", "1kk", "1é", "99999999999T", "1..2K"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
