use super::*;
use crate::simd::cpu::InstructionSet;
use crate::testing::Noise;

/// Stretches of words, of records, of noise and of long repeats, so that the parsers change their ways.
pub fn varied(seed: u64, length: usize) -> Vec<u8> {
    let (mut noise, mut bytes) = (Noise::new(seed), b"start".to_vec());
    let mut below = |bound: usize| noise.below(bound as _) as usize;
    while bytes.len() < length {
        let (most_literals, most_length, farthest) =
            [(2, 12, 1 << 16), (9, 7, 40), (3000, 5, 9), (3, 900, 1 << 20), (40, 70, 3)][below(5)];
        let end = bytes.len() + below(length / 4 + 9);
        while bytes.len() < end {
            bytes.extend((0..below(most_literals)).map(|_| below(200) as u8));
            let distance = 1 + below(bytes.len().min(farthest));
            (0..below(most_length)).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
        }
    }
    bytes.truncate(length);
    bytes
}

#[test]
fn every_parser_writes_the_same_on_every_cpu_and_it_comes_back() {
    let searches = [
        Search::Sparse,
        Search::Hasty,
        Search::Greedy,
        Search::TwoTables,
        Search::QuickLazy,
        Search::LongMatches,
        Search::Lazy,
    ];
    for (seed, length) in (1..).zip((0..70).chain([5200, 8192, 8193, 40_000, 150_000, SECTION + 9000])) {
        let bytes = varied(seed, length);
        for search in searches.into_iter().chain([Search::Optimal(Effort::MIN)]) {
            let [plain, fast] = [InstructionSet::Portable, InstructionSet::active()].map(|set| {
                set.as_cap(|| {
                    let (mut coded, mut back) = (Vec::new(), vec![0; length]);
                    encode(&bytes, search, &mut coded);
                    decode(&coded, &mut back).unwrap();
                    assert!(back == bytes, "{search:?} on {length} bytes");
                    coded
                })
            });
            assert!(plain == fast, "{search:?} on {length} bytes");
        }
    }
}

#[test]
fn a_match_of_any_length_can_overlap_itself_at_any_distance() {
    for (distance, length) in (1..70).flat_map(|distance| (2..140).map(move |length| (distance, length))) {
        let pattern = (1..=distance as u8).cycle().take((distance + length) as usize);
        let bytes: Vec<u8> = pattern.chain([0; 80]).collect();
        let (mut coded, mut back) = (Vec::new(), vec![0xFF; bytes.len()]);
        SectionWriter::default().write(
            &bytes,
            &[sequence::Sequence { literals: distance, length, distance }],
            &mut coded,
        );
        decode(&coded, &mut back).unwrap();
        assert_eq!(back, bytes);
    }
}

#[test]
fn the_modelled_form_is_the_same_on_every_cpu_and_comes_back() {
    for (seed, length) in (1..).zip((0..70).chain([300, 2100, 40_000, 150_000])) {
        let (bytes, effort) = (varied(seed, length), Effort::new(seed % 4).unwrap());
        let [plain, fast] = [InstructionSet::Portable, InstructionSet::active()].map(|set| {
            set.as_cap(|| {
                let (mut coded, mut back) = (Vec::new(), vec![0xA5; length]);
                modelled::encode(&bytes, effort, &mut coded);
                modelled::decode(&coded, &mut back).unwrap();
                assert!(back == bytes, "{length} bytes");
                coded
            })
        });
        assert!(plain == fast, "{length} bytes");
    }
}

#[test]
fn a_modelled_match_must_lie_within_its_block() {
    let decode = |path: &[(usize, u32)]| {
        let (mut writer, mut coded) = (modelled::Writer::new(&[7; 50]), Vec::new());
        writer.write(path);
        writer.finish(&mut coded);
        modelled::decode(&coded, &mut [0; 50]).map_err(|cause| cause.0)
    };
    assert_eq!(decode(&[(49, 1), (1, 0)]), Ok(()));
    assert_eq!(decode(&[(50, 1), (1, 0)]), Err("a sequence runs past the end of its data"));
    for distance in [2, 9] {
        assert_eq!(decode(&[(49, distance), (1, 0)]), Err("a match starts before its block"));
    }
}

/// Few symbols put many positions of a batch into one tree, where their walks have to wait for each other.
#[test]
fn a_deep_enough_tree_finds_the_longest_match() {
    let mut noise = Noise::new(1);
    let mut bytes: Vec<u8> = (0..1500).map(|_| u8::from(noise.below(5) == 0)).collect();
    bytes.extend_from_within(100..400);
    let (enough, mut checked) = (40, 0);
    let mut tree = tree::Tree::new(bytes.len(), u8::MAX, enough);
    for at in 1..bytes.len() - matching::MARGIN {
        let length_from = |from: usize| matching::common_length(&bytes, from, at).min(enough);
        let (matches, longest) = (tree.matches(&bytes, at), (1..at).map(length_from).max().unwrap_or(0));
        assert!(matches.as_slice().is_sorted_by(|a, b| a.length() < b.length()));
        assert!(matches.as_slice().iter().all(|found| found.length() <= length_from(at - found.distance())));
        if longest > 8 {
            assert_eq!(matches.longest().length(), longest, "at {at}");
            checked += 1;
        }
    }
    assert!(checked > 1000);
}
