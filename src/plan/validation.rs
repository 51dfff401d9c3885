//! Refuses settings that contradict each other or the input.

use super::levels;
use super::settings::{Long, Settings};
use crate::codec::method::RiceSettings;
use crate::codec::rice::{MAX_RESTRICTED_BITS, OptionSet, SampleBits};
use crate::coding::{MAX_BLOCK_SIZE, Model};
use crate::error::{Error, Result};
use crate::model::image;

/// An option that only some models heed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Knob {
    /// `--sample` and `--channels`.
    Samples,
    Width,
    Level,
    Order,
    /// The options of the method's own subcommand.
    MethodOptions,
}

impl Knob {
    fn is_heeded_by(self, model: Model) -> bool {
        match self {
            Self::Samples => model.takes_samples() || model == Model::Floats,
            Self::Width => matches!(model, Model::Image | Model::Floats),
            Self::Level => levels::matter_to(model),
            Self::Order => model == Model::Ppm,
            Self::MethodOptions => matches!(model, Model::Plain | Model::Delta | Model::Rank),
        }
    }
}

impl Settings {
    /// Refuses an option that would have no effect, or that contradicts another.
    pub fn validate(&self) -> Result<()> {
        let refuse = |reason: String| Err(Error::invalid_options(reason));
        if self.block_size.is_some_and(|size| !(Self::MIN_BLOCK_SIZE..=MAX_BLOCK_SIZE).contains(&size)) {
            return refuse(format!("--block-size must be from 1K to {}M", MAX_BLOCK_SIZE >> 20));
        }
        if matches!(self.long, Some(Long::Window(_))) && self.reach().is_none() {
            return refuse("--long takes a size from 64K to 64G, such as --long=128M".into());
        }
        let model = self.model.unwrap_or(Model::Plain);
        if let Some(method) = self.method.filter(|&method| !model.works_with(method)) {
            let usable = names(Model::all().filter(|model| model.works_with(method)));
            return refuse(format!(
                "{} cannot use --model {}; it takes {usable}",
                method.name(),
                model.name()
            ));
        }
        let has_method_options =
            self.group.is_some() || self.divisor.is_some() || self.rice != RiceSettings::default();
        let knobs = [
            (self.level.is_some(), Knob::Level, "a level"),
            (self.sample.is_some(), Knob::Samples, "--sample"),
            (self.channels.is_some(), Knob::Samples, "--channels"),
            (self.width.is_some(), Knob::Width, "--width"),
            (self.order.is_some(), Knob::Order, "--order"),
            (has_method_options, Knob::MethodOptions, "an option of the method"),
        ];
        for (_, knob, option) in knobs.into_iter().filter(|(given, ..)| *given) {
            let heeded = if self.is_automatic() { knob != Knob::Order } else { knob.is_heeded_by(model) };
            if !heeded {
                let heeding = names(Model::all().filter(|&model| knob.is_heeded_by(model)));
                return refuse(format!("{option} applies only with --model {heeding}"));
            }
        }
        if !self.layout().sample.is_narrow() && !self.is_automatic() && model != Model::Floats {
            return refuse(format!("--sample {} applies only with --model floats", self.layout().sample));
        }
        if model == Model::Floats && self.states_layout() && self.sample.is_none() {
            return refuse("--model floats needs --sample to go with --channels or --width".into());
        }
        let stored_bits = self.layout().sample.bits();
        if model == Model::Image && stored_bits > image::MAX_SAMPLE_BITS {
            return refuse("--model image takes samples of 8 or 16 bits; use --model linear".into());
        }
        if self.layout().row_bytes() / self.layout().sample.bytes() > image::MAX_ROW_SAMPLES {
            return refuse(format!("--width times --channels must be at most {}", image::MAX_ROW_SAMPLES));
        }
        let bits = self.rice.bits.map_or(stored_bits, SampleBits::get);
        if bits > stored_bits {
            return refuse(format!(
                "--bits must be from 1 to {stored_bits} for --sample {}",
                self.layout().sample
            ));
        }
        if self.rice.options == OptionSet::Restricted && bits > MAX_RESTRICTED_BITS {
            return refuse(format!("--restricted needs --bits from 1 to {MAX_RESTRICTED_BITS}"));
        }
        Ok(())
    }

    /// Fails on the first sample that does not fit `--bits`. `offset` is where `bytes` start in the input.
    pub fn check_samples(&self, bytes: &[u8], offset: u64) -> Result<()> {
        let (Some(bits), sample) = (self.rice.bits, self.layout().sample) else { return Ok(()) };
        let values = sample.unpack(bytes);
        let Some(index) = values.iter().position(|&value| sample.widen(value, bits.get()) != value) else {
            return Ok(());
        };
        let cause = format!("is {}, which does not fit --bits {bits}", sample.number(values[index]));
        Err(Error::BadSample { offset: offset + (index * sample.bytes()) as u64, cause })
    }
}

fn names(models: impl Iterator<Item = Model>) -> String {
    models.map(Model::name).collect::<Vec<_>>().join(", ")
}
