use proptest::prelude::*;

use super::kinds::Genre;
use super::specimens::{ODDITIES, Specimen};
use super::*;
use crate::model::general::lz77::Search;
use crate::model::general::mix::Breadth;
use crate::simd::cpu::InstructionSet;
use crate::split::streams::Strength;
use crate::testing::{Noise, seeded};

fn coded_with(text: &[u8], strength: Strength) -> Vec<u8> {
    let (effort, mut coded, mut back) =
        (Effort { search: Search::Lazy, strength }, Vec::new(), vec![0; text.len()]);
    encode(text, effort, &mut coded);
    assert_eq!(decode(effort.family(), &coded, &mut back), Ok(()));
    let wrong = back.iter().zip(text).position(|(a, b)| a != b);
    let around = |bytes: &[u8], at: usize| {
        bytes[at.saturating_sub(40)..bytes.len().min(at + 40)].escape_ascii().to_string()
    };
    assert_eq!(wrong.map(|at| (around(text, at), around(&back, at))), None);
    coded
}

fn coded(text: &[u8]) -> Vec<u8> {
    coded_with(text, Strength::Quick)
}

fn utf16(text: &[u8], to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{FEFF}".encode_utf16().chain(String::from_utf8_lossy(text).encode_utf16()).flat_map(to_bytes).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn records_with_oddities_come_back(
        specimen in prop::sample::select(&Specimen::ALL[..]),
        seed: u64,
        records in 1..200usize,
        rarity in prop::sample::select(&[0u32, 2, 12, 100][..]),
        cuts in (0..60usize, 0..60usize),
    ) {
        let text = specimen.text(seed, records, rarity);
        let text = text.get(cuts.0..text.len().saturating_sub(cuts.1)).unwrap_or(&text);
        let strength = match seed % 16 {
            0 => Strength::Mixing(Breadth::Few),
            1 => Strength::Sorting,
            2..=4 => Strength::Careful,
            _ => Strength::Quick,
        };
        let first = coded_with(text, strength);
        prop_assert!(seed % 8 > 2 || InstructionSet::Portable.as_cap(|| coded_with(text, strength)) == first);
    }

    #[test]
    fn any_tokeniser_gives_any_text_back(seed: u64, specimen in prop::sample::select(&Specimen::ALL[..])) {
        let (mut noise, mut text) = (Noise::new(seed), specimen.text(seed, 40, 3));
        for _ in 0..noise.below(400) {
            let at = noise.below(text.len() as u32) as usize;
            text.splice(at..at + noise.below(2) as usize, ODDITIES[noise.below(ODDITIES.len() as u32) as usize].to_vec());
        }
        let dialect = Dialect::EXAMPLES[seed as usize % Dialect::EXAMPLES.len()];
        prop_assert!(survives(&text, dialect));
    }

    #[test]
    fn damaged_columns_give_an_error_or_some_bytes(seed: u64, specimen in prop::sample::select(&Specimen::ALL[..])) {
        let (mut noise, text) = (Noise::new(seed), specimen.text(seed, 30, 20));
        let (whole, mut back) = (coded(&text), text.clone());
        prop_assert!(decode(Family::Fast, &whole[..noise.below(whole.len() as u32) as usize], &mut back).is_err());
        for _ in 0..30 {
            let mut damaged = whole.clone();
            damaged[noise.below(whole.len() as u32) as usize] ^= 1 << noise.below(8);
            prop_assert_eq!(decode(Family::Fast, &damaged, &mut back).is_ok(), summarise(Family::Fast, &damaged, text.len()).is_ok());
        }
    }
}

#[test]
fn a_column_of_any_two_oddities_among_numbers_comes_back() {
    for usual in ["17", "-3.25", "0x1f", "2021-03-04 05:06:07.5"] {
        for pair in ODDITIES.chunks(2) {
            let varied = |row: usize| {
                usual.replace('3', &(row % 9 + 1).to_string()).replace('1', &(row % 7 + 1).to_string())
            };
            let value = |row: usize| pair.get(row % 10).map_or(varied(row).into_bytes(), |odd| odd.to_vec());
            coded(&(0..60).flat_map(|row| [b"a|", &value(row)[..], b"|b\n"].concat()).collect::<Vec<_>>());
        }
    }
}

#[test]
fn each_kind_of_text_is_known_and_beats_lz77() {
    use Genre::*;
    let genres = [Table, Table, Table, Table, FixedWidth, Json, Json, Xml, Log, Sql, Sequences];
    for (specimen, genre) in Specimen::ALL.into_iter().zip(genres) {
        let (text, mut whole) = (specimen.text(1, 1500, 3000), Vec::new());
        crate::model::general::lz77::encode(&text, Search::Lazy, &mut whole);
        assert_eq!(dialect_of(&text).map(Dialect::genre), Some(genre), "{specimen:?}");
        assert!(10 * coded(&text).len() < 8 * whole.len(), "{specimen:?}");
    }
    assert_eq!(dialect_of(&Noise::new(1).prose(30_000)), None);
}

#[test]
fn a_table_as_people_save_it_keeps_its_gain() {
    let clean = String::from_utf8(Specimen::Table(b',').text(2, 3000, 0)).unwrap();
    let every = |count: usize, line: &str| -> String {
        let lines: Vec<&str> = clean.split_inclusive('\n').collect();
        lines.chunks(count).map(|lines| lines.concat() + line).collect()
    };
    let saved: [(&str, Vec<u8>); 11] = [
        ("a byte-order mark", format!("\u{FEFF}{clean}").into()),
        ("a title", format!("Sales by town\n\n{clean}").into()),
        ("decimal commas", clean.replace(',', ";").replace('.', ",").into()),
        ("quotes", format!("\"{}", clean.replace(',', "\",\"").replace('\n', "\"\n\"")).into()),
        ("CR LF", clean.replace('\n', "\r\n").into()),
        ("empty rows", every(37, ",,,,,,,\n\n").into()),
        ("comments", every(97, "# checked, and found right\n").into()),
        ("Latin-1", clean.bytes().map(|byte| if byte == b'o' { 0xF8 } else { byte }).collect()),
        ("cut at both ends", clean.as_bytes()[1234..clean.len() - 31].to_vec()),
        ("UTF-16", utf16(clean.as_bytes(), u16::to_le_bytes)),
        ("UTF-16, and an odd byte", [utf16(clean.as_bytes(), u16::to_be_bytes), vec![7]].concat()),
    ];
    let most = coded(clean.as_bytes()).len() * 21 / 20;
    saved.iter().for_each(|(how, text)| assert!(coded(text).len() <= most, "{how}"));
}

#[test]
fn a_column_that_follows_from_another_costs_next_to_nothing() {
    let text = Specimen::Table(b',').text(3, 4000, 0);
    let contents = summarise(Family::Fast, &coded(&text), text.len()).unwrap();
    let field = |name: &str| contents.fields.iter().find(|field| field.name == name).expect(name);
    assert_eq!([&contents.kind, &field("time").kind, &field("price").kind], ["table", "times", "decimals"]);
    assert!(field("town").bytes > 1000 && field("code").bytes < 100, "{contents:?}");
}

#[test]
fn long_records_and_text_past_the_limits_come_back() {
    let (mut noise, rows) = (Noise::new(4), Specimen::JsonLines.text(4, 2000, 0));
    let new_keys = (0..60_000).flat_map(|key| format!("{{\"k{key}\":{}}}\n", key % 7).into_bytes()).collect();
    let long_record = [&rows[..], b"{\"note\":\"", &noise.prose(2 << 20), b"\"}\n", &rows].concat();
    let wide_rows = [b"1,".repeat(40_000), b"\n".to_vec()].concat().repeat(12);
    for text in [new_keys, long_record, wide_rows, b"1,2,,,,,3\n".repeat(500_000), b"[".repeat(100_000)] {
        assert!(coded(&text).len() < text.len() / 2);
    }
}
