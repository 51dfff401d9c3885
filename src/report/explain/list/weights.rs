//! From respelt numbers to exact weights, if they make a distribution.

use std::collections::HashSet;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::error::Result;
use crate::report::escape::visible;
use crate::report::explain::number::{Number, is_count, power_of_ten};
use crate::report::explain::{MAX_ALPHABET, quoted, refuse};

const MAX_TOTAL_BITS: u64 = 128;
/// `.5` is taken for `.50`: nobody rounds probabilities to one place.
const FEWEST_PLACES: i32 = 2;
/// With this many places, digits may also have been cut off rather than rounded.
const FEWEST_CUT_PLACES: i32 = 3;
/// However long the list, a sum that is off by more is a mistake.
const MAX_ROUNDING_PERCENT: i32 = 5;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub name: Option<String>,
    /// Respelt.
    pub number: String,
}

/// Why the numbers make a distribution, from the strongest reason to the weakest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// They add up to 1, or would but for rounding.
    Probabilities,
    /// Likewise to 100, with no sign.
    Percentages,
    Counts,
    /// Whole, though written as in `12.0`.
    WholeValues,
}

/// Probabilities as whole numbers over one denominator, which is their sum.
#[derive(Debug, Clone)]
pub struct List {
    /// Either every entry has a name, or none has.
    pub names: Option<Vec<String>>,
    pub weights: Vec<BigUint>,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
    pub(super) entries: Vec<Entry>,
    pub(super) fit: Fit,
}

impl List {
    pub(super) fn of(option: &str, entries: Vec<Entry>) -> Result<Self> {
        let names = names(option, &entries)?;
        let numbers: Vec<Number> =
            entries.iter().map(|entry| Number::of(option, &entry.number)).collect::<Result<_>>()?;
        let mut denominator = BigInt::one();
        for number in &numbers {
            denominator = denominator.lcm(number.value.denom());
            if denominator.bits() > MAX_TOTAL_BITS {
                refuse!("{option} is too fine: the limit for a common denominator is 2^{MAX_TOTAL_BITS}");
            }
        }
        let sum: BigRational = numbers.iter().map(|number| &number.value).sum();
        let shown_sum = sum.to_f64().unwrap_or(f64::INFINITY);
        let are_bare = entries.iter().all(|entry| !entry.number.contains(['%', '/']));
        let may_be_thousands = entries.iter().any(|entry| entry.number.ends_with(".000"));
        let fit = if !sum.is_zero() && entries.iter().all(|entry| is_count(&entry.number)) {
            Fit::Counts
        } else if rounds_to(0, &sum, &numbers) {
            Fit::Probabilities
        } else if are_bare && rounds_to(2, &sum, &numbers) {
            Fit::Percentages
        } else if are_bare && !sum.is_zero() && denominator.is_one() && !may_be_thousands {
            Fit::WholeValues
        } else {
            refuse!("{option}: the probabilities add up to {shown_sum}, not 1");
        };
        let note = match fit {
            Fit::Probabilities if !sum.is_one() => Some(format!(
                "the probabilities add up to {shown_sum}, as rounding explains, and were scaled to 1"
            )),
            Fit::Percentages => {
                Some(format!("the numbers add up to {shown_sum}, and were scaled to 1 as percentages"))
            }
            _ => None,
        };
        let weight = |number: &Number| (&number.value * &denominator).numer().magnitude().clone();
        Ok(Self {
            names,
            weights: numbers.iter().map(weight).collect(),
            notes: Vec::from_iter(note),
            entries,
            fit,
        })
    }

    pub(super) fn noting(mut self, note: Option<impl Into<String>>) -> Self {
        self.notes.splice(..0, note.map(Into::into));
        self
    }

    /// Whether the sum vouches for the reading.
    pub(super) fn adds_up(&self) -> bool {
        matches!(self.fit, Fit::Probabilities | Fit::Percentages)
    }

    pub(super) fn is_in_proportion_to(&self, other: &Self) -> bool {
        let [own, others]: [BigUint; 2] = [self, other].map(|list| list.weights.iter().sum());
        self.weights.len() == other.weights.len()
            && self.weights.iter().zip(&other.weights).all(|(a, b)| a * &others == b * &own)
    }
}

fn names(option: &str, entries: &[Entry]) -> Result<Option<Vec<String>>> {
    let names: Vec<String> = entries.iter().filter_map(|entry| entry.name.clone()).collect();
    let mut seen = HashSet::new();
    if entries.is_empty() {
        refuse!("{option} is empty");
    } else if entries.len() > MAX_ALPHABET {
        refuse!("{option} has too many symbols: the limit is {MAX_ALPHABET}");
    } else if !names.is_empty() && names.len() < entries.len() {
        refuse!(
            "{option} names some symbols and not others, as it reads {}; name all, as in A=0.5,B=0.5, or none",
            shown(entries)
        );
    } else if names.iter().any(String::is_empty) {
        refuse!("{option} has a row with no symbol");
    } else if let Some(repeated) = names.iter().find(|name| !seen.insert(*name)) {
        refuse!("{option} repeats the symbol {}", quoted(repeated));
    }
    Ok((!names.is_empty()).then_some(names))
}

/// Whether rounding explains the difference between the sum and this power of ten.
pub fn rounds_to(exponent: i32, sum: &BigRational, numbers: &[Number]) -> bool {
    let excess = sum / power_of_ten(exponent) - BigRational::one();
    if excess.abs() > BigRational::new(MAX_ROUNDING_PERCENT.into(), 100.into()) {
        return false;
    }
    let slack = |places: i32| {
        let may_be_cut = excess.is_negative() && places >= FEWEST_CUT_PLACES;
        power_of_ten(-places.max(FEWEST_PLACES)) / BigInt::from(if may_be_cut { 1 } else { 2 })
    };
    let places = numbers.iter().filter_map(|number| number.places);
    excess.is_zero() || excess.abs() <= places.map(|places| slack(places + exponent)).sum()
}

/// A reading, as it could be typed to leave no doubt.
pub fn shown(entries: &[Entry]) -> String {
    const MAX_SHOWN: usize = 12;
    let show = |Entry { name, number }: &Entry| {
        name.as_ref().map_or_else(|| number.clone(), |name| format!("{}={number}", visible(name.as_bytes())))
    };
    let more = (entries.len() > MAX_SHOWN).then(|| "…".into());
    format!("'{}'", entries.iter().take(MAX_SHOWN).map(show).chain(more).collect::<Vec<_>>().join(" "))
}
