//! `.Z`, CCSDS and gzip: alone, on real files, and against the programs that own those formats.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::symlink;
use std::process::Stdio;

use crate::sandbox::{Outcome, Sandbox, WRING, prose, shared_files};
use crate::testing::Noise;

#[test]
fn dot_z_matches_known_streams() {
    let sandbox = Sandbox::new();
    for (text, codes) in
        [("", &b""[..]), ("a", b"\x61\0"), ("aaa", b"\x61\x02\x02"), ("abababa", b"\x61\xC4\x04\x1C\x08")]
    {
        let stream = [b"\x1F\x9D\x90", codes].concat();
        assert_eq!(sandbox.feed("lzw --format z", text.as_bytes()).ok(), stream);
        assert_eq!(sandbox.feed("--format z", text.as_bytes()).ok(), stream);
        assert_eq!(sandbox.feed("-d", &stream).text(), text);
        assert_eq!(sandbox.feed("-l --json", &stream).json()["original_bytes"], text.len());
        sandbox.feed("-t", &stream).exits(0, &["no checksum"]);
    }
}

#[test]
fn bad_dot_z_is_an_error_that_keeps_the_source() {
    let sandbox = Sandbox::new();
    for (stream, cause) in [
        (&b"\x1F\x9D"[..], "truncated"),
        (b"\x1F\x9D\x91a\0", "9 to 16"),
        (b"\x1F\x9D\x88a\0", "9 to 16"),
        (b"\x1F\x9D\xF0a\0", "flags"),
        (b"\x1F\x9D\x90\0\x01", "first code"),
        (b"\x1F\x9D\x90\x61\x04\x02", "not in the dictionary"),
        (b"\x1F\x9D\x90\x61", "truncated"),
    ] {
        sandbox.write("x.Z", stream);
        sandbox.run("-d --rm x.Z").fails(&["x.Z", cause]);
        assert_eq!(sandbox.files(), "x.Z");
    }
}

#[test]
fn by_another_name_it_is_compress() {
    let (sandbox, text) = Sandbox::with_prose(5000);
    ["compress", "uncompress", "zcat"].iter().for_each(|name| symlink(WRING, sandbox.path(name)).unwrap());
    let files = || sandbox.files().replace(" compress uncompress zcat", "");
    sandbox.shell("./compress -b 12 a").ok();
    assert!(files() == "a.Z" && sandbox.read("a.Z")[2] == 0x8C);
    assert!(sandbox.shell("./zcat a; ./uncompress a").ok() == text);
    assert_eq!(files(), "a");

    sandbox.write("b", Noise::new(1).bytes(500));
    sandbox.shell("./compress b").exits(2, &[]);
    assert!(sandbox.feed("-d", &sandbox.shell("./compress <b").exits(2, &[])).ok() == sandbox.read("b"));
    sandbox.shell("./compress missing b").exits(1, &["missing"]);
    sandbox.shell("./compress -f b; mv a a.Z; ./compress -df a.Z").fails(&["a.Z"]);
    assert!(files() == "a.Z b.Z" && sandbox.read("a.Z") == text);
}

#[test]
fn ccsds_matches_known_streams() {
    let sandbox = Sandbox::new();
    for (options, samples, stream) in [
        ("", &b""[..], &b"\0"[..]),
        ("", b"\x07", b"\x00\x78"),
        ("", b"\x0A\x0B\x0C", b"\x21\x44\xFC"),
        ("", b"\x64\x66\x63\x67\x62\x68\x64\x65", b"\x6C\x8A\x48\xB1\x13\x80"),
        ("", b"\0\xFF\0\xFF\0\xFF\0\xFF", b"\xE0\x1F\xFF\xFF\xFF\xFF\xFF\xFF\xE0"),
        ("--rsi 128", &[5; 40], b"\x00\x50\x80"),
    ] {
        let options = format!("rice --format ccsds {options} --count {}", samples.len());
        assert_eq!(sandbox.feed(&options, samples).ok(), stream);
        assert_eq!(sandbox.feed(&format!("{options} -d"), stream).ok(), samples);
    }
}

#[test]
fn bad_samples_and_bad_ccsds_streams_are_errors_with_offsets() {
    let sandbox = Sandbox::new();
    sandbox.feed("rice --format ccsds --bits 12", b"\x01\0\xFF\x0F\0\x10").fails(&[
        "byte 4",
        "4096",
        "--bits 12",
    ]);
    sandbox.feed("rice --format ccsds --sample i16le", b"abcde").fails(&["byte 4", "cut short"]);
    sandbox.feed("rice --format ccsds -d --count 99", b"\x21\x44\xFC").fails(&["truncated"]);
    sandbox.feed("rice --format ccsds -d", b"\x00\x50\x01").fails(&["zero blocks"]);
}

#[test]
fn gzip_members_join_and_damage_is_seen() {
    let (sandbox, text) = Sandbox::with_prose(50_000);
    let [fast, small] = ["-1", "-9"].map(|level| sandbox.run(&format!("--format gz {level} -c a")).ok());
    assert!(small.len() < fast.len());
    sandbox.write("b.tgz", [&fast[..], &small, &[0; 99]].concat());
    sandbox.run("-d b.tgz").ok();
    assert!(sandbox.read("b.tar") == text.repeat(2));
    sandbox.feed("-t", &small[..small.len() - 1]).fails(&["truncated"]);
    sandbox.feed("-t", &[&small[..900], b"rot", &small[903..]].concat()).fails(&["damaged"]);
}

#[test]
#[ignore = "needs compress and gzip"]
fn compress_and_gzip_read_ours_and_we_read_theirs() {
    let sandbox = Sandbox::new();
    let mixed = [Noise::new(2).awkward_inputs(200_000).concat(), prose(3 << 20)].concat();
    for input in [&mixed[..], &mixed[..257], &[]] {
        sandbox.write("a", input);
        // At nine bits the packaged compress cannot read what it writes itself.
        let script = r#"
            for bits in 9 10 11 12 13 14 15 16; do
                wring lzw --format z -b $bits -f a
                compress -dc a.Z | cmp - a
                gzip -dc a.Z | cmp - a
                [ $bits = 9 ] || compress -cf -b $bits a | wring -d | cmp - a
            done
            wring --format gz -c a | gzip -d | cmp - a
            gzip -c a a | wring -d | cmp - <(cat a a)"#;
        sandbox.bash(script).ok();
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_dot_z_files_decode() {
    let (sandbox, files) = (Sandbox::new(), shared_files("vectors/dot-z"));
    files.iter().for_each(|file| sandbox.write(file.file_name().unwrap(), fs::read(file).unwrap()));
    assert_eq!(
        sandbox.shell("wring -d *.Z; sha256sum -c SHA256SUMS").text().lines().count(),
        files.len() - 1
    );
}

#[test]
#[ignore = "needs ../shared"]
fn all_official_ccsds_streams_decode_and_ours_are_no_larger() {
    let (sandbox, mut files) = (Sandbox::new(), shared_files("vectors/ccsds"));
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rz"));
    assert_eq!(files.len(), 74);
    for file in files {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let stem = name.split('-').next().unwrap();
        let bits = stem.rsplit('n').next().unwrap();
        let (source, parameters) = match stem.split('.').collect::<Vec<_>>()[..] {
            [source, block, interval] => {
                (source, format!("--bits 32 -j {} --rsi {} --pad-rsi", &block[1..], &interval[1..]))
            }
            [source, _] => (source, format!("--bits {bits} -j 16 --rsi 64")),
            _ => (stem, format!("--bits {bits} -j 16 --rsi {}", if stem.contains("p512") { 32 } else { 16 })),
        };
        let (samples, stream) =
            (fs::read(file.with_file_name(format!("{source}.dat"))).unwrap(), fs::read(&file).unwrap());
        let count = samples.len() / bits.parse().unwrap_or(32usize).div_ceil(8).next_power_of_two();
        let restricted = if name.contains("restricted") { "--restricted" } else { "" };
        let options = format!("rice --format ccsds {parameters} {restricted} --count {count}");
        assert!(sandbox.feed(&format!("{options} -d"), &stream).ok() == samples, "{name}");
        assert!(sandbox.feed(&options, &samples).ok().len() <= stream.len(), "{name}");
    }
}

/// Parameters for both programs, and samples as wring takes them and as `aec` does.
fn random_case(noise: &mut Noise) -> (String, String, [Vec<u8>; 2]) {
    let (bits, block) = (1 + noise.below(32), 8 << noise.below(4));
    let interval = [1, 2, 63, 64, 65, 130, 4096][noise.below(7) as usize];
    let [is_plain, is_signed, is_big, is_packed, is_restricted] =
        [4, 2, 2, 2, 2].map(|odds| noise.below(odds) == 0);
    let (is_signed, is_restricted) = (is_signed && !is_plain, is_restricted && bits <= 4);
    let bytes = if is_packed { bits.div_ceil(8) } else { bits.div_ceil(8).next_power_of_two() } as usize;
    let (mut level, mut spread, mut samples) = (noise.word(), 0, [Vec::new(), Vec::new()]);
    let count = 1 + noise.below(6000);
    for _ in 0..count {
        if noise.below(400) == 0 {
            (level, spread) =
                (noise.word() * u64::from(noise.below(2)), noise.below(bits + 8).saturating_sub(7));
        }
        let value = (level.wrapping_add(noise.word() % (1 << spread)) as u32) << (32 - bits);
        let extended = if is_signed { (value as i32 >> (32 - bits)) as u32 } else { value >> (32 - bits) };
        for (samples, value) in samples.iter_mut().zip([extended, value >> (32 - bits)]) {
            samples.extend(if is_big {
                value.to_be_bytes()[4 - bytes..].to_vec()
            } else {
                value.to_le_bytes()[..bytes].to_vec()
            });
        }
    }
    let word = |holds: bool, word: &'static str| if holds { word } else { "" };
    let order = word(bytes > 1, if is_big { "be" } else { "le" });
    let ours = format!(
        "rice --format ccsds --bits {bits} -j {block} --rsi {interval} --count {count} --sample {}{}{order} {} {}",
        if is_signed { 'i' } else { 'u' },
        8 * bytes,
        word(is_plain, "--model plain"),
        word(is_restricted, "--restricted")
    );
    let flags =
        [(is_plain, "-N"), (is_signed, "-s"), (is_big, "-m"), (bytes == 3, "-3"), (is_restricted, "-t")];
    (
        ours,
        format!(
            "aec -n{bits} -j{block} -r{interval} {}",
            flags.map(|(holds, flag)| word(holds, flag)).join(" ")
        ),
        samples,
    )
}

#[test]
#[ignore = "needs aec"]
fn aec_reads_ours_and_we_read_its() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(121));
    for _ in 0..300 {
        let (ours, theirs, [samples, masked]) = random_case(&mut noise);
        sandbox.write("masked", masked);
        sandbox.write("ours", sandbox.feed(&ours, &samples).ok());
        sandbox.shell(&format!("{theirs} masked theirs; {theirs} -d ours back")).ok();
        assert!(sandbox.read("back").starts_with(&samples), "{theirs}");
        assert!(sandbox.run(&format!("{ours} -dc theirs")).ok() == samples, "{theirs}");
        assert!(sandbox.read("ours").len() <= sandbox.read("theirs").len(), "{theirs}");
    }
}

#[test]
fn dot_z_that_is_padded_with_zeros_decodes() {
    let sandbox = Sandbox::new();
    for length in [10, 700, 3000] {
        let (text, packed) = (prose(length), sandbox.feed("--format z", &prose(length)).ok());
        for zeros in [1, 2, 3, 4, 5, 10_240 - packed.len()] {
            let decoded = sandbox.feed("-d", &[&packed[..], &vec![0; zeros]].concat()).ok();
            assert!(decoded.strip_prefix(&text[..]).unwrap().iter().all(|&byte| byte == 0));
        }
    }
}

#[test]
#[ignore = "needs bsdtar and compress"]
fn what_bsdtar_pads_decodes_as_with_uncompress() {
    let script = "for last in $(seq 10 37 900); do
        seq $last >s; bsdtar -cZf - s >x.Z; cmp <(wring -dc x.Z) <(compress -dc x.Z); wring -qt x.Z; done";
    Sandbox::new().bash(script).ok();
}

#[test]
fn a_cut_ccsds_stream_gives_its_whole_blocks_and_zero_fill_is_passed_over() {
    let (sandbox, text) = Sandbox::with_prose(5003);
    for options in
        ["", "--rsi 4096", "--rsi 5 --pad-rsi -j 16"].map(|options| format!("rice --format ccsds {options}"))
    {
        let stream = sandbox.feed(&options, &text).ok();
        let decoded = sandbox.feed(&format!("{options} -d"), &stream[..3001]).fails(&["truncated"]);
        assert!(text.starts_with(&decoded));
        let size_of = |samples: usize| sandbox.feed(&options, &text[..samples]).ok().len();
        assert!(size_of(decoded.len()) <= 3001 && size_of(decoded.len() + 16) > 3001);
        let counted = format!("{options} -d --count 5003");
        for zeros in [1, 2, 5000] {
            assert!(sandbox.feed(&counted, &[&stream[..], &vec![0; zeros]].concat()).ok() == text);
        }
        sandbox.feed(&counted, &[&stream[..], b"\0\0more"].concat()).fails(&["trailing"]);
    }
}

#[test]
fn ccsds_blocks_of_any_even_size_decode() {
    // A reference of 10, then a split at bit 0 of the values 2, 2, 0, 1, 0.
    let stream = [0b0010_0001, 0b0100_0100, 0b1101_1000];
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.feed("rice --format ccsds -j 6 -d", &stream).ok(), [10, 11, 12, 12, 11, 11]);
    for arguments in ["--format ccsds -j 6", "--format ccsds -j 7 -d", "--format ccsds -j 258 -d"] {
        sandbox.feed(&format!("rice {arguments}"), &stream).exits(2, &["even number"]);
    }
}

#[test]
#[ignore = "needs aec"]
fn aec_agrees_on_every_even_block_size() {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(5));
    sandbox.write("a", [noise.stereo(8000), vec![0; 9000], noise.bytes(2000), prose(1000)].concat());
    // Its command writes only the standard sizes, but its library writes any when it is told that it may.
    let writer = r#"
        #include <libaec.h>
        #include <stdio.h>
        #include <stdlib.h>
        unsigned char in[1 << 20], out[1 << 20];
        int main(int count, char **words) {
            struct aec_stream stream = { .next_in = in, .avail_in = fread(in, 1, sizeof in, stdin),
                .next_out = out, .avail_out = sizeof out, .bits_per_sample = 16, .block_size = atoi(words[1]),
                .rsi = 70, .flags = AEC_DATA_PREPROCESS | AEC_NOT_ENFORCE };
            return aec_buffer_encode(&stream) || !fwrite(out, stream.total_out, 1, stdout);
        }"#;
    sandbox.write("writer.c", writer);
    let script = "cc writer.c -laec -o writer; for j in $(seq 2 2 64) 100 256; do
        ./writer $j <a >x; aec -d -n16 -j$j -r70 x theirs
        ours=\"wring rice --format ccsds --bits 16 -j $j --rsi 70 -dc x\"
        $ours | cmp - theirs; $ours --count $(($(wc -c <a) / 2)) | cmp - a; done";
    sandbox.bash(script).ok();
}

#[test]
fn gzip_is_one_member_with_the_same_bytes_at_any_thread_count() {
    let sandbox = Sandbox::new();
    let input = [prose(1_500_000), Noise::new(1).bytes(700_000), prose((3 << 20) - 2_200_000)].concat();
    sandbox.write("a", &input);
    for level in ["-1", "-6"] {
        let packed = sandbox.feed(&format!("--format gz {level} -T1"), &input).ok();
        assert!(sandbox.run(&format!("--format gz {level} -T3 -c a")).ok() == packed);
        let mut first_member = Vec::new();
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut first_member).unwrap();
        assert!(first_member == input);
    }
    let random = Noise::new(2).bytes(1_200_000);
    assert!(sandbox.feed("--format gz -1", &random).ok().len() <= 1_201_200);
}

#[test]
fn rsyncable_gzip_changes_only_near_an_insertion() {
    let (sandbox, text) = Sandbox::with_prose(5 << 20);
    let [before, after] = [&b""[..], b"one more line\n"].map(|line| {
        let input = [line, &text].concat();
        let packed = sandbox.feed("--format gz -1 --rsyncable", &input).ok();
        assert!(sandbox.feed("-d", &packed).ok() == input);
        packed
    });
    let trailer = 8;
    let same = before.iter().rev().zip(after.iter().rev()).skip(trailer).take_while(|(a, b)| a == b).count();
    assert!(same > before.len() / 2);
}

#[test]
#[ignore = "needs gzip and ../shared"]
fn gzip_files_are_about_as_small_as_gzip_makes_them() {
    let sandbox = Sandbox::new();
    for file in ["corpus/canterbury", "corpus/samples"].into_iter().flat_map(shared_files) {
        sandbox.write("a", fs::read(&file).unwrap());
        let [ours, theirs] =
            ["wring --format gz -1 <a", "gzip -1 <a"].map(|script| sandbox.shell(script).ok().len());
        assert!(100 * ours <= 103 * theirs, "{file:?}");
    }
}

#[test]
fn every_field_of_a_gzip_header_is_read_and_a_missing_bgzip_end_is_noticed() {
    let (sandbox, text) = Sandbox::with_prose(300);
    let member = |flags: u8, fields: &[u8], text: &[u8]| {
        let packed = sandbox.feed("--format gz", text).ok();
        let mut header = [&packed[..3], &[flags], &packed[4..10], fields].concat();
        if flags & 2 != 0 {
            header.extend((crc32fast::hash(&header) as u16).to_le_bytes());
        }
        [&header, &packed[10..]].concat()
    };
    let full = member(0x1E, b"\x02\0xyname\0comment\0", &text);
    assert!(sandbox.feed("-d", &[&full[..], &[0; 500], &full].concat()).ok() == text.repeat(2));
    (3..30).for_each(|cut| drop(sandbox.feed("-t", &full[..cut]).fails(&["truncated"])));
    sandbox.feed("-t", &[&full[..14], b"N", &full[15..]].concat()).fails(&["header fails its check"]);
    sandbox.feed("-t", &member(0x20, b"", &text)).fails(&["flags"]);
    let [data, end] = [&text[..], b""].map(|text| member(4, b"\x06\0BC\x02\0\0\0", text));
    for action in ["-d", "-t", "-l"] {
        sandbox.feed(action, &[&data[..], &end].concat()).ok();
        sandbox.feed(action, &data).exits(0, &["bgzip", "end marker"]);
    }
}

#[test]
fn gzip_and_dot_z_in_a_live_pipe_are_delivered_at_once() {
    let sandbox = Sandbox::new();
    for (format, arguments) in [(Some("gz"), "-d"), (Some("z"), "-d"), (None, "-df")] {
        let text = b"one whole line\n";
        let packed =
            format.map_or(text.to_vec(), |format| sandbox.feed(&format!("--format {format}"), text).ok());
        let mut child = sandbox.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&packed).unwrap();
        let mut line = [0; 15];
        child.stdout.as_mut().unwrap().read_exact(&mut line).unwrap();
        assert_eq!(&line, text);
        Outcome::awaited(child).ok();
    }
}
