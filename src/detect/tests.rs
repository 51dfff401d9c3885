use super::formats::describe;
use super::*;
use crate::shape::sample::SampleType;
use crate::testing::Noise;

fn described(header: &[u8]) -> (String, usize, Option<u64>) {
    let layout = describe(header).pop().map(|found| found.layout);
    assert!(
        (0..header.len())
            .filter_map(|length| describe(&header[..length]).pop())
            .all(|cut| cut.layout.channels == layout.unwrap().channels)
    );
    let found = describe(header).pop().expect("a known header");
    (found.layout.to_string(), found.start, found.length)
}

fn tar_member(contents: &[u8]) -> Vec<u8> {
    tar_entry(&format!("{:011o}", contents.len()), b"ustar", contents)
}

fn tar_entry(size: &str, magic: &[u8], contents: &[u8]) -> Vec<u8> {
    let mut member = vec![0; 512];
    member[124..][..size.len()].copy_from_slice(size.as_bytes());
    member[257..][..magic.len()].copy_from_slice(magic);
    let checksum = member.iter().map(|&byte| u32::from(byte)).sum::<u32>() + 8 * 32;
    member[148..154].copy_from_slice(format!("{checksum:06o}").as_bytes());
    member.extend(contents);
    member.resize(member.len().next_multiple_of(512), 0);
    member
}

#[test]
fn headers_give_the_layout_and_the_place_of_the_samples() {
    let wav = b"RIFF\0\0\0\0WAVEnote\x01\0\0\0xfmt \x10\0\0\0\x01\0\x02\0\0\0\0\0\0\0\0\0\x06\0\x18\0data\xFF\xFF\xFF\xFF";
    assert_eq!(described(wav), ("i24le, 2 channels".into(), wav.len(), None));
    let aiff = b"FORM\0\0\0\0AIFFCOMM\0\0\0\x12\0\x01\0\0\0\0\0\x100123456789SSND\0\0\0\x6C\0\0\0\0\0\0\0\0";
    assert_eq!(described(aiff), ("i16be".into(), aiff.len(), Some(100)));
    assert_eq!(
        described(b"P6\r\n# 9 9\r\n5 4\r\n1023\r\n"),
        ("u16be, 3 channels, width 5".into(), 22, Some(120))
    );
    assert_eq!(described(b"P4 17 2\n"), ("bilevel, width 24".into(), 8, Some(6)));
    let bmp = b"BM\0\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0\x05\0\0\0\xFE\xFF\xFF\xFF\x01\0\x18\0\0\0\0\0";
    assert_eq!(described(bmp), ("u8, 3 channels, width 5".into(), 54, Some(32)));
    let npy = b"\x93NUMPY\x01\0\x3E\0{'descr': '>i2', 'fortran_order': False, 'shape': (9, 70, 3)}\n";
    assert_eq!(described(npy), ("i16be, 3 channels, width 70".into(), 72, Some(3780)));
}

#[test]
fn tar_members_are_followed_across_chunks_of_any_size() {
    let picture = [&b"P5 100 90 255\n"[..], &Noise::new(1).picture(100, 90, 1)].concat();
    let archive = [tar_member(&Noise::new(2).prose(700)), tar_member(&picture), vec![0; 1024]].concat();
    for size in [1000, 1700, 2048, 20_000] {
        let (mut scanner, mut pieces, mut found) = (Scanner::default(), Vec::new(), 0);
        for (chunk, start) in archive.chunks(size).zip((0..).step_by(size)) {
            scanner.scan(chunk, &mut pieces);
            for piece in pieces.iter().filter(|piece| piece.layout.is_some()) {
                assert_eq!((start + piece.span.start - 2048 - 14) % 100, 0);
                found += piece.span.len();
            }
        }
        assert!(found <= 9000 && found + 100 * (9000 / size + 1) > 9000, "{size}: {found}");
    }
}

/// Where the stretches of described samples start, in a stream that comes in chunks of `size`.
fn sample_starts(stream: &[u8], size: usize) -> Vec<usize> {
    let (mut scanner, mut pieces, mut starts) = (Scanner::default(), Vec::new(), Vec::new());
    for (chunk, start) in stream.chunks(size).zip((0..).step_by(size)) {
        scanner.scan(chunk, &mut pieces);
        assert!(pieces.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start), "{pieces:?}");
        let described = pieces.iter().filter(|piece| piece.layout.is_some());
        starts.extend(described.map(|piece| start + piece.span.start));
    }
    starts
}

#[test]
fn the_scanner_finds_its_place_again_after_anything() {
    let (mut noise, header) = (Noise::new(1), b"P5 10 9 255\n");
    let member = tar_member(&[&header[..], &noise.picture(10, 9, 1)].concat());
    let inner = [tar_member(&noise.prose(700)), vec![0; 1024]].concat();
    let cases = [
        ("a volume label", tar_entry("", b"", b"")),
        ("a sparse member's extra blocks", [tar_member(&noise.bytes(600)), noise.bytes(1024)].concat()),
        ("an inner archive", tar_member(&inner)),
        ("the start of an inner archive", tar_entry("00000100000", b"ustar", b"")),
        ("a member that was cut", tar_entry("77777777777", b"ustar", &noise.prose(900))),
        ("an old header", tar_entry("00000000005", b"", b"hello")),
        ("a script", noise.prose(1234)),
        ("an archive and a script", [inner.clone(), noise.prose(777)].concat()),
    ];
    for (name, before) in cases {
        let stream = [&before[..], &member].concat();
        // The first size cuts the last tar header in two.
        for size in [before.len() + 300, stream.len()] {
            assert_eq!(sample_starts(&stream, size), [before.len() + 512 + header.len()], "{name}, {size}");
        }
    }
}

#[test]
fn joined_files_each_have_their_header_read() {
    let page = [&b"P4 80 30\n"[..], &Noise::new(1).bytes(300)].concat();
    for size in [500, 1000] {
        let starts = sample_starts(&page.repeat(3), size);
        assert!([9, 318, 627].iter().all(|start| starts.contains(start)), "{starts:?}");
    }
}

#[test]
fn joined_headers_that_describe_next_to_nothing_are_not_shown_the_whole_chunk() {
    const COUNT: u32 = 1000;
    // Each TIFF header is its own strip, and all share a directory at the far end.
    let heads = (0..COUNT).flat_map(|index| [*b"II*\0", (8 * (COUNT - index)).to_le_bytes()]).flatten();
    let entries = [(256u16, 8), (258, 8), (273, 0), (279, 8)].map(|(tag, value)| [tag, 3, 1, 0, value, 0]);
    let directory =
        [4].iter().chain(entries.as_flattened()).chain(&[0, 0]).flat_map(|short| short.to_le_bytes());
    let stream: Vec<u8> = heads.chain(directory).collect();
    assert_eq!(sample_starts(&stream, stream.len()), [0, 8, 16, 24]);
}

#[test]
fn raw_samples_give_away_their_type_and_channels() {
    for name in ["i16le", "i16be", "i24le", "i24be", "i32le", "i32be"] {
        for channels in [1, 2, 5] {
            let (sample, mut noise): (SampleType, _) = (name.parse().unwrap(), Noise::new(3));
            let tracks: Vec<Vec<i32>> = (0..channels).map(|_| noise.signal(9000, 1)).collect();
            let gain = if sample.bytes() > 2 { 37 } else { 3 };
            let values: Vec<u32> = (0..9000 * channels)
                .map(|index| (tracks[index % channels][index / channels] * gain) as u32)
                .collect();
            let mut bytes = vec![0; values.len() * sample.bytes()];
            sample.pack(&values, &mut bytes);
            let guess = infer(&bytes, Hints::default()).unwrap();
            assert_eq!(
                (guess.layout.sample, guess.layout.channels.count(), guess.lead),
                (sample, channels, 0)
            );
        }
    }
}

#[test]
fn raw_pictures_give_away_their_row_length() {
    for (width, channels, expected) in
        [(333, 1, "u8, width 333"), (1000, 1, "u8, width 1000"), (200, 3, "u8, 3 channels, width 200")]
    {
        let bytes = Noise::new(4).picture(width, 120, channels);
        let stated = Hints {
            channels: (channels > 1).then(crate::shape::sample::Channels::of::<3>),
            ..Hints::default()
        };
        assert_eq!(infer(&bytes, stated).unwrap().with_rows(&bytes).layout.to_string(), expected);
    }
}
