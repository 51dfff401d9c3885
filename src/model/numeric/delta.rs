//! The delta model: each sample less the one before, wrapped to the sample's width and folded.
//!
//! The rice method has a predictor of its own, the CCSDS preprocessor, and uses that.

use super::series::{self, Parameters};
use crate::bits::integer::{fold_sign, sign_extend};
use crate::bits::low_bits;
use crate::codec::edition::Edition;
use crate::codec::method::Method;
use crate::codec::rice;
use crate::error::Decoded;
use crate::shape::sample::SampleType;
use crate::simd::cpu::accelerated;
use crate::simd::sums::add_up_differences;

pub fn encode(bytes: &[u8], given: &Parameters, out: &mut Vec<u8>) {
    let sample = given.layout.sample;
    let mut values = series::begin(bytes, given.layout, out);
    if given.method == Method::Rice {
        let parameters = given.options.rice.parameters(sample.bits(), rice::Preprocessing::of(sample));
        if parameters.bits.get() < sample.bits() {
            values.iter_mut().for_each(|value| *value &= low_bits(parameters.bits.get()) as u32);
        }
        return rice::encode(&values, &parameters, out);
    }
    transform(&mut values, sample);
    series::encode(&values, given, out);
}

pub fn transform(values: &mut [u32], sample: SampleType) {
    accelerated(
        #[inline(always)]
        || {
            let (mut previous, bits) = (0, sample.bits());
            for value in values {
                let difference = value.wrapping_sub(std::mem::replace(&mut previous, *value));
                *value = fold_sign(sign_extend(difference, bits));
            }
        },
    );
}

pub fn decode(method: Method, edition: Edition, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    series::restore(coded, bytes, |reader, layout, values| {
        if method == Method::Rice {
            let bits = rice::decode(reader.rest(), values)?.bits.get();
            if bits < layout.sample.bits() {
                values.iter_mut().for_each(|value| *value = layout.sample.widen(*value, bits));
            }
            return Ok(());
        }
        series::decode(method, edition, reader, layout, values)?;
        add_up_differences(values, 0, u32::MAX);
        Ok(())
    })
}
