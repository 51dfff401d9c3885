//! Reads a list of probabilities as people type it.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::{MAX_ALPHABET, quoted, refuse};
use crate::error::Result;
use crate::report::escape::symbol_shown_as;

const MAX_DIGITS: usize = 30;
const MAX_TOTAL_BITS: u64 = 128;
const QUOTES: [(char, char); 5] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”'), ('`', '`')];

/// Probabilities as whole numbers over one denominator, which is their sum.
pub struct List {
    /// Either every entry has a name, or none has.
    pub names: Option<Vec<String>>,
    pub weights: Vec<BigUint>,
}

struct Entry<'a> {
    name: Option<String>,
    number: &'a str,
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '\u{FEFF}')
}

/// `option` is the flag that messages name.
pub fn parse(option: &str, text: &str) -> Result<List> {
    let entries = entries(option, text)?;
    let names: Vec<String> = entries.iter().filter_map(|entry| entry.name.clone()).collect();
    if entries.is_empty() {
        refuse!("{option} is empty");
    } else if entries.len() > MAX_ALPHABET {
        refuse!("{option} has too many symbols: the limit is {MAX_ALPHABET}");
    } else if !names.is_empty() && names.len() < entries.len() {
        refuse!("{option} names some symbols and not others; name all, as in A=0.5,B=0.5, or none");
    }
    let mut seen = std::collections::HashSet::new();
    if let Some(repeated) = names.iter().find(|name| !seen.insert(*name)) {
        refuse!("{option} repeats the symbol {}", quoted(repeated));
    }
    let numbers = entries.iter().map(|entry| number(option, entry.number)).collect::<Result<Vec<_>>>()?;
    let mut denominator = BigInt::one();
    for number in &numbers {
        denominator = denominator.lcm(number.denom());
        if denominator.bits() > MAX_TOTAL_BITS {
            refuse!("{option} is too fine: the limit for a common denominator is 2^{MAX_TOTAL_BITS}");
        }
    }
    let sum: BigRational = numbers.iter().sum();
    let are_counts = entries.iter().all(|entry| entry.number.bytes().all(|byte| byte.is_ascii_digit()));
    if sum.is_zero() || !(are_counts || sum.is_one()) {
        let sum = sum.to_f64().unwrap_or(f64::INFINITY);
        let hint = if (sum - 1.0).abs() < 0.011 {
            "; fractions such as 1/3, or whole counts, are exact"
        } else {
            ""
        };
        refuse!("{option}: the probabilities add up to {sum}, not 1{hint}");
    }
    let weights = numbers.iter().map(|number| (number * &denominator).numer().magnitude().clone()).collect();
    Ok(List { names: (!names.is_empty()).then_some(names), weights })
}

fn entries<'a>(option: &str, text: &'a str) -> Result<Vec<Entry<'a>>> {
    let unwrapped = |(open, close): (char, char)| {
        text.trim().strip_prefix(open)?.strip_suffix(close).filter(|inner| after_sign(inner).is_none())
    };
    let mut rest = [('[', ']'), ('{', '}'), ('(', ')')].into_iter().find_map(unwrapped).unwrap_or(text);
    // In `0 .8, 1 .2` the digits are names.
    let is_pair =
        |part: &str| matches!(part.split_whitespace().collect::<Vec<_>>()[..], [name, _] if name.len() == 1);
    let is_in_pairs = rest.contains(',') && rest.split_terminator(',').all(is_pair);
    let mut entries = Vec::new();
    loop {
        // A shell may have taken the quotes off a comma or a space.
        while let Some(after) =
            rest.strip_prefix(is_separator).filter(|after| !after.starts_with('=') || after.starts_with("=="))
        {
            rest = after;
        }
        if rest.is_empty() {
            return Ok(entries);
        }
        let (name, after_name) = leading_name(rest);
        let is_bare = !is_in_pairs && leading_number(rest).is_some() && after_sign(after_name).is_none();
        let value = if is_bare { rest } else { after_sign(after_name).unwrap_or(after_name).trim_start() };
        let Some(number) = leading_number(value) else {
            let entry = rest[..rest.len() - value.trim_start_matches(|c| !is_separator(c)).len()].trim_end();
            refuse!(
                "{option}: {} has no probability; write it as in A=0.5, A=1/3, A=22% or A=7",
                quoted(entry)
            );
        };
        entries.push(Entry { name: (!is_bare).then_some(name), number });
        rest = &value[number.len()..];
    }
}

fn after_sign(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix(['=', ':'])
}

/// A name has at least one character, whatever that is.
fn leading_name(text: &str) -> (String, &str) {
    let first = text.chars().next().map_or(0, char::len_utf8);
    let in_quotes = QUOTES.into_iter().find_map(|(open, close)| {
        let inner = text.strip_prefix(open).filter(|inner| {
            after_sign(inner).is_none_or(|value| leading_number(value.trim_start()).is_none())
        })?;
        let (length, _) = inner.char_indices().skip(1).find(|&(_, c)| c == close)?;
        Some((&inner[..length], &inner[length + close.len_utf8()..]))
    });
    let (name, rest) = in_quotes.unwrap_or_else(|| {
        text.split_at(
            text[first..]
                .find(|c| is_separator(c) || c == '=' || c == ':')
                .map_or(text.len(), |length| first + length),
        )
    });
    (symbol_shown_as(name).map_or_else(|| name.into(), String::from), rest)
}

/// The text of the number that `text` starts with, if a separator follows that.
fn leading_number(text: &str) -> Option<&str> {
    fn after_digits(text: &str) -> Option<&str> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let rest = unsigned.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        unsigned[..unsigned.len() - rest.len()].contains(|c| c != '.').then_some(rest)
    }
    let mut rest = after_digits(text)?;
    rest = rest.strip_prefix(['e', 'E']).and_then(after_digits).unwrap_or(rest);
    rest = rest
        .trim_start()
        .strip_prefix('/')
        .and_then(|below| after_digits(below.trim_start()))
        .unwrap_or(rest);
    rest = rest.trim_start().strip_prefix('%').filter(|after| !after.starts_with('=')).unwrap_or(rest);
    rest.chars().next().is_none_or(is_separator).then(|| &text[..text.len() - rest.len()])
}

/// A decimal, a fraction or a percentage, exactly.
pub fn number(option: &str, text: &str) -> Result<BigRational> {
    let ten = BigRational::from_integer(10.into());
    let decimal = |text: &str| {
        let (digits, exponent) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let exponent = i32::from(exponent.parse::<i8>().ok()?) - fraction.len() as i32;
        let digits =
            (digits.len() <= MAX_DIGITS).then(|| [whole, fraction].concat().parse::<BigUint>().ok())??;
        Some(BigRational::from_integer(digits.into()) * ten.pow(exponent))
    };
    let (share, scale) = text.trim().strip_suffix('%').map_or((text, 0), |percent| (percent, -2));
    let (above, below) = share.split_once('/').unwrap_or((share, "1"));
    match (decimal(above), decimal(below)) {
        _ if text.trim().starts_with('-') => refuse!("{option}: {} is negative", quoted(text)),
        (Some(above), Some(below)) if !below.is_zero() => Ok(above / below * ten.pow(scale)),
        _ => refuse!("{option}: {} is not a number of at most {MAX_DIGITS} digits", quoted(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        match parse("--probs", text) {
            Ok(list) => format!("{}{:?}", list.names.unwrap_or_default().join("|"), list.weights),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn lists_are_read_as_people_type_them() {
        for text in [
            "A=.75,B=.25",
            " A = 0.75 , B = 0.25 , ",
            "A=3/4 B=1 / 4",
            "A=75%,B=25 %",
            "A=3;B=1",
            "A: .75, B: .25",
            "A .75, B .25",
            "{'A': 0.75, \"B\": 2.5e-1}",
            "\u{FEFF}A=.75\r\nB=.25\r\n",
            "“A”=3,B=1",
        ] {
            assert_eq!(read(text), "A|B[3, 1]", "{text}");
        }
        for text in [".75 .25", "[3/4, 1/4]", "3 1", "75% 25%", "3,1,"] {
            assert_eq!(read(text), "[3, 1]", "{text}");
        }
        for text in ["0=.75,1=.25", "0 .75, 1 .25", "0 = 3, 1 = 1", "0:3 1:1"] {
            assert_eq!(read(text), "0|1[3, 1]", "{text}");
        }
    }

    #[test]
    fn any_character_can_be_a_symbol() {
        assert_eq!(read("','=1,' '=2,\"'\"=3,'='=4,é=5,\\n=6"), ",| |'|=|é|\n[1, 2, 3, 4, 5, 6]");
        assert_eq!(
            read("a=1,,=2, =3,==4,'=5,%=6,:=7,.=8,-=9"),
            "a|,| |=|'|%|:|.|-[1, 2, 3, 4, 5, 6, 7, 8, 9]"
        );
    }

    #[test]
    fn a_bad_list_is_told_why() {
        for (text, cause) in [
            ("A=.5,B=.3", "add up to 0.8, not 1"),
            ("A=.5,A=.5", "repeats the symbol 'A'"),
            ("A=-1,B=2", "negative"),
            ("A=1/0", "not a number"),
            ("A=x", "'A=x' has no probability"),
            ("A=.5,.5", "names some"),
            (" ,", "empty"),
            ("0,0", "add up to 0"),
            ("1e999", "not a number"),
            ("A=nan", "no probability"),
            ("1.2.3", "not a number"),
        ] {
            assert!(read(text).contains(cause), "{text}: {}", read(text));
        }
    }
}
