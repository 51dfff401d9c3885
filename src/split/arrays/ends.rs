//! Where the parts of an array are written, and read from.
//!
//! Beside the streams there is a *plain* area, for bytes that would gain nothing there and are too many to copy.

use std::rc::Rc;

use crate::bits::bytes::ByteReader;
use crate::error::{Corrupt, Decoded};
use crate::shape::sample::SampleType;
use crate::split::streams::{self, Effort, Family, Reader, Writer};

/// So many of an array's latest streams of integers can guide the next.
const MAX_GUIDES: usize = 16;

#[derive(Clone, Default)]
pub struct Guides(Vec<Rc<Vec<u64>>>);

impl Guides {
    pub fn list(&self) -> Vec<&[u64]> {
        self.0.iter().map(|guide| &guide[..]).collect()
    }

    pub fn add(&mut self, guide: Vec<u64>) -> Rc<Vec<u64>> {
        if self.0.len() == MAX_GUIDES {
            self.0.remove(0);
        }
        let guide = Rc::new(guide);
        self.0.push(guide.clone());
        guide
    }
}

pub struct Sink {
    pub streams: Writer,
    pub plain: Vec<u8>,
    pub guides: Guides,
    /// Of how many dictionaries the array in hand is the entries, or part of them.
    pub dictionaries: usize,
}

impl Sink {
    pub fn new(effort: Effort) -> Self {
        Self { streams: Writer::new(effort), plain: Vec::new(), guides: Guides::default(), dictionaries: 0 }
    }

    pub fn effort(&self) -> Effort {
        self.streams.effort
    }

    pub fn size(&self) -> usize {
        self.streams.size() + self.plain.len()
    }

    pub fn sample(&mut self, sample: SampleType) {
        self.streams.byte(sample.id());
    }

    /// A stream that is guided, and becomes a guide.
    pub fn guided(&mut self, numbers: Vec<u64>, lags: &[usize]) {
        streams::write_integers(&mut self.streams, &numbers, &self.guides.list(), lags);
        self.guides.add(numbers);
    }

    /// A stream that stands alone.
    pub fn integers(&mut self, numbers: &[u64]) {
        streams::write_integers(&mut self.streams, numbers, &[], &[]);
    }

    /// The rising places of the exceptions to a rule.
    pub fn places(&mut self, places: &[u64]) {
        self.streams.count(places.len());
        self.integers(places);
    }

    /// Writes the way that takes the fewest bytes. There must be one.
    pub fn smallest<T: Copy>(&mut self, ways: &[T], write: impl Fn(&mut Self, T)) {
        if let [only] = *ways {
            return write(self, only);
        }
        let tried = ways.iter().map(|&way| {
            let mut trial = Self {
                guides: self.guides.clone(),
                dictionaries: self.dictionaries,
                ..Self::new(self.effort().for_trials())
            };
            write(&mut trial, way);
            (trial, way)
        });
        let (best, way) = tried.min_by_key(|(trial, _)| trial.size()).expect("a way");
        if best.effort() != self.effort() {
            return write(self, way);
        }
        self.streams.append(best.streams);
        self.plain.extend(best.plain);
        self.guides = best.guides;
    }
}

pub struct Source<'a> {
    pub family: Family,
    pub streams: Reader<'a>,
    pub plain: ByteReader<'a>,
    pub guides: Guides,
    /// As in a [`Sink`].
    pub dictionaries: usize,
}

impl<'a> Source<'a> {
    /// For a block of `length` bytes.
    pub fn open(family: Family, coded: &'a [u8], length: usize) -> Decoded<Self> {
        let mut reader = ByteReader::new(coded);
        let plain_length = reader.u32()? as usize;
        let plain = ByteReader::new(reader.take(plain_length)?);
        let streams = Reader::new(reader.rest(), family, length)?;
        Ok(Self { family, streams, plain, guides: Guides::default(), dictionaries: 0 })
    }

    /// The type of elements that are `width` bytes wide.
    pub fn sample(&mut self, width: usize) -> Decoded<SampleType> {
        let sample = SampleType::from_id(self.streams.byte()?).filter(|sample| sample.bytes() == width);
        sample.ok_or(Corrupt("a type does not fit its elements"))
    }

    pub fn guided(&mut self, count: usize) -> Decoded<Rc<Vec<u64>>> {
        let numbers = streams::read_integers(&mut self.streams, count, &self.guides.list())?;
        Ok(self.guides.add(numbers))
    }

    pub fn integers(&mut self, count: usize) -> Decoded<Vec<u64>> {
        streams::read_integers(&mut self.streams, count, &[])
    }

    /// Each is below `count`.
    pub fn places(&mut self, count: usize) -> Decoded<Vec<usize>> {
        let found = self.streams.count(count)?;
        let checked = |place: u64| {
            usize::try_from(place)
                .ok()
                .filter(|&place| place < count)
                .ok_or(Corrupt("an exception is out of place"))
        };
        self.integers(found)?.into_iter().map(checked).collect()
    }

    pub fn bytes(&mut self, length: usize) -> Decoded<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.streams.bytes(&mut bytes).map(|()| bytes)
    }
}
