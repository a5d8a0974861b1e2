//! The correlation at which a likelihood is greatest.

/// Where ordinal answers never disagree, the likelihood rises all the way to a correlation of one. The estimate stops
/// here instead, as the latent variables are not known to be the same.
pub const STRONGEST: f64 = 0.9995;

/// The derivatives of a log-likelihood.
#[derive(Default)]
pub struct Slope {
    pub first: f64,
    pub second: f64,
}

impl Slope {
    /// Adds `weight * ln(probability)`, from the two derivatives of the probability.
    pub fn add(&mut self, weight: f64, probability: f64, first: f64, second: f64) {
        // What was observed is too unlikely for a double, so the correlation is far too strong.
        let ratio = if probability > 1e-290 { first / probability } else { f64::NAN };
        self.first += weight * ratio;
        self.second += weight * (second / probability - ratio * ratio);
    }
}

/// Newton's method from `start`, inside a bracket that begins at `-limit` and `limit`. A step that leaves the bracket,
/// or does not shrink, gives way to bisection. A slope of NaN points towards zero, and one of zero away from it.
pub fn maximise(start: f64, limit: f64, mut slope_at: impl FnMut(f64) -> Slope) -> f64 {
    let (mut lower, mut upper) = (-limit, limit);
    let (mut at, mut last_step) = (start.clamp(-limit, limit), 4.0);
    for _ in 0..200 {
        let Slope { first, second } = slope_at(at);
        let rises = if first.is_nan() { at < 0.0 } else { first > 0.0 || (first == 0.0 && at > 0.0) };
        *(if rises { &mut lower } else { &mut upper }) = at;
        let step = -first / second;
        let is_sound = second < 0.0 && (lower..=upper).contains(&(at + step)) && step.abs() <= last_step / 2.0;
        let next = if is_sound { at + step } else { (lower + upper) / 2.0 };
        (at, last_step) = (next, (next - at).abs());
        // Newton's step leaves an error near its square.
        if last_step <= if is_sound { 1e-6 * (1.0 - at.abs()) } else { 1e-13 } {
            break;
        }
    }
    at
}

/// Pearson's correlation of weighted points, as a place to start.
pub fn rough_correlation(points: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
    let [total, a, b, aa, ab, bb] = points.fold([0.0; 6], |sums, (a, b, weight)| {
        let terms = [1.0, a, b, a * a, a * b, b * b];
        std::array::from_fn(|k| sums[k] + weight * terms[k])
    });
    let correlation = (total * ab - a * b) / ((total * aa - a * a) * (total * bb - b * b)).sqrt();
    if correlation.is_finite() { correlation } else { 0.0 }
}
