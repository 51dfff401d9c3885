//! Joins records: for each step of each one's template, its glue and then the next value of its column.

use super::limits::NO_COLUMN;
use super::span::{Span, padded};
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;

/// Copies go in pieces of these sizes, and may run over into bytes that are written later.
const SHORT: usize = 16;
const PIECE: usize = 32;
const LONG: usize = 96;
/// Constants are merged with the glue around them until that has taken so many bytes.
const MAX_MERGED: usize = 1 << 20;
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
    glue: Span,
    /// The first bytes of the glue.
    head: [u8; SHORT],
    /// Whether the glue is in the merged bytes, or still in the text.
    is_merged: bool,
    column: u32,
}

impl Operation {
    #[inline(always)]
    fn source<'a>(&self, merged: &'a [u8], text: &'a [u8]) -> &'a [u8] {
        if self.is_merged { merged } else { text }
    }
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
    /// Each column must have as many values as the sequence asks for.
    pub fn new(
        templates: impl Iterator<Item = impl Iterator<Item = (Span, Option<usize>)>>,
        columns: Vec<Slot>,
        sequence: Vec<u64>,
        text: &[u8],
    ) -> Self {
        let mut program =
            Self { operations: Vec::new(), templates: Vec::new(), merged: Vec::new(), columns, sequence };
        for steps in templates {
            let first = program.operations.len();
            for (glue, column) in steps {
                program.add_glue(first, glue, text);
                match column.map(|column| (column, &program.columns[column])) {
                    Some((_, &Slot::Constant(value))) => program.add_glue(first, value, text),
                    Some((column, _)) => {
                        program.operations.last_mut().expect("glue was added").column = column as u32
                    }
                    None => {}
                }
            }
            program.templates.push(Span::new(first, program.operations.len()));
        }
        program.merged.extend([0; LONG]);
        for operation in &mut program.operations {
            operation.head = padded(operation.source(&program.merged, text), operation.glue.start());
        }
        program
    }

    /// Afterwards the last operation has no column.
    fn add_glue(&mut self, first: usize, glue: Span, text: &[u8]) {
        let start = self.merged.len();
        if start + glue.len() > MAX_MERGED {
            return self.operations.push(Operation {
                glue,
                head: [0; SHORT],
                is_merged: false,
                column: NO_COLUMN,
            });
        }
        self.merged.extend(glue.of(text));
        match self.operations[first..].last_mut() {
            Some(last @ Operation { is_merged: true, column: NO_COLUMN, .. }) => {
                last.glue = Span::new(last.glue.start(), self.merged.len())
            }
            _ => self.operations.push(Operation {
                glue: Span::new(start, self.merged.len()),
                head: [0; SHORT],
                is_merged: true,
                column: NO_COLUMN,
            }),
        }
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
                                    room[..PIECE].copy_from_slice(&padded::<PIECE>(
                                        operation.source(merged, text),
                                        glue.start(),
                                    ));
                                }
                                room[glue.len()..][..PIECE].copy_from_slice(piece);
                                &mut rest[glue.len() + value.len()..]
                            }
                            _ => copy(text, value, copy(operation.source(merged, text), glue, rest)?)?,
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
