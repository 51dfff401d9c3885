//! Decides what each column is, and writes it. The decisions are free to change.

use std::cell::OnceCell;

use super::cut::{self, Cut};
use super::dictionary::Dictionary;
use super::kinds::Kind;
use super::limits::{Budget, MAX_DEPTH, MAX_OUTER_GUIDES, NO_COLUMN, TOO_MUCH_TEXT, max_text};
use super::numerals::{Parsed, Spelling};
use super::span::{Span, padded, spread};
use crate::error::Decoded;
use crate::progress;
use crate::split::streams::{Strength, Texture, Writer, write_indexes, write_integers};

const SAMPLE: usize = 48;
/// With so few different values in a full sample, a column is a dictionary whatever they are.
const FEW: usize = 6;
/// A shorter column is left as text, unless it repeats itself.
const MIN_TYPED: usize = 6;
const MIN_CUT_AGAIN: usize = 24;
/// A dictionary must save this share of the bytes.
const MIN_REPEATED: f32 = 0.25;
const MIN_REPEATED_NUMERALS: f32 = 0.6;
/// Entries that are used this often are categories, which stay a dictionary since they may guide other columns.
const USES_PER_CATEGORY: usize = 4;
/// Strings this long that use so few different bytes are sequences, whose matches run across values.
const MIN_SEQUENCE: usize = 24;
const MAX_SEQUENCE_ALPHABET: usize = 6;

/// The ways to write a column that are still open. Each closes itself for what it contains.
#[derive(Debug, Clone, Copy)]
pub struct Ways {
    depth: usize,
    dictionary: bool,
    numerals: bool,
    /// How many more times it may be cut into records.
    cuts: usize,
}

impl Ways {
    pub const ALL: Self = Self { depth: 0, dictionary: true, numerals: true, cuts: 2 };
    pub const TEXT: Self = Self { depth: 0, dictionary: false, numerals: false, cuts: 0 };

    fn inner(self) -> Self {
        if self.depth + 2 < MAX_DEPTH { Self { depth: self.depth + 1, ..self } } else { Self::TEXT }
    }
}

/// Fails, as the decoder would, once a limit is passed.
pub struct ColumnWriter<'a> {
    pub text: &'a [u8],
    pub streams: Writer,
    budget: Budget,
    text_left: usize,
}

/// The numbers by which later columns may be guided. Text has none.
type Guide = Vec<u64>;

impl<'a> ColumnWriter<'a> {
    pub fn new(text: &'a [u8], streams: Writer) -> Self {
        let budget = Budget::new(text.len(), streams.effort.family());
        Self { text, streams, budget, text_left: max_text(text.len()) }
    }

    fn spell(&mut self, length: usize) -> Decoded {
        self.text_left = self.text_left.checked_sub(length).ok_or(TOO_MUCH_TEXT)?;
        Ok(())
    }

    pub fn records(&mut self, cut: Cut, outer: &[&[u64]], ways: Ways) -> Decoded {
        let glue: Vec<Span> = cut.steps.iter().map(|step| step.glue).collect();
        let slots = cut
            .steps
            .iter()
            .map(|step| if step.column == NO_COLUMN { 0 } else { u64::from(step.column) + 1 });
        [cut.columns.len(), glue.len(), cut.template_lengths.len()]
            .into_iter()
            .for_each(|count| self.streams.count(count));
        self.column(&glue, &[], Ways::TEXT)?;
        self.budget.take_numbers(cut.template_lengths.len() + cut.template_steps.len())?;
        for numbers in [&slots.collect(), &cut.template_lengths, &cut.template_steps] {
            write_integers(&mut self.streams, numbers, &[], &[]);
        }
        write_indexes(&mut self.streams, &cut.sequence, cut.template_lengths.len(), outer);
        let guides: Vec<OnceCell<Guide>> = cut.columns.iter().map(|_| OnceCell::new()).collect();
        let mut earlier = outer[outer.len().saturating_sub(MAX_OUTER_GUIDES)..].to_vec();
        earlier.push(if cut.template_lengths.len() > 1 { &cut.sequence } else { &[] });
        let value_length = self.text.len() / cut.columns.iter().map(Vec::len).sum::<usize>().max(1);
        for (values, guide) in cut.columns.into_iter().zip(&guides) {
            let ways = Ways { dictionary: true, numerals: true, ..ways }.inner();
            let numbers =
                progress::stage(values.len() * value_length, 0, || self.column(&values, &earlier, ways))?;
            earlier.push(guide.get_or_init(|| numbers));
        }
        Ok(())
    }

    pub fn take_records(&mut self, count: usize) -> Decoded {
        self.streams.count(count);
        self.budget.take_numbers(count)
    }

    fn column(&mut self, values: &[Span], earlier: &[&[u64]], ways: Ways) -> Decoded<Guide> {
        self.budget.take_column(values.len())?;
        if !ways.dictionary && !ways.numerals && ways.cuts == 0 {
            return self.strings(values);
        }
        let (text, sample) = (self.text, spread(values, SAMPLE));
        let mut seen = Dictionary::new(text, sample.len());
        sample.iter().for_each(|&value| _ = seen.index(value));
        let is_few = seen.entries.len() <= (FEW * sample.len() / SAMPLE).max(1);
        let is_typed = ways.numerals && values.len() >= MIN_TYPED && !(is_few && ways.dictionary);
        let spelling = is_typed.then(|| Spelling::of(text, &seen.entries, sample.len())).flatten();
        let is_careful = self.streams.effort.strength != Strength::Quick;
        let saving = if spelling.is_some() && !is_careful { MIN_REPEATED_NUMERALS } else { MIN_REPEATED };
        let indexed = (ways.dictionary
            && (is_careful || spelling.as_ref().is_none_or(Spelling::is_irregular)))
        .then(|| index(text, values, seen.entries.len(), saving))
        .flatten();
        let parsed =
            spelling.filter(|_| is_careful || indexed.is_none()).map(|spelling| spelling.parse(text, values));
        match (parsed, indexed) {
            (Some(parsed), Some(indexed)) => self.smaller(
                |writer| writer.numerals(parsed, values, earlier, ways),
                |writer| writer.dictionary(indexed, earlier, ways),
            ),
            (Some(parsed), None) => self.numerals(parsed, values, earlier, ways),
            (None, Some(indexed))
                if is_careful && !is_few && indexed.0.len() * USES_PER_CATEGORY > values.len() =>
            {
                self.smaller(
                    |writer| writer.dictionary(indexed, earlier, ways),
                    |writer| writer.text(values, earlier, ways),
                )
            }
            (None, Some(indexed)) => self.dictionary(indexed, earlier, ways),
            (None, None) => self.text(values, earlier, ways),
        }
    }

    /// Writes a column both ways. The first is kept unless the second is smaller.
    fn smaller(
        &mut self,
        first: impl FnOnce(&mut Self) -> Decoded<Guide> + Clone,
        second: impl FnOnce(&mut Self) -> Decoded<Guide> + Clone,
    ) -> Decoded<Guide> {
        /// The first way gives the better guide, and is quicker to read.
        const MUST_SAVE: usize = 30;
        let effort = self.streams.effort.for_trials();
        let (fork, is_final) =
            (|| Self { streams: Writer::new(effort), ..*self }, effort == self.streams.effort);
        let (mut a, mut b) = (fork(), fork());
        let (from_a, from_b) = (first.clone()(&mut a), second.clone()(&mut b));
        let saves = |size: usize| size + size / MUST_SAVE + 8 < a.streams.size();
        let is_second = from_a.is_err() || (from_b.is_ok() && saves(b.streams.size()));
        if !is_final {
            return if is_second { second(self) } else { first(self) };
        }
        let (kept, guide) = if is_second { (b, from_b) } else { (a, from_a) };
        (self.budget, self.text_left) = (kept.budget, kept.text_left);
        self.streams.append(kept.streams);
        guide
    }

    fn dictionary(
        &mut self,
        (entries, indexes): (Vec<Span>, Vec<u64>),
        earlier: &[&[u64]],
        ways: Ways,
    ) -> Decoded<Guide> {
        self.streams.byte(Kind::Dictionary as u8);
        self.streams.count(entries.len());
        self.column(
            &entries,
            &[],
            if entries.len() < MIN_TYPED { Ways::TEXT } else { Ways { dictionary: false, ..ways }.inner() },
        )?;
        write_indexes(&mut self.streams, &indexes, entries.len(), earlier);
        Ok(if entries.len() > 1 { indexes } else { Guide::new() })
    }

    fn numerals(
        &mut self,
        parsed: Parsed,
        values: &[Span],
        earlier: &[&[u64]],
        ways: Ways,
    ) -> Decoded<Guide> {
        let Parsed { forms, choices, numbers, tails, strays } = parsed;
        let kinds = forms.tails();
        self.spell(length_of(values) - length_of(&strays))?;
        self.streams.byte(Kind::Numerals as u8);
        forms.write(&mut self.streams);
        if kinds.len() > 1 {
            self.budget.take_numbers(values.len() + tails.len())?;
            write_indexes(&mut self.streams, &choices, kinds.len(), earlier);
        } else {
            self.budget.take_numbers(tails.len())?;
        }
        write_integers(&mut self.streams, &numbers, earlier, &[]);
        write_integers(&mut self.streams, &tails, &[], &[]);
        if !strays.is_empty() {
            self.column(&strays, &[], Ways { numerals: false, ..ways }.inner())?;
        }
        Ok(numbers)
    }

    /// As records if the values have a pattern, and otherwise as strings.
    fn text(&mut self, values: &[Span], earlier: &[&[u64]], ways: Ways) -> Decoded<Guide> {
        let may_cut = ways.cuts > 0 && values.len() >= MIN_CUT_AGAIN;
        let Some(cut) = may_cut.then(|| cut::values(self.text, values)).flatten() else {
            return self.strings(values);
        };
        let records = |writer: &mut Self| {
            writer.spell(length_of(values))?;
            writer.streams.byte(Kind::Records as u8);
            writer.records(cut, earlier, Ways { cuts: ways.cuts - 1, ..ways }).map(|()| Guide::new())
        };
        match self.streams.effort.strength {
            _ if self.text_left < 3 * length_of(values) => self.strings(values),
            Strength::Quick => records(self),
            _ => self.smaller(records, |writer| writer.strings(values)),
        }
    }

    fn strings(&mut self, values: &[Span]) -> Decoded<Guide> {
        let length = length_of(values);
        let is_even =
            values.len() >= MIN_CUT_AGAIN && values.iter().all(|value| value.len() == values[0].len());
        let mut joined = Vec::new();
        if !is_even && !self.are_sequences(values, length) {
            joined = join(self.text, values, length, 1);
        }
        if memchr::memchr_iter(b'\n', &joined).count() == values.len() {
            self.streams.byte(Kind::Lines as u8);
            self.streams.count(joined.len());
        } else {
            joined = join(self.text, values, length, 0);
            self.streams.byte(Kind::Counted as u8);
            write_integers(
                &mut self.streams,
                &values.iter().map(|value| value.len() as u64).collect::<Vec<_>>(),
                &[],
                &[],
            );
        }
        self.streams.bytes(&joined, Texture::of_text(&joined));
        self.spell(joined.len()).map(|()| Guide::new())
    }

    fn are_sequences(&self, values: &[Span], length: usize) -> bool {
        let mut is_seen = [false; 256];
        let heads =
            spread(values, 8).into_iter().flat_map(|value| value.of(self.text).iter().take(MIN_SEQUENCE));
        length >= MIN_SEQUENCE * values.len().max(MIN_CUT_AGAIN)
            && heads.filter(|&&byte| !std::mem::replace(&mut is_seen[usize::from(byte)], true)).count()
                <= MAX_SEQUENCE_ALPHABET
    }
}

fn length_of(values: &[Span]) -> usize {
    values.iter().map(|value| value.len()).sum()
}

/// The values, each followed by `feeds` line feeds: one or none.
fn join(text: &[u8], values: &[Span], length: usize, feeds: usize) -> Vec<u8> {
    const PIECE: usize = 32;
    let (mut joined, mut at) = (vec![0; length + values.len() + PIECE], 0);
    for value in values {
        if value.len() <= PIECE {
            joined[at..at + PIECE].copy_from_slice(&padded::<PIECE>(text, value.start()));
        } else {
            joined[at..at + value.len()].copy_from_slice(value.of(text));
        }
        joined[at + value.len()] = b'\n';
        at += value.len() + feeds;
    }
    joined.truncate(at);
    joined
}

/// The different values and the index of each, if that saves the share `saving` of their bytes.
fn index(text: &[u8], values: &[Span], seen: usize, saving: f32) -> Option<(Vec<Span>, Vec<u64>)> {
    /// If the first quarter repeats less than this share of what is needed, the rest is not looked at.
    const EARLY_SHARE: f32 = 0.25;
    const MIN_FOR_EARLY_END: usize = 512;
    let (mut dictionary, mut indexes) =
        (Dictionary::new(text, (8 * seen).min(values.len())), vec![0; values.len()]);
    let early = if values.len() < MIN_FOR_EARLY_END { 0 } else { values.len() / 4 };
    for (span, share) in [(0..early, EARLY_SHARE), (early..values.len(), 1.0)] {
        dictionary.index_all(&values[span.clone()], &mut indexes[span.clone()]);
        let size = |values: &[Span]| (length_of(values) + values.len()) as f32;
        if size(&dictionary.entries) > (1.0 - share * saving) * size(&values[..span.end]) {
            return None;
        }
    }
    Some((dictionary.entries, indexes))
}
