//! Joins records: for each step of each one's template, its glue and then the next value of its column.

use super::span::Span;
use crate::error::{Corrupt, Decoded};
use crate::simd::cpu::accelerated;
use crate::simd::memory::bytes_at;

/// Copies go in pieces of this size, and may run over into bytes that are written later.
const PIECE: usize = 32;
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

/// Glue, then a value. Each column starts where the one before it ends.
#[derive(Clone, Copy)]
struct Operation {
    glue: Span,
    /// Whether the glue is in the merged bytes, or still in the text.
    is_merged: bool,
    column: Option<u32>,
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
                        program.operations.last_mut().expect("glue was added").column = Some(column as u32)
                    }
                    None => {}
                }
            }
            program.templates.push(Span::new(first, program.operations.len()));
        }
        program.merged.extend([0; PIECE]);
        program
    }

    /// Afterwards the last operation has no column.
    fn add_glue(&mut self, first: usize, glue: Span, text: &[u8]) {
        let start = self.merged.len();
        if start + glue.len() > MAX_MERGED {
            return self.operations.push(Operation { glue, is_merged: false, column: None });
        }
        self.merged.extend(glue.of(text));
        match self.operations[first..].last_mut() {
            Some(last @ Operation { is_merged: true, column: None, .. }) => {
                last.glue = Span::new(last.glue.start(), self.merged.len())
            }
            _ => self.operations.push(Operation {
                glue: Span::new(start, self.merged.len()),
                is_merged: true,
                column: None,
            }),
        }
    }

    /// Fills the start of `out`. Returns the span of each record in it, and their length.
    pub fn join(mut self, text: &[u8], out: &mut [u8]) -> Decoded<(Vec<u64>, usize)> {
        let mut columns: Vec<_> = self.columns.iter().map(Slot::values).collect();
        let (operations, templates, merged, sequence) =
            (&self.operations[..], &self.templates[..], &self.merged[..], &mut self.sequence[..]);
        let length = accelerated(
            #[inline(always)]
            move || {
                let mut at = 0;
                for record in sequence {
                    let (template, start) = (templates[*record as usize], at);
                    for operation in &operations[template.start()..template.end()] {
                        at = copy(if operation.is_merged { merged } else { text }, operation.glue, out, at)?;
                        if let Some(column) = operation.column {
                            let value = columns[column as usize].next().expect("counted from the sequence");
                            at = copy(text, Span(*value), out, at)?;
                        }
                    }
                    *record = Span::new(start, at).0;
                }
                Ok(at)
            },
        )?;
        Ok((self.sequence, length))
    }
}

#[inline(always)]
fn copy(from: &[u8], span: Span, out: &mut [u8], at: usize) -> Decoded<usize> {
    match (bytes_at::<PIECE>(from, span.start()), out.get_mut(at..at + PIECE)) {
        (Some(piece), Some(room)) if span.len() <= PIECE => room.copy_from_slice(&piece),
        _ => out.get_mut(at..at + span.len()).ok_or(TOO_LONG)?.copy_from_slice(span.of(from)),
    }
    Ok(at + span.len())
}
