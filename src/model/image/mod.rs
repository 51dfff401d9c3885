//! The image model: each sample is predicted from its neighbours above and to the left, and from the
//! colours already known. Fixed by the format, but for how an encoder picks its weights and palette.

mod bands;
mod bilevel;
mod blend;
mod edges;
mod median;
mod palette;
mod raster;

use self::blend::Blender;
use self::median::Median;
use self::palette::Palette;
use self::raster::Raster;
use super::lanes::EDITION as IN_LANES;
use super::media::{self, Margins};
use crate::bits::bytes::{ByteReader, write_section};
use crate::bits::{BitReader, BitWriter};
use crate::codec::arithmetic::{RangeDecoder, RangeEncoder};
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::error::{Decoded, require};
use crate::progress;
use crate::shape::sample::{Layout, Rows, Width};

pub const MAX_SAMPLE_BITS: u32 = 16;
/// Rows hold at most this many samples, which bounds the memory.
pub const MAX_ROW_SAMPLES: usize = 1 << 20;

/// A band takes some steps whatever its width, which for a narrower one would be most of its time.
const MIN_BAND_WIDTH: usize = 32;
/// So only a picture of at most this many rows may be narrower.
const MAX_NARROW_ROWS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    pub layout: Layout,
    pub margins: Margins,
    /// Golomb or arithmetic.
    pub method: Method,
    /// The one in lanes is for layouts that [suit it](suits_bands).
    pub edition: Edition,
}

pub fn memory(length: usize) -> usize {
    (16 << 20) + 2 * length + length.min(MAX_ROW_SAMPLES) * 12
}

/// Whatever the length: [`usable`] makes a row narrow only if there is no second one.
pub fn suits_bands(layout: Layout) -> bool {
    layout.rows != Rows::Bilevel && layout.width.is_none_or(|width| width.count() >= MIN_BAND_WIDTH)
}

/// The nearest layout that this model can take for `length` bytes. With no width, they are one long row.
fn usable(layout: Layout, length: usize) -> Layout {
    let layout = if layout.sample.bits() > MAX_SAMPLE_BITS { Layout::BYTES } else { layout };
    let most = (length / layout.frame_bytes()).min(MAX_ROW_SAMPLES / layout.channels.count()).max(1);
    match layout.width {
        Some(width) if width.count() <= most => layout,
        _ => Layout { width: Width::new(most.min(1 << 16)).ok(), rows: Rows::Plain, ..layout },
    }
}

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let layout = usable(given.layout, bytes.len() - given.margins.lead - given.margins.trail);
    let unit = if layout.rows == Rows::Plain { layout.frame_bytes() } else { layout.row_bytes() };
    let rows = media::begin(bytes, given.margins, layout, unit, out);
    match (layout.rows, given.method) {
        _ if rows.is_empty() => return,
        (Rows::Bilevel, Method::Golomb) => return edges::encode(rows, layout.row_bytes(), out),
        (Rows::Bilevel, _) => {
            return RangeEncoder::run(out, |coder| bilevel::code(coder, rows, layout.row_bytes()));
        }
        (Rows::Padded(_), _) => write_section(out, |out| raster::write_padding(rows, layout, out)),
        (Rows::Plain, _) => {}
    }
    if given.edition == IN_LANES {
        return bands::encode(rows, layout, out);
    }
    let palette = Palette::of(rows, layout);
    palette.write(out);
    let mut raster = Raster::new(layout, palette);
    if given.method == Method::Golomb {
        let (mut median, mut writer) = (Median::new(&raster), BitWriter::new(out));
        for row in rows.chunks(layout.row_bytes()) {
            raster.load(row);
            median.encode_row(&mut raster, &mut writer);
        }
    } else {
        let mut blender = Blender::new(&raster, rows.len());
        RangeEncoder::run(out, |coder| {
            rows.chunks(layout.row_bytes()).try_for_each(|row| {
                progress::advance(row.len());
                raster.load(row);
                blender.code_row(coder, &mut raster)
            })
        });
    }
}

pub fn decode(method: Method, edition: Edition, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut header = ByteReader::new(coded);
    let (layout, rows) = media::restore(&mut header, bytes)?;
    let unit = if layout.rows == Rows::Plain { layout.frame_bytes() } else { layout.row_bytes() };
    if rows.is_empty() {
        return Ok(());
    }
    let is_small = layout.rows != Rows::Bilevel && rows.len().div_ceil(layout.row_bytes()) <= MAX_NARROW_ROWS;
    require(
        layout == usable(layout, rows.len())
            && rows.len().is_multiple_of(unit)
            && (edition != IN_LANES || suits_bands(layout) || is_small),
        "the layout does not fit the picture",
    )?;
    match (layout.rows, method) {
        (Rows::Bilevel, Method::Golomb) => return edges::decode(header, rows, layout.row_bytes()),
        (Rows::Bilevel, _) => {
            return bilevel::code(&mut RangeDecoder::new(header.rest()), rows, layout.row_bytes());
        }
        (Rows::Padded(_), _) => raster::read_padding(header.section()?, rows, layout)?,
        (Rows::Plain, _) => {}
    }
    if edition == IN_LANES {
        return bands::decode(header, layout, rows);
    }
    let mut raster = Raster::new(layout, Palette::read(&mut header, layout)?);
    if method == Method::Golomb {
        let (mut median, mut reader) = (Median::new(&raster), BitReader::new(header.rest()));
        rows.chunks_mut(layout.row_bytes()).try_for_each(|row| {
            raster.advance(row.len());
            median.decode_row(&mut raster, &mut reader).map(|()| raster.store(row))
        })
    } else {
        let (mut blender, mut coder) = (Blender::new(&raster, rows.len()), RangeDecoder::new(header.rest()));
        rows.chunks_mut(layout.row_bytes()).try_for_each(|row| {
            progress::advance(row.len());
            raster.advance(row.len());
            blender.code_row(&mut coder, &mut raster).map(|()| raster.store(row))
        })
    }
}
