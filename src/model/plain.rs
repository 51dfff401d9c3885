//! The plain model: samples as they are. Signed ones are folded, so that small means near zero.

use super::methods::Coder;
use super::sample::{Layout, SampleType};
use super::{Method, Plan, series};
use crate::bits::bytes::ByteReader;
use crate::bits::integer::{fold_sign, sign_extend, unfold_sign};
use crate::error::Decoded;

pub fn encode(bytes: &[u8], plan: &Plan, out: &mut Vec<u8>) {
    if let (Layout::BYTES, Coder::Bytes { encode, .. }) = (plan.layout, plan.method.row().coder) {
        // The same bytes as the general way below, without its copies.
        plan.layout.write(out);
        return encode(bytes, plan.settings, out);
    }
    let mut values = series::begin(bytes, plan.layout, out);
    transform(&mut values, plan.layout.sample);
    series::encode(&values, plan, out);
}

pub fn transform(values: &mut [u32], sample: SampleType) {
    if sample.is_signed() {
        values.iter_mut().for_each(|value| *value = fold_sign(sign_extend(*value, sample.bits())));
    }
}

pub fn decode(method: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    let mut reader = ByteReader::new(coded);
    if let (Layout::BYTES, Coder::Bytes { decode, .. }) = (Layout::read(&mut reader)?, method.row().coder) {
        return decode(reader.rest(), bytes);
    }
    series::restore(coded, bytes, |reader, layout, values| {
        series::decode(method, reader, layout, values)?;
        if layout.sample.is_signed() {
            values.iter_mut().for_each(|value| *value = unfold_sign(*value) as u32);
        }
        Ok(())
    })
}
