//! The headers of scans, made here from their specifications.

use super::describe;
use crate::testing::Noise;

/// Each stretch as its layout, start and length. The file is also damaged and cut, which may give anything but a panic.
fn found(file: &[u8]) -> Vec<String> {
    let mut noise = Noise::new(1);
    for _ in 0..2000 {
        let mut damaged = file.to_vec();
        for _ in 0..3 {
            let at = noise.below(file.len() as u32) as usize;
            let byte = [0, 0xFF, b'9', noise.word() as u8][noise.below(4) as usize];
            damaged[at..file.len().min(at + 1 + noise.below(8) as usize)].fill(byte);
        }
        describe(&damaged);
        describe(&file[..noise.below(file.len() as u32) as usize]);
    }
    describe(file)
        .iter()
        .map(|found| format!("{} at {}: {:?}", found.layout, found.start, found.length))
        .collect()
}

fn explicit(tag: [u16; 2], kind: &[u8; 2], value: &[u8]) -> Vec<u8> {
    [tag.map(u16::to_le_bytes).as_flattened(), kind, &(value.len() as u16).to_le_bytes(), value].concat()
}

fn implicit(tag: [u16; 2], length: u32, value: &[u8]) -> Vec<u8> {
    [tag.map(u16::to_le_bytes).as_flattened(), &length.to_le_bytes(), value].concat()
}

#[test]
fn dicom_gives_all_frames_and_passes_over_an_icon() {
    let head = |syntax: &[u8]| [&[0; 128][..], b"DICM", &explicit([2, 0x10], b"UI", syntax)].concat();
    let shorts = [(2, 1u16), (0x11, 50), (0x100, 16), (0x103, 1)]
        .map(|(tag, value)| ([0x28, tag], value.to_le_bytes()));
    let icon = [
        &b"\x88\0\0\x02SQ\0\0\xFF\xFF\xFF\xFF"[..],
        &implicit([0xFFFE, 0xE000], u32::MAX, &explicit([0x28, 0x11], b"US", &[2, 0])),
        b"\xE0\x7F\x10\0OB\0\0\x04\0\0\0icon",
        &implicit([0xFFFE, 0xE00D], 0, &[]),
        &implicit([0xFFFE, 0xE0DD], 0, &[]),
    ];
    let elements = shorts.map(|(tag, value)| explicit(tag, b"US", &value)).concat();
    let start =
        [head(b"1.2.840.10008.1.2.1\0"), elements, icon.concat(), b"\xE0\x7F\x10\0OW\0\0".to_vec()].concat();
    assert_eq!(found(&[&start[..], &6000u32.to_le_bytes()].concat()), ["i16le, width 50 at 274: Some(6000)"]);
    assert_eq!(found(&[&start[..], &[0xFF; 4]].concat()), [""; 0]);

    let elements = shorts.map(|(tag, value)| implicit(tag, 2, &value)).concat();
    let file = [head(b"1.2.840.10008.1.2\0"), elements, implicit([0x7FE0, 0x10], 300, &[])].concat();
    assert_eq!(found(&file), ["i16le, width 50 at 206: Some(300)"]);

    let elements = b"\0\x28\0\x02US\0\x02\0\x03\0\x28\0\x11US\0\x02\0\x0A\0\x28\x01\0US\0\x02\0\x08\x7F\xE0\0\x10OB\0\0\0\0\0\x5A";
    let file = [&head(b"1.2.840.10008.1.2.2\0")[..], elements].concat();
    assert_eq!(found(&file), ["u8, 3 channels, width 10 at 202: Some(90)"]);
}

fn with_fields(length: usize, filler: u8, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![filler; length];
    fields.iter().for_each(|&(at, field)| bytes[at..][..field.len()].copy_from_slice(field));
    bytes
}

#[test]
fn nifti_gives_all_slices_of_all_volumes() {
    let axes = [4u16, 64, 48, 10, 3].map(u16::to_be_bytes);
    let fields: [(usize, &[u8]); 5] = [
        (2, &[1, 92]),
        (40, axes.as_flattened()),
        (70, &[2, 0]),
        (108, &352f32.to_be_bytes()),
        (344, b"n+1"),
    ];
    assert_eq!(found(&with_fields(352, 0, &fields)), ["u16be, width 64 at 352: Some(184320)"]);
    let axes = [3u64, 1, 20, 30].map(u64::to_le_bytes);
    let fields: [(usize, &[u8]); 5] =
        [(0, &[28, 2]), (4, b"n+2"), (12, &[128]), (16, axes.as_flattened()), (168, &[32, 2])];
    assert_eq!(found(&with_fields(544, 0, &fields)), ["u8, 3 channels, width 20 at 544: Some(1800)"]);
}

#[test]
fn fits_gives_each_picture_and_passes_over_tables() {
    let unit = |first: &str, [bits, width, height]: [i32; 3]| {
        let values = [("BITPIX", bits), ("NAXIS", 2), ("NAXIS1", width), ("NAXIS2", height)];
        let cards =
            values.map(|(key, value)| format!("{:80}", format!("{key:8}= {value:20} / a remark"))).concat();
        [format!("{:2880}", format!("{first:80}{cards}END")).into_bytes(), vec![0; 2880]].concat()
    };
    let (picture, table) =
        (unit("XTENSION= 'IMAGE   '", [8, 7, 9]), unit("XTENSION= 'BINTABLE'", [8, 30, 90]));
    let file = [unit("SIMPLE  =  T", [16, 40, 30]), table, picture].concat();
    assert_eq!(found(&file), ["i16be, width 40 at 2880: Some(2400)", "u8, width 7 at 14400: Some(63)"]);
    assert_eq!(found(&file[5280..]), ["u8, width 7 at 9120: Some(63)"]);
    assert_eq!(found(&unit("SIMPLE  =  T", [-32, 20, 30])), ["f32be, width 20 at 2880: Some(2400)"]);
}

#[test]
fn edf_has_rows_as_long_as_most_signals() {
    let header = |mark: &[u8], records: &[u8]| {
        let counts = b"200     200     30";
        with_fields(1024, b' ', &[(0, mark), (184, b"1024"), (236, records), (252, b"3"), (904, counts)])
    };
    assert_eq!(found(&header(b"0", b"5")), ["i16le, width 200 at 1024: Some(4300)"]);
    assert_eq!(found(&header(b"\xFFBIOSEMI", b"-1")), ["i24le, width 200 at 1024: None"]);
}

/// A little-endian directory. Each entry is a tag and one or two shorts.
fn directory(entries: &[&[u16]], next: u32) -> Vec<u8> {
    let entry = |entry: &&[u16]| {
        [entry[0], 3, entry.len() as u16 - 1, 0, entry[1], entry.get(2).copied().unwrap_or(0)]
    };
    let shorts = [entries.len() as u16].into_iter().chain(entries.iter().flat_map(entry));
    shorts.flat_map(u16::to_le_bytes).chain(next.to_le_bytes()).collect()
}

#[test]
fn tiff_joins_strips_and_pages_that_touch_and_ends_a_circle() {
    let strips = |start, next| {
        directory(&[&[256, 50], &[258, 16], &[273, start, start + 400], &[279, 400, 400]], next)
    };
    let tiles = [&[258, 8][..], &[277, 3], &[322, 16], &[324, 4000, 5000], &[325, 768, 768]];
    let file =
        [b"II*\0\x08\0\0\0".to_vec(), strips(1000, 62), strips(1800, 116), directory(&tiles, 8)].concat();
    let tile = |start| format!("u8, 3 channels, width 16 at {start}: Some(768)");
    assert_eq!(found(&file), ["u16le, width 50 at 1000: Some(1600)".into(), tile(4000), tile(5000)]);

    let packed = directory(&[&[256, 50], &[258, 8], &[259, 5], &[273, 100], &[279, 400]], 0);
    assert_eq!(found(&[&file[..8], &packed].concat()), [""; 0]);
}

#[test]
fn big_tiff_and_stacks_with_one_directory_are_read() {
    let entry = |tag: u64, kind: u64, count: u64, value: u64| {
        [&tag.to_be_bytes()[6..], &kind.to_be_bytes()[6..], &count.to_be_bytes(), &value.to_be_bytes()]
            .concat()
    };
    let entries = [
        entry(256, 16, 1, 30),
        entry(258, 16, 1, 8),
        entry(270, 2, 20, 132),
        entry(273, 16, 1, 200),
        entry(279, 16, 1, 600),
    ];
    let head = b"MM\0+\0\x08\0\0\0\0\0\0\0\0\0\x10\0\0\0\0\0\0\0\x05";
    let file = [&head[..], &entries.concat(), &[0; 8], b"ImageJ=1\nimages=12\n\0"].concat();
    assert_eq!(found(&file), ["u8, width 30 at 200: Some(7200)"]);
}
