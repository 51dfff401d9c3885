//! The contexts of the ppm model, each linked to the one a byte shorter and to those a byte longer.
//!
//! A context is made only when its string comes a second time. Until then its place holds the position
//! of the first, which is all there is to know about it. A byte in a context is in all shorter ones.

use crate::bounded::Bounded;
use crate::simd::memory::{prefer_huge_pages, prefetch};

/// How many earlier bytes the model looks at.
pub type Order = Bounded<1, 16>;

/// When there are this many contexts or entries, everything is forgotten. That bounds the memory.
const MAX_CONTEXTS: usize = 5 << 20;
const MAX_ENTRIES: usize = 12 << 20;
/// More than one byte can add of either.
const HEADROOM: usize = 8192;
pub const MAX_MEMORY: usize = MAX_CONTEXTS * size_of::<Context>() + MAX_ENTRIES * size_of::<Entry>();
/// What one occurrence adds to a weight, and the weight at which all in a context are halved.
const STEP: u16 = 8;
const MAX_WEIGHT: u16 = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ContextId(u32);

/// What follows an entry: nothing yet, a position in the text, or a context.
#[derive(Clone, Copy, Default)]
struct Link(u32);

impl Link {
    const CONTEXT: u32 = 1 << 31;

    #[inline(always)]
    fn context(self) -> Option<ContextId> {
        self.0.checked_sub(Self::CONTEXT).map(ContextId)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub byte: u8,
    pub weight: u16,
    next: Link,
}

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Context {
    shorter: ContextId,
    count: u16,
    order: u8,
    /// The only entry. With more, its link is where they start in the pool, in room for a power of two.
    lone: Entry,
}

pub struct Trie {
    contexts: Vec<Context>,
    pool: Vec<Entry>,
    /// For each power of two, the rooms of that size that were outgrown.
    vacant: [Vec<u32>; 9],
    max_order: u8,
}

impl Trie {
    /// The empty context. It holds every byte, so there is no escape from it.
    pub const ROOT: ContextId = ContextId(0);

    pub fn new(order: Order, length: usize) -> Self {
        let room = |most: usize| (length * order.count()).min(most);
        let (contexts, pool) =
            (Vec::with_capacity(room(MAX_CONTEXTS)), Vec::with_capacity(room(MAX_ENTRIES)));
        let mut trie = Self { contexts, pool, vacant: Default::default(), max_order: order.get() as u8 };
        prefer_huge_pages(trie.contexts.spare_capacity_mut());
        prefer_huge_pages(trie.pool.spare_capacity_mut());
        trie.forget();
        trie
    }

    fn forget(&mut self) {
        self.contexts.clear();
        self.pool.clear();
        self.vacant = Default::default();
        self.pool.extend((0..=255).map(|byte| Entry { byte, weight: 1, next: Link::default() }));
        self.contexts.push(Context { shorter: Self::ROOT, count: 256, order: 0, lone: Entry::default() });
    }

    #[inline(always)]
    pub fn shorter(&self, id: ContextId) -> ContextId {
        self.contexts[id.0 as usize].shorter
    }

    #[inline(always)]
    pub fn order(&self, id: ContextId) -> usize {
        self.contexts[id.0 as usize].order.into()
    }

    /// Roughly from the heaviest down.
    #[inline(always)]
    pub fn entries(&self, id: ContextId) -> &[Entry] {
        match &self.contexts[id.0 as usize] {
            Context { count: 1, lone, .. } => std::slice::from_ref(lone),
            Context { count, lone, .. } => &self.pool[lone.next.0 as usize..][..usize::from(*count)],
        }
    }

    #[inline(always)]
    fn entries_mut(&mut self, id: ContextId) -> &mut [Entry] {
        match &mut self.contexts[id.0 as usize] {
            Context { count: 1, lone, .. } => std::slice::from_mut(lone),
            Context { count, lone, .. } => &mut self.pool[lone.next.0 as usize..][..usize::from(*count)],
        }
    }

    #[inline(always)]
    fn find(&self, id: ContextId, byte: u8) -> usize {
        self.entries(id).iter().position(|entry| entry.byte == byte).unwrap_or(0)
    }

    /// Counts the byte at `at`. It was entry `index` of `holder`, out of a weight of `total`, after
    /// escapes from `longest` down. Returns the longest context of the next byte.
    #[inline(always)]
    pub fn learn(
        &mut self,
        longest: ContextId,
        holder: ContextId,
        index: usize,
        total: u32,
        text: &[u8],
        at: usize,
    ) -> ContextId {
        let Entry { byte, weight, next } = self.entries(holder)[index];
        prefetch(&self.contexts, (next.0 & !Link::CONTEXT) as usize);
        let mut id = longest;
        while id != holder {
            // A byte that was likely in the shorter context starts with more weight in this one.
            let own: u32 = self.entries(id).iter().map(|entry| u32::from(entry.weight)).sum();
            let inherited =
                u32::from(weight) * (own + 2 * u32::from(STEP)) / (2 * total - u32::from(weight) + own);
            self.add(id, Entry { byte, weight: (3 + inherited.min(10)) as u16, next: Link(at as u32 + 1) });
            id = self.shorter(id);
        }
        if weight < 3 * STEP && holder != Self::ROOT {
            let shorter = self.shorter(holder);
            self.reward(shorter, self.find(shorter, byte), STEP / 2);
        }
        let index = self.reward(holder, index, STEP);
        if self.contexts.len() + HEADROOM > MAX_CONTEXTS || self.pool.len() + HEADROOM > MAX_ENTRIES {
            self.forget();
            return Self::ROOT;
        }
        next.context().unwrap_or_else(|| self.follow(holder, index, text, at))
    }

    /// Returns where the entry is afterwards.
    #[inline(always)]
    fn reward(&mut self, id: ContextId, index: usize, step: u16) -> usize {
        let entries = self.entries_mut(id);
        entries[index].weight += step;
        if entries[index].weight > MAX_WEIGHT {
            match entries {
                [lone] => lone.weight = MAX_WEIGHT,
                _ => entries.iter_mut().for_each(|entry| entry.weight = entry.weight.div_ceil(2)),
            }
        }
        if index > 0 && entries[index].weight > entries[index - 1].weight {
            entries.swap(index, index - 1);
            return index - 1;
        }
        index
    }

    #[inline(always)]
    fn add(&mut self, id: ContextId, entry: Entry) {
        let Context { count, lone, .. } = self.contexts[id.0 as usize];
        let (count, mut start) = (usize::from(count), lone.next.0 as usize);
        if count.is_power_of_two() {
            let size = count.ilog2() as usize;
            let room = self.vacant[size + 1].pop().map_or(self.pool.len(), |room| room as usize);
            self.pool.resize(self.pool.len().max(room + 2 * count), Entry::default());
            if count == 1 {
                self.pool[room] = Entry { weight: lone.weight.min(MAX_WEIGHT / 2), ..lone };
            } else {
                self.pool.copy_within(start..start + count, room);
                self.vacant[size].push(start as u32);
            }
            start = room;
        }
        self.pool[start + count] = entry;
        let context = &mut self.contexts[id.0 as usize];
        (context.count, context.lone.next) = (count as u16 + 1, Link(start as u32));
    }

    /// The context that an entry leads to, made now if need be, with the shorter ones that it needs.
    fn follow(&mut self, id: ContextId, index: usize, text: &[u8], at: usize) -> ContextId {
        let (Entry { byte, next, .. }, order) = (self.entries(id)[index], self.order(id) as u8);
        if let Some(context) = next.context() {
            return context;
        }
        if next.0 == 0 || next.0 as usize > at {
            self.entries_mut(id)[index].next = Link(at as u32 + 1);
            return Self::ROOT;
        }
        let mut longer = match self.shorter(id) {
            _ if id == Self::ROOT => id,
            shorter => self.follow(shorter, self.find(shorter, byte), text, at),
        };
        if order < self.max_order {
            // The byte starts with more weight the surer the shorter context is of it.
            let (byte, below) = (text[next.0 as usize], self.entries(longer));
            let own = u32::from(below[self.find(longer, byte)].weight);
            let others = below.iter().map(|entry| u32::from(entry.weight)).sum::<u32>() - own;
            let weight = if others == 0 { own } else { 4 + (6 * own / (others + 4)).min(60) } as u16;
            let lone = Entry { byte, weight, next: Link(next.0 + 1) };
            self.contexts.push(Context { shorter: longer, count: 1, order: order + 1, lone });
            longer = ContextId(self.contexts.len() as u32 - 1);
        }
        self.entries_mut(id)[index].next = Link(Link::CONTEXT | longer.0);
        longer
    }
}
