//! Real files.

use std::fs;

use bitwring::{Method, Options};

use crate::sandbox::{Sandbox, shared_files};

#[test]
#[ignore = "needs ../shared"]
fn every_method_and_level_gives_back_every_file() {
    let sandbox = Sandbox::new();
    let levels = ["-1", "-2", "-3", "-4", "-5", "-6", "-7", "-8", "-9", "--model ppm", "--model order2"];
    for file in shared_files("corpus") {
        let original = fs::read(&file).unwrap();
        for options in Method::all().map(Method::name).chain(levels) {
            let archive = sandbox.feed(options, &original).ok();
            assert!(sandbox.feed("-d", &archive).ok() == original, "{options} {file:?}");
            assert!(!file.ends_with("alice29.txt") || archive.len() < original.len() * 4 / 5, "{options}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_higher_level_is_never_larger_on_a_standard_tar() {
    let sandbox = Sandbox::new();
    sandbox.bash(&format!("bash '{}/../shared/peers/make-tars' .", env!("CARGO_MANIFEST_DIR"))).ok();
    for tar in ["general.tar", "media.tar"] {
        let size = |level| sandbox.run(&format!("-{level} --verify -c {tar}")).ok().len();
        let sizes: Vec<usize> = (1..=9).map(size).collect();
        assert!(sizes.is_sorted_by(|a, b| a >= b), "{tar}: {sizes:?}");
    }
}

#[test]
#[ignore = "needs ../shared, xz and bzip3"]
fn the_best_level_beats_xz_and_bzip3_on_small_files() {
    let sandbox = Sandbox::new();
    for file in shared_files("corpus/canterbury") {
        sandbox.write("a", fs::read(&file).unwrap());
        let [ours, xz, bzip3] =
            ["wring -9 <a", "xz -9e <a", "bzip3 <a"].map(|script| sandbox.shell(script).ok().len());
        assert!(ours <= xz.min(bzip3), "{file:?}: {ours}, {xz}, {bzip3}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn media_files_come_back_whole_and_cut_at_every_level() {
    for file in shared_files("vectors/media") {
        let whole = fs::read(&file).unwrap();
        let cuts = (0..130).chain((1..12).map(|part| whole.len().min(60_000) * part / 12 + part));
        for length in cuts.filter(|&length| length < whole.len()).chain([whole.len()]) {
            for level in 1..=9 {
                let archive = bitwring::compress(&whole[..length], &Options::new().level(level)).unwrap();
                assert!(
                    bitwring::decompress(&archive).unwrap() == whole[..length],
                    "{file:?} {length} -{level}"
                );
            }
        }
    }
}
