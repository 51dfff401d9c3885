//! One part of a block: its header, and its records.

use std::cell::Cell;

use super::cut::{self, Dialect};
use super::kinds::Genre;
use super::limits::{Budget, MIN_PART, max_part, max_text};
use super::reader::{ColumnReader, Observer, SLACK};
use super::wide;
use super::writer::{ColumnWriter, Ways};
use crate::bits::bytes::{ByteReader, write_section, write_varint};
use crate::error::{Decoded, require};
use crate::shape::sample::ByteOrder;
use crate::split::streams::{Effort, Family, Reader, Strength, Texture, Writer};

/// How the part's bytes become its text.
const ORDERS: [Option<ByteOrder>; 3] = [None, Some(ByteOrder::Little), Some(ByteOrder::Big)];

/// Appends a part for all of `bytes`, or nothing if its columns would pass a limit.
pub fn write_records(bytes: &[u8], effort: Effort, out: &mut Vec<u8>) -> Option<()> {
    let order = wide::order_of(bytes).filter(|_| bytes.len().is_multiple_of(2));
    let narrowed = order.map(|order| wide::narrow(bytes, order)).filter(|text| text.len() <= bytes.len());
    let (text, order) = narrowed.as_deref().map_or((bytes, None), |text| (text, order));
    let dialect = Dialect::of(text).unwrap_or(Dialect::Words);
    let rival = dialect.rival().filter(|_| effort.strength != Strength::Quick);
    let (genre, streams) = [Some(dialect), rival]
        .into_iter()
        .flatten()
        .filter_map(|dialect| Some((dialect.genre(), streams_of(text, dialect, effort)?)))
        .min_by_key(|found| found.1.size())?;
    write(bytes.len(), order, text.len(), genre, streams, out);
    Some(())
}

/// The same by a given tokeniser.
pub fn write_cut(text: &[u8], dialect: Dialect, effort: Effort, out: &mut Vec<u8>) -> Option<()> {
    streams_of(text, dialect, effort)
        .map(|streams| write(text.len(), None, text.len(), dialect.genre(), streams, out))
}

fn streams_of(text: &[u8], dialect: Dialect, effort: Effort) -> Option<Writer> {
    let (cut, mut writer) = (cut::records(text, dialect)?, ColumnWriter::new(text, Writer::new(effort)));
    writer.take_records(cut.sequence.len()).and_then(|()| writer.records(cut, &[], Ways::ALL)).ok()?;
    writer.streams.fits(text.len()).then_some(writer.streams)
}

/// Appends a part that is one stream of bytes.
pub fn write_whole(bytes: &[u8], effort: Effort, out: &mut Vec<u8>) {
    let mut streams = Writer::new(effort);
    streams.count(0);
    streams.bytes(bytes, Texture::Text);
    write(bytes.len(), None, bytes.len(), Genre::Text, streams, out);
}

fn write(
    length: usize,
    order: Option<ByteOrder>,
    text_length: usize,
    genre: Genre,
    streams: Writer,
    out: &mut Vec<u8>,
) {
    write_varint(out, length as u64);
    out.extend([genre as u8, ORDERS.iter().position(|&own| own == order).expect("every order") as u8]);
    if order.is_some() {
        write_varint(out, text_length as u64);
    }
    write_section(out, |out| streams.finish(out));
}

pub struct Part<'a> {
    pub length: usize,
    pub genre: u8,
    pub order: Option<ByteOrder>,
    pub text_length: usize,
    coded: &'a [u8],
    family: Family,
}

impl<'a> Part<'a> {
    /// The next part of a block of which `left` bytes are still to come.
    pub fn read(reader: &mut ByteReader<'a>, left: usize, family: Family) -> Decoded<Self> {
        let length = reader.count(left.min(max_part(family)))?;
        require(length >= left.min(MIN_PART), "a part is too short")?;
        let (genre, order) = (reader.byte()?, ORDERS[reader.count(ORDERS.len() - 1)?]);
        let text_length = if order.is_some() { reader.count(length)? } else { length };
        Ok(Self { length, genre, order, text_length, coded: reader.section()?, family })
    }

    pub fn decode(&self, bytes: &mut [u8]) -> Decoded {
        let observe: Observer = &mut |_, _, _, _| {};
        let Some(order) = self.order else { return self.decode_text(bytes, observe) };
        let mut text = vec![0; self.text_length];
        self.decode_text(&mut text, observe)?;
        wide::widen(&text, order, bytes)
    }

    pub fn decode_text(&self, out: &mut [u8], observe: Observer) -> Decoded {
        thread_local! {
            /// Kept between parts, since fresh pages take as long as filling them.
            static SPARE: Cell<Vec<u8>> = Cell::default();
        }
        let mut streams = Reader::new(self.coded, self.family, out.len())?;
        let (count, mut budget) = (streams.count(out.len())?, Budget::new(out.len(), self.family));
        if count == 0 {
            return streams.bytes(out).and_then(|()| streams.finish());
        }
        budget.take_numbers(count)?;
        let (mut spare, room) = (SPARE.take(), max_text(out.len()) + SLACK);
        if spare.len() < room {
            drop(spare);
            spare = vec![0; room];
        }
        let mut reader = ColumnReader { streams, budget, text: &mut spare[..room], filled: 0 };
        let program = reader.records(count, &[], 0, observe)?;
        reader.streams.finish()?;
        let (_, length) = program.join(&spare, out)?;
        if self.family == Family::Fast {
            SPARE.set(spare);
        }
        require(length == out.len(), "the records do not give the stated length")
    }
}
