//! What callers of the library rely on.

use std::io::{Seek, SeekFrom};

use super::far::{joined_patchworks, patchwork};
use super::*;
use crate::{Options, decompress_within};

fn read_within(archive: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let outcome = Decoder::with_limits(archive, limits).read_to_end(&mut out);
    outcome.map(|_| out).map_err(|error| error.downcast().unwrap())
}

#[test]
fn an_unfinished_encoder_spoils_even_the_frames_before_it() {
    for (length, flushes) in [(1, false), (1, true), (BLOCK, false), (3 * BLOCK, true)] {
        let mut archive = packed(b"whole", &small_blocks());
        let mut encoder = Encoder::with_settings(&mut archive, small_blocks());
        encoder.write_all(&Noise::new(1).prose(length)).unwrap();
        if flushes {
            encoder.flush().unwrap();
        }
        drop(encoder);
        assert!(matches!(unpacked(&archive).1, Err(Error::Truncated { .. })));
    }
}

#[test]
fn limits_hold_to_the_byte_for_every_way_to_decode() {
    let (archive, original) = joined_patchworks(1);
    let length = original.len() as u64;
    for decode in [decompress_within, read_within] {
        assert!(decode(&archive, &Limits::new().output(length).memory(8 << 20)).unwrap() == original);
        let refusals = [Limits::new().output(length - 1), Limits::new().memory(10_000)]
            .map(|limits| decode(&archive, &limits));
        assert!(matches!(
            refusals,
            [
                Err(Error::LimitExceeded { what: "output", .. }),
                Err(Error::LimitExceeded { what: "memory", .. })
            ]
        ));
    }
    assert!(
        Decoder::with_limits(Cursor::new(&archive), &Limits::new().output(9))
            .seek(SeekFrom::Start(1))
            .is_err()
    );
}

#[test]
fn a_large_window_must_be_allowed() {
    let original = patchwork(1, 30_000);
    let archive = crate::compress(&original, &Options::new().block_size(9000).window(Some(3 << 30))).unwrap();
    assert!(
        matches!(read_within(&archive, &Limits::new()), Err(Error::WindowTooLarge { bytes, .. }) if bytes == 4 << 30)
    );
    assert!(read_within(&archive, &Limits::new().window(4 << 30)).unwrap() == original);
}

#[test]
fn a_decoder_seeks_as_a_file_does_wherever_its_input_starts() {
    let (archive, original) = joined_patchworks(2);
    let mut input = Cursor::new([b"prefix", &archive[..]].concat());
    input.set_position(6);
    let (mut decoder, mut file) = (Decoder::new(input), Cursor::new(&original));
    let moves = [
        SeekFrom::Current(0),
        SeekFrom::Current(0),
        SeekFrom::Current(-5),
        SeekFrom::End(-10),
        SeekFrom::End(7),
    ];
    for to in
        moves.into_iter().chain([SeekFrom::Start(199_990), SeekFrom::Current(-300_000), SeekFrom::Start(0)])
    {
        assert_eq!(decoder.seek(to).ok(), file.seek(to).ok(), "{to:?}");
        let [mut found, mut expected] = [Vec::new(), Vec::new()];
        decoder.by_ref().take(9000).read_to_end(&mut found).unwrap();
        Read::by_ref(&mut file).take(9000).read_to_end(&mut expected).unwrap();
        assert!(found == expected, "{to:?}");
    }
}

#[test]
fn a_seek_gets_past_a_damaged_block_and_a_read_never_does() {
    let original = Noise::new(1).prose(3 * BLOCK);
    let mut archive = packed(&original, &small_blocks());
    let second = catalog(&archive).entries[1];
    archive[second.end_position() as usize - 1] ^= 0x80;
    let (mut decoder, mut out) = (Decoder::new(Cursor::new(archive)), Vec::new());
    for _ in 0..2 {
        assert!(decoder.read_to_end(&mut out).is_err() && decoder.read(&mut [0]).is_err());
        decoder.stream_position().unwrap();
    }
    decoder.seek(SeekFrom::Current(BLOCK as i64)).and_then(|_| decoder.read_to_end(&mut out)).unwrap();
    assert!(out == [&original[..BLOCK], &original[2 * BLOCK..]].concat());
}

#[test]
fn recovery_does_not_take_a_newer_file_for_a_damaged_one() {
    let mut archive = packed(&Noise::new(1).prose(3 * BLOCK), &small_blocks());
    archive[4] = 200;
    assert!(recovered(&archive).1.losses.is_empty());
    archive[7] ^= 200 ^ 1;
    let outcome = recover(&mut Source::new(Cursor::new(&archive)), Vec::new(), threads(1));
    assert!(matches!(outcome, Err(Error::NeedsNewerVersion { id: 200, .. })));
}
