//! Cuts text by a grammar, and seldom has to ask it.
//!
//! What follows a step is nearly always what followed it before, which one comparison of vectors confirms. So
//! keys, tags and messages are passed over whole, and the grammar reads only the values and what is new.

use super::builder::{Builder, ByHash, Cut};
use super::scanning::repeats;
use crate::model::mixing::scramble;
use crate::simd::cpu::accelerated;
use crate::split::columns::dictionary::hash_of;
use crate::split::columns::limits::{MAX_STEPS, NO_COLUMN};
use crate::split::columns::span::Span;

const SUCCESSORS: usize = 4;
const MAX_RECORD_STEPS: usize = 256;
/// A step is *crowded* once this many others have followed it, and a new one still does once in so many visits.
/// New glue after it is then a value like any other.
const CROWD: u32 = 48;
const VISITS_PER_NEWCOMER: u32 = 6;
const MAX_NODES: usize = MAX_STEPS / 4;

/// What a grammar knows after some glue.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// Of the column. It must follow from the glue and from the place before.
    pub name: u64,
    /// What the grammar wants to remember besides.
    pub memory: u64,
    pub value: Value,
    pub starts_record: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Value {
    /// The glue ends a line, or the text.
    #[default]
    None,
    Bare,
    /// It runs up to this byte.
    Until(u8),
}

pub trait Grammar {
    /// Reads glue from `at`, which is not the end, up to the next value. If there is none, the glue is not empty.
    fn glue(text: &[u8], at: usize, before: Place) -> (usize, Place);

    /// Where the value at `at` ends, if one of that kind starts there. The glue must have ended in one.
    /// Glue and value are never both empty.
    fn value_end(text: &[u8], at: usize, value: Value) -> Option<usize>;
}

struct Node {
    glue: Span,
    step: u32,
    column: u32,
    /// The latest first; zero for none.
    successors: [u32; SUCCESSORS],
    /// The last record that had it, plus one.
    record: u32,
    visits: u32,
    newcomers: u32,
    place: Place,
}

struct Walker<'a> {
    builder: Builder<'a>,
    /// The first stands before any text.
    nodes: Vec<Node>,
    known: ByHash<u32>,
    record: Vec<u64>,
}

pub fn cut_text<G: Grammar>(text: &[u8]) -> Option<Cut> {
    let mut walker = Walker::new(text);
    accelerated(
        #[inline(always)]
        || walker.walk::<G, true>(text, 0),
    )?;
    walker.builder.finish()
}

/// None as soon as the templates prove too many, or if there is too little in them.
pub fn cut_values<G: Grammar>(text: &[u8], values: &[Span]) -> Option<Cut> {
    const FREE_STEPS: usize = 48;
    const MIN_USES_OF_STEP: usize = 6;
    const MIN_USES_OF_TEMPLATE: usize = 3;
    const CHECKED_EVERY: usize = 16;
    let mut walker = Walker::new(text);
    accelerated(
        #[inline(always)]
        || {
            for (stretch, done) in values.chunks(CHECKED_EVERY).zip((CHECKED_EVERY..).step_by(CHECKED_EVERY))
            {
                for value in stretch {
                    walker.walk::<G, false>(&text[..value.end()], value.start())?;
                }
                let cut = &walker.builder.cut;
                if cut.steps.len() > FREE_STEPS + done / MIN_USES_OF_STEP
                    || cut.template_lengths.len() > FREE_STEPS / 2 + done / MIN_USES_OF_TEMPLATE
                {
                    return None;
                }
            }
            Some(())
        },
    )?;
    let cut = walker.builder.finish()?;
    let is_one_value = cut.template_steps.len() == cut.template_lengths.len()
        && cut.steps.iter().all(|step| step.glue.len() == 0);
    (!is_one_value && cut.steps.len() < values.len() / 2).then_some(cut)
}

impl<'a> Walker<'a> {
    fn new(text: &'a [u8]) -> Self {
        let mut walker = Self {
            builder: Builder::new(text),
            nodes: Vec::new(),
            known: ByHash::default(),
            record: Vec::new(),
        };
        walker.add_node(Span::default(), 0, NO_COLUMN, Place::default());
        walker
    }

    fn add_node(&mut self, glue: Span, step: u32, column: u32, place: Place) -> u32 {
        self.nodes.push(Node {
            glue,
            step,
            column,
            successors: [0; SUCCESSORS],
            record: 0,
            visits: 0,
            newcomers: 0,
            place,
        });
        self.nodes.len() as u32 - 1
    }

    /// Cuts from `at` to the end of `text`: into several records, or as one.
    #[inline(always)]
    fn walk<G: Grammar, const SEVERAL: bool>(&mut self, text: &[u8], mut at: usize) -> Option<()> {
        let (all, mut latest) = (self.builder.text, 0);
        while at < text.len() {
            let fits = |successor: u32| {
                let Node { glue, place, .. } =
                    self.nodes.get(successor as usize).filter(|_| successor != 0)?;
                let start = at + glue.len();
                if start > text.len() || !repeats(all, glue.start(), at, glue.len()) {
                    return None;
                }
                let end = match place.value {
                    Value::None => (start == text.len() || text[start - 1] == b'\n').then_some(start),
                    value => G::value_end(text, start, value),
                };
                Some((successor, Span::new(start, end.filter(|&end| end > at)?)))
            };
            let successors = self.nodes[latest as usize].successors;
            let (next, value) = match fits(successors[0]) {
                Some(found) => found,
                None => {
                    let found = match successors[1..].iter().find_map(|&successor| fits(successor)) {
                        Some(found) => found,
                        None => self.read::<G>(text, at, latest)?,
                    };
                    // Nodes for new glue that was taken as a value have no glue, so they would fit anywhere.
                    if found.1.start() == at + self.nodes[found.0 as usize].glue.len() {
                        let successors = &mut self.nodes[latest as usize].successors;
                        let place =
                            successors.iter().position(|&own| own == found.0).unwrap_or(SUCCESSORS - 1);
                        successors[..=place].rotate_right(1);
                        successors[0] = found.0;
                    }
                    found
                }
            };
            let node = &self.nodes[next as usize];
            let is_again = node.record as usize == self.builder.cut.sequence.len() + 1;
            if SEVERAL
                && (is_again || node.place.starts_record || self.record.len() >= MAX_RECORD_STEPS)
                && value.start() == at + node.glue.len()
            {
                self.end_record();
            }
            let node = &mut self.nodes[next as usize];
            (node.record, node.visits) = (self.builder.cut.sequence.len() as u32 + 1, node.visits + 1);
            self.record.push(node.step.into());
            match self.builder.cut.columns.get_mut(node.column as usize) {
                Some(column) => column.push(value),
                None if SEVERAL => self.end_record(),
                None => {}
            }
            (at, latest) = (value.end(), next);
        }
        if SEVERAL {
            self.end_record();
        } else {
            self.nodes[0].visits += 1;
            self.add_record();
        }
        Some(())
    }

    #[inline(always)]
    fn end_record(&mut self) {
        if !self.record.is_empty() {
            self.add_record();
        }
    }

    #[inline(always)]
    fn add_record(&mut self) {
        let template = self.builder.template(&self.record);
        self.builder.cut.sequence.push(template);
        self.record.clear();
    }

    /// Asks the grammar for the next step and its value. None if a limit has been passed.
    #[inline(never)]
    fn read<G: Grammar>(&mut self, text: &[u8], at: usize, latest: u32) -> Option<(u32, Span)> {
        let before = &self.nodes[latest as usize];
        let (start, mut place) = G::glue(text, at, before.place);
        let end = if place.value == Value::None {
            start
        } else {
            G::value_end(text, start, place.value).unwrap_or(start)
        };
        let mut glue = Span::new(at, start);
        if let Some(node) = self.find(glue, place) {
            return Some((node, Span::new(start, end)));
        }
        let is_crowded = before.newcomers >= CROWD && before.newcomers * VISITS_PER_NEWCOMER > before.visits;
        let is_full = self.nodes.len() >= MAX_NODES;
        if (is_crowded || is_full) && glue.len() > 0 {
            let name = if is_full { 0 } else { scramble(u64::from(latest) + 1) };
            // A step without a value needs glue, so the end of a line stays that.
            let kept = usize::from(place.value == Value::None);
            let column = self.builder.column(name);
            let step = self.builder.step(Span::new(at, at), column);
            self.builder.cut.columns[column as usize].push(Span::new(at, start - kept));
            self.record.push(step.into());
            glue = Span::new(start - kept, start);
            place = Place { name: name ^ 1, memory: place.memory & 0xFF, starts_record: false, ..place };
        }
        self.nodes[latest as usize].newcomers += 1;
        let node = self.find(glue, place).unwrap_or_else(|| {
            let column = if place.value == Value::None { NO_COLUMN } else { self.builder.column(place.name) };
            let step = self.builder.step(glue, column);
            let node = self.add_node(glue, step, column, place);
            self.known.insert(self.key(glue, place), node);
            node
        });
        (end > at && self.builder.is_within_limits()).then_some((node, Span::new(start, end)))
    }

    fn key(&self, glue: Span, place: Place) -> u64 {
        hash_of(self.builder.text, glue, scramble(place.name ^ place.memory.rotate_left(29)))
    }

    fn find(&self, glue: Span, place: Place) -> Option<u32> {
        let is_same = |node: &Node| {
            node.place == place && node.glue.of(self.builder.text) == glue.of(self.builder.text)
        };
        self.known.get(&self.key(glue, place)).copied().filter(|&node| is_same(&self.nodes[node as usize]))
    }
}
