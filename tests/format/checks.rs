//! What must hold for any bytes at all. Each function is a fuzz target.

#[path = "explain_check.rs"]
mod explain_check;

pub use explain_check::explain;

use std::io::{self, Cursor, Write};

use bitwring::internal::columns::Dialect;
use bitwring::internal::{
    self, BlockSamples, Bounded, ByteRange, Catalog, Coding, Format, InstructionSet, IntervalEnd, Recipe,
    Resources, RiceSettings, Scanner, Settings, Source,
};
use bitwring::{Limits, Method, Model, Options};

/// Output past this is refused, since a few legal bytes can ask for a great deal.
const MAX_OUTPUT: usize = 1 << 17;
const ONE: Resources = Resources::ONE_THREAD;

#[derive(Default, PartialEq)]
struct Limited(Vec<u8>);

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() <= MAX_OUTPUT { self.0.write(bytes) } else { Ok(0) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `work` with every instruction set that the CPU has. All must give the same.
fn on_every_path<T: PartialEq>(work: impl Fn() -> T) -> T {
    let mut results = InstructionSet::available().map(|set| set.as_cap(&work));
    let portable = results.next().expect("every CPU has one");
    assert!(results.all(|result| result == portable), "the paths differ");
    portable
}

fn decoded(recipe: &Recipe, bytes: &[u8]) -> Option<Vec<u8>> {
    let mut out = Limited::default();
    recipe.decompress(&mut Source::new(bytes), &mut out, ONE).ok().map(|_| out.0)
}

/// Reading, listing, seeking and recovering agree about a file that is whole.
pub fn container(bytes: &[u8]) {
    let file = || Source::new(Cursor::new(bytes));
    let (mut recovered, mut part) = (Limited::default(), Limited::default());
    let (listed, streamed) = (Catalog::from_file(&mut file()), Catalog::from_stream(&mut file()));
    let salvage = internal::recover(&mut file(), &mut recovered, ONE);
    let extracted = internal::extract_from_file(&mut file(), ByteRange::ALL, &mut part, &Limits::new(), ONE);
    if let Some(original) = decoded(&Recipe::default(), bytes).filter(|_| bytes[0] == 0xF7) {
        assert_eq!(
            [listed, streamed].map(|catalog| catalog.unwrap().original_length()),
            [original.len() as u64; 2]
        );
        assert!(
            !salvage.unwrap().damaged && extracted.is_ok() && recovered.0 == original && part.0 == original
        );
    }
}

/// Takes a file of one block and goes behind its checksum. The coded bytes also serve as an original.
fn block(bytes: &[u8], most: usize, is_wanted: impl Fn(Model) -> bool) {
    let Some(&[method, model, low, middle, high]) = bytes.get(8..13) else { return };
    let Ok(coding @ Coding::Coded(method, model, _)) = Coding::from_ids([method, model], 0) else { return };
    let digits = [low, middle, high].map(|digit| usize::from(digit & 0x7F));
    let count = 1 + usize::from(low > 0x7F) + usize::from(low & middle > 0x7F);
    let length = digits[..count].iter().rev().fold(0, |length, digit| length << 7 | digit) % most;
    let skipped = 10 + count + 1 + usize::from(bytes.get(10 + count).is_some_and(|&byte| byte > 0x7F)) + 4;
    let Some(coded) =
        bytes.get(skipped..bytes.len().saturating_sub(1 + count)).filter(|_| length > 0 && is_wanted(model))
    else {
        return;
    };
    on_every_path(|| {
        let mut original = vec![0; length];
        coding.decode(coded, &mut original).ok().map(|()| original)
    });
    // The encoders of splits have targets of their own.
    if !is_split(model) {
        let settings =
            Settings { level: Bounded::new(bytes[7] % 9 + 1).ok(), ..Settings::named(method, model) };
        round_trip_on_every_path(settings.usual_encoding(), &coded[..coded.len().min(most)]);
    }
}

fn is_simple(model: Model) -> bool {
    matches!(model, Model::Plain | Model::Delta | Model::Rank | Model::Lz77)
}

fn is_split(model: Model) -> bool {
    matches!(model, Model::Columns | Model::Records | Model::Floats)
}

pub fn methods(bytes: &[u8]) {
    block(bytes, MAX_OUTPUT, is_simple);
}

pub fn models(bytes: &[u8]) {
    block(bytes, 1 << 12, |model| !is_simple(model) && !is_split(model));
}

pub fn splits(bytes: &[u8]) {
    block(bytes, 1 << 15, is_split);
}

/// Whatever the bytes are taken for, they come back. The first picks the model, the level, and how often the rest comes.
pub fn arrays(bytes: &[u8]) {
    let [choice, rest @ ..] = bytes else { return };
    let settings = Settings {
        level: Bounded::new([3, 3, 3, 3, 3, 5, 5, 7][usize::from(choice >> 1 & 7)]).ok(),
        ..Settings::named(Method::Huffman, if choice & 1 == 0 { Model::Floats } else { Model::Records })
    };
    round_trip_on_every_path(settings.usual_encoding(), &rest.repeat(1 + usize::from(choice >> 6)));
}

/// Returns the coded bytes.
pub fn round_trip_on_every_path(encoding: internal::Encoding, original: &[u8]) -> Vec<u8> {
    on_every_path(|| {
        let (mut coded, mut back) = (Vec::new(), vec![0xA5; original.len()]);
        encoding.encode(original, &mut coded);
        assert!(
            encoding.coding().for_coded(&coded).decode(&coded, &mut back).is_ok() && back == original,
            "{encoding:?}"
        );
        coded
    })
}

/// The first bytes give a layout, and the damage to do. The rest is coded by linear or image, in lanes.
pub fn lanes(bytes: &[u8]) {
    let &[kind, channels, width, low, high, flip, ref original @ ..] = bytes else { return };
    let settings = Settings {
        sample: bitwring::SampleType::all().nth(usize::from(kind % 16)),
        channels: Bounded::new(channels % 8).ok(),
        width: Bounded::new(width).ok(),
        level: Bounded::new(kind / 32).ok(),
        ..Settings::named(Method::Arithmetic, if kind & 16 == 0 { Model::Linear } else { Model::Image })
    };
    let (encoding, at) = (settings.usual_encoding().in_lanes(), usize::from(u16::from_le_bytes([low, high])));
    let mut coded = round_trip_on_every_path(encoding, original);
    let places = [at % coded.len(), usize::from(low) % coded.len()];
    for place in places {
        coded[place] ^= flip;
        for damaged in [&coded[..], &coded[..places[0]]] {
            on_every_path(|| {
                let mut found = vec![0; original.len()];
                encoding.coding().decode(damaged, &mut found).ok().map(|()| found)
            });
        }
    }
}

fn foreign(recipe: &Recipe, original: &[u8], stream: &[u8]) {
    on_every_path(|| decoded(recipe, stream));
    let mut written = Vec::new();
    if recipe.compress_slice(original, &mut written, ONE).is_ok() {
        assert!(decoded(recipe, &written).unwrap() == original);
    }
}

pub fn dot_z(bytes: &[u8]) {
    let [flags, rest @ ..] = bytes else { return };
    let settings = Settings {
        method: Some(Method::Lzw),
        max_width: Bounded::new(flags & 31).ok(),
        ..Settings::default()
    };
    foreign(
        &Recipe { format: Format::DotZ, settings, ..Recipe::default() },
        rest,
        &[b"\x1F\x9D", bytes].concat(),
    );
}

/// The first byte picks the level, and whether the rest is repeated until it fills several chunks.
pub fn gzip(bytes: &[u8]) {
    let [choice, rest @ ..] = bytes else { return };
    let settings = Settings { level: Bounded::new(choice % 9 + 1).ok(), ..Settings::default() };
    let recipe = Recipe { format: Format::Gzip, settings, ..Recipe::default() };
    let original = rest.repeat(if *choice == 0 { 1_200_000 / bytes.len() } else { 1 });
    let (mut written, mut back) = (Vec::new(), Vec::new());
    decoded(&recipe, &[b"\x1F\x8B", bytes].concat());
    recipe.compress_slice(&original, &mut written, ONE).unwrap();
    recipe.decompress(&mut Source::new(&written[..]), &mut back, ONE).unwrap();
    assert!(back == original);
}

pub fn ccsds(bytes: &[u8]) {
    let &[bits, flags, interval, ref rest @ ..] = bytes else { return };
    let (bits, is_set) = (bits % 32 + 1, |bit: u8| flags >> bit & 1 == 1);
    let size = usize::from(bits.div_ceil(8));
    let sample =
        format!("{}{}{}", if is_set(2) { 'i' } else { 'u' }, 8 * size, if size > 1 { "be" } else { "" });
    let rice = RiceSettings {
        bits: Bounded::new(bits).ok(),
        block: Some(BlockSamples::ALL[usize::from(flags % 4)]),
        interval: Bounded::new(interval).ok(),
        options: if is_set(3) && bits <= 4 {
            internal::OptionSet::Restricted
        } else {
            internal::OptionSet::Basic
        },
        interval_end: if is_set(4) { IntervalEnd::Padded } else { IntervalEnd::Packed },
    };
    let settings = Settings {
        sample: sample.parse().ok(),
        rice,
        ..Settings::named(Method::Rice, if is_set(5) { Model::Plain } else { Model::Delta })
    };
    let recipe = Recipe { format: Format::Ccsds, settings, ..Recipe::default() };
    on_every_path(|| decoded(&recipe, rest));
    foreign(&Recipe { sample_count: Some((rest.len() / size) as u64), ..recipe }, rest, rest);
}

/// Whatever a header claims, the pieces lie in their chunk, in order and apart. The last byte sets the chunks' length.
pub fn headers(bytes: &[u8]) {
    let Some(&last) = bytes.last() else { return };
    let (mut scanner, mut pieces) = (Scanner::default(), Vec::new());
    for chunk in bytes.chunks(if last & 3 == 3 { 5 * usize::from(last) } else { usize::MAX }) {
        scanner.scan(chunk, &mut pieces);
        let bounds = pieces.iter().flat_map(|piece| [piece.span.start, piece.span.end]);
        assert!(bounds.chain([chunk.len()]).is_sorted());
    }
}

/// Whatever a header claims, every byte comes back. The input is repeated to make it worth a look.
pub fn detection(bytes: &[u8]) {
    let Some(&last) = bytes.last() else { return };
    let original = bytes.repeat(if last & 1 == 1 { 10_000 / bytes.len() + 1 } else { 1 });
    let options = Options::new().level(if last & 30 == 30 { 7 } else { 3 }).block_size(if last & 32 == 0 {
        1 << 20
    } else {
        1100
    });
    assert!(bitwring::decompress(&bitwring::compress(&original, &options).unwrap()).unwrap() == original);
}

/// Joining undoes splitting, whichever tokeniser the first byte picks. The rest is repeated to make columns of it.
pub fn columns(bytes: &[u8]) {
    let [choice, text @ ..] = bytes else { return };
    let dialect = Dialect::EXAMPLES[usize::from(choice & 15) % Dialect::EXAMPLES.len()];
    assert!(internal::columns::survives(&text.repeat(1 + usize::from(choice >> 6)), dialect));
}
