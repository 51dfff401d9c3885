//! Who is measured against whom, and the ratios that are aimed for.

use crate::support::Target::{self, AtLeast, AtMost};

#[derive(Clone, Copy)]
pub enum Peer {
    /// A coder in `kernels.c`. wring is then timed in memory too.
    Library(&'static str),
    /// The current zstd or pcodec, by the program in `rivals`. Also in memory.
    Rival { name: &'static str, setting: &'static str },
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
            Self::Library(name) | Self::Rival { name, .. } | Self::Command { name, .. } => name,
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

const fn rival(name: &'static str, setting: &'static str) -> Peer {
    Peer::Rival { name, setting }
}

const HUFF0: Peer = Peer::Library("huff0");
const RANS: Peer = Peer::Library("rans32-o0");
const RANGE: Peer = Peer::Library("range-o0");
const COMPRESS: Peer =
    Peer::Command { name: "compress", encode: "compress -cf IN", decode: "compress -dc IN", suffix: "Z" };
const GZIP: Peer = filter("gzip -6", "gzip -6 -c IN", "gzip -dc IN");
pub const ZSTD_3: Peer = rival("zstd -3", "zstd:3");
pub const ZSTD_LONG: Peer = rival("zstd -3 --long=27", "zstd:3:27");
pub const XZ: Peer = filter("xz -6", "xz -6 -T1 -c IN", "xz -dc -T1 IN");
pub const BZIP3: Peer = filter("bzip3", "bzip3 -e -c IN", "bzip3 -d -c IN");
pub const PPMD: Peer = Peer::Command {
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
pub const FLAC: Peer = filter(
    "flac -8",
    "flac -8 --no-padding --no-seektable -c IN",
    "flac -d --force-raw-format --endian=little --sign=signed -c IN",
);
pub const PNG: Peer = Peer::Command {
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
    aiming("wring huffman", HUFF0, 1.005, 1.4, 1.5),
    aiming("WRING_CPU=portable wring huffman", HUFF0, 1.005, 1.0, 1.0),
    aiming("wring arithmetic", RANS, 1.0, 1.6, 1.2),
    beside("WRING_CPU=portable wring arithmetic", RANS),
    aiming("wring arithmetic --model adaptive", RANGE, 1.01, 3.0, 2.0),
    aiming("wring arithmetic --model order1", Peer::Library("range-o1"), 1.01, 3.0, 2.0),
    for_speed("wring adaptive-huffman", RANGE, 1.4, 1.2),
    aiming("wring lzw", COMPRESS, 1.0, 2.3, 3.0),
    aiming("wring lzw --format z", COMPRESS, 1.0, 1.1, 2.5),
    for_speed("wring tunstall", HUFF0, 0.8, 1.5),
];

const SERIES: &[Contest] = &[
    aiming("wring rice --model delta --sample i16le", Peer::Library("aec-i16le"), 1.005, 4.0, 4.0),
    aiming("wring golomb --model delta --sample i16le", Peer::Library("aec-i16le"), 1.03, 4.0, 4.0),
];

const LEVELS: &[Contest] = &[
    aiming("wring -1", rival("zstd -1", "zstd:1"), 1.0, 1.2, 2.0),
    beside("wring -2", GZIP),
    aiming("wring -3", ZSTD_3, 1.0, 1.2, 1.8),
    beside("wring -4", rival("zstd -6", "zstd:6")),
    aiming("wring -5", rival("zstd -9", "zstd:9"), 1.0, 1.1, 1.8),
    aiming("wring -6", rival("zstd -19", "zstd:19"), 1.0, 2.0, 1.5),
    aiming("wring -7", BZIP3, 1.0, 1.8, 2.5),
    beside("wring -8", XZ),
    aiming("wring -9", ZPAQ, 1.02, 4.0, 4.0),
    aiming("wring arithmetic --model ppm", PPMD, 1.04, 0.6, 0.6),
];

const BACKUPS: &[Contest] =
    &[aiming("wring -3", ZSTD_3, 0.88, 1.0, 1.2), aiming("wring --long=128M", ZSTD_LONG, 1.0, 1.0, 1.0)];

const TEXT: &[Contest] = &[for_speed("wring -3", ZSTD_3, 0.5, 0.4), aiming("wring -7", XZ, 0.75, 2.0, 0.5)];
const NUMBERS: &[Contest] = &[for_speed("wring -3", ZSTD_3, 0.7, 0.7), aiming("wring -7", XZ, 1.0, 2.0, 0.5)];
const MEDIA: &[Contest] = &[for_speed("wring -3", ZSTD_3, 1.0, 0.6), beside("wring -7", XZ)];

pub const SUITES: &[Suite] = &[
    Suite { name: "methods", has_chart: false, contests: METHODS },
    Suite { name: "series", has_chart: false, contests: SERIES },
    Suite { name: "levels", has_chart: true, contests: LEVELS },
    Suite { name: "backups", has_chart: false, contests: BACKUPS },
    Suite { name: "text", has_chart: false, contests: TEXT },
    Suite { name: "numbers", has_chart: false, contests: NUMBERS },
    Suite { name: "weights", has_chart: false, contests: &[for_speed("wring -3", ZSTD_3, 1.5, 1.5)] },
    Suite {
        name: "floats",
        has_chart: false,
        contests: &[for_size("wring -3", rival("pcodec", "pco:f32"), 1.02)],
    },
    Suite { name: "media", has_chart: false, contests: MEDIA },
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
