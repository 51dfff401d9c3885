//! A report as data. Every part has a key for JSON and a label for people.

use super::tree::Tree;

/// A JSON key, and the words that stand for it in text. With no words it is left out of the text.
#[derive(Debug, Clone, Copy)]
pub struct Name(pub &'static str, pub &'static str);

#[derive(Debug, Clone)]
pub enum Value {
    /// Nothing in text, and null in JSON.
    Absent,
    Flag(bool),
    Count(u64),
    Signed(i64),
    /// With the decimal places that text gives it.
    Real(f64, usize),
    /// Our own words or digits.
    Text(String),
    /// The user's symbols, which may be anything.
    Symbols(Vec<u8>),
    /// A share from 0 to 1, which text draws as a bar.
    Bar(f64),
    /// Entropies from 0 to 8 bits, which text draws as a line of blocks.
    Levels(Vec<f64>),
    List(Vec<Value>),
}

impl Value {
    pub fn symbols(symbols: impl AsRef<[u8]>) -> Self {
        Self::Symbols(symbols.as_ref().into())
    }

    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

macro_rules! converts {
    ($($kind:ty => $make:expr),* $(,)?) => {
        $(impl From<$kind> for Value {
            fn from(value: $kind) -> Self {
                $make(value)
            }
        })*
    };
}

converts! {
    bool => Value::Flag,
    u64 => Value::Count,
    usize => |count| Value::Count(count as u64),
    f64 => |real| Value::Real(real, 4),
    String => Value::Text,
    &str => |text: &str| Value::Text(text.into()),
    i64 => Value::Signed,
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Into::into)
    }
}

/// The cells of a row, each turned into a [`Value`].
macro_rules! row {
    ($($cell:expr),* $(,)?) => { [$($crate::report::document::Value::from($cell)),*] };
}
pub(super) use row;

#[derive(Debug, Clone)]
pub(super) enum Part {
    /// With the unit that follows it in text.
    Fact(Name, Value, &'static str),
    Table {
        name: Name,
        columns: Vec<Name>,
        rows: Vec<Vec<Value>>,
    },
    Trees(Vec<Tree>),
}

#[derive(Debug, Clone, Default)]
pub struct Document {
    pub(super) parts: Vec<Part>,
    pub(super) notes: Vec<String>,
}

impl Document {
    pub(super) fn fact(&mut self, key: &'static str, label: &'static str, value: impl Into<Value>) {
        self.measure(key, label, value, "");
    }

    pub(super) fn measure(
        &mut self,
        key: &'static str,
        label: &'static str,
        value: impl Into<Value>,
        unit: &'static str,
    ) {
        self.parts.push(Part::Fact(Name(key, label), value.into(), unit));
    }

    pub(super) fn table<const N: usize>(
        &mut self,
        name: Name,
        columns: [Name; N],
        rows: impl IntoIterator<Item = [Value; N]>,
    ) {
        self.parts.push(Part::Table {
            name,
            columns: columns.into(),
            rows: rows.into_iter().map(Vec::from).collect(),
        });
    }

    pub(super) fn trees(&mut self, trees: Vec<Tree>) {
        self.parts.push(Part::Trees(trees));
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn all_trees(&self) -> impl Iterator<Item = &Tree> {
        self.parts.iter().flat_map(|part| if let Part::Trees(trees) = part { &trees[..] } else { &[] })
    }
}
