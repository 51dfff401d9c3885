//! One colour of a band: its predictor, and what each lane remembers.
//!
//! Samples are kept as *pairs*, each with the one to its left in the high half, so that one multiplication weighs
//! two neighbours.

use crate::bits::bytes::ByteReader;
use crate::error::{Decoded, require};
use crate::model::lanes::{Coder, Grading, LANES, Step, TILE, Tile, VECTORS, for_each_vector};
use crate::simd::eights::Eight;

/// Each row is this many pixels behind the one above.
pub const STAGGER: usize = 2;
/// The steps before a band's first pixel, in which its left border is made.
pub const LEAD: usize = 3;
/// Weights have this many fractional bits.
pub const PRECISION: i32 = 12;
pub const ONE: i16 = 1 << PRECISION;

/// How far right and how far up each neighbour is. After these, the residuals of the last two planes are weighed.
pub const NEIGHBOURS: [(isize, usize); 8] =
    [(-1, 0), (-2, 0), (1, 1), (0, 1), (-1, 1), (-2, 1), (1, 2), (0, 2)];
pub const TERMS: usize = NEIGHBOURS.len() + 2;
pub const WEST: usize = 0;
pub const NORTH: usize = 3;

const GRADING: Grading = Grading { fineness: 1, top_octave: 9 };

/// The row above a lane's is in the vector before, so only one vector in four has to move its lanes.
pub const fn row_of(lane: usize) -> usize {
    lane % 8 * VECTORS + lane / 8
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    None,
    /// The prediction stays between the samples to the west and to the north.
    Neighbours,
}

#[derive(Debug, Clone, Copy)]
pub struct Predictor {
    pub weights: [i16; TERMS],
    pub bounds: Bounds,
}

impl Predictor {
    /// The median edge predictor of JPEG-LS. Its weights also serve the rows that have too little above them.
    pub const MEDIAN: Self =
        Self { weights: [ONE, 0, 0, ONE, -ONE, 0, 0, 0, 0, 0], bounds: Bounds::Neighbours };

    pub fn write(&self, out: &mut Vec<u8>) {
        out.push(self.bounds as u8);
        out.extend(self.weights.iter().flat_map(|weight| weight.to_le_bytes()));
    }

    pub fn read(reader: &mut ByteReader) -> Decoded<Self> {
        let (bounds, mut weights) = (reader.byte()?, [0; TERMS]);
        require(bounds <= Bounds::Neighbours as u8, "a predictor is out of range")?;
        for weight in &mut weights {
            *weight = i16::from_le_bytes(reader.array()?);
        }
        Ok(Self { weights, bounds: if bounds == 0 { Bounds::None } else { Bounds::Neighbours } })
    }

    fn pairs_for(&self, band: usize) -> [Step; TERMS / 2] {
        std::array::from_fn(|pair| {
            Step::from_fn(|lane| {
                let weights =
                    if band * LANES + row_of(lane) < 2 { &Self::MEDIAN.weights } else { &self.weights };
                i32::from(weights[2 * pair] as u16) | i32::from(weights[2 * pair + 1]) << 16
            })
        })
    }
}

/// The steps of one tile.
pub struct Stride {
    band: usize,
    first: usize,
    steps: usize,
    /// For each lane, the steps of the tile at which its row starts and ends.
    pub starts: Step,
    pub ends: Step,
    /// Whether any lane is outside its row at any step.
    pub has_borders: bool,
}

impl Stride {
    pub fn new(band: usize, first: usize, all_steps: usize) -> Self {
        let (starts, ends) = Default::default();
        Self { band, first, steps: TILE.min(all_steps - first), starts, ends, has_borders: false }
    }
}

/// What a step leaves. The vectors of the step come last, after those of the rows above its first vector.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Trace {
    pairs: [[i32; 8]; 2 + VECTORS],
    /// Sixteen times the mean of the folded residuals nearby.
    sizes: [[i32; 8]; 1 + VECTORS],
}

/// What a step leaves of the band's last two rows.
#[derive(Clone, Copy, Default)]
struct Hem {
    pairs: [i32; 2],
    size: i32,
}

pub struct Plane {
    predictor: Predictor,
    weights: [Step; TERMS / 2],
    /// For the last four steps, by their numbers.
    traces: [Trace; 4],
    /// For each step. A band reads ahead of where it writes, so it finds what the band above left.
    hems: Vec<Hem>,
}

impl Plane {
    pub fn new(predictor: Predictor, steps: usize) -> Self {
        let (weights, traces) = Default::default();
        Self { predictor, weights, traces, hems: vec![Hem::default(); steps + STAGGER * LANES] }
    }

    /// Takes or fills in the samples of a tile. Only their low 16 bits count.
    #[inline(always)]
    pub fn code<V: Eight, C: Coder>(
        &mut self,
        coder: &mut C,
        stride: &Stride,
        tile: &mut Tile,
        mut guides: Option<&mut Tile>,
    ) {
        if stride.first == 0 && stride.band < 2 {
            self.weights = self.predictor.pairs_for(stride.band);
        }
        let hems: &mut [Hem] = &mut self.hems[stride.first..][..stride.steps + STAGGER * LANES];
        for (step, samples) in tile[..stride.steps].iter_mut().enumerate() {
            let [now, last, second_last, third_last] =
                [step % 4, (step + 3) % 4, (step + 2) % 4, (step + 1) % 4];
            let [mut expected, mut predicted, mut folded] = [[V::all(0); VECTORS]; 3];
            let (mut present, traces) = ([V::all(-1); VECTORS], &mut self.traces);
            for_each_vector!(|vector| {
                let (west, ahead) =
                    (V::load(&traces[last].sizes[vector + 1]), V::load(&traces[last].sizes[vector]));
                expected[vector] =
                    (west + west + ahead + V::load(&traces[second_last].sizes[vector])) >> V::all(2);
                predicted[vector] = V::all(1 << PRECISION >> 1)
                    + V::load(&traces[last].pairs[vector + 2]).pair_products(self.weights[0].get(vector))
                    + V::load(&traces[last].pairs[vector + 1]).pair_products(self.weights[1].get(vector))
                    + V::load(&traces[third_last].pairs[vector + 1])
                        .pair_products(self.weights[2].get(vector))
                    + V::load(&traces[third_last].pairs[vector]).pair_products(self.weights[3].get(vector));
                if let Some(guides) = &guides {
                    let guided = guides[step].get::<V>(vector).pair_products(self.weights[4].get(vector));
                    predicted[vector] = predicted[vector] + guided;
                }
                predicted[vector] = predicted[vector] >> V::all(PRECISION);
                if self.predictor.bounds == Bounds::Neighbours {
                    let west = V::load(&traces[last].pairs[vector + 2]).wrapped(16);
                    let north = V::load(&traces[last].pairs[vector + 1]) >> V::all(16);
                    predicted[vector] = predicted[vector].max(west.min(north)).min(west.max(north));
                }
                if stride.has_borders {
                    present[vector] = V::all(step as i32 + 1).is_above(stride.starts.get(vector))
                        & stride.ends.get::<V>(vector).is_above(V::all(step as i32));
                }
                if !C::DECODES {
                    folded[vector] =
                        (samples.get::<V>(vector) - predicted[vector]).wrapped(16).folded() & present[vector];
                }
            });
            coder.code(GRADING, &expected, &present, &mut folded);
            let [mut pairs, mut sizes] = [[V::all(0); VECTORS]; 2];
            for_each_vector!(|vector| {
                let (folded, before) =
                    (folded[vector] & V::all(0xFFFF), V::load(&traces[last].pairs[vector + 2]));
                let mut sample =
                    if C::DECODES { predicted[vector] + folded.unfolded() } else { samples.get(vector) };
                if C::DECODES {
                    samples.set(vector, sample);
                }
                if let Some(guides) = &mut guides {
                    let earlier = guides[step].get(vector);
                    guides[step].set(vector, folded.unfolded().paired(earlier));
                }
                sizes[vector] = (expected[vector] >> V::all(1)) + (folded << V::all(3));
                if stride.has_borders {
                    // The left border repeats what is above and to the right, and the right border the row's end.
                    let (is_left, trace) =
                        (stride.starts.get::<V>(vector).is_above(V::all(step as i32)), &traces[last]);
                    let size =
                        is_left.select(V::load(&trace.sizes[vector]), V::load(&trace.sizes[vector + 1]));
                    sizes[vector] = present[vector].select(sizes[vector], size);
                    sample = present[vector]
                        .select(sample, is_left.select(V::load(&trace.pairs[vector + 1]), before));
                }
                pairs[vector] = sample.paired(before);
            });
            let (above, trace) = (hems[step + STAGGER * LANES], &mut traces[now]);
            for_each_vector!(|vector| {
                pairs[vector].store(&mut trace.pairs[vector + 2]);
                sizes[vector].store(&mut trace.sizes[vector + 1]);
            });
            pairs[2].moved_on(above.pairs[0]).store(&mut trace.pairs[0]);
            pairs[3].moved_on(above.pairs[1]).store(&mut trace.pairs[1]);
            sizes[3].moved_on(above.size).store(&mut trace.sizes[0]);
            hems[step] = Hem { pairs: [pairs[2].last(), pairs[3].last()], size: sizes[3].last() };
        }
    }
}
