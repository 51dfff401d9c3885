//! An analysis as a document.

use std::cmp::Reverse;
use std::ffi::OsStr;

use super::Analysis;
use super::packing::Packing;
use super::trials::Outcome;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::Escaped;

const COMMONEST: usize = 8;
const KINDS: usize = 8;
/// An entropy that may be too low by more bits than this gets a warning.
const TOLERABLE_BIAS: f64 = 0.25;

impl Analysis {
    /// `file` is `-` for standard input.
    pub fn to_document(&self, file: &OsStr) -> Document {
        let mut document = Document::default();
        document.fact("file", "", Escaped::new(file).for_json());
        document.fact("status", "", "ok");
        document.measure("original_bytes", "Size", self.length, "bytes");
        self.add_packing(&mut document);
        self.add_statistics(&mut document);
        let packed = self.sound_packing().map(Packing::kind);
        let shares = packed.as_deref().map_or_else(|| self.contents.shares(), |kind| vec![(kind, 1.0)]);
        add_shares(&mut document, Name("content", "Content"), shares);
        if let Some(packing) = self.sound_packing() {
            add_shares(
                &mut document,
                Name("unpacked_content", "Inside, at the start"),
                packing.contents.shares(),
            );
        }
        self.add_fields(&mut document);
        self.add_outcomes(&mut document);
        self.add_advice(&mut document, file);
        document
    }

    pub(super) fn has_sampled_statistics(&self) -> bool {
        self.statistics.length < self.length
    }

    pub(super) fn has_sampled_sizes(&self) -> bool {
        self.compressed_length < self.length
    }

    pub(super) fn bits_a_byte(&self, outcome: &Outcome) -> f64 {
        8.0 * outcome.bytes as f64 / self.length as f64
    }

    fn add_fields(&self, document: &mut Document) {
        let fields = self.contents.fields();
        if !fields.is_empty() {
            document.table(
                Name("fields", "Columns, at the default level"),
                [
                    Name("values", "values"),
                    Name("compressed_bytes", "bytes"),
                    Name("kind", "kind"),
                    Name("name", "name"),
                ],
                fields.iter().map(|field| {
                    let name = Escaped::new(OsStr::new(&field.name)).to_string();
                    row![field.values, field.bytes, field.kind.as_str(), name]
                }),
            );
        }
    }

    /// Two bytes can look like the start of a compressed file by chance.
    pub(super) fn sound_packing(&self) -> Option<&Packing> {
        self.packing.as_ref().filter(|packing| packing.flaw.is_none())
    }

    fn add_packing(&self, document: &mut Document) {
        let Some(packing) = &self.packing else { return };
        document.fact("format", "Format", packing.format.name());
        document.measure("unpacked_bytes", "Unpacked", packing.unpacked_bytes, "bytes");
        if let Some(flaw) = &packing.flaw {
            document.note(format!(
                "this starts like a {} file, but does not unpack: {flaw}.",
                packing.format.suffix()
            ));
        }
    }

    fn add_statistics(&self, document: &mut Document) {
        let (histogram, entropies) = (self.statistics.histogram(), self.statistics.entropies());
        let mut bytes: Vec<u8> = (0..=255).filter(|&byte| histogram[usize::from(byte)] > 0).collect();
        let count = |byte: u8| histogram[usize::from(byte)];
        bytes.sort_by_key(|&byte| Reverse(count(byte)));
        document.fact("sampled", "", self.has_sampled_sizes());
        document.measure(
            "counted_bytes",
            if self.has_sampled_statistics() { "Counts come from samples of" } else { "" },
            self.statistics.length,
            "bytes",
        );
        document.fact("distinct_symbols", "Distinct bytes", bytes.len());
        let names = [
            ("entropy", "Entropy", "at order 0"),
            ("entropy_order1", "  given 1 earlier byte", "given 1 earlier byte"),
            ("entropy_order2", "  given 2 earlier bytes", "given 2 earlier bytes"),
            ("entropy_delta", "  after delta", "after delta"),
        ];
        let mut doubtful = Vec::new();
        for ((key, label, words), estimate) in names.into_iter().zip(entropies) {
            document.measure(key, label, estimate.bits, "bits a byte");
            doubtful.extend((estimate.bias > TOLERABLE_BIAS).then_some(words));
        }
        if !doubtful.is_empty() {
            document.note(format!(
                "the input is too short for the entropy {} to mean much: it reads too low.",
                doubtful.join(", ")
            ));
        }
        document.fact(
            "profile",
            if self.length > 0 { "  along the file, 0 to 8" } else { "" },
            Value::Levels(self.statistics.profile()),
        );
        document.table(
            Name("commonest", "Commonest bytes"),
            [
                Name("byte", "byte"),
                Name("symbol", "as text"),
                Name("count", "count"),
                Name("percent", "%"),
                Name("relative", " "),
            ],
            bytes.iter().take(COMMONEST).map(|&byte| {
                let (percent, relative) = (
                    100.0 * count(byte) as f64 / self.statistics.length as f64,
                    count(byte) as f64 / count(bytes[0]) as f64,
                );
                row![
                    u64::from(byte),
                    Value::symbols([byte]),
                    count(byte),
                    Value::Real(percent, 1),
                    Value::Bar(relative)
                ]
            }),
        );
    }

    fn add_outcomes(&self, document: &mut Document) {
        let entropy = crate::theory::entropy(&self.statistics.histogram().map(|count| count as f64));
        document.table(
            Name(
                "results",
                if self.has_sampled_sizes() { "Sizes, estimated from samples" } else { "Real sizes" },
            ),
            [
                Name("options", "wring"),
                Name("compressed_bytes", "bytes"),
                Name("bits_per_byte", "bits a byte"),
                Name("above_entropy", "over entropy"),
                Name("compress_mb_s", "encode MB/s"),
                Name("decompress_mb_s", "decode MB/s"),
            ],
            self.outcomes.iter().map(|outcome| {
                let (bits, speeds) = (self.bits_a_byte(outcome), outcome.speeds);
                let [forth, back] =
                    [speeds.compress_mb_s(), speeds.decompress_mb_s()].map(|speed| Value::Real(speed, 1));
                row![
                    outcome.options.as_str(),
                    outcome.bytes,
                    Value::Real(bits, 3),
                    Value::Real(bits - entropy, 3),
                    forth,
                    back
                ]
            }),
        );
        if self.has_sampled_sizes() {
            document.note(format!(
                "sizes come from samples of {} bytes in all, and the levels do better on the whole; --full reads it all.",
                self.compressed_length
            ));
        }
        if (self.timed_length as u64) < self.length {
            document.note(format!("speeds are for one thread on the first {} bytes.", self.timed_length));
        }
    }
}

fn add_shares(document: &mut Document, name: Name, shares: Vec<(&str, f64)>) {
    document.table(
        name,
        [Name("share", ""), Name("percent", "%"), Name("kind", "kind")],
        shares.into_iter().take(KINDS).map(|(kind, share)| row![share, Value::Real(100.0 * share, 1), kind]),
    );
}
