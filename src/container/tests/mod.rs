mod far;
mod library;

use std::io::{Cursor, Read, Write};
use std::num::NonZero;

use proptest::prelude::*;

use super::*;
use crate::coding::{Coding, Method, Model};
use crate::error::{Error, Result};
use crate::plan::Settings;
use crate::testing::{Noise, seeded};

const BLOCK: usize = 1000;

fn threads(count: usize) -> Resources {
    Resources { threads: NonZero::new(count).unwrap(), memory: usize::MAX }
}

fn small_blocks() -> Settings {
    Settings { block_size: Some(BLOCK), ..Settings::named(Method::Huffman, Model::Plain) }
}

fn packed(original: &[u8], settings: &Settings) -> Vec<u8> {
    let mut out = Vec::new();
    compress(&mut Source::new(original), &mut out, settings, threads(1)).unwrap();
    out
}

fn unpacked(archive: &[u8]) -> (Vec<u8>, Result<()>) {
    let mut out = Vec::new();
    let outcome = decompress(&mut Source::new(archive), &mut out, &Limits::new(), threads(1));
    (out, outcome)
}

fn catalog(archive: &[u8]) -> Catalog {
    Catalog::from_file(&mut Source::new(Cursor::new(archive))).unwrap()
}

fn recovered(archive: &[u8]) -> (Vec<u8>, Salvage) {
    let mut out = Vec::new();
    let salvage = recover(&mut Source::new(Cursor::new(archive)), &mut out, threads(1)).unwrap();
    (out, salvage)
}

/// Frames of several blocks, of one, and of none, joined; and what they hold.
fn joined_frames() -> (Vec<u8>, Vec<u8>) {
    let parts = [4500, 300, 0, 2000, 1000, 3100].map(|length| Noise::new(length as u64).prose(length));
    (parts.iter().flat_map(|part| packed(part, &small_blocks())).collect(), parts.concat())
}

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], Noise);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = buffer.len().min(1 + self.1.below(700) as usize);
        self.0.read(&mut buffer[..count])
    }
}

#[test]
fn the_bytes_do_not_depend_on_threads_or_on_how_input_arrives() {
    let original = Noise::new(1).awkward_inputs(30_000).concat();
    for settings in [small_blocks(), Settings { block_size: Some(70_000), ..Settings::default() }] {
        let expected = packed(&original, &settings);
        for count in [1, 2, 7] {
            let (mut archive, mut back) = (Vec::new(), Vec::new());
            compress(
                &mut Source::new(Trickle(&original, Noise::new(2))),
                &mut archive,
                &settings,
                threads(count),
            )
            .unwrap();
            decompress(
                &mut Source::new(Trickle(&archive, Noise::new(3))),
                &mut back,
                &Limits::new(),
                threads(count),
            )
            .unwrap();
            assert!(archive == expected && back == original);
        }
        let (mut encoder, mut back) = (Encoder::with_settings(Vec::new(), settings), Vec::new());
        original.chunks(777).for_each(|piece| encoder.write_all(piece).unwrap());
        Decoder::new(&expected[..]).read_to_end(&mut back).unwrap();
        assert!(encoder.finish().unwrap() == expected && back == original);
    }
}

#[test]
fn random_input_grows_by_no_more_than_the_stated_overhead() {
    for method in Method::all().map(Some).chain([None]) {
        let settings = Settings { method, ..Settings::default() };
        for length in [0, 1, 200, 100_000, 1_100_000] {
            let grown = packed(&Noise::new(4).bytes(length), &settings).len() - length;
            assert!(
                grown <= 24 + if length > settings.chunk_size() { length / 2000 } else { 0 },
                "{method:?} {length}"
            );
        }
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_noticed() {
    let original = Noise::new(5).signal(150, 1).iter().map(|sample| (sample / 200) as u8).collect::<Vec<_>>();
    let mut archives: Vec<_> = Coding::pairs()
        .map(|(method, model)| (packed(&original, &Settings::named(method, model)), original.clone()))
        .collect();
    let longer = Noise::new(6).prose(2 * BLOCK + 10);
    archives.push((packed(&longer, &small_blocks()), longer));
    for (archive, original) in archives {
        let cuts = (0..archive.len()).map(|length| archive[..length].to_vec());
        let flips = (0..archive.len() * 8).map(|bit| {
            let mut damaged = archive.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            damaged
        });
        for damaged in cuts.chain(flips) {
            let (out, outcome) = unpacked(&damaged);
            assert!(outcome.is_err() && original.starts_with(&out), "{damaged:?}");
        }
    }
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_noticed() {
    let archive = packed(&Noise::new(7).bytes(4 * BLOCK), &small_blocks());
    let entries = catalog(&archive).entries;
    let block =
        |index: usize| &archive[entries[index].position as usize..entries[index].end_position() as usize];
    for order in [
        &[0, 1, 3][..],
        &[0, 1, 2],
        &[1, 2, 3],
        &[0, 1, 1, 2, 3],
        &[0, 2, 1, 3],
        &[1, 0, 2, 3],
        &[0, 0, 1, 2, 3],
    ] {
        let blocks: Vec<u8> = order.iter().flat_map(|&index| block(index).iter().copied()).collect();
        let damaged = [
            &archive[..entries[0].position as usize],
            &blocks,
            &archive[entries[3].end_position() as usize..],
        ];
        assert!(unpacked(&damaged.concat()).1.is_err(), "{order:?}");
    }
}

#[test]
fn unknown_identifiers_ask_for_a_newer_wring() {
    let archive = packed(&[7; 500], &small_blocks());
    for position in [4, 5, 6, 8, 9] {
        let mut newer = archive.clone();
        newer[position] = 99;
        assert!(matches!(unpacked(&newer).1, Err(Error::NeedsNewerVersion { id: 99, .. })), "{position}");
    }
}

#[test]
fn only_zeros_may_follow_the_last_frame() {
    let (archive, original) = joined_frames();
    assert!(matches!(unpacked(&[&archive[..], &[0; 9000]].concat()), (out, Ok(())) if out == original));
    let trailing = unpacked(&[&archive[..], b"\0\0x"].concat());
    assert!(matches!(trailing, (out, Err(Error::TrailingBytes { .. })) if out == original));
}

#[test]
fn an_archive_stored_inside_another_is_not_taken_for_part_of_it() {
    let inner = packed(&Noise::new(8).bytes(3 * BLOCK), &small_blocks());
    let original = [Noise::new(9).bytes(9000), inner, Noise::new(10).bytes(9000)].concat();
    let mut archive = packed(&original, &Settings { block_size: Some(8000), ..small_blocks() });
    let second = catalog(&archive).entries[1];
    archive[second.position as usize..][..12].fill(0);
    let (out, salvage) = recovered(&archive);
    assert_eq!(salvage.losses, [Loss { start: 8000, length: Some(8000) }]);
    assert!(out[..8000] == original[..8000] && out[16000..] == original[16000..]);
}

#[test]
fn a_first_block_that_is_stored_and_claims_too_much_costs_only_itself() {
    let original = Noise::new(1).bytes(5 * BLOCK);
    let archive = packed(&original, &small_blocks());
    // The second byte of its length.
    for claim in [0x0F, 0x17, 0x7F] {
        let (out, salvage) = recovered(&[&archive[..11], &[claim], &archive[12..]].concat());
        assert_eq!(salvage.losses, [Loss { start: 0, length: Some(BLOCK as u64) }], "{claim}");
        assert!(out[BLOCK..] == original[BLOCK..]);
    }
}

#[test]
fn an_intact_archive_is_recovered_without_complaint() {
    let (archive, original) = joined_frames();
    assert_eq!(recovered(&archive), (original, Salvage::default()));
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_range_of_joined_frames_can_be_extracted(start in 0..11_500u64, length in 0..3000u64) {
        let (archive, original) = joined_frames();
        let (range, mut sought, mut skipped) = (ByteRange { start: Start::At(start), length: Some(length) }, Vec::new(), Vec::new());
        let outcomes = [
            extract_from_file(&mut Source::new(Cursor::new(&archive)), range, &mut sought, &Limits::new(), threads(2)),
            extract_from_stream(&mut Source::new(&archive[..]), range, &mut skipped, &Limits::new(), threads(2)),
        ];
        match original.get(start as usize..(start + length) as usize) {
            Some(part) => prop_assert!(outcomes.iter().all(Result::is_ok) && sought == part && skipped == part),
            None => assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::RangePastEnd { length: 10_900 })))),
        }
    }

    #[test]
    fn recovery_delivers_every_block_that_damage_left_alone(seed: u64, length in 1..1500usize, kind in 0..4) {
        let (mut noise, original) = (Noise::new(seed), Noise::new(11).prose(9 * BLOCK + 50));
        let mut archive = packed(&original, &small_blocks());
        let entries = catalog(&archive).entries;
        let start = if seed.is_multiple_of(5) { 0 } else { noise.below(archive.len() as u32) as usize };
        let mut hit = start..archive.len().min(start + length);
        match kind {
            0 => archive[hit.clone()].fill(0),
            1 => drop(archive.splice(hit.clone(), noise.bytes(hit.len()))),
            2 => drop(archive.drain(hit.clone())),
            _ => {
                hit = start.max(100)..archive.len();
                archive.truncate(hit.start);
            }
        }
        let (out, salvage) = recovered(&archive);
        for entry in entries {
            let span = entry.offset as usize..entry.end_offset() as usize;
            // The first block has no mark of its own, so it is found only at its place after the header.
            let begins = if entry.offset == 0 && kind == 2 { 0 } else { entry.position as usize };
            let untouched = entry.end_position() as usize <= hit.start || begins >= hit.end;
            let is_lost = |loss: &Loss| loss.start <= entry.offset && loss.length.is_none_or(|length| entry.offset < loss.start + length);
            if untouched || !salvage.losses.iter().any(is_lost) {
                prop_assert!(out.get(span.clone()) == Some(&original[span]), "{:?} {:?}", entry, salvage);
            } else {
                prop_assert!(out.iter().skip(span.start).take(span.len()).all(|&byte| byte == 0));
            }
        }
    }

    #[test]
    fn damage_in_one_of_several_joined_frames_moves_nothing(seed: u64, length in 1..12usize) {
        let (mut archive, original) = joined_frames();
        let entries = catalog(&archive).entries;
        let entry = entries[seed as usize % entries.len()];
        let start = entry.position as usize + Noise::new(seed).below(40) as usize;
        archive[start..start + length].iter_mut().for_each(|byte| *byte ^= 0x5A);
        let (out, salvage) = recovered(&archive);
        let mut expected = original;
        expected[entry.offset as usize..entry.end_offset() as usize].fill(0);
        prop_assert_eq!(salvage.losses, [Loss { start: entry.offset, length: Some(entry.header.original_length as u64) }]);
        prop_assert!(out == expected);
    }
}
