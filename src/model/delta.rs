//! The delta model: each sample less the one before, wrapped to the sample's width and folded.
//!
//! The rice method has a predictor of its own, the CCSDS preprocessor, and uses that.

use super::sample::SampleType;
use super::{Method, Plan, series};
use crate::bits::cpu::accelerated;
use crate::bits::integer::{fold_sign, sign_extend};
use crate::bits::low_bits;
use crate::bits::sums::add_up_differences;
use crate::codec::rice;
use crate::error::Decoded;

pub fn encode(bytes: &[u8], plan: &Plan, out: &mut Vec<u8>) {
    let sample = plan.layout.sample;
    let mut values = series::begin(bytes, plan.layout, out);
    if plan.method == Method::Rice {
        let parameters = plan.settings.rice.parameters(sample.bits(), sample.preprocessing());
        if parameters.bits.get() < sample.bits() {
            values.iter_mut().for_each(|value| *value &= low_bits(parameters.bits.get()) as u32);
        }
        return rice::encode(&values, &parameters, out);
    }
    transform(&mut values, sample);
    series::encode(&values, plan, out);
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

pub fn decode(method: Method, coded: &[u8], bytes: &mut [u8]) -> Decoded {
    series::restore(coded, bytes, |reader, layout, values| {
        if method == Method::Rice {
            let bits = rice::decode(reader.rest(), values)?.bits.get();
            if bits < layout.sample.bits() {
                values.iter_mut().for_each(|value| *value = layout.sample.widen(*value, bits));
            }
            return Ok(());
        }
        series::decode(method, reader, layout, values)?;
        add_up_differences(values, 0, u32::MAX);
        Ok(())
    })
}
