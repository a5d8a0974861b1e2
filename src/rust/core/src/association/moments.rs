//! The mean and spread of one variable, in any units.

use super::sample::{Sample, sum_observed};
use crate::error::Result;
use crate::runtime::Host;

/// A variable's mean and standard deviation.
#[derive(Clone, Copy, Default)]
pub struct Margin {
    pub mean: f64,
    pub deviation: f64,
}

/// The margin of each column, over its observed values.
pub fn margins(sample: Sample, host: Host) -> Result<Vec<Margin>> {
    host.run(sample.values.len() / 64, |runtime| {
        runtime.map(0..sample.columns(), |j| {
            let moments = Moments::new(sample.column(j), sample.weights);
            let [squared_weights] = sum_observed(sample.column(j), sample.weights, |_, weight| [weight * weight]);
            Ok(moments.margin(sample.freedom(moments.total, squared_weights)))
        })
    })
}

pub struct Moments {
    /// A power of two near the size of the values. The rest are in this unit, so squares neither overflow nor vanish.
    pub unit: f64,
    /// Measuring from one of the values makes a constant exactly zero.
    origin: f64,
    offset: f64,
    /// The weight of the observed values.
    pub total: f64,
    /// Their weighted sum of squares about the mean.
    pub squares: f64,
}

impl Moments {
    pub fn new(values: &[f64], weights: &[f64]) -> Self {
        const EXPONENT: u64 = 0x7ff << 52;
        let [size, total] = sum_observed(values, weights, |value, weight| [value.abs(), weight]);
        let unit = f64::from_bits(size.clamp(1e-307, 1e307).to_bits() & EXPONENT);
        let origin = values.iter().find(|value| !value.is_nan()).map_or(0.0, |value| value / unit);
        let mut moments = Self { unit, origin, offset: 0.0, total, squares: 0.0 };
        let shifted = moments.centring();
        moments.offset = sum_observed(values, weights, |value, weight| [weight * shifted(value)])[0] / total;
        let centred = moments.centring();
        moments.squares = sum_observed(values, weights, |value, weight| [weight * centred(value).powi(2)])[0];
        moments
    }

    /// Takes a value to its distance from the mean, in the unit.
    #[inline(always)]
    pub fn centring(&self) -> impl Fn(f64) -> f64 + use<> {
        let (factor, origin, offset) = (self.unit.recip(), self.origin, self.offset);
        move |value| (value * factor - origin) - offset
    }

    pub fn margin(&self, freedom: f64) -> Margin {
        Margin { mean: (self.origin + self.offset) * self.unit, deviation: (self.squares / freedom).sqrt() * self.unit }
    }
}
