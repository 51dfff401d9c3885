//! The files in `testdata`. With `ADD_GOLDEN=1`, those that are missing are made, and the list is
//! rewritten. One that exists is never written again.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use bitwring::internal::{Catalog, Coding, InstructionSet, Source};

use crate::handmade::{self, Expected, Handmade};
use crate::{checks, copies, reference, samples};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

fn handmade_files() -> impl Iterator<Item = Handmade> {
    handmade::all().into_iter().chain(copies::handmade())
}

fn is_adding() -> bool {
    std::env::var_os("ADD_GOLDEN").is_some()
}

fn stored(name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = path(&format!("{name}.wr"));
    if is_adding() && !path.exists() {
        fs::write(&path, make()).unwrap();
    }
    fs::read(path).expect(name)
}

fn archive(sample: &samples::Sample) -> Vec<u8> {
    stored(&sample.name, || {
        let mut input = tempfile::NamedTempFile::new().unwrap();
        input.write_all(&sample.original).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_wring"));
        let output = command.args(sample.options.split(' ')).arg("-c").arg(input.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    })
}

#[test]
fn what_was_written_still_opens_on_every_path() {
    let mut unseen: Vec<Coding> = Coding::all().collect();
    for sample in samples::all() {
        let (archive, name) = (archive(&sample), &sample.name);
        for set in InstructionSet::available() {
            assert!(set.as_cap(|| bitwring::decompress(&archive)).expect(name) == sample.original, "{name}");
        }
        let entries = Catalog::from_stream(&mut Source::new(&archive[..])).unwrap().entries;
        let coding = entries.first().map_or(Coding::Stored, |entry| entry.header.coding);
        assert_eq!(coding == Coding::Stored, matches!(name.as_str(), "empty" | "stored"), "{name}");
        assert!(!reference::covers(coding.ids()) || reference::decode(&archive) == sample.original, "{name}");
        unseen.retain(|&other| other != coding);
    }
    assert_eq!(unseen, []);
}

#[test]
fn handmade_files_open_or_give_their_message() {
    for file in handmade_files() {
        let archive = stored(file.name, || file.bytes.clone());
        assert_eq!(archive, file.bytes, "{}", file.name);
        match (bitwring::decompress(&archive), file.expected) {
            (Ok(found), Expected::Original(original)) => {
                assert!(found == original && reference::decode(&archive) == original)
            }
            (Err(error), Expected::Message(message)) if error.to_string().contains(message) => {}
            (outcome, _) => panic!("{}: {outcome:?}", file.name),
        }
    }
}

/// Longer files get only some of their bits flipped, unless `EVERY_BIT` is set.
#[test]
fn every_cut_and_every_flipped_bit_is_an_error() {
    const FLIPS_IN_LONG_FILES: usize = 40;
    for sample in samples::all() {
        let mut archive = archive(&sample);
        let is_in_full = sample.original.len() <= 1300 || std::env::var_os("EVERY_BIT").is_some();
        let step = if is_in_full { 1 } else { (8 * archive.len() / FLIPS_IN_LONG_FILES) | 1 };
        for bit in (0..8 * archive.len()).step_by(step) {
            assert!(
                (is_in_full && bit % 8 > 0) || bitwring::decompress(&archive[..bit / 8]).is_err(),
                "{} {bit}",
                sample.name
            );
            archive[bit / 8] ^= 1 << (bit % 8);
            assert!(bitwring::decompress(&archive).is_err(), "{} {bit}", sample.name);
            archive[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn the_fuzz_checks_hold_for_the_files_that_seed_them() {
    for sample in samples::all().iter().filter(|sample| sample.original.len() <= 10_000) {
        let archive = archive(sample);
        for check in
            [checks::container, checks::methods, checks::models, checks::splits, checks::dot_z, checks::ccsds]
        {
            check(&archive);
        }
        checks::lanes(&sample.original);
        checks::gzip(&sample.original);
        checks::headers(&sample.original);
        checks::detection(&sample.original);
        checks::columns(&sample.original);
        checks::arrays(&sample.original);
        checks::explain(&sample.original);
    }
}

#[test]
fn the_list_names_every_file() {
    let mut list = String::from(
        "# Golden files\n\nFormat version 1, as bytes. Once released, a file is never changed or removed. The inputs come from\n\
         `tests/format/samples.rs`, and the files with no command from `handmade.rs` and `copies` beside it. To add one, add it\n\
         there and run `ADD_GOLDEN=1 cargo test --test format -- --test-threads 1`, which also writes this list.\n\n\
         | File | Proves | Written by |\n| --- | --- | --- |\n",
    );
    for sample in samples::all() {
        list += &format!("| `{}.wr` | {} | `wring {}` |\n", sample.name, sample.proves, sample.options);
    }
    for file in handmade_files() {
        let proves = if let Expected::Message(message) = file.expected {
            format!("The error says \"{message}\"")
        } else {
            file.proves.into()
        };
        list += &format!("| `{}.wr` | {proves} | |\n", file.name);
    }
    if is_adding() {
        fs::write(path("README.md"), &list).unwrap();
    }
    assert_eq!(fs::read_to_string(path("README.md")).unwrap(), list);
    for file in fs::read_dir(path("")).unwrap().map(|entry| entry.unwrap().file_name()) {
        assert!(file == "README.md" || list.contains(&format!("`{}`", file.display())), "{file:?}");
    }
}
