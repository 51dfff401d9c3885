//! The fast image coder for all but small pictures. A *band* is 32 rows, each in a lane of its own and two pixels
//! behind the row above, so that every neighbour is known a step earlier.

mod fit;
mod numbering;
mod plane;

use self::numbering::Numbering;
use self::plane::{LEAD, Plane, Predictor, STAGGER, Stride, row_of};
use crate::bits::bytes::ByteReader;
use crate::error::Decoded;
use crate::model::lanes::{Coder, LANES, Reader, Run, Shuttle, Step, TILE, Tile, Writer};
use crate::shape::sample::{Layout, Width};
use crate::simd::eights::in_eights;

/// The picture's size, and where its rows lie.
#[derive(Clone, Copy)]
struct Geometry {
    layout: Layout,
    length: usize,
}

/// A tile of a band.
struct Visit {
    stride: Stride,
    runs: [Run; LANES],
}

impl Geometry {
    fn width(self) -> usize {
        self.layout.width.map_or(1, Width::count)
    }

    /// The last row goes one pixel past its end, which the next band looks at.
    fn steps(self) -> usize {
        LEAD + STAGGER * (LANES - 1) + self.width() + 1
    }

    fn visits(self) -> impl Iterator<Item = Visit> {
        let bands = 0..self.length.div_ceil(LANES * self.layout.row_bytes());
        bands.flat_map(move |band| (0..self.steps()).step_by(TILE).map(move |first| self.visit(band, first)))
    }

    fn visit(self, band: usize, first: usize) -> Visit {
        let (row_bytes, frame) = (self.layout.row_bytes(), self.layout.frame_bytes());
        let (whole_rows, rest) = (self.length / row_bytes, self.length % row_bytes / frame);
        let (mut runs, mut stride): ([Run; LANES], _) =
            (Default::default(), Stride::new(band, first, self.steps()));
        for (lane, run) in runs.iter_mut().enumerate() {
            let (row, delay) = (band * LANES + row_of(lane), LEAD + STAGGER * row_of(lane));
            let width = if row < whole_rows { self.width() } else { rest * usize::from(row == whole_rows) };
            let [start, end] = [delay, delay + width].map(|step| step.saturating_sub(first).min(TILE));
            (stride.starts.lanes()[lane], stride.ends.lanes()[lane]) = (start as i32, end as i32);
            stride.has_borders |= end - start < TILE;
            if end > start {
                *run = Run { start: row * row_bytes + (first + start - delay) * frame, steps: start..end };
            }
        }
        Visit { stride, runs }
    }
}

/// What both directions keep.
struct Sweep {
    planes: Vec<Plane>,
    tiles: Vec<Tile>,
    /// The residuals of the last two planes, as pairs.
    guides: Box<Tile>,
}

impl Sweep {
    fn new(geometry: Geometry, predictors: &[Predictor]) -> Self {
        let planes = predictors.iter().map(|&predictor| Plane::new(predictor, geometry.steps())).collect();
        let blank = [Step::default(); TILE];
        Self { planes, tiles: vec![blank; predictors.len()], guides: Box::new(blank) }
    }

    fn code(&mut self, coder: &mut impl Coder, stride: &Stride) {
        if self.planes.len() > 1 {
            self.guides.fill(Step::default());
        }
        let guides_others = self.planes.len() > 1;
        for (plane, tile) in self.planes.iter_mut().zip(&mut self.tiles) {
            in_eights!(|V| plane.code::<V, _>(
                coder,
                stride,
                tile,
                guides_others.then_some(&mut *self.guides)
            ));
        }
    }
}

pub fn encode(rows: &[u8], layout: Layout, out: &mut Vec<u8>) {
    let (geometry, numbering) =
        (Geometry { layout, length: rows.len() }, Numbering::choose(rows, layout, out));
    let predictors = fit::predictors(rows, layout, &numbering);
    predictors.iter().for_each(|predictor| predictor.write(out));
    let (mut sweep, mut shuttle) = (Sweep::new(geometry, &predictors), Shuttle::new(layout));
    let mut writer = Writer::new(out);
    for Visit { stride, runs } in geometry.visits() {
        shuttle.load(rows, &runs, &mut sweep.tiles);
        in_eights!(|V| numbering.apply::<V>(&mut sweep.tiles));
        writer.begin_tile(sweep.tiles.len());
        sweep.code(&mut writer, &stride);
    }
    writer.finish();
}

pub fn decode(mut coded: ByteReader, layout: Layout, rows: &mut [u8]) -> Decoded {
    let (geometry, numbering) =
        (Geometry { layout, length: rows.len() }, Numbering::read(&mut coded, layout)?);
    let predictors = (0..layout.channels.count()).map(|_| Predictor::read(&mut coded));
    let mut sweep = Sweep::new(geometry, &predictors.collect::<Decoded<Vec<_>>>()?);
    let (mut reader, mut shuttle) = (Reader::new(coded), Shuttle::new(layout));
    for Visit { stride, runs } in geometry.visits() {
        reader.begin_tile()?;
        sweep.code(&mut reader, &stride);
        in_eights!(|V| numbering.undo::<V>(&mut sweep.tiles));
        shuttle.store(&sweep.tiles, &runs, rows);
    }
    reader.finish()
}
