//! Who is measured against whom, and the ratios that are aimed for.

use crate::support::Target::{self, AtLeast, AtMost};

#[derive(Clone, Copy)]
pub enum Peer {
    /// A coder in `kernels.c`. wring is then timed in memory too.
    Library(&'static str),
    /// Whole processes. In the lines, `TYPE` stands for `aec`'s flags for the file's extension.
    Command { name: &'static str, encode: &'static str, decode: &'static str, suffix: &'static str },
}

pub struct Contest {
    pub wring: &'static str,
    pub peer: Peer,
    /// For size, encoding speed and decoding speed.
    pub targets: [Target; 3],
}

pub struct Suite {
    pub name: &'static str,
    pub has_chart: bool,
    pub contests: &'static [Contest],
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Library(name) | Self::Command { name, .. } => name,
        }
    }
}

impl Contest {
    pub fn label(&self) -> String {
        match self.wring.strip_prefix("WRING_CPU=").and_then(|rest| rest.split_once(" wring ")) {
            Some((set, options)) => format!("{options} ({set})"),
            None => self.wring.trim_start_matches("wring ").into(),
        }
    }
}

const fn filter(name: &'static str, encode: &'static str, decode: &'static str) -> Peer {
    Peer::Command { name, encode, decode, suffix: "packed" }
}

const fn zstd(name: &'static str, encode: &'static str) -> Peer {
    filter(name, encode, "zstd -dc --single-thread IN")
}

const HUFF0: Peer = Peer::Library("huff0");
const RANS: Peer = Peer::Library("rans32-o0");
const RANGE: Peer = Peer::Library("range-o0");
const COMPRESS: Peer =
    Peer::Command { name: "compress", encode: "compress -cf IN", decode: "compress -dc IN", suffix: "Z" };
const GZIP: Peer = filter("gzip -6", "gzip -6 -c IN", "gzip -dc IN");
const ZSTD_3: Peer = zstd("zstd -3", "zstd -3 --single-thread -c IN");
const XZ: Peer = filter("xz -6", "xz -6 -T1 -c IN", "xz -dc -T1 IN");
const BZIP3: Peer = filter("bzip3", "bzip3 -e -c IN", "bzip3 -d -c IN");
const PPMD: Peer = Peer::Command {
    name: "7-Zip PPMd",
    encode: "7zz a -m0=PPMd:o=6:mem=192m -mmt1 OUT IN",
    decode: "7zz e -so IN",
    suffix: "7z",
};
const ZPAQ: Peer = Peer::Command {
    name: "zpaq -m5",
    encode: "zpaq a OUT IN -to data -m5 -t1",
    decode: "zpaq x IN data -to OUT -t1",
    suffix: "zpaq",
};
const FLAC: Peer = filter(
    "flac -8",
    "flac -8 --no-padding --no-seektable -c IN",
    "flac -d --force-raw-format --endian=little --sign=signed -c IN",
);
const PNG: Peer = Peer::Command {
    name: "PNG, optipng -o2",
    encode: "optipng -o2 IN -out OUT",
    decode: "pngtopnm IN",
    suffix: "png",
};
const JXL: Peer = Peer::Command {
    name: "cjxl -d 0 -e 7",
    encode: "cjxl IN OUT -d 0 -e 7 --num_threads=0",
    decode: "djxl IN OUT --num_threads=0",
    suffix: "jxl",
};
const AEC: Peer = filter("aec, best -j", "aec TYPE -r4096 IN OUT", "aec -d TYPE -r4096 IN OUT");

const fn aiming(wring: &'static str, peer: Peer, size: f64, encode: f64, decode: f64) -> Contest {
    Contest { wring, peer, targets: [AtMost(size), AtLeast(encode), AtLeast(decode)] }
}

const fn for_speed(wring: &'static str, peer: Peer, encode: f64, decode: f64) -> Contest {
    Contest { wring, peer, targets: [Target::None, AtLeast(encode), AtLeast(decode)] }
}

const fn for_size(wring: &'static str, peer: Peer, size: f64) -> Contest {
    Contest { wring, peer, targets: [AtMost(size), Target::None, Target::None] }
}

const fn beside(wring: &'static str, peer: Peer) -> Contest {
    Contest { wring, peer, targets: [Target::None; 3] }
}

const METHODS: &[Contest] = &[
    aiming("wring huffman", HUFF0, 1.005, 1.5, 2.0),
    aiming("WRING_CPU=avx2 wring huffman", HUFF0, 1.005, 0.9, 0.9),
    aiming("WRING_CPU=portable wring huffman", HUFF0, 1.005, 0.35, 0.35),
    aiming("wring arithmetic", RANS, 1.0, 1.5, 0.8),
    beside("WRING_CPU=avx2 wring arithmetic", RANS),
    beside("WRING_CPU=portable wring arithmetic", RANS),
    aiming("wring arithmetic --model adaptive", RANGE, 1.01, 1.5, 1.5),
    aiming("wring arithmetic --model order1", Peer::Library("range-o1"), 1.01, 1.5, 1.5),
    for_speed("wring adaptive-huffman", RANGE, 0.7, 0.7),
    aiming("wring lzw", COMPRESS, 1.0, 1.5, 2.5),
    aiming("wring lzw --format z", COMPRESS, 1.0, 1.1, 2.5),
    for_speed("wring tunstall", HUFF0, 0.3, 1.0),
];

const SERIES: &[Contest] = &[
    aiming("wring rice --model delta --sample i16le", Peer::Library("aec-i16le"), 1.005, 2.5, 2.5),
    beside("WRING_CPU=portable wring rice --model delta --sample i16le", Peer::Library("aec-i16le")),
    aiming("wring golomb --model delta --sample i16le", Peer::Library("aec-i16le"), 1.03, 2.5, 2.5),
    beside("WRING_CPU=portable wring golomb --model delta --sample i16le", Peer::Library("aec-i16le")),
];

const LEVELS: &[Contest] = &[
    aiming("wring -1", zstd("zstd -1", "zstd -1 --single-thread -c IN"), 1.0, 0.9, 1.1),
    beside("wring -2", GZIP),
    aiming("wring -3", ZSTD_3, 1.0, 0.9, 1.1),
    beside("wring -4", zstd("zstd -6", "zstd -6 --single-thread -c IN")),
    aiming("wring -5", zstd("zstd -9", "zstd -9 --single-thread -c IN"), 1.0, 0.9, 1.1),
    aiming("wring -6", zstd("zstd -19", "zstd -19 --single-thread -c IN"), 1.02, 2.0, 1.1),
    aiming("wring -7", BZIP3, 1.0, 1.5, 1.5),
    beside("wring -8", XZ),
    aiming("wring -9", ZPAQ, 1.02, 4.0, 4.0),
    aiming("wring arithmetic --model ppm", PPMD, 1.04, 0.6, 0.6),
];

const MEDIA: &[Contest] = &[
    beside("wring -1", GZIP),
    for_speed("wring -3", ZSTD_3, 0.5, 0.25),
    for_size("wring -3", ZPAQ, 1.0),
    beside("wring -6", XZ),
    beside("wring -9", BZIP3),
];

pub const SUITES: &[Suite] = &[
    Suite { name: "methods", has_chart: false, contests: METHODS },
    Suite { name: "series", has_chart: false, contests: SERIES },
    Suite { name: "levels", has_chart: true, contests: LEVELS },
    Suite { name: "media", has_chart: true, contests: MEDIA },
    Suite {
        name: "audio",
        has_chart: false,
        contests: &[for_size("wring -3", FLAC, 1.01), for_size("wring -9", FLAC, 0.96)],
    },
    Suite {
        name: "images",
        has_chart: false,
        contests: &[for_size("wring -3", PNG, 0.82), for_size("wring -9", JXL, 1.0)],
    },
    Suite {
        name: "samples",
        has_chart: false,
        contests: &[for_size("wring -3", AEC, 0.92), for_size("wring -9", AEC, 0.85)],
    },
];
