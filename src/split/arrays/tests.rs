use proptest::prelude::*;

use super::specimens::Specimen;
use super::*;
use crate::model::general::lz77::{self, Search};
use crate::model::media::Margins;
use crate::model::numeric::linear::{self, MaxOrder};
use crate::shape::float::FloatFormat;
use crate::shape::sample::{Channels, Layout, SampleType};
use crate::simd::cpu::InstructionSet;
use crate::split::streams::Strength;
use crate::testing::{Noise, seeded};

fn coded_with(bytes: &[u8], expected: Expected, strength: Strength) -> Vec<u8> {
    let (effort, mut coded, mut back) =
        (Effort { search: Search::Greedy, strength }, Vec::new(), vec![1; bytes.len()]);
    encode(bytes, &Parameters { effort, expected }, &mut coded);
    assert_eq!(decode(effort.family(), &coded, &mut back), Ok(()));
    assert_eq!(back.iter().zip(bytes).position(|(a, b)| a != b), None);
    coded
}

fn coded(bytes: &[u8], expected: Expected) -> Vec<u8> {
    coded_with(bytes, expected, Strength::Quick)
}

fn stated(name: &str, channels: usize) -> Expected {
    let layout =
        Layout { sample: name.parse().unwrap(), channels: Channels::new(channels).unwrap(), ..Layout::BYTES };
    Expected::Stated(layout, Margins::default())
}

fn expected_of(specimen: Specimen) -> Expected {
    use Specimen::*;
    if matches!(specimen, Times | Points | Triangles | Packets | Ledger | Database) {
        Expected::Records(1)
    } else {
        Expected::Floats
    }
}

fn strength() -> impl Strategy<Value = Strength> {
    prop_oneof![8 => Just(Strength::Quick), 2 => Just(Strength::Careful), 1 => Just(Strength::Sorting)]
}

/// Zeros, subnormals, infinities and NaNs with payloads, of either sign.
fn oddity(noise: &mut Noise, format: FloatFormat) -> u64 {
    let exponent = [0, 0, 1, format.last_exponent() - 1, format.last_exponent()][noise.below(5) as usize];
    let mantissa =
        noise.word() >> (64 - format.mantissa_bits) >> noise.below(2 * format.mantissa_bits).min(63);
    u64::from(noise.below(2) << format.exponent_bits | exponent) << format.mantissa_bits | mantissa
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_and_shifted_specimens_come_back(
        specimen in prop::sample::select(&Specimen::ALL[..]),
        (seed, length, skipped) in (any::<u64>(), 0..24_000usize, 0..9usize),
        changes in prop::collection::vec(any::<(usize, u8)>(), 0..30),
        strength in strength(),
    ) {
        let mut bytes = specimen.bytes(seed, length + skipped);
        changes.into_iter().filter(|_| length > 0).for_each(|(at, byte)| bytes[at % length] = byte);
        let bytes = &bytes[if specimen == Specimen::Database { 0 } else { skipped }..];
        let own = coded_with(bytes, expected_of(specimen), strength);
        prop_assert!(seed % 4 > 0 || own == InstructionSet::Portable.as_cap(|| coded_with(bytes, expected_of(specimen), strength)));
    }

    #[test]
    fn every_bit_pattern_comes_back_in_every_type(
        sample in prop::sample::select(SampleType::all_wide().chain(SampleType::all()).take(15).collect::<Vec<_>>()),
        (seed, count, channels) in (any::<u64>(), 0..5000usize, 1..4usize),
        (scale, rarity) in (prop::sample::select(&[1.0, 0.01, 1.0 / 32768.0, 1e-42, 3e-310, 7.3e33][..]), 0..12u32),
        strength in strength(),
    ) {
        let (noise, mut bytes) = (&mut Noise::new(seed), vec![0; count * sample.bytes() + seed as usize % 3]);
        let fuzz = (seed >> 8) as f64 / 2f64.powi(56) * f64::from(seed.is_multiple_of(2));
        let numbers: Vec<u64> = noise.signal(count, 1).into_iter().map(|level| match sample.float_format() {
            Some(format) if noise.below(1 << rarity) == 0 => oddity(noise, format),
            Some(format) => {
                let float = ((f64::from(level) + fuzz * f64::from(noise.below(999)) / 997.0) * scale).to_bits();
                if format == FloatFormat::DOUBLE { float } else { FloatFormat::DOUBLE.narrowed(float, format) }
            }
            None if noise.below(1 << rarity) == 0 => noise.word(),
            None => level as u64,
        }).collect();
        column::Room::new(&mut bytes[..count * sample.bytes()], sample.bytes()).put_numbers(&numbers, sample.byte_order());
        coded_with(&bytes, stated(&sample.to_string(), channels), strength);
    }
}

#[test]
fn any_bytes_come_back_whatever_they_are_taken_for() {
    for bytes in Noise::new(1).awkward_inputs(9000) {
        for expected in [
            Expected::Floats,
            Expected::Records(1),
            stated("f64be", 1),
            stated("bf16le", 256),
            stated("u8", 3),
        ] {
            coded(&bytes, expected);
        }
    }
}

#[test]
fn each_specimen_is_recognised_and_beats_lz77() {
    use Specimen::*;
    let cases = [
        (Weights, "f32le by exponent", 0.92),
        (BrainWeights, "bf16le by exponent", 0.88),
        (WidenedWeights, "f32le from f16le by exponent", 0.8),
        (Signal, "f32le signal", 0.75),
        (Audio, "f32le in steps", 0.4),
        (Prices, "f64le in steps", 0.5),
        (Grid, "f32be in steps", 0.3),
        (Levels, "from a dictionary", 0.75),
        (Times, "u64le", 0.3),
        (Points, "records of 21 bytes", 0.6),
        (Triangles, "records of 50 bytes", 0.65),
        (Packets, "records of 162 bytes", 0.75),
        (Ledger, "records of 37 bytes", 0.5),
        (Database, "database pages of 1024 bytes", 0.65),
    ];
    let failures = cases.into_iter().filter_map(|(specimen, kind, share)| {
        let (bytes, mut general) = (specimen.bytes(1, 160_000), Vec::new());
        lz77::encode(&bytes, Search::Greedy, &mut general);
        let own = coded(&bytes, expected_of(specimen));
        let (contents, reached) =
            (summarise(Family::Fast, &own, bytes.len()).unwrap(), own.len() as f32 / general.len() as f32);
        let listed: usize = contents.fields.iter().map(|field| field.bytes).sum();
        assert!(listed.abs_diff(own.len()) < 100, "{specimen:?}: {listed} of {}", own.len());
        let is_named = contents.kind.ends_with(kind) || contents.fields[0].kind == kind;
        (!is_named || reached > share).then_some((specimen, contents.kind, reached))
    });
    assert_eq!(failures.collect::<Vec<_>>(), []);
}

#[test]
fn floats_are_found_at_any_alignment_and_in_either_order() {
    for (specimen, size) in
        [(Specimen::Weights, 4), (Specimen::BrainWeights, 2), (Specimen::Signal, 4), (Specimen::Prices, 8)]
    {
        let bytes = specimen.bytes(2, 80_000);
        let swapped: Vec<u8> = bytes.chunks(size).flat_map(|float| float.iter().rev().copied()).collect();
        let aligned = coded(&bytes, Expected::Floats).len();
        for (skipped, bytes) in (1..=size).flat_map(|skipped| [(skipped, &bytes), (skipped, &swapped)]) {
            let own = coded(&bytes[skipped..], Expected::Floats).len();
            assert!(own < aligned + aligned / 50 + 40, "{specimen:?} after {skipped}: {own}, not {aligned}");
        }
    }
}

#[test]
fn several_regions_cost_what_they_do_apart() {
    use Specimen::*;
    let parts = [Weights, Points, BrainWeights, Triangles, Grid]
        .map(|specimen| (specimen, specimen.bytes(3, 200_003)));
    let apart: usize = parts.iter().map(|(specimen, bytes)| coded(bytes, expected_of(*specimen)).len()).sum();
    let joined = parts.map(|(_, bytes)| bytes).concat();
    for expected in [Expected::Floats, Expected::Records(1)] {
        let own = coded(&joined, expected).len();
        assert!(own < apart + apart / 33, "{expected:?}: {own}, not {apart}");
    }
}

#[test]
fn widened_weights_cost_what_they_did() {
    let narrow = Specimen::BrainWeights.bytes(1, 100_000);
    let single: Vec<u8> = narrow.chunks(2).flat_map(|float| [0, 0, float[0], float[1]]).collect();
    let double = single
        .as_chunks()
        .0
        .iter()
        .flat_map(|&float| f64::from(f32::from_le_bytes(float)).to_le_bytes())
        .collect();
    let [narrow, single, double] =
        [narrow, single, double].map(|bytes: Vec<u8>| coded(&bytes, Expected::Floats).len());
    assert!(single.max(double) < narrow + narrow / 200, "{narrow} {single} {double}");
}

#[test]
fn audio_made_from_samples_costs_what_they_do() {
    let samples: Vec<i16> =
        Noise::new(1).signal(20_000, 2).into_iter().map(|sample| sample as i16 * 3 / 2).collect();
    let layout = Layout { sample: "i16le".parse().unwrap(), channels: Channels::of::<2>(), ..Layout::BYTES };
    let given = linear::Parameters {
        layout,
        margins: Margins::default(),
        edition: crate::codec::edition::Edition::MIN,
        method: crate::codec::method::Method::Rice,
        max_order: MaxOrder::of::<16>(),
    };
    let mut plain = Vec::new();
    linear::encode(
        &samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
        &given,
        &mut plain,
    );
    let scalings: [fn(f32) -> f32; 3] =
        [|sample| sample / 32768.0, |sample| sample / 32767.0, |sample| sample * (1.0 / 32767.0)];
    for (scale, expected) in
        scalings.into_iter().flat_map(|scale| [(scale, stated("f32le", 2)), (scale, Expected::Floats)])
    {
        let floats: Vec<u8> = samples.iter().flat_map(|&sample| scale(sample.into()).to_le_bytes()).collect();
        let own = coded(&floats, expected).len();
        assert!(own < plain.len() + plain.len() / 20, "{expected:?}: {own}, not {}", plain.len());
    }
}

#[test]
fn a_tone_between_silences_comes_back() {
    let sample =
        |at: u32| if (44_100..55_125).contains(&at) { 16_000.0 * (0.7124 * at as f64).sin() } else { 0.0 };
    let beep: Vec<u8> =
        (0..99_225).flat_map(|at| (sample(at) as i32 as f32 / 32_768.0).to_le_bytes()).collect();
    assert!(coded_with(&beep, stated("f32le", 1), Strength::Careful).len() < beep.len() / 20);
}

#[test]
fn a_damaged_block_fails_or_decodes_and_never_panics() {
    let mut noise = Noise::new(1);
    for (specimen, strength) in Specimen::ALL
        .map(|specimen| (specimen, Strength::Quick))
        .into_iter()
        .chain([(Specimen::BrainWeights, Strength::Sorting)])
    {
        let mut bytes = specimen.bytes(1, 9000);
        let (whole, family) = (
            coded_with(&bytes, expected_of(specimen), strength),
            Effort { strength, ..Effort::QUICK }.family(),
        );
        // The control stream, where the forms are, follows the plain area.
        let control = 4 + u32::from_le_bytes(*whole.first_chunk().unwrap()) as usize;
        for round in 0..if family == Family::Fast { 400 } else { 30 } {
            let mut damaged = whole.clone();
            let at = if round % 4 == 0 { noise.word() as usize } else { control + noise.below(150) as usize };
            damaged[at % whole.len()] ^= 1 << noise.below(8);
            _ = decode(family, &damaged, &mut bytes);
            assert!(decode(family, &whole[..noise.below(whole.len() as u32) as usize], &mut bytes).is_err());
        }
    }
}
