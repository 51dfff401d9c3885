//! The list of names that `--files-from` gives.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::input::Input;
use crate::job::NameList;

const UTF8_MARK: &[u8] = "\u{FEFF}".as_bytes();
/// What Windows-1252 has where Latin-1 has control characters.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// A wide encoding, known by how it writes the byte order mark and a line feed.
struct Encoding {
    name: &'static str,
    mark: &'static [u8],
    line_feed: &'static [u8],
}

/// The mark of UTF-32LE begins with that of UTF-16LE.
const ENCODINGS: [Encoding; 4] = [
    Encoding { name: "UTF-32LE", mark: b"\xFF\xFE\0\0", line_feed: b"\n\0\0\0" },
    Encoding { name: "UTF-32BE", mark: b"\0\0\xFE\xFF", line_feed: b"\0\0\0\n" },
    Encoding { name: "UTF-16LE", mark: b"\xFF\xFE", line_feed: b"\n\0" },
    Encoding { name: "UTF-16BE", mark: b"\xFE\xFF", line_feed: b"\0\n" },
];

impl Encoding {
    fn of(bytes: &[u8], terminator: u8) -> Option<&'static Self> {
        let first_name = bytes.split(|&byte| byte == terminator).next().unwrap_or_default();
        let is_marked = |encoding: &&Self| bytes.starts_with(encoding.mark) && !exists(first_name);
        // No list of lines has a NUL in it otherwise.
        let has_line_feed = |encoding: &&Self| {
            terminator != 0 && bytes.chunks(encoding.mark.len()).any(|unit| unit == encoding.line_feed)
        };
        ENCODINGS.iter().find(is_marked).or_else(|| ENCODINGS.iter().find(has_line_feed))
    }

    fn decode(&self, bytes: &[u8]) -> Option<String> {
        let (size, is_big_endian) = (self.mark.len(), self.line_feed[0] == 0);
        let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        let units = bytes.strip_prefix(self.mark).unwrap_or(bytes).chunks(size).map(|unit| {
            if is_big_endian { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) }
        });
        match size {
            _ if !bytes.len().is_multiple_of(size) => None,
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
            _ => units.map(char::from_u32).collect(),
        }
    }
}

pub fn read(list: &NameList) -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    (&Input::open(&list.path)?).read_to_end(&mut bytes).context("cannot read")?;
    if let Some(encoding) = Encoding::of(&bytes, list.terminator) {
        let Some(text) = encoding.decode(&bytes) else {
            bail!("the list looks like {}, but is not valid in it; save it as UTF-8", encoding.name);
        };
        bytes = text.into_bytes();
    }
    let names: Vec<Vec<u8>> = if list.terminator == 0 {
        bytes.split(|&byte| byte == 0).map(Vec::from).collect()
    } else if bytes.contains(&0) {
        bail!(
            "the list has NUL bytes: use --null if they end the names, or if it is UTF-16, save it as UTF-8"
        );
    } else {
        bytes.split(|&byte| byte == list.terminator).flat_map(names_on).collect()
    };
    Ok(names.iter().filter(|name| !name.is_empty()).map(|name| path(name).into()).collect())
}

fn path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(if name == b"-" { b"./-" } else { name }))
}

fn exists(name: &[u8]) -> bool {
    path(name).symlink_metadata().is_ok()
}

/// A line that names a file is taken as it is. In any other, what editors add belongs to no name.
fn names_on(line: &[u8]) -> Vec<Vec<u8>> {
    let bare = line.strip_prefix(UTF8_MARK).unwrap_or(line);
    let bare = bare.strip_suffix(b"\r").unwrap_or(bare);
    match [line, bare].into_iter().find(|name| exists(name)) {
        Some(name) => vec![name.into()],
        None => bare.split(|&byte| byte == b'\r').map(as_meant).collect(),
    }
}

/// Undoes padding, quotes, and the backslashes and code page of Windows, as far as it takes to name a file.
/// If none is named, the message will be about the name as typed.
fn as_meant(typed: &[u8]) -> Vec<u8> {
    let trimmed = typed.trim_ascii();
    let in_quotes = |quote: &[u8]| trimmed.strip_prefix(quote)?.strip_suffix(quote);
    let unquoted = in_quotes(b"\"").or_else(|| in_quotes(b"'")).unwrap_or(trimmed);
    let slashed: Vec<u8> = unquoted.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    let letter = |&byte: &u8| {
        byte.checked_sub(0x80).and_then(|place| WINDOWS_1252.chars().nth(place.into())).unwrap_or(byte.into())
    };
    let recoded: String = slashed.iter().map(letter).collect();
    let readings = [typed, trimmed, unquoted, &slashed, recoded.as_bytes()];
    // A stray backslash must not name the root directory.
    let is_meant = |name: &&[u8]| exists(name) && (unquoted.starts_with(b"/") || !name.starts_with(b"/"));
    readings.into_iter().find(is_meant).unwrap_or(if trimmed.is_empty() { trimmed } else { typed }).into()
}
