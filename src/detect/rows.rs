//! Whether samples are like those a row above, as in a picture.

use crate::shape::sample::{Layout, Rows};
use crate::theory::information::fast_log2;

const EXCERPTS: u64 = 64;
const EXCERPT_FRAMES: usize = 24;
/// The row above must bring the cost of differences below this share.
const ROWS_HELP: f32 = 0.97;

/// Compares the median edge predictor with the sample to the left, on excerpts. Bilevel rows are believed.
pub fn rows_help(bytes: &[u8], layout: Layout) -> bool {
    if layout.rows == Rows::Bilevel {
        return true;
    }
    let (row, frame, channels) = (layout.row_bytes(), layout.frame_bytes(), layout.channels.count());
    let (Some(places), length) =
        ((bytes.len() / frame).checked_sub(row / frame + 1 + EXCERPT_FRAMES), EXCERPT_FRAMES * frame)
    else {
        return false;
    };
    let (mut alone, mut with_rows) = (0.0, 0.0);
    for excerpt in 0..EXCERPTS {
        // The golden ratio keeps the excerpts out of step with the rows.
        let place = ((((excerpt * 0x9E37_79B9) % (1 << 32)) * (places * frame) as u64) >> 32) as usize;
        let start = place - place % row % frame;
        let [above, own] =
            [start, start + row].map(|start| layout.sample.unpack(&bytes[start..start + length]));
        for at in channels..own.len() {
            let [corner, north, west, sample] =
                [above[at - channels], above[at], own[at - channels], own[at]]
                    .map(|value| layout.sample.number(value));
            let median = (west + north - corner).clamp(west.min(north), west.max(north));
            alone += fast_log2(((sample - west).abs() + 1) as f32);
            with_rows += fast_log2(((sample - median).abs() + 1) as f32);
        }
    }
    with_rows <= ROWS_HELP * alone
}
