//! Whether samples are like those a row above, as in a picture.

use crate::shape::sample::{Layout, Rows};
use crate::theory::information::fast_log2;

const EXCERPTS: u64 = 64;
const EXCERPT_FRAMES: usize = 24;
/// The row above must bring the cost of differences below this share.
const ROWS_HELP: f32 = 0.97;

/// Compares the median edge predictor with each of the two samples to the left, on excerpts. The further one
/// does better where the bytes of wider samples are taken for pixels. Bilevel rows are believed.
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
    let (mut alone, mut with_rows) = ([0.0f32; 2], 0.0);
    for excerpt in 0..EXCERPTS {
        // The golden ratio keeps the excerpts out of step with the rows.
        let place = ((((excerpt * 0x9E37_79B9) % (1 << 32)) * (places * frame) as u64) >> 32) as usize;
        let start = place - place % row % frame;
        let [above, own] =
            [start, start + row].map(|start| layout.sample.unpack(&bytes[start..start + length]));
        for at in 2 * channels..own.len() {
            let [corner, north, west, sample] =
                [above[at - channels], above[at], own[at - channels], own[at]]
                    .map(|value| layout.sample.number(value));
            let median = (west + north - corner).clamp(west.min(north), west.max(north));
            for (alone, left) in alone.iter_mut().zip([west, layout.sample.number(own[at - 2 * channels])]) {
                *alone += fast_log2(((sample - left).abs() + 1) as f32);
            }
            with_rows += fast_log2(((sample - median).abs() + 1) as f32);
        }
    }
    with_rows <= ROWS_HELP * alone[0].min(alone[1])
}
