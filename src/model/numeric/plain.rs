//! The plain model: samples as they are. Signed ones are folded, so that small means near zero.

use super::series::{self, Parameters};
use crate::bits::bytes::ByteReader;
use crate::bits::integer::{fold_sign, sign_extend, unfold_sign};
use crate::codec::edition::Edition;
use crate::codec::method::{Coder, Method};
use crate::error::Decoded;
use crate::shape::sample::{Layout, SampleType};

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    if let (Layout::BYTES, Coder::Bytes { encode, .. }) = (given.layout, given.method.row().coder) {
        // The same bytes as the general way below, without its copies.
        given.layout.write(out);
        return encode(bytes, &given.options, out);
    }
    let mut values = series::begin(bytes, given.layout, out);
    transform(&mut values, given.layout.sample);
    series::encode(&values, given, out);
}

pub fn transform(values: &mut [u32], sample: SampleType) {
    if sample.is_signed() {
        values.iter_mut().for_each(|value| *value = fold_sign(sign_extend(*value, sample.bits())));
    }
}

pub fn decode(method: Method, edition: Edition, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    if let (Layout::BYTES, Coder::Bytes { decoders, .. }) = (Layout::read(&mut reader)?, method.row().coder) {
        return decoders[edition.count()](reader.rest(), bytes);
    }
    series::restore(coded, bytes, |reader, layout, values| {
        series::decode(method, edition, reader, layout, values)?;
        if layout.sample.is_signed() {
            values.iter_mut().for_each(|value| *value = unfold_sign(*value) as u32);
        }
        Ok(())
    })
}
