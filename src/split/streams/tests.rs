use proptest::prelude::*;

use super::*;
use crate::model::general::lz77::Search;
use crate::model::general::mix::Breadth;
use crate::simd::cpu::InstructionSet;
use crate::testing::{Noise, seeded};

const STRENGTHS: [Strength; 4] =
    [Strength::Quick, Strength::Careful, Strength::Sorting, Strength::Mixing(Breadth::Few)];

/// Returns the size. Each stream may be guided by those before it.
fn round_trip(streams: &[Vec<u64>], strength: Strength) -> usize {
    let (effort, all): (_, Vec<&[u64]>) =
        (Effort { search: Search::TwoTables, strength }, streams.iter().map(|stream| &stream[..]).collect());
    let [portable, vector] = [InstructionSet::ALL[0], InstructionSet::active()].map(|set| {
        set.as_cap(|| {
            let (mut writer, mut coded) = (Writer::new(effort), Vec::new());
            (0..all.len()).for_each(|index| write_integers(&mut writer, all[index], &all[..index], &[]));
            writer.finish(&mut coded);
            let mut reader = Reader::new(&coded, effort.family(), 1 << 20).unwrap();
            for index in 0..all.len() {
                assert_eq!(read_integers(&mut reader, all[index].len(), &all[..index]).unwrap(), all[index]);
            }
            reader.finish().unwrap();
            coded
        })
    });
    assert_eq!(portable, vector);
    portable.len()
}

fn stream(noise: &mut Noise, length: usize, before: Option<&Vec<u64>>) -> Vec<u64> {
    let (kind, shift, step, mut sum) =
        (noise.below(8), noise.below(64), noise.word() >> noise.below(64), noise.word());
    let few: Vec<u64> = (0..=noise.below(300)).map(|_| noise.word() >> shift).collect();
    let value = |at: usize| match (kind, before) {
        (0, _) => (noise.word() as i64 >> shift) as u64,
        (1, _) => [0, 1 << 63, u64::MAX, u64::MAX >> 1][noise.below(4) as usize],
        (2, _) => few[at % few.len()],
        (3, _) => few[noise.below(few.len() as u32) as usize],
        (4, Some(before)) => before[at].wrapping_add(noise.below(5).into()),
        (5, Some(before)) => few[(before[at] % few.len() as u64) as usize],
        (6, _) => step.wrapping_mul(noise.below(50).into()).wrapping_add(u64::from(noise.below(400) == 0)),
        _ => {
            sum = sum.wrapping_add(step).wrapping_add(noise.word() >> shift >> 1);
            sum
        }
    };
    (0..length).map(value).collect()
}

#[test]
fn structure_in_integers_is_found() {
    const LENGTH: u64 = 4000;
    let mut noise = Noise::new(1);
    let mut random = |bits: u32| (0..LENGTH).map(|_| noise.word() >> (64 - bits)).collect::<Vec<_>>();
    let (wide, keys, small) = (random(40), random(5), random(2));
    let each = |value: &dyn Fn(usize) -> u64| (0..LENGTH as usize).map(value).collect::<Vec<_>>();
    let cases = [
        ("a line", vec![], each(&|at| 77 + 300 * at as u64), 0.0),
        ("a parabola", vec![], each(&|at| (at * at) as u64), 0.0),
        ("a divisor", vec![], each(&|at| 5 + 3000 * small[at]), 2.0),
        ("a period", vec![], each(&|at| wide[at % 13]), 0.2),
        ("few values", vec![], each(&|at| wide[keys[at] as usize]), 5.4),
        ("a baseline", vec![wide.clone()], each(&|at| wide[at] + small[at]), 2.0),
        ("keys", vec![keys.clone()], each(&|at| wide[keys[at] as usize]), 0.7),
    ];
    for (name, mut streams, values, bits) in cases {
        let before = round_trip(&streams, Strength::Quick);
        streams.push(values);
        let size = round_trip(&streams, Strength::Quick) - before;
        assert!(size < (bits * LENGTH as f64 / 8.0) as usize + 90, "{name}: {size}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_integers_come_back(seed: u64, length in prop::sample::select(vec![0, 1, 2, 3, 47, 64, 300, 1500])) {
        let (mut noise, mut streams) = (Noise::new(seed), Vec::new());
        (0..3).for_each(|_| streams.push(stream(&mut noise, length, streams.last())));
        round_trip(&streams, STRENGTHS[seed as usize % 4]);
    }

    #[test]
    fn any_indexes_and_bytes_come_back(seed: u64, length in prop::sample::select(vec![0, 1, 2, 70, 400, 5000])) {
        let mut noise = Noise::new(seed);
        let (guide, mut entries) = (stream(&mut noise, length, None), std::collections::HashMap::new());
        let number = |value: u64| {
            let next = entries.len() as u64;
            *entries.entry(value).or_insert(next)
        };
        let indexes: Vec<u64> = stream(&mut noise, length, Some(&guide)).into_iter().map(number).collect();
        let bytes = noise.awkward_inputs(length).swap_remove(seed as usize / 4 % 10);
        let effort = Effort { search: Search::Lazy, strength: STRENGTHS[seed as usize % 4] };
        let (mut writer, mut coded, mut back) = (Writer::new(effort), Vec::new(), vec![0; length]);
        write_indexes(&mut writer, &indexes, entries.len(), &[&guide]);
        writer.bytes(&bytes, [Texture::Text, Texture::Symbols][noise.below(2) as usize]);
        writer.finish(&mut coded);
        let mut reader = Reader::new(&coded, effort.family(), 1 << 20).unwrap();
        prop_assert_eq!(read_indexes(&mut reader, length, entries.len(), &[&guide]), Ok(indexes));
        prop_assert_eq!((reader.bytes(&mut back), back), (Ok(()), bytes));
        prop_assert_eq!(reader.finish(), Ok(()));
    }
}
