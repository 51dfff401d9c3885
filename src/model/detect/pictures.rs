//! The headers of Netpbm, BMP and NumPy files.

use super::Described;
use super::audio::field;
use crate::model::sample::{ByteOrder, Channels, Layout, Padding, Rows, SampleType, Sign, Width};

fn picture(
    sample: SampleType,
    channels: usize,
    [width, height]: [usize; 2],
    rows: Rows,
    start: usize,
) -> Option<Described> {
    let layout = Layout {
        sample,
        channels: Channels::new(channels).ok()?,
        width: Some(Width::new(width).ok()?),
        rows,
    };
    Some(Described {
        layout,
        start,
        length: (layout.row_bytes() as u64).checked_mul(height as u64).filter(|&length| length > 0),
    })
}

pub fn pnm(file: &[u8]) -> Option<Described> {
    let &[b'P', kind @ b'4'..=b'6', ..] = file else { return None };
    let (header, mut at) = (&file[..file.len().min(1 << 16)], 2);
    let mut number = || {
        while !header.get(at)?.is_ascii_digit() {
            at += match header[at] {
                b'#' => header[at..].iter().position(|byte| matches!(byte, b'\n' | b'\r'))?,
                byte => byte.is_ascii_whitespace().then_some(1)?,
            };
        }
        let digits = header[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        at += digits;
        str::from_utf8(&header[at - digits..at]).ok()?.parse::<usize>().ok()
    };
    let (width, height) = (number()?, number()?);
    let largest = if kind == b'4' { 1 } else { number().filter(|&largest| largest < 1 << 16)? };
    // One byte ends the header, unless the file was written with two for each line's end.
    let start = at + if file[at..].starts_with(b"\r\n") { 2 } else { 1 };
    let sample = SampleType::new(if largest < 256 { 1 } else { 2 }, Sign::Unsigned, ByteOrder::Big)?;
    match kind {
        b'4' => picture(sample, 1, [width.div_ceil(8), height], Rows::Bilevel, start),
        _ => picture(sample, if kind == b'6' { 3 } else { 1 }, [width, height], Rows::Plain, start),
    }
}

pub fn bmp(file: &[u8]) -> Option<Described> {
    let number = |at, size| field(file.strip_prefix(b"BM").and(Some(file))?, at, size, ByteOrder::Little);
    let (width, height, depth, compression) = match number(14, 4)? {
        12 => (number(18, 2)?, number(20, 2)?, number(24, 2)?, 0),
        40..=124 => {
            (number(18, 4)?, (number(22, 4)? as i32).unsigned_abs() as usize, number(28, 2)?, number(30, 4)?)
        }
        _ => return None,
    };
    const BIT_FIELDS: usize = 3;
    let (row_bytes, start) = (width.checked_mul(depth)?.div_ceil(32) * 4, number(10, 4)?);
    match (depth, compression) {
        (1, 0) => picture(SampleType::U8, 1, [row_bytes, height], Rows::Bilevel, start),
        (8 | 24 | 32, 0) | (32, BIT_FIELDS) => {
            let rows = Padding::new(row_bytes - width * (depth / 8)).map_or(Rows::Plain, Rows::Padded);
            picture(SampleType::U8, depth / 8, [width, height], rows, start)
        }
        _ => None,
    }
}

pub fn npy(file: &[u8]) -> Option<Described> {
    /// An axis this short holds channels.
    const MAX_CHANNELS: usize = 16;
    let size_bytes = if *file.strip_prefix(b"\x93NUMPY")?.first()? == 1 { 2 } else { 4 };
    let start = field(file, 8, size_bytes, ByteOrder::Little)?.checked_add(8 + size_bytes)?;
    let header = str::from_utf8(file.get(8 + size_bytes..start)?).ok()?;
    let value = |key: &str| Some(header.split_once(key)?.1.trim_start_matches(['\'', '"', ':', ' ', '(']));
    let &[order, kind @ (b'i' | b'u'), bytes @ b'1'..=b'4', b'\'' | b'"', ..] = value("descr")?.as_bytes()
    else {
        return None;
    };
    let sign = if kind == b'i' { Sign::Signed } else { Sign::Unsigned };
    let sample = SampleType::new(
        usize::from(bytes - b'0'),
        sign,
        if order == b'>' { ByteOrder::Big } else { ByteOrder::Little },
    )?;
    let axes = value("shape")?
        .split_once(')')?
        .0
        .split(',')
        .filter_map(|axis| axis.trim().trim_end_matches('L').parse().ok());
    let mut axes: Vec<usize> = axes.filter(|&axis| axis != 1).collect();
    if value("fortran_order")?.starts_with("True") {
        axes.reverse();
    }
    let channels = if axes.len() > 1 { axes.pop_if(|axis| *axis <= MAX_CHANNELS).unwrap_or(1) } else { 1 };
    let width = axes.last().filter(|_| axes.len() > 1).and_then(|&width| Width::new(width).ok());
    let layout = Layout { sample, channels: Channels::new(channels).ok()?, width, rows: Rows::Plain };
    let length =
        axes.iter().try_fold(layout.frame_bytes() as u64, |length, &axis| length.checked_mul(axis as u64));
    Some(Described { layout, start, length })
}
