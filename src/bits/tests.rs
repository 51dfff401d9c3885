use bitvec::prelude::{BitVec, Lsb0, Msb0};
use bitvec::view::BitView;
use proptest::prelude::*;

use super::bytes::{ByteReader, varint_length, write_varint};
use super::integer::{TruncatedBinary, fold_sign, unfold_sign};
use super::*;
use crate::testing::seeded;

fn bits_of(write: impl FnOnce(&mut BitWriter)) -> String {
    let mut out = Vec::new();
    let mut writer = BitWriter::new(&mut out);
    write(&mut writer);
    let length = writer.position();
    drop(writer);
    out.view_bits::<Msb0>()[..length].iter().map(|bit| if *bit { '1' } else { '0' }).collect()
}

fn write_and_read<O: BitOrder>(fields: &[(u64, u32)]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut writer = BitWriter::<O>::new(&mut out);
    fields.iter().for_each(|&(value, count)| writer.write(value & low_bits(count), count));
    drop(writer);
    let mut reader = BitReader::<O>::new(&out);
    fields.iter().for_each(|&(value, count)| assert_eq!(reader.read(count), value & low_bits(count)));
    assert!(reader.check().is_ok());
    assert_eq!(reader.read(8), 0);
    assert!(reader.check().is_err());
    out
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fields_are_laid_out_as_bit_by_bit(fields in prop::collection::vec((any::<u64>(), 0..=MAX_FIELD_BITS), 0..60)) {
        let (mut msb, mut lsb) = (BitVec::<u8, Msb0>::new(), BitVec::<u8, Lsb0>::new());
        for &(value, count) in &fields {
            msb.extend((0..count).rev().map(|bit| value >> bit & 1 == 1));
            lsb.extend((0..count).map(|bit| value >> bit & 1 == 1));
        }
        msb.set_uninitialized(false);
        lsb.set_uninitialized(false);
        prop_assert_eq!(write_and_read::<Msb>(&fields), msb.into_vec());
        prop_assert_eq!(write_and_read::<Lsb>(&fields), lsb.into_vec());
    }

    #[test]
    fn runs_equal_their_fields_one_by_one(values in prop::collection::vec(0..400u32, 0..70), shift in 0..10u32) {
        for form in [Unary::Ones, Unary::Zeros] {
            let one_by_one = bits_of(|writer| {
                values.iter().for_each(|value| writer.write_unary(form, (value >> shift).into()));
                values.iter().for_each(|&value| writer.write(u64::from(value) & low_bits(shift), shift));
            });
            let write = |writer: &mut BitWriter| {
                writer.write_unary_run(form, &values, shift);
                writer.write_fields(&values, shift);
            };
            prop_assert_eq!(bits_of(write), one_by_one);
            let (mut out, mut highs, mut lows) = (Vec::new(), values.clone(), values.clone());
            write(&mut BitWriter::new(&mut out));
            let mut reader = BitReader::new(&out);
            let bound = reader.read_unary_run(form, &mut highs).unwrap();
            prop_assert!(highs.iter().all(|&high| high <= bound));
            reader.read_fields(&mut lows, shift);
            prop_assert!(highs.iter().zip(lows).map(|(high, low)| high << shift | low).eq(values.iter().copied()));
        }
    }

    #[test]
    fn fields_of_every_width_come_back_and_compare(numbers: [u32; 32], limit: u32) {
        for width in 0..=32 {
            let values = numbers.map(|number| number & low_bits(width) as u32);
            let (mut out, mut back) = (Vec::new(), [u32::MAX; 32]);
            BitWriter::new(&mut out).write_fields(&numbers, width);
            BitReader::new(&out).read_fields(&mut back, width);
            prop_assert_eq!(back, values);
            if width < 32 {
                let limit = limit & low_bits(width) as u32;
                let below = crate::simd::fields::below(&values, limit);
                prop_assert!((0..32).all(|index| (below >> index & 1 == 1) == (values[index] < limit)));
            }
        }
    }

    #[test]
    fn numbers_come_back(number in 1..1u64 << 48, shift in 0..48u32, signed: i32) {
        let (number, mut out) = ((number >> shift).max(1), Vec::new());
        write_varint(&mut out, number);
        prop_assert_eq!((out.len(), ByteReader::new(&out).varint()), (varint_length(number), Ok(number)));
        out.clear();
        let mut writer = BitWriter::new(&mut out);
        writer.write_gamma(number);
        writer.write_delta(number);
        drop(writer);
        let mut reader = BitReader::new(&out);
        prop_assert_eq!([reader.read_gamma(), reader.read_delta()], [Ok(number); 2]);
        prop_assert_eq!(unfold_sign(fold_sign(signed)), signed);
    }
}

#[test]
fn gamma_and_delta_match_the_textbook() {
    for (number, gamma, delta) in
        [(1, "0", "0"), (2, "100", "1000"), (4, "11000", "10100"), (9, "1110001", "11000001")]
    {
        assert_eq!(bits_of(|writer| writer.write_gamma(number)), gamma);
        assert_eq!(bits_of(|writer| writer.write_delta(number)), delta);
    }
}

#[test]
fn truncated_binary_gives_the_first_values_the_short_codewords() {
    let codewords = [0, 1, 2, 3, 4].map(|value| TruncatedBinary::new(5).codeword(value));
    assert_eq!(codewords, [(0b00, 2), (0b01, 2), (0b10, 2), (0b110, 3), (0b111, 3)]);
}

#[test]
fn a_run_with_no_end_is_an_error() {
    assert!(BitReader::new(&[0; 100]).read_unary(Unary::Zeros).is_err());
    assert!(BitReader::new(&[0xFF; 100]).read_gamma().is_err());
    assert!(ByteReader::new(&[0x80, 0]).varint().is_err());
}
