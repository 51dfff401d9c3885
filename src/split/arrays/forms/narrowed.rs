//! Floats that were widened from a shorter type, as an array of that type and a few exceptions.

use super::form::Form;
use crate::error::{Corrupt, Decoded, require};
use crate::shape::float::FloatFormat;
use crate::shape::sample::{ByteOrder, SampleType};
use crate::simd::cpu::accelerated;
use crate::split::arrays::column::{Column, Room};
use crate::split::arrays::ends::{Sink, Source};

/// Runs code with the two formats as constants, for the pairs that are common.
macro_rules! for_formats {
    (($narrow:ident, $wide:ident) => $work:expr) => {{
        use FloatFormat as F;
        match ($narrow, $wide) {
            ($narrow @ F::HALF, $wide @ F::SINGLE) => $work,
            ($narrow @ F::BRAIN, $wide @ F::SINGLE) => $work,
            ($narrow, $wide) => $work,
        }
    }};
}

pub struct Narrowed {
    wide: SampleType,
    narrow: SampleType,
    floats: Vec<u8>,
    places: Vec<u64>,
    exceptions: Vec<u64>,
}

impl Narrowed {
    /// Both types are floats, and `narrow` is shorter and little-endian.
    pub fn of(column: Column, wide: SampleType, narrow: SampleType) -> Self {
        let [short, long] = [narrow, wide].map(|sample| sample.float_format().expect("floats"));
        let (mut floats, mut places, mut exceptions) =
            (vec![0; column.count * narrow.bytes()], vec![], vec![]);
        Room::new(&mut floats, narrow.bytes()).put_in_batches(ByteOrder::Little, |start, batch| {
            let given = column.rows(start..start + batch.len()).numbers(wide.byte_order());
            let lost = accelerated(
                #[inline(always)]
                || {
                    let mut lost = 0;
                    for_formats!((short, long) => for (narrowed, &float) in batch.iter_mut().zip(&given) {
                        *narrowed = long.narrowed(float, short);
                        lost |= short.widened(*narrowed, long) ^ float;
                    });
                    lost
                },
            );
            for (index, &float) in given.iter().enumerate().take(if lost == 0 { 0 } else { usize::MAX }) {
                if short.widened(batch[index], long) != float {
                    places.push((start + index) as u64);
                    exceptions.push(float);
                }
            }
        });
        Self { wide, narrow, floats, places, exceptions }
    }

    pub fn exceptions(&self) -> usize {
        self.exceptions.len()
    }

    pub fn write(&self, sink: &mut Sink, write_floats: impl FnOnce(&mut Sink, Column)) {
        Form::Narrowed.write(sink);
        sink.sample(self.wide);
        sink.sample(self.narrow);
        sink.places(&self.places);
        sink.integers(&self.exceptions);
        write_floats(sink, Column::new(&self.floats, self.narrow.bytes()));
    }
}

pub fn read(
    source: &mut Source,
    room: &mut Room,
    (wide, long): (SampleType, FloatFormat),
    read_floats: impl FnOnce(&mut Source, &mut Room) -> Decoded,
) -> Decoded {
    const UNFIT: &str = "a type is not narrower than another";
    let narrow = SampleType::from_id(source.streams.byte()?).ok_or(Corrupt(UNFIT))?;
    let short = narrow.float_format().ok_or(Corrupt(UNFIT))?;
    require(narrow.bytes() < wide.bytes(), UNFIT)?;
    let places = source.places(room.count)?;
    let (exceptions, mut floats) = (source.integers(places.len())?, vec![0; room.count * narrow.bytes()]);
    read_floats(source, &mut Room::new(&mut floats, narrow.bytes()))?;
    room.put_in_batches(
        wide.byte_order(),
        #[inline(always)]
        |start, batch| {
            let given = Column::new(&floats, narrow.bytes()).rows(start..start + batch.len());
            let pairs = batch.iter_mut().zip(given.numbers(narrow.byte_order()));
            for_formats!((short, long) => pairs.for_each(|(widened, float)| *widened = short.widened(float, long)));
        },
    );
    for (place, float) in places.into_iter().zip(exceptions) {
        Room::new(room.element(place), wide.bytes()).put_numbers(&[float], wide.byte_order());
    }
    Ok(())
}
