//! Frames whose blocks copy from each other.

use std::io::{Seek, SeekFrom};

use super::*;
use crate::plan::{Cuts, Long};
use crate::repeats::Reach;

const FAR_BLOCK: usize = 8000;

fn far_settings() -> Settings {
    Settings { block_size: Some(FAR_BLOCK), long: Some(Long::Window(Reach::MIN.bytes())), ..small_blocks() }
}

/// New stretches, none of them with a zero, among repeats of earlier ones. It is longer than the window.
pub fn patchwork(seed: u64, length: usize) -> Vec<u8> {
    let (mut noise, mut bytes) = (Noise::new(seed), Vec::new());
    while bytes.len() < length {
        let count = 1 + noise.below(if seed.is_multiple_of(2) { 2000 } else { 20_000 }) as usize;
        let start = bytes.len() - noise.below(bytes.len().min(150_000) as u32) as usize;
        match noise.below(4) {
            0 => bytes.extend(noise.prose(count)),
            1 => bytes.extend(noise.bytes(count).iter().map(|&byte| byte.max(1))),
            _ => bytes.extend_from_within(start..bytes.len().min(start + count)),
        }
    }
    bytes.truncate(length);
    bytes
}

/// Frames with a window and without, joined; and what they hold.
pub fn joined_patchworks(seed: u64) -> (Vec<u8>, Vec<u8>) {
    let parts = [
        (patchwork(seed, 200_000), far_settings()),
        (patchwork(2, 3000), small_blocks()),
        (patchwork(seed, 50_000), far_settings()),
    ];
    let archive = parts.iter().flat_map(|(part, settings)| packed(part, settings)).collect();
    (archive, parts.map(|(part, _)| part).concat())
}

fn copied(archive: &[u8]) -> usize {
    catalog(archive).entries.iter().map(|entry| entry.header.copied.length).sum()
}

#[test]
fn every_way_in_and_out_gives_the_same_bytes() {
    let by_content = Settings { cuts: Cuts::ByContent, ..far_settings() };
    let automatic = Settings { block_size: Some(400_000), ..Settings::default() };
    for (settings, length) in [(far_settings(), 200_000), (by_content, 200_001), (automatic, 1_200_000)] {
        let original = patchwork(1, length);
        let expected = packed(&original, &settings);
        assert!(copied(&expected) > length / 100);
        for resources in [threads(1), threads(3), Resources { memory: 1, ..threads(2) }] {
            let [mut archive, mut back] = [Vec::new(), Vec::new()];
            compress(&mut Source::new(Trickle(&original, Noise::new(2))), &mut archive, &settings, resources)
                .unwrap();
            decompress(&mut Source::new(&expected[..]), &mut back, &Limits::new(), resources).unwrap();
            assert!(archive == expected && back == original);
            compress_slice(&original, &mut archive, &settings, resources).unwrap();
            back.fill(0);
            decompress_slice(&expected, &mut back, &Limits::new(), resources).unwrap();
            assert!(archive == expected && back == original);
        }
        let (mut encoder, mut back) = (Encoder::with_settings(Vec::new(), settings), Vec::new());
        original.chunks(777).for_each(|piece| encoder.write_all(piece).unwrap());
        Decoder::new(&expected[..]).read_to_end(&mut back).unwrap();
        assert!(encoder.finish().unwrap() == expected && back == original);
    }
}

#[test]
fn only_a_frame_of_several_chunks_has_a_window() {
    for (length, has_window) in [(0, false), (FAR_BLOCK, false), (FAR_BLOCK + 1, true)] {
        let (original, mut sliced) = (Noise::new(1).prose(length), Vec::new());
        let mut encoder = Encoder::with_settings(Vec::new(), far_settings());
        encoder.write_all(&original).unwrap();
        compress_slice(&original, &mut sliced, &far_settings(), threads(1)).unwrap();
        assert!(encoder.finish().unwrap() == sliced && packed(&original, &far_settings()) == sliced);
        assert_eq!(sliced[4] != 1, has_window);
    }
}

#[test]
fn a_repeat_is_found_up_to_the_edge_of_the_window_and_through_copies_beyond() {
    let (mut noise, window) = (Noise::new(1), Reach::MIN.bytes() as usize);
    let (repeat, filler) = (noise.bytes(FAR_BLOCK), noise.bytes(window - FAR_BLOCK));
    let copied_of = |parts: &[&[u8]]| copied(&packed(&parts.concat(), &far_settings()));
    assert_eq!(copied_of(&[&repeat, &filler, &repeat]), FAR_BLOCK);
    assert_eq!(copied_of(&[&repeat, &filler, b"x", &repeat]), 0);
    assert_eq!(copied_of(&[&repeat, &filler, &repeat, &noise.bytes(50_000), &repeat]), 2 * FAR_BLOCK);
}

#[test]
fn a_second_copy_is_nearly_free_even_if_the_first_is_full_of_copies() {
    let once = patchwork(2, 1_500_000);
    let settings = Settings { block_size: Some(200_000), ..Settings::default() };
    let [once, twice] = [&once, &once.repeat(2)].map(|original| packed(original, &settings));
    assert!(copied(&once) > 300_000 && twice.len() < once.len() * 101 / 100);
}

#[test]
fn a_short_period_takes_few_copies() {
    for period in [1, 37, 200, 9000] {
        let original = Noise::new(1).bytes(period).repeat(300_000 / period);
        let archive = packed(&original, &Settings { block_size: Some(100_000), ..far_settings() });
        let lists = catalog(&archive).entries.into_iter().map(|entry| entry.header.copied.list_length);
        assert!(unpacked(&archive).0 == original && lists.max().unwrap() < 150, "{period}");
    }
}

#[test]
fn without_far_repeats_only_the_header_differs() {
    let original = [Noise::new(1).prose(300_000), Noise::new(2).stereo(200_000)].concat();
    let [far, near] = [None, Some(Long::Off)]
        .map(|long| packed(&original, &Settings { block_size: Some(100_000), long, ..Settings::default() }));
    assert!(far[4] != near[4] && far[8..] == near[8..]);
}

#[test]
fn damage_stops_at_a_fresh_start() {
    let (mut noise, refrain) = (Noise::new(1), Noise::new(2).bytes(FAR_BLOCK / 2));
    let original: Vec<u8> =
        (0..300).flat_map(|_| [&refrain[..], &noise.bytes(FAR_BLOCK / 2)].concat()).collect();
    let mut archive = packed(&original, &far_settings());
    let first = catalog(&archive).entries[0].coded_position as usize;
    archive[first] ^= 1;
    let losses = recovered(&archive).1.losses;
    assert!((200..270).contains(&losses.len()), "{}", losses.len());
    for part in extracted(&archive, ByteRange { start: Start::BeforeEnd(FAR_BLOCK as u64), length: None }) {
        assert!(original.ends_with(&part.unwrap()));
    }
}

#[test]
fn copies_pass_through_a_block_whose_kept_bytes_are_lost() {
    let (mut noise, refrain) = (Noise::new(1), Noise::new(2).bytes(FAR_BLOCK / 2));
    let mut original: Vec<u8> =
        (0..4).flat_map(|_| [&refrain[..], &noise.bytes(FAR_BLOCK / 2)].concat()).collect();
    let mut archive = packed(&original, &far_settings());
    let second = catalog(&archive).entries[1].coded_position as usize;
    archive[second] ^= 1;
    for part in extracted(&archive, ByteRange { start: Start::At(16_000), length: Some(16_000) }) {
        assert!(part.unwrap() == original[16_000..]);
    }
    let (out, salvage) = recovered(&archive);
    original[12_000..16_000].fill(0);
    assert!(out == original && salvage.losses == [Loss { start: 12_000, length: Some(4000) }]);
}

#[test]
fn every_cut_and_every_flipped_bit_is_noticed() {
    let text = Noise::new(3).prose(1000);
    let original = [&text[..], &text[..600], b"new", &text[300..], &text[..697], b"end"].concat();
    let mut archive = packed(&original, &Settings { block_size: Some(BLOCK), ..far_settings() });
    assert!(copied(&archive) > 1500);
    for bit in 0..8 * archive.len() {
        assert!(unpacked(&archive[..bit / 8]).1.is_err());
        archive[bit / 8] ^= 1 << (bit % 8);
        let (out, outcome) = unpacked(&archive);
        assert!(outcome.is_err() && original.starts_with(&out), "{bit}");
        archive[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn a_source_from_another_archive_is_never_copied() {
    let [ours, theirs] = [1, 2].map(|seed| Noise::new(seed).bytes(FAR_BLOCK).repeat(2));
    let [mut archive, other] = [&ours, &theirs].map(|original| packed(original, &far_settings()));
    let end = catalog(&archive).entries[0].end_position() as usize;
    archive[..end].copy_from_slice(&other[..end]);
    assert!(matches!(unpacked(&archive), (out, Err(Error::Damaged { .. })) if out.len() == FAR_BLOCK));
    let lost = Loss { start: FAR_BLOCK as u64, length: Some(FAR_BLOCK as u64) };
    assert_eq!(recovered(&archive).1.losses, [lost]);
}

#[test]
fn a_range_needs_only_its_own_block_and_its_own_sources() {
    let parts = [1, 2, 3, 4].map(|seed| Noise::new(seed).bytes(FAR_BLOCK));
    let original = [&parts.concat(), &parts[0][..4000], &parts[2][..4000]].concat();
    let mut archive = packed(&original, &far_settings());
    for entry in catalog(&archive).entries.iter().take(4).filter(|entry| entry.offset != 2 * FAR_BLOCK as u64)
    {
        archive[entry.coded_position as usize] ^= 1;
    }
    for start in [Start::At(4 * FAR_BLOCK as u64 + 4000), Start::BeforeEnd(4000)] {
        let parts_of = extracted(&archive, ByteRange { start, length: None });
        assert!(parts_of.into_iter().all(|part| part.unwrap() == parts[2][..4000]));
    }
}

fn extracted(archive: &[u8], range: ByteRange) -> [Result<Vec<u8>>; 2] {
    let (mut sought, mut skipped, limits) = (Vec::new(), Vec::new(), Limits::new());
    [
        extract_from_file(&mut Source::new(Cursor::new(archive)), range, &mut sought, &limits, threads(2))
            .map(|()| sought),
        extract_from_stream(&mut Source::new(archive), range, &mut skipped, &limits, threads(1))
            .map(|()| skipped),
    ]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_range_is_extracted_and_sought(seed: u64) {
        let ((archive, original), mut noise) = (joined_patchworks(seed), Noise::new(seed));
        let mut decoder = Decoder::new(Cursor::new(&archive));
        for longest in [1, 100, 20_000, 250_000] {
            let start = noise.below(original.len() as u32) as usize;
            let part = &original[start..original.len().min(start + noise.below(longest) as usize)];
            for start in [Start::At(start as u64), Start::BeforeEnd((original.len() - start) as u64)] {
                let range = ByteRange { start, length: Some(part.len() as u64) };
                prop_assert!(extracted(&archive, range).into_iter().all(|found| found.unwrap() == part));
            }
            let mut found = vec![0; part.len()];
            decoder.seek(SeekFrom::Start(start as u64)).and_then(|_| decoder.read_exact(&mut found)).unwrap();
            prop_assert!(found == part);
        }
    }

    #[test]
    fn recovery_zeroes_exactly_what_it_reports(seed: u64, length in 1..9000usize, is_cut_out: bool) {
        let (original, mut noise) = (patchwork(seed, 200_000), Noise::new(seed));
        let mut archive = packed(&original, &far_settings());
        let entries = catalog(&archive).entries;
        let end = entries.last().unwrap().end_position() as usize;
        let start = if seed.is_multiple_of(3) { 0 } else { noise.below(end as u32) as usize };
        let hit = start..end.min(start + length % 3000 + usize::from(start == 0));
        archive.splice(hit.clone(), noise.bytes(if is_cut_out { 0 } else { hit.len() }));
        let (out, salvage) = recovered(&archive);
        let mut expected = original;
        for loss in &salvage.losses {
            expected[loss.start as usize..][..loss.length.unwrap() as usize].fill(0);
        }
        prop_assert!(salvage.damaged && out == expected);
        // Nothing before the damage is lost, nor anything that a whole block has kept.
        let is_hit = |entry: &Entry| entry.end_position() as usize > hit.start && (entry.position as usize) < hit.end + 8;
        for entry in entries.iter().filter(|entry| !is_hit(entry)) {
            let zeros = out[entry.offset as usize..entry.end_offset() as usize].iter().filter(|&&byte| byte == 0);
            let may_lose = if (entry.position as usize) < hit.start { 0 } else { entry.header.copied.length };
            prop_assert!(zeros.count() <= may_lose);
        }
    }
}
