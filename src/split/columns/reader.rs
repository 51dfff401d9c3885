//! Reads columns. Numbers and indexes stay as they are while later columns may be guided by them, and become
//! spans of text only when their records are joined.

use std::cell::OnceCell;

use super::join::{Program, Slot};
use super::kinds::Kind;
use super::limits::{
    Budget, MAX_COLUMNS, MAX_DEPTH, MAX_OUTER_GUIDES, MAX_STEPS, MAX_TEMPLATES, TOO_MUCH_TEXT,
};
use super::numerals::{Forms, ROOM};
use super::span::Span;
use crate::error::{Corrupt, Decoded, require};
use crate::simd::masks::{WINDOW, Window};
use crate::split::streams::{Reader, read_indexes, read_integers};

/// Wide loads and stores may run this far past the text.
pub const SLACK: usize = ROOM;

/// Its vectors of spans hold them as numbers.
pub enum Column {
    Text(Vec<u64>),
    Joined(Vec<u64>),
    /// One value, so many times.
    Constant(Span, usize),
    Dictionary {
        entries: Vec<u64>,
        indexes: Vec<u64>,
    },
    Numerals {
        forms: Forms,
        choices: Vec<u64>,
        numbers: Vec<u64>,
        tails: Vec<u64>,
        strays: Vec<u64>,
    },
}

impl Column {
    fn guide(&self) -> &[u64] {
        match self {
            Self::Text(_) | Self::Joined(_) | Self::Constant(..) => &[],
            Self::Dictionary { indexes, .. } => indexes,
            Self::Numerals { numbers, .. } => numbers,
        }
    }
}

/// Told of the templates, and then of each outermost column: it, its count of values, what stands before it, and how far reading has come.
pub type Observer<'a> = &'a mut dyn FnMut(Option<&Column>, usize, &[u8], &Reader);

pub struct ColumnReader<'a> {
    pub streams: Reader<'a>,
    pub budget: Budget,
    /// What the spans point into, with [`SLACK`] at its end.
    pub text: &'a mut [u8],
    pub filled: usize,
}

impl ColumnReader<'_> {
    /// Reads all that `count` records need, up to joining them.
    pub fn records(
        &mut self,
        count: usize,
        outer: &[&[u64]],
        depth: usize,
        observe: Observer,
    ) -> Decoded<Program> {
        const UNKNOWN: Corrupt = Corrupt("a template names what is not there");
        let column_count = self.streams.count(MAX_COLUMNS)?;
        let (step_count, template_count) =
            (self.streams.count(MAX_STEPS)?, self.streams.count(MAX_TEMPLATES)?);
        let glue = self.spans(step_count, depth + 1)?;
        self.budget.take_numbers(template_count)?;
        let slots = read_integers(&mut self.streams, step_count, &[])?;
        let lengths = read_integers(&mut self.streams, template_count, &[])?;
        let total = lengths.iter().fold(0u64, |total, &length| total.saturating_add(length));
        self.budget.take_numbers(usize::try_from(total).unwrap_or(usize::MAX))?;
        let steps = read_integers(&mut self.streams, total as usize, &[])?;
        let are_below = |numbers: &[u64], limit: usize| numbers.iter().all(|&number| number < limit as u64);
        require(are_below(&slots, column_count + 1) && are_below(&steps, step_count), UNKNOWN.0)?;
        let sequence = read_indexes(&mut self.streams, count, template_count, outer)?;

        let mut uses = vec![0u64; template_count];
        sequence.iter().for_each(|&template| uses[template as usize] += 1);
        // The first count is of the steps without a value, which have glue and so are bounded by the text.
        let (mut counts, mut templates, mut rest) = (vec![0u64; column_count + 1], Vec::new(), &steps[..]);
        for (&length, uses) in lengths.iter().zip(uses) {
            let own = rest.split_off(..length as usize).expect("the lengths add up");
            own.iter().for_each(|&step| counts[slots[step as usize] as usize] += uses);
            templates.push(own);
        }
        require(
            slots.iter().zip(&glue).all(|(&slot, &glue)| slot > 0 || Span(glue).len() > 0),
            "a step is empty",
        )?;
        let mut before = vec![Span::default(); column_count + 1];
        slots.iter().zip(&glue).rev().for_each(|(&slot, &glue)| before[slot as usize] = Span(glue));

        observe(None, count, &[], &self.streams);
        let columns: Vec<OnceCell<Column>> = (0..column_count).map(|_| OnceCell::new()).collect();
        let mut earlier = outer[outer.len().saturating_sub(MAX_OUTER_GUIDES)..].to_vec();
        earlier.push(if template_count > 1 { &sequence } else { &[] });
        for ((cell, &count), before) in columns.iter().zip(&counts[1..]).zip(&before[1..]) {
            let count = usize::try_from(count).unwrap_or(usize::MAX);
            let column = self.column(count, &earlier, depth + 1)?;
            observe(Some(&column), count, before.of(self.text), &self.streams);
            earlier.push(cell.get_or_init(|| column).guide());
        }
        let slot = |column: Column| match column {
            Column::Constant(value, _) => Ok(Slot::Constant(value)),
            column => self.spell(column).map(Slot::Values),
        };
        let columns =
            columns.into_iter().filter_map(OnceCell::into_inner).map(slot).collect::<Decoded<_>>()?;
        let step = |&step: &u64| (Span(glue[step as usize]), (slots[step as usize] as usize).checked_sub(1));
        let templates = templates.iter().map(|own| own.iter().map(step));
        Program::new(templates, columns, sequence, self.text)
    }

    /// Reads a column that no other is guided by, and that is guided by none.
    fn spans(&mut self, count: usize, depth: usize) -> Decoded<Vec<u64>> {
        let column = self.column(count, &[], depth)?;
        self.spell(column)
    }

    fn column(&mut self, count: usize, earlier: &[&[u64]], depth: usize) -> Decoded<Column> {
        require(depth <= MAX_DEPTH, "columns are nested too deeply")?;
        self.budget.take_column(count)?;
        match Kind::read(&mut self.streams)? {
            Kind::Lines => self.lines(count).map(Column::Text),
            Kind::Counted => self.counted(count).map(Column::Text),
            Kind::Dictionary => {
                let entries = self.streams.count(count)?;
                let entries = self.spans(entries, depth + 1)?;
                if let [value] = entries[..] {
                    return Ok(Column::Constant(Span(value), count));
                }
                let indexes = read_indexes(&mut self.streams, count, entries.len(), earlier)?;
                Ok(Column::Dictionary { entries, indexes })
            }
            Kind::Numerals => self.numerals(count, earlier, depth),
            Kind::Records => {
                let program = self.records(count, earlier, depth, &mut |_, _, _, _| {})?;
                let (known, room) = self.text.split_at_mut(self.filled);
                let room =
                    room.len().checked_sub(SLACK).map(|length| &mut room[..length]).ok_or(TOO_MUCH_TEXT)?;
                let (mut spans, length) = program.join(known, room)?;
                spans.iter_mut().for_each(|span| *span += self.filled as u64);
                self.filled += length;
                Ok(Column::Joined(spans))
            }
        }
    }

    /// Reads a stream of text to the end of what is there, and returns where it starts.
    fn append(&mut self, length: u64) -> Decoded<usize> {
        require(length <= (self.text.len() - SLACK).saturating_sub(self.filled) as u64, TOO_MUCH_TEXT.0)?;
        let start = self.filled;
        self.filled += length as usize;
        self.streams.bytes(&mut self.text[start..self.filled]).map(|()| start)
    }

    fn lines(&mut self, count: usize) -> Decoded<Vec<u64>> {
        const WRONG: &str = "a column has the wrong number of lines";
        let length = self.streams.count(self.text.len())?;
        let (mut start, mut spans) = (self.append(length as u64)?, Vec::with_capacity(count + WINDOW));
        for at in (start..self.filled).step_by(WINDOW) {
            let mut feeds = Window::at(&self.text[..self.filled], at).equal(b'\n');
            while feeds != 0 {
                let end = at + feeds.trailing_zeros() as usize;
                spans.push(Span::new(start, end).0);
                (start, feeds) = (end + 1, feeds & (feeds - 1));
            }
            require(spans.len() <= count, WRONG)?;
        }
        require(spans.len() == count && start == self.filled, WRONG).map(|()| spans)
    }

    fn counted(&mut self, count: usize) -> Decoded<Vec<u64>> {
        let mut spans = read_integers(&mut self.streams, count, &[])?;
        let mut at = self.append(spans.iter().fold(0, |total, &length| length.saturating_add(total)))?;
        for span in &mut spans {
            (*span, at) = (Span::new(at, at + *span as usize).0, at + *span as usize);
        }
        Ok(spans)
    }

    fn numerals(&mut self, count: usize, earlier: &[&[u64]], depth: usize) -> Decoded<Column> {
        let forms = Forms::read(&mut self.streams)?;
        let (kinds, mut choices) = (forms.tails(), Vec::new());
        let mut uses = vec![if kinds.len() == 1 { count } else { 0 }; kinds.len()];
        if kinds.len() != 1 {
            self.budget.take_numbers(count)?;
            choices = read_indexes(&mut self.streams, count, kinds.len(), earlier)?;
            choices.iter().for_each(|&choice| uses[choice as usize] += 1);
        }
        let uses_of = |kind| {
            kinds.iter().zip(&uses).filter(|(own, _)| **own == kind).map(|(_, uses)| uses).sum::<usize>()
        };
        let (strays, tails) = (uses_of(None), uses_of(Some(true)));
        self.budget.take_numbers(tails)?;
        let numbers = read_integers(&mut self.streams, count, earlier)?;
        let tails = read_integers(&mut self.streams, tails, &[])?;
        let strays = if strays == 0 { Vec::new() } else { self.spans(strays, depth + 1)? };
        Ok(Column::Numerals { forms, choices, numbers, tails, strays })
    }

    /// The span of each value.
    fn spell(&mut self, column: Column) -> Decoded<Vec<u64>> {
        match column {
            Column::Text(spans) | Column::Joined(spans) => Ok(spans),
            Column::Constant(value, count) => Ok(vec![value.0; count]),
            Column::Dictionary { entries, mut indexes } => {
                indexes.iter_mut().for_each(|index| *index = entries[*index as usize]);
                Ok(indexes)
            }
            Column::Numerals { forms, choices, mut numbers, tails, strays } => {
                self.filled =
                    forms.print(&mut numbers, &choices, [&tails, &strays], self.text, self.filled)?;
                require(self.filled + SLACK <= self.text.len(), TOO_MUCH_TEXT.0).map(|()| numbers)
            }
        }
    }
}
