//! The list of names that `--files-from` gives.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::input::Input;
use crate::job::NameList;

pub fn read(list: &NameList) -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    (&Input::open(&list.path)?).read_to_end(&mut bytes).context("cannot read")?;
    let path = |name: &[u8]| PathBuf::from(OsStr::from_bytes(if name == b"-" { b"./-" } else { name }));
    // A list saved on Windows has a byte order mark or carriage returns, which belong to no name.
    let tidy = |name: &[u8]| {
        let bare = name.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(name);
        let bare = bare.strip_suffix(b"\r").unwrap_or(bare);
        path(if bare == name || list.terminator == 0 || path(name).exists() { name } else { bare })
    };
    Ok(bytes.split(|&byte| byte == list.terminator).map(tidy).filter(|name| name != Path::new("")).collect())
}
