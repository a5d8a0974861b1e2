//! The standard normal distribution, in one and two dimensions.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

pub fn density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / TAU.sqrt()
}

fn below(x: f64) -> f64 {
    libm::erfc(-x * FRAC_1_SQRT_2) / 2.0
}

/// The probability of an interval, from whichever tail keeps its digits.
pub fn between(lower: f64, upper: f64) -> f64 {
    if lower > -upper { below(-lower) - below(-upper) } else { below(upper) - below(lower) }
}

/// For a fraction of at most one half. The logarithm of the distribution function is concave, so Newton's method rises
/// to its root from a start below.
pub fn quantile(fraction: f64) -> f64 {
    if fraction <= 0.0 {
        return f64::NEG_INFINITY;
    }
    let fraction = fraction.max(1e-290);
    (0..8).fold(-(-2.0 * fraction.ln()).sqrt(), |x, _| x + (fraction / below(x)).ln() * below(x) / density(x))
}

/// The derivative by `r` of the probability below `(h, k)` is the density there. Gives that and its own derivative.
pub fn joint_density(h: f64, k: f64, r: f64) -> [f64; 2] {
    let rest = 1.0 - r * r;
    let distance = (h * h - 2.0 * r * h * k + k * k) / rest;
    let density = (-distance / 2.0).exp() / (TAU * rest.sqrt());
    [density, density * (r + h * k - r * distance) / rest]
}

/// The positive nodes of the Gauss-Legendre rule with ten, and their weights.
const GAUSS_RULE: [(f64, f64); 5] = [
    (0.148_874_338_981_631_2, 0.295_524_224_714_752_9),
    (0.433_395_394_129_247_2, 0.269_266_719_309_996_3),
    (0.679_409_568_299_024_4, 0.219_086_362_515_982),
    (0.865_063_366_688_984_5, 0.149_451_349_150_580_6),
    (0.973_906_528_517_171_7, 0.066_671_344_308_688_1),
];

/// The integral of the joint density over correlations, in the variable `t = sqrt((1 - r) / (1 + r))`.
fn integral(h: f64, k: f64, from: f64, to: f64) -> f64 {
    let height = |t: f64| {
        let secant_squared = 1.0 + t * t;
        (-secant_squared * (((h - k) / t).powi(2) + (h + k).powi(2)) / 8.0).exp() / secant_squared
    };
    let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
    let terms = GAUSS_RULE.map(|(node, weight)| weight * (height(middle - half * node) + height(middle + half * node)));
    terms.iter().sum::<f64>() * half / PI
}

fn t_of(r: f64) -> f64 {
    ((1.0 - r) / (1.0 + r)).sqrt()
}

/// The largest correlation for [`gain_from_independence`].
pub const MODERATE: f64 = 0.8;

/// How much the probability below `(h, k)` grows as the correlation goes from zero up to `r`.
pub fn gain_from_independence(h: f64, k: f64, r: f64) -> f64 {
    integral(h, k, t_of(r), 1.0)
}

/// How much it grows as the correlation goes on from `r` to one, with a small relative error however little that is.
pub fn gain_to_identity(h: f64, k: f64, r: f64) -> f64 {
    // The integrand falls as exp(-steepness / t^2). Each panel takes a bounded part of that fall, and of t itself.
    let steepness = (h - k).powi(2) / 8.0;
    let (mut to, mut sum) = (t_of(r), 0.0);
    for _ in 0..64 {
        let from = f64::max(to / 3.0, (to.powi(-2) + 8.0 / steepness).sqrt().recip());
        sum += integral(h, k, from, to);
        let rest_at_most = from * (-steepness / (from * from) - (h * h + k * k) / 4.0).exp();
        if rest_at_most <= 1e-12 * sum {
            break;
        }
        to = from;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantile_inverts_the_distribution_function() {
        for fraction in [0.5, 0.4, 0.025, 1e-5, 1e-40, 1e-280] {
            assert!((below(quantile(fraction)) / fraction - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_two_gains_span_independence_to_identity() {
        for (h, k) in [(0.0, 0.0), (0.3, 0.3001), (-1.0, 2.0), (2.5, 3.0), (-3.0, -0.5)] {
            for r in [0.0, 0.3, MODERATE] {
                let span = below(f64::min(h, k)) - below(h) * below(k);
                assert!((gain_from_independence(h, k, r) + gain_to_identity(h, k, r) - span).abs() < 1e-10);
            }
        }
    }

    #[test]
    fn the_gain_at_the_origin_is_an_angle() {
        for r in [0.5, 0.95, 0.9995] {
            assert!((gain_to_identity(0.0, 0.0, r) - f64::acos(r) / TAU).abs() < 1e-11);
        }
    }
}
