//! A stretch of input, and what has been measured of it. Each measure is taken once, when first asked for.

use std::cell::OnceCell;

use super::audition::Audition;
use super::settings::Settings;
use super::thresholds::NOISE_COST;
use crate::detect::{self, Glance, Guess, estimate};
use crate::shape::sample::Layout;

pub struct Region<'a> {
    pub bytes: &'a [u8],
    pub settings: &'a Settings,
    /// What a file's header says is here.
    pub described: Option<Layout>,
    glance: OnceCell<Glance>,
    general_cost: OnceCell<f32>,
    guess: OnceCell<Option<Guess>>,
    audition: OnceCell<Audition<'a>>,
}

impl<'a> Region<'a> {
    pub fn new(bytes: &'a [u8], described: Option<Layout>, settings: &'a Settings) -> Self {
        let (glance, general_cost, guess) = Default::default();
        Self { bytes, settings, described, glance, general_cost, guess, audition: OnceCell::new() }
    }

    pub fn glance(&self) -> &Glance {
        self.glance.get_or_init(|| Glance::at(self.bytes))
    }

    /// About the bits a byte that the lz77 model would take.
    pub fn general_cost(&self) -> f32 {
        *self.general_cost.get_or_init(|| estimate::general_cost(self.bytes))
    }

    /// The likeliest layout, if these are samples.
    pub fn guess(&self) -> Option<Guess> {
        *self.guess.get_or_init(|| detect::infer(self.bytes, self.settings.hints()))
    }

    pub fn audition(&self) -> &Audition<'a> {
        self.audition.get_or_init(|| Audition::on(self.bytes))
    }

    /// Whether the bytes look compressed already.
    pub fn is_noise(&self) -> bool {
        self.glance().entropy() > NOISE_COST && self.general_cost() > NOISE_COST
    }
}
