//! Floats, binary records and database pages.

use crate::coding::{Encoding, Model};
use crate::detect::estimate::{cost_by, repeated_share};
use crate::plan::candidate::{Bid, Candidate, Content, Standing};
use crate::plan::levels::{self, THOROUGH};
use crate::plan::region::Region;
use crate::plan::settings::Settings;
use crate::plan::thresholds::*;
use crate::shape::sample::Layout;
use crate::split::arrays::{self, Expected};
use crate::split::streams::Effort;

pub struct Arrays;

impl Candidate for Arrays {
    fn bid_for_piece(&self, piece: &Region, _: usize) -> Option<Bid> {
        let (settings, bytes) = (piece.settings, piece.bytes);
        let floats = |layout, cost| Bid {
            encoding: settings.encoding(Model::Floats, layout),
            cost,
            content: Content::Arrays,
        };
        let records =
            |size, cost| Bid { encoding: records_of(size, settings), ..floats(Layout::BYTES, cost) };
        if !settings.is_automatic() {
            return None;
        }
        if let Some(layout) = piece.described.or(settings.states_layout().then(|| settings.layout())) {
            return (!layout.sample.is_narrow()).then(|| floats(layout, 0.0));
        }
        // The fastest levels go by headers alone, and lines of text are for other splits.
        let has_lines = || {
            memchr::memchr(b'\n', &bytes[bytes.len() / 2..][..LONGEST_LINE.min(bytes.len() / 2)]).is_some()
        };
        if settings.level() < levels::DEFAULT
            || bytes.len() < MIN_ARRAY
            || (piece.glance().is_text() && has_lines())
        {
            return None;
        }
        let share = arrays::share_of_floats(bytes);
        if share >= ALL_FLOATS {
            return Some(floats(Layout::BYTES, 0.0));
        }
        if let Some((_, size)) = arrays::page_size(bytes) {
            return Some(records(size, 0.0));
        }
        // Floats that are interrupted now and then come back like records, but have a better way to be found.
        let is_of_floats = |stride: usize| share >= MOSTLY_FLOATS && stride.is_multiple_of(4);
        if let Some((stride, centre)) =
            arrays::usual_stride(bytes).filter(|&(stride, _)| !is_of_floats(stride))
        {
            return Some(records(stride, cost_of_records(&bytes[centre..], stride)));
        }
        if share >= MOSTLY_FLOATS {
            return Some(floats(Layout::BYTES, 0.0));
        }
        (share >= PARTLY_FLOATS).then(|| floats(Layout::BYTES, SAMPLES_WIN * piece.general_cost()))
    }

    fn challenge(&self, block: &Region, standing: &Standing) -> Vec<Encoding> {
        let (settings, length, cost) = (block.settings, block.bytes.len(), standing.cost(block));
        // Fields that nothing parts are found only by their places.
        if matches!(standing.bid.content, Content::Records | Content::General)
            && settings.level() >= levels::DEFAULT
            && length >= SMALL_BLOCK
            && let Some(size) = common_line_length(block.bytes)
        {
            let is_doubtful =
                settings.level() >= levels::CAREFUL || cost > RECORDS_BEYOND_DOUBT * block.general_cost();
            return is_doubtful.then(|| records_of(size, settings)).into_iter().collect();
        }
        let share = match standing.bid.encoding {
            _ if settings.level() >= THOROUGH => return Vec::new(),
            Encoding::Floats(_) if standing.bid.cost == 0.0 => FLOATS_BEYOND_DOUBT,
            Encoding::Floats(_) | Encoding::Records(_) => FIELDS_BEYOND_DOUBT,
            _ => return Vec::new(),
        };
        let expected = block.general_cost();
        let is_doubtful = length < SMALL_BLOCK
            || share * expected < cost
            || (ARRAYS_BEYOND_REPEATS * expected < cost && repeated_share(block.bytes) > MIN_REPEATED_SHARE);
        if is_doubtful { vec![settings.usual_encoding()] } else { Vec::new() }
    }
}

fn records_of(size: usize, settings: &Settings) -> Encoding {
    let effort = levels::effort(settings.level(), levels::method(Model::Records, settings.level()));
    Encoding::Records(arrays::Parameters { effort, expected: Expected::Records(size) })
}

/// The length of the lines in the middle, if those all through the bytes end in step with them.
fn common_line_length(bytes: &[u8]) -> Option<usize> {
    const PLACES: usize = 16;
    let middle = bytes.len() / 2;
    let mut ends = memchr::memchr_iter(b'\n', &bytes[middle..][..LONGEST_LINE.min(middle)]);
    let (first, second) = (middle + ends.next()?, middle + ends.next()?);
    let length = second - first;
    let in_step = |place: usize| first % length + bytes.len() / length * place / (PLACES + 1) * length;
    (length > 1 && (1..=PLACES).all(|place| bytes.get(in_step(place)) == Some(&b'\n'))).then_some(length)
}

/// Frames of samples are records too, and may do better in their own models. Other records have no rival.
fn cost_of_records(bytes: &[u8], stride: usize) -> f32 {
    let sample = &bytes[..bytes.len().min(TRIAL_BYTES)];
    if stride == size_of::<u64>() {
        // Wide integers often have a divisor, which only a trial shows.
        let given = arrays::Parameters { effort: Effort::QUICK, expected: Expected::Records(stride) };
        return cost_by(Encoding::Records(given), sample);
    }
    let may_be_frames = stride <= MAX_FRAME && sample.len() >= 2 * stride;
    may_be_frames
        .then(|| arrays::cost_as_frames(sample, stride))
        .flatten()
        .map_or(0.0, |cost| RECORDS_FAVOUR * cost)
}
