use std::rc::Rc;

use super::input::Bytes;
use super::numerals::Notation;
use super::streams::{Numbers, Streams};

type Values = Vec<Vec<u8>>;

pub fn decode(mut coded: Bytes) -> Vec<u8> {
    let mut bytes = Vec::new();
    while !coded.0.is_empty() {
        let (length, _, order) = (coded.varint(), coded.byte(), coded.byte());
        let length = if order == 0 { length } else { coded.varint() };
        let mut streams = Streams::new(Bytes(coded.section()));
        let text = match streams.count() {
            0 => streams.bytes(length),
            count => records(&mut streams, count, &[]).concat(),
        };
        streams.finish();
        assert_eq!(text.len(), length);
        bytes.extend(if order == 0 { text } else { widened(Bytes(&text), order) });
    }
    bytes
}

fn widened(mut text: Bytes, order: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    while !text.0.is_empty() {
        let (first, more) = match text.byte() {
            byte @ ..0x80 => (byte, 0),
            byte @ ..0xE0 => (byte % 32, 1),
            byte => (byte % 16, 2),
        };
        let unit =
            text.take(more).iter().fold(u16::from(first), |unit, byte| unit << 6 | u16::from(byte % 64));
        bytes.extend(if order == 1 { unit.to_le_bytes() } else { unit.to_be_bytes() });
    }
    bytes
}

fn records(streams: &mut Streams, count: usize, given: &[Numbers]) -> Values {
    let [columns, steps, templates] = [(); 3].map(|()| streams.count());
    let (glue, _) = column(streams, steps, &[]);
    let (slots, lengths) = (streams.integers(steps, &[]), streams.integers(templates, &[]));
    let mut all =
        streams.integers(lengths.iter().sum::<i64>() as usize, &[]).into_iter().map(|step| step as usize);
    let steps_of: Vec<Vec<usize>> =
        lengths.iter().map(|&length| all.by_ref().take(length as usize).collect()).collect();
    let sequence = streams.indexes(count, templates, given);
    let mut uses = vec![0; columns + 1];
    sequence
        .iter()
        .flat_map(|&template| &steps_of[template as usize])
        .for_each(|&step| uses[slots[step] as usize] += 1);
    let (mut guides, mut values) = (given[given.len().saturating_sub(32)..].to_vec(), Vec::new());
    guides.push(Rc::new(if templates > 1 { sequence.clone() } else { Vec::new() }));
    for &count in &uses[1..] {
        let (own, guide) = column(streams, count, &guides);
        values.push(own.into_iter());
        guides.push(Rc::new(guide));
    }
    let mut spell = |&step: &usize| {
        let value = (slots[step] > 0).then(|| values[slots[step] as usize - 1].next().unwrap());
        [glue[step].clone(), value.unwrap_or_default()].concat()
    };
    sequence
        .iter()
        .map(|&template| steps_of[template as usize].iter().flat_map(&mut spell).collect())
        .collect()
}

/// With its own guide.
fn column(streams: &mut Streams, count: usize, given: &[Numbers]) -> (Values, Vec<i64>) {
    match streams.count() {
        0 => {
            let length = streams.count();
            let mut lines: Values =
                streams.bytes(length).split(|&byte| byte == b'\n').map(Vec::from).collect();
            assert_eq!((lines.pop(), lines.len()), (Some(Vec::new()), count));
            (lines, Vec::new())
        }
        1 => {
            let lengths = streams.integers(count, &[]);
            let mut bytes = streams.bytes(lengths.iter().sum::<i64>() as usize).into_iter();
            (
                lengths.iter().map(|&length| bytes.by_ref().take(length as usize).collect()).collect(),
                Vec::new(),
            )
        }
        2 => {
            let entries = streams.count();
            let (words, indexes) = (column(streams, entries, &[]).0, streams.indexes(count, entries, given));
            let values = indexes.iter().map(|&index| words[index as usize].clone()).collect();
            (values, if entries > 1 { indexes } else { Vec::new() })
        }
        3 => numerals(streams, count, given),
        4 => (records(streams, count, given), Vec::new()),
        kind => panic!("no kind {kind}"),
    }
}

fn numerals(streams: &mut Streams, count: usize, given: &[Numbers]) -> (Values, Vec<i64>) {
    let [system, scale, forms] = [(); 3].map(|()| streams.count());
    let form = |_| streams.count().checked_sub(1).map(|places| (places, Notation::read(streams, system)));
    let forms: Vec<_> = (0..forms).map(form).collect();
    let chosen: Vec<_> =
        streams.indexes(count, forms.len(), given).iter().map(|&index| &forms[index as usize]).collect();
    let numbers = streams.integers(count, given);
    let tails = chosen.iter().copied().flatten().filter(|(places, _)| *places > scale).count();
    let mut tails = streams.integers(tails, &[]).into_iter();
    let strays = chosen.iter().filter(|form| form.is_none()).count();
    let mut strays = if strays > 0 { column(streams, strays, &[]).0 } else { Vec::new() }.into_iter();
    let spell = |(form, &number): (&Option<(usize, Notation)>, &i64)| match form {
        Some((places, notation)) => {
            notation.spell(number, scale, *places, (*places > scale).then(|| tails.next().unwrap()))
        }
        None => strays.next().unwrap(),
    };
    (chosen.into_iter().zip(&numbers).map(spell).collect(), numbers)
}
