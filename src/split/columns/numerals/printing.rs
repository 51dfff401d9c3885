//! The forms of a column of numerals, and the text that they give its numbers.

use super::batch::BATCH;
use super::decimal::Decimal;
use super::digits::Printer;
use super::hexadecimal::Hexadecimal;
use super::notation::{MAX_PLACES, MAX_SCALE, Notation, Numeral};
use super::time::Time;
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;
use crate::split::columns::limits::{MAX_FORMS, TOO_MUCH_TEXT};
use crate::split::columns::span::Span;
use crate::split::streams::{Reader, Writer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum System {
    Decimal,
    Hexadecimal,
    Time,
}

/// A notation with its places; or none, for a *stray*, whose text is in another column.
pub(super) type Form<N> = Option<(N, usize)>;

#[derive(Clone)]
pub(super) enum List {
    Decimal(Vec<Form<Decimal>>),
    Hexadecimal(Vec<Form<Hexadecimal>>),
    Time(Vec<Form<Time>>),
}

macro_rules! for_each_system {
    ($list:expr, |$forms:ident| $work:expr) => {
        match $list {
            List::Decimal($forms) => $work,
            List::Hexadecimal($forms) => $work,
            List::Time($forms) => $work,
        }
    };
}

#[derive(Clone)]
pub struct Forms {
    pub(super) list: List,
    pub(super) scale: usize,
}

impl Forms {
    pub fn system(&self) -> System {
        match self.list {
            List::Decimal(_) => System::Decimal,
            List::Hexadecimal(_) => System::Hexadecimal,
            List::Time(_) => System::Time,
        }
    }

    pub fn scale(&self) -> usize {
        self.scale
    }

    /// For each form: none for a stray, and otherwise whether it has a tail.
    pub fn tails(&self) -> Vec<Option<bool>> {
        for_each_system!(&self.list, |forms| {
            forms.iter().map(|form| form.as_ref().map(|&(_, places)| places > self.scale)).collect()
        })
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.byte(self.system() as u8);
        writer.count(self.scale);
        for_each_system!(&self.list, |forms| {
            writer.count(forms.len());
            for form in forms {
                writer.count(form.as_ref().map_or(0, |(_, places)| places + 1));
                form.iter().for_each(|(notation, _)| notation.write(writer));
            }
        });
    }

    pub fn read(reader: &mut Reader) -> Decoded<Self> {
        fn list<N: Notation>(reader: &mut Reader, scale: usize) -> Decoded<Vec<Form<N>>> {
            let count = reader.count(MAX_FORMS)?;
            let form = |_| {
                let places = reader.count(MAX_PLACES.min(scale + MAX_SCALE) + 1)?.checked_sub(1);
                places.map(|places| Ok((N::read(reader)?, places))).transpose()
            };
            (0..count).map(form).collect()
        }
        let (system, scale) = (reader.count(2)?, reader.count(MAX_SCALE)?);
        let list = match system {
            0 => List::Decimal(list(reader, scale)?),
            1 => List::Hexadecimal(list(reader, scale)?),
            _ => List::Time(list(reader, scale)?),
        };
        Ok(Self { list, scale })
    }

    /// Prints each number from `at` on, replaces it with its span, and returns the end.
    /// `choices` names the form of each, unless there is only one.
    pub fn print(
        &self,
        numbers: &mut [u64],
        choices: &[u64],
        [tails, strays]: [&[u64]; 2],
        text: &mut [u8],
        at: usize,
    ) -> Decoded<usize> {
        for_each_system!(&self.list, |forms| accelerated(
            #[inline(always)]
            || print(forms, self.scale, numbers, choices, [tails, strays], text, at)
        ))
    }
}

#[inline(always)]
fn print<N: Notation>(
    forms: &[Form<N>],
    scale: usize,
    mut numbers: &mut [u64],
    mut choices: &[u64],
    [mut tails, mut strays]: [&[u64]; 2],
    text: &mut [u8],
    mut at: usize,
) -> Decoded<usize> {
    /// Fewer numbers are quicker one by one.
    const MIN_BATCH: usize = 4;
    while !numbers.is_empty() {
        let (choice, mut count) = (choices.first().copied().unwrap_or(0), numbers.len().min(BATCH));
        if let Some(next) = choices.get(..count) {
            count = next.iter().position(|&other| other != choice).unwrap_or(count);
            choices = &choices[count..];
        }
        let run = numbers.split_off_mut(..count).expect("within the numbers");
        let Some((notation, places)) = &forms[choice as usize] else {
            run.copy_from_slice(strays.split_off(..count).ok_or(Corrupt::ENDS_EARLY)?);
            continue;
        };
        if count >= MIN_BATCH
            && *places <= scale
            && let Some(length) =
                notation.print_batch(run, *places, scale, text[at..].first_chunk_mut().ok_or(TOO_MUCH_TEXT)?)
        {
            run.iter_mut().for_each(|span| *span += at as u64);
            at += length;
            continue;
        }
        for number in run {
            let tail =
                if *places > scale { *tails.split_off_first().ok_or(Corrupt::ENDS_EARLY)? } else { 0 };
            let mut printer = Printer::new(text[at..].first_chunk_mut().ok_or(TOO_MUCH_TEXT)?);
            notation.print(
                Numeral { number: *number, places: *places, tail, ends_in_zero: false },
                scale,
                &mut printer,
            );
            *number = Span::new(at, at + printer.len()).0;
            at += printer.len();
        }
    }
    Ok(at)
}
