//! Frames with far copies that no encoder writes.

mod check;
mod spelling;

use spelling::{Claim, Draft, frame};

use crate::handmade::{Expected, Handmade};
use crate::reference;
use crate::testing::Noise;

fn draft(kept: Vec<u8>, claims: &[(usize, usize, u64)]) -> Draft {
    let claim =
        |(&(gap, length, distance), index)| Claim { gap, length, distance, is_nudged: index % 3 != 1 };
    Draft {
        kept,
        claims: claims.iter().zip(0..).map(claim).collect(),
        orders: [0, 3, 1, 9],
        smudge: Vec::new(),
    }
}

/// Their golden files.
pub fn handmade() -> Vec<Handmade> {
    let noise = |length| Noise::new(length as u64).bytes(length);
    let good = |name, proves, spelt: spelling::Spelt| {
        assert!(spelt.is_legal, "{name}");
        Handmade { name, proves, bytes: spelt.file, expected: Expected::Original(spelt.original) }
    };
    let bad =
        |name, message, bytes| Handmade { name, proves: "", bytes, expected: Expected::Message(message) };
    let second = |power, claim| frame(power, &[draft(noise(40), &[]), draft(noise(9), &[claim])]).file;
    let doubling: Vec<_> =
        (6..=16).map(|power| (if power == 6 { 64 } else { 0 }, 1 << power, 1 << power)).collect();
    let at_the_edge =
        |distance| frame(16, &[draft(noise(64), &doubling), draft(noise(2), &[(1, 32, distance)])]);
    let smudged = |smudge: &[u8]| {
        frame(16, &[Draft { smudge: smudge.into(), ..draft(noise(64), &[(50, 40, 45)]) }]).file
    };
    let mut changed = second(16, (0, 32, 40));
    changed[90] ^= 1;
    vec![
        good(
            "good-copies-edge",
            "Copies of copies in a first block, and one from the window's edge",
            at_the_edge(1 << 16),
        ),
        good(
            "good-copies-across",
            "The largest window, gaps of 511 and 512, sources that span blocks, and a block that keeps nothing",
            frame(
                36,
                &[
                    draft(noise(50), &[]),
                    draft(noise(1030), &[(511, 70, 530), (512, 33, 600)]),
                    draft(Vec::new(), &[(0, 1000, 1183)]),
                ],
            ),
        ),
        bad("bad-copy-past-window", "starts before the window", at_the_edge((1 << 16) + 1).file),
        bad(
            "bad-copy-before-frame",
            "starts before its frame",
            [second(16, (0, 32, 40)), second(16, (0, 32, 41))].concat(),
        ),
        bad("bad-copy-overlap", "overlaps its source", second(16, (0, 33, 32))),
        bad("bad-copy-gap", "passes the end of its block", second(16, (10, 32, 40))),
        bad("bad-copy-no-window", "its frame has no window", second(0, (0, 32, 40))),
        bad("bad-copy-list", "list of copies of the block there fails", changed),
        bad(
            "bad-copy-source",
            "copies of the block there fail their checksum",
            smudged(&[0, 0, 0, 0, 0, 0, 0x80]),
        ),
        bad("unsupported-window", "format version 53 at byte 4: a newer wring", second(37, (0, 32, 40))),
    ]
}

/// Holds what only long blocks reach: numbers of every size under every order, and a window that moves on.
#[test]
fn long_frames_of_copies_keep_their_meaning() {
    let (mut noise, mut drafts, mut length) =
        (Noise::new(1), vec![draft(Noise::new(2).bytes(70_000), &[])], 70_000);
    for order in 0..32 {
        let mut block = Draft { orders: [0, 7, 13, 22].map(|step| (order + step) % 32), ..Draft::default() };
        for _ in 0..30 {
            let [gap, copied] = [13, 17].map(|bits| 1 << noise.below(bits)).map(|bound| noise.below(bound));
            let distance = 32 + copied + noise.below((length + gap).min(1 << 21) - 31 - copied);
            block.kept.extend(noise.bytes(gap as usize));
            let is_nudged = noise.below(2) == 1;
            block.claims.push(Claim {
                gap: gap as usize,
                length: 32 + copied as usize,
                distance: distance.into(),
                is_nudged,
            });
            length += gap + 32 + copied;
        }
        drafts.push(block);
    }
    let spelt = frame(21, &drafts);
    assert!(spelt.is_legal && length > 1 << 21);
    assert_eq!(crc32fast::hash(&[&spelt.file[..], &spelt.original].concat()), 0x822b78a6);
    let mut streamed = Vec::new();
    std::io::copy(&mut bitwring::Decoder::new(&spelt.file[..]), &mut streamed).unwrap();
    for decoded in [streamed, bitwring::decompress(&spelt.file).unwrap(), reference::decode(&spelt.file)] {
        assert!(decoded == spelt.original);
    }
}

#[test]
fn the_fuzz_check_holds_for_random_claims() {
    let legal = (0..200).filter(|&seed| check::copies(&Noise::new(seed).bytes(2 * seed as usize))).count();
    assert!((100..190).contains(&legal), "{legal}");
}

#[test]
fn the_second_decoder_reads_the_copies_that_are_written_today() {
    let (mut noise, mut original) = (Noise::new(1), Noise::new(2).prose(9000));
    while original.len() < 300_000 {
        let start = noise.below(original.len() as u32 - 3000) as usize;
        original.extend_from_within(start..start + noise.below(3000) as usize);
        let count = noise.below(40) as usize;
        original.extend(noise.prose(count));
    }
    for level in [1, 3, 6] {
        let options = bitwring::Options::new().level(level).block_size(20_000);
        let [far, near] = [Some(1 << 20), None]
            .map(|window| bitwring::compress(&original, &options.clone().window(window)).unwrap());
        assert!(2 * far.len() < near.len() && reference::decode(&far) == original, "{level}");
    }
}
