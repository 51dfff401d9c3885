//! Joins records: for each step of each one's template, its glue and then the next value of its column.

use super::limits::{MAX_TEMPLATES, NO_COLUMN};
use super::span::{Span, padded};
use crate::error::{Corrupt, Decoded, require};
use crate::simd::cpu::accelerated;

/// Copies go in pieces of these sizes, and may run over into bytes that are written later.
const SHORT: usize = 16;
const PIECE: usize = 32;
const LONG: usize = 96;
const TOO_LONG: Corrupt = Corrupt("the records are longer than their text");

pub enum Slot {
    Constant(Span),
    Values(Vec<u64>),
}

impl Slot {
    fn values(&self) -> std::slice::Iter<'_, u64> {
        if let Self::Values(values) = self { values.iter() } else { [].iter() }
    }
}

/// Glue, then a value.
#[derive(Clone, Copy)]
struct Operation {
    /// In the merged bytes, and with the constants around it.
    glue: Span,
    /// The first bytes of the glue.
    head: [u8; SHORT],
    column: u32,
}

pub struct Program {
    operations: Vec<Operation>,
    /// The operations of each template.
    templates: Vec<Span>,
    merged: Vec<u8>,
    columns: Vec<Slot>,
    sequence: Vec<u64>,
}

impl Program {
    /// The most that one takes beyond its columns, for a budget of `numbers` and `text` of a length.
    pub fn memory(numbers: usize, text: usize) -> usize {
        // A step with a value has cost two numbers.
        (numbers / 2 + MAX_TEMPLATES.min(numbers)) * size_of::<Operation>() + text
    }

    /// Each column must have as many values as the sequence asks for, and each template must be used. Records that
    /// would be longer than `text` are refused.
    pub fn new(
        templates: impl Iterator<Item = impl Iterator<Item = (Span, Option<usize>)>> + Clone,
        columns: Vec<Slot>,
        sequence: Vec<u64>,
        text: &[u8],
    ) -> Decoded<Self> {
        // The glue, a constant that follows it, and the column if that is not constant.
        let resolve = |(glue, column): (Span, Option<usize>)| match column.map(|column| &columns[column]) {
            Some(&Slot::Constant(value)) => (glue, value, None),
            _ => (glue, Span::default(), column),
        };
        let (mut count, mut length) = (templates.clone().count(), 0);
        for (glue, constant, column) in templates.clone().flatten().map(resolve) {
            (count, length) = (count + usize::from(column.is_some()), length + glue.len() + constant.len());
            require(length <= text.len(), TOO_LONG.0)?;
        }
        let (mut operations, mut merged) = (Vec::with_capacity(count), Vec::with_capacity(length + LONG));
        let add_template = |steps| {
            let (first, mut start) = (operations.len(), merged.len());
            let mut close = |end: usize, column: u32| {
                if end > start || column != NO_COLUMN {
                    operations.push(Operation { glue: Span::new(start, end), head: [0; SHORT], column });
                }
                start = end;
            };
            for (glue, constant, column) in Iterator::map(steps, resolve) {
                merged.extend(glue.of(text));
                merged.extend(constant.of(text));
                column.into_iter().for_each(|column| close(merged.len(), column as u32));
            }
            close(merged.len(), NO_COLUMN);
            Span::new(first, operations.len())
        };
        let templates = templates.map(add_template).collect();
        merged.extend([0; LONG]);
        operations.iter_mut().for_each(|operation| operation.head = padded(&merged, operation.glue.start()));
        Ok(Self { operations, templates, merged, columns, sequence })
    }

    /// Fills the start of `out`. Returns the span of each record in it, and their length.
    pub fn join(mut self, text: &[u8], out: &mut [u8]) -> Decoded<(Vec<u64>, usize)> {
        let mut columns: Vec<_> = self.columns.iter().map(Slot::values).collect();
        let (operations, templates, merged, sequence) =
            (&self.operations[..], &self.templates[..], &self.merged[..], &mut self.sequence[..]);
        let (length, columns) = (out.len(), &mut columns[..]);
        let left = accelerated(
            #[inline(always)]
            move || {
                let mut rest = out;
                for record in sequence {
                    let (template, start) = (templates[*record as usize], length - rest.len());
                    for operation in &operations[template.start()..template.end()] {
                        let value = columns.get_mut(operation.column as usize).and_then(Iterator::next);
                        let (value, glue) = (Span(value.copied().unwrap_or(0)), operation.glue);
                        rest = match (
                            text.get(value.start()..value.start() + PIECE),
                            rest.first_chunk_mut::<{ 2 * PIECE }>(),
                        ) {
                            (Some(piece), Some(room)) if (value.len() | glue.len()) < PIECE => {
                                room[..SHORT].copy_from_slice(&operation.head);
                                if glue.len() > SHORT {
                                    room[..PIECE].copy_from_slice(&padded::<PIECE>(merged, glue.start()));
                                }
                                room[glue.len()..][..PIECE].copy_from_slice(piece);
                                &mut rest[glue.len() + value.len()..]
                            }
                            _ => copy(text, value, copy(merged, glue, rest)?)?,
                        };
                    }
                    *record = Span::new(start, length - rest.len()).0;
                }
                Ok(rest.len())
            },
        )?;
        Ok((self.sequence, length - left))
    }
}

/// Returns what is left of `out`.
#[inline(always)]
fn copy<'a>(from: &[u8], span: Span, out: &'a mut [u8]) -> Decoded<&'a mut [u8]> {
    match (from.get(span.start()..span.start() + LONG), out.first_chunk_mut::<LONG>()) {
        (Some(piece), Some(room)) if span.len() <= LONG => room.copy_from_slice(piece),
        _ => out.get_mut(..span.len()).ok_or(TOO_LONG)?.copy_from_slice(span.of(from)),
    }
    Ok(&mut out[span.len()..])
}
