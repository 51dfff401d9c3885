use super::super::tests::varied;
use super::super::{Effort, encode as encode_in_sections};
use super::*;
use crate::testing::Noise;

const SEARCHES: [Search; 4] = [Search::Hasty, Search::TwoTables, Search::Lazy, Search::Optimal(Effort::MIN)];

fn coded(bytes: &[u8], search: Search) -> Vec<u8> {
    let (mut coded, mut back) = (Vec::new(), vec![0xFF; bytes.len()]);
    encode(bytes, search, &mut coded);
    decode(&coded, &mut back).unwrap();
    assert!(back == bytes, "{search:?} on {} bytes", bytes.len());
    coded
}

#[test]
fn every_length_comes_back() {
    for (seed, length) in (1..).zip((1..140).chain([3000, 8191, MAX_LENGTH])) {
        for bytes in Noise::new(seed).awkward_inputs(length).into_iter().chain([varied(seed, length)]) {
            SEARCHES.into_iter().for_each(|search| drop(coded(&bytes, search)));
        }
    }
}

#[test]
fn the_longest_run_and_the_farthest_match_fit_their_classes() {
    let mut bytes = Noise::new(1).bytes(MAX_LENGTH - 2);
    bytes.extend_from_within(..2);
    let far = (MAX_LENGTH - 2) as u32;
    let (sequences, mut coded) = ([Sequence { literals: far, length: 2, distance: far }], Vec::new());
    write_sequences(&sequences, &mut coded);
    write_literals(&bytes, &sequences, &mut coded);
    let mut back = vec![0; MAX_LENGTH];
    decode(&coded, &mut back).unwrap();
    assert!(back == bytes);
    assert!(decode(&coded, &mut vec![0; MAX_LENGTH + 1]).is_err());
}

#[test]
fn it_is_smaller_than_sections_on_a_page_of_prose() {
    let (text, mut sections) = (Noise::new(1).prose(3000), Vec::new());
    encode_in_sections(&text, Search::TwoTables, &mut sections);
    assert!(coded(&text, Search::TwoTables).len() < sections.len());
}

#[test]
fn no_cut_or_flipped_bit_makes_it_panic() {
    for bytes in [Noise::new(1).prose(600), varied(3, 2000), vec![7; 900]] {
        let (mut coded, mut back) = (coded(&bytes, Search::Lazy), bytes.clone());
        for bit in 0..8 * coded.len() {
            let cut = decode(&coded[..bit / 8], &mut back);
            assert!(cut.is_err() || back != bytes, "cut at {}", bit / 8);
            coded[bit / 8] ^= 1 << (bit % 8);
            let _any_outcome = decode(&coded, &mut back);
            coded[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
