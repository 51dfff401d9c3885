//! Columns, records and floats: their golden files, and the second decoder on whatever the encoder makes of specimens.

use bitwring::{Method, Model, Options};
use proptest::prelude::*;

use crate::array_specimens::Specimen as Array;
use crate::reference;
use crate::samples::Sample;
use crate::testing::{Noise, seeded};
use crate::text_specimens::Specimen as Text;

fn model_for(specimen: Array) -> Model {
    use Array::*;
    if matches!(specimen, Times | Points | Triangles | Packets | Ledger | Database) {
        Model::Records
    } else {
        Model::Floats
    }
}

fn in_utf16(text: &[u8], store: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}né;€;𝄞\n{}", String::from_utf8_lossy(text)).encode_utf16().flat_map(store).collect()
}

pub fn samples() -> Vec<Sample> {
    let table = |records| Text::Table(b',').text(1, records, 0);
    let texts = [
        ("table", "Every system of numerals, dictionaries and guides", "-3", table(400)),
        ("oddities", "Many forms, tails and strays", "-5", Text::Table(b';').text(1, 150, 6)),
        ("widths", "Numerals with spaces in front", "-3", Text::FixedWidth.text(1, 90, 0)),
        ("log", "Several templates", "-3", Text::Log.text(1, 200, 50)),
        ("reads", "Values with lengths, and lz77 in a stream", "-3", Text::Reads.text(1, 40, 0).repeat(12)),
        ("little", "UTF-16, little-endian", "-3", in_utf16(&table(20), u16::to_le_bytes)),
        ("big", "UTF-16, big-endian", "-3", in_utf16(&table(20), u16::to_be_bytes)),
        (
            "sorted",
            "Block sorting and modelled matches in streams",
            "-7",
            [table(150), Noise::new(1).prose(9000)].concat(),
        ),
        ("mixed", "Mixing, of numbers and of text", "-9", Text::Log.text(1, 700, 0)),
    ];
    let texts = texts.map(|(name, proves, level, original)| Sample {
        name: format!("columns-{name}"),
        proves,
        options: format!("--model columns {level}"),
        original,
    });
    let arrays = [
        ("planes", "Planes with a table of their own", Array::Weights, 4400, "-3"),
        ("brain", "The same, with rANS", Array::BrainWeights, 2400, "-3"),
        ("narrowed", "Floats from a shorter type", Array::WidenedWeights, 4400, "-3"),
        ("regions", "Several arrays, and the bytes between", Array::Tensors, 12_000, "-3"),
        ("fixed", "Fixed point, and the linear model", Array::Signal, 9000, "-5"),
        ("adaptive", "The same, with the adaptive linear model", Array::Signal, 9000, "-9"),
        ("audio", "Steps that are one part in so many", Array::Audio, 12_000, "-3"),
        ("prices", "Decimal steps, with misses", Array::Prices, 9000, "-3"),
        ("grid", "Spare bits, and two lags", Array::Grid, 9000, "-3"),
        ("levels", "Few different values", Array::Levels, 16_000, "-3"),
        ("points", "Fields of several types", Array::Points, 9000, "-3"),
        ("corners", "Nested fields, and distinct elements", Array::Triangles, 12_000, "-3"),
        ("digits", "Numbers in digits, with exceptions", Array::Ledger, 9000, "-3"),
        ("pages", "Pages of a table and of an index", Array::Database, 12_288, "-3"),
        ("mixed", "Fields by mixing", Array::Packets, 9000, "-9"),
    ];
    let arrays = arrays.map(|(name, proves, specimen, length, level)| Sample {
        name: format!("arrays-{name}"),
        proves,
        options: format!("--model {} {level}", model_for(specimen).name()),
        original: specimen.bytes(1, length),
    });
    texts.into_iter().chain(arrays).collect()
}

fn second_decoder_reads(original: &[u8], model: Model, level: u32) -> bool {
    let options = Options::new().method(Method::Huffman).model(model).level(level);
    reference::decode(&bitwring::compress(original, &options).unwrap()) == original
}

#[test]
fn long_series_in_lanes_agree() {
    for specimen in [Array::Signal, Array::Audio, Array::Grid] {
        assert!(second_decoder_reads(&specimen.bytes(1, 500_000), Model::Floats, 3), "{specimen:?}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_text_agrees(
        seed: u64,
        specimen in prop::sample::select(&Text::ALL[..]),
        records in 1..900usize,
        rarity in prop::sample::select(vec![0, 3, 40]),
    ) {
        prop_assert!(second_decoder_reads(&specimen.text(seed, records, rarity), Model::Columns, 3 + seed as u32 % 4));
    }

    #[test]
    fn any_array_agrees(
        seed: u64,
        specimen in prop::sample::select(&Array::ALL[..]),
        length in 1..60_000usize,
        changes in prop::collection::vec(any::<(usize, u8)>(), 0..20),
    ) {
        let mut original = specimen.bytes(seed, length);
        changes.into_iter().for_each(|(at, byte)| original[at % length] = byte);
        prop_assert!(second_decoder_reads(&original, model_for(specimen), 3 + seed as u32 % 4));
    }
}
