//! An analysis as a document, with advice.

use std::cmp::Reverse;
use std::ffi::OsStr;

use super::Analysis;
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
        self.add_statistics(&mut document);
        document.table(
            Name("content", "Content"),
            [Name("share", ""), Name("percent", "%"), Name("kind", "kind")],
            self.contents
                .shares()
                .into_iter()
                .take(KINDS)
                .map(|(kind, share)| row![share, Value::Real(100.0 * share, 1), kind]),
        );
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

    fn add_advice(&self, document: &mut Document, file: &OsStr) {
        let saving = |outcome: &Outcome| self.length.saturating_sub(outcome.bytes);
        let speed = |outcome: &Outcome| outcome.speeds.compress_mb_s();
        let smallest = self
            .outcomes
            .iter()
            .min_by_key(|outcome| outcome.bytes)
            .filter(|&outcome| saving(outcome) > self.length / 200);
        let mut advice = Vec::new();
        if let Some(smallest) = smallest {
            let fastest_saving = |percent: u64| {
                let enough =
                    self.outcomes.iter().filter(|outcome| saving(outcome) > saving(smallest) * percent / 100);
                enough.max_by(|a, b| speed(a).total_cmp(&speed(b))).unwrap_or(smallest)
            };
            for (goal, outcome) in
                [("speed", fastest_saving(50)), ("balance", fastest_saving(85)), ("size", smallest)]
            {
                let percent = Value::Real(100.0 * outcome.bytes as f64 / self.length as f64, 1);
                advice.push(row![goal, percent, format!("wring {}{}", outcome.options, operand(file))]);
            }
        } else {
            document.note("compression saves next to nothing here; leave it as it is.");
        }
        document.table(
            Name("advice", "Commands"),
            [Name("goal", "for"), Name("percent", "size %"), Name("command", "run")],
            advice,
        );
    }
}

/// A space, then the name as a shell takes it; nothing for standard input.
fn operand(file: &OsStr) -> String {
    let bytes = file.as_encoded_bytes();
    let shown = format!("{}{}", if bytes.starts_with(b"-") { "./" } else { "" }, Escaped::new(file));
    if file == "-" {
        String::new()
    } else if bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-/+,".contains(byte)) {
        format!(" {shown}")
    } else if !shown.contains('\\') {
        format!(" '{}'", shown.replace('\'', r"'\''"))
    } else {
        format!(" $'{}{}'", if bytes.starts_with(b"-") { "./" } else { "" }, bytes.escape_ascii())
    }
}
