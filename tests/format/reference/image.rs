//! The image model: in bands, by the median, and by edges.

use super::input::{Bits, Bytes, unfold};
use super::lanes::Lanes;
use super::media::{Layout, wrap};

/// The rows as far as they are known.
#[derive(Clone)]
struct Plane {
    rows: Vec<Vec<i64>>,
    width: isize,
}

impl Plane {
    fn at(&self, x: isize, y: isize) -> i64 {
        match (x, y) {
            (_, ..0) => 0,
            (..0, _) => self.at(x + 1, y - 1),
            _ => self.rows[y as usize][x.min(self.width - 1) as usize],
        }
    }

    /// `W`, `WW`, `NE`, `N`, `NW`, `NWW`, `NNE` and `NN`.
    fn around(&self, x: usize, y: usize) -> [i64; 8] {
        let places = [(-1, 0), (-2, 0), (1, 1), (0, 1), (-1, 1), (-2, 1), (1, 2), (0, 2)];
        places.map(|(right, up)| self.at(x as isize + right, y as isize - up))
    }
}

fn between(number: i64, a: i64, b: i64) -> i64 {
    number.clamp(a.min(b), a.max(b))
}

/// The stored samples.
fn palette(coded: &mut Bytes, layout: &Layout) -> Vec<i64> {
    let (mut bits, mut values, mut end) = (Bits::new(coded.0), Vec::new(), -1);
    for _ in 0..bits.gamma() {
        let start = end + bits.gamma() as i64;
        end = start + bits.gamma() as i64;
        values.extend(
            (start..end).map(|value| if layout.is_signed { value ^ layout.top_bit() } else { value }),
        );
    }
    coded.0 = bits.rest();
    values
}

pub fn decode(edition: u8, mut coded: Bytes, layout: &Layout, length: usize) -> Vec<u8> {
    if length == 0 || layout.is_bilevel {
        return by_edges(Bits::new(coded.0), layout.width, length / layout.width);
    }
    let frame = layout.size * layout.channels;
    let row_bytes = layout.width * frame + layout.padding;
    let widths: Vec<usize> =
        (0..length).step_by(row_bytes).map(|start| layout.width.min((length - start) / frame)).collect();
    let mut padding = if layout.padding > 0 { coded.section() } else { &[] }.iter().copied();
    let palette = (edition == 0 || coded.byte() == 1).then(|| palette(&mut coded, layout));
    let mut planes =
        vec![Plane { rows: vec![Vec::new(); widths.len()], width: layout.width as isize }; layout.channels];
    match edition {
        0 => by_the_median(Bits::new(coded.0), &mut planes, &widths, palette.as_ref().unwrap().len() as i64),
        _ => in_bands(coded, &mut planes, &widths),
    }
    let (mut bytes, wrapped) = (Vec::new(), |number| if edition == 0 { number } else { wrap(number, 16) });
    for (y, &width) in widths.iter().enumerate() {
        for x in 0..width {
            let mut pixel: Vec<i64> = planes.iter().map(|plane| plane.rows[y][x]).collect();
            if let [green, red, blue] | [green, red, blue, _] = pixel[..] {
                let red = wrapped(red + green);
                pixel[..3].copy_from_slice(&[red, green, blue + ((red + green) >> 1)]);
            }
            bytes.extend(pixel.into_iter().flat_map(|number| match &palette {
                Some(palette) => layout.stored(palette.get(usize::from(number as u16)).copied().unwrap_or(0)),
                None => layout.stored_from_signed(number),
            }));
        }
        bytes.extend((0..layout.padding).map(|_| padding.next().unwrap_or(0)));
    }
    bytes
}

fn in_bands(mut coded: Bytes, planes: &mut [Plane], widths: &[usize]) {
    let predictors: Vec<(bool, [i64; 10])> = planes
        .iter()
        .map(|_| (coded.byte() == 1, [(); 10].map(|()| wrap(coded.number(2) as i64, 16))))
        .collect();
    let (mut lanes, mut sizes, mut residuals) = (Lanes::new(coded, 1, 9), planes.to_vec(), planes.to_vec());
    let times = widths[0] + 66;
    for (band, first) in
        (0..widths.len().div_ceil(32)).flat_map(|band| (0..times).step_by(64).map(move |first| (band, first)))
    {
        lanes.begin_tile();
        for (plane, t) in
            (0..planes.len()).flat_map(|plane| (first..times.min(first + 64)).map(move |t| (plane, t)))
        {
            let place = |lane: usize| {
                let r = 4 * (lane % 8) + lane / 8;
                let (x, y) = (t.checked_sub(3 + 2 * r)?, 32 * band + r);
                let [w, _, ne, n, ..] = (x < *widths.get(y)?).then(|| sizes[plane].around(x, y))?;
                Some((x, y, (2 * w + n + ne) >> 2))
            };
            let places: [_; 32] = std::array::from_fn(place);
            let found = lanes.step(|lane| places[lane].map(|(.., e)| e));
            for ((x, y, e), v) in
                places.into_iter().zip(found).filter_map(|(place, v)| Some((place?, v % (1 << 16))))
            {
                let ((is_bounded, weights), around @ [w, _, _, n, nw, ..]) =
                    (predictors[plane], planes[plane].around(x, y));
                let guides = residuals[..plane].iter().rev().map(|guide| guide.rows[y][x]);
                let terms = around.into_iter().chain(guides).zip(weights);
                let sum =
                    if y < 2 { 4096 * (w + n - nw) } else { terms.map(|(term, weight)| term * weight).sum() };
                let prediction = wrap(sum + 2048, 32) >> 12;
                let prediction = if is_bounded { between(prediction, w, n) } else { prediction };
                planes[plane].rows[y].push(wrap(prediction + unfold(v), 16));
                residuals[plane].rows[y].push(unfold(v));
                sizes[plane].rows[y].push((e >> 1) + 8 * v as i64);
            }
        }
    }
    lanes.finish();
}

fn code(bits: &mut Bits, k: u32) -> u64 {
    match (0..24).find(|_| bits.bit() == 1) {
        Some(q) => q << k | bits.field(k.into()),
        None => bits.field(21),
    }
}

fn by_the_median(mut bits: Bits, planes: &mut [Plane], widths: &[usize], levels: i64) {
    let (steps, start) =
        (if levels > 256 { [1, 4, 13, 50] } else { [1, 3, 7, 21] }, (4 * levels).clamp(512, 16384));
    let class = |gradient: i64| {
        gradient.signum() * steps.iter().filter(|&&step| gradient.abs() >= step).count() as i64
    };
    let mut learnt = vec![(vec![(start, 0); 729], start); planes.len()];
    for (y, &width) in widths.iter().enumerate() {
        for (plane, (contexts, run_size)) in planes.iter_mut().zip(&mut learnt) {
            let (mut nearby, mut follows_run) = (0, false);
            while plane.rows[y].len() < width {
                let [w, _, ne, n, nw, ..] = plane.around(plane.rows[y].len(), y);
                let pattern = 81 * class(ne - n) + 9 * class(n - nw) + class(nw - w);
                follows_run = pattern == 0 && !follows_run;
                if follows_run {
                    let run = code(&mut bits, (64 - (*run_size >> 9).leading_zeros()).min(21));
                    plane.rows[y].extend((0..run).map(|_| w));
                    *run_size += (256 * run as i64 - *run_size) >> 3;
                    continue;
                }
                let ((size, bias), median) =
                    (&mut contexts[(pattern + 364) as usize], between(w + n - nw, w, n));
                let error = unfold(code(&mut bits, ((3 * *size + nearby) >> 9 | 1).ilog2()));
                let number = median + ((*bias + 128) >> 8) + if *bias & 128 == 0 { -error } else { error };
                plane.rows[y].push(number);
                *size += (256 * error.abs() - *size) >> 5;
                nearby += (256 * error.abs() - nearby) >> 2;
                *bias += (256 * (number - median) - *bias + 32) >> 6;
            }
        }
    }
}

fn by_edges(mut bits: Bits, width: usize, height: usize) -> Vec<u8> {
    let (end, mut above, mut bytes) = (8 * width as i64, Vec::new(), Vec::new());
    for _ in 0..height {
        let (mut edges, mut from) = (Vec::new(), 0);
        while from <= end {
            let index = (edges.len() % 2..)
                .step_by(2)
                .find(|&index| above.get(index).is_none_or(|&edge| edge >= from));
            let ([a, b], s) =
                ([0, 1].map(|later| above.get(index.unwrap() + later).copied().unwrap_or(end)), bits.zeros());
            let more = 3 - edges.len() as u64 % 2;
            let place = match s {
                0..=2 => a + unfold(s),
                3 => from + ((bits.gamma() - 1) << more | bits.field(more)) as i64,
                4 => b,
                _ => a + unfold(s - 2),
            };
            edges.extend((s != 4).then_some(place));
            from = place + 1;
        }
        let pixel = |x: i64| (edges.partition_point(|&edge| edge <= x) % 2) as u8;
        bytes.extend(
            (0..end).step_by(8).map(|first| (first..first + 8).fold(0, |byte, x| byte << 1 | pixel(x))),
        );
        above = edges;
    }
    bytes
}
