//! Collects what a tokeniser finds: steps, the templates that they make, and the values of each column.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::model::mixing::scramble;
use crate::split::columns::dictionary::hash_of;
use crate::split::columns::limits::{MAX_COLUMNS, MAX_STEPS, MAX_TEMPLATES, NO_COLUMN};
use crate::split::columns::span::Span;

/// The rest of the part's allowance is left for the columns within columns.
const MAX_NAMED_COLUMNS: usize = MAX_COLUMNS / 4;

pub const ROWS_BEFORE_RESERVING: usize = 128;

/// Glue, which is the same in every record, then a value of a column.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub glue: Span,
    pub column: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Cut {
    pub steps: Vec<Step>,
    pub template_lengths: Vec<u64>,
    pub template_steps: Vec<u64>,
    /// The template of each record. They are numbered in the order of their first use.
    pub sequence: Vec<u64>,
    pub columns: Vec<Vec<Span>>,
}

/// For keys that are hashes already.
#[derive(Default)]
pub struct Unhashed(u64);

impl Hasher for Unhashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| scramble(hash ^ u64::from(byte)));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

pub type ByHash<T> = HashMap<u64, T, BuildHasherDefault<Unhashed>>;

pub struct Builder<'a> {
    pub text: &'a [u8],
    pub cut: Cut,
    columns: ByHash<u32>,
    steps: ByHash<u32>,
    /// Each template's number, and where its steps are.
    templates: ByHash<(u32, Span)>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let (cut, columns, steps, templates) = Default::default();
        Self { text, cut, columns, steps, templates }
    }

    /// The column of that name. When there are too many, new names share the last.
    pub fn column(&mut self, name: u64) -> u32 {
        if self.cut.columns.len() == MAX_NAMED_COLUMNS {
            return self.columns.get(&scramble(name)).copied().unwrap_or(MAX_NAMED_COLUMNS as u32 - 1);
        }
        *self.columns.entry(scramble(name)).or_insert_with(|| {
            self.cut.columns.push(Vec::new());
            self.cut.columns.len() as u32 - 1
        })
    }

    /// Makes room for the rest of the text, if that goes on as its first `done` bytes did.
    #[cold]
    pub fn reserve_after(&mut self, done: usize) {
        let (times, room) = (self.text.len() / done.max(1), self.text.len() / 3);
        if times * self.cut.columns.iter().map(Vec::len).sum::<usize>() <= room {
            self.cut.columns.iter_mut().for_each(|values| values.reserve_exact(values.len() * times));
        }
    }

    pub fn step(&mut self, glue: Span, column: u32) -> u32 {
        let (hash, steps) = (hash_of(self.text, glue, u64::from(column) << 32), &mut self.cut.steps);
        let is_same = |&&step: &&u32| {
            steps[step as usize].column == column
                && steps[step as usize].glue.of(self.text) == glue.of(self.text)
        };
        if let Some(&step) = self.steps.get(&hash).filter(is_same) {
            return step;
        }
        steps.push(Step { glue, column });
        self.steps.insert(hash, steps.len() as u32 - 1);
        steps.len() as u32 - 1
    }

    #[inline(always)]
    pub fn template(&mut self, steps: &[u64]) -> u64 {
        let hash =
            scramble(steps.iter().fold(1u64, |hash, &step| hash.rotate_left(11).wrapping_mul(5) ^ step));
        let all = &mut self.cut.template_steps;
        if let Some(&(template, _)) =
            self.templates.get(&hash).filter(|(_, own)| all[own.start()..own.end()] == *steps)
        {
            return template.into();
        }
        all.extend(steps);
        let template = self.cut.template_lengths.len() as u32;
        self.templates.insert(hash, (template, Span::new(all.len() - steps.len(), all.len())));
        self.cut.template_lengths.push(steps.len() as u64);
        template.into()
    }

    /// The template of a record in which these values, each of a column, lie in order.
    pub fn template_around(&mut self, record: Span, values: impl Iterator<Item = (Span, u32)>) -> u64 {
        let (mut steps, mut done) = (Vec::new(), record.start());
        for (value, column) in values {
            steps.push(self.step(Span::new(done, value.start()), column).into());
            done = value.end();
        }
        if done < record.end() {
            steps.push(self.step(Span::new(done, record.end()), NO_COLUMN).into());
        }
        self.template(&steps)
    }

    #[inline(always)]
    pub fn is_within_limits(&self) -> bool {
        self.cut.steps.len() <= MAX_STEPS && self.cut.template_lengths.len() <= MAX_TEMPLATES
    }

    pub fn finish(self) -> Option<Cut> {
        self.is_within_limits().then_some(self.cut)
    }
}
