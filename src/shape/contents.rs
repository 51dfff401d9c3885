//! What a block holds, as listings show it.

use std::cmp::Reverse;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Contents {
    /// Such as "table" or "JSON".
    pub kind: String,
    pub fields: Vec<Field>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    /// Such as "integers" or "times".
    pub kind: String,
    pub values: usize,
    /// About the coded bytes that it takes.
    pub bytes: usize,
}

impl Contents {
    /// A listing shows at most this many fields of a block.
    const MAX_FIELDS: usize = 40;

    /// Adds up fields of the same name and kind. Past the limit, the cheapest become one.
    pub fn add(&mut self, fields: impl IntoIterator<Item = Field>) {
        let mut fields: Vec<_> = self.fields.drain(..).chain(fields).zip(0..).collect();
        fields.sort_by(|(a, _), (b, _)| (&a.name, &a.kind).cmp(&(&b.name, &b.kind)));
        fields.dedup_by(|(later, _), (first, _)| {
            let is_same = (&later.name, &later.kind) == (&first.name, &first.kind);
            if is_same {
                first.absorb(later);
            }
            is_same
        });
        fields.sort_by_key(|(field, _)| (field.kind.is_empty(), Reverse(field.bytes)));
        if fields.len() > Self::MAX_FIELDS {
            let mut rest = Field { name: "the rest".into(), kind: String::new(), values: 0, bytes: 0 };
            fields.drain(Self::MAX_FIELDS - 1..).for_each(|(field, _)| rest.absorb(&field));
            fields.push((rest, usize::MAX));
        }
        fields.sort_by_key(|&(_, order)| order);
        self.fields = fields.into_iter().map(|(field, _)| field).collect();
    }
}

impl Field {
    fn absorb(&mut self, other: &Self) {
        self.values = self.values.saturating_add(other.values);
        self.bytes = self.bytes.saturating_add(other.bytes);
    }
}
