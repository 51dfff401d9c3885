//! What headers say, and how far they are believed.

use crate::sandbox::{Sandbox, shared_files};
use crate::testing::Noise;

/// The compressed size, and the listing of the blocks.
fn packed(sandbox: &Sandbox, options: &str, original: &[u8]) -> (usize, String) {
    let archive = sandbox.feed(options, original).ok();
    assert!(sandbox.feed("-d", &archive).ok() == original);
    (archive.len(), String::from_utf8(sandbox.feed("-lv", &archive).ok()).unwrap())
}

fn array(kind: &str, shape: &str, bytes: &[u8]) -> Vec<u8> {
    let header =
        format!("{:117}\n", format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}}}"));
    [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), bytes].concat()
}

#[test]
fn an_array_of_clips_costs_what_its_bytes_do_raw() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(1));
    let clips: Vec<u8> = (0..49)
        .flat_map(|_| noise.signal(9000, 1))
        .flat_map(|sample| (sample as i16).to_le_bytes())
        .collect();
    let (raw, _) = packed(&sandbox, "-3", &clips);
    for (kind, shape) in [("<i2", "(49, 9000)"), ("|u1", "(882, 1000)")] {
        let (size, listing) = packed(&sandbox, "-3", &array(kind, shape, &clips));
        assert!(size * 100 <= raw * 103 && listing.contains("linear   i16le"), "{size}, {raw}: {listing}");
    }
    let (_, listing) = packed(&sandbox, "-3", &array("|u1", "(400, 300)", &noise.picture(300, 400, 1)));
    assert!(listing.contains("image    u8, width 300"), "{listing}");
}

#[test]
fn joined_pages_cost_what_they_do_apart() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(1));
    let pages = [800, 1200, 640].map(|width| {
        // Strokes whose edges wander from row to row.
        let mut edges: Vec<u32> = (1..width / 40).map(|edge| 40 * edge).collect();
        let mut page = format!("P4 {width} 500\n").into_bytes();
        for _ in 0..500 {
            edges.iter_mut().for_each(|edge| *edge = (*edge + noise.below(3)).saturating_sub(1));
            let pixel = |x: u32| edges.iter().filter(|&&edge| edge < x).count() as u8 % 2;
            page.extend((0..width / 8).map(|at| (0..8).fold(0, |byte, bit| byte << 1 | pixel(8 * at + bit))));
        }
        page
    });
    let apart: usize = pages.iter().map(|page| packed(&sandbox, "-3", page).0).sum();
    let (joined, listing) = packed(&sandbox, "-3", &pages.concat());
    assert!(
        joined * 100 <= apart * 103 && listing.matches("bilevel").count() == 3,
        "{joined}, {apart}: {listing}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn real_scans_reach_their_models_even_by_headers_alone() {
    let sandbox = Sandbox::new();
    for file in shared_files("structured/scans") {
        let (_, listing) = packed(&sandbox, "-1", &std::fs::read(&file).unwrap());
        assert!(
            ["image", "linear", "floats"].iter().any(|model| listing.contains(model)),
            "{file:?}: {listing}"
        );
    }
}

#[test]
fn listings_and_analyze_name_arm64_code_and_only_that_needs_the_later_edition() {
    let sandbox = Sandbox::new();
    // Calls of one function, at uneven places among loads.
    let noise = &mut Noise::new(1);
    let words = (0..8000).map(|at| if noise.below(3) == 0 { 0x9400_0000 | (9000 - at) } else { 0xF940_0001 });
    let code: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    let (size, listing) = packed(&sandbox, "--model lz77", &code);
    assert!(size < 2200 && listing.contains("ARM64 code"), "{listing}");
    let model_byte = |original: &[u8]| sandbox.feed("--model lz77", original).ok()[9];
    assert_eq!([model_byte(&code), model_byte(&Noise::new(1).prose(20_000))], [6 + 64, 6]);
    assert!(String::from_utf8(sandbox.feed("analyze", &code).ok()).unwrap().contains("ARM64 code"));
}

#[test]
fn lines_of_fields_with_nothing_between_are_taken_for_records() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(1));
    let signals = [(); 6].map(|()| noise.signal(5000, 1));
    let line = |row: usize| signals.iter().map(move |signal| format!("{:05}A7", signal[row] / 8 + 50_000));
    let text: String = (0..5000).map(|row| format!(" {}\n", line(row).collect::<String>())).collect();
    let (size, listing) = packed(&sandbox, "-3", text.as_bytes());
    assert!(size <= packed(&sandbox, "--model records", text.as_bytes()).0, "{listing}");
}
